"""Reading a raster layer's file, by the GDAL that QGIS comes with."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingUtils, QgsRasterLayer

from .carried import census, frame, joins, raster_place, raster_rules, raster_sample

_RGB = [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]
#: What GDAL raises if another plugin has turned its exceptions on, and what the rules raise.
ERRORS = RuntimeError, raster_rules.RasterError


class Raster:
    def __init__(self, layer: Any) -> None:
        self.path = Path(layer.source())
        self.dataset = checked(gdal.Open(layer.source()))
        self.files = [Path(name) for name in self.dataset.GetFileList() or ()]
        self.place = self._find_place()
        if self.dataset.GetDriver().ShortName == "AAIGrid" and self.path.is_file():
            self._read_void_words()
        self.dataset.GetRasterBand(1).GetOverviewCount()  # or a TIFF of one strip fails later
        self.facts = self._read_facts(layer.dataProvider())

    def _find_place(self) -> raster_place.Place:
        driver, size = self.dataset.GetDriver().ShortName, size_of(self.dataset)
        tags = by_gdal = _cells_of(self.dataset)
        if driver in ("PNG", "JPEG"):
            tags = None
        elif driver == "GTiff":
            source = self.dataset.GetDescription()
            tags = _cells_of(checked(gdal.OpenEx(source, open_options=["GEOREF_SOURCES=INTERNAL"])))
            others = ["GEOREF_SOURCES=PAM,INTERNAL,TABFILE"]
            by_gdal = _cells_of(checked(gdal.OpenEx(source, open_options=others)))
        place = raster_place.find_place(self.path, size, tags, by_gdal)
        if place is None:
            raise raster_rules.RasterError('is not georeferenced. See "A scanned map"')
        return place

    def _read_void_words(self) -> None:
        """Read a copy of an ASCII grid that has words such as nan, which GDAL takes for 0."""
        with self.path.open(encoding="latin-1") as lines:
            if not any(map(raster_rules.has_void_word, lines)):
                return
        declared = self.dataset.GetRasterBand(1).GetNoDataValue()
        mark = f"{declared:.17g}" if declared and math.isfinite(declared) else "-9999"
        copy = Path(QgsProcessingUtils.generateTempFilename("grid.asc"))
        with self.path.open(encoding="latin-1") as lines, copy.open("w", encoding="latin-1") as new:
            new.writelines(raster_rules.VOID_WORD.sub(mark, line) for line in lines)
        self.dataset = checked(gdal.Open(str(copy)))

    def _read_facts(self, provider: Any) -> census.Facts:
        dataset, band = self.dataset, self.dataset.GetRasterBand(1)
        meanings = [each.GetColorInterpretation() for each in bands_of(dataset)]
        has_alpha = len(meanings) > 1 and meanings[-1] == gdal.GCI_AlphaBand
        dtype, table = _dtype_of(band), band.GetColorTable()
        colours = () if table is None else map(table.GetColorEntry, range(table.GetCount()))
        is_ignored = provider.sourceHasNoDataValue(1) and not provider.useSourceNoDataValue(1)
        return census.Facts(
            *size_of(dataset),
            bands=len(meanings) - has_alpha,
            dtype=dtype,
            bits=int(band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") or 8 * dtype.itemsize),
            cell_size=max(self.place.cells.cell_sides),
            says_rgb=meanings[:3] == _RGB,
            is_png_or_jpeg=dataset.GetDriver().ShortName in ("PNG", "JPEG"),
            has_alpha=has_alpha,
            has_mask=band.GetMaskFlags() == gdal.GMF_PER_DATASET,
            palette=tuple(colours),
            no_data=None if is_ignored else band.GetNoDataValue(),
            scale=band.GetScale() or 1,
            offset=band.GetOffset() or 0,
            unit=band.GetUnitType(),
            void_ranges=tuple(map(_range_of, provider.userNoDataValues(1))),
        )

    def _read(self, window: frame.Tile, size: tuple[int, int]) -> tuple[Any, Any]:
        """Return some cells, and their alpha band or mask if there is one."""
        cells = read_cells(self.dataset, window, self.facts.dtype, size)
        if self.facts.has_alpha:
            return cells[:-1], cells[-1]
        return cells, read_mask(self.dataset, window, size) if self.facts.has_mask else None

    def read_strip(self, top: int, rows: int) -> tuple[Any, Any]:
        return self._read(frame.Tile(0, top, self.facts.width, rows), (self.facts.width, rows))

    @cached_property
    def _preview(self) -> tuple[Any, Any]:
        whole = frame.Tile(0, 0, *size_of(self.dataset))
        return self._read(whole, raster_sample.preview_size(self.facts))

    @cached_property
    def likely_content(self) -> raster_rules.Content:
        """Return what it holds, judged from a small copy. That is enough for a dialog."""
        facts = self.facts
        width, height = raster_sample.preview_size(facts)
        cell_size = facts.cell_size * max(facts.width / width, facts.height / height)
        small = replace(facts, width=width, height=height, cell_size=cell_size)
        return raster_rules.examine(small, lambda *_strip: self._preview)

    def sample(self) -> raster_sample.Sample:
        return raster_sample.sample_cells(
            self.likely_content, self.place.cells, size_of(self.dataset), lambda: self._preview
        )


def sample_of(layer: Any) -> raster_sample.Sample | None:
    """Return some cells of a layer, if it is a raster file that can be converted."""
    if not _is_raster_file(layer):
        return None
    try:
        return Raster(layer).sample()
    except ERRORS:
        return None


def is_elevation_model(layer: Any) -> bool:
    """Return whether a layer is a raster file whose values may be heights."""
    if not _is_raster_file(layer):
        return False
    try:
        content = Raster(layer).likely_content
    except ERRORS:
        return False
    return content.kind is raster_rules.Kind.HEIGHTS and content.facts.bands == 1


def _is_raster_file(layer: Any) -> bool:
    return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"


def warnings_of_joins(layers: list[Any]) -> list[str]:
    """Return a warning for each group of these converted layers that adjoin."""
    footprints = {}
    for raster in map(Raster, layers):
        cells, content = raster.place.cells, raster.likely_content
        around = frame.frame_for(cells, cells, size_of(raster.dataset), square=True)
        if footprint := joins.footprint_of(content, raster_rules.recipe_for(content), around):
            footprints[str(raster.path)] = footprint
    return joins.warnings_of_joins(footprints)


def checked(result: Any) -> Any:
    if result is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    return result


def size_of(dataset: Any) -> tuple[int, int]:
    return dataset.RasterXSize, dataset.RasterYSize


def bands_of(dataset: Any) -> list[Any]:
    return [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]


def gdal_type(dtype: np.dtype[Any]) -> Any:
    """Return GDAL's name for a type. Before GDAL 3.7, a signed byte is stored as a plain one."""
    return gdal.GetDataTypeByName(dtype.name) or gdal.GDT_Byte


