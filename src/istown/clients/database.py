"""The auxiliary PROJ database that holds the town CRSs, with their areas and their .prj names."""

import contextlib
import sqlite3
from pathlib import Path
from typing import NamedTuple

from pyproj import CRS

from istown.clients.crs import SCOPE, area_name, conic, crs_name, wkt
from istown.clients.export import key, town_systems
from istown.systems.system import System, bounds

# Sparse on purpose. With a metadata table, a PROJ of another version rejects its whole
# database; with untyped columns, EPSG look-ups break.
SCHEMA = """
CREATE TABLE projected_crs (
    auth_name TEXT, code INTEGER_OR_TEXT, name TEXT, description TEXT,
    coordinate_system_auth_name TEXT, coordinate_system_code INTEGER_OR_TEXT,
    geodetic_crs_auth_name TEXT, geodetic_crs_code INTEGER_OR_TEXT,
    conversion_auth_name TEXT, conversion_code INTEGER_OR_TEXT,
    text_definition TEXT, deprecated BOOLEAN);
CREATE TABLE crs_view (
    table_name TEXT, auth_name TEXT, code INTEGER_OR_TEXT, name TEXT, type TEXT,
    description TEXT, deprecated BOOLEAN);
CREATE TABLE usage (
    auth_name TEXT, code INTEGER_OR_TEXT,
    object_table_name TEXT, object_auth_name TEXT, object_code INTEGER_OR_TEXT,
    extent_auth_name TEXT, extent_code INTEGER_OR_TEXT,
    scope_auth_name TEXT, scope_code INTEGER_OR_TEXT);
CREATE TABLE extent (
    auth_name TEXT, code INTEGER_OR_TEXT, name TEXT, description TEXT,
    south_lat FLOAT, north_lat FLOAT, west_lon FLOAT, east_lon FLOAT, deprecated BOOLEAN);
CREATE TABLE scope (auth_name TEXT, code INTEGER_OR_TEXT, scope TEXT, deprecated BOOLEAN);
CREATE TABLE alias_name (
    table_name TEXT, auth_name TEXT, code INTEGER_OR_TEXT, alt_name TEXT, source TEXT);
CREATE TABLE authority_list (auth_name TEXT);
INSERT INTO authority_list VALUES ('ISTOWN');
"""
#: The rows of one CRS. The parameters are the fields of an Entry, and `prj_name`.
_INSERTS = (
    """INSERT INTO projected_crs
        (auth_name, code, name, geodetic_crs_auth_name, geodetic_crs_code, text_definition,
        deprecated)
    VALUES ('ISTOWN', :code, :name, 'EPSG', 4659, :wkt, 0)""",
    "INSERT INTO crs_view VALUES ('projected_crs', 'ISTOWN', :code, :name, 'projected', NULL, 0)",
    "INSERT INTO extent VALUES ('ISTOWN', :code, :area, :area, :south, :north, :west, :east, 0)",
    """INSERT INTO usage
    VALUES ('ISTOWN', :code, 'projected_crs', 'ISTOWN', :code, 'ISTOWN', :code, 'ISTOWN', 1)""",
    "INSERT INTO alias_name VALUES ('projected_crs', 'ISTOWN', :code, :prj_name, 'ESRI')",
)


class Entry(NamedTuple):
    """One CRS in the database. The edges of its area of use are in degrees."""

    code: str
    name: str
    wkt: str
    area: str
    west: float
    south: float
    east: float
    north: float


def current_entries() -> list[Entry]:
    """Return an entry for every town system that PROJ's database can hold."""
    return [_entry(system) for system in town_systems() if conic(system)]


def _entry(system: System) -> Entry:
    assert system.grid
    code = key(system).upper()
    return Entry(code, crs_name(system), wkt(system), area_name(system.grid), *bounds(system))


def write_database(path: Path, entries: list[Entry]) -> None:
    """Write a new database with these entries."""
    rows = [entry._asdict() | {"prj_name": _prj_name(entry)} for entry in entries]
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.executescript(SCHEMA)
        database.execute("INSERT INTO scope VALUES ('ISTOWN', 1, ?, 0)", [SCOPE])
        for insert in _INSERTS:
            database.executemany(insert, rows)


def _prj_name(entry: Entry) -> str:
    """Return the name that PROJ gives the CRS in a .prj file: the first text in quotes."""
    return CRS(entry.wkt).to_wkt("WKT1_ESRI").split('"')[1]
