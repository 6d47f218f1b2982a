"""Where a table's titles end, and its rows of points begin."""

import re

import numpy as np

from istown.formats.tables.sample import Pair, Row, Sample, is_units, show


def first_line(sample: Sample, pair: Pair, header: Row | None) -> int:
    """Titles end at the header, at the first point, or at a line that is a damaged point."""
    whole = np.isfinite(np.add(*sample.points(pair)))
    first = sample.data[int(whole.argmax())] if whole.any() else None
    end = header.line if header else first.line if first else 1
    for row in sample.rows:
        if row.line < end and first and _is_damaged(sample, pair, header, row, first):
            if header:
                raise sample.error(row, f"{show(row)} looks like a point, above the header")
            return row.line
    below = [row for row in sample.rows if row.line > end][:1]
    if header and below and is_units(below[0]):
        return below[0].line + 1
    return end + header.span if header else end


def _is_damaged(sample: Sample, pair: Pair, header: Row | None, row: Row, good: Row) -> bool:
    """Whether a line above the data is a point with a fault, rather than a title."""
    columns, fits = [group[0] for group in pair[:2]], sample.wanted.job.fits
    texts = [str(row.cell(column)) for column in columns]
    alike = len(row.cells) == len(good.cells)
    if all(re.fullmatch(r"[-+−]?[.,]?\d\S*", text) for text in texts):
        return alike or header is None
    if header or any(re.fullmatch(r"(19|20)\d\d", text) for text in texts):
        return False
    if not alike:  # it may have lost its delimiters
        found = re.findall(r"(?<![\w.-])-?\d+(?:\.\d+)?", " ".join(map(str, row.cells))[:200])
        return bool(fits(*np.array([found[:-1], found[1:]], dtype=float)).any())
    (x, y), (x0, y0) = ([sample.value(r, c) for c in columns] for r in (row, good))
    return bool(fits(*np.array([[x, x0], [y0, y]], dtype=float)).any())
