"""Which sheet of a workbook holds the points."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables import readings
from istown.formats.tables.evidence import NoCoordinatesError
from istown.formats.tables.layout import Layout, detect, find
from istown.formats.tables.sample import Row, Sample, Wanted
from istown.text import fold

#: A sheet with no more rows of numbers than this may be a cover.
_FEW = 2


class Top(NamedTuple):
    """The first rows of a sheet."""

    title: str
    visible: bool
    rows: list[Row]


def make_row(line: int, cells: list[object]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    return Row(line, cells, len(cells) == 1 and bool(re.match(r"#(?![A-Z]\S*$)", str(cells[0]))))


def choose(tops: Sequence[Top], name: str, job: Job, options: Options) -> tuple[str, Layout]:
    """The sheet asked for, or else the first of those that the evidence leaves."""
    some = tops
    if options.sheet is not None:
        some = [top for top in tops if top.title == options.sheet]
        some = some or [top for top in tops if fold(top.title) == fold(options.sheet)]
        if not some:
            titles = ", ".join(repr(top.title) for top in tops)
            raise InputError(f"{name} has no sheet {options.sheet!r}; its sheets are {titles}")
    title, layout = detect(job, options, lambda wanted: _best(some, name, wanted))
    if others := [top.title for top in tops if top.title != title and top.rows]:
        layout.notes.append(f"sheets not converted (see --sheet): {', '.join(others)}")
    return title, layout


def _best(tops: Sequence[Top], name: str, wanted: Wanted) -> tuple[str, Layout]:
    ranked, errors = [], []
    for top in tops:
        sample = Sample(top.rows, wanted, f"{name}, sheet {top.title}", "")
        found = readings.named(sample) + readings.geometries(sample) + readings.unnamed(sample)
        fits = any(sample.fits(reading.pair) for reading in found)
        rank = not top.visible, not sample.data, sample.header is None, not fits
        ranked.append((rank, top.title, sample))
    ranked.sort(key=lambda item: item[0])
    for rank, title, sample in ranked:
        try:
            layout = find(sample)
        except NoCoordinatesError as error:
            errors.append(error)
            continue
        longer = [t for r, t, other in ranked if r == rank and len(other.data) > len(sample.data)]
        if longer and sample.header is None and len(sample.data) <= _FEW:
            raise InputError(
                f"{name}: the sheet {title!r} has a few numbers and {longer[0]!r} has more. Say "
                f'which has the points, as in --sheet "{longer[0]}"'
            )
        return title, layout
    raise errors[0] if errors else InputError(f"{name} has no sheet of cells")
