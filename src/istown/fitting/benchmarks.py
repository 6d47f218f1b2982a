"""Checking a town's grid against points that are known in it and in a national system."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from numbers import Real

import numpy as np

from istown.errors import IstownError, IstownWarning, MissingGridFileError
from istown.fitting import verdicts
from istown.fitting.check_result import Check
from istown.fitting.control import (
    Control,
    Values,
    above_isn93_ellipsoid,
    control_points,
    national_system,
    own_ellipsoid,
    positions_in_isn93,
)
from istown.fitting.result import Residual
from istown.fitting.trials import NewGrid, Trial, try_grids, try_system
from istown.systems.resolve import SystemLike, resolve
from istown.systems.similarity import Points
from istown.systems.steps import Floats, Mask
from istown.systems.system import System

#: In metres. The report's worst rms in the plane is 0.034 m.
PLANE_TOLERANCE = 0.1
#: In metres. The report's worst rms in height is 0.110 m.
HEIGHT_TOLERANCE = 0.3
#: The ellipsoid is about 65 m below the sea, so heights nearer than this to the
#: town's are not ellipsoidal.
_NOT_ELLIPSOIDAL_M = 30


def check(
    x: Values,
    y: Values,
    east: Values,
    north: Values,
    *,
    source: SystemLike | None = None,
    target: SystemLike = "isn93",
    names: Iterable[object] | None = None,
    z: Values | None = None,
    h: Values | None = None,
    tolerance: float | None = None,
) -> Check:
    """Check a town's grid against benchmarks. One benchmark is enough.

    Parameters
    ----------
    x, y : float or array-like
        The benchmarks in the town's grid, in metres, in the axis order of `source`. For "isa", x
        is north. For "isa:map", x is west.
    east, north : float or array-like
        The same benchmarks in `target`. If that is in degrees, `east` is the longitude.
    source : str or Grid, optional
        A town with its axes, such as "isa:map". Without it, every grid and all axes are tried.
    target : str, int or pyproj.CRS, default "isn93"
        The system of `east` and `north`, such as "isn2016" or "lonlat".
    names : list of str, optional
        The names of the benchmarks. The default is "1", "2" and so on.
    z, h : float or array-like, optional
        Town heights, and ellipsoidal heights on the datum of `target`, in metres. Give both or
        neither. NaN is a missing height.
    tolerance : float, optional
        The largest miss that passes, in metres. The default is 0.1 in the plane and 0.3 in height.

    Returns
    -------
    Check
        Its `passed` says whether every miss is within the tolerance. A miss raises no error.

    Raises
    ------
    UnknownSystemError
        If the name of a system is not known.
    MissingGridFileError
        If the positions in `target` need a grid file that is missing or damaged.
    IstownError
        If the points, the systems or the tolerance cannot be used.

    Warns
    -----
    IstownWarning
        If the heights cannot be checked, or are taken to be in ISH2004. Also if the benchmarks fit
        two choices of axes, or lie outside the area of use.
    DatumWarning
        If the step from `target` to ISN93 is rough or assumed.

    Examples
    --------
    >>> import istown
    >>> result = istown.check(7000, 8000, 313754.49, 625509.16)
    >>> result.system, result.passed
    ('isa:map', True)
    """
    control = control_points(names, [x, y, east, north], [z, h])
    national = national_system(target)
    result = check_control(control, source, national, tolerance, lambda _grid: "istown.fit")
    for warning in result.warnings:
        warnings.warn(warning, IstownWarning, stacklevel=2)
    return result


def check_control(
    control: Control,
    source: SystemLike | None,
    target: System,
    tolerance: float | None,
    fit_command: Callable[[NewGrid], str],
) -> Check:
    """Check a grid against benchmarks, as `check` does, but issue no warning about the result.

    `fit_command` gives the command that fits a new grid to the benchmarks.
    """
    if not control.labels:
        raise IstownError("there is no point to check")
    in_plane, in_height = _tolerances(tolerance)
    stated = None if source is None else town_system(source)
    control, swapped, trials = _try_orders_of_columns(control, target, in_plane)
    national = trials[0].national
    checked = (
        trials[0] if swapped or not stated else try_system(stated, control, national, in_plane)
    )
    better = trials[0] if trials[0].is_much_better_than(checked) else None

    remarks = verdicts.on_area(checked) if better is None else []
    heights = _height_misses(checked.system, control, national, target, remarks)
    is_off_in_height = np.abs(heights) > in_height
    others = [each for each in trials if each.passes and not each.is_same_as(checked)]
    if swapped:
        verdict = verdicts.on_swapped(swapped, checked)
    elif better:
        verdict = verdicts.on_better(checked, better)
    elif checked.passes:
        verdict = verdicts.on_passing(checked, others)
        remarks += verdicts.doubts(checked, others)
    else:
        fit_with = fit_command(checked.new_grid(control))
        verdict = verdicts.on_failing(checked, stated is not None, fit_with)
    if checked.is_right.any() and not np.isnan(control.h - control.z).all():
        verdict += verdicts.on_heights(heights, control.labels, in_height)
    return Check(
        system=checked.system.label,
        target=target.label,
        grid=checked.grid,
        passed=bool(checked.passes and not is_off_in_height.any() and not swapped),
        better=better.system.label if better else None,
        residuals=_residuals(control.labels, national, checked, heights, is_off_in_height),
        verdict=tuple(verdict),
        warnings=tuple(remarks),
        _axes=checked.system.directions,
    )


def town_system(source: SystemLike) -> System:
    system = resolve(source)
    if system.grid is None:
        raise IstownError(
            f"--from names a town's grid, not {system.label}. For the system of east and north, "
            "use --to"
        )
    return system


def _tolerances(asked: float | None) -> tuple[float, float]:
    """Return the tolerance in the plane and in height."""
    if asked is None:
        return PLANE_TOLERANCE, HEIGHT_TOLERANCE
    if not (isinstance(asked, Real) and 0 < asked < math.inf):
        raise IstownError(f"--tolerance takes metres above 0, not {asked!r}")
    return asked, asked


def _try_orders_of_columns(
    control: Control, target: System, tolerance: float
) -> tuple[Control, str | None, list[Trial]]:
    """Return the benchmarks, the names of any columns that were exchanged, and their trials.

    Two columns are exchanged if only that fits.
    """
    orders = {
        None: control,
        "East and north": control._replace(east=control.north, north=control.east),
        "x and y": control._replace(x=control.y, y=control.x),
    }
    for swapped, ordered in orders.items():
        with suppress(IstownError):  # as when they are not in Iceland
            trials = try_grids(ordered, positions_in_isn93(ordered, target), tolerance)
            best = trials[0]
            if best.is_right.any() or (best.is_in_area and best.pattern.shift is not None):
                return ordered, swapped, trials
    return control, None, try_grids(control, positions_in_isn93(control, target), tolerance)


def _height_misses(
    system: System, control: Control, national: Points, target: System, remarks: list[str]
) -> Floats:
    """Return measured less computed heights, or NaN. Add to `remarks` if they are not checked."""
    assert system.grid
    z84, offsets = system.grid.heights.z84, control.h - control.z
    unknown = np.full(offsets.shape, np.nan)
    if np.isnan(offsets).all():
        return unknown
    if z84 is None:
        remarks.append(f"the heights are not checked: {system.grid.code} has no height offset")
        return unknown
    measured_in = own_ellipsoid(target)
    if abs(np.nanmedian(offsets)) < _NOT_ELLIPSOIDAL_M:
        measured_in = "ish2004"
        remarks.append("h is too near z to be ellipsoidal, so it is taken to be in ISH2004")
    try:
        return above_isn93_ellipsoid(national, control.h, measured_in) - (control.z + z84)
    except MissingGridFileError as error:
        remarks.append(f"the heights are not checked: {error}")
        return unknown


def _residuals(
    labels: list[str], national: Points, trial: Trial, heights: Floats, is_off_in_height: Mask
) -> tuple[Residual, ...]:
    is_off = ~trial.is_right | is_off_in_height
    columns = trial.misses.tolist(), heights.tolist(), is_off.tolist(), national.tolist()
    return tuple(
        Residual(
            name=label,
            east=miss.real,
            north=miss.imag,
            height=None if math.isnan(height) else height,
            left_out=None,
            flagged=flagged,
            dropped=False,
            position=(position.real, position.imag),
        )
        for label, miss, height, flagged, position in zip(labels, *columns, strict=True)
    )
