"""The CRS that a GeoPackage is given, and changes that are still in its journal."""

import sqlite3
from contextlib import closing

import pytest
from layer_support import sql, warnings_of, write
from pyproj import CRS

from istown.tasks.identify import identify_file

NEW_CRS = "gpkg_spatial_ref_sys JOIN gpkg_geometry_columns USING (srs_id)"


def test_the_new_crs_has_its_code_and_its_definition():
    write("in.gpkg")
    warnings_of("in.gpkg")
    query = f"SELECT organization, organization_coordsys_id, definition FROM {NEW_CRS}"
    [(organization, code, definition)] = sql("out.gpkg", query)
    assert (organization, code, CRS(definition).to_epsg()) == ("EPSG", 3057, 3057)


def test_the_new_crs_keeps_its_code_though_another_has_that_number():
    write("in.gpkg")
    other = "'other', 3057, 'NONE', 3057, 'undefined', NULL"
    columns = "srs_name, srs_id, organization, organization_coordsys_id, definition, description"
    sql("in.gpkg", f"INSERT INTO gpkg_spatial_ref_sys ({columns}) VALUES ({other})")
    warnings_of("in.gpkg")
    [(number, code)] = sql("out.gpkg", f"SELECT srs_id, organization_coordsys_id FROM {NEW_CRS}")
    assert code == 3057 != number


@pytest.mark.parametrize("has_z", [True, False])
def test_heights_are_said_to_be_missing_only_if_they_are(has_z):
    shape, kind = ("POINT Z (8000 7000 5)", "Point Z") if has_z else ("POINT (8000 7000)", "Point")
    write("in.gpkg", [shape], kind=kind, fields={})
    said = warnings_of("in.gpkg", height_from="isa", height_to="ellipsoid")
    assert ("without z" in said) != has_z


def test_identify_sees_changes_that_are_still_in_the_journal():
    write("in.gpkg", layer="hus")
    with closing(sqlite3.connect("in.gpkg")) as database:
        database.execute("PRAGMA journal_mode=WAL").fetchall()
        database.execute("DELETE FROM hus WHERE fid = 3")
        database.commit()
        assert identify_file("in.gpkg", town="isa").startswith("in.gpkg: 1 point")
