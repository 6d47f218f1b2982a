"""Where a raster says that it lies: its place and its CRS, its own or from its side files."""

from pathlib import Path

from rasterio.io import DatasetReader

from istown import side_files
from istown.errors import InputError
from istown.formats.rasters.gdal_setup import open_dataset
from istown.formats.refusals import HasNoPlaceError
from istown.portable.frame import Geotransform
from istown.portable.raster_place import Place, find_place
from istown.text import decode_file


def place_of(dataset: DatasetReader, path: Path, name: str) -> Place:
    place = find_place(path, (dataset.width, dataset.height), _tags(dataset), _cells(dataset))
    if place is None:
        control_points, _ = dataset.gcps
        what = "control points, but is not warped to them" if control_points else "no coordinates"
        raise (InputError if control_points else HasNoPlaceError)(
            f'{name} has {what}, and no world file. See "A scan without coordinates" in '
            "docs/rasters.md"
        )
    return place


def _cells(dataset: DatasetReader) -> Geotransform | None:
    return None if dataset.transform.is_identity else Geotransform(*dataset.transform.to_gdal())


def _tags(dataset: DatasetReader) -> Geotransform | None:
    """Return what the file itself says, without its side files."""
    if dataset.driver == "GTiff":
        with open_dataset(Path(dataset.name), driver="GTiff", GEOREF_SOURCES="INTERNAL") as bare:
            return _cells(bare)
    return None if dataset.driver in ("PNG", "JPEG") else _cells(dataset)


def crs_of(dataset: DatasetReader, path: Path) -> str:
    """Return the raster's CRS as text, or "" if it has none.

    If GDAL finds none, a .prj file counts, unless it may belong to another data set.
    """
    text: str = dataset.crs.to_wkt() if dataset.crs else ""
    prj = side_files.projection_file(path)
    if not text and prj and not side_files.other_owner(prj, path):
        text = decode_file(prj.read_bytes()).strip()
    return text
