"""A lattice of a raster's cells, by which to judge where it lies."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .raster_rules import Content, Kind

if TYPE_CHECKING:
    from collections.abc import Callable

    from .census import Cells, Facts, Floats
    from .frame import Geotransform

#: In cells: the longest side of the small copy that the sample is taken from.
_PREVIEW_SIDE = 256
#: The sample has about this many cells along each side.
_SAMPLE_SIDE = 20


class Sample(NamedTuple):
    """Some cells that have a value, in the raster's own coordinates."""

    x: Floats
    y: Floats
    #: In metres, if the raster holds heights.
    z: Floats | None


def preview_size(facts: Facts) -> tuple[int, int]:
    """Return the width and the height of a small copy."""
    return min(facts.width, _PREVIEW_SIDE), min(facts.height, _PREVIEW_SIDE)


def sample_cells(
    content: Content,
    cells: Geotransform,
    size: tuple[int, int],
    read_preview: Callable[[], tuple[Cells, Cells | None]],
) -> Sample:
    """Return an even sample of the cells that have a value.

    `read_preview` gives the small copy, and its alpha band or mask. It is not called for a picture.
    """
    width, height = preview_size(content.facts)
    preview = np.zeros((height, width))
    if content.kind is not Kind.PICTURE:
        values, opacity = read_preview()
        preview = np.where(content.is_void(values, opacity)[0], np.nan, values[0].astype(float))
    has_value = ~np.isnan(preview)
    rows, columns = np.nonzero(has_value if has_value.any() else ~has_value)
    step = max(1, round(rows.size**0.5 / _SAMPLE_SIDE))
    on_lattice = ((rows - rows[0]) % step == 0) & ((columns - columns[0]) % step == 0)
    rows, columns = rows[on_lattice], columns[on_lattice]
    x, y = cells.apply((columns + 0.5) * size[0] / width, (rows + 0.5) * size[1] / height)
    heights = content.in_metres(preview[rows, columns]) if content.shows_the_ground else None
    return Sample(x, y, heights)
