"""A GeoPackage layer's attributes on their way to another format: kept true, or named."""

import re
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from istown.errors import InputError
from istown.formats.layers.database import Database, FeatureTable, connect, quote
from istown.formats.layers.layer import Batch, Batches, Restore, unchanged
from istown.formats.report import Findings

_LEFT = {
    "gpkg_data_column_constraints": "field domains",
    "gpkgext_relations": "relations",
    "qgis_projects": "stored QGIS projects",
}
_NO_DAY = "date(substr({0}, 1, 10), '+0 days') IS NOT substr({0}, 1, 10)"
#: SQLite holds any value in any column. These find those that GDAL would turn into others.
_MISFITS = {
    "(TINY|SMALL|MEDIUM)?INT(EGER)?": "typeof({0}) != 'integer'",
    "REAL|FLOAT|DOUBLE": "typeof({0}) NOT IN ('integer', 'real')",
    "BOOLEAN": "{0} NOT IN (0, 1)",
    "DATE|DATETIME": _NO_DAY + " OR date({0}) IS NULL",
}
#: The types that GDAL reads, and the least whole number that it would wrap round in each.
_STANDARD = re.compile(r"(TEXT|BLOB)(\s*\(\d+\))?|" + "|".join(_MISFITS))
_TOO_LARGE = {"TINYINT": 2**15, "SMALLINT": 2**15, "MEDIUMINT": 2**31}
#: A key with such a name that only counts the rows says nothing.
_PLAIN_KEYS = ("fid", "ogc_fid", "objectid")


def name_what_stays(database: Database, name: str, tables: list[str], findings: Findings) -> None:
    def is_filled(table: str) -> bool:
        exists = table in database.tables()
        return exists and bool(database.column(f"SELECT 1 FROM {table} LIMIT 1"))

    query = "SELECT identifier, description FROM gpkg_contents WHERE table_name = ?"
    title, description = database.execute(query, [name]).fetchone()
    left = [f"the table {table}" for table in tables if table != name]
    left += [words for table, words in _LEFT.items() if is_filled(table)]
    if title not in (name, "", None):
        left.append("the layer's title")
    if description:
        left.append("the layer's description")
    if left:
        findings.warnings.append(f"not carried over: {', '.join(left)}")
    if is_filled("gpkg_metadata"):
        findings.notes.append("not carried over: the metadata")


def field_names(database: Database, table: FeatureTable) -> list[str]:
    """Return the names of a layer's fields, without the geometry and the key."""
    query = "SELECT name FROM pragma_table_xinfo(?) WHERE NOT (pk AND upper(type) = 'INTEGER')"
    names = database.column(query, table.name)
    return [name for name in names if name.lower() not in (table.column.lower(), *_PLAIN_KEYS)]


def restorer(database: Database, path: Path, table: FeatureTable, findings: Findings) -> Restore:
    """Return what adds the key to GDAL's columns, and the values that it would skip or change."""
    if "gpkg_data_columns" in database.tables():  # or GDAL gives labels in place of codes
        database.execute("UPDATE gpkg_data_columns SET constraint_name = NULL")
    name, keys, expressions = table.name, [], {}
    fields = database.execute("SELECT name, type, pk FROM pragma_table_info(?)", [name]).fetchall()
    for field, kind, is_key in fields:
        if field.lower() == table.column.lower():
            continue
        if is_key and kind.upper() == "INTEGER":
            if field.lower() not in _PLAIN_KEYS or not _only_counts(database, name, field):
                keys.append(field)
                expressions[field] = quote(field)
        elif _has_misfits(database, name, field, kind):
            expressions[field] = f"CAST({quote(field)} AS TEXT)"
            findings.warnings.append(
                f"field {field} has values that are not {kind}, so it becomes text"
            )
        elif _is_beyond_gdal(database, name, field, kind.upper()):
            expressions[field] = quote(field)
    if not expressions:
        return unchanged
    order = keys + [field for field, _, _ in fields if field not in keys]
    return _TrueValues(path, name, expressions, order).restore


@dataclass
class _TrueValues:
    """The fields that are read with SQL, beside GDAL's batches."""

    path: Path
    table: str
    #: The SQL for each such field.
    expressions: dict[str, str]
    #: All fields. Any other that GDAL gives comes last.
    order: list[str]

    def restore(self, batches: Iterable[Batch]) -> Batches:
        query = (
            f"SELECT {', '.join(self.expressions.values())} FROM {quote(self.table)} NOT INDEXED"
        )
        out_of_step = InputError(f"cannot read the layer {self.table}: GDAL finds other features")
        with (
            closing(connect(self.path, read_only=True)) as database,
            closing(database.execute(query)) as cursor,
        ):
            for columns, shapes in batches:
                rows = list(islice(cursor, len(shapes)))
                if len(rows) < len(shapes):
                    raise out_of_step
                every = dict(columns)
                for position, field in enumerate(self.expressions):
                    every[field] = [row[position] for row in rows]
                known = [(field, every.pop(field)) for field in self.order if field in every]
                yield Batch([*known, *every.items()], shapes)
            if cursor.fetchone():
                raise out_of_step


def _only_counts(database: Database, name: str, key: str) -> bool:
    """Return whether a key's values are 1, 2, 3 and so on."""
    query = f"SELECT count(*), min({quote(key)}), max({quote(key)}) FROM {quote(name)}"
    rows, least, greatest = database.execute(query).fetchone()
    return rows == 0 or (least, greatest) == (1, rows)


def _is_beyond_gdal(database: Database, name: str, field: str, kind: str) -> bool:
    """Return whether GDAL would skip a field or change its values, so that SQL must read it.

    A view's column without a type is left to GDAL. It may be computed by a function that only GDAL
    has.
    """
    if not _STANDARD.fullmatch(kind):
        return bool(kind) or not database.view(name)
    if kind not in _TOO_LARGE:
        return False
    query = f"SELECT 1 FROM {quote(name)} WHERE abs({quote(field)}) >= ? LIMIT 1"
    return bool(database.column(query, _TOO_LARGE[kind]))


def _has_misfits(database: Database, name: str, field: str, kind: str) -> bool:
    for kinds, test in _MISFITS.items():
        if re.fullmatch(kinds, kind.upper()):
            where = f"{quote(field)} NOTNULL AND ({test.format(quote(field))})"
            return bool(database.column(f"SELECT 1 FROM {quote(name)} WHERE {where} LIMIT 1"))
    return False
