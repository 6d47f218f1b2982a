"""A raster from a town grid to a north-up GeoTIFF, by the GDAL that QGIS comes with."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsPointXY, QgsProcessingException

from . import datums, towns

#: In metres.
_MAX_ERROR = 0.01
_PREVIEW_SIDE, _MAX_CLASSES = 128, 32
_CREATION = ["COMPRESS=DEFLATE", "TILED=YES", "BIGTIFF=IF_SAFER"]


def warp(
    source: str, file: str, system: towns.System, crs: Any, lift: float, feedback: Any
) -> None:
    given = _checked(gdal.Open(source))
    own = given.GetGeoTransform(can_return_null=True)
    if own is None:
        raise QgsProcessingException('The raster is not georeferenced. See "A scanned map".')
    if Path(file).resolve() in (Path(name).resolve() for name in given.GetFileList() or ()):
        raise QgsProcessingException("The output would overwrite the input. Choose another name.")
    band = given.GetRasterBand(1)
    is_grid = given.RasterCount == 1 and band.GetColorTable() is None
    if lift and not (is_grid and band.GetScale() in (None, 1)):
        raise QgsProcessingException("Only a raster with one band of metres has heights.")
    raised = {"scaleParams": [[0, 1, lift, 1 + lift]], "outputType": gdal.GDT_Float32}
    placed = _checked(gdal.Translate("", given, format="VRT", **(raised if lift else {})))
    placed.SetGeoTransform(_moved(own, given.RasterXSize, given.RasterYSize, system, crs))
    placed.SetProjection(crs.toWkt())
    resampling = "near" if _holds_classes(given) and not lift else "bilinear"
    feedback.pushInfo(f"Resampling: {resampling}.")
    cell = min(math.hypot(own[1], own[4]), math.hypot(own[2], own[5]))

    def report(share: float, *_: object) -> bool:
        feedback.setProgress(100 * share)
        return not feedback.isCanceled()

    Path(file).unlink(missing_ok=True)
    result = gdal.Warp(
        file,
        placed,
        format="GTiff",
        xRes=cell,
        yRes=cell,
        targetAlignedPixels=True,
        resampleAlg=resampling,
        # GDAL would take a turned raster for a shrunken one, and blur it.
        warpOptions=["XSCALE=1", "YSCALE=1"],
        creationOptions=_CREATION,
        callback=report,
        **_empty_corners(placed.GetRasterBand(1), is_grid),
    )
    _checked(result).FlushCache()


def _checked(dataset: Any) -> Any:
    if dataset is None:
        raise QgsProcessingException(f"GDAL stopped: {gdal.GetLastErrorMsg()}")
    return dataset


def _moved(own: Any, width: int, height: int, system: towns.System, crs: Any) -> list[float]:
    """The geotransform that fits a lattice of cells best. Between grids and ISN93 it is exact."""
    cells = [(c, r) for c in np.linspace(0, width, 5) for r in np.linspace(0, height, 5)]
    points = [system.to_isn93().map(*gdal.ApplyGeoTransform(own, *cell)) for cell in cells]
    for step in datums.transforms(datums.isn93(), crs):
        points = [tuple(step.transform(QgsPointXY(*point))) for point in points]
    design = np.column_stack([np.ones(len(cells)), cells])
    terms = np.linalg.lstsq(design, np.array(points), rcond=None)[0]
    error = np.hypot(*(design @ terms - points).T).max()
    if not error <= _MAX_ERROR:
        raise QgsProcessingException(
            f"In this CRS the raster would be {error:.3f} m off. Convert it to EPSG:3057, and "
            "then use Warp."
        )
    return list(terms.T.ravel().tolist())


def _holds_classes(given: Any) -> bool:
    """A palette, or a few whole numbers that recur and do not rise evenly."""
    band = given.GetRasterBand(1)
    if given.RasterCount > 1 or band.GetColorTable() is not None:
        return bool(given.RasterCount == 1)
    width, height = min(band.XSize, _PREVIEW_SIDE), min(band.YSize, _PREVIEW_SIDE)
    data = band.ReadRaster(buf_xsize=width, buf_ysize=height, buf_type=gdal.GDT_Float64)
    values = np.frombuffer(_checked(data)).reshape(height, width)
    kinds = np.unique(values[np.isfinite(values)])
    if len(kinds) > _MAX_CLASSES or values.size < 4 * len(kinds) or (kinds % 1).any():
        return False
    return any((np.abs(np.diff(values, 2, axis)) > 1).any() for axis in (0, 1))


def _empty_corners(band: Any, is_grid: bool) -> dict[str, Any]:
    if band.GetNoDataValue() is not None:
        return {}
    if not is_grid or band.DataType == gdal.GDT_Byte:
        return {"dstAlpha": True}
    is_unsigned = band.DataType in (gdal.GDT_UInt16, gdal.GDT_UInt32)
    return {"dstNodata": 65535 if is_unsigned else -9999}
