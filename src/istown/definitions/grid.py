"""The frozen definition of a town grid. Field names are the keys of the TOML format."""

import math
from dataclasses import dataclass

from istown.errors import public

#: Counter-clockwise, so in a right-handed grid the second axis follows the first.
COMPASS = ("east", "north", "west", "south")


@public
@dataclass(frozen=True, kw_only=True)
class Helmert:
    """The tie to ISN93 / Lambert 1993, in the report's symbols.

    east = d1*dx + o1*dy + xe and north = -o1*dx + d1*dy + ye, with dx = x_b - xm and
    dy = y_b - ym. `d2` and `o2` are the published inverse, kept as a check.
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
        """ISN93 metres per town metre."""
        return math.hypot(self.d1, self.o1)

    @property
    def rotation(self) -> float:
        """Degrees counter-clockwise from ISN93's east to the x_b axis."""
        return math.degrees(math.atan2(-self.o1, self.d1))


@public
@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """The misfit at the benchmarks, in metres (the report's Table 1)."""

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
    """What to add to a town height, in metres (the report's Table 2).

    `z84` gives the ellipsoidal height and `msl` the height above mean sea level.
    """

    benchmarks: int | None = None
    z84: float | None = None
    rms: float | None = None
    msl: float | None = None


@public
@dataclass(frozen=True, kw_only=True)
class Area:
    """The area of use: the ranges of x_b and y_b, and what they are based on."""

    x: tuple[float, float]
    y: tuple[float, float]
    basis: str = "given with the definition"


@public
@dataclass(frozen=True, kw_only=True)
class Grid:
    """One town grid and its transformation. `axes` are the directions of x_b and y_b."""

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
