"""Angles whose parts have columns of their own, and what a header says of an angle's form."""

import itertools
import re
from dataclasses import replace

import numpy as np

from istown.formats.tables.headers import heading
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import LATITUDE, LONGITUDE, Packing
from istown.formats.tables.pair import Group, Pair
from istown.formats.tables.sample import Sample

#: Iceland's whole degrees, from the first up to the last.
_DEGREES = {LONGITUDE: (12, 26), LATITUDE: (62, 68)}
_LETTERS = {LONGITUDE: "EWAV", LATITUDE: "NS"}
#: How many columns the numbers of an angle take.
_WITH_SECONDS = 3
_WITH_MINUTES = 2
_ALONE = 1
#: Such as DD.MMSS, DDMMSS.ss and DDMM.mmm. G is for gráður.
_PACKED = re.compile(r"(?i)\b[DG]{1,3}(?P<mark>[.,]?)MM(?:(?P<seconds>SS)|[.,]MM)")


def pairs(sample: Sample) -> list[Pair]:
    """Return the pairs of angles that take several columns each.

    Such an angle has whole degrees of Iceland, followed by minutes and perhaps seconds. Or it has
    degrees, and a letter such as W beside them.
    """
    if not sample.expected.angular:
        return []
    for size in _WITH_SECONDS, _WITH_MINUTES, _ALONE:
        firsts, seconds = _groups(sample, LONGITUDE, size), _groups(sample, LATITUDE, size)
        if size == _ALONE:  # the letter only matters if it is what makes the longitude west
            firsts = [group for group in firsts if len(group) > 1 and _is_unsigned(sample, group)]
        if sample.expected.north_first:
            firsts, seconds = seconds, firsts
        found = [
            Pair(first, second, unsigned_is_west=True, unlabelled=True)
            for first, second in itertools.product(firsts, seconds)
            if set(first).isdisjoint(second)
        ]
        if found:
            return sorted(found, key=lambda pair: sorted(pair.columns))
    return []


def widened(sample: Sample, pair: Pair) -> Pair:
    """Return the pair with any minutes and seconds, and with unsigned longitudes settled."""
    for wide in pairs(sample):
        for first, second in (wide.first, wide.second), (wide.second, wide.first):
            if set(pair.first) <= set(first) and set(pair.second) <= set(second):
                return Pair(first, second, pair.z, unsigned_is_west=True)
    return west_if_in_iceland(sample, pair)


def west_if_in_iceland(sample: Sample, pair: Pair) -> Pair:
    """Return the pair with its longitudes read as west, if only that puts it in the area."""
    if not sample.expected.angular:
        return pair
    longitude = pair.second if sample.expected.north_first else pair.first
    header = sample.header.cell(longitude[0]) if sample.header else ""
    cells = " ".join(str(cell) for column in longitude for cell in sample.filled(column))
    if "east" in heading(header).meanings or re.search("(?i)[+EA]", cells):
        return pair
    if _mostly_within(sample, longitude[0], *_DEGREES[LATITUDE]):
        return pair  # these are the latitudes
    west = pair._replace(unsigned_is_west=True)
    helps = sample.fits(west) and sample.count_fitting(west) > sample.count_fitting(pair)
    return west if helps and sample.expected.is_in_iceland() else pair


def follow_header(layout: Layout) -> None:
    """Change the layout by what the header says of the angles, as in "Lat (DD.MMSS)"."""
    layout.pairs = [_west_by_header(layout, pair) for pair in layout.pairs]
    texts = [text for column in layout.pairs[0].leading for text in layout.headings(column)]
    if form := _PACKED.search(" ".join(texts)):
        parts = 2 if form["seconds"] else 1
        layout.style = replace(layout.style, packing=Packing(parts, after_mark=bool(form["mark"])))
        layout.notes.append(f"angles are read as {form[0].upper()}, as the header says")


def _west_by_header(layout: Layout, pair: Pair) -> Pair:
    north_first = layout.system is not None and layout.system.north_first
    longitude, *_ = pair.second if north_first else pair.first
    meanings = {
        meaning for text in layout.headings(longitude) for meaning in heading(text).meanings
    }
    says_west = "west" in meanings and "east" not in meanings
    return pair._replace(unsigned_is_west=True) if says_west else pair


def _is_unsigned(sample: Sample, group: Group) -> bool:
    return not any((sample.numbers(column) < 0).any() for column in group)


def _groups(sample: Sample, axis: str, size: int) -> list[Group]:
    candidates = (range(start, start + size) for start in sample.numeric)
    return [_with_letter(sample, c, axis) for c in candidates if _is_angle(sample, c, axis)]


def _is_angle(sample: Sample, columns: range, axis: str) -> bool:
    degrees, *parts = columns
    return (
        _mostly_within(sample, degrees, *_DEGREES[axis])
        and all(_mostly_within(sample, part, 0, 60) for part in parts)
        and all(sample.is_whole(column) for column in columns[:-1])
    )


def _mostly_within(sample: Sample, column: int, low: int, high: int) -> bool:
    values = np.abs(sample.values(column))
    within = int(((low <= values) & (values < high)).sum())
    return column in sample.numeric and 2 * within > values.size


def _with_letter(sample: Sample, columns: range, axis: str) -> Group:
    """Return an angle's columns, with the column of N, S, E or W beside them if there is one."""
    for beside in columns.stop, columns.start - 1:
        if beside >= 0 and _holds_letters(sample.filled(beside), axis):
            return tuple(sorted([*columns, beside]))
    return tuple(columns)


def _holds_letters(cells: list[object], axis: str) -> bool:
    return bool(cells) and all(str(cell).upper() in set(_LETTERS[axis]) for cell in cells)
