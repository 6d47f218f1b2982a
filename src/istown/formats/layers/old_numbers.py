"""Finding the fields of a layer that repeat its old coordinates or heights.

Fields are never converted, so these would be wrong in the output. A sample of the features is
enough. A field repeats an axis if most of its values lie at their own features on that axis, and
chance does not explain it.
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from istown.formats.job import Job
from istown.formats.layers.vertices import Vertices
from istown.formats.tables.height_column import may_name_heights
from istown.formats.tables.numbers import possible_values
from istown.systems.steps import Floats, Ints
from istown.text import words

#: Gives the fields of the feature that has this number in its file.
ReadFields = Callable[[int], dict[str, object]]

_SAMPLED_FEATURES = 200
#: How far a copy may be from its original, though it has many decimals. A float32 is within this.
_SLACK_M = 0.05
_SLACK_DEGREES = 5e-6
_HEIGHT_SLACK_M = 0.005
_MAX_DECIMALS = 6
#: Matches count only if unrelated numbers would match as well at most this often.
_MAX_CHANCE = 0.005
#: The same, for a field whose name says that it has coordinates or heights.
_MAX_CHANCE_IF_NAMED = 0.25
#: These match a whole word of a field's name, in lower case and without accents.
_WORDS_FOR = {
    "coordinates": re.compile(r"[xyena]|[xy]?(coord|hnit)\w*|(east|north|west|aust|nord|vest)\w*"),
    "heights": re.compile(r"[zh]|\w*(haed|koti)|(elev|height|alt|level|contour)\w*"),
}
_OTHER_WORD = re.compile(
    r"[fo]?id|objectid|\w*(nr|numer)|no|number|count|fjoldi|area|flatarmal|m2|leng(th|d)?|ummal"
)
_NUMBER_IN_TEXT = re.compile(r"[0-9]+(?:[.,][0-9]+)*")
_MAX_TEXT = 100


class _Range(NamedTuple):
    """For each sampled feature, where a copy would lie along one axis, without regard to sign."""

    low: Floats
    high: Floats
    slack: float


class OldNumbers:
    """The old places of some evenly spread features, to compare with their fields."""

    def __init__(self, features: int) -> None:
        self._stride = 1 + features // _SAMPLED_FEATURES
        self._seen = 0
        self._numbers: list[int] = []
        #: For each, the x, y and z of its box's least and greatest corner, and of its two ends.
        self._places: list[Floats] = []

    def add(self, old: Vertices, numbers: Sequence[int] | Ints) -> None:
        """Keep some features of a batch. `numbers` has the number of each feature in the file."""
        for index in range(-self._seen % self._stride, len(numbers), self._stride):
            start, end = np.searchsorted(old.feature, [index, index + 1])
            if start < end:
                xyz = np.column_stack([axis[start:end] for axis in (old.x, old.y, old.z)])
                self._numbers.append(int(numbers[index]))
                self._places.append(
                    np.array([np.fmin.reduce(xyz), np.fmax.reduce(xyz), xyz[0], xyz[-1]])
                )
        self._seen += len(numbers)

    def warn(self, job: Job, where: str, read_fields: ReadFields) -> None:
        """Name the fields that repeat what the conversion has changed."""
        if not self._numbers:
            return
        changed = self._changed_ranges(job)
        rows = [read_fields(number) for number in self._numbers]
        names = dict.fromkeys(name for row in rows for name in row)
        if not job.conversion.converts_heights:
            heights = filter(may_name_heights, names)
            job.report.unconverted_heights += [f"the field {name}" for name in heights]
        repeating: dict[str, list[str]] = {what: [] for what in changed}
        for name in names:
            columns = _possible_columns([row.get(name) for row in rows])
            for what, ranges in changed.items():
                if any(self._repeats(name, column, what, ranges) for column in columns):
                    repeating[what].append(name)
                    break
        found = [_describe(fields, what) for what, fields in repeating.items() if fields]
        if found:
            job.report.warnings.append(
                f"in {where}, {', and '.join(found)}. Fields are not converted. Calculate them "
                "again in the output, for example with the field calculator of QGIS"
            )

    def _changed_ranges(self, job: Job) -> dict[str, list[_Range]]:
        """Return where a copy of a coordinate, and of a height, would lie, if those change."""
        x, y, z = np.transpose(self._places)
        old = x[-1], y[-1], z[-1]  # the last vertex of each feature
        new = job.conversion.operation.apply(*old)
        slack = _SLACK_DEGREES if job.conversion.source.angular else _SLACK_M
        changed = {}
        if not np.allclose(new[:2], old[:2], rtol=0, atol=slack):
            along_x, along_y = (_ranges(axis, slack) for axis in (x, y))
            changed["coordinates"] = along_x + along_y
        if job.conversion.converts_heights and (np.abs(new[2] - old[2]) > _HEIGHT_SLACK_M).any():
            changed["heights"] = _ranges(z, _HEIGHT_SLACK_M)
        return changed

    def _repeats(self, name: str, column: Floats, what: str, ranges: list[_Range]) -> bool:
        chance = min(_chance_of_matches(column, within) for within in ranges)
        name_words = words(name)
        if any(map(_WORDS_FOR[what].fullmatch, name_words)):
            return chance <= _MAX_CHANCE_IF_NAMED
        if any(map(_OTHER_WORD.fullmatch, name_words)) or self._counts_rows(column):
            return False
        return chance * len(ranges) <= _MAX_CHANCE  # each range is one more try

    def _counts_rows(self, column: Floats) -> bool:
        return len(column) > 1 and np.array_equal(np.diff(column), np.diff(self._numbers))


def _ranges(places: Floats, slack: float) -> list[_Range]:
    """Return each feature's whole extent, in which its centre lies, and its edges and its ends."""
    low, high, *_ = places
    nearest_to_zero, farthest = np.abs(np.clip(0, low, high)), np.maximum(abs(low), abs(high))
    extent = _Range(nearest_to_zero, farthest, slack)
    if np.array_equal(low, high, equal_nan=True):  # as with points, and the heights of contours
        return [extent]
    return [extent, *(_Range(place, place, slack) for place in np.abs(places))]


