"""What a file conversion did."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from istown.errors import public
from istown.text import count

if TYPE_CHECKING:
    from istown.portable.joins import Footprint


@public
@dataclass(frozen=True, kw_only=True)
class Summary:
    """The outcome of `convert`. `str()` gives the text that the command prints."""

    #: Points converted; for a drawing, entities; for a raster, cells.
    points: int
    #: How many of them lie outside the area of use. For a raster it is estimated from a sample.
    outside: int
    #: Bad rows left out, or drawing entities left unmoved, on request.
    skipped: int
    #: The systems with their axes, the accuracy, and how the file was read.
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _noun: str = "point"
    _footprint: "Footprint | None" = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"Converted {count(self.points, self._noun)}."]
        lines += [f"  {note}" for note in self.notes]
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])
