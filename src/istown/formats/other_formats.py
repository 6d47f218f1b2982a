"""The formats that istown only names, and the way from or to each of them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from istown.formats.format import Holds
from istown.portable.advice import command, unused_name
from istown.side_files import MAPINFO_PLACE, NEVER_INPUTS, grid_header, mapinfo_owner

#: How Microsoft's container begins, which MicroStation V8 uses.
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
#: A DXF of AutoCAD 2007 or later is in UTF-8, whatever code page it names.
_DXF_IN_UTF8 = rb"\$ACADVER\s+1\s+AC10[2-9]\d"
#: What ogr2ogr needs to write each format with its attributes and its Icelandic letters.
OGR2OGR_OPTIONS = {
    ".csv": "-lco GEOMETRY=AS_XYZ -lco WRITE_BOM=YES",
    ".kml": "",
    ".kmz": "-nln layer",  # GDAL cannot read its own file if this name is not ASCII
    ".gpx": "-t_srs EPSG:4326 -dsco GPX_USE_EXTENSIONS=YES",
    ".gml": "",
    ".fgb": "",
    ".sqlite": "",
    ".mif": "-lco ENCODING=CP1252",
}


def _as_geopackage(path: Path, start: bytes) -> str:
    if path.parent.suffix.lower() == ".gdb":
        path = path.parent
    settings = ""
    if path.suffix.lower() == ".dxf":  # GDAL makes an arc of chords, by default of 4° each
        settings += " --config OGR_ARC_STEPSIZE 1"
    if re.search(_DXF_IN_UTF8, start):
        settings += " --config DXF_ENCODING UTF-8"
    copy = unused_name(path.with_suffix(".gpkg"))
    how = command(f"ogr2ogr -f GPKG{settings}", copy, path)
    return f"Make it a GeoPackage first, in QGIS or with: {how}"


def _of_owner(path: Path, start: bytes) -> str:
    return _as_geopackage(mapinfo_owner(path) or path, b"")


def _as_geotiff(path: Path, start: bytes) -> str:
    how = command("gdal_translate", path, unused_name(path.with_suffix(".tif")))
    return f"Make it a GeoTIFF first, in QGIS or with: {how}"


def _dgn_as_dxf(path: Path, start: bytes) -> str:
    """A GeoPackage would lose the size and the angle of each text."""
    in_microstation = "In MicroStation, choose Save As and the type DXF"
    if start.startswith(_COMPOUND_FILE):
        return f"This is a V8 file, which GDAL does not read either. {in_microstation}"
    levels = "select cast(Level as character) as Layer, Text from elements"
    copy = unused_name(path.with_suffix(".dxf"))
    how = command("ogr2ogr -f DXF --config DXF_WRITE_HATCH NO -sql", levels, copy, path)
    return f"{in_microstation}. Or make the DXF with: {how}"


class Unread(NamedTuple):
    suffixes: str
    #: A pattern of the first bytes.
    start: bytes | None
    problem: str
    #: What to do with such an input, given its path and its first bytes.
    way_in: Callable[[Path, bytes], str] | None = None


_OTHER_RASTER = Unread(
    ".vrt .ecw .jp2 .sid .img .bmp .gif .adf",
    # A text grid of GRASS, and NetCDF in its two forms.
    rb"(?:(?:north|south|east|west|rows|cols): *\S+\s+){6}|CDF[\x01\x02\x05]|\x89HDF",
    "istown does not work with this kind of raster",
    _as_geotiff,
)
_PART_OF_MAPINFO = Unread(
    "", None, "this is a part of a MapInfo table, and istown does not work with those", _of_owner
)
_LONE_DBASE = Unread(
    "",
    None,
    "istown does not read a dBASE table that has no .shp file. Open it in Excel or LibreOffice, "
    "and save it as .xlsx",
)
_SIDE_FILE = Unread(
    " ".join(NEVER_INPUTS), None, "this is a side file or a project; name the data itself"
)
_PART_OF_SHAPEFILE = Unread(".dbf .shx .prj .cpg", None, "name the Shapefile's .shp file")
#: These hold no points of their own.
NO_DATA = _SIDE_FILE, _PART_OF_SHAPEFILE
UNREAD = (
    Unread(
        ".dwg",
        rb"AC10\d\d.{0,9}\0",
        "istown works with DXF, not DWG. In your CAD program, choose Save As and the type DXF (in "
        "AutoCAD, the command DXFOUT), or use the free ODA File Converter",
    ),
    Unread(
        "",
        rb"\*?(?:11|41)[\d.]{4}[+-]\S{8}(?:\S{8})?\s+\*?\d\d[\d.]{4}[+-]",
        "istown does not read Leica GSI. Export the points as a list of name and coordinates",
    ),
    Unread(
        ".landxml",
        rb"(?s)\W{0,9}<.*<LandXML\b|\W{0,9}<LandXML\b",
        "istown does not work with LandXML. In the program that made it, export the points as a "
        "text list, and the lines and surfaces as DXF",
    ),
    Unread("", MAPINFO_PLACE, "this file only places a picture; name the picture itself"),
    Unread(
        ".mif",
        rb'(?i)\s*!table\s|\s*version \d+\s+charset "',
        "istown does not work with MapInfo files",
        _as_geopackage,
    ),
    Unread(".dgn", None, "istown does not work with MicroStation's DGN", _dgn_as_dxf),
    Unread(".gdb .gdbtable", None, "istown does not work with Esri's geodatabases", _as_geopackage),
    Unread(
        ".kml .kmz .gpx .gml .fgb .parquet .sqlite",
        None,
        "istown does not work with this GIS format",
        _as_geopackage,
    ),
    _OTHER_RASTER,
    _PART_OF_SHAPEFILE,
    _SIDE_FILE,
    Unread(
        ".zip .gz .pdf",
        None,
        "istown works with text tables, workbooks, .dxf, .gpkg, .shp, .geojson and rasters",
    ),
)


def unread_format(path: Path, start: bytes = b"") -> Unread | None:
    """Return the format of a file, if it is one that istown only names."""
    is_envi = b"\0" in start and path.suffix == ".dat" and path.with_suffix(".hdr").is_file()
    if is_envi or grid_header(path):
        return _OTHER_RASTER
    if start and mapinfo_owner(path):
        return _PART_OF_MAPINFO
    if start and _is_lone_dbase(path):
        return _LONE_DBASE
    for each in UNREAD:
        has_its_start = each.start and re.match(each.start, start)
        if path.suffix.lower() in each.suffixes.split() or has_its_start:
            return each
    return None


def _is_lone_dbase(path: Path) -> bool:
    if path.suffix.lower() != ".dbf" or path.stem.lower().endswith(".vat"):
        return False
    return not any(path.with_suffix(suffix).is_file() for suffix in (".shp", ".SHP"))


def way_out(given: Path, start: bytes, holds: Holds, output: Path) -> str | None:
    """Return how to get an output that istown cannot write from this input, if GDAL can."""
    suffix = output.suffix.lower()
    if holds is Holds.DRAWING and suffix in (".gpkg", ".shp", ".geojson", ".json"):
        return f"To get a layer, do not convert the drawing itself. {_as_geopackage(given, start)}"
    if holds in (Holds.LAYERS, Holds.TABLE) and suffix in OGR2OGR_OPTIONS:
        return _by_way_of_geopackage(given, output)
    return None


def _by_way_of_geopackage(given: Path, output: Path) -> str:
    suffix, between = output.suffix.lower(), unused_name(output.with_suffix(".gpkg"))
    ogr2ogr = f"ogr2ogr {OGR2OGR_OPTIONS[suffix]}".strip()
    what = "one layer at a time (see --layer)" if given.suffix.lower() == ".gpkg" else "it"
    first = f"To get {output.name}, convert {what} with {command('-o', between)}"
    how = command(ogr2ogr, output, between)
    if suffix == ".csv":
        as_text = command(ogr2ogr.replace("AS_XYZ", "AS_WKT"), output, between)
        return (
            f"{first}. Then, for points, run:\n    {how}\nFor lines or areas, run:\n    {as_text}"
        )
    if suffix == ".gpx":
        return f"GPX holds points and lines, but no areas. {first}, and then run: {how}"
    return f"{first}, and then run: {how}"
