"""The layout of a table: its one reading, its heights, its number style and its first row."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables import evidence, numbers, readings
from istown.formats.tables.headers import heading
from istown.formats.tables.numbers import Style
from istown.formats.tables.readings import Reading
from istown.formats.tables.sample import (
    MAX_COLUMNS,
    Pair,
    Row,
    Sample,
    Wanted,
    show,
)
from istown.formats.tables.shape import Shape
from istown.formats.tables.stated import stated
from istown.formats.tables.titles import first_line
from istown.systems.system import System

_Found = TypeVar("_Found")


@dataclass
class Layout:
    pairs: list[Pair]
    angular: bool = False
    #: With its cells over the fields that they name; `shift` says how far they were moved.
    header: Row | None = None
    shift: int = 0
    #: The titles, the header and any units, and the first line below them.
    above: list[Row] = field(default_factory=list)
    start: int = 1
    width: int = 0
    #: Whether position alone decides what a field is, so that a row may be longer than the rest.
    loose: bool = False
    #: Whether it is a workbook, whose cells stay in their columns and may be true numbers.
    stored: bool = False
    style: Style = field(default_factory=Style)
    shape: Shape | None = None
    #: The directions that the header gives the first pair, and whether its points fit the area.
    said: tuple[str, str] | None = None
    fits: bool = True
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def label(self, *group: int) -> str:
        name = self.header.cell(group[0]) if self.header else ""
        number = "+".join(str(column + 1) for column in group)
        return f"column {number}" + (f" ({' '.join(str(name).split())})" if name else "")


def detect(
    job: Job, options: Options, attempt: Callable[[Wanted], tuple[_Found, Layout]]
) -> tuple[_Found, Layout]:
    """The outcome of `attempt`. For a file of unknown system: in metres, or else in degrees."""
    groups, source = options.columns or (), job.operation.source
    axes: tuple[tuple[str, str], ...]
    if not job.candidates:
        axes = source.axis_names, source.directions, ("x", "y")
        return attempt(Wanted(job, source.angular, axes, groups, options.mark))
    outcomes: list[tuple[_Found, Layout] | InputError] = []
    for angular in False, True:
        some = [system for system in job.candidates if system.angular == angular]
        axes = ("north", "west"), ("east", "north"), ("longitude", "latitude"), ("x", "y")
        try:
            found = attempt(
                Wanted(replace(job, candidates=some), angular, axes, groups, options.mark)
            )
        except InputError as error:
            outcomes.append(error)
            continue
        if found[1].fits:
            return found
        outcomes.append(found)
    if isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return outcomes[0]


def find(sample: Sample) -> Layout:
    wanted, header = sample.wanted, sample.any_header
    named = readings.named(sample)
    if wanted.columns:
        chosen = [stated(sample, group, named) for group in wanted.columns]
        taken = [c for r in chosen for c in (*r.pair.columns, r.pair.z) if c is not None]
        if len(set(taken)) < len(taken):
            raise InputError(f"{sample.name}: --columns names one column twice")
    else:
        for reading in () if named else readings.unnamed(sample)[:1]:
            _check_commas(sample, reading)
        chosen = [evidence.choose(sample, named)]
    first = chosen[0]
    if header and first.shift:
        header = header._replace(cells=[*[""] * first.shift, *header.cells[max(-first.shift, 0) :]])
    layout = Layout([r.pair for r in chosen], wanted.angular, header, first.shift)
    layout.width = len(header.cells) if header else sample.width
    layout.stored = sample.delimiter == ""
    layout.loose = not layout.stored and (sample.delimiter is None or header is None)
    layout.said, layout.fits = first.said, sample.fits(first.pair)
    for reading in chosen:
        _check_directions(sample, layout, reading)
    layout.pairs = [_with_height(sample, layout, pair) for pair in layout.pairs]
    layout.style = _style(sample, first.pair)
    layout.start = first_line(sample, first.pair, header)
    layout.above = [row for row in sample.all if row.line < layout.start]
    layout.shape = Shape.of(sample, first.pair) if len(chosen) == 1 else None
    _name_the_rest(sample, layout, named + readings.geometries(sample))
    return layout


def _check_commas(sample: Sample, reading: Reading) -> None:
    a = min(reading.pair.columns)
    four = all(c in sample.numeric and sample.is_whole(c) for c in range(a, a + 4))
    if sample.delimiter == "," and four and sample.fits(Pair((a,), (a + 2,))):
        raise sample.error(
            sample.data[0],
            f"in {show(sample.data[0])}, some commas may be decimal commas. If so, save the file "
            f"with semicolons; if not, use {reading.pair.option}",
        )


def _check_directions(sample: Sample, layout: Layout, reading: Reading) -> None:
    """Hold the header's directions against the system's axes."""
    header, (first, second, *_), wanted = layout.header, reading.pair, sample.wanted
    if header is None or wanted.job.candidates or reading.pair.is_wkt:
        return
    system: System = wanted.job.operation.source
    cells = header.cell(first[0]), header.cell(second[0])
    said = reading.said or tuple(heading(cell).direction for cell in cells)
    if all(s in (None, "x", "y", *(a[i] for a in wanted.axes)) for i, s in enumerate(said)):
        return
    if said[::-1] in wanted.axes:
        raise sample.error(
            header,
            f"the header has {said[0]} first, but {system} has {said[1]} first; "
            f"use {Pair(second, first).option}",
        )
    problem = (
        f"the header says {cells[0]!r} and {cells[1]!r}, but the axes of {system.label} are "
        f"{', '.join(system.axis_names)}"
    )
    if not wanted.columns:
        raise sample.error(
            header,
            f"{problem}. Choose the --from that has those axes (a town's are its code, CODE:map or "
            "CODE:en), or, if the header is wrong, name the columns in axis order with --columns",
        )
    layout.warnings.append(f"{problem}; the columns are read as told")


def _with_height(sample: Sample, layout: Layout, pair: Pair) -> Pair:
    needed = bool(sample.wanted.job.operation.heights)
    if pair.z is not None or pair.is_wkt or (len(layout.pairs) > 1 and not needed):
        return pair
    cells = layout.header.cells if layout.header and len(layout.pairs) == 1 else ()
    named = [c for c, cell in enumerate(cells) if heading(cell).role == "height"]
    named = [c for c in named if c not in pair.columns]
    others = [c for c in named if "level" not in str(cells[c]).lower()]  # it has many meanings
    named = others if any(not heading(cells[c]).qualifier for c in others) else named
    after = max(pair.columns) + 1
    if len(named) == 1:
        return pair._replace(z=named[0])
    follows = layout.header is None and after in sample.numeric and len(layout.pairs) == 1
    if follows and (needed or sample.width == after + 1):
        return pair._replace(z=after)
    if not needed:
        return pair
    raise InputError(
        f"{sample.name}: found {'several columns' if named else 'no column'} of heights to "
        f"convert; name it with {pair.option},Z"
    )


def _style(sample: Sample, pair: Pair) -> Style:
    wanted, angular = sample.wanted, sample.wanted.angular
    if wanted.mark:
        return Style(wanted.mark, "", stated=True)
    cells = [row.cell(column) for row in sample.data for column in sorted(pair.columns)]
    sure = numbers.marks(cells, angular)
    seen = sure or numbers.marks(
        cell for row in sample.data for cell in row.cells[min(pair.columns) : MAX_COLUMNS]
    )
    shown = "" if pair.is_wkt else "".join(cell for cell in cells if isinstance(cell, str))
    if seen:
        mark = "," if 2 * seen.count(",") >= len(seen) else "."
    else:
        mark = "," if sample.delimiter == ";" or ("," in shown and sample.delimiter != ",") else "."
    style = Style(mark, ".," if len(set(seen)) > 1 else ".,".replace(mark, ""))
    if not angular and mark in shown and not (sure and sample.fits(pair)):
        # As thousands, would 8.000 and 7.000 fit better?
        x, y = (
            np.array([_largest(row.cell(group[0])) for row in sample.data], dtype=float)
            for group in pair[:2]
        )
        if 2 * wanted.job.fits(x, y).sum() > len(sample.data) and (
            not sample.fits(pair) or wanted.job.score(x, y) > sample.score(pair) + 2
        ):
            style = replace(style, doubtful=".,")
    return style


def _largest(cell: object) -> float | None:
    values = numbers.readings(cell).values() if isinstance(cell, str) else [numbers.glance(cell)]
    return max(values, key=lambda value: abs(value or 0), default=None)


def _name_the_rest(sample: Sample, layout: Layout, others: list[Reading]) -> None:
    """Say what else looks like coordinates, and what among the points looks like their sum."""
    taken = {column for pair in layout.pairs for column in pair.columns}
    for pair, said, *_, shift in others if not sample.wanted.job.lenient else ():
        if not pair.columns & taken and shift == layout.shift and sample.data:
            names = " and ".join(layout.label(*group) for group in dict.fromkeys(pair[:2]))
            if (
                sample.fits(pair)
                and not sample.wanted.columns
                and said in (None, *sample.wanted.axes)
            ):
                how = f"{layout.pairs[0].option} {pair.option}"
                layout.warnings.append(f"not converted: {names}. To convert that too, use {how}")
            else:
                layout.notes.append(f"not converted: {names}")
    points = np.array(sample.points(layout.pairs[0]))
    enough = points.shape[1] > 3 or (points.shape[1] == 3 and (points % 1).any())
    if enough and np.allclose(points[:, :-1].sum(axis=1), points[:, -1], rtol=0, atol=0.011):
        layout.warnings.append(
            f"{sample.name}, line {sample.data[-1].line} is taken as a point, but is the sum of "
            "those above it"
        )
