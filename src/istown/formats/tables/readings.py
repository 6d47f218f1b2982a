"""Every way in which a table could hold its points."""

import itertools
from typing import NamedTuple

import numpy as np

from istown.formats.tables import headers, wkt
from istown.formats.tables.numbers import hemisphere
from istown.formats.tables.sample import MAX_COLUMNS, Pair, Sample
from istown.text import fold


class Reading(NamedTuple):
    pair: Pair
    #: What the header calls the two columns, if it names them.
    said: tuple[str, str] | None = None
    #: How well those names suit the system, least first: another system's, qualified, their kind.
    rank: tuple[bool, bool, int] = (True, True, 9)
    #: Whether the names could well mean something else.
    weak: bool = False
    #: How many fields to the right the header belongs, if it is not as wide as the rows.
    shift: int = 0


def named(sample: Sample) -> list[Reading]:
    """The pairs that the header names, each in the order of the system's axes if it suits them."""
    header, axes = sample.any_header, sample.wanted.axes
    if header is None:
        return []
    source, found = sample.wanted.job.operation.source, []
    spare = sample.width - len(header.cells) if sample.data and sample.delimiter != "" else 0
    for shift, names in itertools.product({0: 0, spare: 0}, headers.pairs(header.cells)):
        names = names.reversed() if names.said[::-1] in axes and names.said not in axes else names
        a, b = (column + shift for column in names.columns)
        if shift and not {a, b} <= set(sample.numeric):
            continue
        # A town's x, y is as good as its directions, since east, north may be ISN93.
        kind = 0 if source.grid else 1 if names.weak or names.said[0] == "x" else 0
        rank = names.qualifier != fold(source.label), bool(names.qualifier), kind
        pair = widened(sample, Pair((a,), (b,)))
        found.append(Reading(pair, names.said, rank, bool(names.qualifier), shift))
    return found


def unnamed(sample: Sample) -> list[Reading]:
    """Angles in several columns, or else every two neighbouring columns of numbers."""
    found = _angles(sample)
    for a in () if found else sample.numeric:
        if a + 1 in sample.numeric:
            letters = [hemisphere(sample.data[0].cell(c)) for c in (a, a + 1)]
            first = int(sample.wanted.job.operation.source.north_first)
            back = sample.wanted.angular and (letters[0] == 1 - first or letters[1] == first)
            found.append(Pair((a + 1,), (a,), unlabelled=True) if back else Pair((a,), (a + 1,)))
    return list(map(Reading, found))


def geometries(sample: Sample) -> list[Reading]:
    columns = range(min(sample.width, MAX_COLUMNS))
    found = [c for c in columns if any(wkt.is_wkt(row.cell(c)) for row in sample.data)]
    return [Reading(Pair((c,), (c,))) for c in found]


def widened(sample: Sample, pair: Pair) -> Pair:
    """With its minutes and seconds, if the pair is only the whole degrees."""
    for wide in _angles(sample):
        for first, second in (wide.first, wide.second), (wide.second, wide.first):
            if {*pair.first} <= {*first} and {*pair.second} <= {*second}:
                return Pair(first, second, pair.z, west=True)
    return pair


def _angles(sample: Sample) -> list[Pair]:
    """Whole degrees of Iceland, each followed by minutes and perhaps seconds."""
    if not sample.wanted.angular:
        return []

    def within(column: int, low: int, high: int) -> bool:
        values = np.abs(sample.values(column))
        return (
            column in sample.numeric and 2 * ((values >= low) & (values < high)).sum() > values.size
        )

    def lettered(group: range, axis: int) -> tuple[int, ...]:
        letters = ("EWAV", "NS")[axis]
        for column in group.stop, group.start - 1:
            cells = sample.filled(column) if column >= 0 else []
            if cells and all(len(str(c)) == 1 and str(c).upper() in letters for c in cells):
                return tuple(sorted([*group, column]))
        return tuple(group)

    for size in 3, 2:
        groups = [
            [
                lettered(range(c, c + size), axis)
                for c in sample.numeric
                if within(c, *span)
                and all(within(part, 0, 60) for part in range(c + 1, c + size))
                and all(sample.is_whole(part) for part in range(c, c + size - 1))
            ]
            for axis, span in enumerate([(12, 26), (62, 68)])
        ]
        order = -1 if sample.wanted.job.operation.source.north_first else 1
        both = (each[::order] for each in itertools.product(*groups))
        found = [Pair(a, b, west=True, unlabelled=True) for a, b in both if not {*a} & {*b}]
        if found:
            return sorted(found, key=lambda pair: sorted(pair.columns))
    return []
