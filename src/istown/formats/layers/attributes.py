"""A GeoPackage layer's attributes on their way to another format: kept true, or named."""

import re
from collections.abc import Callable

from istown.formats.layers.database import Database, quote
from istown.formats.layers.layer import Columns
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


def restorer(database: Database, name: str, findings: Findings) -> Callable[[Columns], Columns]:
    """What adds the key to GDAL's columns, and the values that are not of their column's type."""
    if "gpkg_data_columns" in database.tables():  # or GDAL gives labels in place of codes
        database.execute("UPDATE gpkg_data_columns SET constraint_name = NULL")
    keys, as_text = [], {}
    query = "SELECT name, type, pk FROM pragma_table_info(?)"
    for field, kind, is_key in database.execute(query, [name]).fetchall():
        if is_key and kind.upper() == "INTEGER":
            values = database.column(f"SELECT {quote(field)} FROM {quote(name)} ORDER BY 1")
            if values != list(range(1, len(values) + 1)):
                keys.append((field, values))
        elif _has_misfits(database, name, field, kind):
            query = f"SELECT CAST({quote(field)} AS TEXT) FROM {quote(name)} NOT INDEXED"
            as_text[field] = database.column(query)
            findings.warnings.append(
                f"field {field} has values that are not {kind}, so it becomes text"
            )

    def restore(columns: Columns) -> Columns:
        return [*keys, *((field, as_text.get(field, values)) for field, values in columns)]

    return restore


def _has_misfits(database: Database, name: str, field: str, kind: str) -> bool:
    for kinds, test in _MISFITS.items():
        if re.fullmatch(kinds, kind.upper()):
            where = f"{quote(field)} NOTNULL AND ({test.format(quote(field))})"
            return bool(database.column(f"SELECT 1 FROM {quote(name)} WHERE {where} LIMIT 1"))
    return False
