"""Which columns may hold each row's point once more, on the other side of a town's conversion."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.errors import UnknownSystemError
from istown.formats.expectation import XY, AxisNames
from istown.formats.tables import headers
from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.systems.steps import Floats
from istown.systems.system import NATIONAL, System, in_all_axes

#: Words that tell the system or the origin of coordinates. Any other may tell whose they are.
_SAYS_NO_OTHER_POINT = re.compile(
    r"isn|isnet|lambert|epsg|wgs|gps|gnss|rtk|84|93|1993|2004|2016|3057|4326|4659|5325|8088"
    r"|lands?|landskerfi|national|grid|kerfi|system|baejar?|baejarkerfi|town|local|map|en"
    r"|old|gamalt|gomul|gamla|new|ny|nytt|nyja|known|thekkt|given|gefid|measured|maelt|maeld"
    r"|point|punktur|punkts|pkt|pt|decimal|i|in"
).fullmatch
_NAMES_A_SECOND_POINT = {"til", "to", "endi", "end", "base", "ref", "reference", "stod", "station"}


class OwnPair(NamedTuple):
    pair: Pair
    #: What the header calls its columns, if it gives their directions.
    directions: AxisNames | None = None
    #: The other words of its header.
    words: frozenset[str] = frozenset()
    #: Whether the header gives them as coordinates, and says nothing of another point.
    is_same_point: bool = False


def own_pairs(layout: Layout, source: System, target: System) -> list[OwnPair]:
    """Return the pairs that the header names, and other neighbours with the right size."""
    converted = layout.pairs[0]
    if len(layout.pairs) > 1 or converted.is_wkt or not (source.grid or target.grid):
        return []
    taken, found = {*converted.columns, converted.z}, []
    for names in headers.pairs(layout.header.cells) if layout.header else []:
        if taken.isdisjoint(names.columns):
            found.append(_named(layout, names))
            taken.update(names.columns)
    typical = layout.usual.typical if layout.usual else {}
    for left in typical:
        if left + 1 in typical and taken.isdisjoint([left, left + 1]):
            first, second = np.array([typical[left]]), np.array([typical[left + 1]])
            if national_systems(first, second) if source.grid else in_town(target, first, second):
                found.append(OwnPair(Pair.of(left, left + 1)))
    return found


def national_systems(first: Floats, second: Floats) -> list[tuple[System, Floats, Floats]]:
    """Return each national system that holds most of some points, with their east and north."""
    found = []
    for system in NATIONAL.values():
        assert system.box
        for east, north in (first, second), (second, first):
            signed_east = -np.abs(east) if system.angular else east  # Iceland is west
            if system.box.holds_most(signed_east, north):
                found.append((system, signed_east, north))
    return found


def in_town(system: System, first: Floats, second: Floats) -> bool:
    """Return whether most of some points lie in a town's area of use, with any of its axes."""
    assert system.grid
    boxes = (each.box for each in in_all_axes(system.grid))
    return any(box.holds_most(first, second) for box in boxes if box)


def _named(layout: Layout, names: headers.NamedPair) -> OwnPair:
    pair, converted = Pair.of(*names.columns), layout.pairs[0]
    words = words_over(layout, pair)
    is_same_point = _whose(words) == _whose(words_over(layout, converted))
    is_same_point &= not _has_a_name_between(layout, converted, pair)
    is_same_point &= not _may_be_packed(layout, pair)
    return OwnPair(pair, None if names.axes == XY else names.axes, frozenset(words), is_same_point)


def words_over(layout: Layout, pair: Pair) -> set[str]:
    """Return the words over a pair besides its axes, also from a row that groups the columns."""
    if layout.header is None:
        return set()
    cells: list[object] = [cell for column in pair.leading for cell in layout.headings(column)]
    for row in layout.above:
        has_groups = row.line == layout.header.line - 1 and any(c != "" for c in row.cells[1:])
        if has_groups and len(row.cells) <= layout.width and not layout.allows_longer_rows:
            cells += map(row.cell, pair.leading)
    return {word for cell in cells for word in headers.other_words(cell)}


def _whose(words: set[str]) -> set[str]:
    """Return the words that may say which point it is, as "stöð", "end" and "2" do."""
    return {w for w in words if not _SAYS_NO_OTHER_POINT(w) and not _names_a_town(w)}


def _names_a_town(word: str) -> bool:
    try:
        return registry.find_with_axes(word) is not None
    except UnknownSystemError:  # the report names it, but gives it no grid
        return True


def grids_named(words: Iterable[str]) -> list[Grid]:
    """Return the grids of the towns among some words."""
    grids = []
    for word in words:
        with suppress(UnknownSystemError):
            if found := registry.find_with_axes(word):
                grids.append(found[0])
    return grids


def _may_be_packed(layout: Layout, pair: Pair) -> bool:
    """Return whether plain numbers are headed DMS, so that 66.0416 may be 66° 04' 16"."""
    column = pair.first[0]
    is_plain = layout.usual is not None and column in layout.usual.typical
    return is_plain and "dms" in " ".join(layout.headings(column)).lower()


def _has_a_name_between(layout: Layout, one: Pair, other: Pair) -> bool:
    """Return whether each pair follows a name of its own, as in "frá x y til austur norður"."""
    assert layout.header
    earlier, later = sorted([min(one.columns), min(other.columns)])
    cell = layout.header.cell(later - 1)
    if headers.other_words(cell) & _NAMES_A_SECOND_POINT:
        return True
    return earlier > 0 and headers.heading(cell).role == "name"
