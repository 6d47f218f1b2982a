"""Converting a file: choosing the reader and the writer, and reporting the outcome."""

import io
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from istown.definitions.grid import Grid
from istown.errors import (
    IstownError,
    require_extra,
)
from istown.formats.input import Kind, Source, kind_of_output
from istown.formats.job import Job
from istown.formats.summary import Summary
from istown.formats.tables.rows import TableOptions
from istown.formats.text.read import TextTable
from istown.formats.text.write import TextConversion
from istown.output import check_outputs, staged
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike, resolve
from istown.systems.system import LONLAT

File = str | os.PathLike[str] | BinaryIO

#: What each kind of input can be written as.
_OUTPUTS = {
    Kind.TEXT: (Kind.TEXT, Kind.GEOJSON, Kind.LAYERS),
    Kind.WORKBOOK: (Kind.WORKBOOK, Kind.GEOJSON, Kind.LAYERS),
    Kind.DRAWING: (Kind.DRAWING,),
    Kind.LAYERS: (Kind.LAYERS, Kind.GEOJSON),
    Kind.GEOJSON: (Kind.LAYERS, Kind.GEOJSON),
}
_TABLES, _GIS = (Kind.TEXT, Kind.WORKBOOK), (Kind.LAYERS, Kind.GEOJSON)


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
    columns: str | Sequence[str | int] | None = None,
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
) -> Summary:
    """Convert a table, workbook, drawing or GIS layer, as `istown convert` does.

    `input` and `output` are paths or, for tables, binary streams. `source` and `target` are
    --from and --to, and the other options have their flags' names. `progress` is called with
    the number of points done. The summary's warnings are also issued as Python warnings.
    """
    options = TableOptions.checked(columns, decimal_mark, decimals, append, sheet, encoding)
    if isinstance(output, io.TextIOBase):
        raise IstownError("the output must be a path or a binary stream")
    with ExitStack() as stack:
        given = stack.enter_context(Source(input))
        path = Path(output) if isinstance(output, str | os.PathLike) else None
        kind = kind_of_output(path)
        if kind not in _OUTPUTS[given.kind] or (path is None and kind is not Kind.TEXT):
            raise IstownError(
                f"{given.name} is {given.kind.value}; give -o a name for "
                + " or ".join(k.value for k in _OUTPUTS[given.kind])
            )
        is_shapefile = given.name.lower().endswith(".shp")
        for flag, used, applies in (
            ("columns", columns, given.kind in _TABLES),
            ("decimals", decimals is not None, given.kind in _TABLES),
            ("decimal-mark", decimal_mark, given.kind in _TABLES),
            ("skip-bad-rows", skip_bad_rows, given.kind in _TABLES),
            ("append", append, kind in _TABLES),
            ("sheet", sheet, given.kind is Kind.WORKBOOK),
            ("encoding", encoding, given.kind in (Kind.TEXT, Kind.DRAWING) or is_shapefile),
            ("layer", layer, given.kind in _GIS),
            ("override-crs", override_crs, given.kind in _GIS),
            ("max-error", max_error is not None, kind is Kind.DRAWING),
            ("allow-unmoved", allow_unmoved, kind is Kind.DRAWING),
        ):
            if used and not applies:
                raise IstownError(
                    f"--{flag} does not apply to {given.kind.value} written as {kind.value}"
                )
        if source is None and (given.kind not in _GIS or override_crs):
            raise IstownError(f"say which system {given.name} is in, with --from")
        if target is None and kind is not Kind.GEOJSON:
            raise IstownError("say which system to convert to, with --to")
        asked = LONLAT if target is None else resolve(target)
        goal = LONLAT if kind is Kind.GEOJSON else asked
        job = Job(
            lambda start, end: Operation(start, end, height_from, height_to, allow_fallback),
            goal,
            None if source is None else resolve(source),
            strict=strict,
            skip_bad_rows=skip_bad_rows,
            plotting=plot is not None,
            progress=progress,
        )
        if asked.steps != goal.steps:
            job.warnings.append(f"GeoJSON is always in longitude and latitude, not {asked.label}")

        files = [Path(file) for file in (path, plot) if file is not None]
        check_outputs(files, given.paths)
        given.check_not_stream(output)
        if kind is Kind.DRAWING:
            require_extra("cad", "Converting a drawing", "ezdxf")
        elif kind is Kind.LAYERS or given.kind in _GIS:
            require_extra("gis", "Converting GIS layers", "pyogrio", "pyarrow")
        if plot is not None:
            from istown.tasks.plot import check, points

            check(Path(plot))
        scratch = stack.enter_context(staged(path)) if path else Path()
        if kind is Kind.DRAWING:
            from istown.formats.drawings.convert import convert_drawing

            convert_drawing(given, scratch, job, encoding, max_error, allow_unmoved)
        elif given.kind in _GIS:
            from istown.formats.layers.read import convert_layers

            convert_layers(given, scratch, job, layer, encoding, override_crs)
        else:
            _convert_table(given, scratch if path else output, kind, job, options)
        if plot is not None:
            with staged(Path(plot)) as picture:
                points(job, picture)
    found = job.all_warnings()
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    return job.summary(found)


def _convert_table(
    given: Source, output: File, kind: Kind, job: Job, options: TableOptions
) -> None:
    table = given.table(options.wanted(job), options)
    if kind is Kind.LAYERS:
        from istown.formats.layers.read import write_points

        assert isinstance(output, Path)
        write_points(table, output, job, options)
    elif kind is Kind.WORKBOOK:
        from istown.formats.workbooks.read import Sheet
        from istown.formats.workbooks.write import convert_workbook

        assert isinstance(table, Sheet) and isinstance(output, Path)
        convert_workbook(table, output, job, options)
    else:
        with ExitStack() as stack:
            if isinstance(output, str | os.PathLike):
                output = stack.enter_context(open(output, "wb"))
            if kind is Kind.GEOJSON:
                from istown.formats.tables.points import write_geojson

                write_geojson(table, output, job, options)
            else:
                assert isinstance(table, TextTable)
                output.write(table.lines.bom)
                for block in TextConversion(table, job, options).blocks():
                    output.write(table.lines.encode(block))
            output.flush()
