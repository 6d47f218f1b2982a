"""The public function that converts one file."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

from istown.definitions.grid import Grid
from istown.formats.source import File
from istown.formats.summary import Summary
from istown.systems.resolve import SystemLike
from istown.tasks.one_file import convert_file
from istown.tasks.request import Request


def convert(
    input: File,
    output: File,
    *,
    source: SystemLike | None = None,
    target: SystemLike | None = None,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
    strict: bool = False,
    plot: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str | int | Sequence[str | int]] | None = None,
    decimals: int | None = None,
    decimal_mark: Literal["comma", "point"] | None = None,
    append: bool = False,
    skip_bad_rows: bool = False,
    keep_bad_rows: bool = False,
    sheet: str | Sequence[str] | None = None,
    all_sheets: bool = False,
    encoding: str | None = None,
    layer: str | None = None,
    override_crs: bool = False,
    max_error: float | None = None,
    allow_unmoved: bool = False,
    progress: Callable[[int], Any] | None = None,
    unit: Literal["m", "cm", "mm"] | None = None,
    resample: Literal["nearest", "bilinear"] | None = None,
    fill: float | None = None,
    references_converted: bool = False,
) -> Summary:
    """Convert one file: a table, workbook, drawing, GIS layer or raster.

    Only the coordinates change. An output file is written whole or not at all.

    Parameters
    ----------
    input : str, path or binary stream
        The file to read. Streams are meant for tables.
    output : str, path or binary stream
        The file to write. Its suffix gives the format. It may not be the input.
    source : str, int, Grid or pyproj.CRS, optional
        The system of the input, with its axis order: "isa" (north, west), "isa:map" (west, north)
        or "isa:en" (east, north). Or any other system that `transform` takes. Longitude comes
        first, unless the name ends in ":ne". In a table, a header that names the directions says
        which column is which. It may be left out if a layer or a raster declares its CRS.
    target : str, int, Grid or pyproj.CRS, optional
        The system of the output, written in the same way. Only GeoJSON needs none.
    height_from, height_to : str or Grid, optional
        The height systems: a town, "msl", "ish2004", "ellipsoid" (of ISN93), "ellipsoid2004" or
        "ellipsoid2016". Give both, or give neither to leave z as it is. A 3D or compound CRS names
        its own height system.
    allow_fallback : bool, default False
        If the grid file for ISN2004 or ISN2016 is missing, go on without it. The result is then
        about 0.5 m off.
    strict : bool, default False
        Stop at the first point that lies outside the area of use.
    plot : str or path, optional
        A .png, .svg or .pdf file to draw the points in, on a map.
    columns : str or list, optional
        For tables: the names or 1-based positions of the coordinate columns, in the axis order of
        `source`, and optionally of the height. Examples are "x,y,z" and [2, 3]. For several pairs,
        give a list of lists. Without it, istown finds the columns.
    decimals : int, optional
        For tables: the number of decimals to write. The default is 3 for metres and 9 for degrees.
    decimal_mark : {"comma", "point"}, optional
        For tables. It is needed only where a number such as 1,234 can be read in two ways.
    append : bool, default False
        For tables: add new columns, and keep the old coordinates.
    skip_bad_rows, keep_bad_rows : bool, default False
        For tables: leave out the rows that cannot be read, or copy them without converting them.
        Give at most one of the two. Without them, such a row is an error.
    sheet : str or list of str, optional
        For workbooks: the sheet or the sheets to convert.
    all_sheets : bool, default False
        For workbooks: convert every sheet that holds coordinates.
    encoding : str, optional
        The encoding of the input, if it is neither UTF nor Windows-1252.
    layer : str, optional
        For GIS files: the only layer to convert.
    override_crs : bool, default False
        For layers and rasters: use `source` even if the file declares another CRS.
    max_error : float, optional
        For drawings and rasters, which are only turned, mirrored, scaled and shifted: the largest
        error that this may cause, in metres. The default is 0.01.
    allow_unmoved : bool, default False
        For drawings: leave the entities that istown cannot move where they are, and go on.
    progress : callable, optional
        It is called from time to time, with the number of points that are done.
    unit : {"m", "cm", "mm"}, optional
        For drawings: the unit of the input and of the output. The default is metres.
    resample : {"nearest", "bilinear"}, optional
        For rasters: how the new cells get their values. The default is "bilinear", but "nearest"
        for palettes and classes.
    fill : float, optional
        For rasters: the value of the new corners. By default they have no data.
    references_converted : bool, default False
        For drawings: the files that it refers to are converted too, by other calls with the same
        systems. Its references then follow those files.

    Returns
    -------
    Summary
        The counts, how the file was read, and the texts of all warnings.

    Raises
    ------
    InputError
        If the file, or a row in it, cannot be converted safely.
    UnknownSystemError
        If the name of a system or of a height system is not known.
    MissingGridFileError
        If a grid file of the Land Survey is needed, and is missing or damaged.
    MissingExtraError
        If the format or the plot needs a package that is not installed.
    IstownError
        If an option is wrong or does not apply to this format, or the output cannot be used.

    Warns
    -----
    OutsideAreaWarning
        If points lie outside the area of use.
    PlacementWarning
        If other axes fit the ground much better.
    DatumWarning
        If the step between two datums is rough, assumed or left out.
    IstownWarning
        If anything else needs your attention, such as a row that was left out.

    Examples
    --------
    >>> import istown
    >>> summary = istown.convert("examples/survey.csv", "out.csv", source="isa:map", target="isn93")
    >>> summary.points, summary.outside, summary.warnings
    (4, 0, ())
    """
    request = Request.of(
        source=source,
        target=target,
        height_from=height_from,
        height_to=height_to,
        allow_fallback=allow_fallback,
        strict=strict,
        columns=columns,
        decimals=decimals,
        decimal_mark=decimal_mark,
        append=append,
        skip_bad_rows=skip_bad_rows,
        keep_bad_rows=keep_bad_rows,
        sheet=sheet,
        all_sheets=all_sheets,
        encoding=encoding,
        layer=layer,
        override_crs=override_crs,
        max_error=max_error,
        allow_unmoved=allow_unmoved,
        references_converted=references_converted,
        unit=unit,
        resample=resample,
        fill=fill,
    )
    picture = None if plot is None else Path(plot)
    converted = convert_file(input, output, request, plot=picture, progress=progress)
    for warning in converted.warnings:
        warnings.warn(warning, stacklevel=2)
    return converted.summary
