"""A map of the ground on the ISN93 plane, to draw points on."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle

from istown.places import ground
from istown.systems.similarity import Points
from istown.systems.system import ISN93, System, locate

BLUE, RED, GREY = "#0072b2", "#d55e00", "#555555"
_SEA, _LAND, _HOUSE = "#cfe4f2", "#f6f2e7", "#8d8676"
BACKING = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1.5}


def pairs(points: Points) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def _land(axes: Axes, middle: complex, half: float) -> None:
    rings = list(map(pairs, ground.rings()))
    axes.add_collection(PolyCollection(rings, fc=_LAND, ec="#7fa6c0", lw=0.6, zorder=0))
    axes.set(xlim=(middle.real - half, middle.real + half), aspect="equal", facecolor=_SEA)
    axes.set(ylim=(middle.imag - half, middle.imag + half))


def draw(axes: Axes, points: Points, area: System, far: Points) -> None:
    """The ground around `points`, and the axes of `area`. An inset of Iceland shows `far`."""
    houses = ground.houses()
    distances = np.abs(houses - points.mean())
    if distances.min() < ground.FAR:  # enough of the town to know it by
        points = np.append(points, houses[np.argsort(distances)[:60]])
    low, high = (complex(end(points.real), end(points.imag)) for end in (np.min, np.max))
    middle, half = (low + high) / 2, 0.8 * max((high - low).real, (high - low).imag, 500)
    _land(axes, middle, half)
    shown = houses[np.abs(houses - middle) < 1.5 * half]
    if shown.size:
        size = min(max(7000 / half, 1), 12)
        axes.scatter(
            shown.real, shown.imag, s=size, c=_HOUSE, marker="s", linewidths=0, label="houses today"
        )
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.tick_params(labelsize=7, colors=GREY)
    axes.tick_params("y", labelrotation=90)
    axes.locator_params(nbins=4)
    _scale_and_north(axes, half)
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


def _scale_and_north(axes: Axes, half: float) -> None:
    power = 10 ** math.floor(math.log10(half / 2))
    metres = max(step * power for step in (1, 2, 5) if step * power <= half / 2)
    end = 0.04 + metres / half / 2
    axes.plot([0.04, end], [0.04, 0.04], "k", lw=3, solid_capstyle="butt", transform=axes.transAxes)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    axes.text(0.04, 0.055, text, transform=axes.transAxes, size=8, va="bottom", bbox=BACKING)
    _arrow(axes, 0.05 + 0.85j, 1j, "N")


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
    _land(inset, centre, reach)
    inset.set(xticks=[], yticks=[])
    side = max(half, 12_000)
    corner = middle.real - side, middle.imag - side
    inset.add_patch(Rectangle(corner, 2 * side, 2 * side, fill=False, edgecolor="black", lw=0.8))
    if far.size:
        edge = np.clip(pairs(far - centre), -0.95 * reach, 0.95 * reach) + centre.real
        inset.scatter(edge[:, 0], edge[:, 1], s=18, c=RED, marker="x")
