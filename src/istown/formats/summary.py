"""What a file conversion did."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from istown.errors import public
from istown.text import count

if TYPE_CHECKING:
    from istown.portable.joins import Footprint
else:  # typing.get_type_hints needs the name, and the raster rules would slow the start
    Footprint = object


@public
@dataclass(frozen=True, kw_only=True)
class Summary:
    """The result of `convert`. `str()` gives the text that the command prints.

    Attributes
    ----------
    points : int
        The number of points that were converted. For a drawing it counts entities, and for a
        raster it counts cells.
    outside : int
        How many of them lie outside the area of use. For a raster it is estimated from a sample.
    skipped : int
        The number of rows that `skip_bad_rows` left out, or of entities that `allow_unmoved` left
        where they were.
    notes : tuple of str
        The systems with their axes, the accuracy, and how the file was read.
    warnings : tuple of str
        What you should look at before you use the output.
    """

    points: int
    outside: int
    skipped: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _noun: str = "point"
    _footprint: Footprint | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"Converted {count(self.points, self._noun)}."]
        lines += [f"  {note}" for note in self.notes]
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])
