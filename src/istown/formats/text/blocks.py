"""The fast path: a block of ordinary lines, converted with numpy alone.

It gives exactly the bytes of the general path in `write`, or None where it is not sure.
"""

import numpy as np

from istown.formats.tables.rows import Converter
from istown.formats.text import digits
from istown.formats.text.digits import Piece, literal
from istown.formats.text.fields import Fields, split
from istown.formats.text.read import TextTable
from istown.systems.steps import Floats


def convert_block(block: bytes, table: TextTable, converter: Converter) -> bytes | None:
    layout, job, (pair, *more) = table.layout, converter.job, converter.pairs
    if table.is_open or any(each.is_wkt for each in converter.pairs):
        return None
    fields = split(block, table.dialect, segments=0 in pair.columns)
    if fields is None or not _has_room(fields, table, converter):
        return None
    read = [_numbers(fields, table, converter, index) for index in range(1 + len(more))]
    given = [each for each in read if each]
    if len(given) < len(read):
        return None
    x, y, *z = (
        np.column_stack(same).ravel() if more else same[0] for same in zip(*given, strict=True)
    )
    result = job.operation.apply(x, y, *z)
    first = table.lines.number
    if job.operation.failed(x, y, result).any() or not _rows_are_points(
        fields, table, converter, x, y
    ):
        return None
    columns = [values[index :: len(given)] for index in range(len(given)) for values in result]
    mark = layout.style.mark
    new = [digits.number(v, p, mark) for v, p in zip(columns, converter.places, strict=True)]
    output = digits.join(_pieces(fields, table, converter, new), len(fields.lines))
    if output is None:
        return None
    table.lines.number += fields.total
    for line, text in fields.comments:
        converter.check_comment(table.row(first + line, text))
    job.record(x, y, result, lambda at: converter.where(first + fields.lines[at // len(given)]))
    return output + fields.tail


def _has_room(fields: Fields, table: TextTable, converter: Converter) -> bool:
    """Whether every row has its columns, and no field that only the general path can judge."""
    layout, awk = table.layout, table.dialect.awk
    fewest, most = int(fields.counts.min()), int(fields.counts.max())
    if fewest <= max(converter.written + converter.cleared) or (awk and most > 32):
        return False
    ragged = not fewest == most == layout.width and not awk
    return not (ragged and (converter.append or (most > layout.width and not layout.loose)))


def _numbers(fields: Fields, table: TextTable, converter: Converter, index: int) -> list[Floats]:
    """A pair's coordinates and any heights, or nothing."""
    first, second, z, west, _ = converter.pairs[index]
    groups = [first, second] if z is None else [first, second, (z,)]
    found = []
    for group, axis in zip(groups, (*converter.axes, None), strict=False):
        values = digits.parse(fields, group, table.dialect, table.layout.style, axis, west)
        if values is None:
            return []
        found.append(values)
    return found


def _rows_are_points(
    fields: Fields, table: TextTable, converter: Converter, x: Floats, y: Floats
) -> bool:
    """False if a row has slipped, or is a total."""
    shape, before = table.layout.shape, min(converter.written)
    if before and any(table.row(0, fields.line(i)).is_total(before) for i in fields.totals(before)):
        return False
    return shape is None or not any(
        shape.problem(table.row(0, fields.line(at)), x[at], y[at], stored=False)
        for at in shape.suspects(x, y, fields.counts != shape.width)
    )


def _pieces(
    fields: Fields, table: TextTable, converter: Converter, new: list[Piece | None]
) -> list[Piece | None]:
    """What the general path's `_place` does, for all rows at once."""
    dialect, at = table.dialect, fields.lead_starts
    gap = literal(dialect.delimiter or b" ")
    needs_quotes = dialect.delimiter == table.layout.style.mark.encode()
    pieces: list[Piece | None] = []
    if converter.append:
        pieces, at = [digits.text(fields, at, fields.text_ends)], fields.text_ends
        for value, places in zip(new, converter.places, strict=True):
            quote = literal(b'"') if needs_quotes and places else []
            pieces += [gap, quote, value, quote]
    elif dialect.awk:
        pieces = [digits.text(fields, at, fields.line_starts), new[0], gap, new[1]]
        for column in range(2, fields.counts.max()):
            pieces += [
                digits.space(fields.counts > column),
                digits.text(fields, *fields.column(column)),
            ]
        at = fields.text_ends
    else:
        edits = dict(zip(converter.written, new, strict=True))
        edits.update((column, []) for column in converter.cleared)
        for column, value in sorted(edits.items()):
            starts, ends = fields.inner(column)
            if needs_quotes and (starts == fields.column(column)[0]).any():
                return [None]
            if value == [] and dialect.delimiter is None:
                starts = fields.column(column - 1)[1]
            pieces, at = [*pieces, digits.text(fields, at, starts), value], ends
    return [*pieces, digits.text(fields, at, fields.line_ends)]
