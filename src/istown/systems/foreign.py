"""Any pyproj CRS as a system, without PROJ's silent fallbacks between datums."""

import re
import warnings
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from istown.definitions import registry
from istown.errors import IstownError, UnknownSystemError
from istown.systems.steps import TO_RADIANS, Steps, parse, simplify
from istown.systems.system import DATUMS, ISN93, LONLAT, NATIONAL, System, locate, town
from istown.text import fold

_DATUM_NAME = re.compile(r"(?:d|^)?(?:islandsnet(?:work)?|isn)(?:19)?(93|2004|2016)$")
_GEOGRAPHIC = {"isn93": 4659, "isn2004": 5324, "isn2016": 8086}
#: PROJ rates WGS 84 against ISN93 at 1 m. Anything rougher gets a caveat.
_ROUGH = 1.0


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
    if crs.is_bound and crs.source_crs and _datum(crs.source_crs):
        crs = crs.source_crs  # TOWGS84[0,0,0] must not hide a national datum
    if crs.is_geocentric or crs.geodetic_crs is None or len(crs.axis_info) < 2:
        raise IstownError(f"{full.name} is a {full.type_name}; istown needs a map or lon/lat CRS")
    if crs.is_geographic and not crs.axis_info[0].unit_name.lower().startswith("degree"):
        raise IstownError(f"{full.name} is in {crs.axis_info[0].unit_name}, not in degrees")
    datum = _datum(crs)
    height = None
    if full.is_compound:
        height = full.sub_crs_list[1].name
        height = "ish2004" if "ish2004" in fold(height) else height
    elif len(crs.axis_info) > 2:
        height = "ellipsoid" if datum in (None, "isn93") else f"{datum.upper()} ellipsoidal height"
        crs = crs.to_2d()
    try:
        steps, caveat = _to_isn93(crs, datum)
    except ProjError as error:
        raise IstownError(f"PROJ cannot transform {full.name}: {error}") from None
    first, second = (axis.direction for axis in crs.axis_info[:2])
    plain = {first, second} == {"east", "north"} or first == second or first == "unspecified"
    return System(
        srs if re.fullmatch(r"\w+:[\w+]+", srs) else "CRS",
        full.name,
        simplify(steps),
        srs,
        directions=("east", "north") if plain else (first, second),
        angular=crs.is_geographic,
        height=height,
        caveat=caveat,
    )


def _datum(crs: CRS) -> str | None:
    match = _DATUM_NAME.search(fold(crs.datum.name)) if crs.datum else None
    return f"isn{match[1]}" if match else None


def _conversion(source: CRS, target: Any) -> Steps:
    transformer = Transformer.from_crs(source, target, always_xy=True)
    pipeline = transformer.to_proj4()
    if not pipeline:
        raise ProjError("it has no single pipeline for it")
    return (*parse(pipeline), TO_RADIANS)


def _to_isn93(crs: CRS, datum: str | None) -> tuple[Steps, str | None]:
    if datum:
        return _conversion(crs, _GEOGRAPHIC[datum]) + DATUMS[datum], None
    own = _conversion(crs, crs.geodetic_crs)
    for national in NATIONAL["isn2004"], NATIONAL["isn2016"]:
        if own[0].text.split()[:-1] == national.steps[0].text.split()[:-1]:
            raise IstownError(
                f"this CRS has the projection of {national.name} but not its datum, so the shift "
                f"of half a metre would be skipped. Write {national.label} or {national.srs}"
            )
    assert crs.datum and crs.ellipsoid and LONLAT.box
    if re.fullmatch(r"d?unknownbasedon(grs1980|grs80|wgs84)ellipsoid", fold(crs.datum.name)):
        return own + DATUMS["isn93"], "the CRS names no datum, so it is taken to be on ISN93"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about missing grids, which are an error below
        group = TransformerGroup(
            crs,
            _GEOGRAPHIC["isn93"],
            always_xy=True,
            allow_ballpark=False,
            area_of_interest=AreaOfInterest(*LONLAT.box),
        )
    if not group.best_available:
        name = next((g.short_name for g in group.unavailable_operations[0].grids), None)
        if name:
            raise IstownError(f"{crs.name} needs a grid file. Get it: pyproj sync --file {name}")
    if not group.transformers:
        raise IstownError(
            f"PROJ knows no transformation in Iceland between {crs.name} (datum {crs.datum.name}) "
            "and ISN93, and istown does not guess one"
        )
    best = group.transformers[0]
    caveat = None
    if best.accuracy > _ROUGH:
        caveat = f"the step between {crs.name} and ISN93 is only good to {best.accuracy:g} m"
    return (*parse(best.to_proj4()), TO_RADIANS, *DATUMS["isn93"]), caveat


def _recognise(system: System) -> System | None:
    """The named system or town grid that a CRS amounts to, so that it gets its checks."""
    for national in NATIONAL.values():
        if system.steps == national.steps:
            label = national.label if _datum(CRS(system.srs)) else system.label
            return replace(system, label=label, box=national.box)
    if system.angular or not system.steps[0].text.startswith(("+proj=lcc", "+proj=affine")):
        return None
    for grid in registry.grids():
        for axes in registry.AXES:
            if same_place(town(grid, axes), system):
                return town(grid, axes)
    return None


def same_place(first: System, second: System) -> bool:
    """Whether coordinates mean the same, to 1 mm, in both systems."""
    if first.steps == second.steps:
        return True
    if (first.angular, _shifts(first)) != (second.angular, _shifts(second)):
        return False
    area = first if first.grid else second if second.grid else ISN93
    assert area.box
    x, y = locate(area, first, *area.box.ring())
    a, b = locate(first, ISN93, x, y), locate(second, ISN93, x, y)
    return bool(np.allclose(a, b, rtol=0, atol=1e-3))


def _shifts(system: System) -> list[str]:
    return [step.text for step in system.steps if "gridshift" in step.text]
