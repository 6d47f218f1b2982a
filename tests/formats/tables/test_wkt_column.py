"""Geometries written out in a cell."""

import pytest
from table_support import TABLES, TO_MSL, filled

import istown


def test_only_the_geometry_changes(convert_text):
    result = convert_text(TABLES / "wkt-column.csv", "bil")
    assert '"POINT (288361.817 583922.237)",P1,600,1974' in result.text


def test_heights_are_converted_and_measures_are_kept(convert_text):
    shape = 'WKT\n"LINESTRING ZM (8000 7000 10 4,8000 7000 0 5)"\n'
    result = convert_text(shape, target="isa:en", decimals=1, **TO_MSL)
    assert "ZM (-7000.0 8000.0 9.9 4,-7000.0 8000.0 -0.1 5)" in result.text


def test_a_measure_alone_is_no_height(convert_text):
    result = convert_text("WKT,n\nPOINT M (8000 7000 10),a\n", **TO_MSL)
    assert result.lines[1] == filled("POINT M (<E <N 10),a")


@pytest.mark.parametrize(
    "form",
    [
        "POINT ({0})",
        "MULTIPOINT (({0}), ({0}))",
        "LINESTRING ({0}, {0})",
        "MULTIPOLYGON ((({0},{0},{0},{0}),({0},{0},{0},{0})))",
        "GEOMETRYCOLLECTION (POINT ({0}), LINESTRING ({0}, {0}))",
        "CIRCULARSTRING ({0}, {0}, {0})",
        "COMPOUNDCURVE (({0}, {0}))",
        "CURVEPOLYGON (({0}, {0}, {0}, {0}))",
        "MULTICURVE (({0}, {0}))",
        "MULTISURFACE ((({0}, {0}, {0}, {0})))",
    ],
)
def test_every_vertex_of_every_kind_is_moved(convert_text, form):
    result = convert_text(f'WKT,n\n"{form.format("8000 7000")}",a\n')
    assert result.lines[1] == f'"{form.format(filled("<E <N"))}",a'


def test_an_srid_stops(convert_text):
    with pytest.raises(istown.InputError, match="SRID"):
        convert_text('WKT,n\n"SRID=1;POINT (8000 7000)",a\n')


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ("LINESTRING (8000 7000, 8001 70", "not a whole WKT geometry"),
        ("LINESTRING (8000 7000, 8001)", "numbers that are not positions"),
        ("CIRCULARSTRING (8000 7000, 8001 7001, 8002 7000)", "an arc, which would change shape"),
    ],
)
def test_a_geometry_that_cannot_be_moved_whole_stops(convert_text, shape, cause):
    with pytest.raises(istown.InputError, match=f"line 3.*{cause}"):
        convert_text(f'WKT,n\n"POINT (8000 7000)",a\n"{shape}",b\n', target="lonlat")


@pytest.mark.parametrize("header", ["", "WKT\n"])
def test_a_geometry_alone_on_its_line_needs_no_quotes(convert_text, header):
    result = convert_text(f"{header}POINT (8000 7000)\nLINESTRING (8000 7000, 8000 7000)\n")
    assert result.text == filled(f"{header}POINT (<E <N)\nLINESTRING (<E <N, <E <N)\n")
