"""Pictures of a conversion, of the candidates for a file, and of a fit."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from istown.fitting.result import Fit
from istown.formats.job import Job
from istown.places import ground
from istown.places.identify import place_name
from istown.places.landing import land, middle, place, sample
from istown.systems.system import ISN93, System, locate, town
from istown.tasks import maps
from istown.tasks.maps import BLUE, GREY, RED


@contextmanager
def _figure(path: Path, panels: int) -> Iterator[list[Axes]]:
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


def _panel(axes: Axes, job: Job, source: System, system: System, prefix: str = "") -> None:
    """The points that came in as `source`, read as `system`."""
    x, y = job.samples[source].xy if source in job.samples else np.empty((2, 0))
    area = job.target if job.target.grid and not system.grid else system if system.box else ISN93
    assert area.box
    points, outside = place(system, x, y), area.box.excludes(*locate(system, area, x, y))
    frame = place(area, *area.box.ring())
    shown = points[~outside]
    if shown.size and area.grid:
        centre = complex(middle(shown.real), middle(shown.imag))
        shown = points[~outside | (np.abs(points - centre) < 15_000)]
    elif not shown.size:
        shown = np.append(frame, points[np.abs(points - frame.mean()) < 25_000])
    lines = job.sketches.get(source, [])
    if lines:
        joined = place(system, *np.hstack(lines))
        parts = np.split(maps.pairs(joined), np.cumsum([line.shape[1] for line in lines])[:-1])
        axes.add_collection(LineCollection(parts, colors=BLUE, linewidths=0.9, zorder=3))
        shown = np.append(shown, joined[np.abs(joined - shown.mean()) < 5000])
    maps.draw(axes, shown, area, points[outside])
    size = 26 if x.size < 200 and not lines else 4
    for some, colour, marker, label in (
        (~outside, BLUE, "o", "inside"),
        (outside, RED, "x", "outside"),
    ):
        if some.any():
            east, north = points[some].real, points[some].imag
            axes.scatter(
                east, north, size, colour, marker=marker, label=f"points {label}", zorder=4
            )
    title = f"{prefix}{system.label} ({', '.join(system.axis_names)})"
    if x.size:
        landing = land(system, *sample(x, y))
        name = area.grid.name if area.grid else place_name(landing) or "Iceland"
        sampled = "in a sample, " * (job.samples[source].seen > len(landing.points))
        title = f"{name}, {title}\n{sampled}{landing}"
    axes.set_title(title, size=11)


def conversion(job: Job, path: Path) -> None:
    """Each source system, and beside it a reading that fits much better."""
    rivals = {own.system: rival.system for own, rival in job.misplaced()}
    panels = []
    for source in job.samples or [job.operation.source]:
        panels.append((source, source, "read as "))
        panels += [(source, rivals[source], "if read as ")] if source in rivals else []
    with _figure(path, len(panels[:4])) as every:
        for axes, panel in zip(every, panels, strict=False):
            _panel(axes, job, *panel)


def candidates(job: Job, systems: list[System], path: Path) -> None:
    with _figure(path, len(systems)) as every:
        for axes, system in zip(every, systems, strict=True):
            _panel(axes, job, job.operation.source, system, "if ")


def residuals(fit: Fit, path: Path) -> None:
    points = np.array([complex(*r.position) for r in fit.residuals])
    largest = max(np.hypot(r.east, r.north) for r in fit.residuals if not r.dropped)
    span = np.ptp(maps.pairs(points), axis=0).max()
    factor = float(f"{span / 6 / max(largest, 0.001):.1g}")
    with _figure(path, 1) as (axes,):
        axes.set_title(f"{fit.grid.name}: residuals, drawn {factor:g} times their size")
        maps.draw(axes, points, town(fit.grid, fit.system.partition(":")[2]), points[:0])
        for r in fit.residuals:
            kind = "dropped" if r.dropped else "disagrees" if r.flagged else "used"
            colour = {"dropped": GREY, "disagrees": RED, "used": BLUE}[kind]
            east, north = r.position
            axes.plot(east, north, "o", color=colour, label=kind)
            if len(fit.residuals) <= 100:
                text = f"{r.name}: {np.hypot(r.east, r.north) * 1000:.0f} mm"
                style = {"color": colour, "bbox": maps.BACKING}
                axes.annotate(text, r.position, (7, 7), "data", "offset points").set(**style)
            if not r.dropped:
                axes.plot([east, east + r.east * factor], [north, north + r.north * factor], colour)
