"""A table as GeoJSON."""

import io
import json
from pathlib import Path

import pytest
from support import LAT, LON, close, converted
from table_support import TO_MSL

import istown


def features():
    return json.loads(Path("a.geojson").read_text("utf-8"))["features"]


def test_rows_become_features_in_longitude_and_latitude():
    Path("a.csv").write_text("nafn;x;y;z;z\n007;8000;7000;1,5;Þ\nb;;;;\n\n", "cp1252")
    with pytest.warns(istown.IstownWarning, match="always in longitude"):
        istown.convert("a.csv", "a.geojson", source="isa", target="isn93")
    first, second = features()
    close(first["geometry"]["coordinates"], (LON, LAT), 1e-9)
    assert first["properties"] == {"nafn": "007", "z": "1,5", "z_5": "Þ"}
    assert (second["geometry"], second["properties"]["z"]) == (None, None)


def test_a_wkt_point_becomes_a_feature():
    Path("a.csv").write_text("WKT,nafn\nPOINT (8000 7000),a\n", "utf-8")
    istown.convert("a.csv", "a.geojson", source="isa")
    (feature,) = features()
    close(feature["geometry"]["coordinates"], (LON, LAT), 1e-9)


def test_a_wkt_line_is_not_cut_down_to_a_point():
    Path("a.csv").write_text('WKT,nafn\n"LINESTRING (8000 7000, 8001 7001)",a\n', "utf-8")
    with pytest.raises(istown.InputError, match="line 2: only WKT points"):
        istown.convert("a.csv", "a.geojson", source="isa")


def test_heights_that_are_not_ellipsoidal_are_warned_of():
    with pytest.warns(istown.IstownWarning, match="GeoJSON readers take it as ellipsoidal"):
        istown.convert(io.BytesIO(b"8000 7000 10\n"), "a.geojson", source="isa", **TO_MSL)
    close(features()[0]["geometry"]["coordinates"], (LON, LAT, 9.902), 1e-9)


def test_longitude_comes_first_whatever_the_order_of_the_columns():
    istown.convert(io.BytesIO(b"y,x\n7000,8000\n"), "a.geojson", source="isa")
    close(features()[0]["geometry"]["coordinates"], (LON, LAT), 1e-9)


def features_of(table, **options):
    converted(io.BytesIO(table.encode("utf-8")), "a.geojson", source="isa", **options)
    return features()


def test_a_kept_bad_row_has_its_cells_and_no_geometry():
    good, bad = features_of("nr;x;y\na;8000;7000\nb;8000;?\n", keep_bad_rows=True)
    assert good["properties"] == {"bad_row": None, "nr": "a"}
    assert bad["geometry"] is None and bad["properties"] == {"bad_row": "b; 8000; ?", "nr": "b"}


def test_comments_repeated_headers_and_skipped_rows_are_no_features():
    table = "nr;x;y\na;8000;7000\n# aths\nnr;x;y\nb;8000;?\nc;8000;7000\n"
    found = features_of(table, skip_bad_rows=True)
    assert [each["properties"] for each in found] == [{"nr": "a"}, {"nr": "c"}]


@pytest.mark.parametrize(("columns", "height"), [("1,2", ()), ("1,2,3", (10.5,))])
def test_an_unconverted_height_is_in_the_geometry_only_if_it_is_named(columns, height):
    (feature,) = features_of("x;y;z\n8000;7000;10,5\n", columns=columns)
    close(feature["geometry"]["coordinates"], (LON, LAT, *height), 1e-9)


def test_a_second_pair_is_converted_among_the_properties():
    (feature,) = features_of("8010;7010;8000;7000\n", columns=[[1, 2], [3, 4]])
    assert feature["properties"] == {"field_3": round(LON, 9), "field_4": round(LAT, 9)}


def test_a_column_called_bad_row_does_not_hide_the_kept_cells():
    _, bad = features_of("bad_row;x;y\na;8000;7000\nb;8000;?\n", keep_bad_rows=True)
    assert bad["properties"] == {"bad_row": "b; 8000; ?", "bad_row_1": "b"}
