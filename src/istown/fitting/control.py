"""Control points as a caller gives them, checked and taken to ISN93."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from istown.errors import IstownError
from istown.systems.coordinates import Coordinates
from istown.systems.heights import ELLIPSOIDAL
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike, resolve
from istown.systems.similarity import Points
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, NATIONAL, System, locate

#: One coordinate of each control point.
Values = ArrayLike | Coordinates

MAX_POINTS = 10_000
#: In metres. No real coordinate is this large.
_MAX_COORDINATE = 1e9


class Control(NamedTuple):
    """Points that are known in a town's grid, as x and y, and in a national system."""

    labels: list[str]
    x: Floats
    y: Floats
    east: Floats
    north: Floats
    #: The town's height and the measured one, or NaN.
    z: Floats
    h: Floats


def control_points(
    names: Iterable[object] | None, coordinates: list[Values], heights: list[Values | None]
) -> Control:
    """Check a caller's values, and return them as control points.

    `coordinates` are x, y, east and north. `heights` are z and h.
    """
    given_heights = [column for column in heights if column is not None]
    if len(given_heights) == 1:
        raise IstownError("heights need both z (the town's) and h (ellipsoidal)")
    columns = _as_numbers(coordinates + given_heights)
    labels = _labels(names, columns)
    x, y, east, north, *z_and_h = columns
    is_possible = (np.abs([x, y, east, north]) < _MAX_COORDINATE).all(axis=0)
    is_possible &= ~np.isinf(columns).any(axis=0)
    if not is_possible.all():
        label = labels[is_possible.argmin()]
        raise IstownError(f"point {label} has a missing or impossible coordinate")
    z, h = z_and_h or np.full((2, len(labels)), np.nan)
    return Control(labels, x, y, east, north, z, h)


def _as_numbers(columns: list[Values]) -> list[Floats]:
    try:
        return [np.atleast_1d(np.asarray(column, dtype=float)) for column in columns]
    except (TypeError, ValueError) as error:
        raise IstownError(f"the control points must be numbers: {error}") from None


def _labels(names: Iterable[object] | None, columns: list[Floats]) -> list[str]:
    size = columns[0].size
    given = range(1, size + 1) if names is None else names
    labels = [" ".join(str(name).split()) for name in given]
    if len(labels) != size or any(column.shape != (size,) for column in columns):
        raise IstownError("the names and coordinates must be lists of one length")
    if size > MAX_POINTS:
        raise IstownError(f"the limit is {MAX_POINTS} control points")
    return labels


def national_system(target: SystemLike) -> System:
    """Return the system that control points were measured in."""
    system = resolve(target)
    if system.grid or system.east_first_form:
        raise IstownError(
            f"--to names the system of east and north, such as isn93 or isn2016, not {system.label}"
        )
    return system


def positions_in_isn93(control: Control, target: System, used: Mask | bool = True) -> Points:
    """Return east + i*north in ISN93. Raise if a point that is used is not in Iceland."""
    assert ISN93.box
    is_in_iceland = ISN93.box.holds(*locate(target, ISN93, control.east, control.north))
    if (is_elsewhere := ~is_in_iceland & used).any():
        raise _not_in_iceland(control, int(is_elsewhere.argmax()), target)
    operation = Operation(target, ISN93)
    operation.warn()
    east, north, *_ = result = operation.apply(control.east, control.north)
    if (failed := operation.failed(control.east, control.north, result) & used).any():
        at = int(failed.argmax())
        cause = operation.failure(control.east[at], control.north[at])
        raise IstownError(f"point {control.labels[at]}: {cause}")
    return np.asarray(east + 1j * north)


def _not_in_iceland(control: Control, at: int, target: System) -> IstownError:
    name = "ISN93" if target is ISN93 else target.label
    problem = (
        f"the east and north of point {control.labels[at]} are not in Iceland as {name} coordinates"
    )
    for other in NATIONAL.values():
        if other.box and other.box.holds_most(control.east, control.north):
            if other.steps == target.steps:
                return IstownError(f"{problem}; check its numbers")
            return IstownError(f"{problem}. They suit {other.label}: give --to {other.label}")
    return IstownError(f"{problem}. Check its numbers, and that --to names their system")


def own_ellipsoid(target: System) -> str:
    """Return the name of the ellipsoidal heights that go with a system's positions."""
    return ELLIPSOIDAL[target.datum or "isn93"]


def above_isn93_ellipsoid(national: Points, h: Floats, measured_in: str) -> Floats:
    """Return heights above ISN93's ellipsoid. `measured_in` names the height system of `h`."""
    if np.isnan(h).all():
        return h
    operation = Operation(ISN93, ISN93, measured_in, "ellipsoid")
    return operation.apply(national.real, national.imag, h)[2]
