"""Where a table's titles end, and its rows of points begin."""

import itertools
import re

import numpy as np

from istown.formats.tables.find_header import has_numbers
from istown.formats.tables.numbers import is_year
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import Sample, is_units
from istown.formats.tables.score import HEIGHTS_UNDER
from istown.formats.tables.slips import UsualRow

#: How far beyond the first rows a damaged point's small numbers may lie.
_NEAR_M = 500


def first_line(sample: Sample, pair: Pair, header: Row | None, usual: UsualRow | None) -> int:
    """Return the number of the first line below the titles and the header.

    Without a header, that is the first point, or an earlier line that is a damaged point.
    """
    x, y = sample.points(pair)
    points = itertools.compress(sample.data, np.isfinite(x + y))
    point = next((row for row in points if not (usual and usual.is_title(row))), None)
    if header:
        if point:
            _check_above_header(sample, pair, header, point)
        return _line_below(sample, pair, header)
    if point is None:
        return 1
    for row in sample.rows:
        if row.line < point.line and _is_damaged_point(sample, pair, row, point, usual):
            return row.line
    return point.line


def _check_above_header(sample: Sample, pair: Pair, header: Row, point: Row) -> None:
    for row in sample.rows:
        is_as_wide = len(row.cells) == len(point.cells)
        if row.line < header.line and is_as_wide and _starts_like_numbers(row, pair):
            raise sample.error(row, f"{row.show()} looks like a point, above the header")


def _line_below(sample: Sample, pair: Pair, header: Row) -> int:
    """Return the number of the line below the header.

    The header may have a second row, with units or with more words about the coordinates.
    """
    below = next((row for row in sample.rows if row.line > header.line), None)
    if below and (is_units(below) or _is_more_header(sample, pair, below)):
        return below.line + below.span
    return header.line + header.span


def _is_more_header(sample: Sample, pair: Pair, row: Row) -> bool:
    if not sample.data or has_numbers(row, sample.expected.angular, at_least=1):
        return False
    cells = [str(row.cell(column)) for column in pair.leading]
    return all(cells) and not any(re.match(r"[-+−]?\d|(?i:nan|inf)$", cell) for cell in cells)


def _starts_like_numbers(row: Row, pair: Pair) -> bool:
    return all(re.fullmatch(r"[-+−]?[.,]?\d\S*", str(row.cell(c))) for c in pair.leading)


def _is_damaged_point(
    sample: Sample, pair: Pair, row: Row, point: Row, usual: UsualRow | None
) -> bool:
    """Return whether a line above the first point is a point with a fault, rather than a title."""
    if _starts_like_numbers(row, pair):
        return not (usual and usual.is_title(row))
    if any(re.fullmatch(r"(19|20)\d\d", str(row.cell(column))) for column in pair.leading):
        return False
    if len(row.cells) != len(point.cells):  # it may have lost its delimiters
        candidates = _neighbouring_numbers(row)
    else:  # it may have one coordinate, so the first point lends it the other
        (x, y), (lent_x, lent_y) = (
            [sample.value(r, c) for c in pair.leading] for r in (row, point)
        )
        halves = (x, lent_y), (lent_x, y)
        candidates = [complex(a, b) for a, b in halves if a is not None and b is not None]
    return any(_could_be_point(sample, each, usual) for each in candidates)


def _neighbouring_numbers(row: Row) -> list[complex]:
    """Return every two numbers in a line that have no word between them."""
    text = " ".join(map(str, row.cells))[:200]
    runs = (re.findall(r"(?<![\w.-])-?\d+(?:\.\d+)?", run) for run in re.split(r"[^\W\d]\w+", text))
    return [complex(float(x), float(y)) for run in runs for x, y in itertools.pairwise(run)]


def _could_be_point(sample: Sample, point: complex, usual: UsualRow | None) -> bool:
    """Return whether two numbers fit the area, and are no years, dates or counts."""
    x, y = point.real, point.imag
    if not sample.expected.fits(np.array([x]), np.array([y])).all():
        return False
    if usual is None or usual.angular:
        return True
    if usual.has_decimals and (is_year(x) or is_year(y)):
        return False
    is_near = abs(point - usual.points.centre) < usual.points.radius + _NEAR_M
    return is_near or min(abs(x), abs(y)) > HEIGHTS_UNDER
