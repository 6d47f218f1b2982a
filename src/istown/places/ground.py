"""How well points fit the coast, the houses and their own heights. docs/decisions.md has the rule.

The QGIS plugin carries this very file, so it needs only numpy and runs on Python 3.9. Points are
ISN93 east + i*north. README.md credits the data.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
    Mask = NDArray[np.bool_]
    Points = NDArray[np.complex128]

CREDIT = (
    "Coast © OpenStreetMap contributors (ODbL). Houses: Staðfangaskrá, open data of Registers "
    "Iceland.\nThe coast is today's, and good to about 50 m: old points may lie on new harbour "
    "fill."
)
# benchmarks/placement.py measures the effect of the numbers below. Run it after any change.

#: At most this many points are scored.
SAMPLE = 100
#: In metres. Distances beyond this are all alike.
FAR = 5000.0

# A point scores -_WEIGHT_OF_DISTANCE * ln(1 + the distance to a house / _DISTANCE_SCALE_M).
_WEIGHT_OF_DISTANCE = 1.5
_DISTANCE_SCALE_M = 60
#: A point in the sea scores this much less.
_SEA_PENALTY = 1.5
#: Points whose mean score is above this lie among the houses.
_IN_TOWN_SCORE = -1.6
#: A single point this near to an address is said to be among the houses.
_NEAR_HOUSE_M = 100

# Real points on hills and in harbours score low. So only the lead of one score over another counts.
#: This lead shows which of two systems is the better.
CLEAR = 1.0
#: This lead gives a warning, if the better system puts the points among the houses.
MUCH = 1.5
#: This lead gives a warning wherever the points are.
_VERY_MUCH = 3.0
#: Fewer different points than this cannot show from the ground that a town's axes are wrong.
_MIN_POINTS_TO_WARN = 3
#: Shares of points in the sea: few enough to count as on land, and enough to mention.
_FEW_AT_SEA = 1 / 5
_MANY_AT_SEA = 1 / 3
#: Two transformations of one grid agree within this distance.
_SAME_GRID_M = 2

#: In metres: the lowest and the highest ground in Iceland and its fjords.
LOWEST = -200
HIGHEST = 2200
#: The most that the ground reaches at the shore, and by a house.
_HIGHEST_AT_SHORE_M = 100
_HIGHEST_BY_HOUSE_M = 150
#: From there the ground rises by at most this many metres for each metre along.
_STEEPEST_SLOPE = 0.7
_DEEPEST_FJORD_M = 200
#: Heights that span less than this show no trend.
_FLAT_M = 30
#: Fewer heights than this say nothing about the ground.
_MIN_HEIGHTS = 5

#: Heights suit a system if their fit is above this. The fit is a correlation, less a penalty.
_GOOD_FIT = 0.5
#: The penalty is this times the share of the points that are impossibly high.
_WEIGHT_OF_IMPOSSIBLE = 2
#: The fit is multiplied by this, and added to the score.
_WEIGHT_OF_FIT = 3
#: Shares of impossibly high points: few enough to ignore, enough to mention, and too many.
_FEW_IMPOSSIBLE = 0.1
_SOME_IMPOSSIBLE = 0.25
_MOST_IMPOSSIBLE = 0.5

#: Two neighbours make a jump if their heights differ by more than this step and this slope.
_MAX_STEP_M = 20
_MAX_SLOPE_TO_NEIGHBOUR = 2  # metres up for each metre along
#: With more jumps than this, z does not hold heights of the ground.
_MAX_SHARE_OF_JUMPS = 0.1
#: z changes with the place if a plane fits it so well that chance would do so less often than this.
_MAX_CHANCE_OF_PLANE = 0.02
#: It also does if this many points have a z that correlates so well with that of their neighbours.
_MIN_POINTS_TO_CORRELATE = 20
_MIN_NEIGHBOUR_CORRELATION = 0.7


def _load(name: str) -> Points:
    east, north = np.load(Path(__file__).with_name(name)).T
    return np.asarray(east + 1j * north)


@cache
def houses() -> Points:
    return _load("addresses.npy")


@cache
def _coast() -> tuple[Points, Points]:
    """Return where each straight piece of the coast starts, and where it ends."""
    points = _load("coast.npy")
    real = (points[:-1] != 0) & (points[1:] != 0) & (points[:-1] != points[1:])
    return points[:-1][real], points[1:][real]


@cache
def _coast_northings() -> tuple[Floats, Floats]:
    """Return the least and the greatest northing of each straight piece of the coast."""
    start, end = _coast()
    return np.minimum(start.imag, end.imag), np.maximum(start.imag, end.imag)


def rings() -> list[Points]:
    points = _load("coast.npy")
    return [ring[ring != 0] for ring in np.split(points, np.flatnonzero(points == 0)[:-1])]


def _reach(points: Points, others: Points) -> Floats:
    """Return, for each of `others`, a distance that none of `points` is nearer than."""
    centre = points.mean()
    return np.asarray(np.abs(others - centre) - np.abs(points - centre).max())


def to_house(points: Points) -> Floats:
    """Return the metres from each point to the nearest address, but at most FAR."""
    near = houses()[_reach(points, houses()) < FAR]
    east, north = near.real.copy(), near.imag.copy()
    squares = [((east - p.real) ** 2 + (north - p.imag) ** 2).min(initial=FAR**2) for p in points]
    return np.asarray(np.sqrt(squares))


def to_coast(points: Points) -> Floats:
    """Return the metres from each point to the coast, but at most FAR."""
    start, end = _coast()
    is_near = _reach(points, start) < FAR + np.abs(end - start)
    step, offsets = (end - start)[is_near], points[:, None] - start[is_near]
    share = np.clip((offsets / step).real, 0, 1)
    return np.asarray(np.abs(offsets - share * step).min(axis=1, initial=FAR))


def at_sea(points: Points) -> Mask:
    """Return which points lie in the sea.

    From such a point, a line due east crosses the coast an even number of times.
    """
    (start, end), (low, high) = _coast(), _coast_northings()
    some = np.flatnonzero((low < high) & (high >= points.imag.min()) & (low <= points.imag.max()))
    start, step, north = start[some], end[some] - start[some], points.imag[:, None]
    east = start.real + (north - start.imag) * step.real / step.imag
    crossed = (low[some] <= north) & (north < high[some]) & (east > points.real[:, None])
    return np.asarray(crossed.sum(axis=1) % 2 == 0)


def median(values: Floats) -> float:
    """Return the median. The first call of numpy's own median loads many modules."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def sample(x: Floats, y: Floats, z: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """Return finite points from all along the arrays. z is NaN where there is no height."""
    some = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    some = some[np.linspace(0, len(some) - 1, min(SAMPLE, len(some))).astype(int)]
    return x[some], y[some], np.full(len(some), np.nan) if z is None else z[some]


