"""Which sheet of a workbook holds the points."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.tables import readings
from istown.formats.tables.find_layout import best_alternative, find_layout
from istown.formats.tables.layout import Layout
from istown.formats.tables.row import Row
from istown.formats.tables.sample import CELLS, NoCoordinatesError, Sample
from istown.text import fold

#: A sheet with no more rows of numbers than this may be a cover.
_FEW = 2


class Top(NamedTuple):
    """The first rows of a sheet."""

    title: str
    visible: bool
    rows: list[Row]


def make_row(line: int, cells: list[object]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    # A lone cell that starts with # is a comment, unless it is an error such as #N/A.
    is_comment = len(cells) == 1 and bool(re.match(r"#(?![A-Z]\S*$)", str(cells[0])))
    return Row(line, cells, is_comment)


def choose(
    tops: Sequence[Top], name: str, expected: Expectation, options: Options
) -> tuple[str, Layout]:
    """The title and layout of the sheet asked for, or else of the likeliest one."""
    allowed = tops if options.sheet is None else _titled(tops, options.sheet, name)

    def attempt(alternative: Expectation) -> tuple[str, Layout]:
        return _likeliest([_Sheet.of(top, name, alternative, options) for top in allowed], name)

    title, layout = best_alternative(expected, attempt)
    if others := [top.title for top in tops if top.title != title and top.rows]:
        layout.notes.append(f"sheets not converted (see --sheet): {', '.join(others)}")
    return title, layout


def _titled(tops: Sequence[Top], title: str, name: str) -> list[Top]:
    exact = [top for top in tops if top.title == title]
    found = exact or [top for top in tops if fold(top.title) == fold(title)]
    if not found:
        titles = ", ".join(repr(top.title) for top in tops)
        raise InputError(f"{name} has no sheet {title!r}; its sheets are {titles}")
    return found


class _Sheet(NamedTuple):
    title: str
    sample: Sample
    #: Whether it is visible, has data, has a header, and has points that fit.
    merit: tuple[bool, bool, bool, bool]

    @classmethod
    def of(cls, top: Top, name: str, expected: Expectation, options: Options) -> "_Sheet":
        sample = Sample(top.rows, expected, options, f"{name}, sheet {top.title}", CELLS)
        fits = any(sample.fits(reading.pair) for reading in readings.every(sample))
        merit = top.visible, bool(sample.data), sample.naming_header is not None, fits
        return cls(top.title, sample, merit)


def _likeliest(sheets: list[_Sheet], name: str) -> tuple[str, Layout]:
    errors = []
    for sheet in sorted(sheets, key=lambda sheet: sheet.merit, reverse=True):
        try:
            layout = find_layout(sheet.sample)
        except NoCoordinatesError as error:
            errors.append(error)
            continue
        _check_is_no_cover(sheet, sheets, name)
        return sheet.title, layout
    raise errors[0] if errors else InputError(f"{name} has no sheet of cells")


def _check_is_no_cover(sheet: _Sheet, sheets: list[_Sheet], name: str) -> None:
    rows = len(sheet.sample.data)
    if sheet.sample.naming_header or rows > _FEW:
        return
    for other in sheets:
        if other.merit == sheet.merit and len(other.sample.data) > rows:
            raise InputError(
                f"{name}: the sheet {sheet.title!r} has a few numbers and {other.title!r} has "
                f'more. Say which has the points, as in --sheet "{other.title}"'
            )
