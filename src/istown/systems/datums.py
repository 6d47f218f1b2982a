"""The steps from a foreign CRS to ISN93, without PROJ's silent fallbacks between datums."""

import math
import re
from typing import Any

import numpy as np
import pyproj._transformer
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from istown.caught_warnings import caught_warnings
from istown.errors import IstownError
from istown.systems.steps import TO_RADIANS, Step, Steps, invert, parse, run, shifts_datum
from istown.systems.system import DATUMS, LONLAT, NATIONAL, Box, Tie, locate
from istown.text import fold

_NATIONAL = re.compile(r"(?:d|^)?(?:islandsnet(?:work)?|isn)(?:19)?(93|2004|2016)$")
_NAMELESS = re.compile(r"d?(unknown|unnamed|undefined|notspecified|none|custom|grs1980|grs80)")
_GEOGRAPHIC = {"isn93": 4659, "isn2004": 5324, "isn2016": 8086}
_MAINLAND = Box(-24.5, 63.4, -13.5, 66.5)
#: PROJ rates WGS 84 against ISN93 at 1 m. Anything rougher gets a caveat.
_ROUGH_M = 1.0
#: The semi-major axis of the Danish ellipsoid, which Reykjavík 1900 is on however it is named.
_DANISH_AXIS_M = 6377019.27
#: How the parameters of a conic are named in any form of WKT, and their defaults.
_LAMBERT = {
    "latitude": 0.0,
    "longitude|meridian": 0.0,
    "scale": 1.0,
    "easting": 0.0,
    "northing": 0.0,
}
_ASSUMED = "the CRS names no datum, so it is taken to be on ISN93"
#: An ellipsoid whose semi-major axis is this near is taken to be the Danish one.
_DANISH_TOLERANCE_M = 1
#: The semi-major and the semi-minor axis of GRS80, which is ISN93's ellipsoid.
_GRS80_AXES_M = 6378137, 6356752.314
#: Two ellipsoids, or two projections, are the same if they differ by less than this.
_SAME_WITHIN_M = 0.01


def national_datum(crs: CRS) -> str | None:
    match = _NATIONAL.search(fold(crs.datum.name)) if crs.datum else None
    return f"isn{match[1]}" if match else None


def is_null(crs: CRS, steps: Steps) -> bool:
    """Return whether the steps take the CRS's ellipsoid to be ISN93's, in shape and in place."""
    assert crs.ellipsoid
    sizes = crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre
    return not shifts_datum(steps) and math.dist(sizes, _GRS80_AXES_M) < _SAME_WITHIN_M


def to_isn93(crs: CRS) -> tuple[Steps, Tie | None]:
    """Return the steps to the ISN93 plane, and the tie if the datum is not a national one."""
    bare = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if national := national_datum(bare):  # TOWGS84 must not hide a national datum
        return _conversion(bare, _GEOGRAPHIC[national]) + DATUMS[national], None
    assert bare.datum
    datum = bare.datum.name
    west = _west_lambert(bare)
    own = west or _conversion(bare, bare.geodetic_crs)
    _refuse_newer_projection(bare, own)
    like_isn93 = _may_be_isn93(crs, bare)
    if like_isn93 and _NAMELESS.match(fold(datum)):
        return own + DATUMS["isn93"], Tie(datum, None, _ASSUMED)
    if west:
        best, start = _best(bare.geodetic_crs), west + invert((TO_RADIANS,))
    else:
        best, start = _best(bare if like_isn93 else crs), ()
    if best:
        tie = Tie(datum, _accuracy(bare, best), _caveat(bare, best))
        return (*start, *parse(best.to_proj4()), TO_RADIANS, *DATUMS["isn93"]), tie
    if like_isn93 and crs.is_bound:
        return own + DATUMS["isn93"], Tie(datum, None, f"the datum {datum} is taken to be ISN93")
    raise IstownError(
        f"PROJ knows no transformation in Iceland between {crs.name} (datum {datum}) "
        "and ISN93, and istown does not guess one"
    )


def _may_be_isn93(crs: CRS, bare: CRS) -> bool:
    """Return whether a CRS has ISN93's ellipsoid and meridian, and no TOWGS84 but zeros."""
    assert bare.prime_meridian
    towgs84 = crs.coordinate_operation if crs.is_bound else None
    if towgs84 and any(parameter.value for parameter in towgs84.params):
        return False
    return is_null(bare, ()) and not bare.prime_meridian.longitude


