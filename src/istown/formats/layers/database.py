"""The SQLite side of a GeoPackage: its catalogue, its CRSs and its spatial index."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from istown.formats.job import Job
from istown.formats.layers.layer import Ints
from istown.systems.steps import Floats

_STRAIGHT = dict.fromkeys(("CIRCULARSTRING", "COMPOUNDCURVE", "CURVE"), "LINESTRING")
_STRAIGHT |= {
    "CURVEPOLYGON": "POLYGON",
    "MULTICURVE": "MULTILINESTRING",
    "MULTISURFACE": "MULTIPOLYGON",
}
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def name_lost_layers(job: Job, kept: list[str]) -> None:
    """Warn of the layers in the file that the output replaces, unless it has them too."""
    if job.output is None or not job.output.is_file():
        return
    uri = f"{job.output.resolve().as_uri()}?immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(uri, uri=True)) as old:
        names = [name for (name,) in old.execute("SELECT table_name FROM gpkg_contents")]
        if set(names) - set(kept):
            job.warnings.append(f"{job.output} is replaced: its layers {', '.join(names)} are gone")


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

    def crs(self, srs_id: int) -> str | None:
        cursor = self.execute("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", [srs_id])
        row = dict(
            zip((each[0] for each in cursor.description), cursor.fetchone() or (), strict=False)
        )
        if srs_id in (0, -1) or not row or "undefined" in str(row["srs_name"]).lower()[:20]:
            return None
        texts = row.get("definition_12_063"), row["definition"]
        text = next((text for text in texts if text and text.strip() != "undefined"), None)
        is_epsg = str(row["organization"]).upper() == "EPSG"
        return f"EPSG:{row['organization_coordsys_id']}" if is_epsg else text

    def add_crs(self, text: str) -> int:
        """The srs_id of a CRS, which is added if need be."""
        crs, taken = CRS(text), self.column("SELECT srs_id FROM gpkg_spatial_ref_sys")
        code = int(text[5:]) if text.upper().startswith("EPSG:") and text[5:].isdecimal() else None
        if code and code in taken and self.crs(code) == f"EPSG:{code}":
            return code
        number = code if code and code not in taken else max(99_999, *taken) + 1
        row = {"srs_name": crs.name, "srs_id": number, "organization": "EPSG" if code else "NONE"}
        row |= {"organization_coordsys_id": code or number, "definition": "undefined"}
        with suppress(CRSError):
            row["definition"] = crs.to_wkt("WKT1_GDAL") or "undefined"
        if "definition_12_063" in self.fields("gpkg_spatial_ref_sys"):
            row["definition_12_063"] = crs.to_wkt("WKT2_2015") or crs.to_wkt()
        names, marks = ", ".join(row), ", ".join("?" * len(row))
        self.execute(
            f"INSERT INTO gpkg_spatial_ref_sys ({names}) VALUES ({marks})", [*row.values()]
        )
        return int(number)

    def drop(self, name: str) -> None:
        """A layer, with its index and all that the catalogue says of it."""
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

    def straighten(self, table: str, column: str, kind: str) -> str:
        """Declare that a layer no longer has curves, and return its new type."""
        for curve in _STRAIGHT if "gpkg_extensions" in self.tables() else ():
            query = "DELETE FROM gpkg_extensions WHERE table_name = ? AND extension_name = ?"
            self.execute(query, [table, f"gpkg_geom_{curve}"])
        new, where = _STRAIGHT.get(kind, kind), "type = 'table' AND name = ? COLLATE NOCASE"
        (sql,) = self.column(f"SELECT sql FROM sqlite_master WHERE {where}", table)
        # A column's declared type can be changed in no other way, short of copying the table.
        sql = re.sub(rf"(?i)({re.escape(column)}\W?\s+\W?){re.escape(kind)}\b", rf"\g<1>{new}", sql)
        self.execute("PRAGMA writable_schema=ON")
        self.execute(f"UPDATE sqlite_master SET sql = ? WHERE {where}", [sql, table])
        self.execute("PRAGMA writable_schema=RESET")
        return new

    @contextmanager
    def without_triggers(self, table: str) -> Iterator[None]:
        """They would keep the index row by row, through functions that only GDAL has."""
        where = "type = 'trigger' AND tbl_name = ? COLLATE NOCASE"
        triggers = self.execute(
            f"SELECT name, sql FROM sqlite_master WHERE {where}", [table]
        ).fetchall()
        for name, _ in triggers:
            self.execute(f"DROP TRIGGER {quote(name)}")
        yield
        for _, sql in triggers:
            self.execute(sql)


class Index:
    """Builds a layer's R-tree anew, a full node at a time: row by row is several times slower."""

    def __init__(self, database: Database, name: str, angular: bool) -> None:
        self.database, self.step = database, 1e-6 if angular else 0.1
        self.node, self.rowid, self.parent = (
            quote(f"{name}_{end}") for end in ("node", "rowid", "parent")
        )
        (self.size,) = database.column(f"SELECT length(data) FROM {self.node} WHERE nodeno = 1")
        database.execute("CREATE TEMP TABLE istown_cells (place, id, cell)")

    def add(self, ids: Ints, boxes: Floats) -> None:
        real = ~np.isnan(boxes[:, 0])
        ids, boxes = ids[real], boxes[real, :4]
        cells, near = np.empty(len(ids), _CELL), boxes.astype(np.float32)
        outwards = np.array([-np.inf, np.inf] * 2, np.float32)
        cells["id"], cells["box"] = ids, np.where(near == boxes, near, np.nextafter(near, outwards))
        # Interleaving the bits of x and y puts neighbours together.
        x, y = np.clip(boxes[:, ::2] / self.step + 2**30, 0, 2**31 - 1).astype(np.int64).T
        place = sum(
            ((x >> bit & 1) << 2 * bit | (y >> bit & 1) << 2 * bit + 1 for bit in range(31)), 0 * x
        )
        rows = zip(place.tolist(), ids.tolist(), cells.view("V24").tolist(), strict=True)
        self.database.executemany("INSERT INTO istown_cells VALUES (?, ?, ?)", rows)

    def build(self) -> None:
        run, room = self.database.execute, (self.size - 4) // _CELL.itemsize
        run("CREATE TEMP TABLE istown_order AS SELECT id, cell FROM istown_cells ORDER BY place")
        for table in self.node, self.rowid, self.parent:
            run(f"DELETE FROM {table}")
        (number,) = self.database.column("SELECT count(*) FROM istown_order")
        # Node 1 is the root. The leaves follow it, and then each level above them.
        leaf = f"2 + (rowid - 1) / {room}" if number > room else "1"
        run(f"INSERT INTO {self.rowid} SELECT id, {leaf} FROM istown_order ORDER BY id")
        cursor = run("SELECT cell FROM istown_order ORDER BY rowid")
        level: Iterator[bytes] = iter(lambda: b"".join(c for (c,) in cursor.fetchmany(room)), b"")
        depth, last = 0, 1
        while number > room:
            above = []
            for cells in level:
                last += 1
                above.append(self._write(last, cells, depth))
            level = iter([b"".join(above[at : at + room]) for at in range(0, len(above), room)])
            depth, number = depth + 1, len(above)
        self._write(1, b"".join(level), depth)
        run("DROP TABLE istown_cells")
        run("DROP TABLE istown_order")

    def _write(self, number: int, data: bytes, depth: int) -> bytes:
        """Store a node, and return the cell that stands for it."""
        cells, run = np.frombuffer(data, _CELL), self.database.execute
        head = (depth if number == 1 else 0).to_bytes(2, "big") + len(cells).to_bytes(2, "big")
        run(
            f"INSERT INTO {self.node} VALUES (?, ?)",
            [number, (head + data).ljust(self.size, b"\0")],
        )
        for child in cells["id"].tolist() if depth else ():
            run(f"INSERT INTO {self.parent} VALUES (?, ?)", [child, number])
        low, high = cells["box"].min(0, initial=np.inf), cells["box"].max(0, initial=-np.inf)
        return np.array([(number, (low[0], high[1], low[2], high[3]))], _CELL).tobytes()
