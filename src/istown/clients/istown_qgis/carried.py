"""The rules that istown shares with this plugin. The ZIP has them in a folder of its own."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...portable import (
        census,
        frame,
        joins,
        raster_place,
        raster_rules,
        raster_sample,
        recipe,
    )
else:
    from .portable import census, frame, joins, raster_place, raster_rules, raster_sample, recipe

__all__ = ["census", "frame", "joins", "raster_place", "raster_rules", "raster_sample", "recipe"]
