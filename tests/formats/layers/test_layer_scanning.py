"""What is read from each format of layer for identify and for a plot."""

import pytest
from layer_support import sql, warnings_of, write

import istown
from istown.formats.format import Options
from istown.formats.report import ScanResult
from istown.formats.source import Source

LINES = ["LINESTRING Z (8000 7000 1, 8010 7020 2)", "LINESTRING Z (8100 7100 3, 8110 7120 4)"]


def scan(name, **options):
    survey = ScanResult(for_plot=True)
    with Source(name) as given:
        content = given.format.load_reader()(given, None, Options(**options))
        given.format.load_scanner()(content, survey)
    return survey


@pytest.mark.parametrize("name", ["in.shp", "in.gpkg", "in.geojson"])
def test_every_vertex_is_found_with_its_height(name):
    write(name, LINES, crs="isn93", kind="LineString Z")
    x, y, z = scan(name).sample.xyz
    assert sorted(zip(x, y, z, strict=True)) == [
        (8000, 7000, 1),
        (8010, 7020, 2),
        (8100, 7100, 3),
        (8110, 7120, 4),
    ]


@pytest.mark.parametrize("name", ["in.shp", "in.gpkg", "in.geojson"])
def test_the_declared_crs_is_found(name):
    write(name, LINES, crs="isn93", kind="LineString Z")
    [crs] = scan(name).declared_crs
    assert istown.crs(crs).to_epsg() == 3057


@pytest.mark.parametrize(("layer", "points"), [(None, 6), ("a", 4), ("b", 2)])
def test_all_layers_are_read_unless_one_is_chosen(layer, points):
    write("in.gpkg", LINES, kind="LineString Z", layer="a")
    write("in.gpkg", LINES[:1], kind="LineString Z", layer="b")
    assert scan("in.gpkg", layer=layer).points == points


def test_a_geopackage_with_no_geometry_is_refused():
    write("in.gpkg")
    sql("in.gpkg", "UPDATE gpkg_contents SET data_type = 'attributes'")
    sql("in.gpkg", "DELETE FROM gpkg_geometry_columns")
    with pytest.raises(istown.InputError, match="has no layer with geometry"):
        warnings_of("in.gpkg")
