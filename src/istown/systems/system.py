"""A coordinate system, as the steps that lead from it to the ISN93 Lambert plane."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from istown.definitions.grid import COMPASS, Grid
from istown.definitions.registry import AXES
from istown.errors import IstownError
from istown.systems.national import SHIFT_93_TO_2016, SHIFT_2004_TO_2016, without_shifts
from istown.systems.steps import (
    ISN93_LAMBERT,
    TO_RADIANS,
    Floats,
    Mask,
    Step,
    Steps,
    affine,
    invert,
    lambert,
    run,
    simplify,
)

Matrix = tuple[tuple[int, int], tuple[int, int]]
_UNIT = dict(zip(COMPASS, [(1, 0), (0, 1), (-1, 0), (0, -1)], strict=True))


class Box(NamedTuple):
    x_min: float
    y_min: float
    x_max: float
    y_max: float

    def excludes(self, x: Floats, y: Floats) -> Mask:
        """Return which points lie outside. A point with NaN is neither outside nor inside."""
        return (x < self.x_min) | (x > self.x_max) | (y < self.y_min) | (y > self.y_max)

    def holds(self, x: Floats, y: Floats) -> Mask:
        """Return which points lie inside. A point with NaN does not."""
        return (x >= self.x_min) & (x <= self.x_max) & (y >= self.y_min) & (y <= self.y_max)

    def holds_most(self, x: Floats, y: Floats) -> bool:
        """Return whether fewer than half of the points lie outside."""
        return 2 * int(self.excludes(x, y).sum()) < x.size

    def ring(self) -> tuple[Floats, Floats]:
        """Return the x and the y of the corners, as a closed ring."""
        x_min, y_min, x_max, y_max = self
        return (
            np.array([x_min, x_max, x_max, x_min, x_min], dtype=float),
            np.array([y_min, y_min, y_max, y_max, y_min], dtype=float),
        )


def inside_boxes(boxes: "Sequence[Box | None] | Floats", x: Floats, y: Floats) -> Mask:
    """Return which points lie inside each of some boxes, with a row for each box."""
    x_min, y_min, x_max, y_max = np.asarray(boxes, float).reshape(-1, 4).T[:, :, None]
    return np.asarray((x >= x_min) & (x <= x_max) & (y >= y_min) & (y <= y_max))


class Tie(NamedTuple):
    """The step from a foreign datum to ISN93."""

    datum: str
    #: In metres, or None if it is unknown.
    accuracy: float | None
    #: What to say of it, if it is rough or assumed.
    caveat: str | None = None


@dataclass(frozen=True)
class System:
    label: str
    name: str
    steps: Steps
    #: What pyproj takes for this system's CRS. A town's CRS is built from its grid instead.
    srs: str = ""
    directions: tuple[str, str] = ("east", "north")
    angular: bool = False
    grid: Grid | None = None
    axes: str = ""
    #: A town's area of use, or else Iceland, in this system's own coordinates.
    box: Box | None = None
    #: The height system that a 3D or compound CRS declares.
    height: str | None = None
    #: The national datum that it is on, or else the tie from its own.
    datum: str | None = None
    tie: Tie | None = None
    #: For a system such as isn93:ne, the one with east first.
    east_first_form: "System | None" = None

    @property
    def short_name(self) -> str:
        """Its label or, for a CRS that has no code, the name of that CRS."""
        return self.name if self.label == "CRS" else self.label

    @property
    def caveat(self) -> str | None:
        return self.tie.caveat if self.tie else None

    @property
    def is_town_grid(self) -> bool:
        return self.grid is not None

    @property
    def north_first(self) -> bool:
        return self.directions[0] == "north"

    @property
    def axis_names(self) -> tuple[str, str]:
        degrees = ("latitude", "longitude") if self.north_first else ("longitude", "latitude")
        return degrees if self.angular else self.directions

    def __str__(self) -> str:
        return f"{self.label} ({self.name}; axes {', '.join(self.axis_names)})"


#: From longitude and latitude, in radians on each national datum, to the ISN93 plane.
DATUMS: dict[str, Steps] = {
    "isn93": (ISN93_LAMBERT,),
    "isn2004": (SHIFT_2004_TO_2016, *invert((SHIFT_93_TO_2016,)), ISN93_LAMBERT),
    "isn2016": (*invert((SHIFT_93_TO_2016,)), ISN93_LAMBERT),
}


def _plane(label: str, year: int, epsg: int, x_0: int, y_0: int) -> System:
    steps = simplify(invert((lambert(x_0, y_0),)) + DATUMS[label])
    iceland = Box(x_0 - 290_000, y_0 - 220_000, x_0 + 300_000, y_0 + 260_000)
    return System(
        label, f"{label.upper()} / Lambert {year}", steps, f"EPSG:{epsg}", box=iceland, datum=label
    )


ISN93 = _plane("isn93", 1993, 3057, 500_000, 500_000)
LONLAT = System(
    "lonlat",
    "ISN93 in degrees",
    (TO_RADIANS, ISN93_LAMBERT),
    "EPSG:4659",
    angular=True,
    box=Box(-25.5, 63.0, -12.5, 67.4),
)
NATIONAL = {
    "isn93": ISN93,
    "isn2004": _plane("isn2004", 2004, 5325, 1_700_000, 300_000),
    "isn2016": _plane("isn2016", 2016, 8088, 2_700_000, 300_000),
    "lonlat": LONLAT,
}


def with_north_first(system: System) -> System:
    """Return an east, north system with its axes swapped, as in isn93:ne. It has no CRS."""
    if system.directions != ("east", "north"):
        raise IstownError(f"{system} is not east, north, so it has no :ne form")
    box = system.box
    return replace(
        system,
        label=f"{system.label}:ne",
        steps=(Step("+proj=axisswap +order=2,1"), *system.steps),
        srs="",
        east_first_form=system,
        directions=("north", "east"),
        box=box and Box(box.y_min, box.x_min, box.y_max, box.x_max),
    )


def reorder(source: tuple[str, str], target: tuple[str, str]) -> Matrix:
    """Return the matrix that rewrites a point from one pair of axis directions to another."""
    (a, b), (c, d) = _UNIT[source[0]], _UNIT[source[1]]
    (e, f), (g, h) = _UNIT[target[0]], _UNIT[target[1]]
    return (e * a + f * b, e * c + f * d), (g * a + h * b, g * c + h * d)


def affine_terms(grid: Grid, directions: tuple[str, str]) -> dict[str, float]:
    """Return the parameters of PROJ's affine step from a town grid, with these axes, to ISN93."""
    h = grid.helmert
    matrix = np.array([[h.d1, h.o1], [-h.o1, h.d1]]) @ reorder(directions, grid.axes)
    return {
        "xoff": h.xe - h.d1 * h.xm - h.o1 * h.ym,
        "yoff": h.ye + h.o1 * h.xm - h.d1 * h.ym,
        **dict(zip(("s11", "s12", "s21", "s22"), matrix.ravel().tolist(), strict=True)),
    }


