"""An output file without what changes from run to run, such as dates and compression."""

import hashlib
import re
import sqlite3
import zipfile
from contextlib import closing

import rasterio

#: The bytes of a .dbf that hold the day when it was written.
DBF_DATE = slice(1, 4)
BETWEEN_TAGS = re.compile(rb">\s*<")
RASTER_FACTS = (
    *("shape", "dtypes", "crs", "nodatavals", "colorinterp", "compression"),
    *("scales", "offsets", "units", "descriptions"),
)


def stable(path):
    suffix = path.suffix.lower()
    if suffix in (".xlsx", ".xlsm"):
        return workbook(path)
    if suffix == ".gpkg":
        return geopackage(path)
    if suffix in (".tif", ".tiff"):
        return geotiff(path)
    data = bytearray(path.read_bytes())
    if suffix == ".dbf":
        del data[DBF_DATE]
    return bytes(data)


def geotiff(path):
    """Return what a reader gets from a GeoTIFF, with a line for each fact and row of cells."""
    try:
        with rasterio.open(path) as file:
            facts = {name: getattr(file, name) for name in RASTER_FACTS}
            facts["transform"] = tuple(file.transform)
            facts["tags"] = [file.tags(band) for band in (0, *file.indexes)]
            if rasterio.enums.ColorInterp.palette in file.colorinterp:
                facts["palette"] = file.colormap(1)
            facts["mask"] = hashlib.sha256(file.read_masks()).hexdigest()
            cells = file.read().reshape(-1, file.width)
    except rasterio.RasterioIOError:
        return b"not a GeoTIFF that can be read"
    lines = [f"{name}: {value}" for name, value in facts.items()]
    lines += [f"cells: {hashlib.sha256(row).hexdigest()[:16]}" for row in cells]
    return "\n".join(lines).encode()


def workbook(path):
    """Return the parts of a workbook, with a line for each tag.

    The part that holds the time of saving is left out.
    """
    lines = []
    with zipfile.ZipFile(path) as archive:
        for name in sorted(set(archive.namelist()) - {"docProps/core.xml"}):
            markup = archive.read(name).replace(b" />", b"/>")
            lines += [name.encode(), BETWEEN_TAGS.sub(b">\n<", markup)]
    return b"\n".join(lines)


def geopackage(path):
    """Return the schema and all the rows of a GeoPackage, without the time of the last change."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
        database.text_factory = bytes
        schema = database.execute("SELECT name, rootpage > 0, type, sql FROM sqlite_master")
        lines = []
        for name, is_stored, kind, sql in sorted(schema):
            lines.append(repr(sql))
            if is_stored and kind == b"table":
                lines += rows(database, name.decode())
    return "\n".join(lines).encode()


def rows(database, table):
    query = "SELECT name FROM pragma_table_info(?) WHERE name NOT IN ('last_change', 'timestamp')"
    columns = ", ".join(quoted(name.decode()) for (name,) in database.execute(query, [table]))
    return [f"{table} {row}" for row in database.execute(f"SELECT {columns} FROM {quoted(table)}")]


def quoted(name):
    return '"' + name.replace('"', '""') + '"'
