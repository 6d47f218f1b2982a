"""A GeoPackage's attributes in another format: kept true, or named."""

from pathlib import Path

import pytest
from layer_support import EN, copy_samples, fields, run_script, sql, warnings_of, write

import istown


@pytest.mark.parametrize("layer", ["gap", "beyond", "unlabelled"])
def test_codes_stay_codes(layer):
    copy_samples()
    assert "domains" in warnings_of("domains.gpkg", "out.shp", layer=layer)
    warnings_of("domains.gpkg", layer=layer)
    ((name, codes),) = fields("out.shp").items()
    query = f"SELECT {name} FROM {layer}"
    assert [(code,) for code in codes] == sql("domains.gpkg", query) == sql("out.gpkg", query)
    assert sql("out.gpkg", "SELECT table_name FROM gpkg_contents") == [(layer,)]


def test_a_key_that_means_something_is_kept_and_the_title_is_named():
    copy_samples()
    assert "title" in warnings_of("keys.gpkg", "out.geojson")
    assert fields("out.geojson")["brunnur_nr"] == [101, 205]


def test_a_key_that_only_counts_is_kept_if_it_has_a_name_of_its_own():
    copy_samples()
    istown.convert("numbered.gpkg", "out.shp", **EN)
    assert fields("out.shp")["brunnur"] == [1, 2, 3]


def test_values_that_do_not_fit_their_column_become_text():
    copy_samples()
    assert "becomes text" in warnings_of("loose-values.gpkg", "out.geojson")
    written = Path("out.geojson").read_text("utf-8")
    assert all(text in written for text in ("1.4.1965", "1,5", "12a"))


def test_a_table_that_stays_behind_is_named():
    copy_samples()
    assert "layer_styles" in warnings_of("styled.gpkg", "out.shp")


def test_the_layers_that_were_not_chosen_give_no_warning():
    copy_samples()
    assert not warnings_of("with-tin.gpkg", "out.shp", layer="brunnar")


def test_columns_of_sqls_own_types_are_kept():
    copy_samples()
    run_script("sql_types.gpkg", "UPDATE hus SET nr = 5000000000", ST_IsEmpty=bool)
    istown.convert("sql_types.gpkg", "out.shp", **EN)
    found = {name: values[0] for name, values in fields("out.shp").items()}
    assert found == {"nr": 5_000_000_000, "heiti": "Aðalstræti", "m2": 112.5, "landnr": 138211}


def write_one_value(kind, value):
    write("in.gpkg", ["POINT (8000 7000)"], kind="Point", fields={}, layer="a", SPATIAL_INDEX="NO")
    run_script("in.gpkg", f"ALTER TABLE a ADD gildi {kind}; UPDATE a SET gildi = {value}")


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        *((kind, "1.5") for kind in ("TINYINT", "SMALLINT", "MEDIUMINT", "INT", "INTEGER")),
        *((kind, "1,5") for kind in ("REAL", "FLOAT", "DOUBLE")),
        ("BOOLEAN", "2"),
        ("DATE", "1988-02-31"),
        ("DATETIME", "1988-02-01 noon"),
    ],
)
def test_a_misfit_in_any_type_of_column_is_kept_as_text(kind, text):
    write_one_value(kind, f"'{text}'")
    assert f"not {kind}, so it becomes text" in warnings_of("in.gpkg", "out.shp")
    assert fields("out.shp") == {"gildi": [text]}


@pytest.mark.parametrize(
    ("kind", "value"), [("TINYINT", 2**15), ("SMALLINT", 2**15), ("MEDIUMINT", 2**31)]
)
def test_a_number_too_large_for_its_column_keeps_its_value(kind, value):
    write_one_value(kind, value)
    assert not warnings_of("in.gpkg", "out.shp")
    assert fields("out.shp") == {"gildi": [value]}
