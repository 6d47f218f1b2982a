"""The formats that istown reads, and which of them a file is."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from istown.errors import InputError, IstownError
from istown.formats.drawings import DXF
from istown.formats.format import AnyFormat, Holds
from istown.formats.layers import GEOJSON, GEOPACKAGE, SHAPEFILE
from istown.formats.other_formats import unread_format, way_out
from istown.formats.rasters import ESRI_GRID, GEOTIFF, PICTURE, SURFER_GRID
from istown.formats.text import TEXT
from istown.formats.workbooks import OLD_WORKBOOK, WORKBOOK

if TYPE_CHECKING:
    from istown.formats.source import Source

_RASTERS = GEOTIFF, ESRI_GRID, SURFER_GRID, PICTURE
FORMATS: tuple[AnyFormat, ...] = (
    TEXT,
    OLD_WORKBOOK,
    WORKBOOK,
    DXF,
    GEOPACKAGE,
    SHAPEFILE,
    GEOJSON,
    *_RASTERS,
)


def by_suffix(path: Path) -> AnyFormat | None:
    """Return the format that has this path's suffix, or None."""
    return next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)


def of_input(name: str, start: bytes) -> AnyFormat:
    """Return the format of an input, from its name and its first bytes. The default is text.

    Raise if it is a known format that istown does not read.
    """
    for grid in ESRI_GRID, SURFER_GRID:
        if grid.start and re.match(grid.start, start.replace(b"\0", b"")):
            return grid
    if unread := unread_format(Path(name), start):
        advice = f". {unread.way_in(Path(name), start)}" if unread.way_in else ""
        raise InputError(f"{name}: {unread.problem}{advice}")
    named = by_suffix(Path(name))
    if named and named.may_be_table:
        named = TEXT
    matching = [each for each in FORMATS if each.start and re.match(each.start, start)]
    # The first bytes overrule two kinds of suffix. Any file may be named like a text, and an .xlsx
    # with a password is stored like an old workbook.
    if named and not (matching and named in (TEXT, WORKBOOK)):
        return named
    return matching[0] if matching else TEXT


def of_output(path: Path | None, given: "Source", as_grid: str | None) -> AnyFormat:
    """Return the format that an output's name asks for. Raise if it cannot hold the input.

    `as_grid` says how to make a raster of the input, if it is a table that could be one.
    """
    reader = given.format
    writer = (by_suffix(path) if path else None) or TEXT
    if writer.may_be_table and reader.holds is not Holds.RASTER:
        writer = TEXT
    if path and (unread := unread_format(path)):
        problem = f"cannot write {path}: {unread.problem}"
    elif writer.can_hold(reader.holds):
        return writer
    elif as_grid and writer.holds is Holds.RASTER:
        problem = f"{given.name} is {reader.name}, and {as_grid}"
    else:
        able = " or ".join(each.name for each in FORMATS if each.can_hold(reader.holds))
        problem = f"{given.name} is {reader.name}; give -o a name for {able}"
    advice = way_out(Path(given.name), given.start, reader.holds, path) if path else None
    raise IstownError(f"{problem}. {advice}" if advice else problem)
