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

BLUE = "#0072b2"
RED = "#d55e00"
GREY = "#555555"
_SEA = "#cfe4f2"
_LAND = "#f6f2e7"
_HOUSE = "#8d8676"
#: A small map may leave out a point that is farther than this from the centre of the points.
_STRAY_DISTANCE_M = 5000
#: That distance must also be more than this many times the median distance from the centre.
_STRAY_MEDIANS = 3
#: A map near a town shows at least this many houses, so that the town can be recognised.
_NEAREST_HOUSES = 60
#: Points that span less than this are shown as if they spanned this.
_MIN_SPAN_M = 500
#: Half the side of a map is this many times the span of its points.
_HALF_SIDE_IN_SPANS = 0.8
#: Houses are drawn within this many half sides of the centre, which includes the corners.
_HOUSES_REACH_HALF_SIDES = 1.5
#: An arrow counts as horizontal or vertical from this part of its length on. It is about 45°.
_MIN_SHARE_ALONG_AXIS = 0.7
#: The inset shows all of Iceland. Its centre is the false origin of ISN93.
_INSET_CENTRE_M = 500_000 + 500_000j
_INSET_HALF_SIDE_M = 290_000
#: The square that marks the map on the inset is at least this large, so that it can be seen.
_MIN_MARK_HALF_SIDE_M = 12_000
BACKING = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1.5}


def pairs(points: Points) -> np.ndarray:
    """Return complex points as an array with a row of x and y for each."""
    return np.column_stack([points.real, points.imag])


def placed_lines(lines: list[Floats], system: System) -> list[np.ndarray]:
    """Return the east and north in ISN93 of each vertex of some lines."""
    vertices = place(system, *np.hstack(lines))
    ends = np.cumsum([line.shape[1] for line in lines])
    return np.split(pairs(vertices), ends[:-1])


def draw_small(axes: Axes, points: Points) -> None:
    """Draw only the land, the houses and a scale bar around some points.

    The distant coast is left out, so that a file with many such maps stays small.
    """
    median = complex(ground.median(points.real), ground.median(points.imag))
    distances = np.abs(points - median)
    reach = max(_STRAY_DISTANCE_M, _STRAY_MEDIANS * ground.median(distances))
    centre, half = _view(points[distances <= reach])
    low, high = centre - 2 * half * (1 + 1j), centre + 2 * half * (1 + 1j)
    rings = [ring for ring in map(partial(_cut_to_box, low, high), ground.rings()) if len(ring) > 2]
    _draw_land(axes, centre, half, rings)
    _draw_houses(axes, centre, half, scale=0.25)
    axes.set(xticks=[], yticks=[])
    _draw_scale_bar(axes, half)


def _cut_to_box(low: complex, high: complex, ring: Points) -> Points:
    """Return a ring without the vertices that lie far out on one side of a box."""
    column = np.searchsorted([low.real, high.real], ring.real)
    row = np.searchsorted([low.imag, high.imag], ring.imag)
    zone, inside = 3 * column + row, 4
    is_at_a_change = (zone != np.roll(zone, 1)) | (zone != np.roll(zone, -1))
    return np.asarray(ring[is_at_a_change | (zone == inside)])


def _view(points: Points) -> tuple[complex, float]:
    """Return the centre and half the side of a square around points and their nearest houses."""
    houses = ground.houses()
    distances = np.abs(houses - points.mean())
    if distances.min() < ground.FAR:
        points = np.append(points, houses[np.argsort(distances)[:_NEAREST_HOUSES]])
    low, high = (complex(end(points.real), end(points.imag)) for end in (np.min, np.max))
    return (low + high) / 2, _HALF_SIDE_IN_SPANS * max(
        (high - low).real, (high - low).imag, _MIN_SPAN_M
    )


def _draw_houses(axes: Axes, centre: complex, half: float, scale: float = 1) -> None:
    houses = ground.houses()
    shown = houses[np.abs(houses - centre) < _HOUSES_REACH_HALF_SIDES * half]
    if shown.size:
        size = scale * min(max(7000 / half, 1), 12)
        axes.scatter(
            shown.real, shown.imag, s=size, c=_HOUSE, marker="s", linewidths=0, label="houses today"
        )