@lru_cache(maxsize=256)
def town(grid: Grid, axes: str = "") -> System:
    """Return a town grid as a system, in one of its three axis conventions."""
    directions = {"": grid.axes, "map": (grid.axes[1], grid.axes[0]), "en": ("east", "north")}[axes]
    to_report = np.array(reorder(directions, grid.axes))
    x, y = np.sort(to_report.T @ np.array([grid.area.x, grid.area.y])).tolist()
    return System(
        f"{grid.code}:{axes}" if axes else grid.code,
        f"{grid.name} town grid",
        (affine(**affine_terms(grid, directions)),),
        directions=directions,
        grid=grid,
        axes=axes,
        box=Box(x[0], y[0], x[1], y[1]),
    )


def in_all_axes(*grids: Grid) -> list[System]:
    """Return each of these grids in each of its axis conventions."""
    return [town(grid, axes) for grid in grids for axes in AXES]


def between(source: System, target: System, on_isn93: Steps = ()) -> Steps:
    """Return the steps from one system to another, with `on_isn93` done on the ISN93 plane."""
    if source.grid and source.grid == target.grid and source != target and not on_isn93:
        (s11, s12), (s21, s22) = reorder(source.directions, target.directions)
        return (affine(s11=s11, s12=s12, s21=s21, s22=s22),)
    return simplify(source.steps + on_isn93 + invert(target.steps))


def locate(source: System, target: System, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return where points are in `target`, without the national datum shifts.

    This is exact enough for areas and pictures, and needs no grid file.
    """
    steps = without_shifts(between(source, target))
    if steps:
        x, y = run(steps, x, y)
    return x, y


def bounds(system: System) -> Box:
    """Return a town's area of use in longitude and latitude, rounded outwards."""
    assert system.box
    lon, lat = locate(system, LONLAT, *system.box.ring())
    low, high = np.floor(np.min([lon, lat], 1) * 1e3), np.ceil(np.max([lon, lat], 1) * 1e3)
    return Box(*(np.concatenate([low, high]) / 1e3).tolist())
