"""The formats that istown reads, those that it only names, and which of them a file is."""

import re
from pathlib import Path
from typing import NamedTuple

from istown.errors import InputError, IstownError
from istown.formats.drawings import DXF
from istown.formats.format import Format
from istown.formats.layers import GEOJSON, GEOPACKAGE, SHAPEFILE
from istown.formats.rasters import ESRI_GRID, GEOTIFF, PICTURE, SURFER_GRID
from istown.formats.text import TEXT
from istown.formats.workbooks import OLD_WORKBOOK, WORKBOOK
from istown.side_files import NEVER_INPUTS

_RASTERS = GEOTIFF, ESRI_GRID, SURFER_GRID, PICTURE
FORMATS = (TEXT, OLD_WORKBOOK, WORKBOOK, DXF, GEOPACKAGE, SHAPEFILE, GEOJSON, *_RASTERS)

_BY_GDAL = (
    "istown does not work with %s. Make it a GeoPackage first, in QGIS or with: "
    'ogr2ogr -f GPKG "{stem}.gpkg" "{name}"'
)


class _Unread(NamedTuple):
    suffixes: str
    #: A pattern of the first bytes.
    start: bytes | None
    advice: str


_UNREAD = (
    _Unread(
        ".dwg",
        rb"AC10\d\d.{0,9}\0",
        "istown works with DXF, not DWG. In your CAD program, choose Save As and the type DXF (in "
        "AutoCAD, the command DXFOUT), or use the free ODA File Converter",
    ),
    _Unread(
        "",
        rb"\*?(?:11|41)[\d.]{4}[+-]\S{8}(?:\S{8})?\s+\*?\d\d[\d.]{4}[+-]",
        "istown does not read Leica GSI. Export the points as a list of name and coordinates",
    ),
    _Unread(".mif", rb'(?i)\s*!table\s|\s*version \d+\s+charset "', _BY_GDAL % "MapInfo files"),
    _Unread(".dgn", None, _BY_GDAL % "MicroStation's DGN"),
    _Unread(".kml .kmz .gpx .gml .fgb .parquet .sqlite", None, _BY_GDAL % "this GIS format"),
    _Unread(
        ".vrt .ecw .jp2 .sid .img .bmp .gif",
        rb"(?:(?:north|south|east|west|rows|cols): *\S+\s+){6}",  # a text grid of GRASS
        "istown does not work with this kind of raster. Make it a GeoTIFF first, in QGIS or with: "
        'gdal_translate "{name}" "{stem}.tif"',
    ),
    _Unread(".dbf .shx .prj .cpg", None, "name the Shapefile's .shp file"),
    _Unread(" ".join(NEVER_INPUTS), None, "this is a side file or a project; name the data itself"),
    _Unread(
        ".zip .gz .pdf",
        None,
        "istown works with text tables, workbooks, .dxf, .gpkg, .shp, .geojson and rasters",
    ),
)


def _advice(path: Path, start: bytes = b"") -> str | None:
    for suffixes, pattern, advice in _UNREAD:
        if path.suffix.lower() in suffixes.split() or (pattern and re.match(pattern, start)):
            return advice.format(stem=path.with_name(path.stem), name=path)
    return None


def by_suffix(path: Path) -> Format | None:
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)


def of_input(name: str, start: bytes) -> Format:
    """Text, unless the name or the first bytes say otherwise."""
    for grid in ESRI_GRID, SURFER_GRID:
        if grid.start and re.match(grid.start, start.replace(b"\0", b"")):
            return grid
    if advice := _advice(Path(name), start):
        raise InputError(f"{name}: {advice}")
    named = by_suffix(Path(name))
    if named and named.may_be_table:
        named = TEXT
    matching = [each for each in FORMATS if each.start and re.match(each.start, start)]
    # A text's suffix proves little, and an .xlsx with a password is of the old kind.
    if named and not (matching and named in (TEXT, WORKBOOK)):
        return named
    return matching[0] if matching else TEXT


def of_output(path: Path | None, reader: Format, name: str) -> Format:
    """The format that a name asks for. It must be able to hold what `reader` gives."""
    if path and (advice := _advice(path)):
        raise IstownError(f"cannot write {path}: {advice.partition('. Make it')[0]}")
    writer = (by_suffix(path) if path else None) or TEXT
    if writer.may_be_table and reader.holds != "raster":
        writer = TEXT
    if reader.holds not in writer.write:
        able = " or ".join(each.name for each in FORMATS if reader.holds in each.write)
        raise IstownError(f"{name} is {reader.name}; give -o a name for {able}")
    return writer
