"""Where a raster says that it lies: its affine and its CRS, its own or from its side files."""

from pathlib import Path

import numpy as np
from rasterio import Affine
from rasterio.io import DatasetReader

from istown import side_files
from istown.errors import InputError
from istown.text import decode_file

_MANUAL = 'See "A scan without coordinates" in docs/maps.md'


def affine_of(dataset: DatasetReader, path: Path, name: str) -> Affine:
    """From a cell's column and row to the first and second coordinate."""
    affine = dataset.transform
    has_its_own = dataset.driver not in ("PNG", "JPEG") and not affine.is_identity
    if not has_its_own and (world_file := side_files.world_file(path)):
        affine = _read_world_file(world_file)
    if affine.is_identity:
        control_points, _ = dataset.gcps
        what = "control points, but is not warped to them" if control_points else "no coordinates"
        raise InputError(f"{name} has {what}, and no world file. {_MANUAL}")
    if affine.is_degenerate or not np.isfinite(affine[:6]).all():
        raise InputError(f"{name}: its georeferencing gives its cells no size. {_MANUAL}")
    return affine


def _read_world_file(path: Path) -> Affine:
    """GDAL takes a line that it cannot read, as after a byte order mark, for 0."""
    words = decode_file(path.read_bytes()).replace(",", ".").replace("−", "-").split()
    try:
        a, d, b, e, x, y = map(float, words)
    except ValueError:
        raise InputError(f"{path} is not a world file: it must have six numbers") from None
    return Affine(a, b, x, d, e, y) * Affine.translation(-0.5, -0.5)  # x, y is a cell's centre


def crs_of(dataset: DatasetReader, path: Path) -> str:
    """A .prj counts unless it may be another data set's."""
    text: str = dataset.crs.to_wkt() if dataset.crs else ""
    prj = side_files.projection_file(path)
    if not text and prj and not side_files.other_owner(prj, path):
        text = decode_file(prj.read_bytes()).strip()
    return text