def _draw_land(axes: Axes, centre: complex, half: float, rings: list[Points]) -> None:
    outlines = list(map(pairs, rings))
    axes.add_collection(PolyCollection(outlines, fc=_LAND, ec="#7fa6c0", lw=0.6, zorder=0))
    axes.set(xlim=(centre.real - half, centre.real + half), aspect="equal", facecolor=_SEA)
    axes.set(ylim=(centre.imag - half, centre.imag + half))


def draw(axes: Axes, points: Points, area: System, far: Points) -> None:
    """Draw the ground around `points`, and the outline and axes of `area` if it is a town's.

    A small map of Iceland in the corner shows the points in `far`.
    """
    centre, half = _view(points)
    _draw_land(axes, centre, half, ground.rings())
    _draw_houses(axes, centre, half)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.tick_params(labelsize=7, colors=GREY)
    axes.tick_params("y", labelrotation=90)
    axes.locator_params(nbins=4)
    _draw_scale_bar(axes, half)
    _draw_arrow(axes, 0.05 + 0.85j, 1j, "N")
    if area.grid and area.box:
        label = f"area of use of {area.grid.code}"
        axes.plot(*locate(area, ISN93, *area.box.ring()), "--", color=GREY, lw=1, label=label)
        _draw_grid_axes(axes, area)
    _draw_inset(axes, centre, half, far)


def _draw_arrow(axes: Axes, start: complex, way: complex, text: str) -> None:
    tail, tip, at = (start + way * length for length in (0, 0.08, 0.09))
    style = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), "axes fraction", None, style)
    if abs(way.real) < _MIN_SHARE_ALONG_AXIS:
        side, level = "center", "bottom" if way.imag > 0 else "top"
    else:
        side, level = "left" if way.real > 0 else "right", "center"
    place = {"transform": axes.transAxes, "ha": side, "va": level}
    axes.text(at.real, at.imag, text, place, size=8, bbox=BACKING)


def _draw_scale_bar(axes: Axes, half: float) -> None:
    power = 10 ** math.floor(math.log10(half / 2))
    metres = max(step * power for step in (1, 2, 5) if step * power <= half / 2)
    end = 0.04 + metres / half / 2
    axes.plot([0.04, end], [0.04, 0.04], "k", lw=3, solid_capstyle="butt", transform=axes.transAxes)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    axes.text(0.04, 0.055, text, transform=axes.transAxes, size=8, va="bottom", bbox=BACKING)


def _draw_grid_axes(axes: Axes, system: System) -> None:
    """Draw an arrow for each of the two axes of a town's grid."""
    east, north = locate(system, ISN93, np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))
    ways = (east + 1j * north)[1:] - complex(east[0], north[0])
    # The arrows start in the lower right corner, as far in as they need.
    across = 0.92 if ways.real.max() < _MIN_SHARE_ALONG_AXIS else 0.74
    up = 0.05 if ways.imag.min() > -_MIN_SHARE_ALONG_AXIS else 0.15
    start = complex(across, up)
    for order, way, direction in zip(("1st", "2nd"), ways, system.directions, strict=True):
        _draw_arrow(axes, start, way, f"{order}: {direction}")


def _draw_inset(axes: Axes, centre: complex, half: float, far: Points) -> None:
    """Draw a small map of Iceland, with a square for the main map and a cross for each of `far`.

    A point beyond the small map is drawn on its edge.
    """
    inset, reach = axes.inset_axes((0.82, 0.82, 0.175, 0.175)), _INSET_HALF_SIDE_M
    _draw_land(inset, _INSET_CENTRE_M, reach, ground.rings())
    inset.set(xticks=[], yticks=[])
    side = max(half, _MIN_MARK_HALF_SIDE_M)
    corner = centre.real - side, centre.imag - side
    inset.add_patch(Rectangle(corner, 2 * side, 2 * side, fill=False, edgecolor="black", lw=0.8))
    if far.size:
        edge = np.clip(pairs(far - _INSET_CENTRE_M), -0.95 * reach, 0.95 * reach)
        edge += _INSET_CENTRE_M.real
        inset.scatter(edge[:, 0], edge[:, 1], s=18, c=RED, marker="x")
