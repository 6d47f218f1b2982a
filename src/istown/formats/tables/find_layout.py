"""From a sample to a layout: its columns, its heights, its number style and its first row."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.tables import angle_columns, column_choices, score
from istown.formats.tables.column_choices import ColumnChoice, Naming
from istown.formats.tables.columns_option import stated_choices
from istown.formats.tables.decimal_mark import find_style
from istown.formats.tables.headers import heading
from istown.formats.tables.height_column import likely_height, possible_heights, with_height
from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import WHITE_SPACE, Sample
from istown.formats.tables.slips import UsualRow
from istown.formats.tables.titles import first_line

_Found = TypeVar("_Found")


def best_alternative(
    expected: Expectation, attempt: Callable[[Expectation], tuple[_Found, Layout]]
) -> tuple[_Found, Layout]:
    """Try each alternative of `expected`, and return the outcome whose columns score best.

    If none fits, return or raise what the first one gave.
    """
    outcomes: list[tuple[_Found, Layout] | InputError] = []
    fitting: dict[float, tuple[_Found, Layout]] = {}
    for alternative in expected.alternatives():
        try:
            found, layout = attempt(alternative)
        except InputError as error:
            outcomes.append(error)
            continue
        outcomes.append((found, layout))
        if layout.score is not None:
            fitting.setdefault(layout.score, (found, layout))
    if fitting:
        return fitting[max(fitting)]
    if isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return outcomes[0]


def find_layout(sample: Sample) -> Layout:
    every = column_choices.every(sample)
    if sample.options.columns:
        chosen, doubt = stated_choices(sample, every), None
    else:
        usual_rows = sample.without_odd_rows()
        scores = score.rank(usual_rows, every)
        _check_commas(sample, best=next(iter(scores)))
        best, doubt = score.choose(usual_rows, scores)
        _check_order_of_degrees(sample, best)
        chosen = [best]
    layout, pair = _lay_out(sample, chosen), chosen[0].pair
    if layout.system is None and sample.fits(pair):
        layout.score = score.score_of(sample, chosen[0], every)
    if doubt:
        layout.warnings.append(doubt)
    for choice in chosen:
        _check_directions(sample, layout, choice)
    usual = UsualRow.of(sample, pair)
    layout.start = first_line(sample, pair, layout.header, usual)
    layout.above = [row for row in sample.all_rows if row.line < layout.start]
    first = next((row for row in sample.data if row.line >= layout.start), None)
    if first and usual and not layout.header and usual.may_be_title(first):
        layout.notes.append(f"line {first.line} is read as a point, but may be a title")
    layout.pairs = [with_height(sample, layout, each) for each in layout.pairs]
    layout.style = find_style(sample, pair)
    if layout.angular:
        angle_columns.follow_header(layout)
    if len(chosen) == 1:
        layout.usual = usual
        layout.height_column = likely_height(sample, layout)
    if not pair.is_wkt:
        taken = {column for each in layout.pairs for column in each.columns}
        layout.possible_heights = sorted(set(possible_heights(sample, layout, pair)) - taken)
    if sample.data and not sample.expected.has_other_points:
        _find_other_pairs(sample, layout, every)
    return layout


def _lay_out(sample: Sample, chosen: list[ColumnChoice]) -> Layout:
    first = chosen[0]
    header = None if sample.header_is_title else sample.header
    by_position = sample.delimiter == WHITE_SPACE or header is None or header.comment
    layout = Layout(
        pairs=[choice.pair for choice in chosen],
        system=sample.expected.system,
        angular=sample.expected.angular,
        width=sample.width,
        converts_heights=sample.expected.needs_heights,
        allows_longer_rows=by_position and not sample.is_workbook,
        is_workbook=sample.is_workbook,
        header_axes=first.header_axes,
    )
    if header:
        layout.header_cells = _header_cells(header, first)
        layout.header = _laid_over(header, layout.header_cells)
        layout.width = len(layout.header.cells)
    layout.append_at = _append_at(sample, layout)
    return layout


def _header_cells(header: Row, choice: ColumnChoice) -> dict[int, int]:
    """Return, for each field, the index of the header's cell that belongs to it."""
    cells = range(len(header.cells))
    if choice.names is None or choice.naming is Naming.EXACT:
        return {cell: cell for cell in cells}
    (left_name, right_name), pair = sorted(choice.names.columns), choice.pair
    left, right = sorted(pair.leading)
    fields = {left + cell - left_name: cell for cell in cells if cell < right_name}
    fields = {field: cell for field, cell in fields.items() if 0 <= field < right}
    fields = {f: cell for f, cell in fields.items() if f == left or f not in pair.columns}
    after = {max(pair.columns) + cell - right_name: cell for cell in cells if cell > right_name}
    return fields | {right: right_name} | after


