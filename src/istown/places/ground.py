"""How well points fit the coast, the houses and their own heights. docs/identify.md has the rule.

The QGIS plugin carries this very file, so it needs only numpy and runs on Python 3.9. Points are
ISN93 east + i*north. README.md credits the data.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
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
SAMPLE = 100
#: In metres. Distances beyond this are all alike.
FAR = 5000.0
#: How much better a score must be: to tell, and to warn. Hills and harbours score low and are
#: real, so a low score alone means nothing.
CLEAR, MUCH, _VERY_MUCH = 1.0, 1.5, 3.0
#: Points that score above this lie among the houses.
_IN_TOWN = -1.6
_NEAR, _SEA = 100, 1.5
#: In metres. Two transformations of one grid agree within this.
_SAME = 2
#: In metres: the heights in Iceland and its fjords.
LOWEST, HIGHEST = -200, 2200
#: In metres: the most that the ground reaches at the shore, and by a house.
_HIGHEST_AT_SHORE, _HIGHEST_BY_HOUSE = 100, 150
_STEEPEST_SLOPE, _DEEPEST_FJORD = 0.7, 200
#: In metres. Heights that span less show no trend.
_FLAT = 30
_GOOD_FIT, _WEIGHT_OF_FIT = 0.5, 3


def _load(name: str) -> Points:
    east, north = np.load(Path(__file__).with_name(name)).T
    return np.asarray(east + 1j * north)


@cache
def houses() -> Points:
    return _load("addresses.npy")


@cache
def _coast() -> tuple[Points, Points]:
    """Where each piece of the coast starts and ends."""
    points = _load("coast.npy")
    real = (points[:-1] != 0) & (points[1:] != 0) & (points[:-1] != points[1:])
    return points[:-1][real], points[1:][real]


def rings() -> list[Points]:
    points = _load("coast.npy")
    return [ring[ring != 0] for ring in np.split(points, np.flatnonzero(points == 0)[:-1])]


def _reach(points: Points, others: Points) -> Floats:
    """The least that each of the others can be from any of the points."""
    centre = points.mean()
    return np.asarray(np.abs(others - centre) - np.abs(points - centre).max())


def to_house(points: Points) -> Floats:
    """Metres to the nearest address, up to FAR."""
    near = houses()[_reach(points, houses()) < FAR]
    east, north = near.real.copy(), near.imag.copy()
    squares = [((east - p.real) ** 2 + (north - p.imag) ** 2).min(initial=FAR**2) for p in points]
    return np.asarray(np.sqrt(squares))


def to_coast(points: Points) -> Floats:
    """Metres to the coast, up to FAR."""
    start, end = _coast()
    is_near = _reach(points, start) < FAR + np.abs(end - start)
    step, offsets = (end - start)[is_near], points[:, None] - start[is_near]
    share = np.clip((offsets / step).real, 0, 1)
    return np.asarray(np.abs(offsets - share * step).min(axis=1, initial=FAR))


def at_sea(points: Points) -> Mask:
    """From a point at sea, a line due east crosses the coast an even number of times."""
    start, end = _coast()
    low, high = np.minimum(start.imag, end.imag), np.maximum(start.imag, end.imag)
    some = (low < high) & (high >= points.imag.min()) & (low <= points.imag.max())
    start, step, north = start[some], (end - start)[some], points.imag[:, None]
    east = start.real + (north - start.imag) * step.real / step.imag
    crossed = (low[some] <= north) & (north < high[some]) & (east > points.real[:, None])
    return np.asarray(crossed.sum(axis=1) % 2 == 0)


def median(values: Floats) -> float:
    """The median. numpy's own loads much more on first use."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def sample(x: Floats, y: Floats, z: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """Finite points from all along the arrays. z is NaN where there is none."""
    some = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    some = some[np.linspace(0, len(some) - 1, min(SAMPLE, len(some))).astype(int)]
    return x[some], y[some], np.full(len(some), np.nan) if z is None else z[some]


