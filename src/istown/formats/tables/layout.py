"""What is known of a table once its first rows are understood."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

from istown.formats.expectation import XY, AxisNames
from istown.formats.tables.numbers import Style
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.slips import UsualRow
from istown.systems.system import System


@dataclass
class Layout:
    pairs: list[Pair]
    #: The system that the points were looked for in, if one was known.
    system: System | None
    angular: bool = False
    #: With its cells over the fields that they name, and which cell of its line each field has.
    header: Row | None = None
    header_cells: dict[int, int] = field(default_factory=dict)
    #: The titles, the header and any units, and the first line below them.
    above: list[Row] = field(default_factory=list)
    start: int = 1
    width: int = 0
    converts_heights: bool = False
    #: The first column of the results, with --append.
    append_at: int = 0
    #: As where position alone decides what a field is.
    allows_longer_rows: bool = False
    #: A workbook's cells stay in their columns, and may be true numbers.
    is_workbook: bool = False
    style: Style = field(default_factory=Style)
    #: The column that seems to hold the heights, whether or not they are converted.
    height_column: int | None = None
    #: All the columns that may hold heights, such as those of a manhole's lid and bottom.
    possible_heights: list[int] = field(default_factory=list)
    usual: UsualRow | None = None
    #: What else the header names as the system's axes.
    second_pairs: list[Pair] = field(default_factory=list)
    #: The columns that are known to be something else, such as another system's coordinates.
    other_columns: set[int] = field(default_factory=set)
    #: The other pairs that the header names and the first rows fill, with what it calls them.
    filled_pairs: dict[Pair, AxisNames | None] = field(default_factory=dict)
    #: What the header calls the first pair.
    header_axes: AxisNames | None = None
    #: Where no system is known: the score of the chosen columns, if its points fit any.
    score: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The title of its sheet, if several sheets of a workbook are converted.
    sheet: str | None = None
    #: The other sheets of a workbook that hold coordinates, if no sheet was asked for.
    sheets_left: list[str] = field(default_factory=list)
    #: Warnings of what `Table.batches` could not give, once it is through.
    losses: list[str] = field(default_factory=list)

    @property
    def header_gives_directions(self) -> bool:
        return self.header_axes not in (None, XY)

    @property
    def header_as_written(self) -> Row:
        assert self.header
        return next(row for row in self.above if row.line == self.header.line)

    def label(self, *group: int) -> str:
        """Return a column's name for a message."""
        label = "column " + "+".join(str(column + 1) for column in group)
        name = self.header.cell(group[0]) if self.header else ""
        if name:
            label += f" ({' '.join(str(name).split())})"
        return label

    def labels(self, pair: Pair) -> str:
        return " and ".join(self.label(*group) for group in pair.groups)

    def headings(self, column: int) -> list[str]:
        """Return a column's text in the header, and in any rows between the header and the data."""
        if self.header is None:
            return []
        below = [row for row in self.above if row.line > self.header.line]
        return [str(row.cell(column)) for row in (self.header, *below)]


class Table(Protocol):
    #: The input's name, and the table's, which has the sheet too.
    file: str
    name: str
    layout: Layout

    def batches(self) -> Iterator[list[Row]]:
        """Yield the rows below the header, some at a time."""
