"""Deciding a table's coordinate columns, number style and first row of data."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from istown.errors import InputError
from istown.formats.tables import headers, numbers
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import Style
from istown.formats.tables.sample import MAX_COLUMNS, Row, Sample, is_units, positions
from istown.text import fold


@dataclass
class Layout:
    #: The columns of the first and second axis.
    read: tuple[int, int]
    #: The column of the heights, where there is one.
    z: int | None = None
    header: Row | None = None
    #: The first line that is not a title or the header.
    start: int = 1
    width: int = 0
    #: Whether position alone decides what a field is, so that a longer row may be shifted.
    loose: bool = False
    style: Style = field(default_factory=Style)
    warnings: list[str] = field(default_factory=list)
    #: Whether only hemisphere letters told the columns apart.
    lettered: bool = False

    @property
    def write(self) -> tuple[int, int]:
        """Where the results go. With nothing to label them, they take the standard order."""
        return (min(self.read), max(self.read)) if self.lettered else self.read

    def label(self, column: int) -> str:
        name = self.header.cell(column) if self.header else ""
        return f"column {column + 1}" + (f" ({name})" if name else "")


class NoCoordinatesError(InputError):
    """The table has nothing that looks like coordinates."""


class LayoutFinder(Sample):
    """Decides from a sample, and stops where the table can be read in two ways."""

    def layout(self) -> Layout:
        wanted = self.wanted
        header = self.header or (self._other_header() if self.data else None)
        layout = Layout((0, 1), header=header, width=len(header.cells) if header else self.width)
        if wanted.columns:
            self._stated(layout)
        elif header and headers.pairs(header.cells):
            layout.read = self._named(header)
            self._check_directions(layout)
            if self.delimiter is None:
                self._check_no_better_pair(*layout.read)
        else:
            self._guessed(layout)
            self._check_directions(layout)
        layout.loose = self.delimiter is None or header is None
        if layout.z is None:
            layout.z = self._height_column(layout)
        layout.style = self._style(layout)
        layout.start = self._start(layout)
        return layout

    def _stated(self, layout: Layout) -> None:
        header, found = layout.header, []
        for name in self.wanted.columns:
            matches = [int(name) - 1] if name.isdecimal() else positions(header, name)
            if len(matches) != 1 or not 0 <= matches[0] < max(layout.width, self.width):
                top = header or self._find_any_header()
                have = ", ".join(repr(str(cell)[:30]) for cell in top.cells[:30]) if top else "none"
                problem = "are several columns" if len(matches) > 1 else "is no column"
                raise NoCoordinatesError(
                    f"{self.name}: --columns: there {problem} {name!r}; the columns are {have}"
                )
            found.append(matches[0])
        if len(set(found)) < len(found):
            raise InputError(f"{self.name}: --columns names one column twice")
        layout.read, layout.z = (found[0], found[1]), found[2] if len(found) > 2 else None
        self._check_directions(layout, stated=True)

    def _find_any_header(self) -> Row | None:
        above = [row for row in self.rows if not self.data or row.line < self.data[0].line]
        return above[-1] if above else next(iter(self.rows), None)

    def _named(self, header: Row) -> tuple[int, int]:
        system = self.wanted.system
        suitable = headers.meanings(system)
        pairs, candidates = headers.pairs(header.cells), {}
        for pair in pairs:
            for a, b in pair, pair[::-1]:
                meaning = heading(header.cells[a]).meaning, heading(header.cells[b]).meaning
                if meaning in suitable:
                    qualifier = heading(header.cells[a]).qualifier
                    own = qualifier == fold(system.label)
                    # A town's x, y is as good as its directions: east, north may be ISN93.
                    kind = 0 if system.grid else suitable.index(meaning)
                    if not system.grid and len(fold(str(header.cells[a]))) == 1:
                        kind = 2  # a lone "a" or "n" may be anything
                    candidates[a, b] = (not own, bool(qualifier), kind)
        if not candidates:
            return pairs[0]
        top = min(candidates.values())
        best = [pair for pair, rank in candidates.items() if rank == top]
        if len(best) > 1:
            options = " or ".join(f"--columns {a + 1},{b + 1}" for a, b in best[:3])
            raise self._error(header, f"several pairs of columns could be meant; use {options}")
        return best[0]

    def _check_directions(self, layout: Layout, stated: bool = False) -> None:
        """Hold the header's directions against the system's axes."""
        system, header = self.wanted.system, layout.header
        if header is None:
            return
        said = tuple(heading(header.cell(column)).meaning for column in layout.read)
        named = [c for c, s in zip(layout.read, said, strict=True) if s in headers.DIRECTIONS]
        if len(named) == 1 and len(str(header.cell(named[0]))) == 1:
            return  # "a" beside "b" is not austur
        a, b = (column + 1 for column in layout.read)
        if said[::-1] in headers.meanings(system)[:2]:
            raise self._error(
                header,
                f"the header has {said[0]} first, but {system} has {said[1]} first; "
                f"use --columns {b},{a}",
            )
        for axis, column in enumerate(layout.read):
            if said[axis] in headers.DIRECTIONS and said[axis] not in (
                system.axis_names[axis],
                system.directions[axis],
            ):
                problem = (
                    f"the header says {header.cell(layout.read[0])!r} and "
                    f"{header.cell(layout.read[1])!r}, but the axes of {system.label} are "
                    f"{', '.join(system.axis_names)}"
                )
                if stated:
                    layout.warnings.append(f"{problem}; {layout.label(column)} is read as told")
                    return
                raise self._error(
                    header,
                    f"{problem}. Choose the --from that has those axes (a town's are its code, "
                    "CODE:map or CODE:en), or, if the header is wrong, name the columns in axis "
                    "order with --columns",
                )

    def _guessed(self, layout: Layout) -> None:
        starts = self.neighbours()
        if layout.header:
            starts = [c for c in starts if heading(layout.header.cell(c)).meaning != "name"]
        if not starts:
            shown = f"; line {self.rows[0].line} has {_show(self.rows[0])}" if self.rows else ""
            raise NoCoordinatesError(
                f"{self.name}: found no two columns of coordinates{shown}. "
                "If they are there, name them with --columns"
            )
        a = next((c for c in starts if self.wanted.lenient and self._fits(c, c + 1)), starts[0])
        values = [self.value(row, a) for row in self.data]
        if (
            None in values
            and a + 1 in starts
            and not self._fits(a, a + 1)
            and self._fits(a + 1, a + 2)
        ):
            a += 1  # names, some of them numbers
            values = [self.value(row, a) for row in self.data]
        self._check_no_better_pair(a, a + 1)
        whole = all(value is None or value.is_integer() for value in values) and not any(
            re.search("[.,]", str(row.cell(a))) for row in self.data if isinstance(row.cell(a), str)
        )
        if whole and a + 1 in starts and not self.wanted.lenient:
            self._check_not_a_name(layout, a, four=a + 2 in starts)
        layout.lettered = self._lettered(a, a + 1) and layout.header is None
        layout.read = (a + 1, a) if self._lettered(a, a + 1) else (a, a + 1)

    def _check_no_better_pair(self, a: int, b: int) -> None:
        if self.data and not self._fits(a, b):
            for c in self.neighbours():
                if {c, c + 1} != {a, b} and self._fits(c, c + 1):
                    raise self._error(
                        self.data[0],
                        f"in {_show(self.data[0])}, fields {a + 1} and {b + 1} fall outside the "
                        f"area, but fields {c + 1} and {c + 2} fit. Say which are the coordinates: "
                        f"--columns {c + 1},{c + 2} or --columns {a + 1},{b + 1}",
                    )

    def _check_not_a_name(self, layout: Layout, a: int, four: bool) -> None:
        """Column `a` holds whole numbers and has at least two more numeric columns after it."""
        first, next_fit = self.data[0], a == 0 and self._fits(a + 1, a + 2)
        options = f"--columns {a + 2},{a + 3} if it is, or --columns {a + 1},{a + 2} if not"
        no_height = all(abs(self.value(row, a + 2) or 0) > 2200 for row in self.data)
        if (four and not self._fits(a, a + 1)) or (next_fit and (four or no_height)):
            raise self._error(
                first, f"in {_show(first)}, field {a + 1} may be a point name. Use {options}"
            )
        split = [self.value(row, c) or 0.0 for row in self.data for c in range(a, a + 4)]
        if four and self.delimiter == "," and all(map(float.is_integer, split)):  # noqa: SIM102
            if self._fits(a, a + 2):
                raise self._error(
                    first,
                    f"in {_show(first)}, some commas may be decimal commas. If so, save the file "
                    f"with semicolons; if not, use --columns {a + 1},{a + 2}",
                )
        if next_fit and any(not (self.value(r, a + 1) or 0.0).is_integer() for r in self.data):
            layout.warnings.append(f"field 1 has only whole numbers and may be a name: {options}")

    def _height_column(self, layout: Layout) -> int | None:
        header = layout.header
        cells = header.cells if header else ()
        named = [i for i, cell in enumerate(cells) if heading(cell).meaning == "height"]
        named = [i for i in named if i not in layout.read]
        after = max(layout.read) + 1
        if len(named) == 1:
            return named[0]
        follows = header is None and after in self.numeric_columns()
        if follows and (self.wanted.heights or self.width == after + 1):
            return after
        if not self.wanted.heights:
            return None
        a, b = (column + 1 for column in layout.read)
        raise InputError(
            f"{self.name}: found {'several columns' if named else 'no column'} of heights to "
            f"convert; name it with --columns {a},{b},Z"
        )

    def _style(self, layout: Layout) -> Style:
        wanted, angular = self.wanted, self.wanted.system.angular
        if wanted.mark:
            return Style(wanted.mark, "", stated=True)
        cells = [row.cell(column) for row in self.data for column in layout.read]
        seen = numbers.marks(cells, angular) or numbers.marks(
            cell for row in self.data for cell in row.cells[min(layout.read) : MAX_COLUMNS]
        )
        shown = "".join(cell for cell in cells if isinstance(cell, str))
        if seen:
            mark = "," if 2 * seen.count(",") >= len(seen) else "."
        else:
            mark = "," if self.delimiter == ";" or ("," in shown and self.delimiter != ",") else "."
        style = Style(mark, ".," if len(set(seen)) > 1 else ".,".replace(mark, ""))
        if not angular and self.data and mark in shown and not self._fits(*layout.read):
            # As thousands, would 8.000 and 7.000 fit?
            x, y = (
                np.array([_largest(row.cell(column)) for row in self.data], dtype=float)
                for column in layout.read
            )
            if 2 * wanted.fits(x, y).sum() > len(self.data):
                style = replace(style, doubtful=".,")
        return style

    def _start(self, layout: Layout) -> int:
        """Titles end at the header, at the first point, or at a line that is a damaged point."""
        a, b = layout.read
        points = [r for r in self.data if None not in (self.value(r, a), self.value(r, b))]
        header = layout.header
        end = header.line if header else points[0].line if points else 1
        for row in self.rows:
            if row.line < end and points and self._is_damaged(row, points[0], layout):
                if header:
                    raise self._error(row, f"{_show(row)} looks like a point, above the header")
                return row.line
        below = [row for row in self.rows if row.line > end][:1]
        if header and below and is_units(below[0]):
            return below[0].line + 1
        return end + header.span if header else end

    def _is_damaged(self, row: Row, good: Row, layout: Layout) -> bool:
        """Whether a line above the data is a point with a fault, rather than a title."""
        texts = [str(row.cell(column)) for column in layout.read]
        alike = len(row.cells) == len(good.cells)
        if all(re.fullmatch(r"[-+−]?[.,]?\d\S*", text) for text in texts):
            return alike or layout.header is None
        if layout.header or any(re.fullmatch(r"(19|20)\d\d", text) for text in texts):
            return False
        if not alike:  # it may have lost its delimiters
            shown = " ".join(map(str, row.cells))[:200]
            found = re.findall(r"(?<![\w.-])-?\d+(?:\.\d+)?", shown)
            return bool(self.wanted.fits(*np.array([found[:-1], found[1:]], dtype=float)).any())
        (x, y), (x0, y0) = ([self.value(r, c) for c in layout.read] for r in (row, good))
        return bool(self.wanted.fits(*np.array([[x, x0], [y0, y]], dtype=float)).any())


def _largest(cell: object) -> float | None:
    values = numbers.readings(cell).values() if isinstance(cell, str) else ()
    return max(values, key=abs, default=None)


def _show(row: Row) -> str:
    return repr(" ".join(str(cell) for cell in row.cells[:12])[:80])
