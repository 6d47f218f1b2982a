"""The lines of a layer that are kept for a plot."""

import geopandas

from istown.formats.format import Options
from istown.formats.layers.shapefile import Shapefile
from istown.formats.report import ScanResult
from istown.formats.source import Source


def test_every_line_is_kept_whole_for_a_plot():
    lines = "MULTILINESTRING ((1 2, 3 4), (5 6, 7 8), (9 10, 11 12, 13 14))"
    geopandas.GeoSeries.from_wkt([lines], crs=3057).to_file("a.shp")
    survey = ScanResult(for_plot=True)

    with Source("a.shp") as given:
        Shapefile(given, None, Options()).scan(survey)

    assert [x.tolist() for x, _ in survey.sample.lines] == [[1, 3], [5, 7], [9, 11, 13]]
