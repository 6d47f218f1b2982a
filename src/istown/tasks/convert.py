"""Converting a file: choosing the reader and the writer, and reporting the outcome."""

import io
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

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
    source: SystemLike = None,
    target: SystemLike = None,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
    strict: bool = False,
    plot: str | os.PathLike[str] | None = None,
    columns: str | Sequence[str | int] | Sequence[Sequence[str | int]] | None = None,
    decimals: int | None = None,
    decimal_mark: str | None = None,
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
    progress: Callable[[int], None] | None = None,
    unit: str | None = None,
    resample: str | None = None,
    fill: float | None = None,
) -> Summary:
    """Convert a table, workbook, drawing, GIS layer or raster, as `istown convert` does.

    `input` and `output` are paths or, for tables, binary streams. `source` and `target` are
    --from and --to, and the other options have their flags' names. `progress` is called with
    the number of points done. The summary's warnings are also issued as Python warnings.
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


def _target(asked: SystemLike, writer: AnyFormat, report: Report) -> System:
    """What --to says, unless the format is only written in one system."""
    if writer.system is None:
        if asked is None:
            raise IstownError("say which system to convert to, with --to")
        return resolve(asked)
    only = resolve(writer.system)
    if asked is not None and (other := resolve(asked)).steps != only.steps:
        report.warnings.append(f"GeoJSON is always in longitude and latitude, not {other.label}")
    return only
