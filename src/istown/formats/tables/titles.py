"""Where a table's titles end, and its rows of points begin."""

import re

import numpy as np

from istown.formats.tables.find_header import has_numbers
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import Sample, is_units


def first_line(sample: Sample, pair: Pair, header: Row | None) -> int:
    """Titles end at the header, at the first point, or at a line that is a damaged point."""
    point = _first_point(sample, pair)
    if header:
        if point:
            _check_above_header(sample, pair, header, point)
        return _line_below(sample, pair, header)
    if point is None:
        return 1
    for row in sample.rows:
        if row.line < point.line and _is_damaged_point(sample, pair, row, point):
            return row.line
    return point.line


def _first_point(sample: Sample, pair: Pair) -> Row | None:
    x, y = sample.points(pair)
    is_point = np.isfinite(x + y)
    return sample.data[int(is_point.argmax())] if is_point.any() else None


def _check_above_header(sample: Sample, pair: Pair, header: Row, point: Row) -> None:
    for row in sample.rows:
        is_as_wide = len(row.cells) == len(point.cells)
        if row.line < header.line and is_as_wide and _starts_like_numbers(row, pair):
            raise sample.error(row, f"{row.show()} looks like a point, above the header")


def _line_below(sample: Sample, pair: Pair, header: Row) -> int:
    """Below its second row too, if it has one: units, or more words about the coordinates."""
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


def _is_damaged_point(sample: Sample, pair: Pair, row: Row, point: Row) -> bool:
    """Whether a line above the first point is a point with a fault, rather than a title."""
    if _starts_like_numbers(row, pair):
        return True
    if any(re.fullmatch(r"(19|20)\d\d", str(row.cell(column))) for column in pair.leading):
        return False
    if len(row.cells) != len(point.cells):
        return _has_lost_its_delimiters(sample, row)
    return _has_one_coordinate(sample, pair, row, point)


def _has_lost_its_delimiters(sample: Sample, row: Row) -> bool:
    text = " ".join(map(str, row.cells))[:200]
    values = np.array(re.findall(r"(?<![\w.-])-?\d+(?:\.\d+)?", text), dtype=float)
    return bool(sample.expected.fits(values[:-1], values[1:]).any())


def _has_one_coordinate(sample: Sample, pair: Pair, row: Row, point: Row) -> bool:
    """Whether either of its cells would fit, with the other one taken from the first point."""
    first, second = pair.leading
    x = np.array([sample.value(row, first), sample.value(point, first)], dtype=float)
    y = np.array([sample.value(point, second), sample.value(row, second)], dtype=float)
    return bool(sample.expected.fits(x, y).any())