def read_cells(
    dataset: Any, window: frame.Tile, dtype: np.dtype[Any], size: tuple[int, int] | None = None
) -> Any:
    """Return cells by band, row and column. `size` is given to read a smaller copy."""
    width, height = size or (window.width, window.height)
    data = checked(dataset.ReadRaster(*window, width, height, gdal_type(dtype)))
    return np.frombuffer(data, dtype).reshape(-1, height, width).copy()


def read_mask(dataset: Any, window: frame.Tile, size: tuple[int, int] | None = None) -> Any:
    return read_cells(dataset.GetRasterBand(1).GetMaskBand(), window, np.dtype("uint8"), size)[0]


def _dtype_of(band: Any) -> np.dtype[Any]:
    if gdal.DataTypeIsComplex(band.DataType):
        raise raster_rules.RasterError("holds complex numbers, which istown does not resample")
    name = gdal.GetDataTypeName(band.DataType).lower()
    return np.dtype("uint8" if name == "byte" else name)


def _cells_of(dataset: Any) -> frame.Geotransform | None:
    terms = dataset.GetGeoTransform(can_return_null=True)
    return None if terms in (None, (0, 1, 0, 0, 0, 1)) else frame.Geotransform(*terms)


def _range_of(setting: Any) -> tuple[float, float]:
    """Return the ends of a range of no-data values. QGIS has NaN for an open end."""
    least, greatest = setting.min(), setting.max()
    return -math.inf if math.isnan(least) else least, math.inf if math.isnan(greatest) else greatest
