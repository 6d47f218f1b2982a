"""The SQLite side of a GeoPackage: its catalogue, its CRSs and its tables of features."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from istown.formats.job import Job
from istown.formats.layers.vertices import BATCH, BATCH_BYTES, Z_MIN
from istown.systems.steps import Floats, Ints

#: Each type with curves, and the type that has segments instead.
_STRAIGHT = {
    "CIRCULARSTRING": "LINESTRING",
    "COMPOUNDCURVE": "LINESTRING",
    "CURVE": "LINESTRING",
    "CURVEPOLYGON": "POLYGON",
    "MULTICURVE": "MULTILINESTRING",
    "MULTISURFACE": "MULTIPOLYGON",
}
_OF_TABLE = "WHERE table_name = ? COLLATE NOCASE"
_THE_TABLE = "WHERE type = 'table' AND name = ? COLLATE NOCASE"
#: What makes a column computed and stored. Its expression has no AS of its own before a bracket.
_STORED = re.compile(r"(?is)(GENERATED\s+ALWAYS\s+)?\bAS\s*\((?:(?!\bAS\s*\().)*?\)\s*STORED")
#: It stands for the bytes of a text that are not UTF-8.
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_UNDEFINED_SRS_IDS = (0, -1)
_FIRST_OWN_SRS_ID = 100_000
#: The size of these geometries decides how many the next batch has.
_FIRST_BATCH_ROWS = 100


class FeatureTable(NamedTuple):
    name: str
    column: str
    srs_id: int
    geometry_type: str


def connect(path: Path, read_only: bool = False) -> "Database":
    address = f"{path.resolve().as_uri()}?immutable=1" if read_only else path.absolute()
    database = sqlite3.connect(address, uri=read_only, factory=Database, isolation_level=None)
    database.text_factory = lambda data: data.decode(errors="replace")
    try:
        database.stand_in_for_gdal()
    except sqlite3.Error:
        database.close()  # Windows cannot replace a file that is open
        raise
    return database


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _is_known(code: str) -> bool:
    try:
        CRS(code)
    except CRSError:
        return False
    return True


def name_lost_layers(job: Job, kept: list[str]) -> None:
    """Warn of the layers in the file that the output replaces, unless it has them too."""
    if job.output is None or not job.output.is_file():
        return
    with suppress(sqlite3.Error), closing(connect(job.output, read_only=True)) as old:
        names = list(old.contents())
        if set(names) - set(kept):
            lost = f"{job.output} is replaced: its layers {', '.join(names)} are gone"
            job.report.warnings.append(lost)


class Database(sqlite3.Connection):
    def column(self, query: str, *values: Any) -> list[Any]:
        return [row[0] for row in self.execute(query, values)]

    def tables(self) -> list[str]:
        return self.column("SELECT name FROM sqlite_master WHERE type = 'table'")

    def fields(self, table: str) -> list[str]:
        return self.column("SELECT name FROM pragma_table_info(?)", table)

    def view(self, name: str) -> str | None:
        query = "SELECT sql FROM sqlite_master WHERE type = 'view' AND name = ? COLLATE NOCASE"
        return next(iter(self.column(query, name)), None)

    def contents(self) -> dict[str, str]:
        """Return the kind of each table in the catalogue, such as "features"."""
        return dict(self.execute("SELECT table_name, data_type FROM gpkg_contents"))

    def stored_tables(self) -> list[str]:
        """Return the tables in the catalogue that have rows of their own, unlike views."""
        query = f"SELECT 1 FROM sqlite_master {_THE_TABLE} AND rootpage > 0"
        return [name for name in self.contents() if self.column(query, name)]

    def layers(self) -> list[str]:
        """Return the names of the layers.

        A table that SQL dropped may still be in the catalogue.
        """
        kinds = self.contents()
        return [name for name in kinds if kinds[name] == "features" and self.exists(name)]

    def stand_in_for_gdal(self) -> None:
        """Define empty functions for those that only GDAL has.

        SQLite can then open the views and the computed columns that use them.
        """
        known = {name.lower() for name in self.column("SELECT name FROM pragma_function_list")}
        schema = " ".join(filter(None, self.column("SELECT sql FROM sqlite_master")))
        for name in set(re.findall(r"(?a)\b(\w{1,60})\s*\(", schema.lower())) - known:
            self.create_function(name, -1, lambda *_: None, deterministic=True)

    def count(self, table: str) -> int:
        (number,) = self.column(f"SELECT count(*) FROM {quote(table)}")
        return int(number)

    def exists(self, name: str) -> bool:
        query = "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE"
        return bool(self.column(query, name))

    def check_whole(self) -> None:
        self.execute("PRAGMA ignore_check_constraints=ON")
        if any(problem.startswith("***") for problem in self.column("PRAGMA quick_check(1)")):
            raise sqlite3.DatabaseError("the file is damaged")

    def feature_table(self, name: str) -> FeatureTable | None:
        """Return the description of a layer, or None if it lacks its geometry column."""
        query = "SELECT column_name, srs_id, geometry_type_name FROM gpkg_geometry_columns"
        row = self.execute(f"{query} {_OF_TABLE}", [name]).fetchone()
        if row is None:
            return None
        table = FeatureTable(name, *row)
        return table if table.column.lower() in map(str.lower, self.fields(name)) else None

    def geometries(self, table: FeatureTable) -> Iterator[tuple[list[int], list[bytes]]]:
        """Yield row ids and their blobs, in batches. The table may be changed between batches."""
        column = quote(table.column)
        query = f"SELECT _rowid_, {column} FROM {quote(table.name)}"
        query += f" WHERE _rowid_ >= ? AND {column} NOTNULL ORDER BY 1 LIMIT ?"
        start, limit = -(2**63), _FIRST_BATCH_ROWS
        while start < 2**63 and (rows := self.execute(query, [start, limit]).fetchall()):
            ids, blobs = [number for number, _ in rows], [blob for _, blob in rows]
            yield ids, blobs
            start = ids[-1] + 1
            limit = min(BATCH, 1 + BATCH_BYTES * len(blobs) // sum(map(len, blobs)))

    def geometry_sizes(self, table: FeatureTable) -> Ints:
        query = f"SELECT ifnull(length({quote(table.column)}), 0) FROM {quote(table.name)}"
        return np.fromiter((size for (size,) in self.execute(query)), np.int64)

    def attributes(self, table: FeatureTable, row_id: int) -> dict[str, object]:
        """Return one feature's stored fields, but for its key and its geometry."""
        query = "SELECT name FROM pragma_table_info(?) WHERE NOT pk AND name != ? COLLATE NOCASE"
        names = self.column(query, table.name, table.column)
        names = [name for name in names if _UNREADABLE not in name]
        if not names:
            return {}
        query = f"SELECT {', '.join(map(quote, names))} FROM {quote(table.name)} WHERE _rowid_ = ?"
        return dict(zip(names, self.execute(query, [row_id]).fetchone(), strict=True))

    def set_geometries(self, table: FeatureTable, ids: list[int], blobs: list[bytes]) -> None:
        query = f"UPDATE {quote(table.name)} SET {quote(table.column)} = ? WHERE _rowid_ = ?"
        self.executemany(query, zip(blobs, ids, strict=True))

    def update_catalogue(self, table: FeatureTable, extent: Floats) -> None:
        self.execute(
            f"UPDATE gpkg_geometry_columns SET srs_id = ?, geometry_type_name = ? {_OF_TABLE}",
            [table.srs_id, table.geometry_type, table.name],
        )
        self.execute(
            "UPDATE gpkg_contents SET srs_id = ?, min_x = ?, max_x = ?, min_y = ?, max_y = ?, "
            "last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = ?",
            [table.srs_id, *extent[:Z_MIN].tolist(), table.name],
        )

    def crs(self, srs_id: int) -> str | None:
        cursor = self.execute("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", [srs_id])
        values = cursor.fetchone()
        if srs_id in _UNDEFINED_SRS_IDS or values is None:
            return None
        row = sqlite3.Row(cursor, values)
        if "undefined" in str(row["srs_name"]).lower()[:20]:
            return None
        texts = dict(row).get("definition_12_063"), row["definition"]
        wkt = next((text for text in texts if text and text.strip() != "undefined"), None)
        if str(row["organization"]).upper() != "EPSG":
            return wkt
        code = f"EPSG:{row['organization_coordsys_id']}"
        return code if wkt is None or _is_known(code) else wkt

    def add_crs(self, text: str) -> int:
        """Return the srs_id of a CRS. Add the CRS if the database lacks it."""
        taken = self.column("SELECT srs_id FROM gpkg_spatial_ref_sys")
        epsg = re.fullmatch(r"(?i)EPSG:(\d+)", text)
        code = int(epsg[1]) if epsg else None
        if code and self.crs(code) == f"EPSG:{code}":
            return code
        srs_id = code if code and code not in taken else max(_FIRST_OWN_SRS_ID - 1, *taken) + 1
        self._insert_crs(CRS(text), srs_id, code)
        return int(srs_id)

    def _insert_crs(self, crs: CRS, srs_id: int, epsg_code: int | None) -> None:
        row = {
            "srs_name": crs.name,
            "srs_id": srs_id,
            "organization": "EPSG" if epsg_code else "NONE",
            "organization_coordsys_id": epsg_code or srs_id,
            "definition": "undefined",
        }
        with suppress(CRSError):
            row["definition"] = crs.to_wkt("WKT1_GDAL") or "undefined"
        if "definition_12_063" in self.fields("gpkg_spatial_ref_sys"):
            row["definition_12_063"] = crs.to_wkt("WKT2_2015") or crs.to_wkt()
        names, marks = ", ".join(row), ", ".join("?" for _ in row)
        self.execute(
            f"INSERT INTO gpkg_spatial_ref_sys ({names}) VALUES ({marks})", [*row.values()]
        )

    def _needs(self, name: str, other: str) -> bool:
        """Return whether a layer is `other`, or a view of it, directly or through other views."""
        views = self.column("SELECT lower(name) FROM sqlite_master WHERE type = 'view'")
        needed, sql = {name.lower()}, (self.view(name) or "").lower()
        while more := [view for view in views if view in sql and view not in needed]:
            needed.update(more)
            sql += " ".join(self.view(view) or "" for view in more).lower()
        return name == other or other.lower() in sql

    def with_sources(self, name: str) -> list[str]:
        """Return a layer's name and, if it is a view, those of the layers that it is made of."""
        return [other for other in self.layers() if self._needs(name, other)]

    def keep_only(self, name: str) -> list[str]:
        """Drop the tables that a layer does not need, and return the names of the layers left.

        The styles of QGIS are kept.
        """
        for other in self.contents():
            if other != "layer_styles" and not self._needs(name, other):
                self._drop(other)
        return self.with_sources(name)

    def _drop(self, name: str) -> None:
        """Drop a layer, its index, and all that the catalogue says of it."""
        query = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
        for column in self.column(query, name):
            self.execute(f"DROP TABLE IF EXISTS {quote(f'rtree_{name}_{column}')}")
        self.execute(f"DROP {'VIEW' if self.view(name) else 'TABLE'} IF EXISTS {quote(name)}")
        for table in self.tables():
            if table.startswith(("gpkg", "layer_styles")):
                for field in self.fields(table):
                    if field.endswith(("table_name", "tile_matrix_set_name", "tpudt_name")):
                        where = f"{quote(field)} = ? COLLATE NOCASE"
                        self.execute(f"DELETE FROM {quote(table)} WHERE {where}", [name])

    def straighten(self, table: FeatureTable) -> FeatureTable:
        """Declare that a layer no longer has curves."""
        if "gpkg_extensions" in self.tables():
            query = "DELETE FROM gpkg_extensions WHERE table_name = ? AND extension_name = ?"
            self.executemany(query, [(table.name, f"gpkg_geom_{curve}") for curve in _STRAIGHT])
        old = table.geometry_type.upper()
        new, sql = _STRAIGHT.get(old, old), self._definition(table.name)
        # A column's declared type can be changed in no other way, short of copying the table.
        declaration = rf"(?i)({re.escape(table.column)}\W?\s+\W?){re.escape(old)}\b"
        self._redefine(table.name, re.sub(declaration, rf"\g<1>{new}", sql))
        return table._replace(geometry_type=new)

    def _definition(self, table: str) -> str:
        (sql,) = self.column(f"SELECT sql FROM sqlite_master {_THE_TABLE}", table)
        return str(sql)

    def _redefine(self, table: str, sql: str) -> None:
        self.execute("PRAGMA writable_schema=ON")
        self.execute(f"UPDATE sqlite_master SET sql = ? {_THE_TABLE}", [sql, table])
        self.execute("PRAGMA writable_schema=RESET")

    def respell_field(self, table: str, old: bytes, new: str) -> None:
        """Rename a field whose name is not UTF-8, and so cannot be written in a query."""
        quoted = b'"' + old.replace(b'"', b'""') + b'"'
        self.execute("PRAGMA writable_schema=ON")
        self.execute(
            "UPDATE sqlite_master SET sql = replace(sql, CAST(? AS TEXT), ?) "
            "WHERE tbl_name = ? COLLATE NOCASE OR type = 'view'",
            [quoted, quote(new), table],
        )
        self.execute("PRAGMA writable_schema=RESET")

    @contextmanager
    def keeping_stored_columns(self, table: str) -> Iterator[list[str]]:
        """Keep a table's stored computed columns from changing, and yield their names.

        Computing them again may need GDAL.
        """
        names = self.column("SELECT name FROM pragma_table_xinfo(?) WHERE hidden = 3", table)
        if not names:
            yield []
            return
        sql = self._definition(table)
        self._redefine(table, _STORED.sub("", sql))
        yield names
        self._redefine(table, sql)

    @contextmanager
    def without_triggers(self, table: str) -> Iterator[None]:
        """Remove a table's triggers, and put them back afterwards.

        They would update the index row by row, with functions that only GDAL has.
        """
        where = "type = 'trigger' AND tbl_name = ? COLLATE NOCASE"
        triggers = self.execute(
            f"SELECT name, sql FROM sqlite_master WHERE {where}", [table]
        ).fetchall()
        for name, _ in triggers:
            self.execute(f"DROP TRIGGER {quote(name)}")
        yield
        for _, sql in triggers:
            self.execute(sql)
