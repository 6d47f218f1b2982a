"""The advice for points that would fit the ground better with their columns exchanged."""

import re

from table_support import TABLES


def test_isn93_with_north_first_is_warned_of(convert_text):
    result = convert_text(TABLES / "isn93-north-first.csv", "isn93", "lonlat")
    assert re.search("in the sea.*--columns 3,2", result.warnings[0])


def test_the_advised_columns_give_the_right_point(convert_text):
    result = convert_text(TABLES / "isn93-north-first.csv", "isn93", "lonlat", columns="3,2")
    assert "66.071367852,-23.116377920" in result.text


def test_a_header_with_directions_is_to_be_exchanged(convert_text):
    rows = (TABLES / "isn93-north-first.csv").read_text("utf-8")
    result = convert_text("name,east,north,z,code\n" + rows, "isn93", "lonlat")
    assert "the two headers exchanged" in result.warnings[0]


def test_the_advised_columns_keep_the_heights(convert_text):
    table = TABLES / "isn93-north-first.csv"
    result = convert_text(table, "isn93", "lonlat", height_from="isa", height_to="msl")
    assert "--columns 3,2,4" in str(result.warnings)