@dataclass(frozen=True)
class Relief:
    """What the heights say about one candidate system."""

    #: Of the height with the metres to the coast and to a house, as the ground rises from both.
    #: None if the heights hardly differ.
    correlation: float | None
    #: The share of the points that are higher than the ground can be there.
    impossible: float
    #: Where those would lie, in words.
    objection: str

    @property
    def fit(self) -> float:
        return (self.correlation or 0) - _WEIGHT_OF_IMPOSSIBLE * self.impossible


def _relief(points: Points, z: Floats, metres: Floats, is_at_sea: Mask) -> Relief | None:
    """Return what the heights say about the place of the points.

    The result is None unless z holds heights of the ground, and some are well above the towns.
    """
    usable = (z > 0) & (z < HIGHEST)
    points, z, metres, is_at_sea = points[usable], z[usable], metres[usable], is_at_sea[usable]
    if len(z) < _MIN_HEIGHTS or z.max() <= _HIGHEST_AT_SHORE_M or not _is_terrain(points, z):
        return None
    inland = np.where(is_at_sea, -1, 1) * to_coast(points)
    if is_at_sea.all() and z.max() < _DEEPEST_FJORD_M and _correlation(z, inland) < -_GOOD_FIT:
        return None  # depths, given as positive numbers
    too_high = {
        "in the sea": is_at_sea & (z > _HIGHEST_AT_SHORE_M),
        "among the houses": (z > _HIGHEST_BY_HOUSE_M + _STEEPEST_SLOPE * metres) & ~is_at_sea,
        "by the shore": (z > _HIGHEST_AT_SHORE_M + _STEEPEST_SLOPE * inland) & ~is_at_sea,
    }
    impossible = np.any(list(too_high.values()), axis=0)
    objection = ""
    if impossible.any():
        where = max(too_high, key=lambda place: int(too_high[place].sum()))
        objection = f"points {round(median(z[too_high[where]]), -1):.0f} m up would lie {where}"
    correlation = _correlation(z, inland + metres) if np.ptp(z) >= _FLAT_M else None
    return Relief(correlation, float(impossible.mean()), objection)


