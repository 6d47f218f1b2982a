"""Resampling a raster into a GeoTIFF, tile by tile."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, Resampling
from rasterio.io import DatasetWriter
from rasterio.vrt import WarpedVRT

from istown.formats.rasters.frame import TILE, Frame
from istown.formats.rasters.raster import Raster
from istown.systems.steps import Mask

_USUAL_NO_DATA = -9999
_RGB = ColorInterp.red, ColorInterp.green, ColorInterp.blue


class Storage(NamedTuple):
    """How the new cells are stored. Without a no-data value, an alpha band or a mask is used."""

    dtype: np.dtype[Any]
    no_data: float | None


class Warp(NamedTuple):
    frame: Frame
    crs: str
    resampling: str
    storage: Storage
    #: What to add to heights.
    lift: float


def storage_for(raster: Raster, lift: float, as_text: bool) -> Storage:
    dtype, no_data = raster.dtype, raster.dataset.nodata
    if lift and dtype.kind != "f":
        dtype = np.dtype("float32")
    if as_text and (no_data is None or not abs(no_data) < 1e7):  # models expect a plain number
        return Storage(np.promote_types(dtype, "int16"), _USUAL_NO_DATA)
    if no_data is not None:
        return Storage(dtype, dtype.type(no_data).item())
    if dtype.kind == "f":
        return Storage(dtype, math.nan)
    if raster.is_grid and dtype.itemsize > 1:  # terrain tools heed no mask
        limits = np.iinfo(dtype)
        return Storage(dtype, limits.min if dtype.kind == "i" else limits.max)
    return Storage(dtype, None)


def warp_to_geotiff(raster: Raster, warp: Warp, path: Path, done: Callable[[float], None]) -> None:
    """`done` is told the share that is written."""
    bands, no_data = raster.dataset.count, warp.storage.no_data
    tiles = warp.frame.tiles()
    with _resampled(raster, warp) as view, _create(raster, warp, path) as output:
        _copy_descriptions(raster, output)
        for number, tile in enumerate(tiles, 1):
            read = view.read(window=tile)
            values = read[:bands].astype(warp.storage.dtype, copy=False)
            is_empty = _is_empty(read, view)
            if warp.lift:
                values += warp.lift / raster.dataset.scales[0]
            if no_data is not None:
                _mark_empty(values, is_empty, no_data)
            elif not raster.has_alpha:
                _mask_empty(raster, values, is_empty)
                output.write_mask(~is_empty[0], window=tile)
            output.write(values, window=tile)
            done(number / len(tiles))


def _resampled(raster: Raster, warp: Warp) -> WarpedVRT:
    """With one CRS at both ends, GDAL has only the two affines to go by."""
    no_data = raster.dataset.nodata
    if no_data is None and raster.dtype.kind == "f":
        no_data = math.nan
    return WarpedVRT(
        raster.dataset,
        src_crs=warp.crs,
        src_transform=warp.frame.source_affine,
        src_nodata=no_data,
        crs=warp.crs,
        transform=warp.frame.affine,
        width=warp.frame.width,
        height=warp.frame.height,
        nodata=no_data,
        add_alpha=no_data is None and not raster.has_alpha,
        dtype=warp.storage.dtype.name if warp.lift else None,
        resampling=Resampling[warp.resampling],
        # GDAL would take a turned raster for a shrunken one, and blur it.
        XSCALE=1,
        YSCALE=1,
    )


def _is_empty(read: NDArray[Any], view: WarpedVRT) -> Mask:
    """For each band or, by the alpha band, for all."""
    if view.nodata is None:
        return np.asarray(read[-1:] == 0)
    return np.asarray((read == read.dtype.type(view.nodata)) | np.isnan(read))


def _mark_empty(values: NDArray[Any], is_empty: Mask, no_data: float) -> None:
    if values.dtype.kind == "u" and no_data:  # the white of a 16-bit scan is not empty
        np.copyto(values, values - 1, where=values == no_data)
    np.copyto(values, values.dtype.type(no_data), where=is_empty)


def _mask_empty(raster: Raster, values: NDArray[Any], is_empty: Mask) -> None:
    """CAD programs ignore the mask, so what lies under it is as white as can be."""
    if not is_empty.any():
        return
    if raster.has_palette:
        palette = raster.dataset.colormap(1)
        white = max(palette, key=lambda index: sum(palette[index][:3]))
    else:
        white = np.iinfo(values.dtype).max
    np.copyto(values, values.dtype.type(white), where=is_empty)


def _create(raster: Raster, warp: Warp, path: Path) -> DatasetWriter:
    settings: dict[str, Any] = {"compress": "deflate", "zlevel": 1, "num_threads": 2}
    if warp.resampling == "bilinear":
        settings["predictor"] = 3 if warp.storage.dtype.kind == "f" else 2
    if raster.dataset.colorinterp[:3] == _RGB:
        settings["photometric"] = "rgb"
    elif not raster.has_palette:
        settings["photometric"] = "minisblack"
    if raster.has_alpha:
        settings["alpha"] = "yes"
    return rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=warp.frame.width,
        height=warp.frame.height,
        count=raster.dataset.count,
        dtype=warp.storage.dtype,
        nodata=warp.storage.no_data,
        crs=warp.crs,
        transform=warp.frame.affine,
        tiled=True,
        blockxsize=TILE,
        blockysize=TILE,
        bigtiff="if_safer",
        **settings,
    )


def _copy_descriptions(raster: Raster, output: DatasetWriter) -> None:
    given = raster.dataset
    if raster.has_palette and output.dtypes == given.dtypes:
        output.write_colormap(1, given.colormap(1))
    output.descriptions, output.units = given.descriptions, [unit or "" for unit in given.units]
    output.scales, output.offsets = given.scales, given.offsets
    output.update_tags(
        **{key: text for key, text in given.tags().items() if key.startswith("TIFF")}
    )
