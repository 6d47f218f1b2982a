"""Which column of a table is the height."""

from istown.errors import InputError
from istown.formats.tables.headers import heading
from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import Sample


def with_height(sample: Sample, layout: Layout, pair: Pair) -> Pair:
    """Raises if heights are to be converted, and no one column holds them."""
    if pair.z is not None or pair.is_wkt:
        return pair
    candidates = _candidates(sample, layout, pair)
    if len(candidates) == 1:
        return pair._replace(z=candidates[0])
    if sample.expected.needs_heights:
        raise InputError(
            f"{sample.name}: found {'several columns' if candidates else 'no column'} of heights "
            f"to convert; name it with {pair.option},Z"
        )
    return pair


def _candidates(sample: Sample, layout: Layout, pair: Pair) -> list[int]:
    if len(layout.pairs) > 1:
        return []
    if layout.header:
        return _named_heights(layout.header, pair)
    after = max(pair.columns) + 1
    is_last = after == sample.width - 1
    if after in sample.numeric and (is_last or sample.expected.needs_heights):
        return [after]
    return []


def _named_heights(header: Row, pair: Pair) -> list[int]:
    named = [
        column
        for column, cell in enumerate(header.cells)
        if heading(cell).role == "height" and column not in pair.columns
    ]
    # "Level" has many meanings, so a plain name of another kind outranks it.
    others = [column for column in named if "level" not in str(header.cell(column)).lower()]
    if any(not heading(header.cell(column)).qualifier for column in others):
        return others
    return named
