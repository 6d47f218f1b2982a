"""The rules that istown shares with this plugin. The ZIP carries a copy of each."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...places import choice, ground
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
    from . import choice, ground
    from .portable import census, frame, joins, raster_place, raster_rules, raster_sample, recipe

__all__ = [
    "census",
    "choice",
    "frame",
    "ground",
    "joins",
    "raster_place",
    "raster_rules",
    "raster_sample",
    "recipe",
]
