"""Pictures of a conversion and of a fit, on the ISN93 plane."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from istown.errors import IstownError, require_extra
from istown.fitting.result import Fit
from istown.formats.job import Job
from istown.systems.system import ISN93, System, locate, town

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BLUE, _RED, _GREY = "#0072b2", "#d55e00", "#666666"


def check(path: Path) -> None:
    """Fail before the work rather than after it."""
    require_extra("plot", "--plot", "matplotlib")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise IstownError(f"--plot writes .png, .svg or .pdf, not {path.name}")


@contextmanager
def _figure(path: Path, title: str) -> Iterator["Axes"]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(8, 7.5), layout="constrained")
        axes = figure.subplots()
        axes.set(title=title, xlabel="ISN93 east (m)", ylabel="ISN93 north (m)")
        axes.set_aspect("equal", adjustable="datalim")
        axes.ticklabel_format(style="plain", useOffset=False)
        yield axes
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
        figure.savefig(path, dpi=120)


def _area(axes: "Axes", system: System) -> None:
    """The area of use, and for a town the two axes."""
    assert system.box
    label = f"area of use of {system.grid.code}" if system.grid else "Iceland"
    axes.plot(*locate(system, ISN93, *system.box.ring()), "--", color=_GREY, label=label)
    if system.grid:
        x0, y0, x1, y1 = system.box
        step = min(x1 - x0, y1 - y0) / 5
        x, y = x0 + step / 3, y0 + step / 3
        east, north = locate(system, ISN93, x + np.array([0, step, 0]), y + np.array([0, 0, step]))
        for i, order in (1, "1st"), (2, "2nd"):
            tip = east[i], north[i]
            axes.annotate("", tip, (east[0], north[0]), arrowprops={"arrowstyle": "->"})
            side = (
                "right"
                if east[i] < east[0] - step / 2
                else "center"
                if abs(east[i] - east[0]) < step / 2
                else "left"
            )
            axes.annotate(f" {order}: {system.directions[i - 1]} ", tip, ha=side, va="bottom")


def points(job: Job, path: Path) -> None:
    operation = job.operation
    east, north, outside = job.sample
    title = f"{operation.source.label} to {operation.target.label}"
    title += f" ({east.size} of {job.points} drawn)" if east.size < job.points else ""
    with _figure(path, title) as axes:
        for area in dict.fromkeys(a for check in job.checks for a in check.operation.areas):
            _area(axes, area)
        size = 24 if east.size < 500 else 2
        for flag, colour, marker, label in (0, _BLUE, "o", "inside"), (1, _RED, "x", "outside"):
            if (some := outside == flag).any():
                axes.scatter(east[some], north[some], size, colour, marker=marker, label=label)


def residuals(fit: Fit, path: Path) -> None:
    largest = max(np.hypot(r.east, r.north) for r in fit.residuals if not r.dropped)
    span = np.ptp([r.position for r in fit.residuals], axis=0).max()
    factor = float(f"{span / 6 / max(largest, 0.001):.1g}")
    with _figure(path, f"{fit.grid.name}: residuals, drawn {factor:g} times their size") as axes:
        axes.margins(0.12)
        _area(axes, town(fit.grid, fit.system.partition(":")[2]))
        labelled = set()
        for r in fit.residuals:
            kind, colour = (
                ("dropped", _GREY)
                if r.dropped
                else ("disagrees", _RED)
                if r.flagged
                else ("used", _BLUE)
            )
            axes.plot(*r.position, "o", color=colour, label=None if kind in labelled else kind)
            labelled.add(kind)
            if len(fit.residuals) <= 100:
                text = f"{r.name}: {np.hypot(r.east, r.north) * 1000:.0f} mm"
                axes.annotate(text, r.position, (5, 5), textcoords="offset points", color=colour)
            if not r.dropped:
                east, north = r.position
                axes.plot(
                    [east, east + r.east * factor], [north, north + r.north * factor], color=colour
                )
