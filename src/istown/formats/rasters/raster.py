"""An open raster, and what its cells mean."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.windows import Window

from istown import progress, side_files
from istown.errors import InputError
from istown.formats import rasters
from istown.formats.format import Options
from istown.formats.rasters import georeference, text_grids
from istown.formats.rasters.gdal_setup import GDAL_ERRORS, environment, open_dataset
from istown.formats.rasters.limits import check_size
from istown.formats.source import Source
from istown.portable.census import Facts
from istown.portable.raster_rules import Content, RasterError, examine
from istown.portable.raster_sample import Sample, preview_size, sample_cells
from istown.systems.steps import Floats

#: By the first bytes. With the driver named, GDAL takes no file for a VRT that leads elsewhere.
_DRIVERS = {
    b"II": "GTiff",
    b"MM": "GTiff",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
}
_RGB = ColorInterp.red, ColorInterp.green, ColorInterp.blue


class Raster:
    def __init__(self, given: Source, expected: object, options: Options) -> None:
        self.given, self.name, path = given, given.name, given.path()
        given.enter_context(environment())
        _check_side_files(path)
        with self.readable():
            self.dataset = given.enter_context(_open(given, path))
            # GDAL loses its place in a TIFF of one strip, if it looks for these later.
            self.dataset.overviews(1)
            check_size(self.name, self.dataset.width, self.dataset.height, self.dataset.count)
            self.place = georeference.place_of(self.dataset, path, self.name)
            self.crs = georeference.crs_of(self.dataset, path)
            if self.dataset.dtypes[0].startswith("complex"):
                raise RasterError("holds complex numbers, which istown does not resample")
            self.facts = self._read_facts()

    @contextmanager
    def readable(self) -> Iterator[None]:
        """Raise what GDAL or the rules find wrong with the raster as an InputError."""
        try:
            yield
        except GDAL_ERRORS as error:
            raise InputError(f"{self.name}: GDAL stopped: {error.__cause__ or error}") from None
        except RasterError as error:
            raise InputError(f"{self.name} {error}") from None

    def _read_facts(self) -> Facts:
        dataset = self.dataset
        dtype, meanings = np.dtype(dataset.dtypes[0]), dataset.colorinterp
        has_alpha = dataset.count > 1 and meanings[-1] == ColorInterp.alpha
        has_palette = meanings[0] == ColorInterp.palette
        return Facts(
            width=dataset.width,
            height=dataset.height,
            bands=dataset.count - has_alpha,
            dtype=dtype,
            bits=int(dataset.tags(1, "IMAGE_STRUCTURE").get("NBITS", 8 * dtype.itemsize)),
            cell_size=max(self.place.cells.cell_sides),
            says_rgb=meanings[:3] == _RGB,
            is_png_or_jpeg=dataset.driver in ("PNG", "JPEG"),
            has_alpha=has_alpha,
            has_mask=dataset.mask_flag_enums[0] == [MaskFlags.per_dataset],
            palette=tuple(dataset.colormap(1).values()) if has_palette else (),
            no_data=dataset.nodata,
            scale=dataset.scales[0],
            offset=dataset.offsets[0],
            unit=dataset.units[0] or "",
        )

    def _read(self, **part: Any) -> tuple[NDArray[Any], NDArray[Any] | None]:
        """Return some cells, and their alpha band or mask if there is one."""
        with self.readable():
            cells = self.dataset.read(**part)
            if self.facts.has_alpha:
                return cells[:-1], cells[-1]
            return cells, self.dataset.read_masks(1, **part) if self.facts.has_mask else None

    def read_strip(self, top: int, rows: int) -> tuple[NDArray[Any], NDArray[Any] | None]:
        progress.report("reading", "row", top, self.facts.height)
        return self._read(window=Window(0, top, self.facts.width, rows))

    @cached_property
    def content(self) -> Content:
        return examine(self.facts, self.read_strip)

    @cached_property
    def outline(self) -> Floats:
        """The x and the y of its corners, as a closed ring."""
        return np.array(self.place.cells.outline(self.facts.width, self.facts.height))

    def sample(self) -> Sample:
        width, height = preview_size(self.facts)
        size = self.facts.width, self.facts.height
        return sample_cells(
            self.content, self.place.cells, size, lambda: self._read(out_shape=(height, width))
        )


def _open(given: Source, path: Path) -> Any:
    driver = next((name for start, name in _DRIVERS.items() if given.start.startswith(start)), None)
    if driver is None and given.format.may_be_table:
        is_surfer = given.format is rasters.SURFER_GRID
        driver, copy = "GSAG" if is_surfer else "AAIGrid", given.scratch() / "grid.asc"
        text_grids.copy_plainly(path, given.name, copy, is_surfer)
        if not is_surfer and (prj := side_files.projection_file(path)):
            shutil.copyfile(prj, copy.with_suffix(".prj"))
        path = copy
    if driver is None:
        raise InputError(f"{given.name} is not a TIFF, PNG or JPEG file, whatever its name")
    settings = {"GEOREF_SOURCES": "PAM,INTERNAL,TABFILE"} if driver == "GTiff" else {}
    return open_dataset(path, driver=driver, **settings)


def _check_side_files(path: Path) -> None:
    """Raise if a side file could make GDAL open other files.

    GDAL opens a raster's overviews and mask with any driver, and follows the names in them.
    """
    for side in side_files.belonging_to(path):
        name = side.name.lower()
        if name.endswith((".ovr", ".msk")):
            with side.open("rb") as file:
                leads_elsewhere = not re.match(rasters.GEOTIFF.start or b"", file.read(4))
        else:
            is_auxiliary = name.endswith(".aux.xml")
            leads_elsewhere = is_auxiliary and b"OVERVIEW_FILE" in side.read_bytes().upper()
        if leads_elsewhere:
            raise InputError(f"{side} may lead to other files, which istown does not open; move it")
