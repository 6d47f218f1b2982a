"""A raster from a town grid to a north-up GeoTIFF. The carried rules decide, and GDAL resamples."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsPointXY, QgsProcessingException

from . import datums, towns
from .carried import frame, ground, raster_place, raster_rules, recipe
from .geotiff import GeoTiff, write_cells
from .rasters import Raster, checked, gdal_type, read_cells, size_of

#: In metres.
_MAX_ERROR = 0.01


def warp(
    raster: Raster,
    file: Path,
    system: towns.System,
    crs: Any,
    height_offset: float | None,
    resampling: str | None,
    feedback: Any,
) -> None:
    """Write a raster from a town grid as a GeoTIFF in `crs`.

    `height_offset` is the metres to add, if heights are converted.
    `resampling` is "nearest" or "bilinear", if the user has chosen one.
    """
    own, size = raster.place.cells, size_of(raster.dataset)
    new_frame = frame.frame_for(own, _moved(own, size, system, crs), size, square=True)
    content = raster_rules.examine(raster.facts, raster.read_strip)
    _remark_on(raster, content, height_offset is not None, feedback)
    chosen = raster_rules.recipe_for(content, height_offset, resampling)
    feedback.pushInfo(f"Resampling: {chosen.resampling}.")
    if raster.facts.palette and chosen.resampling == "bilinear":
        feedback.pushWarning(
            "Bilinear resampling mixes the numbers of a palette, and not its colours. "
            'Choose the resampling "nearest".'
        )
    tiles = new_frame.tiles()
    with tempfile.TemporaryDirectory() as scratch, GeoTiff(file, raster) as output:
        view = _Resampled(raster, content, chosen, new_frame, Path(scratch))
        try:
            output.create(new_frame, chosen, crs.toWkt())
            for number, tile in enumerate(tiles, 1):
                if feedback.isCanceled():
                    return
                cells = read_cells(view.dataset, tile, chosen.dtype)
                output.write(tile, chosen.finish(cells, tile, new_frame))
                feedback.setProgress(100 * number / len(tiles))
        finally:
            view.close()
        if raster.place.has_world_file:
            output.add_world_file(raster_place.world_file_text(new_frame.cells))
        output.commit()


def _remark_on(
    raster: Raster, content: raster_rules.Content, converts_heights: bool, feedback: Any
) -> None:
    outlier = raster_rules.warning_of_outlier(content, raster.path)
    warnings = [warning for warning in (raster.place.warning, outlier) if warning]
    if converts_heights:
        limits = ground.LOWEST, ground.HIGHEST
        warnings += raster_rules.check_heights(content, limits, raster.path)
    for warning in warnings:
        feedback.pushWarning(f"{raster.path.name} {warning}")
    if remark := raster_rules.remark_on_voids(content):
        feedback.pushInfo(f"{raster.path.name}: {remark}.")
    for legend in raster.path.with_suffix(".clr"), Path(f"{raster.path}.vat.dbf"):
        if legend.is_file():
            feedback.pushInfo(f"Not carried over: {legend.name}.")


def _moved(
    own: frame.Geotransform, size: tuple[int, int], system: towns.System, crs: Any
) -> frame.Geotransform:
    """Return the geotransform that fits the moved cells best. In ISN93 it is exact."""
    cells = [(c, r) for c in np.linspace(0, size[0], 5) for r in np.linspace(0, size[1], 5)]
    points = [system.to_isn93().map(*own.apply(*cell)) for cell in cells]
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
    return frame.Geotransform(*terms.T.ravel().tolist())


class _Resampled:
    """A view of a raster in the new frame. With no CRS, GDAL has only two affines to go by."""

    def __init__(
        self,
        raster: Raster,
        content: raster_rules.Content,
        chosen: recipe.Recipe,
        new_frame: frame.Frame,
        scratch: Path,
    ) -> None:
        if chosen.no_data is None or content.has_one_kind_of_void:
            self._source, void = raster.dataset, next(iter(content.voids), None)
        else:
            self._source, void = _with_one_void(raster, content, chosen, scratch), chosen.no_data
        self._placed = checked(gdal.Translate("", self._source, format="VRT", nogcp=True))
        self._placed.SetProjection("")
        self._placed.SetGeoTransform(new_frame.old_cells)
        east, north = new_frame.cells.outline(new_frame.width, new_frame.height)
        # Newer versions of GDAL want to be told what the corners get if there is no no-data value.
        options = {"INIT_DEST": "0" if chosen.no_data is None else "NO_DATA", **chosen.warp_options}
        view = gdal.Warp(
            "",
            self._placed,
            format="VRT",
            outputBounds=(east.min(), north.min(), east.max(), north.max()),
            width=new_frame.width,
            height=new_frame.height,
            outputType=gdal_type(chosen.dtype),
            workingType=gdal_type(chosen.dtype),
            srcNodata=repr(void),
            dstNodata=repr(chosen.no_data),
            dstAlpha=chosen.no_data is None,
            resampleAlg="near" if chosen.resampling == "nearest" else chosen.resampling,
            warpOptions=[f"{name}={value}" for name, value in options.items()],
        )
        self.dataset = checked(view)

    def close(self) -> None:
        """Close the scratch copy. Windows cannot remove it while it is open."""
        del self.dataset, self._placed, self._source


def _with_one_void(
    raster: Raster, content: raster_rules.Content, chosen: recipe.Recipe, scratch: Path
) -> Any:
    """Return a copy of a raster, with the recipe's no-data value in every void."""
    facts, path = raster.facts, str(scratch / "one-void.tif")
    shape = facts.width, facts.height, facts.bands, gdal_type(chosen.dtype)
    options = ["COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
    copy = checked(gdal.GetDriverByName("GTiff").Create(path, *shape, options))
    for top, rows in facts.strips():
        cells, opacity = raster.read_strip(top, rows)
        marked = chosen.with_one_void(cells, content.is_void(cells, opacity))
        write_cells(copy, frame.Tile(0, top, facts.width, rows), marked)
    del copy
    return checked(gdal.Open(path))
