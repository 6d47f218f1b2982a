"""Ranking the systems that some unlabelled coordinates could be in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from istown.definitions import registry
from istown.errors import public
from istown.places import ground
from istown.places.landing import Landing, land
from istown.systems.steps import Floats
from istown.systems.system import (
    ISN93,
    NATIONAL,
    System,
    in_all_axes,
    locate,
    town,
    with_north_first,
)
from istown.systems.transform import flat_columns


@public
@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A system that the points could be in, and the evidence from a sample of them."""

    #: As --from takes it, such as "isa:map".
    system: str
    name: str
    axes: tuple[str, str]
    #: The size of the sample, and how many of it lie inside the area of use, and in the sea.
    points: int
    inside: int
    at_sea: int
    #: The median metres to the nearest address, or None beyond 5 km from the towns' addresses.
    to_house: float | None
    #: 0 is on the doorstep, and less is worse; heights that suit add up to 3. Scores within 1 do
    #: not tell candidates apart.
    score: float


def identify(x: Any, y: Any, z: Any = None, *, town: str | None = None) -> list[Candidate]:
    """The systems that the points could be in, best first; none if none fits.

    `z` are heights in metres, which help on the slopes. `town` keeps only those that put the
    points in that town.
    """
    _, (xs, ys, zs) = flat_columns(x, y, np.nan if z is None else z)
    return [candidate(landing) for landing in rank(xs, ys, zs, systems(town), town)]


def systems(name: str | None = None) -> list[System]:
    grids = [registry.get(name)] if name else registry.grids()
    national = [*NATIONAL.values(), *map(with_north_first, NATIONAL.values())]
    return in_all_axes(*grids) + national


def rank(
    x: Floats, y: Floats, z: Floats | None, among: list[System], name: str | None = None
) -> list[Landing]:
    x, y, z = ground.sample(x, y, z)
    area = town(registry.get(name)) if name else None
    if x.size and np.abs([x, y]).max() <= 180:  # some grids have their origin near the town
        among = [system for system in among if system.angular]
    fitting = [system for system in among if _holds(area or system, system, x, y)]
    return ground.ranked([land(system, x, y, z) for system in fitting])


def _holds(area: System, system: System, x: Floats, y: Floats) -> bool:
    assert area.box and system.box
    if not system.box.holds_most(x, y):
        return False
    return area is system or area.box.holds_most(*locate(system, area, x, y))


def candidate(landing: Landing) -> Candidate:
    system, metres = landing.system, ground.median(landing.metres)
    return Candidate(
        system=system.label,
        name=system.grid.name if system.grid else place_name(landing) or system.name,
        axes=system.axis_names,
        points=len(landing.points),
        inside=landing.inside,
        at_sea=landing.at_sea,
        to_house=metres if metres < ground.FAR else None,
        score=landing.score,
    )


def place_name(landing: Landing) -> str | None:
    """The town in whose area of use the points land."""
    east, north = landing.points.real, landing.points.imag
    return next((g.name for g in registry.grids() if _holds(town(g), ISN93, east, north)), None)
