"""Which sheets of a workbook hold the points."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.refusals import HasNoHeightsError
from istown.formats.tables import column_choices, headers, score
from istown.formats.tables.find_layout import best_alternative, find_layout
from istown.formats.tables.layout import Layout
from istown.formats.tables.row import Row
from istown.formats.tables.sample import CELLS, NoCoordinatesError, Sample
from istown.portable.advice import command
from istown.text import fold

#: A sheet with no more rows of numbers than this may be a cover.
_FEW_ROWS = 2


class Top(NamedTuple):
    """The first rows of a sheet."""

    title: str
    visible: bool
    rows: list[Row]


def make_row(line: int, cells: list[object]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    # A lone cell that starts with # is a comment, unless it is an error such as #N/A.
    is_comment = len(cells) == 1 and bool(re.match(r"#(?![A-Z]\S*$)", str(cells[0])))
    return Row(line, cells, is_comment)


def choose(
    tops: Sequence[Top], name: str, expected: Expectation, options: Options
) -> dict[str, Layout]:
    """Return the layouts of the sheets asked for, by title. By default it is the likeliest one."""

    def likeliest_of(some: Sequence[Top], expected: Expectation = expected) -> tuple[str, Layout]:
        def attempt(alternative: Expectation) -> tuple[str, Layout]:
            return _likeliest([_Sheet.of(top, name, alternative, options) for top in some], name)

        return best_alternative(expected, attempt)

    def with_points(some: Sequence[Top]) -> list[Top]:
        found = [top for top in some if _holds_points(top, expected)]
        if found and any(_has_named_points(top, expected) for top in tops):
            return [top for top in found if _holds_points(top, expected, heeds_words=True)]
        return found

    def one_of_several(some: Sequence[Top]) -> tuple[str, Layout]:
        try:
            try:
                title, layout = likeliest_of(some)
            except HasNoHeightsError as error:
                title, layout = likeliest_of(some, expected.without_heights())
                layout.notes.append("it has no heights, so only its positions are converted")
                without_heights.append(error)
            if options.columns:
                _check_suits_columns(layout, f"{name}, sheet {title}")
        except InputError as error:
            if "--columns" not in str(error):
                raise
            raise InputError(
                f"{error}\nAs --columns applies to every sheet of a run, convert this sheet in a "
                f"run of its own, with {command('--sheet', some[0].title)} as the only sheet."
            ) from None
        return title, layout

    groups: list[Sequence[Top]] = []
    without_heights: list[HasNoHeightsError] = []
    if options.sheet:
        groups = [_titled(tops, title, name) for title in options.sheet]
    elif options.all_sheets:
        groups = [[top] for top in with_points(tops)]
    chosen = dict(map(one_of_several if len(groups) > 1 else likeliest_of, groups or [tops]))
    if len(without_heights) == len(chosen):
        raise without_heights[0]

    if len(chosen) > 1:
        for title, layout in chosen.items():
            layout.sheet = title
    first = next(iter(chosen.values()))
    others = [top for top in tops if top.title not in chosen and top.rows]
    if others:
        titles = ", ".join(top.title for top in others)
        first.notes.append(f"sheets not converted (see --sheet): {titles}")
    if options.all_sheets:
        first.warnings += [
            f"{name}: the sheet {top.title!r} is not converted, as {why}, use "
            f"{command('--sheet', top.title)}"
            for top in others
            if (why := _why_left(top, expected))
        ]
    elif not options.sheet and expected.system:
        first.sheets_left = [top.title for top in with_points(others)]
    return chosen


def _check_suits_columns(layout: Layout, name: str) -> None:
    """Raise if --columns, which may be meant for another sheet, names heights or the like."""
    for pair in layout.pairs:
        cells = [layout.header.cell(column) for column in pair.leading] if layout.header else []
        if not pair.is_wkt and any(map(headers.is_no_coordinate, cells)):
            raise InputError(
                f"{name}: --columns names {layout.labels(pair)}, which the header does not call "
                "coordinates."
            )


def _why_left(top: Top, expected: Expectation) -> str | None:
    """Return why --all-sheets leaves a sheet that may hold points, and when to convert it."""
    if _has_named_points(top, expected):
        return "its points lie outside the area. If they are in the same system"
    if _holds_points(top, expected):
        return "its header names no coordinates. If its numbers are coordinates"
    return None


def _holds_points(top: Top, expected: Expectation, heeds_words: bool = False) -> bool:
    """Return whether a sheet has points in the area.

    With `heeds_words`, numbers do not count if their headers are unlike the names of coordinates.
    """
    sample = Sample(top.rows, expected, Options(), top.title, CELLS)
    if not sample.header and len(sample.data) < _FEW_ROWS:
        return False
    found = column_choices.every(sample)
    if heeds_words and (header := sample.header) and not sample.naming_header:
        cells = {each: [str(header.cell(c)) for c in each.pair.leading] for each in found}
        found = [each for each in found if headers.may_name_a_point(*cells[each])]
    swapped = [choice._replace(pair=choice.pair.swapped()) for choice in found]
    return any(score.could_be_points(sample, choice) for choice in found + swapped)


def _has_named_points(top: Top, expected: Expectation) -> bool:
    sample = Sample(top.rows, expected, Options(), top.title, CELLS)
    return sample.naming_header is not None and bool(sample.data)


def _titled(tops: Sequence[Top], title: str, name: str) -> list[Top]:
    exact = [top for top in tops if top.title == title]
    found = exact or [top for top in tops if fold(top.title) == fold(title)]
    if not found:
        titles = ", ".join(repr(top.title) for top in tops)
        raise InputError(f"{name} has no sheet {title!r}; its sheets are {titles}")
    return found


class _Merit(NamedTuple):
    """How likely a sheet is to hold the points. The greater of two is tried first."""

    is_visible: bool
    has_data: bool
    names_coordinates: bool
    has_points_in_area: bool


class _Sheet(NamedTuple):
    title: str
    sample: Sample
    merit: _Merit

    @classmethod
    def of(cls, top: Top, name: str, expected: Expectation, options: Options) -> "_Sheet":
        sample = Sample(top.rows, expected, options, f"{name}, sheet {top.title}", CELLS)
        fits = any(sample.fits(choice.pair) for choice in column_choices.every(sample))
        merit = _Merit(
            is_visible=top.visible,
            has_data=bool(sample.data),
            names_coordinates=sample.naming_header is not None,
            has_points_in_area=fits,
        )
        return cls(top.title, sample, merit)


def _likeliest(sheets: list[_Sheet], name: str) -> tuple[str, Layout]:
    errors = []
    for sheet in sorted(sheets, key=lambda sheet: sheet.merit, reverse=True):
        try:
            layout = find_layout(sheet.sample)
        except NoCoordinatesError as error:
            errors.append(error)
            continue
        _check_is_no_cover(sheet, sheets, name)
        return sheet.title, layout
    raise errors[0] if errors else InputError(f"{name} has no sheet of cells")


def _check_is_no_cover(sheet: _Sheet, sheets: list[_Sheet], name: str) -> None:
    rows = len(sheet.sample.data)
    if sheet.sample.naming_header or rows > _FEW_ROWS:
        return
    for other in sheets:
        if other.merit == sheet.merit and len(other.sample.data) > rows:
            raise InputError(
                f"{name}: the sheet {sheet.title!r} has a few numbers and {other.title!r} has "
                f"more. Say which has the points, as in {command('--sheet', other.title)}"
            )
