"""Pictures of a conversion, of the candidates for a file, and of a fit or a check."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from istown.fitting.check_result import Check
from istown.fitting.result import Fit, Residual
from istown.formats.job import Job
from istown.formats.sampling import PointSample
from istown.places import ground
from istown.places.ground import HIGHEST, LOWEST, median, sample
from istown.places.identify import place_name
from istown.places.landing import land, place
from istown.systems.similarity import Points
from istown.systems.steps import Floats, Mask
from istown.systems.system import ISN93, System, locate, town
from istown.tasks import basemap
from istown.tasks.basemap import BLUE, GREY, RED
from istown.tasks.placement import misplaced

#: How many maps one picture of a conversion has at most.
_MAX_PANELS = 4
#: A map of one benchmark is at least this wide.
_LEAST_SPAN_M = 500
#: A map includes a point outside the area if it is this near the centre of the points inside.
_REACH_FROM_POINTS_M = 15_000
#: If no point is inside, a map includes those that are this near the centre of the area.
_REACH_FROM_AREA_M = 25_000
#: A map includes the vertices of lines that are this near the centre of its points.
_REACH_FOR_LINES_M = 5000
#: This many points, or more, are drawn as small dots.
_MANY_POINTS = 200
#: With more residuals than this, none gets a label.
_MAX_LABELS = 100
#: The span of the points is about this many times the longest arrow.
_ARROWS_IN_SPAN = 6
#: Smaller residuals are enlarged no more than a residual of this size.
_LEAST_RESIDUAL_M = 0.001


class _Legend(NamedTuple):
    """What the legend calls a good point and a flagged point."""

    good: str
    flagged: str


@contextmanager
def _figure(path: Path, panels: int) -> Iterator[list[Axes]]:
    """Yield the axes of some maps side by side. Then add the legend, and save the picture."""
    with rc_context({"text.parse_math": False}):
        side = 7.5 if panels == 1 else 5.5
        figure = Figure(figsize=(side * panels, side + 1.5), layout="constrained")
        rows = figure.add_gridspec(2, height_ratios=[side, 0.9])
        top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        every = list(top.subplots(1, panels, squeeze=False)[0])
        yield every
        found = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in every)
        legend = {label: handle for each in found for handle, label in each}
        bottom.legend(legend.values(), legend, loc="upper center", ncols=5, frameon=False)
        bottom.text(0.5, 0.1, f"ISN93 metres. {ground.CREDIT}", ha="center", size=7.5, color=GREY)
        figure.savefig(path, dpi=110, bbox_inches="tight")


def _draw_panel(axes: Axes, given: PointSample, system: System, area: System, prefix: str) -> None:
    """Draw one map of the points, read as `system`, with the area of use of `area`."""
    assert area.box
    x, y, z = given.xyz
    points, outside = place(system, x, y), area.box.excludes(*locate(system, area, x, y))
    shown = _points_to_span(points, outside, area)
    if given.lines:
        vertices = _draw_lines(axes, given, system)
        shown = np.append(shown, vertices[np.abs(vertices - shown.mean()) < _REACH_FOR_LINES_M])
    basemap.draw(axes, shown, area, points[outside])
    size = 26 if x.size < _MANY_POINTS and not given.lines else 4
    has_height = ~outside & _are_heights(z)
    _draw_points(axes, points[~outside & ~has_height], size, BLUE, "o", "points inside")
    _draw_by_height(axes, points[has_height], z[has_height], max(size, 12))
    _draw_points(axes, points[outside], size, RED, "x", "points outside")
    axes.set_title(_title(given, system, area, prefix), size=11)


def _points_to_span(points: Points, outside: Mask, area: System) -> Points:
    """Return the points that the map must include.

    If no point is inside the area, the result includes the outline of the area.
    """
    assert area.box
    inside = points[~outside]
    if not inside.size:
        frame = place(area, *area.box.ring())
        return np.append(frame, points[np.abs(points - frame.mean()) < _REACH_FROM_AREA_M])
    if not area.grid:
        return inside
    centre = complex(median(inside.real), median(inside.imag))
    return points[~outside | (np.abs(points - centre) < _REACH_FROM_POINTS_M)]


def _draw_lines(axes: Axes, given: PointSample, system: System) -> Points:
    """Draw the sampled lines, and return all their vertices in ISN93."""
    lines = basemap.placed_lines(given.lines, system)
    axes.add_collection(LineCollection(lines, colors=BLUE, linewidths=0.9, zorder=3))
    east, north = np.vstack(lines).T
    return np.asarray(east + 1j * north)


def _draw_points(axes: Axes, points: Points, size: int, colour: str, mark: str, label: str) -> None:
    if points.size:
        axes.scatter(points.real, points.imag, size, colour, marker=mark, label=label, zorder=4)


def _are_heights(z: Floats) -> Mask:
    """Return which values can be heights. None can if all are the same, as in a flat drawing."""
    possible = (z > LOWEST) & (z < HIGHEST)
    return np.asarray(possible & (len(np.unique(z[possible])) > 1))


def _draw_by_height(axes: Axes, points: Points, z: Floats, size: int) -> None:
    if points.size:
        dots = axes.scatter(points.real, points.imag, size, z, cmap="viridis", zorder=4)
        axes.figure.colorbar(dots, ax=axes, label="height in the file, m", shrink=0.6, pad=0.01)


def _title(given: PointSample, system: System, area: System, prefix: str) -> str:
    read_as = f"{prefix} {system.label} ({', '.join(system.axis_names)})"
    if not given.total:
        return read_as
    landing = land(system, *sample(*given.xyz))
    name = area.grid.name if area.grid else place_name(landing) or "Iceland"
    verdict = str(landing).replace(", and ", ",\nand ")
    if given.total > len(landing.points):
        return f"{name}, {read_as}\nin a sample, {verdict}"
    return f"{name}, {read_as}\n{verdict}"


def _area_to_show(system: System, target: System) -> System:
    if target.grid and not system.grid:
        return target
    return system if system.box else ISN93


def draw_conversion(job: Job, path: Path) -> None:
    """Draw a map for each source system, and one for any other system that fits much better."""
    rivals = {own.system: rival.system for own, rival in misplaced(job.report)}
    panels = []
    for source, given in (job.report.samples or {job.conversion.source: PointSample()}).items():
        panels.append((given, source, "read as"))
        if source in rivals:
            panels.append((given, rivals[source], "if read as"))
    with _figure(path, min(len(panels), _MAX_PANELS)) as every:
        for axes, (given, system, prefix) in zip(every, panels, strict=False):
            _draw_panel(axes, given, system, _area_to_show(system, job.conversion.target), prefix)


def draw_candidates(given: PointSample, systems: list[System], path: Path) -> None:
    """Draw a map of the points for each system that they may be in."""
    with _figure(path, len(systems)) as every:
        for axes, system in zip(every, systems, strict=True):
            _draw_panel(axes, given, system, system, "if")


def draw_residuals(fit: Fit, path: Path) -> None:
    _draw_vectors(fit, f"{fit.grid.name}: residuals", _Legend("used", "disagrees"), path)


def draw_misses(check: Check, path: Path) -> None:
    _draw_vectors(
        check, f"{check.grid.name}, {check.system}: misses", _Legend("passes", "misses"), path
    )


def _draw_vectors(result: Fit | Check, title: str, legend: _Legend, path: Path) -> None:
    """Draw each point of a fit or a check, with its residual as an enlarged arrow."""
    _, _, axes_name = result.system.partition(":")
    residuals, system = result.residuals, town(result.grid, axes_name)
    points = np.array([complex(*each.position) for each in residuals])
    largest = max(np.hypot(each.east, each.north) for each in residuals if not each.dropped)
    span = max(np.ptp(basemap.pairs(points), axis=0).max(), _LEAST_SPAN_M)
    factor = float(f"{span / _ARROWS_IN_SPAN / max(largest, _LEAST_RESIDUAL_M):.1g}")
    with _figure(path, 1) as (axes,):
        axes.set_title(f"{title}, drawn {factor:g} times their size")
        basemap.draw(axes, points, system, far=points[:0])
        for residual in residuals:
            _draw_residual(axes, residual, factor, legend, labelled=len(residuals) <= _MAX_LABELS)


def _draw_residual(
    axes: Axes, residual: Residual, factor: float, legend: _Legend, labelled: bool
) -> None:
    if residual.dropped:
        kind, colour = "dropped", GREY
    elif residual.flagged:
        kind, colour = legend.flagged, RED
    else:
        kind, colour = legend.good, BLUE
    east, north = residual.position
    axes.plot(east, north, "o", color=colour, label=kind)
    if labelled:
        text = f"{residual.name}: {_length(np.hypot(residual.east, residual.north))}"
        if residual.flagged and residual.height is not None:
            text += f", {_length(abs(residual.height))} in height"
        label = axes.annotate(text, residual.position, (7, 7), "data", "offset points")
        label.set(color=colour, bbox=basemap.BACKING)
    if not residual.dropped:
        tip = east + residual.east * factor, north + residual.north * factor
        arrow = {"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0, "lw": 1.5}
        axes.annotate("", tip, residual.position, arrowprops=arrow, annotation_clip=False)


def _length(metres: float) -> str:
    return f"{metres * 1000:.0f} mm" if metres < 1 else f"{metres:.2f} m"
