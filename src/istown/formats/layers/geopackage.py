"""GeoPackage: a copy of the database, with new geometries, CRS, extents and index."""

import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from istown import progress
from istown.errors import InputError
from istown.formats.conversion import Where
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.layers import GEOPACKAGE, attributes, geopackage_text, layer, vertices
from istown.formats.layers.blobs import Blobs
from istown.formats.layers.database import Database, FeatureTable, connect, quote
from istown.formats.layers.layer import MovedLayer, Written
from istown.formats.layers.old_numbers import OldNumbers
from istown.formats.layers.rtree import Index
from istown.formats.report import ScanResult
from istown.formats.source import Source
from istown.formats.stored_crs import (
    check_stored_crs,
    choose_source,
    crs_to_store,
    names_a_place,
    note_crs,
)
from istown.systems.steps import Floats

#: These files hold changes while a program has the database open.
_JOURNALS = "-wal", "-journal"


@dataclass
class _Moved:
    """What was found while a layer was moved."""

    extent: Floats = field(default_factory=vertices.no_box)
    some_have_z: bool = False
    some_lack_z: bool = False
    straightened: bool = False
    empty_geometries: int = 0


class _Keep(NamedTuple):
    """What the moved copy must still have."""

    arcs: bool
    spatial_index: bool


