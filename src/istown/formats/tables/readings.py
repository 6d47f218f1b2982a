"""Every way in which a table could hold its points."""

from typing import NamedTuple

from istown.formats.expectation import AxisNames
from istown.formats.tables import angle_columns, headers, wkt
from istown.formats.tables.numbers import LATITUDE, LONGITUDE, hemisphere
from istown.formats.tables.pair import Pair
from istown.formats.tables.sample import MAX_COLUMNS, Sample
from istown.text import fold


class Reading(NamedTuple):
    pair: Pair
    #: What the header calls the two columns, if it names them.
    header_axes: AxisNames | None = None
    #: How well those names suit the system, least first: another system's, qualified, their kind.
    rank: tuple[bool, bool, int] = (True, True, 9)
    #: Whether the names have other words too, so that they could well mean something else.
    qualified: bool = False
    #: How many fields to the right the header belongs, if it is not as wide as the rows.
    shift: int = 0


def named(sample: Sample) -> list[Reading]:
    """The pairs that the header names, each in the order of the system's axes if it suits them."""
    if sample.header is None:
        return []
    axes, found = sample.expected.axes, []
    for shift in _header_shifts(sample, len(sample.header.cells)):
        for names in headers.pairs(sample.header.cells):
            if names.axes not in axes and names.swapped().axes in axes:
                names = names.swapped()
            first, second = (column + shift for column in names.columns)
            if shift == 0 or {first, second} <= set(sample.numeric):
                pair = angle_columns.widened(sample, Pair.of(first, second))
                rank = _rank(sample, names)
                found.append(Reading(pair, names.axes, rank, bool(names.qualifier), shift))
    return found


def _header_shifts(sample: Sample, header_width: int) -> list[int]:
    """Flush left, and flush right."""
    if sample.is_workbook or not sample.data or header_width == sample.width:
        return [0]
    return [0, sample.width - header_width]


def _rank(sample: Sample, names: headers.NamedPair) -> tuple[bool, bool, int]:
    system = sample.expected.system
    # A town's x, y is as good as its directions, since east, north may be ISN93.
    is_town = bool(system and system.grid)
    is_vague = not is_town and (names.by_lone_letters or names.axes[0] == "x")
    names_system = system is not None and names.qualifier == fold(system.label)
    return not names_system, bool(names.qualifier), int(is_vague)


def unnamed(sample: Sample) -> list[Reading]:
    """Angles in several columns, or else every two neighbouring columns of numbers."""
    pairs = angle_columns.pairs(sample)
    if not pairs:
        lefts = [column for column in sample.numeric if column + 1 in sample.numeric]
        pairs = [_neighbours(sample, left) for left in lefts]
    return [Reading(pair) for pair in pairs]


def _neighbours(sample: Sample, left: int) -> Pair:
    """From left to right, unless the letters of hemispheres say otherwise."""
    if sample.expected.angular:
        first, second = LONGITUDE, LATITUDE
        if sample.expected.north_first:
            first, second = second, first
        row = sample.data[0]
        if hemisphere(row.cell(left)) == second or hemisphere(row.cell(left + 1)) == first:
            return Pair((left + 1,), (left,), unlabelled=True)
    return Pair.of(left, left + 1)


def geometries(sample: Sample) -> list[Reading]:
    """The columns of WKT."""
    return [
        Reading(Pair.of(column, column))
        for column in range(min(sample.width, MAX_COLUMNS))
        if any(wkt.is_wkt(row.cell(column)) for row in sample.data)
    ]
