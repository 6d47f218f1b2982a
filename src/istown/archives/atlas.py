"""A PDF with a small map of every file of an archive, to check a plan by eye."""

import itertools
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from istown.archives.contents import Entry
from istown.archives.examining import Finding, scan, town_of
from istown.archives.proposal import Choice
from istown.archives.results import PlanRow
from istown.errors import IstownError
from istown.formats.format import UNITS
from istown.formats.sampling import PointSample
from istown.places import ground
from istown.places.identify import systems
from istown.places.landing import land, place
from istown.systems.steps import Floats
from istown.systems.system import System
from istown.tasks import basemap
from istown.tasks.basemap import BLUE, GREY, RED

#: An A4 page in inches, and the maps on it. An open file takes two maps side by side.
_PAGE, _COLUMNS, _ROWS = (11.69, 8.27), 4, 2
#: As shares of the page: a map's width and height, the first map's corner, and the steps.
_WIDTH, _HEIGHT = 0.215, 0.215 * _PAGE[0] / _PAGE[1]
_LEFT, _TOP, _ACROSS, _DOWN = 0.03, 0.885, 0.242, 0.435
_LETTERS_IN_A_LINE, _MAX_POINTS, _MAX_VERTICES = 50, 500, 20_000


class Sheet(NamedTuple):
    """What is known of one file."""

    entry: Entry
    finding: Finding
    choice: Choice | None
    row: PlanRow

    @property
    def is_open(self) -> bool:
        return self.row.action == "ask"

    @property
    def systems(self) -> list[System]:
        """The proposed system and, for an open file, its runner-up."""
        if self.choice is None:
            own = self.finding.own_systems
            return own[:1] if all(each == own[0] for each in own) else []
        fittings = self.choice.best, self.choice.runner_up if self.is_open else None
        return [each.system for each in fittings if each]


class _Map(NamedTuple):
    sheet: Sheet
    sample: PointSample
    #: None leaves the place empty.
    system: System | None
    is_runner_up: bool = False


def draw_atlas(
    sheets: list[Sheet], path: Path, progress: Callable[[int, int], None] | None
) -> None:
    """Draw the open files first, each beside its runner-up, and then the others."""
    drawn = sorted((each for each in sheets if each.systems), key=lambda each: not each.is_open)
    unplaced = [each.row for each in sheets if each.is_open and not each.systems]
    maps = _maps(drawn, progress)
    with rc_context({"text.parse_math": False, "font.size": 7.5}), PdfPages(path) as pages:
        while some := list(itertools.islice(maps, _COLUMNS * _ROWS)):
            pages.savefig(_page_of_maps(some))
        for figure in _pages_of_names(unplaced, at_least_one=not drawn):
            pages.savefig(figure)


def _maps(sheets: list[Sheet], progress: Callable[[int, int], None] | None) -> Iterator[_Map]:
    """Yield the maps in order. Each file is read again, so that no points need be kept."""
    among = systems()
    for number, sheet in enumerate(sheets, 1):
        if progress:
            progress(number, len(sheets))
        try:
            sample = scan(sheet.entry.path, among, for_plot=True).result.sample
        except (IstownError, OSError):  # it was changed meanwhile
            continue
        best, *runner_up = sheet.systems
        yield _Map(sheet, sample, best)
        if sheet.is_open:
            yield _Map(sheet, sample, next(iter(runner_up), None), is_runner_up=True)


def _page_of_maps(maps: list[_Map]) -> Figure:
    figure = Figure(figsize=_PAGE)
    key = "Orange: the plan says ask. Blue: the plan says convert. Grey squares are today's houses."
    figure.text(_LEFT, 0.965, f"{key} North is up.", size=9)
    figure.text(_LEFT, 0.02, " ".join(ground.CREDIT.splitlines()), size=6, color=GREY)
    for index, each in enumerate(maps):
        row, column = divmod(index, _COLUMNS)
        left, top = _LEFT + column * _ACROSS, _TOP - row * _DOWN
        if each.system:
            _draw_map(figure.add_axes((left, top - _HEIGHT, _WIDTH, _HEIGHT)), each, each.system)
    return figure


def _draw_map(axes: Axes, each: _Map, system: System) -> None:
    sheet, colour = each.sheet, RED if each.sheet.is_open else BLUE
    unit = UNITS["mm"] if "--unit mm" in sheet.finding.flags else 1
    x, y, z = each.sample.xyz / unit
    landing = land(system, *ground.sample(x, y, z))
    stride = 1 + x.size // _MAX_POINTS
    points = place(system, x[::stride], y[::stride])
    basemap.draw_small(axes, points)
    if each.sample.lines:
        _draw_lines(axes, [line / unit for line in each.sample.lines], system, colour)
    size = 3.5 if points.size < 100 and not sheet.finding.is_raster else 1
    axes.plot(points.real, points.imag, "o", color=colour, markersize=size, markeredgewidth=0)

    role = "best guess" if sheet.is_open else "convert from"
    if each.is_runner_up:
        role = "runner-up"
    town = town_of(landing) or "outside the towns"
    name = _shortened(sheet.row.file)
    axes.set_title(f"{name}\n{role}: {system.label}, {town}", size=7.5, loc="left", color=colour)
    words = textwrap.fill(str(landing), _LETTERS_IN_A_LINE)
    axes.text(0, -0.02, words, transform=axes.transAxes, va="top", size=7)


def _draw_lines(axes: Axes, lines: list[Floats], system: System, colour: str) -> None:
    """Draw lines, or only some of them if they have many vertices."""
    lines = lines[:: 1 + sum(line.shape[1] for line in lines) // _MAX_VERTICES]
    pieces = basemap.placed_lines(lines, system)
    axes.add_collection(LineCollection(pieces, colors=colour, linewidths=0.6), autolim=False)


def _shortened(name: str) -> str:
    """Return the end of a path, in at most two lines."""
    if len(name) > 2 * _LETTERS_IN_A_LINE - 10:
        name = "..." + name[-(2 * _LETTERS_IN_A_LINE - 13) :]
    return "\n".join(textwrap.wrap(name, _LETTERS_IN_A_LINE - 4))


def _pages_of_names(rows: list[PlanRow], at_least_one: bool) -> Iterator[Figure]:
    """Yield the pages that list the open files which have no map."""
    lines_on_a_page, letters_in_a_line = 48, 175
    lines = [
        line
        for row in rows
        for line in textwrap.wrap(
            f"{row.file}: {row.why}", letters_in_a_line, subsequent_indent="    "
        )
    ]
    if not lines and at_least_one:
        lines = ["None. No file of this archive has points to draw."]
    for start in range(0, len(lines), lines_on_a_page):
        figure = Figure(figsize=_PAGE)
        figure.text(_LEFT, 0.965, "Files where the plan says ask, and that have no map", size=9)
        text = "\n".join(lines[start : start + lines_on_a_page])
        figure.text(_LEFT, 0.94, text, va="top", linespacing=1.4)
        yield figure