def _is_terrain(points: Points, z: Floats) -> bool:
    """Return whether z looks like heights of the ground, and not a constant, a count or codes.

    Heights change with the place, and they change gently.
    """
    if np.ptp(z) == 0 or (np.diff(z) == 1).all():
        return False
    if np.ptp(z) < _FLAT_M and len(np.unique(z)) >= _MIN_HEIGHTS and (z % 1).any():
        return True  # measured, on a plateau
    apart = np.abs(points - points[:, None]) + np.diag(np.full(len(z), np.inf))
    neighbours = z[apart.argmin(axis=1)]
    jumps = np.abs(z - neighbours) > _MAX_STEP_M + _MAX_SLOPE_TO_NEIGHBOUR * apart.min(axis=1)
    if jumps.mean() > _MAX_SHARE_OF_JUMPS:
        return False
    offsets = points - points.mean()
    design = np.column_stack([offsets.real, offsets.imag, np.ones(len(z))])
    plane = design @ np.linalg.lstsq(design, z, rcond=None)[0]
    chance_of_plane = (np.var(z - plane) / np.var(z)) ** ((len(z) - 3) / 2)  # the F test
    if chance_of_plane < _MAX_CHANCE_OF_PLANE:
        return True
    has_enough = len(z) >= _MIN_POINTS_TO_CORRELATE
    return has_enough and _correlation(z, neighbours) > _MIN_NEIGHBOUR_CORRELATION


def _correlation(first: Floats, second: Floats) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if np.ptp(first) and np.ptp(second) else 0.0


class CandidateSystem(Protocol):
    """A system that some coordinates may be in."""

    @property
    def directions(self) -> object: ...

    @property
    def is_town_grid(self) -> bool: ...


S = TypeVar("S", bound=CandidateSystem)


@dataclass(frozen=True, eq=False)
class Landing(Generic[S]):
    """Where a sample of points lies if it is in one system, and how well that fits the ground."""

    system: S
    #: For each point of a sample, in ISN93.
    points: Points
    inside: int
    at_sea: int
    metres: Floats
    #: From the coast and the houses alone.
    ground_score: float
    relief: Relief | None
    #: With the heights, once it is ranked.
    score: float

    @property
    def fits(self) -> bool:
        return 2 * self.inside > len(self.points)

    @property
    def in_town(self) -> bool:
        return self.ground_score > _IN_TOWN_SCORE

    @property
    def height_fit(self) -> float:
        return self.relief.fit if self.relief else 0

    @property
    def score_with_heights(self) -> float:
        return self.ground_score + _WEIGHT_OF_FIT * self.height_fit

    @property
    def is_impossible(self) -> bool:
        return self.relief is not None and self.relief.impossible > _MOST_IMPOSSIBLE

    def __str__(self) -> str:
        relief, size = self.relief, len(self.points)
        if not self.fits:
            area = "the area of use" if self.system.is_town_grid else "Iceland"
            return f"{self._some(size - self.inside)} outside {area}"
        if relief and relief.impossible >= _SOME_IMPOSSIBLE and relief.fit < 0:
            return relief.objection
        if relief is None or relief.correlation is None:
            return self._whereabouts()
        trend = "rise" if relief.correlation > _GOOD_FIT else "do not rise"
        return f"{self._whereabouts()}, and the heights {trend} from the shore and the houses"

    def _whereabouts(self) -> str:
        size, near = len(self.points), int((self.metres <= _NEAR_HOUSE_M).sum())
        if self.in_town:
            if near == size > 1:
                return "all are among the houses"
            return f"{self._some(near)} among the houses"
        if self.at_sea / size > _MANY_AT_SEA:
            return f"{self._some(self.at_sea)} in the sea"
        if median(self.metres) == FAR:
            return f"{self._some(size - self.at_sea)} on land"
        return f"the points lie about {median(self.metres):.0f} m from the nearest house"

    def _some(self, number: int) -> str:
        noun = "point" if len(self.points) == 1 else "points"
        return f"{number} of {len(self.points)} {noun} {'is' if number == 1 else 'are'}"


@lru_cache(maxsize=64)
def _surroundings(points: bytes) -> tuple[Floats, Mask]:
    """Return each point's metres to a house, and whether it is at sea.

    A file's points are placed in the same ways while its columns and its system are chosen.
    """
    placed = np.frombuffer(points, complex)
    return to_house(placed), at_sea(placed)


