"""Converting one file: choosing the reader and the writer, and collecting the outcome."""

import io
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from istown.errors import IstownError, IstownWarning
from istown.formats import catalogue
from istown.formats.expectation import InOwnCrs, InSource
from istown.formats.format import AnyFormat, Holds, Output
from istown.formats.job import Job
from istown.formats.lattices import lattice_advice
from istown.formats.links import Links, no_links
from istown.formats.report import Report
from istown.formats.source import File, Source
from istown.formats.summary import Summary
from istown.formats.tables.layout import Layout
from istown.formats.workbooks import WORKBOOK
from istown.output import check_outputs, check_plot, staged
from istown.portable.advice import quoted
from istown.systems.resolve import resolve
from istown.systems.system import System
from istown.tasks.placement import placement_warnings
from istown.tasks.request import Request
from istown.tasks.side_files import carry_side_files


class Converted(NamedTuple):
    summary: Summary
    warnings: list[IstownWarning]
    job: Job


def convert_file(
    input: File,
    output: File,
    request: Request,
    *,
    plot: Path | None = None,
    progress: Callable[[int], None] | None = None,
    links: Links = no_links,
    check: Callable[[Job], None] | None = None,
) -> Converted:
    """Convert a file, whole or not at all. `check` may refuse the result before it is kept."""
    options, destination = request.options, _destination(output)
    path = destination if isinstance(destination, Path) else None
    report = Report(request.strict, for_plot=plot is not None, progress=progress)
    with ExitStack() as stack:
        given = stack.enter_context(Source(input))
        reader = given.format
        as_grid = lattice_advice(given)
        writer = catalogue.of_output(path, given, as_grid)
        options.check_apply(reader, writer)
        if request.source is None and (options.override_crs or not reader.may_declare_crs):
            raise given.needs_system()
        conversion = request.conversion(writer)
        _warn_of_another_target(request, writer, conversion.target, report)
        if options.references_converted and given.paths and path:
            from istown.tasks.references import with_files_converted_separately

            links = with_files_converted_separately(links, given.paths[0], request)
        job = Job(conversion, report, path, links)

        check_outputs([file for file in (path, plot) if file], given.paths)
        given.check_not_stream(output)
        read = reader.load_reader()
        write = writer.load_writer(reader.holds)
        if plot:
            check_plot(plot)

        scratch = stack.enter_context(staged(path)) if path else destination
        expected = InSource(conversion.operation) if conversion.stated else InOwnCrs()
        content = read(given, expected, options)
        layout = content.layout if reader.holds is Holds.TABLE else None
        if layout:
            _check_sheets(given.name, layout, writer, report)
        write(content, scratch, job, options)
        if check:
            check(job)
        if as_grid:
            report.notes.append(as_grid)
        if given.paths and path and isinstance(scratch, Path) and scratch != path:
            carry_side_files(given.paths[0], path.resolve(), scratch, report)
        found = report.all_warnings(conversion, placement_warnings(job, layout))
        if plot:
            from istown.tasks.plot import draw_conversion

            draw_conversion(job, stack.enter_context(staged(plot)))
    return Converted(report.summary(conversion, found), found, job)


def _warn_of_another_target(
    request: Request, writer: AnyFormat, target: System, report: Report
) -> None:
    if writer.system and request.target is not None:
        if (asked := resolve(request.target)).steps != target.steps:
            report.warnings.append(
                f"GeoJSON is always in longitude and latitude, not {asked.label}"
            )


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
