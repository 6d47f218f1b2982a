"""A Helmert transformation from control points."""

from __future__ import annotations

import itertools
import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from istown.definitions import registry
from istown.definitions.file import checked, nearest_axes, to_table
from istown.definitions.grid import Accuracy, Area, Grid, Heights, Helmert
from istown.errors import IstownError, IstownWarning
from istown.fitting import checks
from istown.fitting.control import (
    Control,
    Values,
    above_isn93_ellipsoid,
    control_points,
    national_system,
    own_ellipsoid,
    positions_in_isn93,
)
from istown.fitting.result import Fit, Residual
from istown.portable.advice import quoted
from istown.systems.resolve import SystemLike
from istown.systems.similarity import Points, Similarity, least_squares
from istown.systems.steps import Floats, Mask
from istown.systems.system import System
from istown.text import to_ascii

Axes = Literal["report", "map", "en"]

#: The area of use reaches this far beyond the control points.
_MARGIN_M = 200


def fit(
    x: Values,
    y: Values,
    east: Values,
    north: Values,
    *,
    code: str,
    name: str | None = None,
    names: Iterable[object] | None = None,
    z: Values | None = None,
    h: Values | None = None,
    axes: Axes = "report",
    drop: Collection[str] = (),
    source: str = "istown fit",
    target: SystemLike = "isn93",
) -> Fit:
    """Fit a new grid to control points, by least squares.

    A control point is known both in the local grid and in a national system. Two points are
    enough, but a good check needs four.

    Parameters
    ----------
    x, y : array-like
        The points in the local grid, in metres. `axes` says which directions they have.
    east, north : array-like
        The same points in `target`. If that is in degrees, `east` is the longitude.
    code : str
        The short name of the new grid, such as "esk". It may not be a name of a built-in grid.
    name : str, optional
        The full name of the grid. The default is the town's name if the report has this code, and
        otherwise the code.
    names : list of str, optional
        The names of the points. The default is "1", "2" and so on.
    z, h : array-like, optional
        Town heights, and ellipsoidal heights on the datum of `target`, in metres. They give the
        height offset. Give both or neither. NaN is a missing height.
    axes : {"report", "map", "en"}, default "report"
        "report" means that x, y are right-handed, such as north, west. "map" means that they are
        left-handed, such as west, north. "en" means east, north, in a town whose own grid runs
        north, west.
    drop : list of str, optional
        The names of the points to leave out. istown never leaves out a point by itself.
    source : str, default "istown fit"
        Words for `Grid.source`, which says where the definition comes from. It is not a system.
    target : str, int or pyproj.CRS, default "isn93"
        The system of `east`, `north` and `h`, such as "isn2016". They are taken to ISN93 first.

    Returns
    -------
    Fit
        The new grid and the residuals. To use the grid by its name, call `Fit.save` and then
        `load_grids`.

    Raises
    ------
    UnknownSystemError
        If the name of `target` is not known.
    MissingGridFileError
        If `target` needs a grid file that is missing or damaged.
    DefinitionError
        If the code or the name is not allowed.
    IstownError
        If the points cannot be used. For example, there are too few, two are at the same place,
        they fit as a mirror image, or they give a scale far from 1.

    Warns
    -----
    IstownWarning
        If a point disagrees with the others, the points cannot check each other, or the scale or
        the heights are unusual. `Fit.warnings` has the same texts.
    DatumWarning
        If the step from `target` to ISN93 is rough or assumed.

    Examples
    --------
    These points are made up.

    >>> import istown
    >>> x, y = [0, 500, 500, 0], [0, 0, 400, 400]
    >>> east = [734000.01, 734000.00, 733600.00, 733599.99]
    >>> north = [517000.00, 517500.01, 517499.99, 517000.00]
    >>> result = istown.fit(x, y, east, north, code="esk")
    >>> result.system, result.grid.axes
    ('esk', ('north', 'west'))
    >>> result.standard_error < 0.02
    True
    """
    if axes not in ("report", "map", "en"):
        raise IstownError(f"axes is report, map or en, not {axes!r}")
    control = control_points(names, [x, y, east, north], [z, h])
    _check_names_differ(control.labels)
    drop = [drop] if isinstance(drop, str) else drop
    used = _used(control.labels, drop)
    every = _in_isn93(control, used, national_system(target), axes)
    kept = every.only(used)
    checks.check_points(kept.labels, kept.local, kept.national)

    similarity = least_squares(kept.local, kept.national)
    left_out, _ = checks.leave_one_out(kept.local, kept.national)
    flagged = np.array(checks.disagreeing(kept.local, kept.national))
    misses = kept.national - similarity(kept.local)
    heights = _heights(kept.offsets)
    notes = checks.check_handedness(kept.local, kept.national, axes)
    notes += _agreement(kept, similarity, left_out, flagged)
    if heights.z84 is not None:
        notes += checks.check_heights(kept.labels, kept.offsets, heights.z84)

    code, helmert = to_ascii(code).lower(), _helmert(similarity)
    if axes == "en" and nearest_axes(helmert.rotation) != ("north", "west"):
        raise IstownError("x does not point east in these points, so leave out --axes en")
    grid = Grid(
        code=code,
        name=name or registry.uncomputed_name(code) or code,
        axes=nearest_axes(helmert.rotation),
        source=source,
        remarks=(*notes, f"Dropped: {', '.join(drop)}.") if drop else tuple(notes),
        helmert=helmert,
        accuracy=_accuracy(misses, bool(flagged.any())),
        heights=heights,
        area=_area(kept.local),
    )
    grid = checked(to_table(grid))
    registry.check_not_built_in(grid)
    for note in notes:
        warnings.warn(note, IstownWarning, stacklevel=2)
    verdicts = dict(zip(kept.labels, zip(left_out, flagged, strict=True), strict=True))
    return Fit(
        grid=grid,
        system=code if axes == "report" else f"{code}:{axes}",
        residuals=tuple(_residuals(every, similarity, heights.z84, verdicts)),
        warnings=tuple(notes),
    )


