"""Checks on control points. Each raises, or returns its warnings."""

import math

import numpy as np

from istown.definitions.file import MAX_SCALE_ERROR
from istown.errors import IstownError
from istown.systems.similarity import Points, least_squares
from istown.systems.steps import Floats

#: The report's grids are all within 140 ppm of 1.
_ODD_SCALE, _WRONG_SCALE = 500e-6, 2000e-6
#: In metres. The report's worst rms is 0.034 m in position and 0.110 m in height.
_NOISE, POOR_RMS, _POOR_HEIGHT = 0.05, 0.1, 0.3
#: Below this share of its error, a point is as good as unchecked.
_UNCHECKED = 0.05


def rms(misses: Points | Floats) -> float:
    return math.sqrt(np.mean(np.abs(misses) ** 2))


def check_points(labels: list[str], local: Points, national: Points) -> None:
    if len(labels) < 2:
        raise IstownError(f"a fit needs 2 points, and 4 for a good check; got {len(labels)}")
    for points, where in (local, "the town grid"), (national, "ISN93"):
        for i in range(1, len(points)):
            if (near := np.abs(points[:i] - points[i]) < 0.01).any():
                raise IstownError(
                    f"points {labels[near.argmax()]} and {labels[i]} coincide in {where}; "
                    "correct or drop one of them"
                )


def check_handedness(local: Points, national: Points, axes: str) -> list[str]:
    direct, mirrored = (
        rms(national - least_squares(local, national, mirror)(local)) for mirror in (False, True)
    )
    if direct > 3 * mirrored + POOR_RMS:
        advice = (
            "x, y are right-handed, so leave out --axes map"
            if axes == "map"
            else "x, y are left-handed, as on most old maps. Declare that with --axes map"
        )
        raise IstownError(
            f"the points fit as a mirror image (rms {mirrored:.3f} m, against {direct:.3f} m): "
            f"{advice}. Or are east and north swapped?"
        )
    if mirrored < 3 * direct + POOR_RMS and direct < 1:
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
    """The share of each point's error that shows in its residual: 1 less its leverage."""
    spread = np.abs(local - local.mean()) ** 2
    return np.asarray(np.maximum(1 - 1 / len(local) - spread / spread.sum(), 1e-12))


def check_reach(labels: list[str], local: Points) -> list[str]:
    """A point far from the rest turns and scales the fit to suit itself."""
    return [
        f"the other points cannot check point {label}: it lies so far from them that an error of "
        f"1 m in it would leave a residual of only {share * 1000:.0f} mm. Add a point near it"
        for label, share in zip(labels, _freedom(local), strict=True)
        if len(labels) > 2 and share < _UNCHECKED
    ]


def leave_one_out(local: Points, national: Points) -> tuple[Floats, Floats]:
    """For each point: how far the others' fit misses it, and the chance of that by noise alone."""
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
    """Flag the worst point and look again without it, so that it cannot hide another."""
    rest = list(range(len(local)))
    while len(rest) > max(3, len(local) // 2):
        left_out, chance = leave_one_out(local[rest], national[rest])
        worst = int(chance.argmin())
        if chance[worst] * len(rest) > 0.05 or left_out[worst] < _NOISE:
            break
        del rest[worst]
    return np.isin(range(len(local)), rest, invert=True).tolist()  # type: ignore[no-any-return]


def check_heights(labels: list[str], offsets: Floats, z84: float) -> list[str]:
    odd = np.abs(offsets - np.nanmedian(offsets)) > _POOR_HEIGHT
    notes = [
        f"the height of point {labels[i]} disagrees with the rest" for i in np.flatnonzero(odd)
    ]
    if not 60 < z84 < 70:
        notes.append(f"h less z is {z84:.3f} m, but about 65 m in Iceland: is h ellipsoidal?")
    return notes