class GeoPackage:
    format = GEOPACKAGE

    def __init__(self, given: Source, expected: object, options: Options) -> None:
        self.given, self.options = given, options
        self.path = given.path().resolve()

    def scan(self, scanned: ScanResult) -> None:
        with self._readable(), closing(self._open_for_reading()) as database:
            database.check_whole()
            names = self._chosen_layers(database)
            if self.options.layer is not None:
                names = database.with_sources(*names)
            for name in names:
                table = self._feature_table(database, name)
                crs = database.crs(table.srs_id)
                note_crs(scanned, crs)
                scanned.begin_part(f"layer {name}", crs if names_a_place(crs) else None)
                if not database.view(name):
                    for _, blobs, where in self._batches(database, table):
                        blobs.coordinates.vertices.add_to(scanned, where)

    def rewrite(self, path: Path, job: Job) -> Written:
        with self._edit_copy(path) as database:
            names = self._chosen_layers(database)
            if self.options.layer is not None:
                names = database.keep_only(*names)
            _name_what_is_not_converted(database, job)
            job.report.warnings += self._mend_text(database, database.stored_tables())
            moved = self._move_layers(database, names, job, _Keep(arcs=True, spatial_index=True))
            return Written(list(database.contents()), any(each.some_have_z for each in moved))

    def prepare(self, path: Path, job: Job) -> MovedLayer:
        with self._edit_copy(path) as database:
            name, *more = self._chosen_layers(database)
            if more:
                raise InputError(
                    f"{self.given.name} has the layers {', '.join([name, *more])}, and the output "
                    "can hold one. Choose it with --layer, or write a GeoPackage"
                )
            others = [] if self.options.layer else list(database.contents())
            attributes.name_what_stays(database, name, others, job.report)
            sources = database.keep_only(name)
            if other_text := self._mend_text(database, [name]):
                raise InputError(other_text[0])
            # Only a view may read the index of the copy.
            keep = _Keep(arcs=False, spatial_index=bool(database.view(name)))
            moved = self._move_layers(database, sources, job, keep)
            # pyogrio knows no layer of any type that must have z or m.
            database.execute(
                "UPDATE gpkg_geometry_columns SET z = iif(z, 2, 0), m = iif(m, 2, 0) "
                "WHERE upper(geometry_type_name) = 'GEOMETRY'"
            )
            table = self._feature_table(database, name)
            return MovedLayer(
                features=None if database.view(name) else database.count(name),
                field_names=attributes.field_names(database, table),
                has_z=any(each.some_have_z for each in moved),
                geometry_sizes=database.geometry_sizes(table),
                name=name,
                read_options={"layer": name},
                restore=attributes.restorer(database, path, table, job.report),
                empty_geometries=sum(each.empty_geometries for each in moved),
            )

    def _mend_text(self, database: Database, checked: list[str]) -> list[str]:
        """Apply --encoding to all tables. Return what to say of those `checked` that need it."""
        if encoding := self.options.encoding:
            for name in database.stored_tables():
                geopackage_text.recode(database, name, encoding, self._where(name))
        found = (geopackage_text.describe_other_text(database, n, self._where(n)) for n in checked)
        return [message for message in found if message]

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeError) as error:
            if re.search("disk is full|I/O", str(error)):
                raise OSError(str(error)) from None
            raise InputError(f"cannot read {self.given.name} as a GeoPackage: {error}") from None

    def _open_for_reading(self) -> Database:
        """Open the database without changing it.

        If it has a journal, a copy is opened, because SQLite would apply the journal to the file.
        """
        if not any(Path(f"{self.path}{end}").is_file() for end in _JOURNALS):
            return connect(self.path, read_only=True)
        copy = self.given.scratch() / "copy.gpkg"
        self._copy_to(copy)
        return connect(copy)

    def _copy_to(self, path: Path) -> None:
        for end in "", *_JOURNALS:
            if Path(f"{self.path}{end}").is_file():
                shutil.copyfile(f"{self.path}{end}", f"{path}{end}")

    @contextmanager
    def _edit_copy(self, path: Path) -> Iterator[Database]:
        self._copy_to(path)
        with self._readable(), closing(connect(path)) as database:
            for setting in "journal_mode=OFF", "synchronous=OFF":  # it is only a scratch file
                database.execute(f"PRAGMA {setting}").fetchall()
            database.check_whole()
            database.execute("BEGIN")
            yield database
            database.execute("COMMIT")
            if self.options.layer is not None:
                database.execute("VACUUM")

    def _chosen_layers(self, database: Database) -> list[str]:
        kinds, only, name = database.contents(), self.options.layer, self.given.name
        if only is not None and only not in kinds:
            raise InputError(f"{name} has no layer {only!r}; it has {', '.join(kinds)}")
        chosen = [table for table in database.layers() if only in (None, table)]
        if not chosen:
            named = f" named {only}" if only else ""
            raise InputError(f"{name} has no layer with geometry{named}")
        return chosen

    def _where(self, name: str) -> str:
        return f"{self.given.name}, layer {name}"

    def _feature_table(self, database: Database, name: str) -> FeatureTable:
        table = database.feature_table(name)
        if table is None:
            raise InputError(f"{self._where(name)} is damaged: it has no geometry column")
        return table

    def _batches(
        self, database: Database, table: FeatureTable
    ) -> Iterator[tuple[list[int], Blobs, Where]]:
        batches, total = database.geometries(table), database.count(table.name)
        for ids, blobs in progress.counted(
            batches, "reading", "feature", total, lambda b: len(b[0])
        ):
            where = partial(_name_feature, self._where(table.name), ids)
            yield ids, Blobs(blobs, where), where

    def _move_layers(
        self, database: Database, names: list[str], job: Job, keep: _Keep
    ) -> list[_Moved]:
        target = job.conversion.target
        srs_id = database.add_crs(crs_to_store(target, "a GeoPackage"))
        check_stored_crs(target, database.crs(srs_id), "a GeoPackage")
        tables = [self._feature_table(database, name) for name in names]
        crss = {table.name: database.crs(table.srs_id) for table in tables}
        some_lack_crs = not all(map(names_a_place, crss.values()))
        moved = []
        for table in sorted(tables, key=lambda table: bool(database.view(table.name))):
            crs, where = crss[table.name], self._where(table.name)
            choose_source(self.given, job, crs, where, self.options, some_lack_crs)
            moved.append(self._move_layer(database, table, job, srs_id, keep))
        return moved

    def _move_layer(
        self, database: Database, table: FeatureTable, job: Job, srs_id: int, keep: _Keep
    ) -> _Moved:
        name, where = table.name, self._where(table.name)
        if database.view(name):
            _check_view_has_moved(database, table, srs_id, where)
            moved = _Moved()
        else:
            with database.without_triggers(name), database.keeping_stored_columns(name) as stored:
                moved = self._move_table(database, table, job, srs_id, keep)
            if stored:
                job.report.warnings.append(
                    f"in {where}, the computed columns {', '.join(stored)} keep their old values"
                )
        layer.check_heights(job, moved.some_have_z, moved.some_lack_z, where)
        if moved.straightened:
            job.report.warnings.append(f"in {where}, curves become straight segments, within 1 cm")
            table = database.straighten(table)
        database.update_catalogue(table._replace(srs_id=srs_id), moved.extent)
        return moved

    def _move_table(
        self, database: Database, table: FeatureTable, job: Job, srs_id: int, keep: _Keep
    ) -> _Moved:
        moved, keep_arcs = _Moved(), keep.arcs and job.conversion.is_similarity
        index = (
            Index.of(database, table, job.conversion.target.angular) if keep.spatial_index else None
        )
        old_numbers = OldNumbers(database.count(table.name))
        for ids, blobs, _ in self._batches(database, table):
            if blobs.curved and not keep_arcs:
                blobs, moved.straightened = blobs.straightened(job.conversion.source.angular), True
            boxes = blobs.move(job, srs_id)
            old_numbers.add(blobs.coordinates.vertices, ids)
            database.set_geometries(table, ids, blobs.each())
            if index:
                index.add(np.array(ids), boxes)
            moved.extent = vertices.union(moved.extent, boxes)
            moved.some_have_z |= blobs.coordinates.some_have_z
            moved.some_lack_z |= blobs.coordinates.some_lack_z
            moved.empty_geometries += int(np.isnan(boxes[:, vertices.X_MIN]).sum())
        if index:
            index.build()
        old_numbers.warn(job, self._where(table.name), partial(database.attributes, table))
        return moved


def _name_feature(where: str, ids: list[int], index: int) -> str:
    return f"{where}, feature {ids[index]}"


def _name_what_is_not_converted(database: Database, job: Job) -> None:
    warnings, kinds = job.report.warnings, database.contents()
    if rasters := [name for name, kind in kinds.items() if re.search("tiles|gridded", kind)]:
        warnings.append(
            f"not converted, and left in their own CRS: the rasters {', '.join(rasters)}"
        )
    if "qgis_projects" in database.tables():
        warnings.append("the stored QGIS projects still give the layers their old CRS")


def _check_view_has_moved(database: Database, view: FeatureTable, srs_id: int, where: str) -> None:
    """Raise unless a view's geometries have the new CRS. They do if its table was moved."""
    query = f"SELECT DISTINCT substr({quote(view.column)}, 5, 4) FROM {quote(view.name)}"
    new = {None, srs_id.to_bytes(4, "big"), srs_id.to_bytes(4, "little")}
    if not new.issuperset(database.column(query)):
        raise InputError(f"{where} is a view of a table that is not a layer; save it as a layer")
