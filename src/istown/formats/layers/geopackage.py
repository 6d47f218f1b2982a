"""GeoPackage: a copy of the database, with new geometries, CRS, extents and index."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.input import Source
from istown.formats.job import Job
from istown.formats.layers import GEOPACKAGE, attributes, blobs, layer
from istown.formats.layers.database import Database, Index, quote
from istown.formats.layers.layer import Layer

_OWN = "WHERE table_name = ? COLLATE NOCASE"


class GeoPackage:
    format = GEOPACKAGE

    def __init__(self, given: Source, job: Job, options: Options) -> None:
        self.given, self.job, self.options = given, job, options
        self.empty = 0

    @contextmanager
    def _copy(self, path: Path) -> Iterator[Database]:
        source = self.given.path().resolve()
        for end in "", "-wal", "-journal":  # these hold changes while a program has it open
            if os.path.isfile(f"{source}{end}"):
                shutil.copyfile(f"{source}{end}", f"{path}{end}")
        try:
            with closing(
                sqlite3.connect(path.absolute(), factory=Database, isolation_level=None)
            ) as database:
                database.text_factory = lambda data: data.decode(errors="replace")
                for setting in (
                    "journal_mode=OFF",
                    "synchronous=OFF",
                    "ignore_check_constraints=ON",
                ):
                    database.execute(f"PRAGMA {setting}").fetchall()
                for problem in database.column("PRAGMA quick_check(1)"):
                    if problem.startswith("***"):
                        raise sqlite3.DatabaseError("the file is damaged")
                database.execute("BEGIN")
                yield database
                database.execute("COMMIT")
                if self.options.layer is not None:
                    database.execute("VACUUM")
        except (sqlite3.Error, UnicodeError) as error:
            if re.search("disk is full|I/O", str(error)):
                raise OSError(str(error)) from None
            raise InputError(f"cannot read {self.given.name} as a GeoPackage: {error}") from None

    def _layers(self, database: Database) -> tuple[dict[str, str], list[str]]:
        """The kind of each table, and the layers to convert."""
        kinds = dict(database.execute("SELECT table_name, data_type FROM gpkg_contents"))
        only, name = self.options.layer, self.given.name
        if only is not None and only not in kinds:
            raise InputError(f"{name} has no layer {only!r}; it has {', '.join(kinds)}")
        chosen = [
            table for table, kind in kinds.items() if kind == "features" and only in (None, table)
        ]
        if not chosen:
            raise InputError(f"{name} has no layer with geometry" + f" named {only}" * bool(only))
        return kinds, chosen

    def rewrite(self, path: Path) -> list[str]:
        with self._copy(path) as database:
            kinds, chosen = self._layers(database)
            if self.options.layer is not None:
                chosen = self._keep_only(database, kinds, chosen[0])
            elif rasters := [
                name for name, kind in kinds.items() if re.search("tiles|gridded", kind)
            ]:
                self.job.warnings.append(
                    f"not converted, and left in their own CRS: the rasters {', '.join(rasters)}"
                )
            if "qgis_projects" in database.tables():
                self.job.warnings.append(
                    "the stored QGIS projects still give the layers their old CRS"
                )
            self._move(database, chosen, keep_arcs=True)
            return database.column("SELECT table_name FROM gpkg_contents")

    def prepare(self, path: Path) -> Layer:
        with self._copy(path) as database:
            kinds, (name, *more) = self._layers(database)
            if more:
                raise InputError(
                    f"{self.given.name} has the layers {', '.join([name, *more])}, and the output "
                    "can hold one. Choose it with --layer, or write a GeoPackage"
                )
            attributes.name_what_stays(
                database, name, [] if self.options.layer else [*kinds], self.job
            )
            self._move(database, self._keep_only(database, kinds, name), keep_arcs=False)
            return Layer(
                name, {"layer": name}, attributes.mender(database, name, self.job), self.empty
            )

    def _keep_only(self, database: Database, kinds: dict[str, str], name: str) -> list[str]:
        """Drop the other tables, but for QGIS's styles and those that a view is made of."""
        sql = (database.view(name) or "").lower()
        for other in kinds:
            if other not in (name, "layer_styles") and other.lower() not in sql:
                database.drop(other)
        return database.column("SELECT table_name FROM gpkg_contents WHERE data_type = 'features'")

    def _move(self, database: Database, names: list[str], keep_arcs: bool) -> None:
        job = self.job
        srs_id = database.add_crs(job.target_crs("a GeoPackage"))
        job.prove_target(database.crs(srs_id), "a GeoPackage")
        query = f"SELECT column_name, srs_id, geometry_type_name FROM gpkg_geometry_columns {_OWN}"
        for name in sorted(names, key=lambda name: bool(database.view(name))):
            where, entry = (
                f"{self.given.name}, layer {name}",
                database.execute(query, [name]).fetchone(),
            )
            if entry is None or entry[0].lower() not in map(str.lower, database.fields(name)):
                raise InputError(f"{where} is damaged: it has no geometry column")
            column, old, kind = entry
            layer.declare(self.given, job, database.crs(old), where, self.options)
            mover, extent = (
                blobs.Mover(job, srs_id, keep_arcs and job.is_similarity),
                np.full(6, np.nan),
            )
            if database.view(name):
                self._check_view(database, name, column, srs_id, where)
            else:
                with database.without_triggers(name):
                    extent = self._move_table(database, name, column, mover, where)
            layer.check_z(job, mover.has_z, where)
            if mover.straightened:
                job.warnings.append(f"in {where}, curves become straight segments, within 1 cm")
                kind = database.straighten(name, column, kind.upper())
            database.execute(
                f"UPDATE gpkg_geometry_columns SET srs_id = ?, geometry_type_name = ? {_OWN}",
                [srs_id, kind, name],
            )
            database.execute(
                "UPDATE gpkg_contents SET srs_id = ?, min_x = ?, max_x = ?, min_y = ?, max_y = ?, "
                "last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = ?",
                [srs_id, *extent[:4].tolist(), name],
            )

    def _check_view(
        self, database: Database, name: str, column: str, srs_id: int, where: str
    ) -> None:
        """A view has moved if the table that it shows has."""
        query = f"SELECT DISTINCT substr({quote(column)}, 5, 4) FROM {quote(name)}"
        if {*database.column(query)} - {
            None,
            srs_id.to_bytes(4, "big"),
            srs_id.to_bytes(4, "little"),
        }:
            raise InputError(
                f"{where} is a view of a table that is not a layer; save it as a layer"
            )

    def _move_table(
        self, database: Database, name: str, column: str, mover: blobs.Mover, where: str
    ) -> Any:
        table, geometry, tree = quote(name), quote(column), f"rtree_{name}_{column}"
        has_index = f"{tree}_node".lower() in map(str.lower, database.tables())
        index = Index(database, tree, self.job.target.angular) if has_index else None
        query = f"SELECT _rowid_, {geometry} FROM {table} WHERE _rowid_ >= ?"
        query += f" AND {geometry} NOTNULL ORDER BY 1 LIMIT ?"
        extent, start, limit = np.full(6, np.nan), -(2**63), 100
        while start < 2**63 and (rows := database.execute(query, [start, limit]).fetchall()):
            ids, old = [row[0] for row in rows], [row[1] for row in rows]
            new, boxes = mover.move(old, lambda at, ids=ids: f"{where}, feature {ids[at]}")  # type: ignore[misc]
            database.executemany(
                f"UPDATE {table} SET {geometry} = ? WHERE _rowid_ = ?", zip(new, ids, strict=True)
            )
            if index:
                index.add(np.array(ids), boxes)
            self.empty += int(np.isnan(boxes[:, 0]).sum())
            extent, start = layer.union(boxes, extent), ids[-1] + 1
            limit = min(layer.BATCH, 1 + layer.BATCH_BYTES * len(old) // sum(map(len, old)))
        if index:
            index.build()
        return extent
