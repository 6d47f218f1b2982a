"""One score for each choice of a table's columns. The best is taken if its lead is clear."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.formats.tables.column_choices import ColumnChoice, Naming
from istown.formats.tables.headers import mentions_coordinates
from istown.formats.tables.numbers import LATITUDE, LONGITUDE, is_year
from istown.formats.tables.sample import NoCoordinatesError, Sample

#: With this lead in the score, a table is converted without a warning.
SURE = 4
#: With this lead it is converted with a warning. With less, istown stops.
LIKELY = 2
#: When it stops, it offers the choices whose score is within this of the best.
_OFFERED_WITHIN = 2 * SURE
#: A column of whole numbers counts up if it always grows, and its smallest step is at most this.
_MAX_COUNTING_STEP = 3
#: In metres. Most heights are under this, and most coordinates over it.
HEIGHTS_UNDER = 700
#: A lower score on the ground counts as this.
_WORST_GROUND = -5
_MAX_OFFERS = 4
#: How many columns of measurements count against a pair to their right.
_MAX_FURTHER_LEFT = 3
#: The fewest rows that show a long section by their numbers alone.
_MIN_STATIONS = 4
_DEGREES = LONGITUDE, LATITUDE


class _Case:
    """A choice among its rivals. Each method gives how much of one kind of evidence it has."""

    def __init__(self, sample: Sample, choice: ColumnChoice, rivals: list[ColumnChoice]) -> None:
        self.sample, self.choice, self.rivals, self.pair = sample, choice, rivals, choice.pair
        self.left, self.right = sorted(choice.pair.leading)
        #: An angle in several columns, or a geometry, is told by its form and not by these kinds.
        self.is_two_numbers = len(choice.pair.columns) == 2

    def is_named(self) -> bool:
        return self.choice.naming is Naming.EXACT

    def may_be_named(self) -> bool:
        return self.choice.naming is Naming.POSSIBLE

    def has_qualifier(self) -> bool:
        return self.choice.is_qualified

    def has_other_axes(self) -> bool:
        return self.choice.header_axes not in (None, *self.sample.expected.axes)

    def has_plainer_rival(self) -> bool:
        named = _named_beside(self.sample, self.choice, self.rivals)
        plainer = [rival for rival in named if rival.vagueness < self.choice.vagueness]
        if not plainer:
            return False
        return not self.sample.fits(self.pair) or any(self.sample.fits(r.pair) for r in plainer)

    def is_called_something_else(self) -> bool:
        is_called = self.sample.is_called_something_else
        return self.is_two_numbers and any(map(is_called, self.pair.leading))

    def is_geometry(self) -> bool:
        return self.pair.is_wkt and not any(rival.names for rival in self.rivals)

    def is_outside(self) -> bool:
        """Return whether most points lie outside the area.

        Named degrees always do, if metres are expected. They would fit a grid whose area holds its
        origin.
        """
        if self.choice.header_axes == _DEGREES and not self.sample.expected.angular:
            return True
        return bool(self.sample.data) and not self.sample.fits(self.pair)

    def ground(self) -> float:
        as_read, swapped = self.sample.score(self.pair), self.sample.score(self.pair.swapped())
        return max(as_read, swapped, _WORST_GROUND)

    def only_one_is_whole(self) -> bool:
        is_whole = self.sample.is_whole
        return self.is_two_numbers and is_whole(self.left) != is_whole(self.right)

    def decimals_differ(self) -> bool:
        decimals = {self.sample.decimals(self.left), self.sample.decimals(self.right)}
        return self.is_two_numbers and None not in decimals and len(decimals) == 2

    def left_counts_up(self) -> bool:
        steps = np.diff(self.sample.numbers(self.left))
        is_whole = self.is_two_numbers and self.sample.is_whole(self.left)
        return (
            is_whole
            and steps.size > 0
            and bool((steps > 0).all() and steps.min() <= _MAX_COUNTING_STEP)
        )

    def has_chainage(self) -> bool:
        return self.is_two_numbers and any(map(self.sample.is_chainage, self.pair.leading))

    def left_is_small(self) -> bool:
        return self._is_small(self.left)

    def right_is_small(self) -> bool:
        return self._is_small(self.right)

    def _is_small(self, column: int) -> bool:
        values = np.abs(self.sample.numbers(column))
        in_degrees = self.sample.expected.angular or self.choice.header_axes == _DEGREES
        return (
            self.is_two_numbers
            and not in_degrees
            and values.size > 0
            and bool(values.max() < HEIGHTS_UNDER)
        )

    def measured_further_left(self) -> int:
        if self.is_named():
            return 0
        before = (column for column in self.sample.numeric if column < min(self.pair.columns))
        return min(sum(not self.sample.is_whole(column) for column in before), _MAX_FURTHER_LEFT)

    def could_be_points(self) -> bool:
        """Return whether the pair lies in the area, with numbers that are no heights or years."""
        if not self.sample.fits(self.pair):
            return False
        if self.choice.header_axes in self.sample.expected.axes or not self.is_two_numbers:
            return True
        are_years = any(all(map(is_year, self.sample.numbers(c))) for c in self.pair.leading)
        is_small = self.left_is_small() or self.right_is_small()
        is_called_else = all(map(self.sample.is_called_something_else, self.pair.leading))
        return not (are_years or is_small or is_called_else)

    def has_stations(self) -> bool:
        """Return whether the left column is headed like stations, and numbers no points."""
        is_of_points = self.left_counts_up() or self.has_chainage()
        return self.sample.is_called_something_else(self.left) and not is_of_points

    def is_long_section(self) -> bool:
        """Return whether the left column grows from 0, beside what may be heights."""
        along, heights = self.sample.numbers(self.left), self.sample.numbers(self.right)
        if along.size < _MIN_STATIONS or not self.right_is_small():
            return False
        return bool(along[0] == 0 != heights[0] and (np.diff(along) > 0).all())


class Evidence(NamedTuple):
    weight: int
    amount: Callable[[_Case], float]
    description: str


#: docs/decisions.md shows this table, and a test keeps the two alike.
WEIGHTS = [
    Evidence(+5, _Case.is_named, "The header names the pair, and has one cell for each field"),
    Evidence(+1, _Case.may_be_named, "It names the pair, but may lie elsewhere or be a title"),
    Evidence(-2, _Case.has_qualifier, "Those names have a qualifier, as `sX` has"),
    Evidence(-4, _Case.has_other_axes, "They are another system's axes"),
    Evidence(-4, _Case.has_plainer_rival, "It names another pair more plainly, which fits as well"),
    Evidence(-2, _Case.is_called_something_else, "It calls either column another quantity"),
    Evidence(+5, _Case.is_geometry, "The column holds WKT, and the header names no pair"),
    Evidence(-4, _Case.is_outside, "Most points lie outside the area of use"),
    Evidence(+1, _Case.ground, "Times the score on the ground, from 0 to -5, in the better order"),
    Evidence(-5, _Case.only_one_is_whole, "One column is whole numbers, and the other is not"),
    Evidence(-3, _Case.decimals_differ, "They have different numbers of decimals"),
    Evidence(-2, _Case.left_counts_up, "The left column counts up"),
    Evidence(-3, _Case.has_chainage, "Either column is a chainage"),
    Evidence(-3, _Case.left_is_small, "In metres, the left column stays under 700"),
    Evidence(-4, _Case.right_is_small, "In metres, the right column stays under 700"),
    Evidence(
        -2, _Case.measured_further_left, "Unnamed: each measured column further left, up to 3"
    ),
]


def rank(sample: Sample, choices: list[ColumnChoice]) -> dict[ColumnChoice, float]:
    """Return the score of each choice, with the best first."""
    if not choices:
        raise _no_coordinates(sample)
    fitting = [choice for choice in choices if sample.fits(choice.pair)]
    if sample.expected.has_other_points:
        choices = fitting or choices
    if not fitting:  # so --from is probably wrong, and the header shows best how
        choices = [each for each in choices if each.naming is Naming.EXACT] or choices
    scores = {each: score_of(sample, each, choices) if len(choices) > 1 else 0 for each in choices}
    return dict(sorted(scores.items(), key=lambda item: -item[1]))


def choose(sample: Sample, scores: dict[ColumnChoice, float]) -> tuple[ColumnChoice, str | None]:
    """Return the best choice, and a warning if its lead is small.

    Raise if the lead is too small to choose.
    """
    best, *others = scores
    _check_has_coordinates(sample, list(scores))
    if not others:
        return best, None
    if equals := _named_as_well(sample, best, list(scores)):
        raise _stop(sample, equals)
    lead = scores[best] - scores[others[0]]
    inside = [] if sample.fits(best.pair) else [r for r in others if could_be_points(sample, r)]
    if lead < LIKELY:
        close = [each for each in scores if scores[each] > scores[best] - _OFFERED_WITHIN]
        raise _stop(sample, list(dict.fromkeys(inside + close)))
    if inside or lead < SURE:
        return best, _doubt(sample, best, (inside or others)[0])
    return best, None


def could_be_points(sample: Sample, choice: ColumnChoice) -> bool:
    """Return whether a choice gives points in the area, whatever its rivals give."""
    return _Case(sample, choice, []).could_be_points()


def _check_has_coordinates(sample: Sample, ranked: list[ColumnChoice]) -> None:
    """Raise if the best pair is something else, and no other pair could be the coordinates."""
    best, header = _Case(sample, ranked[0], ranked), sample.header
    if best.choice.names or (header and any(map(mentions_coordinates, header.cells))):
        return
    beside_stations = filter(_Case.has_stations, (_Case(sample, each, ranked) for each in ranked))
    if header and best.is_called_something_else():
        first, second = (str(header.cell(column)) for column in (best.left, best.right))
        why = f"the header calls its columns {first!r} and {second!r}"
    elif section := next(filter(_Case.is_long_section, [best, *beside_stations]), None):
        why = f"columns {section.left + 1} and {section.right + 1} look like chainages and heights"
    else:
        return
    if not any(could_be_points(sample, choice) for choice in ranked):
        raise NoCoordinatesError(
            f"{sample.name}: the table holds no coordinates, as {why}. If they are coordinates "
            f"after all, use {best.pair.option}"
        )


def score_of(sample: Sample, choice: ColumnChoice, rivals: list[ColumnChoice]) -> float:
    case = _Case(sample, choice, rivals)
    return sum(evidence.weight * evidence.amount(case) for evidence in WEIGHTS)


def _named_beside(
    sample: Sample, choice: ColumnChoice, choices: list[ColumnChoice]
) -> list[ColumnChoice]:
    """Return the choices that the header names as the system's axes.

    The header must lie over the fields as it does for `choice`.
    """
    if choice.naming not in (Naming.EXACT, Naming.POSSIBLE):
        return []
    alike = (r for r in choices if (r.naming, r.shift) == (choice.naming, choice.shift))
    return [each for each in alike if each.header_axes in sample.expected.axes]


def _named_as_well(
    sample: Sample, best: ColumnChoice, choices: list[ColumnChoice]
) -> list[ColumnChoice]:
    """Return the best choice and those that are named as clearly and fit as well, if any are.

    Only the user can choose between them.
    """
    named, fits = _named_beside(sample, best, choices), sample.fits(best.pair)
    equals = [
        each
        for each in named
        if each.vagueness == best.vagueness and sample.fits(each.pair) == fits
    ]
    if best not in equals or len(equals) == 1:
        return []
    return sorted(equals, key=lambda each: min(each.pair.columns))


def _no_coordinates(sample: Sample) -> NoCoordinatesError:
    shown = f"; line {sample.rows[0].line} has {sample.rows[0].show()}" if sample.rows else ""
    return NoCoordinatesError(
        f"{sample.name}: found no two columns of coordinates{shown}. "
        "If they are there, name them with --columns"
    )


def _doubt(sample: Sample, best: ColumnChoice, runner_up: ColumnChoice) -> str:
    return (
        f"{sample.name}: the columns are not certain. It is read as with {best.pair.option}, but "
        f"{_offer(sample, runner_up)}"
    )


def _stop(sample: Sample, choices: list[ColumnChoice]) -> InputError:
    offered = choices[:_MAX_OFFERS]
    row = sample.data[_first_point(sample, offered[0])] if sample.data else sample.header
    assert row
    options = " or ".join(choice.pair.option for choice in offered)
    lines = [
        f"in {row.show()}, several pairs of columns could be the coordinates. "
        f"Say which are meant: {options}"
    ]
    if sample.data:
        lines += [f"  {_offer(sample, choice)}" for choice in offered]
    best, runner_up, *_ = offered
    if best.pair.columns.isdisjoint(runner_up.pair.columns):
        lines.append("Repeat the option to convert several pairs.")
    return sample.error(row, "\n".join(lines))


def _first_point(sample: Sample, choice: ColumnChoice) -> int:
    """Return the index of the first row that has both coordinates."""
    x, y = sample.points(choice.pair)
    return int(np.isfinite(x + y).argmax())


def _offer(sample: Sample, choice: ColumnChoice) -> str:
    if not sample.data:
        return f"{choice.pair.option} is possible too"
    first = _first_point(sample, choice)
    x, y = (f"{values[first]:.12g}" for values in sample.points(choice.pair))
    where = "inside" if sample.fits(choice.pair) else "outside"
    return f"{choice.pair.option} reads the first point as {x}, {y} ({where} the area)"
