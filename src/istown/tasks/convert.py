"""Converting a file: choosing the reader and the writer, and reporting the outcome."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal

from istown.definitions.grid import Grid
from istown.errors import IstownError
from istown.formats import catalogue
from istown.formats.conversion import Conversion
from istown.formats.expectation import InOwnCrs, InSource
from istown.formats.format import AnyFormat, Holds, Options, Output, column_groups, sheet_names
from istown.formats.job import Job
from istown.formats.lattices import lattice_advice
from istown.formats.report import Report
from istown.formats.source import File, Source
from istown.formats.summary import Summary
from istown.formats.tables.layout import Layout
from istown.formats.workbooks import WORKBOOK
from istown.output import check_outputs, check_plot, staged
from istown.portable.advice import quoted
from istown.systems.resolve import SystemLike, resolve
from istown.systems.system import System
from istown.tasks.placement import placement_warnings
from istown.tasks.side_files import carry_side_files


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
) -> Summary:
    """Convert a table, workbook, drawing, GIS layer or raster, as `istown convert` does.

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
    options = Options(
        columns=column_groups(columns),
        decimals=decimals,
        decimal_mark=decimal_mark,
        append=bool(append),
        skip_bad_rows=bool(skip_bad_rows),
        keep_bad_rows=bool(keep_bad_rows),
        sheet=sheet_names(sheet),
        all_sheets=bool(all_sheets),
        encoding=encoding,
        layer=layer,
        override_crs=bool(override_crs),
        max_error=max_error,
        allow_unmoved=bool(allow_unmoved),
        unit=unit,
        resample=resample,
        fill=fill,
    )
    destination = _destination(output)
    path = destination if isinstance(destination, Path) else None
    picture = None if plot is None else Path(plot)
    report = Report(strict, for_plot=picture is not None, progress=progress)
    with ExitStack() as stack:
        given = stack.enter_context(Source(input))
        reader = given.format
        as_grid = lattice_advice(given)
        writer = catalogue.of_output(path, given, as_grid)
        options.check_apply(reader, writer)
        if source is None and (override_crs or not reader.may_declare_crs):
            raise given.needs_system()
        end = _target(target, writer, report)
        start = None if source is None else resolve(source)
        conversion = Conversion(start, end, height_from, height_to, allow_fallback)
        job = Job(conversion, report, path)

        check_outputs([file for file in (path, picture) if file], given.paths)
        given.check_not_stream(output)
        read = reader.load_reader()
        write = writer.load_writer(reader.holds)
        if picture:
            check_plot(picture)

        scratch = stack.enter_context(staged(path)) if path else destination
        content = read(given, InSource(conversion.operation) if start else InOwnCrs(), options)
        layout = content.layout if reader.holds is Holds.TABLE else None
        if layout:
            _check_sheets(given.name, layout, writer, report)
        write(content, scratch, job, options)
        if as_grid:
            report.notes.append(as_grid)
        if given.paths and path and isinstance(scratch, Path) and scratch != path:
            carry_side_files(given.paths[0], path.resolve(), scratch, report)
        found = report.all_warnings(conversion, placement_warnings(job, layout))
        if picture:
            from istown.tasks.plot import draw_conversion

            draw_conversion(job, stack.enter_context(staged(picture)))
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    return report.summary(conversion, found)


def _check_sheets(name: str, layout: Layout, writer: AnyFormat, report: Report) -> None:
    """Warn of the sheets of points that stay behind. Raise if the output cannot hold several."""
    if layout.sheet and writer is not WORKBOOK:
        raise IstownError(
            f"{name}: only a workbook can hold several sheets. Give -o a name that ends in .xlsx, "
            f"or convert one sheet at a time, as with --sheet {quoted(layout.sheet)}"
        )
    for title in layout.sheets_left:
        how = (
            "use --all-sheets" if writer is WORKBOOK else f"run again with --sheet {quoted(title)}"
        )
        report.warnings.append(
            f"{name}: the sheet {title!r} holds coordinates too, and is not converted. "
            f"To convert it, {how}"
        )


def _destination(output: File) -> Output:
    if isinstance(output, io.TextIOBase):
        raise IstownError("the output must be a path or a binary stream")
    return Path(output) if isinstance(output, str | os.PathLike) else output


def _target(asked: SystemLike | None, writer: AnyFormat, report: Report) -> System:
    """What --to says, unless the format is only written in one system."""
    if writer.system is None:
        if asked is None:
            raise IstownError("say which system to convert to, with --to")
        return resolve(asked)
    only = resolve(writer.system)
    if asked is not None and (other := resolve(asked)).steps != only.steps:
        report.warnings.append(f"GeoJSON is always in longitude and latitude, not {other.label}")
    return only