class _PointsInIsn93(NamedTuple):
    labels: list[str]
    local: Points
    national: Points
    #: Ellipsoidal less town height, or NaN.
    offsets: Floats

    def only(self, some: Mask) -> _PointsInIsn93:
        labels = list(itertools.compress(self.labels, some))
        return _PointsInIsn93(labels, self.local[some], self.national[some], self.offsets[some])


def _in_isn93(control: Control, used: Mask, target: System, axes: str) -> _PointsInIsn93:
    national = positions_in_isn93(control, target, used)
    h = above_isn93_ellipsoid(national, control.h, own_ellipsoid(target))
    return _PointsInIsn93(control.labels, _in_report_axes(control, axes), national, h - control.z)


def _used(labels: list[str], drop: Collection[str]) -> Mask:
    if unknown := [label for label in drop if label not in labels]:
        raise IstownError(
            f"there is no point {unknown[0]!r} to drop; the points are {', '.join(labels[:50])}"
        )
    return np.array([label not in drop for label in labels], dtype=bool)


def _agreement(
    kept: _PointsInIsn93, similarity: Similarity, left_out: Floats, flagged: Mask
) -> list[str]:
    """Return the warnings on how well the points agree, and on how well they check each other."""
    notes = [
        f"point {kept.labels[i]} disagrees with the rest by {left_out[i]:.3f} m. It is "
        f"still in the fit; to leave it out, use --drop {quoted(kept.labels[i])}"
        for i in np.flatnonzero(flagged)
    ]
    sound = least_squares(kept.local[~flagged], kept.national[~flagged])
    notes += checks.check_scale(abs(similarity.factor), abs(sound.factor), notes)
    if len(kept.labels) == 2:
        notes.append("two points fit exactly and give no check: an error in either goes unseen")
    elif len(kept.labels) == 3:
        notes.append("three points can show that one is wrong, but not which")
    notes += checks.check_reach(kept.labels, kept.local)
    rms = checks.rms(kept.national - similarity(kept.local))
    if rms > checks.POOR_RMS and not flagged.any():
        notes.append(f"the points agree poorly (rms {rms:.3f} m); some may be wrong")
    return notes


def _helmert(similarity: Similarity) -> Helmert:
    factor, origin, image, _ = similarity
    return Helmert(
        xm=origin.real,
        ym=origin.imag,
        xe=image.real,
        ye=image.imag,
        d1=factor.real,
        o1=-factor.imag,
    )


def _accuracy(misses: Points, suspects: bool) -> Accuracy:
    has_check = len(misses) > 2
    return Accuracy(
        benchmarks=str(len(misses)),
        rms_east=round(checks.rms(misses.real), 6) if has_check else None,
        rms_north=round(checks.rms(misses.imag), 6) if has_check else None,
        less_reliable=not has_check or suspects or checks.rms(misses) > checks.POOR_RMS,
    )


def _residuals(
    every: _PointsInIsn93,
    similarity: Similarity,
    z84: float | None,
    verdicts: dict[str, tuple[float, bool]],
) -> Iterator[Residual]:
    """Yield the residual of each point, also of those that were dropped.

    For each point that was used, `verdicts` has its miss when left out, and whether it is flagged.
    """
    misses = (every.national - similarity(every.local)).tolist()
    rows = zip(every.labels, misses, every.national.tolist(), every.offsets.tolist(), strict=True)
    for label, miss, position, offset in rows:
        left_out, flagged = verdicts.get(label, (abs(miss), False))
        yield Residual(
            name=label,
            east=miss.real,
            north=miss.imag,
            height=offset - z84 if z84 is not None and math.isfinite(offset) else None,
            left_out=float(left_out) if math.isfinite(left_out) else None,
            flagged=bool(flagged),
            dropped=label not in verdicts,
            position=(position.real, position.imag),
        )


def _in_report_axes(control: Control, axes: str) -> Points:
    x, y = control.x, control.y
    return {"report": x + 1j * y, "map": y + 1j * x, "en": y - 1j * x}[axes]


def _check_names_differ(labels: list[str]) -> None:
    if len(set(labels)) < len(labels):
        ((repeated, _),) = Counter(labels).most_common(1)
        raise IstownError(f"two points are named {repeated!r}")


def _heights(offsets: Floats) -> Heights:
    known = offsets[np.isfinite(offsets)]
    if not known.size:
        return Heights()
    rms = round(float(known.std()), 6) if known.size > 1 else None
    return Heights(benchmarks=known.size, z84=round(float(known.mean()), 6), rms=rms)


def _area(local: Points) -> Area:
    x, y = (
        (math.floor(values.min() - _MARGIN_M), math.ceil(values.max() + _MARGIN_M))
        for values in (local.real, local.imag)
    )
    return Area(x=x, y=y, basis=f"the control points and {_MARGIN_M} m around them")
