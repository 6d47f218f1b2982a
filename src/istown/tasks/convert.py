"""Converting a file: choosing the reader and the writer, and reporting the outcome."""

import io
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from istown.definitions.grid import Grid
from istown.errors import IstownError
from istown.formats import known
from istown.formats.format import Options, column_groups
from istown.formats.input import File, Source
from istown.formats.job import Job
from istown.formats.summary import Summary
from istown.output import check_outputs, check_plot, staged
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike, resolve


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
    sheet: str | None = None,
    encoding: str | None = None,
    layer: str | None = None,
    override_crs: bool = False,
    max_error: float | None = None,
    allow_unmoved: bool = False,
    progress: Callable[[int], None] | None = None,
    unit: str | None = None,
) -> Summary:
    """Convert a table, workbook, drawing or GIS layer, as `istown convert` does.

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
        sheet=sheet,
        encoding=encoding,
        layer=layer,
        override_crs=bool(override_crs),
        max_error=max_error,
        allow_unmoved=bool(allow_unmoved),
        unit=unit,
    )
    if isinstance(output, io.TextIOBase):
        raise IstownError("the output must be a path or a binary stream")
    destination = Path(output) if isinstance(output, str | os.PathLike) else output
    path = destination if isinstance(destination, Path) else None
    with ExitStack() as stack:
        given = stack.enter_context(Source(input))
        reader = given.format
        writer = known.of_output(path, reader, given.name)
        options.check_apply(reader, writer)
        if source is None and ("override_crs" not in reader.options or override_crs):
            raise given.needs_system()
        if target is None and writer.system is None:
            raise IstownError("say which system to convert to, with --to")
        asked = resolve(writer.system if target is None else target)
        job = Job(
            lambda start, end: Operation(start, end, height_from, height_to, allow_fallback),
            resolve(writer.system) if writer.system else asked,
            None if source is None else resolve(source),
            strict=strict,
            skip_bad_rows=skip_bad_rows,
            plotting=plot is not None,
            progress=progress,
        )
        if asked.steps != job.target.steps:
            job.warnings.append(f"GeoJSON is always in longitude and latitude, not {asked.label}")
        check_outputs([Path(file) for file in (path, plot) if file is not None], given.paths)
        given.check_not_stream(output)
        read = reader.read.load(f"Reading {reader.name}")
        write = writer.write[reader.holds].load(f"Writing {writer.name}")
        if plot is not None:
            check_plot(Path(plot))
        job.output = path
        scratch = stack.enter_context(staged(path)) if path else destination
        write(read(given, job, options), scratch, job, options)
        found = job.all_warnings()
        if plot is not None:
            from istown.tasks.plot import conversion

            conversion(job, stack.enter_context(staged(Path(plot))))
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    return job.summary(found)
