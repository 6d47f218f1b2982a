"""A GeoPackage layer's attributes on their way to another format: kept true, or named."""

import re
from typing import Any

from istown.formats.job import Job
from istown.formats.layers.database import Database, quote

_LEFT = {
    "gpkg_data_column_constraints": "field domains",
    "gpkgext_relations": "relations",
    "qgis_projects": "stored QGIS projects",
}
_NO_DAY = "date(substr({0}, 1, 10), '+0 days') IS NOT substr({0}, 1, 10)"
#: SQLite holds any value in any column. These find those that GDAL would turn into others.
_LOOSE = {
    "(TINY|SMALL|MEDIUM)?INT(EGER)?": "typeof({0}) != 'integer'",
    "REAL|FLOAT|DOUBLE": "typeof({0}) NOT IN ('integer', 'real')",
    "BOOLEAN": "{0} NOT IN (0, 1)",
    "DATE|DATETIME": _NO_DAY + " OR date({0}) IS NULL",
}


def name_what_stays(database: Database, name: str, tables: list[str], job: Job) -> None:
    def is_filled(table: str) -> bool:
        return table in database.tables() and bool(
            database.column(f"SELECT 1 FROM {table} LIMIT 1")
        )

    query = "SELECT identifier, description FROM gpkg_contents WHERE table_name = ?"
    title, description = database.execute(query, [name]).fetchone()
    left = [f"the table {table}" for table in tables if table != name]
    left += [words for table, words in _LEFT.items() if is_filled(table)]
    left += ["the layer's title"] * (title not in (name, "", None))
    left += ["the layer's description"] * bool(description)
    if left:
        job.warnings.append(f"not carried over: {', '.join(left)}")
    if is_filled("gpkg_metadata"):
        job.notes.append("not carried over: the metadata")


def mender(database: Database, name: str, job: Job) -> Any:
    """A `Layer.mend` that adds the key, and the values that are not of their column's type."""
    if "gpkg_data_columns" in database.tables():  # or GDAL gives labels in place of codes
        database.execute("UPDATE gpkg_data_columns SET constraint_name = NULL")
    table, keys, loose = quote(name), [], {}
    for _, field, kind, _, _, is_key in database.execute(f"PRAGMA table_info({table})").fetchall():
        column = quote(field)
        test = next((t for k, t in _LOOSE.items() if re.fullmatch(k, kind.upper())), "0")
        odd = f"{column} NOTNULL AND ({test.format(column)})"
        if is_key and kind.upper() == "INTEGER":
            values = database.column(f"SELECT {column} FROM {table} ORDER BY 1")
            keys += [(field, values)] * (values != list(range(1, len(values) + 1)))
        elif database.column(f"SELECT 1 FROM {table} WHERE {odd} LIMIT 1"):
            loose[field] = database.column(
                f"SELECT CAST({column} AS TEXT) FROM {table} NOT INDEXED"
            )
            job.warnings.append(f"field {field} has values that are not {kind}, so it becomes text")
    return lambda columns: [*keys, *((field, loose.get(field, old)) for field, old in columns)]
