"""Scans and elevation grids. rasterio reads, resamples and writes; istown gives it the affine."""

from pathlib import Path
from typing import TYPE_CHECKING

from istown.formats.format import Foreseer, Format, Holds, Lazy, Reader, Scanner, Writer, Writers

if TYPE_CHECKING:
    from istown.formats.rasters.raster import Raster


def _reader() -> Reader["Raster"]:
    from istown.formats.rasters.raster import Raster

    return Raster


def _scanner() -> Scanner["Raster"]:
    from istown.formats.rasters.writing import scan

    return scan


def _foreseer() -> Foreseer["Raster"]:
    from istown.formats.rasters.writing import foresee

    return foresee


def _geotiff_writer() -> Writer["Raster", Path]:
    from istown.formats.rasters.writing import write_geotiff

    return write_geotiff


def _ascii_grid_writer() -> Writer["Raster", Path]:
    from istown.formats.rasters.writing import write_ascii_grid

    return write_ascii_grid


_READER = Lazy(_reader, "raster")
_SCANNER = Lazy(_scanner)
_OPTIONS = ("override_crs", "max_error", "resample", "fill")
#: A byte order mark of UTF-8 or UTF-16, whose zero bytes are taken out before matching.
_MARK = rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?"
_ESRI_LINE = rb"\s*(?:ncols|nrows|[xy]llc(?:orner|enter)|cellsize)[ \t;,]+[-+\d][^\r\n]*[\r\n]"

GEOTIFF = Format(
    name="a GeoTIFF (.tif)",
    suffixes=(".tif", ".tiff"),
    start=rb"II[*+]\0|MM\0[*+]",
    holds=Holds.RASTER,
    reader=_READER,
    scanner=_SCANNER,
    writers=Writers(raster=Lazy(_geotiff_writer, "raster")),
    foreseer=Lazy(_foreseer),
    options=_OPTIONS,
)
ESRI_GRID = Format(
    name="an ASCII grid (.asc)",
    suffixes=(".asc",),
    start=rb"(?i)%s(?:%s){2}" % (_MARK, _ESRI_LINE),
    may_be_table=True,
    holds=Holds.RASTER,
    reader=_READER,
    scanner=_SCANNER,
    writers=Writers(raster=Lazy(_ascii_grid_writer, "raster")),
    options=_OPTIONS,
)
SURFER_GRID = Format(
    name="a Surfer grid (.grd)",
    suffixes=(".grd",),
    start=_MARK + rb"\s*DSAA[ \t;,]*[\r\n]|DS[BR]B(?s:.{0,40})[\x01-\x08@]",
    may_be_table=True,
    holds=Holds.RASTER,
    reader=_READER,
    scanner=_SCANNER,
    options=_OPTIONS,
)
PICTURE = Format(
    name="a picture (.png, .jpg)",
    suffixes=(".png", ".jpg", ".jpeg"),
    start=rb"\x89PNG|\xff\xd8\xff",
    holds=Holds.RASTER,
    reader=_READER,
    scanner=_SCANNER,
    foreseer=Lazy(_foreseer),
    options=_OPTIONS,
)