@dataclass(frozen=True)
class Relief:
    """What the heights say of one reading."""

    #: Of the height with the metres to the coast and to a house, as the ground rises from both.
    #: None if the heights hardly differ.
    correlation: float | None
    #: The share of the points that are higher than the ground can be there.
    impossible: float
    #: Where those would lie, in words.
    objection: str

    @property
    def fit(self) -> float:
        return (self.correlation or 0) - 2 * self.impossible


def _relief(points: Points, z: Floats, metres: Floats, is_at_sea: Mask) -> Relief | None:
    """None unless z holds heights of the ground, and some well above the towns."""
    usable = (z > 0) & (z < HIGHEST)
    points, z, metres, is_at_sea = points[usable], z[usable], metres[usable], is_at_sea[usable]
    if len(z) < 5 or z.max() <= _HIGHEST_AT_SHORE or not _is_terrain(points, z):
        return None
    inland = np.where(is_at_sea, -1, 1) * to_coast(points)
    if is_at_sea.all() and z.max() < _DEEPEST_FJORD and _correlation(z, inland) < -_GOOD_FIT:
        return None  # depths, given as positive numbers
    too_high = {
        "in the sea": is_at_sea & (z > _HIGHEST_AT_SHORE),
        "among the houses": (z > _HIGHEST_BY_HOUSE + _STEEPEST_SLOPE * metres) & ~is_at_sea,
        "by the shore": (z > _HIGHEST_AT_SHORE + _STEEPEST_SLOPE * inland) & ~is_at_sea,
    }
    impossible = np.any(list(too_high.values()), axis=0)
    objection = ""
    if impossible.any():
        where = max(too_high, key=lambda place: int(too_high[place].sum()))
        objection = f"points {round(median(z[too_high[where]]), -1):.0f} m up would lie {where}"
    correlation = _correlation(z, inland + metres) if np.ptp(z) >= _FLAT else None
    return Relief(correlation, float(impossible.mean()), objection)


def _is_terrain(points: Points, z: Floats) -> bool:
    """Rather than a constant, a count or codes: the numbers change with the place, and gently."""
    if np.ptp(z) == 0 or (np.diff(z) == 1).all():
        return False
    if np.ptp(z) < _FLAT and len(np.unique(z)) >= 5 and (z % 1).any():  # measured, on a plateau
        return True
    apart = np.abs(points - points[:, None]) + np.diag(np.full(len(z), np.inf))
    neighbours = z[apart.argmin(axis=1)]
    if np.mean(np.abs(z - neighbours) > 20 + 2 * apart.min(axis=1)) > 0.1:
        return False
    offsets = points - points.mean()
    design = np.column_stack([offsets.real, offsets.imag, np.ones(len(z))])
    plane = design @ np.linalg.lstsq(design, z, rcond=None)[0]
    chance_of_plane = (np.var(z - plane) / np.var(z)) ** ((len(z) - 3) / 2)  # the F test
    return bool(chance_of_plane < 0.02 or (len(z) >= 20 and _correlation(z, neighbours) > 0.7))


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
        return self.ground_score > _IN_TOWN

    @property
    def height_fit(self) -> float:
        return self.relief.fit if self.relief else 0

    @property
    def score_with_heights(self) -> float:
        return self.ground_score + _WEIGHT_OF_FIT * self.height_fit

    @property
    def is_impossible(self) -> bool:
        return self.relief is not None and self.relief.impossible > 0.5

    def __str__(self) -> str:
        relief, size = self.relief, len(self.points)
        if not self.fits:
            area = "the area of use" if self.system.is_town_grid else "Iceland"
            return f"{self._some(size - self.inside)} outside {area}"
        if relief and relief.impossible >= 0.25 and relief.fit < 0:
            return relief.objection
        if relief is None or relief.correlation is None:
            return self._whereabouts()
        trend = "rise" if relief.correlation > _GOOD_FIT else "do not rise"
        return f"{self._whereabouts()}, and the heights {trend} from the shore and the houses"

    def _whereabouts(self) -> str:
        size, near = len(self.points), int((self.metres <= _NEAR).sum())
        if self.in_town:
            if near == size > 1:
                return "all are among the houses"
            return f"{self._some(near)} among the houses"
        if 3 * self.at_sea > size:
            return f"{self._some(self.at_sea)} in the sea"
        if median(self.metres) == FAR:
            return f"{self._some(size - self.at_sea)} on land"
        return f"the points lie about {median(self.metres):.0f} m from the nearest house"

    def _some(self, number: int) -> str:
        noun = "point" if len(self.points) == 1 else "points"
        return f"{number} of {len(self.points)} {noun} {'is' if number == 1 else 'are'}"


