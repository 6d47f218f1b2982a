"""A GeoTIFF that replaces an older file only once it has been read back whole."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsProcessingException

from .carried import frame, raster_rules, recipe
from .rasters import Raster, bands_of, checked, gdal_type, read_cells, read_mask


class GeoTiff:
    def __init__(self, file: Path, raster: Raster) -> None:
        self._file, self._raster = file, raster
        self._scratch = file.with_name(f".istown-{os.urandom(8).hex()}") / file.name
        self._dataset: Any = None
        self._checksums: dict[frame.Tile, int] = {}
        #: What would describe the old file, if it stayed.
        self._side_files = [Path(f"{file}{ending}") for ending in (".aux.xml", ".ovr", ".msk")]
        self._side_files.append(file.with_suffix(".tfw"))

    def __enter__(self) -> GeoTiff:
        inputs = {path.resolve() for path in self._raster.files}
        if any(path.resolve() in inputs for path in (self._file, *self._side_files)):
            raise QgsProcessingException(
                "The output would overwrite the input. Choose another name."
            )
        self._scratch.parent.mkdir()
        return self

    def __exit__(self, *_: object) -> None:
        self._dataset = None
        shutil.rmtree(self._scratch.parent, ignore_errors=True)

    def create(self, cells: frame.Frame, chosen: recipe.Recipe, crs: str) -> None:
        self._recipe = chosen
        shape = cells.width, cells.height, chosen.written_bands, gdal_type(chosen.written_dtype)
        options = [f"{name}={value}" for name, value in chosen.creation_options.items()]
        driver = gdal.GetDriverByName("GTiff")
        self._dataset = checked(driver.Create(str(self._scratch), *shape, options))
        self._dataset.SetGeoTransform(cells.cells)
        self._dataset.SetProjection(crs)
        self._dataset.SetMetadata(raster_rules.carried_tags(self._raster.dataset.GetMetadata()))
        if not chosen.colours:
            for old, new in zip(bands_of(self._raster.dataset), bands_of(self._dataset)):
                _describe_band(old, new, chosen)
        if chosen.has_mask:
            before = gdal.GetThreadLocalConfigOption("GDAL_TIFF_INTERNAL_MASK", None)
            gdal.SetThreadLocalConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
            self._dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
            gdal.SetThreadLocalConfigOption("GDAL_TIFF_INTERNAL_MASK", before)

    def write(self, tile: frame.Tile, finished: recipe.Finished) -> None:
        write_cells(self._dataset, tile, finished.cells)
        if finished.mask is not None:
            write_cells(self._dataset.GetRasterBand(1).GetMaskBand(), tile, finished.mask)
        self._checksums[tile] = finished.checksum()

    def add_world_file(self, text: str) -> None:
        self._scratch.with_suffix(".tfw").write_text(text, encoding="ascii")

    def commit(self) -> None:
        self._dataset = None
        if not self._is_whole():
            raise QgsProcessingException(f"Cannot write {self._file}. Is the disk full?")
        self._scratch.replace(self._file)
        for side_file in self._side_files:
            new = self._scratch.with_name(side_file.name)
            if new.is_file():
                new.replace(side_file)
            else:
                side_file.unlink(missing_ok=True)

    def _is_whole(self) -> bool:
        """Return whether the file holds what was written. GDAL does not report every failure."""
        try:
            written = checked(gdal.Open(str(self._scratch)))
            for tile, checksum in self._checksums.items():
                mask = read_mask(written, tile) if self._recipe.has_mask else None
                cells = read_cells(written, tile, self._recipe.written_dtype)
                if recipe.Finished(cells, mask).checksum() != checksum:
                    return False
        except RuntimeError:
            return False
        return True


def write_cells(target: Any, window: frame.Tile, cells: Any) -> None:
    """Write cells to a data set or a band."""
    if target.WriteRaster(*window, cells.tobytes()) != gdal.CE_None:
        raise RuntimeError(gdal.GetLastErrorMsg())


def _describe_band(old: Any, new: Any, chosen: recipe.Recipe) -> None:
    if chosen.no_data is not None:
        new.SetNoDataValue(chosen.no_data)
    if chosen.palette:
        table = gdal.ColorTable()
        for index, colour in enumerate(chosen.palette):
            table.SetColorEntry(index, colour)
        new.SetColorTable(table)
    new.SetDescription(old.GetDescription())
    new.SetUnitType(old.GetUnitType())
    new.SetScale(old.GetScale() or 1)
    new.SetOffset(old.GetOffset() or 0)
    new.SetMetadata(raster_rules.carried_tags(old.GetMetadata()))
    if chosen.keeps_values and old.GetCategoryNames():
        new.SetCategoryNames(old.GetCategoryNames())
    if chosen.keeps_values and old.GetDefaultRAT() is not None:
        new.SetDefaultRAT(old.GetDefaultRAT())
