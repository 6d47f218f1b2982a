"""Telling the rows that hold points from comments, totals, blank rows and repeated headers."""

import re
from collections.abc import Callable, Collection
from enum import Enum, auto
from typing import TypeVar

from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import glance
from istown.formats.tables.row import Row

_Numbers = TypeVar("_Numbers")


class NotAPoint(Enum):
    COMMENT = auto()
    TOTAL = auto()
    BLANK = auto()
    #: A segment line, or a title again.
    DIVIDER = auto()
    #: The header again, as at the top of each page.
    HEADER = auto()


def read_row(
    row: Row, layout: Layout, columns: Collection[int], read_numbers: Callable[[Row], _Numbers]
) -> _Numbers | NotAPoint:
    """The numbers of a row whose coordinates are in `columns`, or what else the row is.

    For a bad row, the ValueError of `read_numbers` is let through.
    """
    if row.comment:
        return NotAPoint.COMMENT
    if row.is_total(before=min(columns)):
        return NotAPoint.TOTAL
    if is_blank(row, columns):
        return NotAPoint.BLANK
    try:
        return read_numbers(row)
    except ValueError:
        if kind := _page_furniture(row, layout):
            return kind
        raise


def is_blank(row: Row, columns: Collection[int]) -> bool:
    """Whether a row has no coordinates, as opposed to damaged ones."""
    for column in columns:
        if row.cell(column) != "":
            return False
    if len(row.cells) > min(columns):
        return True
    # A short row may have lost its delimiters, and hold coordinates in its first field.
    return not any(re.search(r"\d\W+\d|^\W*\d+\W*$", str(cell)) for cell in row.cells)


def has_numbers_in(row: Row, columns: Collection[int]) -> bool:
    return all(glance(row.cell(column)) is not None for column in columns)


def _page_furniture(row: Row, layout: Layout) -> NotAPoint | None:
    if row.starts_segment:
        return NotAPoint.DIVIDER
    wording = _wording(row)
    if wording and layout.header and wording == _wording(layout.header):
        return NotAPoint.HEADER
    titles = (title for title in layout.above if len(title.cells) == len(row.cells))
    if len(wording) > 2 and wording in map(_wording, titles):
        return NotAPoint.DIVIDER
    return None


def _wording(row: Row) -> str:
    """A line of words without its numbers, so that each page's title is like the first."""
    return re.sub(r"[\W\d_]+", " ", " ".join(map(str, row.cells))[:300]).strip()
