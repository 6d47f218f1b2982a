"""A town grid as a CRS. docs/single-conic.md derives the projection."""

from __future__ import annotations

import cmath
import math

from pyproj import CRS

from istown.definitions.grid import COMPASS, Grid
from istown.errors import IstownError
from istown.systems.resolve import SystemLike, resolve
from istown.systems.system import System, bounds, reorder
from istown.text import to_ascii

#: What the town grids are for, as PROJ shows it.
SCOPE = "Old maps and surveys."
#: The semi-major axis of GRS80 in metres, its flattening and its eccentricity.
_A = 6378137.0
_F = 1 / 298.257222101
_E = math.sqrt(_F * (2 - _F))
_DEGREE = 'ANGLEUNIT["degree",0.0174532925199433]'
_METRE = 'LENGTHUNIT["metre",1]'
_UNITY = 'SCALEUNIT["unity",1]'
_ISN93 = (
    'BASEGEOGCRS["ISN93",DATUM["Islands Net 1993",'
    f'ELLIPSOID["GRS 1980",6378137,298.257222101,{_METRE}]],'
    f'PRIMEM["Greenwich",0,{_DEGREE}],ID["EPSG",4659]]'
)
#: How far the conic's central meridian may be from ISN93's. Iceland spans 7° each way, and PROJ
#: cuts the cone at 180°.
_MAX_MERIDIAN_OFFSET_DEGREES = 170


def crs(system: SystemLike) -> CRS:
    """Return a coordinate system as a pyproj CRS.

    A town grid is one exact Lambert conic on ISN93. Its ":map" axes are a mirror image, which no
    conic gives. They get a derived projected CRS, which most file formats cannot hold.

    Parameters
    ----------
    system : str, int, Grid or pyproj.CRS
        A town with its axes: "isa" (north, west), "isa:map" (west, north) or "isa:en" (east,
        north). Use ":en" for GIS data. Or any other system that `transform` takes.

    Returns
    -------
    pyproj.CRS
        A town's CRS has the axis order that was asked for. Any other CRS keeps the order that it
        declares. So "lonlat" gives EPSG:4659, which has latitude first. Give pyproj
        `always_xy=True` to put longitude first, as istown does.

    Raises
    ------
    UnknownSystemError
        If the name is not known.
    IstownError
        If the system has the suffix ":ne", or is a CRS that istown cannot use.

    Examples
    --------
    >>> import istown
    >>> from pyproj import Transformer
    >>> town = istown.crs("isa:en")
    >>> east, north = Transformer.from_crs(town, "EPSG:3057").transform(-7000, 8000)
    >>> print(f"{east:.3f} {north:.3f}")
    313754.492 625509.160
    """
    return CRS(crs_text(resolve(system)))


def crs_text(system: System) -> str:
    if not system.grid and not system.srs:
        raise IstownError(f"{system.label} has no CRS; use {system.label.removesuffix(':ne')}")
    return wkt(system) if system.grid else system.srs


def conic(system: System) -> dict[str, float] | None:
    """Return the PROJ parameters of the one-parallel conic that equals a town system, or None."""
    assert system.grid
    first, second = (COMPASS.index(direction) for direction in system.directions)
    if (second - first) % 4 != 1:
        return None
    h = system.grid.helmert
    turn = 1j ** ((COMPASS.index(system.grid.axes[0]) - first) % 4)
    factor = turn / complex(h.d1, -h.o1)

    south, north = math.radians(64.25), math.radians(65.75)
    n = math.log(_m(south) / _m(north)) / math.log(_t(south) / _t(north))

    def rho(latitude: float) -> float:
        return _A * _m(south) / n * math.pow(_t(latitude) / _t(south), n)

    lat_n = math.asin(n)
    offset = -math.degrees(cmath.phase(factor)) / n
    if abs(offset) > _MAX_MERIDIAN_OFFSET_DEGREES:
        return None
    apex = complex(500_000, 500_000 + rho(math.radians(65)))
    image = factor * (apex - complex(h.xe, h.ye)) + turn * complex(h.xm, h.ym)
    return {
        "lat_1": math.degrees(lat_n),
        "lat_0": math.degrees(lat_n),
        "lon_0": math.remainder(-19 + offset, 360),
        "k_0": n * rho(lat_n) / (_A * _m(lat_n)) * abs(factor),
        "x_0": image.real,
        "y_0": image.imag - abs(factor) * rho(lat_n),
    }


def require_conic(system: System, holder: str) -> None:
    """Refuse a town system that only the derived form can express."""
    if system.grid and conic(system) is None:
        why = "is a mirror image" if system.axes == "map" else "is turned too far"
        raise IstownError(
            f"{holder} cannot hold {system.label}: it {why}, so no map projection gives it. "
            f"Use {system.grid.code}:en, the same grid as east, north"
        )


def _m(latitude: float) -> float:
    return math.cos(latitude) / math.sqrt(1 - (_E * math.sin(latitude)) ** 2)