def _is_reykjavik_1900(crs: CRS) -> bool:
    assert crs.ellipsoid
    return abs(crs.ellipsoid.semi_major_metre - _DANISH_AXIS_M) < _DANISH_TOLERANCE_M


def _accuracy(crs: CRS, step: Transformer) -> float | None:
    return None if step.accuracy < 0 or _is_reykjavik_1900(crs) else step.accuracy


def _caveat(crs: CRS, step: Transformer) -> str | None:
    start = f"the step between {'this CRS' if crs.name == 'unknown' else crs.name} and ISN93"
    if _is_reykjavik_1900(crs):
        return (
            f"{start} may be about 200 m off: EPSG's step for Reykjavík 1900 and the Land Survey's "
            "differ by that much. Check a known point"
        )
    if step.accuracy < 0:
        return f"{start} is of unknown accuracy"
    return f"{start} is only good to {step.accuracy:g} m" if step.accuracy > _ROUGH_M else None


def _conversion(source: CRS, target: Any) -> Steps:
    pipeline = Transformer.from_crs(source, target, always_xy=True).to_proj4()
    if not pipeline:
        raise ProjError("it has no single pipeline for it")
    return (*parse(pipeline), TO_RADIANS)


def _west_lambert(crs: CRS) -> Steps:
    """Return the steps from a conic that counts westwards to radians, or none for another CRS.

    The old national planes are such conics, and PROJ lacks their method.
    """
    method = crs.coordinate_operation
    if not method or not fold(method.method_name).startswith("lambertconicconformalwest"):
        return ()
    assert crs.ellipsoid
    given = {fold(p.name): float(p.value) * p.unit_conversion_factor for p in method.params}
    lat, lon, scale, west, north = (
        next((value for name, value in given.items() if re.search(word, name)), default)
        for word, default in _LAMBERT.items()
    )
    lat, lon = math.degrees(lat), math.degrees(lon)
    conic = Step(
        f"+proj=lcc +lat_1={lat!r} +lat_0={lat!r} +lon_0={lon!r} +k_0={scale!r} "
        f"+x_0={-west!r} +y_0={north!r} +a={crs.ellipsoid.semi_major_metre!r} "
        f"+b={crs.ellipsoid.semi_minor_metre!r}"
    )
    return Step("+proj=axisswap +order=-1,2"), *invert((conic,))


def _refuse_newer_projection(crs: CRS, own: Steps) -> None:
    """Raise if a CRS on another datum has the projection of ISN2004 or ISN2016.

    One projection can be written in many ways, so it is judged by where it puts points.
    """
    lon, lat = _MAINLAND.ring()
    plane = (
        np.abs(run((TO_RADIANS, *invert(own)), lon, lat)) * crs.axis_info[0].unit_conversion_factor
    )
    for national in NATIONAL["isn2004"], NATIONAL["isn2016"]:
        if np.allclose(plane, locate(LONLAT, national, lon, lat), rtol=0, atol=_SAME_WITHIN_M):
            raise IstownError(
                f"this CRS has the projection of {national.name} but not its datum, so the shift "
                f"of half a metre would be skipped. Write {national.label} or {national.srs}"
            )


def _best(crs: Any) -> Transformer | None:
    """Return PROJ's best step to ISN93 that is valid in all of Iceland, or None.

    A step that moves nothing is valid anywhere.
    """
    with caught_warnings(pyproj._transformer):  # about missing grids, which are an error below
        group = TransformerGroup(
            crs,
            _GEOGRAPHIC["isn93"],
            always_xy=True,
            allow_ballpark=False,
            area_of_interest=AreaOfInterest(*_MAINLAND),
        )
    if not group.best_available:
        name = next((g.short_name for g in group.unavailable_operations[0].grids), None)
        if name:
            raise IstownError(f"{crs.name} needs a grid file. Get it: pyproj sync --file {name}")
    for step in group.transformers:
        area = step.area_of_use
        covers = area is None or not Box(*area.bounds).excludes(*_MAINLAND.ring()).any()
        if covers or is_null(crs, parse(step.to_proj4())):
            return step
    return None
