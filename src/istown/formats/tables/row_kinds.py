"""Telling the rows that hold points from comments, blank rows, totals and repeated headers."""

import re
from collections.abc import Callable, Collection
from enum import Enum, auto
from typing import TypeVar

from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import glance
from istown.formats.tables.row import Row

_Numbers = TypeVar("_Numbers")
_TOTALS = {"samtals", "samtala", "alls", "summa", "meðaltal"}
_TOTALS |= {"sum", "total", "totals", "subtotal", "average", "mean"}


class NotAPoint(Enum):
    COMMENT = auto()
    BLANK = auto()
    #: A segment line, or a title again.
    DIVIDER = auto()
    #: The header again, as at the top of each page.
    HEADER = auto()
    #: As in "Samtals 12 punktar".
    TOTAL = auto()


def read_row(
    row: Row, layout: Layout, columns: Collection[int], read_numbers: Callable[[Row], _Numbers]
) -> _Numbers | NotAPoint:
    """The numbers of a row whose coordinates are in `columns`, or what else the row is.

    For a bad row, the ValueError of `read_numbers` is let through.
    """
    if row.comment:
        return NotAPoint.COMMENT
    if is_blank(row, columns, layout):
        return NotAPoint.BLANK
    try:
        return read_numbers(row)
    except ValueError:
        if kind := _page_furniture(row, layout):
            return kind
        raise


def is_blank(row: Row, columns: Collection[int], layout: Layout) -> bool:
    """Whether a row has no coordinates, as opposed to damaged ones."""
    for column in columns:
        if row.cell(column) != "":
            return False
    if layout.is_workbook or len(row.cells) > min(columns):
        return True
    # A short row may have lost its delimiters, and hold coordinates in its first field.
    return not any(re.search(r"\d\W+\d|^\W*\d+\W*$", str(cell)) for cell in row.cells)


def has_numbers_in(row: Row, columns: Collection[int]) -> bool:
    return all(glance(row.cell(column)) is not None for column in columns)


def _page_furniture(row: Row, layout: Layout) -> NotAPoint | None:
    if row.starts_segment:
        return NotAPoint.DIVIDER
    if layout.header and _repeats_header(row, layout):
        return NotAPoint.HEADER
    wording = _wording(row)
    titles = (title for title in layout.above if len(title.cells) == len(row.cells))
    if len(wording) > 2 and wording in map(_wording, titles):
        return NotAPoint.DIVIDER
    return NotAPoint.TOTAL if _is_called_a_total(row) else None


def _is_called_a_total(row: Row) -> bool:
    """This only excuses a row that is no point. One that is a point is judged by its numbers."""
    label = next((str(cell) for cell in row.cells if cell != ""), "")
    return label.strip(" :.").lower() in _TOTALS


def _repeats_header(row: Row, layout: Layout) -> bool:
    """With the same words, and those of the coordinates in the same places."""
    header = layout.header_as_written
    if not _wording(row) or _wording(row) != _wording(header):
        return False
    columns = [layout.header_cells.get(column, 0) for column in layout.pairs[0].leading]
    are_words = layout.allows_longer_rows  # which are split in more ways than one
    return are_words or all(
        str(row.cell(c)).strip() == str(header.cell(c)).strip() for c in columns
    )


def _wording(row: Row) -> str:
    """A line of words without its numbers, so that each page's title is like the first."""
    return re.sub(r"[\W\d_]+", " ", " ".join(map(str, row.cells))[:300]).strip()
