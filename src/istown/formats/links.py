"""What a drawing must know of the files that it refers to, when those are converted too."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from istown.systems.steps import Steps

if TYPE_CHECKING:
    from istown.formats.drawings.planes import Move
    from istown.portable.frame import Frame


class MovedDrawing(NamedTuple):
    """How a drawing moves when it is converted, in its own units."""

    move: "Move"
    #: The xy and the z of its base point. A reference puts this at its own insertion point.
    old_base: tuple[complex, float]
    #: The steps that move its positions, and its unit. Drawings with the same ones move alike.
    transformation: tuple[Steps, int]


#: What a conversion does to a drawing's coordinates, or to a raster's cells.
Change: TypeAlias = "MovedDrawing | Frame"


class Link(NamedTuple):
    """What becomes of a file that a drawing refers to."""

    #: The path that leads from the new drawing to the new file.
    path: str
    #: None for a file that is copied unchanged.
    change: "Change | None"
    #: What the user must do about the file, if anything.
    warning: str | None = None


#: Takes a path as a drawing has it. Gives None for a file that is not among the results.
Links = Callable[[str], Link | None]


def no_links(path: str) -> None:
    """Stand for the links of a file that is converted alone."""