def _laid_over(header: Row, cells: dict[int, int]) -> Row:
    fields = range(max(cells, default=-1) + 1)
    return header._replace(cells=[header.cell(cells[f]) if f in cells else "" for f in fields])


def _append_at(sample: Sample, layout: Layout) -> int:
    """Return the column where --append puts the results. It is the same in every row."""
    widths = [len(row.cells) for row in sample.data] or [layout.width]
    if sample.delimiter != WHITE_SPACE:
        return max(widths) if layout.allows_longer_rows else layout.width
    if min(widths) == max(widths):
        return max(widths)
    # White space has no empty fields, so the results go before the ragged remarks.
    last = max(column for pair in layout.pairs for column in pair.columns)
    while last + 1 < min(widths) and last + 1 in sample.numeric:
        last += 1
    return last + 1


def _check_commas(sample: Sample, best: ColumnChoice) -> None:
    """Raise if some commas may be decimal commas: 8000,5,7000,5 may be four numbers or two."""
    if sample.delimiter != "," or sample.header_is_exact or best.names or not sample.numeric:
        return
    start = sample.numeric[0]
    four = range(start, start + 4)
    if not set(four) <= set(sample.numeric) or not all(map(sample.is_whole, sample.numeric)):
        return
    _, first_fraction, _, second_fraction = map(sample.numbers, four)
    if min(*first_fraction, *second_fraction) >= 0 and sample.fits(Pair.of(start, start + 2)):
        raise sample.error(
            sample.data[0],
            f"in {sample.data[0].show()}, some commas may be decimal commas. If so, save the file "
            f"with semicolons; if not, use {best.pair.option}",
        )


def _check_order_of_degrees(sample: Sample, best: ColumnChoice) -> None:
    """Raise if unnamed degrees are in Iceland only in the other order, with longitudes west."""
    if best.names or not sample.expected.system or best.pair.is_wkt or sample.fits(best.pair):
        return
    other = angle_columns.west_if_in_iceland(sample, best.pair.swapped())
    if other.unsigned_is_west and sample.fits(other):
        raise sample.error(
            sample.data[0],
            f"in {sample.data[0].show()}, the degrees are in Iceland only if longitude and "
            f"latitude change places. To read them so, use {other.option}",
        )


def _check_directions(sample: Sample, layout: Layout, choice: ColumnChoice) -> None:
    """Compare the header's directions with the system's axes, and raise or warn if they differ."""
    header, system, pair = layout.header, layout.system, choice.pair
    if header is None or system is None or pair.is_wkt:
        return
    first_cell, second_cell = map(header.cell, pair.leading)
    first, second = choice.header_axes or (
        heading(first_cell).direction,
        heading(second_cell).direction,
    )
    firsts, seconds = zip(*sample.expected.axes, strict=True)
    if first in (None, "x", "y", *firsts) and second in (None, "x", "y", *seconds):
        return
    if (second, first) in sample.expected.axes:
        raise sample.error(
            header,
            f"the header has {first} first, but {system} has {second} first; "
            f"use {pair.swapped().option}",
        )
    problem = (
        f"the header says {first_cell!r} and {second_cell!r}, but the axes of {system.label} are "
        f"{', '.join(system.axis_names)}"
    )
    if not sample.options.columns:
        raise sample.error(
            header,
            f"{problem}. Choose the --from that has those axes (a town's are its code, CODE:map or "
            "CODE:en), or, if the header is wrong, name the columns in axis order with --columns",
        )
    layout.warnings.append(f"{problem}; the columns are read as told")


def _find_other_pairs(sample: Sample, layout: Layout, every: list[ColumnChoice]) -> None:
    """Record the other pairs that the header names, and any other columns of WKT."""
    taken = {column for pair in layout.pairs for column in pair.columns}
    for choice in every:
        pair = choice.pair
        if pair.columns & taken or not (pair.is_wkt or choice.naming is Naming.EXACT):
            continue
        taken |= pair.columns
        layout.other_columns |= pair.columns
        text = f"not converted: {layout.labels(pair)}"
        if np.isfinite(sum(sample.points(pair))).any():
            layout.filled_pairs[pair] = choice.header_axes
        if layout.system and choice.header_axes in sample.expected.axes:
            layout.second_pairs.append(pair)  # the check of the result tells what they are
        elif pair.is_wkt and sample.fits(pair) and not sample.options.columns:
            both = f"{layout.pairs[0].option} {pair.option}"
            layout.warnings.append(f"{text}. To convert that too, use {both}")
        else:
            layout.notes.append(text)
