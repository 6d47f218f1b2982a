"""Scans and elevation grids. rasterio reads, resamples and writes; istown gives it the affine."""

from istown.formats.format import Code, Format

_READ = Code("rasters.raster.Raster", "raster")
_SCAN = Code("rasters.writing.scan")
_OPTIONS = ("override_crs", "max_error", "resample")
#: A byte order mark of UTF-8 or UTF-16, whose zero bytes are taken out before matching.
_MARK = rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?"
_ESRI_LINE = rb"\s*(?:ncols|nrows|[xy]llc(?:orner|enter)|cellsize)[ \t;,]+[-+\d][^\r\n]*[\r\n]"

GEOTIFF = Format(
    name="a GeoTIFF (.tif)",
    suffixes=(".tif", ".tiff"),
    start=rb"II[*+]\0|MM\0[*+]",
    holds="raster",
    read=_READ,
    scan=_SCAN,
    write={"raster": Code("rasters.writing.write_geotiff", "raster")},
    options=_OPTIONS,
)
ESRI_GRID = Format(
    name="an ASCII grid (.asc)",
    suffixes=(".asc",),
    start=rb"(?i)%s(?:%s){2}" % (_MARK, _ESRI_LINE),
    may_be_table=True,
    holds="raster",
    read=_READ,
    scan=_SCAN,
    write={"raster": Code("rasters.writing.write_ascii_grid", "raster")},
    options=_OPTIONS,
)
SURFER_GRID = Format(
    name="a Surfer grid (.grd)",
    suffixes=(".grd",),
    start=_MARK + rb"\s*DSAA[ \t;,]*[\r\n]|DS[BR]B(?s:.{0,40})[\x01-\x08@]",
    may_be_table=True,
    holds="raster",
    read=_READ,
    scan=_SCAN,
    options=_OPTIONS,
)
PICTURE = Format(
    name="a picture (.png, .jpg)",
    suffixes=(".png", ".jpg", ".jpeg"),
    start=rb"\x89PNG|\xff\xd8\xff",
    holds="raster",
    read=_READ,
    scan=_SCAN,
    options=_OPTIONS,
)