def _possible_columns(values: list[object]) -> list[Floats]:
    """Return the sizes of a field's numbers, under each decimal mark. NaN stands for none."""
    by_mark = [_possible_values(value) for value in values]
    columns = {tuple(each.get(mark, math.nan) for each in by_mark) for mark in ".,"}
    return [np.abs(np.array(column)) for column in columns]


def _possible_values(value: object) -> dict[str, float]:
    """Return a value's number under each decimal mark. A text gives the first number in it."""
    if isinstance(value, str) and len(value) <= _MAX_TEXT:
        first = _NUMBER_IN_TEXT.search(value)
        return (possible_values(value) or possible_values(first[0])) if first else {}
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**63:
        return dict.fromkeys(".,", float(value))
    return {}


def _chance_of_matches(column: Floats, within: _Range) -> float:
    """Return about how likely unrelated numbers are to match so well. It is 1 if few match."""
    is_filled = (column > 0) & ~np.isnan(within.low)  # 0 often stands for no value
    values, low, high = column[is_filled], within.low[is_filled], within.high[is_filled]
    unit = _last_digit_unit(values)
    # A value may have been rounded, or cut off.
    least, greatest = values - unit / 2 - within.slack, values + unit + within.slack
    is_match = (greatest > low) & (least <= high)
    if 2 * is_match.sum() <= len(values):
        return 1
    _, different = np.unique(values, return_index=True)  # a repeated value is no new evidence
    matches = different[is_match[different]]
    log_chance = math.log(math.comb(len(different), len(matches)))
    for at in matches:
        by_size = (high[at] - low[at] + max(unit[at], within.slack)) / values[at]
        others_that_match = ((greatest > low[at]) & (least <= high[at]))[different].sum() - 1
        by_other_values = others_that_match / max(len(different) - 1, 1)
        log_chance += math.log(min(max(by_size, by_other_values), 1))
    return math.exp(min(log_chance, 0))


def _last_digit_unit(values: Floats) -> Floats:
    """Return 1 for 8000, 0.01 for 3.25, and so on."""
    unit = np.zeros_like(values)
    for decimals in range(_MAX_DECIMALS, -1, -1):
        unit[values.round(decimals) == values] = 10.0**-decimals
    return unit


def _describe(names: list[str], what: str) -> str:
    if len(names) == 1:
        return f"the field {names[0]} still has the old {what}"
    return f"the fields {', '.join(names)} still have the old {what}"
