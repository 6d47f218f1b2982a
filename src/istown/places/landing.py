"""Where a reading of some coordinates lands, and whether another lands much better."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from istown.definitions.registry import AXES
from istown.places import ground
from istown.systems.steps import Floats
from istown.systems.system import ISN93, LONLAT, System, locate, town, turned
from istown.text import count

SAMPLE = 100
#: How much better a score must be: to tell, and to warn. Hills and harbours score low and are
#: real, so a low score alone means nothing.
CLEAR, _MUCH, _VERY_MUCH = 1.0, 1.5, 3.0
#: Points that score above this lie among the houses.
_IN_TOWN = -1.6
_NEAR, _SEA = 100, 1.5


class Landing(NamedTuple):
    system: System
    #: For each point of a sample, in ISN93.
    points: ground.Points
    inside: int
    at_sea: int
    metres: Floats
    score: float

    @property
    def fits(self) -> bool:
        return 2 * self.inside > len(self.points)

    @property
    def in_town(self) -> bool:
        return self.score > _IN_TOWN

    def __str__(self) -> str:
        size, near = len(self.points), int((self.metres <= _NEAR).sum())
        of = f"of {count(size, 'point')}"
        if not self.fits:
            area = "the area of use" if self.system.grid else "Iceland"
            return f"{_are(size - self.inside, of)} outside {area}"
        if self.in_town:
            if near == size > 1:
                return "all are among the houses"
            return f"{_are(near, of)} among the houses"
        if 3 * self.at_sea > size:
            return f"{_are(self.at_sea, of)} in the sea"
        if (metres := middle(self.metres)) == ground.FAR:
            return f"{_are(size - self.at_sea, of)} on land"
        return f"the points lie about {metres:.0f} m from the nearest house"


def _are(number: int, of: str) -> str:
    return f"{number} {of} {'is' if number == 1 else 'are'}"


def middle(values: Floats) -> float:
    """The median. numpy's own loads much more on first use."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def sample(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Finite points from all along the arrays."""
    some = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    some = some[np.linspace(0, len(some) - 1, min(SAMPLE, len(some))).astype(int)]
    return x[some], y[some]


def place(system: System, x: Floats, y: Floats) -> ground.Points:
    """In ISN93. A point that cannot be transformed ends up far from Iceland."""
    east, north = (np.clip(np.nan_to_num(v), -1e8, 1e8) for v in locate(system, ISN93, x, y))
    return np.asarray(east + 1j * north)


def land(system: System, x: Floats, y: Floats) -> Landing:
    """`x` and `y` are a sample, of one point or more."""
    assert ISN93.box
    points = place(system, x, y)
    outside = (
        system.box.excludes(x, y) if system.box else ISN93.box.excludes(points.real, points.imag)
    )
    metres, at_sea = ground.to_house(points), ground.at_sea(points)
    score = float(np.mean(-1.5 * np.log1p(metres / 60) - _SEA * at_sea))
    return Landing(system, points, int((~outside).sum()), int(at_sea.sum()), metres, score)


def _rivals(system: System) -> list[System]:
    if system.grid:
        forms = {town(system.grid, a).directions: town(system.grid, a) for a in AXES[::-1]}
        others = [form for form in forms.values() if form.directions != system.directions]
        return [*others, LONLAT, turned(LONLAT)]
    if system.turned_from:
        has_name = system.turned_from.label != "CRS"
        return [_boxed(system.turned_from)] if has_name else []
    return [turned(_boxed(system))] if system.directions == ("east", "north") else []


def _boxed(system: System) -> System:
    """Iceland is in the same place in any degrees."""
    return replace(system, box=LONLAT.box) if system.angular else system


def better(system: System, x: Floats, y: Floats) -> tuple[Landing, Landing] | None:
    """Where the points land as `system`, and with other axes, if those fit much better."""
    x, y = sample(x, y)
    rivals = [each for each in _rivals(system) if each.box and each.box.holds_most(x, y)]
    if not rivals:
        return None
    own = land(system, x, y)
    if own.score > -CLEAR:
        return None
    rival = max((land(other, x, y) for other in rivals), key=lambda each: each.score)
    return (own, rival) if _is_much_better(rival, own) else None


def _is_much_better(rival: Landing, own: Landing) -> bool:
    if rival.system.angular:  # few numbers are degrees in Iceland by chance
        return True
    if own.system.grid and len(set(own.points.tolist())) < 3:  # they say too little
        return False
    # Real points lie in harbours too, so the sea alone does not make up a small lead.
    lead = rival.score - own.score
    lead_ashore = lead - _SEA * own.at_sea / len(own.points)
    if lead > _VERY_MUCH or (rival.in_town and (lead > _MUCH or lead_ashore > CLEAR)):
        return True
    # Away from the towns only the open sea tells.
    is_on_land = 5 * rival.at_sea <= len(rival.points)
    return not own.system.grid and is_on_land and _is_in_open_sea(own)


def _is_in_open_sea(landing: Landing) -> bool:
    all_at_sea = landing.at_sea == len(landing.points)
    return all_at_sea and middle(ground.to_coast(landing.points)) == ground.FAR
