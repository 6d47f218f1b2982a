"""Text that is not UTF-8 in a GeoPackage, as ogr2ogr leaves it from a DGN file."""

import pyarrow as pa
import pytest
from layer_support import fields, run_script, warnings_of, write

import istown

STREET = "Aðalstræti"


def write_streets(encoding="cp1252"):
    names = {"heiti": pa.array(["", "Þórsgata"])}
    points = ["POINT (8000 7000)", "POINT (8100 7100)"]
    write("in.gpkg", points, kind="Point", fields=names, layer="a", SPATIAL_INDEX="NO")
    text = f"CAST(x'{STREET.encode(encoding).hex()}' AS TEXT)"
    run_script("in.gpkg", f"UPDATE a SET heiti = {text} WHERE fid = 1")


@pytest.mark.parametrize("encoding", ["cp1252", "cp861"])
@pytest.mark.parametrize("output", ["out.gpkg", "out.shp", "out.geojson"])
def test_the_encoding_applies_only_to_the_text_that_needs_it(output, encoding):
    write_streets(encoding)
    assert not warnings_of("in.gpkg", output, encoding=encoding)
    assert fields(output) == {"heiti": [STREET, "Þórsgata"]}


def test_passing_such_text_on_gives_a_warning():
    write_streets()
    assert "layer a has text that is not UTF-8, in heiti" in warnings_of("in.gpkg")


def test_another_format_needs_the_encoding():
    write_streets()
    with pytest.raises(istown.InputError, match=r"in heiti\. .*--encoding cp1252"):
        istown.convert("in.gpkg", "out.shp", target="isn93")


def test_a_wrong_encoding_is_refused():
    write_streets()
    with pytest.raises(istown.InputError, match="field heiti has text that is not ascii"):
        istown.convert("in.gpkg", "out.gpkg", target="isn93", encoding="ascii")


@pytest.mark.parametrize("output", ["out.gpkg", "out.shp"])
def test_the_encoding_applies_to_the_names_of_fields(output):
    write_streets()
    name = f"CAST(x'{'götuheiti'.encode('cp1252').hex()}' AS TEXT)"
    rename = f"UPDATE sqlite_master SET sql = replace(sql, 'heiti', {name}) WHERE name = 'a'"
    run_script("in.gpkg", f"PRAGMA writable_schema=ON; {rename}")
    assert "not UTF-8, in g" in warnings_of("in.gpkg")
    assert not warnings_of("in.gpkg", output, encoding="cp1252")
    assert fields(output) == {"götuheiti": [STREET, "Þórsgata"]}
