"""Any pyproj CRS as a system, and telling when it is one that istown has a name for."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import ProjError

from istown.definitions import registry
from istown.errors import IstownError, UnknownSystemError
from istown.systems.datums import is_null, national_datum, to_isn93
from istown.systems.heights import ELLIPSOIDAL
from istown.systems.steps import simplify
from istown.systems.system import ISN93, NATIONAL, System, locate, town
from istown.text import fold

#: Two systems are the same if they put every corner of an area within this distance.
_SAME_PLACE_M = 1e-3


def from_crs(value: Any) -> System:
    is_name = isinstance(value, str) and not re.search(r"[:=\[{]|^\d+$", value)
    try:
        crs = CRS.from_user_input(value)
    except (ProjError, TypeError, ValueError) as error:
        if isinstance(value, str) and (is_name or re.fullmatch(r"[^=\[{]*:(?i:map|en)", value)):
            raise registry.unknown("system", value, registry.SYSTEM_NAMES) from None
        raise UnknownSystemError(f"unknown system: {str(error)[:300]}") from None
    if is_name and fold(value) != fold(crs.name):  # PROJ accepts names that are merely similar
        raise registry.unknown("system", value, registry.SYSTEM_NAMES)
    system = _system(crs.srs)
    known = _recognise(system)
    return replace(known, height=system.height) if known else system


@lru_cache(maxsize=64)
def _system(srs: str) -> System:
    full = CRS(srs)
    crs = full.sub_crs_list[0] if full.is_compound else full
    _check_is_map_or_degrees(crs, full)
    datum = national_datum(crs)
    try:
        steps, tie = to_isn93(crs.to_2d() if len(crs.axis_info) > 2 else crs)
    except ProjError as error:
        raise IstownError(f"PROJ cannot transform {full.name}: {error}") from None
    height_datum = "isn93" if datum is None and is_null(crs, steps) else datum
    return System(
        srs if re.fullmatch(r"\w+:[\w+]+", srs) else "CRS",
        full.name,
        simplify(steps),
        srs,
        directions=_directions(crs),
        angular=crs.is_geographic,
        height=_height(full, height_datum),
        tie=tie,
        datum=datum,
    )


def _check_is_map_or_degrees(crs: CRS, full: CRS) -> None:
    if crs.is_geocentric or crs.geodetic_crs is None or len(crs.axis_info) < 2:
        raise IstownError(f"{full.name} is a {full.type_name}; istown needs a map or lon/lat CRS")
    if crs.is_geographic and not crs.axis_info[0].unit_name.lower().startswith("degree"):
        raise IstownError(f"{full.name} is in {crs.axis_info[0].unit_name}, not in degrees")


def _directions(crs: CRS) -> tuple[str, str]:
    """Return the directions of a CRS's axes, in the order that always_xy gives.

    In a polar CRS both axes have one direction. They then count as east and north.
    """
    first, second = (axis.direction for axis in crs.axis_info[:2])
    if {first, second} == {"east", "north"} or first in (second, "unspecified"):
        return "east", "north"
    return first, second


def _height(crs: CRS, datum: str | None) -> str | None:
    """Return the height system of a 3D or compound CRS, or None for a 2D one.

    A height system that istown does not have is described in words.
    """
    if len(crs.axis_info) < 3:
        return None
    if crs.is_compound:
        name = crs.sub_crs_list[1].name
        name = "ish2004" if "ish2004" in fold(name) else name
    else:
        name = ELLIPSOIDAL[datum] if datum else f"{crs.name} ellipsoidal"
    axis = crs.axis_info[2]
    plain = axis.unit_conversion_factor == 1 and axis.direction == "up"
    return name if plain else f"{name} ({axis.unit_name}, {axis.direction})"


def _recognise(system: System) -> System | None:
    """Return the national system or town grid that equals a CRS, or None.

    The CRS then gets the checks of that system.
    """
    for national in NATIONAL.values():
        if system.steps == national.steps:
            label = national.label if system.datum else system.label
            return replace(system, label=label, box=national.box)
    if system.angular or not system.steps[0].text.startswith(("+proj=lcc", "+proj=affine")):
        return None
    for grid in registry.grids():
        for axes in registry.AXES:
            if same_place(town(grid, axes), system):
                return town(grid, axes)
    return None


def same_place(first: System, second: System) -> bool:
    """Return whether coordinates mean the same place, to 1 mm, in both systems."""
    if first.steps == second.steps:
        return True
    if (first.angular, _shifts(first)) != (second.angular, _shifts(second)):
        return False
    area = next((system for system in (first, second) if system.grid), ISN93)
    assert area.box
    x, y = locate(area, first, *area.box.ring())
    a, b = locate(first, ISN93, x, y), locate(second, ISN93, x, y)
    return bool(np.allclose(a, b, rtol=0, atol=_SAME_PLACE_M))


def _shifts(system: System) -> list[str]:
    return [step.text for step in system.steps if "gridshift" in step.text]
