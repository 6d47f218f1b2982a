"""What is known of a table once its first rows are understood."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

from istown.formats.expectation import XY, AxisNames
from istown.formats.tables.numbers import Style
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.shape import Shape
from istown.systems.system import System


@dataclass
class Layout:
    pairs: list[Pair]
    #: The system that the points were looked for in, if one was known.
    system: System | None
    angular: bool = False
    #: With its cells over the fields that they name; `shift` says how far they were moved.
    header: Row | None = None
    shift: int = 0
    #: The titles, the header and any units, and the first line below them.
    above: list[Row] = field(default_factory=list)
    start: int = 1
    width: int = 0
    #: As where position alone decides what a field is.
    allows_longer_rows: bool = False
    #: A workbook's cells stay in their columns, and may be true numbers.
    is_workbook: bool = False
    style: Style = field(default_factory=Style)
    shape: Shape | None = None
    #: What the header calls the first pair, and whether its points fit the area.
    header_axes: AxisNames | None = None
    fits: bool = True
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def header_gives_directions(self) -> bool:
        return self.header_axes not in (None, XY)

    def label(self, *group: int) -> str:
        """A column as messages name it."""
        label = "column " + "+".join(str(column + 1) for column in group)
        name = self.header.cell(group[0]) if self.header else ""
        if name:
            label += f" ({' '.join(str(name).split())})"
        return label


class Table(Protocol):
    name: str
    layout: Layout

    def batches(self) -> Iterator[list[Row]]:
        """The rows below the header."""
