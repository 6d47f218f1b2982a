"""A map of the ground on the ISN93 plane, to draw points on."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle

from istown.places import ground
from istown.places.landing import place
from istown.systems.similarity import Points
from istown.systems.steps import Floats
from istown.systems.system import ISN93, System, locate

BLUE, RED, GREY = "#0072b2", "#d55e00", "#555555"
_SEA, _LAND, _HOUSE = "#cfe4f2", "#f6f2e7", "#8d8676"
#: In metres. A small map may leave out a point that is this far from the others.
_STRAY_DISTANCE = 5000
BACKING = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1.5}


def pairs(points: Points) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def placed_lines(lines: list[Floats], system: System) -> list[np.ndarray]:
    """Return the east and north in ISN93 of each vertex of some lines."""
    vertices = place(system, *np.hstack(lines))
    ends = np.cumsum([line.shape[1] for line in lines])
    return np.split(pairs(vertices), ends[:-1])


def draw_small(axes: Axes, points: Points) -> None:
    """Draw only the land, the houses and a scale around some points. Many such maps stay light."""
    centre = complex(ground.median(points.real), ground.median(points.imag))
    distances = np.abs(points - centre)
    middle, half = _view(points[distances <= max(_STRAY_DISTANCE, 3 * ground.median(distances))])
    low, high = middle - 2 * half * (1 + 1j), middle + 2 * half * (1 + 1j)
    rings = [ring for ring in map(partial(_cut_to_box, low, high), ground.rings()) if len(ring) > 2]
    _land(axes, middle, half, rings)
    _houses(axes, middle, half, scale=0.25)
    axes.set(xticks=[], yticks=[])
    _scale(axes, half)


def _cut_to_box(low: complex, high: complex, ring: Points) -> Points:
    """Return a ring without the vertices that lie far out on one side of a box."""
    column = np.searchsorted([low.real, high.real], ring.real)
    row = np.searchsorted([low.imag, high.imag], ring.imag)
    zone, inside = 3 * column + row, 4
    is_at_a_change = (zone != np.roll(zone, 1)) | (zone != np.roll(zone, -1))
    return np.asarray(ring[is_at_a_change | (zone == inside)])


def _view(points: Points) -> tuple[complex, float]:
    """Return the middle and the half side of a square with some points and the nearest houses."""
    houses = ground.houses()
    distances = np.abs(houses - points.mean())
    if distances.min() < ground.FAR:  # enough of the town to know it by
        points = np.append(points, houses[np.argsort(distances)[:60]])
    low, high = (complex(end(points.real), end(points.imag)) for end in (np.min, np.max))
    return (low + high) / 2, 0.8 * max((high - low).real, (high - low).imag, 500)


def _houses(axes: Axes, middle: complex, half: float, scale: float = 1) -> None:
    houses = ground.houses()
    shown = houses[np.abs(houses - middle) < 1.5 * half]
    if shown.size:
        size = scale * min(max(7000 / half, 1), 12)
        axes.scatter(
            shown.real, shown.imag, s=size, c=_HOUSE, marker="s", linewidths=0, label="houses today"
        )


def _land(axes: Axes, middle: complex, half: float, rings: list[Points]) -> None:
    outlines = list(map(pairs, rings))
    axes.add_collection(PolyCollection(outlines, fc=_LAND, ec="#7fa6c0", lw=0.6, zorder=0))
    axes.set(xlim=(middle.real - half, middle.real + half), aspect="equal", facecolor=_SEA)
    axes.set(ylim=(middle.imag - half, middle.imag + half))


def draw(axes: Axes, points: Points, area: System, far: Points) -> None:
    """The ground around `points`, and the axes of `area`. An inset of Iceland shows `far`."""
    middle, half = _view(points)
    _land(axes, middle, half, ground.rings())
    _houses(axes, middle, half)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.tick_params(labelsize=7, colors=GREY)
    axes.tick_params("y", labelrotation=90)
    axes.locator_params(nbins=4)
    _scale(axes, half)
    _arrow(axes, 0.05 + 0.85j, 1j, "N")
    if area.grid and area.box:
        label = f"area of use of {area.grid.code}"
        axes.plot(*locate(area, ISN93, *area.box.ring()), "--", color=GREY, lw=1, label=label)
        _grid_axes(axes, area)
    _inset(axes, middle, half, far)


def _arrow(axes: Axes, start: complex, way: complex, text: str) -> None:
    tail, tip, at = (start + way * length for length in (0, 0.08, 0.09))
    style = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), "axes fraction", None, style)
    if abs(way.real) < 0.7:
        side, level = "center", "bottom" if way.imag > 0 else "top"
    else:
        side, level = "left" if way.real > 0 else "right", "center"
    place = {"transform": axes.transAxes, "ha": side, "va": level}
    axes.text(at.real, at.imag, text, place, size=8, bbox=BACKING)


def _scale(axes: Axes, half: float) -> None:
    power = 10 ** math.floor(math.log10(half / 2))
    metres = max(step * power for step in (1, 2, 5) if step * power <= half / 2)
    end = 0.04 + metres / half / 2
    axes.plot([0.04, end], [0.04, 0.04], "k", lw=3, solid_capstyle="butt", transform=axes.transAxes)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    axes.text(0.04, 0.055, text, transform=axes.transAxes, size=8, va="bottom", bbox=BACKING)


def _grid_axes(axes: Axes, system: System) -> None:
    east, north = locate(system, ISN93, np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))
    ways = (east + 1j * north)[1:] - complex(east[0], north[0])
    # The arrows start in the lower right corner, as far in as they need.
    across = 0.92 if ways.real.max() < 0.7 else 0.74
    up = 0.05 if ways.imag.min() > -0.7 else 0.15
    start = complex(across, up)
    for order, way, direction in zip(("1st", "2nd"), ways, system.directions, strict=True):
        _arrow(axes, start, way, f"{order}: {direction}")


def _inset(axes: Axes, middle: complex, half: float, far: Points) -> None:
    """Points beyond the inset sit on its edge."""
    inset, centre, reach = axes.inset_axes((0.82, 0.82, 0.175, 0.175)), 500_000 + 500_000j, 290_000
    _land(inset, centre, reach, ground.rings())
    inset.set(xticks=[], yticks=[])
    side = max(half, 12_000)
    corner = middle.real - side, middle.imag - side
    inset.add_patch(Rectangle(corner, 2 * side, 2 * side, fill=False, edgecolor="black", lw=0.8))
    if far.size:
        edge = np.clip(pairs(far - centre), -0.95 * reach, 0.95 * reach) + centre.real
        inset.scatter(edge[:, 0], edge[:, 1], s=18, c=RED, marker="x")
