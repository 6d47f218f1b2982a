"""Checks on control points. Each raises, or returns its warnings."""

import math

import numpy as np

from istown.definitions.file import MAX_SCALE_ERROR
from istown.errors import IstownError
from istown.systems.similarity import Points, least_squares
from istown.systems.steps import Floats

#: A scale this far from 1 gets a warning. The report's grids are all within 140 ppm of 1.
_ODD_SCALE = 500e-6
#: A scale this far from 1, without the flagged points, is refused.
_WRONG_SCALE = 2000e-6
#: A point that misses by less is never flagged. The report's worst rms in the plane is 0.034 m.
_NOISE_M = 0.05
#: In metres. A fit with a larger rms is poor.
POOR_RMS = 0.1
#: A height this far from the median is named. The report's worst rms in height is 0.110 m.
_POOR_HEIGHT_M = 0.3
#: The other points cannot check a point if less than this share of its error would show.
_UNCHECKED = 0.05
#: Two points that are nearer than this coincide.
_SAME_POINT_M = 0.01
#: One handedness is clearly right if the rms of the other is this many times as large.
_CLEARLY_WORSE = 3
#: With a larger rms, the points fit too badly for a warning that they lie on one line.
_MAX_RMS_ON_A_LINE_M = 1
#: The level of the F test, for the whole set of points.
_SIGNIFICANCE = 0.05
#: The ellipsoid is about 65 m below the sea in Iceland.
_LOWEST_Z84_M = 60
_HIGHEST_Z84_M = 70


def rms(misses: Points | Floats) -> float:
    return math.sqrt(np.mean(np.abs(misses) ** 2))


def check_points(labels: list[str], local: Points, national: Points) -> None:
    if len(labels) < 2:
        raise IstownError(f"a fit needs 2 points, and 4 for a good check; got {len(labels)}")
    for points, where in (local, "the town grid"), (national, "ISN93"):
        for i in range(1, len(points)):
            if (near := np.abs(points[:i] - points[i]) < _SAME_POINT_M).any():
                raise IstownError(
                    f"points {labels[near.argmax()]} and {labels[i]} coincide in {where}; "
                    "correct or drop one of them"
                )


def check_handedness(local: Points, national: Points, axes: str) -> list[str]:
    direct, mirrored = (
        rms(national - least_squares(local, national, mirror)(local)) for mirror in (False, True)
    )
    if direct > _CLEARLY_WORSE * mirrored + POOR_RMS:
        advice = (
            "x, y are right-handed, so leave out --axes map"
            if axes == "map"
            else "x, y are left-handed, as on most old maps. Declare that with --axes map"
        )
        raise IstownError(
            f"the points fit as a mirror image (rms {mirrored:.3f} m, against {direct:.3f} m): "
            f"{advice}. Or are east and north swapped?"
        )
    if mirrored < _CLEARLY_WORSE * direct + POOR_RMS and direct < _MAX_RMS_ON_A_LINE_M:
        return ["points on one line cannot show whether x, y are left-handed; check --axes"]
    return []


def check_scale(scale: float, without_suspects: float, causes: list[str]) -> list[str]:
    if abs(without_suspects - 1) > _WRONG_SCALE or abs(scale - 1) > MAX_SCALE_ERROR:
        raise IstownError(
            f"the scale comes out as {scale:.6g}, far from 1: "
            + ("; ".join(causes) or "are both systems in metres, and the points correctly paired?")
        )
    if abs(scale - 1) > _ODD_SCALE:
        return [f"the scale, {(scale - 1) * 1e6:+.0f} ppm, is unusually far from 1"]
    return []


def _freedom(local: Points) -> Floats:
    """Return the share of each point's error that shows in its residual: 1 less its leverage."""
    spread = np.abs(local - local.mean()) ** 2
    return np.asarray(np.maximum(1 - 1 / len(local) - spread / spread.sum(), 1e-12))


def check_reach(labels: list[str], local: Points) -> list[str]:
    """Return a warning for each point that lies too far from the others to be checked.

    Such a point turns and scales the fit, so that its own error is hidden.
    """
    return [
        f"the other points cannot check point {label}: it lies so far from them that an error of "
        f"1 m in it would leave a residual of only {share * 1000:.0f} mm. Add a point near it"
        for label, share in zip(labels, _freedom(local), strict=True)
        if len(labels) > 2 and share < _UNCHECKED
    ]


def leave_one_out(local: Points, national: Points) -> tuple[Floats, Floats]:
    """Return how far a fit of the others misses each point, and the chance of that from noise."""
    size = len(local)
    if size < 3:
        return np.full(size, np.nan), np.ones(size)
    misses = np.abs(national - least_squares(local, national)(local))
    freedom = _freedom(local)
    total = max(float(np.sum(misses**2)), 1e-30)
    others = np.clip(total - misses**2 / freedom, 0, None)
    # The tail of the F distribution with 2 and 2*(size - 3) degrees of freedom.
    return misses / freedom, (others / total) ** (size - 3)


def disagreeing(local: Points, national: Points) -> list[bool]:
    """Return which points disagree with the others.

    The worst point is flagged, and the test is repeated without it. So it cannot hide another.
    """
    rest = list(range(len(local)))
    while len(rest) > max(3, len(local) // 2):
        left_out, chance = leave_one_out(local[rest], national[rest])
        worst = int(chance.argmin())
        if chance[worst] * len(rest) > _SIGNIFICANCE or left_out[worst] < _NOISE_M:
            break
        del rest[worst]
    return np.isin(range(len(local)), rest, invert=True).tolist()  # type: ignore[no-any-return]


def check_heights(labels: list[str], offsets: Floats, z84: float) -> list[str]:
    odd = np.abs(offsets - np.nanmedian(offsets)) > _POOR_HEIGHT_M
    notes = [
        f"the height of point {labels[i]} disagrees with the rest" for i in np.flatnonzero(odd)
    ]
    if not _LOWEST_Z84_M < z84 < _HIGHEST_Z84_M:
        notes.append(f"h less z is {z84:.3f} m, but about 65 m in Iceland: is h ellipsoidal?")
    return notes
