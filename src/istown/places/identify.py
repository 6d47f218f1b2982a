"""Ranking the systems that some unlabelled coordinates could be in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from istown.definitions import registry
from istown.errors import public
from istown.places import ground
from istown.places.landing import Landing, land
from istown.systems.coordinates import Coordinates
from istown.systems.steps import Floats
from istown.systems.system import (
    ISN93,
    NATIONAL,
    System,
    in_all_axes,
    inside_boxes,
    locate,
    town,
    with_north_first,
)
from istown.systems.transform import flat_columns

#: If no number is larger, the points are taken to be degrees, though some grids have their origin
#: near the town.
_MAX_DEGREES = 180


@public
@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A system that some points may be in, with the evidence from a sample of the points.

    Attributes
    ----------
    system : str
        The name to give as `source` or --from, such as "isa:map".
    name : str
        The town where the points lie in this system. Outside the towns, it is the system's name.
    axes : tuple of str
        What x and y are in this system, such as ("west", "north").
    points : int
        The number of points in the sample. It is at most 100.
    inside : int
        How many of them lie in the area of use. For a national system, that is Iceland.
    at_sea : int
        How many of them lie in the sea.
    to_house : float or None
        The median distance to the nearest address in the towns, in metres. It is None if the
        distance is 5 km or more.
    score : float
        How well the points fit the ground. Higher is better. Points exactly at addresses score 0,
        and all others score less. Heights that fit the ground add up to 3. A difference of less
        than 1 does not show which of two candidates is right.
    """

    system: str
    name: str
    axes: tuple[str, str]
    points: int
    inside: int
    at_sea: int
    to_house: float | None
    score: float


def identify(
    x: Coordinates, y: Coordinates, z: Coordinates | None = None, *, town: str | None = None
) -> list[Candidate]:
    """Return the systems that some points may be in, with the best first.

    Each system is scored by where it puts the points: near houses, far from them, or in the sea.
    The score is evidence and not proof. One benchmark gives proof: see `check`.

    Parameters
    ----------
    x, y : float or array-like
        The first and the second coordinate, in metres or degrees, in the order that you have them.
        All axis orders are tried. Degrees with longitude first give "lonlat", and degrees with
        latitude first give "lonlat:ne". Points with NaN are left out.
    z : float or array-like, optional
        Heights in metres. They help where the points lie on slopes, far from houses.
    town : str, optional
        The code or the name of a town. Only systems that put the points there are returned.

    Returns
    -------
    list of Candidate
        The list is empty if no system fits.

    Raises
    ------
    UnknownSystemError
        If `town` is not known.
    IstownError
        If the coordinates are not numbers of one shape.

    Examples
    --------
    >>> import istown
    >>> best = istown.identify([7000, 6812, 7125], [8000, 8312, 7750], town="isa")[0]
    >>> best.system, best.axes
    ('isa:map', ('west', 'north'))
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
    if x.size and np.abs([x, y]).max() <= _MAX_DEGREES:
        among = [system for system in among if system.angular]
    fitting = [each for each in _holding_most(among, x, y) if _holds(area or each, each, x, y)]
    return ground.ranked([land(system, x, y, z) for system in fitting])


def _holding_most(among: list[System], x: Floats, y: Floats) -> list[System]:
    """Return the systems in whose own areas most of the points lie."""
    counts = inside_boxes([system.box for system in among], x, y).sum(axis=1)
    return [system for system, inside in zip(among, counts, strict=True) if 2 * inside > x.size]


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
    """Return the name of the town in whose area of use the points land, or None."""
    east, north = landing.points.real, landing.points.imag
    return next((g.name for g in registry.grids() if _holds(town(g), ISN93, east, north)), None)
