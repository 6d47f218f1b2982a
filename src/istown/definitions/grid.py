"""The frozen definition of a town grid. Field names are the keys of the TOML format."""

from __future__ import annotations

import math
from dataclasses import dataclass

from istown.errors import public

#: Counter-clockwise, so in a right-handed grid the second axis follows the first.
COMPASS = ("east", "north", "west", "south")


@public
@dataclass(frozen=True, kw_only=True)
class Helmert:
    """The transformation from a town grid to ISN93 / Lambert 1993, in the report's symbols.

    The town's coordinates are x_b and y_b. With dx = x_b - xm and dy = y_b - ym::

        east = d1*dx + o1*dy + xe
        north = -o1*dx + d1*dy + ye

    Attributes
    ----------
    xm, ym : float
        The x_b and y_b of a central point, in metres.
    xe, ye : float
        The ISN93 east and north of the same point, in metres.
    d1, o1 : float
        The coefficients that turn and scale the grid.
    d2, o2 : float or None
        The published coefficients of the inverse. istown only checks them.
    scale : float
        The length of one town metre in ISN93 metres.
    rotation : float
        The angle from ISN93's east to the x_b axis, in degrees counter-clockwise.
    """

    xm: float
    ym: float
    xe: float
    ye: float
    d1: float
    o1: float
    d2: float | None = None
    o2: float | None = None

    @property
    def scale(self) -> float:
        """The length of one town metre in ISN93 metres."""
        return math.hypot(self.d1, self.o1)

    @property
    def rotation(self) -> float:
        """The angle from ISN93's east to the x_b axis, in degrees counter-clockwise."""
        return math.degrees(math.atan2(-self.o1, self.d1))


@public
@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """How well a grid fits its benchmarks (the report's Table 1). `str()` says it in words.

    Attributes
    ----------
    benchmarks : str
        The number of benchmarks. It is text, because the report gives "6/5" for Ísafjörður.
    rms_east, rms_north : float or None
        The root mean square (rms) of the residuals in east and in north, in metres.
    rms_plane : float or None
        The rms in the plane, in metres, where the report gives only that.
    less_reliable : bool
        Whether the report calls the grid less reliable, or its fit was poor or had no check.
    """

    benchmarks: str
    rms_east: float | None = None
    rms_north: float | None = None
    rms_plane: float | None = None
    less_reliable: bool = False

    def __str__(self) -> str:
        parts = {"east": self.rms_east, "north": self.rms_north, "in the plane": self.rms_plane}
        rms = ", ".join(f"{v:.3f} m {name}" for name, v in parts.items() if v is not None)
        text = f"rms {rms}" if rms else "no rms known"
        text += f" at {self.benchmarks} benchmarks"
        return f"{text} (less reliable)" if self.less_reliable else text


@public
@dataclass(frozen=True, kw_only=True)
class Heights:
    """The offsets from a town's heights to other height systems (the report's Table 2).

    Attributes
    ----------
    benchmarks : int or None
        The number of benchmarks that `z84` was computed from.
    z84 : float or None
        The metres to add to a town height to get the height above ISN93's ellipsoid.
    rms : float or None
        The root mean square of the residuals of `z84` at the benchmarks, in metres.
    msl : float or None
        The metres to add to a town height to get the height above mean sea level.
    """

    benchmarks: int | None = None
    z84: float | None = None
    rms: float | None = None
    msl: float | None = None


@public
@dataclass(frozen=True, kw_only=True)
class Area:
    """The area of use of a grid: a rectangle in the report's axes.

    For the built-in grids it is istown's estimate, because the report gives no area.

    Attributes
    ----------
    x, y : tuple of float
        The lowest and the highest x_b, and the same for y_b, in metres.
    basis : str
        What the area is based on, in words.
    """

    x: tuple[float, float]
    y: tuple[float, float]
    basis: str = "given with the definition"


@public
@dataclass(frozen=True, kw_only=True)
class Grid:
    """The definition of one town grid. `get`, `grids` and `load_grids` return these.

    A Grid can be given wherever the name of a system can. It then has the report's axes.

    Attributes
    ----------
    code : str
        The short name, such as "isa".
    name : str
        The name of the town.
    aliases : tuple of str
        Other names that mean this grid.
    postcodes : tuple of int
        The postcodes of the town.
    axes : tuple of str
        The directions of the report's x_b and y_b, such as ("north", "west").
    source : str
        Where the definition comes from.
    computed_by, computed : str or None
        Who computed the transformation, and when.
    srid : int or None
        The number of the grid in PostGIS. If it is None, istown makes one from the code.
    remarks : tuple of str
        Other things that a user of the grid should know.
    helmert : Helmert
        The transformation to ISN93.
    accuracy : Accuracy
        How well the transformation fits the benchmarks.
    heights : Heights
        The offsets of the town's heights.
    area : Area
        The area of use.
    """

    code: str
    name: str
    aliases: tuple[str, ...] = ()
    postcodes: tuple[int, ...] = ()
    axes: tuple[str, str]
    source: str
    computed_by: str | None = None
    computed: str | None = None
    srid: int | None = None
    remarks: tuple[str, ...] = ()
    helmert: Helmert
    accuracy: Accuracy
    heights: Heights = Heights()
    area: Area
