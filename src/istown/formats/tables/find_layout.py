"""From a sample to a layout: the one reading, its heights, its number style and its first row."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.tables import evidence, readings
from istown.formats.tables.columns_option import stated_readings
from istown.formats.tables.decimal_mark import find_style
from istown.formats.tables.headers import heading
from istown.formats.tables.height_column import with_height
from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.formats.tables.readings import Reading
from istown.formats.tables.row import Row
from istown.formats.tables.sample import WHITE_SPACE, Sample
from istown.formats.tables.shape import Shape
from istown.formats.tables.titles import first_line

_Found = TypeVar("_Found")


def first_that_fits(
    expected: Expectation, attempt: Callable[[Expectation], tuple[_Found, Layout]]
) -> tuple[_Found, Layout]:
    """Try each alternative in turn. If none fits, the outcome of the first one stands."""
    outcomes: list[tuple[_Found, Layout] | InputError] = []
    for alternative in expected.alternatives():
        try:
            found, layout = attempt(alternative)
        except InputError as error:
            outcomes.append(error)
            continue
        if layout.fits:
            return found, layout
        outcomes.append((found, layout))
    if isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return outcomes[0]


def find_layout(sample: Sample) -> Layout:
    named = readings.named(sample)
    chosen = _choose(sample, named)
    layout = _lay_out(sample, chosen)
    for reading in chosen:
        _check_directions(sample, layout, reading)
    layout.pairs = [with_height(sample, layout, pair) for pair in layout.pairs]
    pair = chosen[0].pair
    layout.style = find_style(sample, pair)
    layout.start = first_line(sample, pair, layout.header)
    layout.above = [row for row in sample.all_rows if row.line < layout.start]
    if len(chosen) == 1:
        layout.shape = Shape.of(sample, pair)
    if sample.data and not sample.expected.has_other_points:
        _name_other_readings(sample, layout, named + readings.geometries(sample))
    _name_sum(sample, layout)
    return layout


def _choose(sample: Sample, named: list[Reading]) -> list[Reading]:
    if sample.options.columns:
        return stated_readings(sample, named)
    if not named:
        _check_commas(sample)
    return [evidence.choose(sample, named)]


def _lay_out(sample: Sample, chosen: list[Reading]) -> Layout:
    first = chosen[0]
    header = _shifted(sample.header, first.shift) if sample.header else None
    by_position = sample.delimiter == WHITE_SPACE or header is None
    return Layout(
        pairs=[reading.pair for reading in chosen],
        system=sample.expected.system,
        angular=sample.expected.angular,
        header=header,
        shift=first.shift,
        width=len(header.cells) if header else sample.width,
        allows_longer_rows=by_position and not sample.is_workbook,
        is_workbook=sample.is_workbook,
        header_axes=first.header_axes,
        fits=sample.fits(first.pair),
    )


def _shifted(header: Row, shift: int) -> Row:
    if shift > 0:
        return header._replace(cells=[*[""] * shift, *header.cells])
    return header._replace(cells=header.cells[-shift:])


def _check_commas(sample: Sample) -> None:
    """8000,5,7000,5 may be four numbers or two."""
    unnamed = readings.unnamed(sample)
    if sample.delimiter != "," or not unnamed:
        return
    pair, row = unnamed[0].pair, sample.data[0]
    start = min(pair.columns)
    four = range(start, start + 4)
    are_whole = all(column in sample.numeric and sample.is_whole(column) for column in four)
    if are_whole and sample.fits(Pair.of(start, start + 2)):
        raise sample.error(
            row,
            f"in {row.show()}, some commas may be decimal commas. If so, save the file "
            f"with semicolons; if not, use {pair.option}",
        )


def _check_directions(sample: Sample, layout: Layout, reading: Reading) -> None:
    """Hold the header's directions against the system's axes."""
    header, system, pair = layout.header, layout.system, reading.pair
    if header is None or system is None or pair.is_wkt:
        return
    first_cell, second_cell = map(header.cell, pair.leading)
    first, second = reading.header_axes or (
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


def _name_other_readings(sample: Sample, layout: Layout, others: list[Reading]) -> None:
    """Say what else looks like coordinates."""
    taken = {column for pair in layout.pairs for column in pair.columns}
    for reading in others:
        pair = reading.pair
        if pair.columns & taken or reading.shift != layout.shift:
            continue
        text = "not converted: " + " and ".join(layout.label(*group) for group in pair.groups)
        suits = sample.fits(pair) and reading.header_axes in (None, *sample.expected.axes)
        if suits and not sample.options.columns:
            both = f"{layout.pairs[0].option} {pair.option}"
            layout.warnings.append(f"{text}. To convert that too, use {both}")
        else:
            layout.notes.append(text)


def _name_sum(sample: Sample, layout: Layout) -> None:
    """Warn if the last point looks like the sum of the others."""
    points = np.transpose(sample.points(layout.pairs[0]))
    is_telling = len(points) > 3 or (len(points) == 3 and (points % 1).any())
    if is_telling and np.allclose(points[:-1].sum(axis=0), points[-1], rtol=0, atol=0.011):
        layout.warnings.append(
            f"{sample.name}, line {sample.data[-1].line} is taken as a point, but is the sum of "
            "those above it"
        )