def land(system: S, points: Points, inside: int, z: Floats | None = None) -> Landing[S]:
    """Score a sample of one point or more. `inside` of them are in the system's area of use."""
    metres, is_at_sea = _surroundings(np.asarray(points, complex).tobytes())
    by_distance = -_WEIGHT_OF_DISTANCE * np.log1p(metres / _DISTANCE_SCALE_M)
    score = float(np.mean(by_distance - _SEA_PENALTY * is_at_sea))
    relief = None if z is None else _relief(points, z, metres, is_at_sea)
    return Landing(system, points, inside, int(is_at_sea.sum()), metres, score, relief, score)


def ranked(landings: list[Landing[S]]) -> list[Landing[S]]:
    """Return the landings with the best first.

    Heights count if they suit some system, or if they exclude some systems but not all.
    """
    landings = _without_twins(landings)
    suit_one = any(each.height_fit > _GOOD_FIT for each in landings)
    if suit_one or len({each.is_impossible for each in landings}) > 1:
        landings = [replace(each, score=each.score_with_heights) for each in landings]
    return sorted(landings, key=lambda each: -each.score)


def _without_twins(landings: list[Landing[S]]) -> list[Landing[S]]:
    """Keep only one of two transformations of a grid: the one whose area holds more points."""
    kept: list[Landing[S]] = []
    for each in sorted(landings, key=lambda each: -each.inside):
        alike = [other for other in kept if other.system.directions == each.system.directions]
        if all(np.abs(each.points - other.points).max() >= _SAME_GRID_M for other in alike):
            kept.append(each)
    return kept


def equally_good(found: list[Landing[S]]) -> list[Landing[S]]:
    """Return the first landing of a ranking, and those whose score is not clearly worse."""
    return [each for each in found if each.score > found[0].score - CLEAR]


def doubt(found: list[Landing[S]]) -> str | None:
    """Return why the first landing of a ranking may be wrong even without a rival, or None."""
    best = found[0]
    if best.is_impossible:
        return "the heights do not suit it"
    if best.system.is_town_grid and not best.in_town and len(found) > 1:
        if any(each.in_town and each.fits for each in found) and best.relief:
            return "only the heights speak for it"
        return "no candidate lies among the houses"
    if 2 * best.at_sea > len(best.points):
        return "most of the points would be at sea"
    return None


def much_better(own: Landing[S], rivals: list[Landing[S]]) -> tuple[Landing[S], Landing[S]] | None:
    """Return `own` and a rival that fits so much better that the user must be told, or None."""
    if all(each.is_impossible for each in (own, *rivals)):  # so z is something else
        own, *rivals = (replace(each, relief=None) for each in (own, *rivals))
    rivals = [each for each in rivals if not (each.is_impossible or _leads_uphill(own, each))]
    if leaders := [each for each in rivals if _leads_uphill(each, own)]:
        return own, max(leaders, key=lambda each: each.score_with_heights)
    if not rivals or own.ground_score > -CLEAR:
        return None
    rival = max(rivals, key=lambda each: each.ground_score)
    return (own, rival) if _leads_on_the_ground(rival, own) else None


def _leads_uphill(first: Landing[S], second: Landing[S]) -> bool:
    if first.relief is None or second.relief is None:
        return False
    if second.is_impossible and first.relief.impossible < _FEW_IMPOSSIBLE:
        return True
    lead = first.score_with_heights - second.score_with_heights
    # Only in the towns' fjords is the ground known to rise from the shore.
    return second.system.is_town_grid and first.height_fit > _GOOD_FIT and lead >= CLEAR


def _leads_on_the_ground(rival: Landing[S], own: Landing[S]) -> bool:
    if own.system.is_town_grid and len(set(own.points.tolist())) < _MIN_POINTS_TO_WARN:
        return False
    # Real points lie in harbours too, so the sea alone does not make up a small lead.
    lead = rival.ground_score - own.ground_score
    lead_ashore = lead - _SEA_PENALTY * own.at_sea / len(own.points)
    if lead > _VERY_MUCH or (rival.in_town and (lead > MUCH or lead_ashore > CLEAR)):
        return True
    # Away from the towns only the open sea tells.
    is_on_land = rival.at_sea / len(rival.points) <= _FEW_AT_SEA
    return not own.system.is_town_grid and is_on_land and is_in_open_sea(own)


def is_in_open_sea(landing: Landing[S]) -> bool:
    return landing.at_sea == len(landing.points) and median(to_coast(landing.points)) == FAR
