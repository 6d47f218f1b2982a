"""How the new cells of a raster are made. `raster_rules` decides, and this carries it out."""

from __future__ import annotations

import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .frame import TILE

if TYPE_CHECKING:
    from .census import Cells, Colour, Mask
    from .frame import Frame, Tile

WHITE = (255, 255, 255, 255)
_CLEAR_WHITE = (255, 255, 255, 0)


class Finished(NamedTuple):
    #: By band, row and column.
    cells: Cells
    #: 255 where a cell has a value, if the file gets a mask.
    mask: Cells | None = None

    def checksum(self) -> int:
        """Return a number by which to check that the tile was written whole."""
        mask = b"" if self.mask is None else self.mask.tobytes()
        return zlib.crc32(self.cells.tobytes(), zlib.crc32(mask))


@dataclass(frozen=True)
class Recipe:
    resampling: str
    #: Without an alpha band.
    bands: int
    #: The type and the no-data value in which GDAL resamples. With no such value, GDAL gives an
    #: alpha band, which is written as one if `has_alpha`, and otherwise as a mask.
    dtype: np.dtype[Any]
    no_data: float | None = None
    has_alpha: bool = False
    is_colour: bool = False
    #: What is added to each cell, and what the corners get, as stored values.
    height_offset: float = 0
    fill: float | None = None
    palette: tuple[Colour, ...] = ()
    #: A palette that cannot be kept. Its colours are written instead, with an alpha band.
    colours: tuple[Colour, ...] = ()

    @property
    def written_dtype(self) -> np.dtype[Any]:
        return np.dtype("uint8") if self.colours else self.dtype

    @property
    def written_no_data(self) -> float | None:
        return None if self.colours else self.no_data

    @property
    def written_bands(self) -> int:
        return len(WHITE) if self.colours else self.bands + self.has_alpha

    @property
    def has_mask(self) -> bool:
        return self.no_data is None and not self.has_alpha

    @property
    def keeps_values(self) -> bool:
        """Whether each new cell has the value of an old one, so that a legend still holds."""
        return self.resampling == "nearest" and not self.height_offset and not self.colours

    @property
    def warp_options(self) -> dict[str, str]:
        """GDAL's options for resampling."""
        # GDAL would take a turned raster for a shrunken one, and blur it.
        options = {"XSCALE": "1", "YSCALE": "1"}
        if self.bands > 1 and not self.is_colour:  # each band has its own voids
            options["UNIFIED_SRC_NODATA"] = "NO"
        return options

    @property
    def creation_options(self) -> dict[str, str]:
        """GDAL's options for the GeoTIFF."""
        options = {"COMPRESS": "DEFLATE", "ZLEVEL": "1", "NUM_THREADS": "2", "BIGTIFF": "IF_SAFER"}
        options |= {"TILED": "YES", "BLOCKXSIZE": str(TILE), "BLOCKYSIZE": str(TILE)}
        if self.resampling == "bilinear":
            options["PREDICTOR"] = "3" if self.dtype.kind == "f" else "2"
        if self.palette:
            options["PHOTOMETRIC"] = "PALETTE"
        else:
            options["PHOTOMETRIC"] = "RGB" if self.is_colour or self.colours else "MINISBLACK"
        if self.has_alpha or self.colours:
            options["ALPHA"] = "YES"
        return options

    def with_one_void(self, cells: Cells, is_void: Mask) -> Cells:
        """Return cells of the old raster, with the no-data value in every void."""
        return np.where(is_void, self.dtype.type(self.no_data), cells.astype(self.dtype))

    def finish(self, resampled: Cells, tile: Tile, frame: Frame) -> Finished:
        """Return the cells and the mask to write, for a tile that GDAL has resampled."""
        cells = resampled[: self.bands].astype(self.dtype, copy=False)
        if self.no_data is None:
            return self._finish_picture(cells, resampled[-1], tile, frame)
        is_empty = np.isnan(cells) if math.isnan(self.no_data) else cells == self.no_data
        if self.height_offset:
            cells = np.where(is_empty, cells, cells + self.dtype.type(self.height_offset))
        if self.fill is not None:
            np.copyto(cells, self.dtype.type(self.fill), where=is_empty & frame.is_corner(tile))
        return Finished(self._colour_table[:, cells[0]] if self.colours else cells)

    def _finish_picture(self, cells: Cells, opacity: Cells, tile: Tile, frame: Frame) -> Finished:
        white = self.dtype.type(np.iinfo(self.dtype).max)
        is_empty = opacity == 0
        if is_empty.any():
            np.copyto(cells, white, where=is_empty)
            if self.fill is not None:
                is_filled = is_empty & frame.is_corner(tile)
                np.copyto(cells, self.dtype.type(self.fill), where=is_filled)
                opacity = np.where(is_filled, white, opacity)
        if self.has_alpha:
            return Finished(np.concatenate([cells, [opacity.astype(self.dtype)]]))
        return Finished(cells, (opacity > 0) * np.uint8(255))

    @cached_property
    def _colour_table(self) -> Cells:
        return np.array([*self.colours, _CLEAR_WHITE], "uint8").T
