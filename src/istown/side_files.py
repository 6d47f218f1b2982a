"""Which files belong to which data set. Inputs, outputs and folders all go by this."""

import glob
import re
from pathlib import Path

#: Grids of raw numbers, which istown does not read, and the side file that describes each.
GRID_HEADERS = {
    **dict.fromkeys((".flt", ".bil", ".bip", ".bsq"), ".hdr"),
    ".rst": ".rdc",
    ".sdat": ".sgrd",
}
#: An ending with a * follows the whole name, as in hus.shp.xml. Others replace the suffix.
_INDEXES = ".qix .sbn .sbx .fbn .fbx .ain .aih .idm .ind"
#: An x at the end marks ArcGIS's later adjustment.
_OF_TIFF = ".tfw .tifw .tiffw .tfwx .tifwx .wld"
_OF_PNG = ".pgw .pngw .pgwx .pngwx .wld"
_OF_JPEG = ".jgw .jpgw .jpegw .jgwx .jpgwx .wld"
_OF_RASTER = ".prj *.aux.xml *.ovr *.msk .aux *.aux .rrd"
#: Of the pictures that istown does not read.
_WORLD_FILES = {".bmp": ".bpw", ".gif": ".gfw", ".jp2": ".j2w", ".sid": ".sdw", ".ecw": ".eww"}
_OF_MAPINFO_TABLE = ".dat .id .map .ind"
#: By the suffix of the main file: what holds its data, its CRS or its index.
_PARTS = {
    ".shp": f".shx .dbf .prj .cpg .qpj {_INDEXES}",
    ".gpkg": "*-wal *-shm *-journal *.aux.xml",
    **dict.fromkeys((".tif", ".tiff"), f"{_OF_TIFF} {_OF_RASTER}"),
    ".png": f"{_OF_PNG} {_OF_RASTER}",
    **dict.fromkeys((".jpg", ".jpeg"), f"{_OF_JPEG} {_OF_RASTER}"),
    **dict.fromkeys((".asc", ".grd"), _OF_RASTER),
    **{suffix: f"{world} .wld {_OF_RASTER}" for suffix, world in _WORLD_FILES.items()},
    ".mif": ".mid",
    **{suffix: f"{header} {_OF_RASTER}" for suffix, header in GRID_HEADERS.items()},
}
_STYLES = ".qml .sld .clr"
#: ArcGIS's layer files name their data, so a copy would lead to the unconverted file.
_LAYER_FILES = ".lyr .lyrx"
_METADATA = ".qmd *.xml *.vat.dbf *.vat.cpg"
#: What describes the columns, the CRS or the control points of a file that has no parts.
_DESCRIPTIONS = ".csvt .prj *.points"
#: They hold no points, but they name data sets and the CRS of each.
PROJECTS = (".qgs", ".qgz", ".qlr", ".qgs~", ".qgz~", ".mxd", ".aprx", ".apr", ".wor")
#: Files that hold no points of their own, whether or not what they belong to is there.
NEVER_INPUTS = (
    *f"{_OF_TIFF} {_OF_PNG} {_OF_JPEG} .aux .rrd .ovr .msk".split(),
    *_WORLD_FILES.values(),
    *GRID_HEADERS.values(),
    *f"{_INDEXES} {_STYLES} {_LAYER_FILES} .qmd .xml .csvt .points .qpj .atx".split(),
    *PROJECTS,
    *".qgd .lock .dwl .dwl2 .gpkg-wal .gpkg-shm".split(),  # noqa: SIM905
    *".shx .dbf .prj .cpg".split(),  # noqa: SIM905
)
#: How MapInfo's .tab begins where it only places a picture.
MAPINFO_PLACE = rb'(?is)\s*!table\s.*?type\s+"raster"'


