"""Grids that adjoin. Each is resampled without its neighbour, so a step arises at their join."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .advice import command, unused_name
from .raster_rules import Content, Kind

if TYPE_CHECKING:
    from .frame import Frame
    from .recipe import Recipe

#: Two grids that share more than this part of their side cover the same ground, and are no tiles.
MAX_OVERLAP = 0.25
#: In cells. A wider gap than this shows no step.
MAX_GAP = 0.5
#: Two grids can be tiles of one if the widths of their cells differ by at most this share.
_SAME_CELL_SIZE = 0.01


class Footprint(NamedTuple):
    """Where a grid that was resampled bilinearly lies."""

    frame: Frame
    dtype: np.dtype[Any]
    #: The height in metres of the stored value 0, and of each step above it.
    offset: float
    scale: float


def footprint_of(content: Content, recipe: Recipe, frame: Frame) -> Footprint | None:
    """Return a raster's footprint, unless it is one that shows no step at a join."""
    if content.kind is not Kind.HEIGHTS or recipe.resampling != "bilinear":
        return None
    offset = content.in_metres(0)
    return Footprint(frame, content.facts.dtype, offset, round(content.in_metres(1) - offset, 12))


def warnings_of_joins(footprints: dict[str, Footprint]) -> list[str]:
    """Return a warning for each group of grids that adjoin. They are given by their files."""
    return [
        f"{len(files)} grids adjoin. Each was resampled alone, so there is a false step where "
        f"they meet. {_how_to_merge({Path(file): footprints[file] for file in files})}"
        for files in _groups(footprints)
    ]


def _how_to_merge(tiles: dict[Path, Footprint]) -> str:
    """Return advice on how to merge the tiles.

    gdalwarp would take the type of the first file, and it drops the scale and the unit.
    """
    first = next(iter(tiles))
    (scale, offset), *other_scales = {(tile.scale, tile.offset) for tile in tiles.values()}
    if other_scales:
        names = ", ".join(map(str, tiles))
        return f"Their units differ. Put them all in metres, and merge them first: {names}"
    needs_float64 = any(tile.dtype == np.float64 for tile in tiles.values())
    gdalwarp = f"gdalwarp -ot Float{64 if needs_float64 else 32} -dstnodata nan"
    merged = unused_name(first.with_name(f"{first.stem}_merged.tif"))
    if (scale, offset) == (1, 0):
        return f"Merge them first, and convert the merged grid: {command(gdalwarp, *tiles, merged)}"
    unscaled = unused_name(first.with_name(f"{first.stem}_unscaled.tif"))
    return (
        f"Merge them first with both these commands, and convert {merged.name}:\n"
        f"    {command(gdalwarp, *tiles, unscaled)}\n"
        f"    {command('gdal_translate -a_scale', scale, '-a_offset', offset, unscaled, merged)}"
    )


def _groups(footprints: dict[str, Footprint]) -> list[list[str]]:
    """Return the files of each group of grids that adjoin."""
    names = list(footprints)
    outlines = [each.frame.old_cells.outline(*each.frame.old_size) for each in footprints.values()]
    east, north = np.reshape(outlines, (-1, 2, 5)).transpose(1, 0, 2)
    groups = {name: {name} for name in names}
    for name, footprint in footprints.items():
        for other in (names[index] for index in _neighbours(footprint.frame, east, north)):
            if _have_like_cells(footprint.frame, footprints[other].frame):
                joined = groups[name] | groups[other]
                groups.update(dict.fromkeys(joined, joined))
    return sorted(map(list, {tuple(sorted(group)) for group in groups.values() if len(group) > 1}))


def _neighbours(frame: Frame, east: Any, north: Any) -> list[int]:
    """Return which outlines meet a grid along one of its sides."""
    overlaps, limits = [], []
    for positions, side in zip(frame.old_cells.locate(east, north), frame.old_size):
        first, last = positions.min(axis=1), positions.max(axis=1)
        overlaps.append(np.minimum(last, side) - np.maximum(first, 0))
        limits.append(MAX_OVERLAP * np.minimum(last - first, side))
    is_narrow = np.less_equal(overlaps, limits) & np.greater_equal(overlaps, -MAX_GAP)
    is_long = np.greater(overlaps, limits)
    return list(np.flatnonzero((is_narrow & is_long[::-1]).any(axis=0)).tolist())


def _have_like_cells(first: Frame, second: Frame) -> bool:
    return math.isclose(first.cells.x_by_column, second.cells.x_by_column, rel_tol=_SAME_CELL_SIZE)
