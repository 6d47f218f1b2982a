"""Where coordinates land in one system, and whether they land much better in another."""

from dataclasses import replace

import numpy as np

from istown.definitions.registry import AXES
from istown.places import ground
from istown.systems.similarity import Points
from istown.systems.steps import Floats
from istown.systems.system import ISN93, LONLAT, System, locate, town, with_north_first

Landing = ground.Landing[System]
#: Coordinates are cut to this size, so that sums and squares of them stay finite.
_FAR_AWAY_M = 1e8


def place(system: System, x: Floats, y: Floats) -> Points:
    """Return the points in ISN93. A point that cannot be transformed is put far from Iceland."""
    east, north = (
        np.clip(np.nan_to_num(v), -_FAR_AWAY_M, _FAR_AWAY_M) for v in locate(system, ISN93, x, y)
    )
    return np.asarray(east + 1j * north)


def land(system: System, x: Floats, y: Floats, z: Floats | None = None) -> Landing:
    """Score a sample of one point or more, as if it were in this system."""
    assert ISN93.box
    points = place(system, x, y)
    outside = (
        system.box.excludes(x, y) if system.box else ISN93.box.excludes(points.real, points.imag)
    )
    return ground.land(system, points, int((~outside).sum()), z)


def _rivals(system: System) -> list[System]:
    if system.grid:
        forms = {town(system.grid, a).directions: town(system.grid, a) for a in AXES[::-1]}
        others = [form for form in forms.values() if form.directions != system.directions]
        return [*others, LONLAT, with_north_first(LONLAT)]
    if system.east_first_form:
        has_name = system.east_first_form.label != "CRS"
        return [_boxed(system.east_first_form)] if has_name else []
    return [with_north_first(_boxed(system))] if system.directions == ("east", "north") else []


def _boxed(system: System) -> System:
    """Give a system in degrees the box of Iceland, which is nearly the same on any datum."""
    return replace(system, box=LONLAT.box) if system.angular else system


def better(
    system: System, x: Floats, y: Floats, z: Floats | None = None
) -> tuple[Landing, Landing] | None:
    """Return the landings as `system` and with other axes, if those fit much better, or None."""
    x, y, z = ground.sample(x, y, z)
    others = [each for each in _rivals(system) if each.box and each.box.holds_most(x, y)]
    if not others:
        return None
    own, rivals = land(system, x, y, z), [land(other, x, y, z) for other in others]
    nearest = max(rivals, key=lambda each: each.ground_score)
    # Few numbers are degrees in Iceland by chance.
    if nearest.system.angular and own.ground_score <= -ground.CLEAR:
        return own, nearest
    return ground.much_better(own, rivals)
