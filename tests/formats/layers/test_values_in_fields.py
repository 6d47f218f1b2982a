"""Values that a layer must keep without a word, or keep at all."""

from pathlib import Path

import geopandas
import pytest
from support import converted


@pytest.mark.parametrize("output", ["out.gpkg", "out.geojson"])
def test_a_bad_row_that_is_kept_has_its_cells_in_a_field(output):
    Path("a.csv").write_text("nr,x,y\nA,8000.5,7000.5\nB,8010.5,7010.5\nC,8O20.1,7020.5\n")
    converted("a.csv", output, source="isa", target="isn93", keep_bad_rows=True)

    frame = geopandas.read_file(output)
    assert frame.geometry.isna().tolist() == [False, False, True]
    assert frame["bad_row"].dropna().tolist() == ["C; 8O20.1; 7020.5"]


def test_rounding_to_the_15_decimals_of_a_dbf_is_no_change():
    points = geopandas.points_from_xy([313754], [625509], crs=3057)
    geopandas.GeoDataFrame({"small": [1.79298373326667e-05]}, geometry=points).to_file("a.gpkg")
    assert not converted("a.gpkg", "out.shp", target="isn93").warnings


def test_a_large_negative_number_keeps_its_digits():
    point = '{"type": "Point", "coordinates": [-23.1159, 66.0712]}'
    properties = '{"nr": -1000000000000000001}'
    feature = f'{{"type": "Feature", "geometry": {point}, "properties": {properties}}}'
    Path("a.geojson").write_text(feature)
    converted("a.geojson", "out.gpkg", target="isn93")
    assert str(geopandas.read_file("out.gpkg")["nr"][0]) == "-1000000000000000001"
