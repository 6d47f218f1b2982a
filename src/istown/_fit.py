"""A Helmert transformation from control points."""

import math
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from istown import _definitions, _fit_checks, _registry
from istown._errors import IstownError, IstownWarning
from istown._fit_result import Fit, Residual
from istown._grid import Accuracy, Area, Grid, Heights, Helmert
from istown._similarity import least_squares
from istown._steps import Floats
from istown._text import to_ascii

MAX_POINTS = 10_000
_MARGIN = 200


def fit(
    x: ArrayLike,
    y: ArrayLike,
    east: ArrayLike,
    north: ArrayLike,
    *,
    code: str,
    name: str | None = None,
    names: Sequence[str] | None = None,
    z: ArrayLike | None = None,
    h: ArrayLike | None = None,
    axes: str = "report",
    drop: Sequence[str] = (),
    source: str = "istown fit",
) -> Fit:
    """Fit a local grid (`x`, `y`) to ISN93 (`east`, `north`) by least squares.

    `z` and `h` are town and ellipsoidal heights, NaN where unknown. `axes` says what x, y are:
    "report" (right-handed), "map" (left-handed) or "en" (east, north). Points are left out
    only if their `names`, by default "1", "2", ..., are in `drop`.
    """
    if axes not in ("report", "map", "en"):
        raise IstownError(f"axes is report, map or en, not {axes!r}")
    labels, (a, b, e, n, town_z, ellipsoid_h) = _columns(names, x, y, east, north, z, h)
    local = {"report": a + 1j * b, "map": b + 1j * a, "en": b - 1j * a}[axes]
    national = e + 1j * n
    drop = [drop] if isinstance(drop, str) else drop
    for label in set(drop) - set(labels):
        raise IstownError(
            f"there is no point {label!r} to drop; the points are {', '.join(labels[:50])}"
        )
    used = np.array([label not in drop for label in labels], dtype=bool)
    kept = [label for label in labels if label not in drop]
    _fit_checks.check_points(kept, local[used], national[used])

    similarity = least_squares(local[used], national[used])
    misses = national - similarity(local)
    notes = _fit_checks.check_handedness(local[used], national[used], axes)
    left_out, flagged = np.abs(misses), np.zeros(len(labels), dtype=bool)
    left_out[used], _ = _fit_checks.leave_one_out(local[used], national[used])
    flagged[used] = _fit_checks.disagreeing(local[used], national[used])
    suspects = [label for label, flag in zip(labels, flagged, strict=True) if flag]
    blunders = [
        f"point {label} disagrees with the rest by {left_out[labels.index(label)]:.3f} m. It is "
        f"still in the fit; to leave it out, use --drop {label}"
        for label in suspects
    ]
    sound = least_squares(local[used & ~flagged], national[used & ~flagged])
    notes += blunders
    notes += _fit_checks.check_scale(abs(similarity.factor), abs(sound.factor), blunders)
    rms = [math.sqrt(np.mean(part[used] ** 2)) for part in (misses.real, misses.imag)]
    if len(kept) == 2:
        notes.append("two points fit exactly and give no check: an error in either goes unseen")
    elif len(kept) == 3:
        notes.append("three points can show that one is wrong, but not which")
    if math.hypot(*rms) > _fit_checks.POOR_RMS and not suspects:
        notes.append(f"the points agree poorly (rms {math.hypot(*rms):.3f} m); some may be wrong")

    offsets = ellipsoid_h - town_z
    heights = _heights(offsets[used])
    height_misses = offsets - (heights.z84 or 0)
    if heights.z84 is not None:
        notes += _fit_checks.check_heights(kept, offsets[used], heights.z84)
    code = to_ascii(code).lower()
    helmert = Helmert(
        xm=similarity.origin.real,
        ym=similarity.origin.imag,
        xe=similarity.image.real,
        ye=similarity.image.imag,
        d1=similarity.factor.real,
        o1=-similarity.factor.imag,
    )
    directions = _definitions.nearest_axes(helmert.rotation)
    if axes == "en" and directions != ("north", "west"):
        raise IstownError("x does not point east in these points, so leave out --axes en")
    checked = len(kept) > 2
    grid = Grid(
        code=code,
        name=name or _registry.uncomputed_name(code) or code,
        axes=directions,
        source=source,
        remarks=tuple(notes + [f"Dropped: {', '.join(drop)}."] * bool(drop)),
        helmert=helmert,
        accuracy=Accuracy(
            benchmarks=str(len(kept)),
            rms_east=round(rms[0], 6) if checked else None,
            rms_north=round(rms[1], 6) if checked else None,
            less_reliable=not checked or bool(suspects) or math.hypot(*rms) > _fit_checks.POOR_RMS,
        ),
        heights=heights,
        area=Area(
            x=_range(local[used].real),
            y=_range(local[used].imag),
            basis=f"the control points and {_MARGIN} m around them",
        ),
    )
    grid = _definitions.checked(_definitions.to_table(grid))
    _registry.check_not_built_in(grid)
    for note in notes:
        warnings.warn(note, IstownWarning, stacklevel=2)
    residuals = tuple(
        Residual(
            name=label,
            east=float(misses[i].real),
            north=float(misses[i].imag),
            height=float(height_misses[i])
            if heights.z84 is not None and np.isfinite(offsets[i])
            else None,
            left_out=float(left_out[i]) if np.isfinite(left_out[i]) else None,
            flagged=bool(flagged[i]),
            dropped=not used[i],
            position=(float(e[i]), float(n[i])),
        )
        for i, label in enumerate(labels)
    )
    system = code if axes == "report" else f"{code}:{axes}"
    return Fit(grid=grid, system=system, residuals=residuals, warnings=tuple(notes))


def _columns(
    names: Sequence[str] | None, *given: ArrayLike | None
) -> tuple[list[str], list[Floats]]:
    if (given[4] is None) != (given[5] is None):
        raise IstownError("heights need both z (the town's) and h (ellipsoidal)")
    try:
        columns = [np.asarray(column, dtype=float) for column in given if column is not None]
    except (TypeError, ValueError) as error:
        raise IstownError(f"the control points must be numbers: {error}") from None
    size = columns[0].size
    labels = [" ".join(str(v).split()) for v in (range(1, size + 1) if names is None else names)]
    if len(labels) != size or any(column.shape != (size,) for column in columns):
        raise IstownError("the names and coordinates must be lists of one length")
    if size > MAX_POINTS:
        raise IstownError(f"a fit is limited to {MAX_POINTS} control points")
    if len(set(labels)) < size:
        raise IstownError(f"two points are named {Counter(labels).most_common(1)[0][0]!r}")
    if (bad := ~(np.abs(columns[:4]) < 1e9).all(axis=0) | np.isinf(columns).any(axis=0)).any():
        raise IstownError(f"point {labels[bad.argmax()]} has a missing or impossible coordinate")
    return labels, [*columns, np.full(size, np.nan), np.full(size, np.nan)][:6]


def _heights(offsets: Floats) -> Heights:
    known = offsets[np.isfinite(offsets)]
    if not known.size:
        return Heights()
    rms = round(float(known.std()), 6) if known.size > 1 else None
    return Heights(benchmarks=known.size, z84=round(float(known.mean()), 6), rms=rms)


def _range(values: Floats) -> tuple[float, float]:
    return math.floor(values.min() - _MARGIN), math.ceil(values.max() + _MARGIN)
