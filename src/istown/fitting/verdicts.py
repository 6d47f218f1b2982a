"""What the misses at benchmarks mean, in plain words."""

import numpy as np

from istown.fitting.trials import Trial, pattern_of
from istown.systems.steps import Floats

_MOST_NAMED = 10
#: One benchmark that misses by more is not likely to be in that grid at all.
_FAR_M = 50
#: The shift from ISN93 to ISN2016 is 0.43 to 0.56 m in the towns. This range is a little wider.
_LEAST_DATUM_SHIFT_M = 0.35
_GREATEST_DATUM_SHIFT_M = 0.65
_CAUSES = "A coefficient may have been misread from the report, or {} may be in another datum."


def on_passing(trial: Trial, others: list[Trial]) -> list[str]:
    """Return the verdict on a trial that passes. `others` pass too, as ofj and of2 both may."""
    within = f"{_all(len(trial.labels), 'benchmark')} within {trial.tolerance:g} m in the plane."
    are_right = "The grid is right" if doubts(trial, others) else "The grid and the axes are right"
    return [f"{within} {are_right}: --from {trial.system.label}"] + [
        f"{other} passes too, with a typical miss of {other.typical_miss:.3f} m."
        for other in others
        if other.grid != trial.grid and other.system.axes == trial.system.axes
    ]


def doubts(trial: Trial, others: list[Trial]) -> list[str]:
    """Return a warning for other axes that pass too, as they do if a point's x and y are equal."""
    return [
        f"the benchmarks fit {other} too, so they do not settle the axes. Add another benchmark"
        for other in others
        if other.grid == trial.grid
    ]


def on_area(trial: Trial) -> list[str]:
    if trial.is_in_area:
        return []
    return [f"the benchmarks lie outside the area of use of {trial.grid.code} ({trial.grid.name})"]


def on_better(trial: Trial, better: Trial) -> list[str]:
    shift, odd = better.pattern
    if better.passes:
        how_well = f"all are within {better.tolerance:g} m"
    elif shift is not None:
        how_well = f"they share one miss: {_east_and_north(shift)}"
    elif odd:
        how_well = f"all but {_listed(odd)} are within {better.tolerance:g} m"
    else:
        how_well = f"the typical miss is {better.typical_miss:.3f} m"
    return [
        f"The benchmarks are not in {trial.system.label}. As {better}, {how_well}.",
        f"Use --from {better.system.label}",
    ]


def on_swapped(columns: str, trial: Trial) -> list[str]:
    return [
        f"{columns} are swapped. With those two columns exchanged, the benchmarks are in {trial}, "
        "and have the misses above. Exchange the columns in the file, and check again."
    ]


def on_failing(trial: Trial, was_stated: bool, fit_with: str) -> list[str]:
    """Return the verdict on a trial that fails. `fit_with` is the command that fits a new grid."""
    fits_none = not was_stated and not trial.is_right.any()
    verdict = [f"No grid fits. The nearest is {trial}."] if fits_none else []
    shift, odd = trial.pattern
    new_grid = f"To make a grid that meets these benchmarks, use: {fit_with}"
    if len(trial.labels) == 1:
        return verdict + _on_one_miss(trial.misses[0])
    if shift is not None:
        who = f"All benchmarks but {_listed(odd)}" if odd else "All the benchmarks"
        causes = _CAUSES.format("the benchmarks") + _on_size(shift)
        return [*verdict, f"{who} share one miss: {_east_and_north(shift)}. {causes}", new_grid]
    if odd:
        return [
            "In the plane, " + _odd_points(odd, trial.tolerance, "numbers"),
            f"The grid and the axes are right: --from {trial.system.label}",
        ]
    scattered = (
        f"Most benchmarks miss by more than {trial.tolerance:g} m, and not by one shift. They may "
        "be in a grid that istown does not have, or be poorly measured."
    )
    return [*verdict, scattered, new_grid]


def _on_one_miss(miss: complex) -> list[str]:
    causes = _CAUSES.format("the benchmark") + _on_size(miss)
    if abs(miss) > _FAR_M:
        causes = "It may be in a grid that istown does not have."
    return [
        f"The benchmark misses by {_east_and_north(miss)}. It may be mistyped. {causes}",
        "Add a second benchmark, to tell a bad point from a miss that all share.",
    ]


def _on_size(shift: complex) -> str:
    if not _LEAST_DATUM_SHIFT_M <= abs(shift) <= _GREATEST_DATUM_SHIFT_M:
        return ""
    return (
        " ISN2016 and today's GPS differ from ISN93 by about this much, so check the datum first. "
        "A receiver may show such positions with ISN93's map projection."
    )


def on_heights(misses: Floats, labels: list[str], tolerance: float) -> list[str]:
    """Return the verdict on the heights. `misses` has NaN where a height was not checked."""
    known = np.flatnonzero(~np.isnan(misses))
    misses, labels = misses[known], [labels[at] for at in known]
    if not labels:
        return ["The heights were not checked."]
    if (np.abs(misses) <= tolerance).all():
        return [f"{_all(len(labels), 'height')} within {tolerance:g} m."]
    shift, odd = pattern_of(misses.astype(complex), labels, tolerance)
    causes = "The town's height offset may be wrong here, or z or h may be in another system."
    if len(labels) == 1:
        return [f"The height misses by {misses[0]:+.3f} m. It may be mistyped. {causes}"]
    if shift is not None:
        who = f"All heights but {_listed(odd)}" if odd else "All the heights"
        return [f"{who} share one miss: {shift.real:+.3f} m. {causes}"]
    if odd:
        return ["In height, " + _odd_points(odd, tolerance, "z and h")]
    return [f"Most heights miss by more than {tolerance:g} m, and not by one shift."]


def _all(number: int, noun: str) -> str:
    if number == 1:
        return f"The {noun} is"
    return f"Both {noun}s are" if number == 2 else f"All {number} {noun}s are"


def _odd_points(odd: list[str], tolerance: float, what: str) -> str:
    misses, its = ("misses", "its") if len(odd) == 1 else ("miss", "their")
    return f"only {_listed(odd)} {misses} by more than {tolerance:g} m. Check {its} {what}."


def _listed(labels: list[str]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(labels[:_MOST_NAMED]) + more


def _east_and_north(miss: complex) -> str:
    return f"{miss.real:+z.3f} m east and {miss.imag:+z.3f} m north"
