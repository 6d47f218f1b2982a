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
    """What the header says about a pair of columns."""

    NONE = auto()
    #: It has one cell for each field, and these two are named.
    EXACT = auto()
    #: It has another width or may be a title, and its names could lie over these two.
    POSSIBLE = auto()
    #: Its names cannot be placed, but if these are the coordinates, it gives their order.
    ORDER = auto()


class Vagueness(NamedTuple):
    """How vaguely a header names the system. The smaller of two is the clearer."""

    lacks_system_name: bool = True  # "east", and not "east_isn93"
    has_extra_words: bool = True  # "sX", and not "X"
    lacks_directions: bool = True  # "x, y" for a national system


class ColumnChoice(NamedTuple):
    """Two columns that may hold the points, and what the header says of them."""

    pair: Pair
    naming: Naming = Naming.NONE
    #: The header's two cells, in the order of the pair.
    names: NamedPair | None = None
    vagueness: Vagueness = Vagueness()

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
        vagueness = self.vagueness
        return self.names is not None and vagueness.lacks_system_name and vagueness.has_extra_words


def every(sample: Sample) -> list[ColumnChoice]:
    """Return each possible pair of columns once, with the most that the header says of it."""
    by_header = named(sample)
    found: dict[tuple[int, int], ColumnChoice] = {}
    for choice in sorted(by_header, key=lambda each: _doubts(sample, each)):
        found.setdefault(choice.pair.leading, choice)
    for pair in unnamed(sample):
        if pair.swapped().leading not in found:
            choice = _with_order(sample, pair, by_header)
            found.setdefault(choice.pair.leading, choice)
        if sample.header_is_title:  # its order is too weak to rule out the usual one
            found.setdefault(pair.leading, ColumnChoice(pair))
    return [*sorted(found.values(), key=lambda each: min(each.pair.columns)), *geometries(sample)]


class _Doubts(NamedTuple):
    """What speaks against two names. Of several over the same columns, the smallest is theirs."""

    has_other_axes: bool
    fields_away: int
    vagueness: Vagueness


def _doubts(sample: Sample, choice: ColumnChoice) -> _Doubts:
    has_other_axes = choice.header_axes not in sample.expected.axes
    return _Doubts(has_other_axes, abs(choice.shift), choice.vagueness)


def named(sample: Sample) -> list[ColumnChoice]:
    """Return the pairs that the header names, for each way that it could lie over the fields."""
    naming = Naming.EXACT if sample.header_is_exact else Naming.POSSIBLE
    found = []
    for names in _named_pairs(sample):
        for shift in _header_shifts(sample):
            first, second = (column + shift for column in names.columns)
            are_numbers = {first, second} <= set(sample.numeric)
            if are_numbers or (shift == 0 and not sample.header_is_title):
                pair = angle_columns.widened(sample, Pair.of(first, second))
                found.append(ColumnChoice(pair, naming, names, _vagueness(sample, names)))
    return found


def _named_pairs(sample: Sample) -> Iterator[NamedPair]:
    """Yield the header's pairs, each in the order of the system's axes if it has those axes."""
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
    """Return how many fields to the right the header's cells may belong, the nearest first."""
    assert sample.header
    if sample.header_is_exact or not sample.data:
        return [0]
    spare = sample.width - len(sample.header.cells)
    return sorted(range(min(spare, 0), max(spare, 0) + 1), key=abs)[:MAX_COLUMNS]


def _vagueness(sample: Sample, names: NamedPair) -> Vagueness:
    system = sample.expected.system
    # A town's x, y is as good as its directions, since east, north may be ISN93.
    is_town = bool(system and system.grid)
    is_vague = not is_town and (names.by_lone_letters or names.axes == XY)
    names_system = system is not None and names.qualifier == fold(system.label)
    return Vagueness(
        lacks_system_name=not names_system,
        has_extra_words=bool(names.qualifier),
        lacks_directions=is_vague,
    )


def _with_order(sample: Sample, pair: Pair, by_header: list[ColumnChoice]) -> ColumnChoice:
    """Return an unnamed pair in the order that the header gives, if it gives one.

    A header whose positions cannot be trusted still shows which coordinate comes first.
    """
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
    return ColumnChoice(
        pair._replace(unlabelled=False), Naming.ORDER, names, _vagueness(sample, names)
    )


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
    """Return two neighbouring columns as a pair.

    The left one is first, unless the letters N, S, E or W say otherwise.
    """
    if sample.expected.angular:
        first, second = LONGITUDE, LATITUDE
        if sample.expected.north_first:
            first, second = second, first
        row = sample.data[0]
        if hemisphere(row.cell(left)) == second or hemisphere(row.cell(left + 1)) == first:
            return Pair((left + 1,), (left,), unlabelled=True)
    return Pair.of(left, left + 1)


def geometries(sample: Sample) -> list[ColumnChoice]:
    """Return a choice for each column of WKT."""
    return [
        ColumnChoice(Pair.of(column, column))
        for column in range(min(sample.width, MAX_COLUMNS))
        if any(wkt.is_wkt(row.cell(column)) for row in sample.data)
    ]