def _t(latitude: float) -> float:
    e_sin = _E * math.sin(latitude)
    return math.tan(math.pi / 4 - latitude / 2) * math.pow((1 + e_sin) / (1 - e_sin), _E / 2)


def crs_name(system: System) -> str:
    """Return the name of a town's CRS. The code and the axes come first, as lists cut names."""
    return _plain(f"{system.label} ({', '.join(system.directions)}) {system.name}")


def area_name(grid: Grid) -> str:
    """Return the words that describe a grid's area of use."""
    return _plain(f"{grid.name}: {grid.area.basis}.")


def wkt(system: System) -> str:
    """Return the WKT2 of a town system, with every digit."""
    grid = system.grid
    assert grid
    parameters = conic(system)
    # QGIS and always_xy swap axes declared as north, east. So the declared directions are the
    # conic's own, or unspecified, and the real ones are in the axis names.
    declared = ("east", "north") if parameters else ("unspecified", "unspecified")
    axes = ",".join(
        f'AXIS["town {real} ({letter})",{direction},ORDER[{order}],{_METRE}]'
        for order, letter, real, direction in zip(
            (1, 2), "XY", system.directions, declared, strict=True
        )
    )
    box = bounds(system)
    remark = (
        f"Axes: first {system.directions[0]}, second {system.directions[1]}, by the grid's own "
        f"north. Accuracy: {grid.accuracy}. Source: {grid.source}. Written by istown; not an "
        "official product."
    )
    kind, body = (
        ("PROJCRS", _conic(parameters)) if parameters else ("DERIVEDPROJCRS", _derived(system))
    )
    return (
        f'{kind}["{crs_name(system)}",{body},CS[Cartesian,2],{axes},'
        f'USAGE[SCOPE["{SCOPE}"],AREA["{area_name(grid)}"],'
        f'BBOX[{box.y_min},{box.x_min},{box.y_max},{box.x_max}]],REMARK["{_plain(remark)}"]]'
    )


def _plain(text: str) -> str:
    """Return the text in a form that is safe inside WKT quotes.

    QGIS breaks letters outside ASCII when it rewrites its list of CRSs, and then confuses the
    CRSs. pyproj takes any string with a brace for JSON.
    """
    return to_ascii(text).translate(str.maketrans('"{}', "'()"))


def _method(name: str, code: int, *parameters: tuple[str, int, float, str]) -> str:
    return f'METHOD["{name}",ID["EPSG",{code}]],' + ",".join(
        f'PARAMETER["{label}",{value + 0.0!r},{unit},ID["EPSG",{number}]]'
        for label, number, value, unit in parameters
    )


def _conic(p: dict[str, float]) -> str:
    method = _method(
        "Lambert Conic Conformal (1SP)",
        9801,
        ("Latitude of natural origin", 8801, p["lat_0"], _DEGREE),
        ("Longitude of natural origin", 8802, p["lon_0"], _DEGREE),
        ("Scale factor at natural origin", 8805, p["k_0"], _UNITY),
        ("False easting", 8806, p["x_0"], _METRE),
        ("False northing", 8807, p["y_0"], _METRE),
    )
    return f'{_ISN93},CONVERSION["Town grid as one Lambert conic",{method}]'


def _derived(system: System) -> str:
    lambert = _method(
        "Lambert Conic Conformal (2SP)",
        9802,
        ("Latitude of false origin", 8821, 65, _DEGREE),
        ("Longitude of false origin", 8822, -19, _DEGREE),
        ("Latitude of 1st standard parallel", 8823, 64.25, _DEGREE),
        ("Latitude of 2nd standard parallel", 8824, 65.75, _DEGREE),
        ("Easting at false origin", 8826, 500_000, _METRE),
        ("Northing at false origin", 8827, 500_000, _METRE),
    )
    assert system.grid
    h = system.grid.helmert
    (a, b), (c, d) = reorder(system.grid.axes, system.directions)
    factor = 1 / complex(h.d1, -h.o1)
    # ISN93's origin and unit vectors as x_b + i*y_b, then in this system's axes.
    origin, east, north = complex(h.xm, h.ym) - factor * complex(h.xe, h.ye), factor, factor * 1j
    affine = _method(
        "Affine parametric transformation",
        9624,
        ("A0", 8623, a * origin.real + b * origin.imag, _METRE),
        ("A1", 8624, a * east.real + b * east.imag, _UNITY),
        ("A2", 8625, a * north.real + b * north.imag, _UNITY),
        ("B0", 8639, c * origin.real + d * origin.imag, _METRE),
        ("B1", 8640, c * east.real + d * east.imag, _UNITY),
        ("B2", 8641, c * north.real + d * north.imag, _UNITY),
    )
    return (
        f'BASEPROJCRS["ISN93 / Lambert 1993",{_ISN93},'
        f'CONVERSION["Iceland Lambert 1993",{lambert}]],'
        f'DERIVINGCONVERSION["ISN93 to the town grid",{affine}]'
    )