def land(system: S, points: Points, inside: int, z: Floats | None = None) -> Landing[S]:
    """Of a sample, of one point or more. `inside` of them are in the system's area of use."""
    metres, is_at_sea = to_house(points), at_sea(points)
    score = float(np.mean(-1.5 * np.log1p(metres / 60) - _SEA * is_at_sea))
    relief = None if z is None else _relief(points, z, metres, is_at_sea)
    return Landing(system, points, inside, int(is_at_sea.sum()), metres, score, relief, score)


def ranked(landings: list[Landing[S]]) -> list[Landing[S]]:
    """Best first. Heights count once they suit some reading, or rule out only some."""
    landings = _without_twins(landings)
    suit_one = any(each.height_fit > _GOOD_FIT for each in landings)
    if suit_one or len({each.is_impossible for each in landings}) > 1:
        landings = [replace(each, score=each.score_with_heights) for each in landings]
    return sorted(landings, key=lambda each: -each.score)


def _without_twins(landings: list[Landing[S]]) -> list[Landing[S]]:
    """Of two transformations of one grid, the one whose area holds more of the points stays."""
    kept: list[Landing[S]] = []
    for each in sorted(landings, key=lambda each: -each.inside):
        alike = [other for other in kept if other.system.directions == each.system.directions]
        if all(np.abs(each.points - other.points).max() >= _SAME for other in alike):
            kept.append(each)
    return kept


def equally_good(found: list[Landing[S]]) -> list[Landing[S]]:
    """The first of a ranking, and those that the score does not tell from it."""
    return [each for each in found if each.score > found[0].score - CLEAR]


def doubt(found: list[Landing[S]]) -> str | None:
    """Why the first of a ranking may be wrong, even with no rival near it."""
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
    """The given reading and a rival, if that fits so much better that the user should be told."""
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
    if second.is_impossible and first.relief.impossible < 0.1:
        return True
    lead = first.score_with_heights - second.score_with_heights
    # Only in the towns' fjords is the ground known to rise from the shore.
    return second.system.is_town_grid and first.height_fit > _GOOD_FIT and lead >= CLEAR


def _leads_on_the_ground(rival: Landing[S], own: Landing[S]) -> bool:
    if own.system.is_town_grid and len(set(own.points.tolist())) < 3:  # they say too little
        return False
    # Real points lie in harbours too, so the sea alone does not make up a small lead.
    lead = rival.ground_score - own.ground_score
    lead_ashore = lead - _SEA * own.at_sea / len(own.points)
    if lead > _VERY_MUCH or (rival.in_town and (lead > MUCH or lead_ashore > CLEAR)):
        return True
    # Away from the towns only the open sea tells.
    is_on_land = 5 * rival.at_sea <= len(rival.points)
    return not own.system.is_town_grid and is_on_land and is_in_open_sea(own)


def is_in_open_sea(landing: Landing[S]) -> bool:
    return landing.at_sea == len(landing.points) and median(to_coast(landing.points)) == FAR