def _beside(path: Path, endings: str) -> list[Path]:
    """With each ending in lower and in upper case."""
    spellings = [spelling for end in endings.split() for spelling in (end, end.upper())]
    return [
        path.with_name(path.name + end[1:] if end.startswith("*") else path.stem + end)
        for end in spellings
    ]


def _existing(paths: list[Path]) -> list[Path]:
    """Each once, also where the file system ignores case."""
    return list({path.name.lower(): path for path in reversed(paths) if path.is_file()}.values())


def parts(path: Path) -> list[Path]:
    """The files that a data set may consist of, with the main one first."""
    return [path, *_beside(path, _PARTS.get(path.suffix.lower(), ""))]


def _mapinfo_place(path: Path) -> list[Path]:
    """Return the .tab that places a picture. Any other .tab is a data set of its own."""
    if "*.ovr" not in _PARTS.get(path.suffix.lower(), ""):
        return []
    for table in _existing(_beside(path, ".tab")):
        with table.open("rb") as file:
            if re.match(MAPINFO_PLACE, file.read(1024)):
                return [table]
    return []


def _mapinfo_parts(path: Path) -> list[Path]:
    """Return the other files of a MapInfo table. A list of points may be called .tab too."""
    if path.suffix.lower() != ".tab" or not path.is_file():
        return []
    with path.open("rb") as file:
        start = file.read(1024)
    is_table = re.match(rb"(?i)\s*!table\s", start) and not re.match(MAPINFO_PLACE, start)
    return _existing(_beside(path, _OF_MAPINFO_TABLE)) if is_table else []


def mapinfo_owner(path: Path) -> Path | None:
    """Return the .mif or .tab that a file is a part of, if it is a part of one."""
    if path.suffix.lower() == ".mid":
        return next(iter(_existing(_beside(path, ".mif"))), None)
    if path.suffix.lower() not in _OF_MAPINFO_TABLE.split():
        return None
    return next(filter(_mapinfo_parts, _existing(_beside(path, ".tab"))), None)


def grid_header(path: Path) -> Path | None:
    return next(iter(_existing(_beside(path, GRID_HEADERS.get(path.suffix.lower(), "")))), None)


def auxiliary_file(path: Path) -> Path | None:
    return next(iter(_existing(_beside(path, "*.aux.xml"))), None)


def projection_file(path: Path) -> Path | None:
    return next(iter(_existing(_beside(path, ".prj"))), None)


def styles(path: Path) -> list[Path]:
    return _existing(_beside(path, _STYLES))


def metadata(path: Path) -> list[Path]:
    """And whatever else describes a data set as it is now, so that it would not hold for a copy."""
    found = _beside(path, f"{_METADATA} {_DESCRIPTIONS} {_LAYER_FILES}")
    return _existing([file for file in found if file not in parts(path)])


def belonging_to(path: Path) -> list[Path]:
    """All that is there, but for the main file."""
    mapinfo = [*_mapinfo_place(path), *_mapinfo_parts(path)]
    return [*_existing(parts(path)[1:]), *mapinfo, *styles(path), *metadata(path)]


def other_owner(side: Path, output: Path) -> Path | None:
    """The data set beside an output that has a better claim to a side file than it has.

    A Shapefile's parts are its own. Anything else belongs to every data set of that name.
    """
    if output.suffix.lower() == ".shp" and output.is_file() and side in parts(output):
        return None
    for other in sorted(output.parent.glob(f"{glob.escape(output.stem)}.*")):
        is_data_set = other.is_file() and other.suffix.lower() not in NEVER_INPUTS
        if is_data_set and other != output and any(map(side.samefile, belonging_to(other))):
            return other
    return None


def replaced_with(output: Path) -> list[Path]:
    """The files that go when a data set is written anew, since they would no longer be true."""
    stale = _existing(parts(output)[1:])
    if output.suffix.lower() in _PARTS and output.is_file():
        stale += _existing([file for file in _beside(output, _METADATA) if file not in stale])
    return [side for side in stale if other_owner(side, output) is None]
