"""Every way in which a table could hold its points."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from istown.formats.expectation import XY, AxisNames
from istown.formats.tables import angle_columns, headers, wkt
from istown.formats.tables.headers import NamedPair
from istown.formats.tables.numbers import LATITUDE, LONGITUDE, hemisphere
from istown.formats.tables.pair import Pair
from istown.formats.tables.sample import MAX_COLUMNS, WHITE_SPACE, Sample
from istown.text import fold


class Naming(Enum):
    """How the header bears on a pair of columns."""

    NONE = auto()
    #: It has one cell for each field, and these two are named.
    EXACT = auto()
    #: It has another width or may be a title, and its names could lie over these two.
    POSSIBLE = auto()
    #: Its names cannot be placed, but if these are the coordinates, it gives their order.
    ORDER = auto()


class ColumnChoice(NamedTuple):
    pair: Pair
    naming: Naming = Naming.NONE
    #: The header's two cells, in the order of the pair.
    names: NamedPair | None = None
    #: How plainly they name the system, least first: by its name, unqualified, by directions.
    rank: tuple[bool, bool, bool] = (True, True, True)

    @property
    def header_axes(self) -> AxisNames | None:
        return self.names.axes if self.names else None

    @property
    def shift(self) -> int:
        """How many fields to the right of its names the pair is."""
        if self.names is None or self.naming is Naming.EXACT:
            return 0
        return self.pair.first[0] - self.names.columns[0]

    @property
    def is_qualified(self) -> bool:
        """Whether the names have other words than the system's own name."""
        lacks_system_name, has_qualifier, _ = self.rank
        return self.names is not None and lacks_system_name and has_qualifier


def every(sample: Sample) -> list[ColumnChoice]:
    """Each pair of columns once, with the most that the header says of it."""
    by_header = named(sample)
    found: dict[tuple[int, int], ColumnChoice] = {}
    for reading in sorted(by_header, key=lambda each: _doubts(sample, each)):
        found.setdefault(reading.pair.leading, reading)
    for pair in unnamed(sample):
        if pair.swapped().leading not in found:
            reading = _with_order(sample, pair, by_header)
            found.setdefault(reading.pair.leading, reading)
        if sample.header_is_title:  # its order is too weak to rule out the usual one
            found.setdefault(pair.leading, ColumnChoice(pair))
    return [*sorted(found.values(), key=lambda each: min(each.pair.columns)), *geometries(sample)]


def _doubts(sample: Sample, reading: ColumnChoice) -> tuple[object, ...]:
    """Of several names that could lie over two columns, the one with the least is theirs."""
    return reading.header_axes not in sample.expected.axes, abs(reading.shift), reading.rank


def named(sample: Sample) -> list[ColumnChoice]:
    """The pairs that the header names, wherever it could lie."""
    naming = Naming.EXACT if sample.header_is_exact else Naming.POSSIBLE
    found = []
    for names in _named_pairs(sample):
        for shift in _header_shifts(sample):
            first, second = (column + shift for column in names.columns)
            are_numbers = {first, second} <= set(sample.numeric)
            if are_numbers or (shift == 0 and not sample.header_is_title):
                pair = angle_columns.widened(sample, Pair.of(first, second))
                found.append(ColumnChoice(pair, naming, names, _rank(sample, names)))
    return found


def _named_pairs(sample: Sample) -> Iterator[NamedPair]:
    """Each in the order of the system's axes, if it suits them."""
    if sample.header is None:
        return
    axes = sample.expected.axes
    for names in headers.pairs(sample.header.cells):
        if names.axes == ("west", "north") and _are_degrees(sample, names):
            names = names._replace(axes=(LONGITUDE, LATITUDE))
        if names.axes not in axes and names.swapped().axes in axes:
            yield names.swapped()
        elif names.axes in axes or not sample.header_is_title:
            yield names


def _are_degrees(sample: Sample, names: NamedPair) -> bool:
    """Return whether the columns under N and V hold degrees of Iceland."""
    pair = angle_columns.widened(sample, Pair.of(*names.columns))._replace(unsigned_is_west=True)
    return sample.expected.angular and (sample.fits(pair) or sample.fits(pair.swapped()))


def _header_shifts(sample: Sample) -> list[int]:
    """From flush left to flush right."""
    assert sample.header
    if sample.header_is_exact or not sample.data:
        return [0]
    spare = sample.width - len(sample.header.cells)
    return sorted(range(min(spare, 0), max(spare, 0) + 1), key=abs)[:MAX_COLUMNS]


def _rank(sample: Sample, names: NamedPair) -> tuple[bool, bool, bool]:
    system = sample.expected.system
    # A town's x, y is as good as its directions, since east, north may be ISN93.
    is_town = bool(system and system.grid)
    is_vague = not is_town and (names.by_lone_letters or names.axes == XY)
    names_system = system is not None and names.qualifier == fold(system.label)
    return not names_system, bool(names.qualifier), is_vague


def _with_order(sample: Sample, pair: Pair, by_header: list[ColumnChoice]) -> ColumnChoice:
    """Where the header's positions cannot be trusted, its one pair of names still has an order."""
    suited = [each for each in _named_pairs(sample) if each.axes in sample.expected.axes]
    plain = [each for each in suited if not each.qualifier] or suited
    if len(plain) != 1:
        return ColumnChoice(pair)
    (names,) = plain
    if sample.header_is_exact:
        # Words can be as many as the fields by chance.
        is_off_by_one = any(pair.columns & each.pair.columns for each in by_header)
        if sample.delimiter != WHITE_SPACE or not is_off_by_one:
            return ColumnChoice(pair)
    first, second = names.columns
    if not pair.unlabelled and first > second:
        pair = pair.swapped()
    return ColumnChoice(pair._replace(unlabelled=False), Naming.ORDER, names, _rank(sample, names))


def unnamed(sample: Sample) -> list[Pair]:
    """Return the angles in several columns, or else the labelled or neighbouring numbers."""
    lefts = [column for column in sample.numeric if column + 1 in sample.numeric]
    neighbours = [angle_columns.west_if_in_iceland(sample, _neighbours(sample, c)) for c in lefts]
    return angle_columns.pairs(sample) or _labelled(sample) or neighbours


def _labelled(sample: Sample) -> list[Pair]:
    """Return the numbers that follow the letters X and Y in most rows, as in X 8012.3 Y 7087.6."""

    def follows(letter: str, column: int) -> bool:
        return 2 * sum(row.letter_before(column) == letter for row in sample.data) > len(
            sample.data
        )

    xs = [column for column in sample.numeric if follows("X", column)]
    ys = [column for column in sample.numeric if xs and follows("Y", column)]
    both = zip(xs, ys, strict=False)
    return [Pair((x,), (y,), follows_letters=True) for x, y in both if abs(x - y) == 2]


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


def geometries(sample: Sample) -> list[ColumnChoice]:
    """The columns of WKT."""
    return [
        ColumnChoice(Pair.of(column, column))
        for column in range(min(sample.width, MAX_COLUMNS))
        if any(wkt.is_wkt(row.cell(column)) for row in sample.data)
    ]
