"""The code page and the values of a Shapefile's table."""

import os
import struct
from pathlib import Path

import pytest
from layer_support import EN, FIELDS, copy_samples, fields, read, warnings_of, write
from support import converted

import istown


@pytest.mark.parametrize("page", ["ANSI 1252", "", "System", "88591", None])
def test_text_is_read_however_the_code_page_is_spelled(page):
    copy_samples()
    options = {"encoding": "latin-1"} if page is None else {}
    Path("ansi.cpg").write_text(page or "", "ascii")
    for output in "out.gpkg", "out.shp":
        assert not warnings_of("ansi.shp", output, **EN, **options)
        assert fields(output)["götuheiti"][0] == "Túngata"
    assert Path("out.dbf").read_bytes() == Path("ansi.dbf").read_bytes()


@pytest.mark.parametrize("encoding", ["CP1252", "UTF-8"])
def test_a_shapefile_that_names_no_code_page(encoding):
    write("in.shp", encoding=encoding)
    os.remove("in.cpg")
    istown.convert("in.shp", "out.gpkg", target="isn93")
    assert read("out.gpkg")[0] == {name: values.to_pylist() for name, values in FIELDS.items()}


def test_a_named_encoding_is_used():
    write("in.shp", encoding="CP861")
    os.remove("in.cpg")
    istown.convert("in.shp", "a.gpkg", target="isn93", encoding="cp861")
    assert fields("a.gpkg")["nafn"][0] == "Þórðarhöfði"


def test_encoding_does_not_apply_to_geojson():
    write("in.shp")
    istown.convert("in.shp", "a.geojson")
    with pytest.raises(istown.IstownError, match="--encoding does not apply"):
        istown.convert("a.geojson", "out.gpkg", target="isn93", encoding="cp1252")


def test_text_that_is_not_in_the_declared_code_page_is_refused():
    copy_samples()
    Path("ansi.cpg").write_bytes(b"UTF-8")
    with pytest.raises(istown.InputError, match=r"not utf-8.*--encoding"):
        warnings_of("ansi.shp", **EN)


def test_a_cut_letter_is_named():
    copy_samples()
    assert "is cut" in warnings_of("half-letter.shp", **EN)
    assert "Túngata" in str(fields())


def test_decimal_commas_and_impossible_dates_in_a_dbf():
    copy_samples()
    (warning,) = converted("comma.shp", "out.gpkg", **EN).warnings
    values = [value for column in fields("out.gpkg").values() for value in column]
    assert "'19880000'" in warning and {12.75, 0.25, None} <= set(values)
    assert not any("1970" in str(value) for value in values)


def write_one_cell(kind, decimals, text):
    """A Shapefile of one point, whose .dbf has the one field `gildi`."""
    write("in.shp", ["POINT (8000 7000)"], kind="Point")
    header = struct.pack("<4BIHH20x", 3, 99, 1, 1, 1, 65, 1 + len(text))
    field = struct.pack("<11sc4xBB14x", b"gildi", kind, len(text), decimals)
    Path("in.dbf").write_bytes(header + field + b"\r " + text + b"\x1a")


@pytest.mark.parametrize("kind", [b"N", b"F"])
@pytest.mark.parametrize(
    ("decimals", "text", "value"),
    [
        (0, b"  12.75", 12.75),
        (0, b"  12,75", 12.75),
        (2, b"  -0,25", -0.25),
        (0, b"     12", 12),
        (2, b"*******", None),
    ],
)
def test_a_number_keeps_its_value(kind, decimals, text, value):
    write_one_cell(kind, decimals, text)
    assert not warnings_of("in.shp")
    assert fields() == {"gildi": [value]}


@pytest.mark.parametrize(("kind", "text"), [(b"N", b"12a"), (b"F", b"1.2.3"), (b"D", b"19880231")])
def test_a_value_that_is_not_of_its_type_is_left_empty_and_named(kind, text):
    write_one_cell(kind, 0, text)
    assert f"such as '{text.decode()}'" in warnings_of("in.shp")
    assert fields() == {"gildi": [None]}
