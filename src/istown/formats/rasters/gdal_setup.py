"""rasterio with the settings that istown needs, whatever the environment says."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rasterio
import rasterio._base
from rasterio._err import CPLE_BaseError
from rasterio.env import PROJDataFinder, set_proj_data_search_path
from rasterio.errors import RasterioError

from istown.caught_warnings import caught_warnings

GDAL_ERRORS = RasterioError, CPLE_BaseError
_SETTINGS = {
    "GDAL_CACHEMAX": 160_000_000,
    "GDAL_TIFF_INTERNAL_MASK": True,
    "GDAL_ERROR_ON_LIBJPEG_WARNING": True,  # or a JPEG that is cut off turns grey
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": False,
}


@contextmanager
def environment(**settings: Any) -> Iterator[None]:
    try:
        with rasterio.Env(**_SETTINGS, **settings):
            _use_own_proj_data()
            yield
    finally:
        _use_own_proj_data()


def open_dataset(path: Path, mode: str = "r", **options: Any) -> Any:
    with caught_warnings(rasterio._base):  # that it has no place, which istown judges itself
        dataset = rasterio.open(path.absolute(), mode, **options)
    _use_own_proj_data()
    return dataset


def _use_own_proj_data() -> None:
    """Point the PROJ in rasterio's wheel at its own database.

    rasterio points it at PROJ_DATA or PROJ_LIB whenever it enters or leaves an environment, as it
    does to open a file. Those often name another PROJ's database, or a list of folders.
    """
    if {"PROJ_DATA", "PROJ_LIB"} & os.environ.keys():
        if own := PROJDataFinder().search_wheel():
            set_proj_data_search_path(own)
