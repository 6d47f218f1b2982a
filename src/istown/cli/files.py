"""istown convert, plan, identify, check and fit."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import istown
from istown import progress
from istown.cli import point
from istown.cli.bar import Bar
from istown.formats.format import flag_of
from istown.formats.source import NamedBytes
from istown.portable.advice import setting
from istown.systems.resolve import resolve
from istown.tasks import folder

#: The flags of convert that may be given beside --plan.
_FOR_A_WHOLE_PLAN = "target", "height_to", "allow_fallback", "strict", "max_error", "decimals"


def run_convert(
    inputs: list[str], output: str | None, plan: str | None, recursive: bool, **options: Any
) -> int:
    if plan is not None:
        return _convert_plan(inputs, plan, output, options)
    if numbers := point.numbers_of(inputs):
        return _convert_point(numbers, output, options)
    files, skipped = folder.expand(inputs, recursive, Path(output) if output else None)
    if folder.output_is_folder(inputs, files, output):
        top = folder.top_of(inputs) if recursive else None
        return _convert_many(files, skipped, Path(output or ""), top, options)
    if inputs and not files:
        raise istown.IstownError("give -o the name of a folder")
    if not inputs and sys.stdin.isatty():
        print("istown: reading points from the keyboard; name a file to read it", file=sys.stderr)
    source = files[0] if inputs not in ([], ["-"], [""]) else sys.stdin.buffer
    return _convert_one(source, output, options)


def _convert_point(numbers: list[str], output: str | None, options: dict[str, Any]) -> int:
    if options["source"] is None:
        raise istown.IstownError("say which system the point is in, with --from")
    if len(numbers) == 2 and (options["height_from"] or options["height_to"]):
        raise istown.IstownError("to convert a height, give it as a third number")
    typed = point.as_line(numbers, options["columns"], resolve(options["source"]))
    table = NamedBytes(typed, "the point")
    options = options | {"columns": [1, 2, 3][: len(numbers)]}
    if output not in (None, "-"):
        return _convert_one(table, output, options)
    line = io.BytesIO()
    summary = _convert(table, line, options, bar=None)
    sys.stdout.buffer.write(line.getvalue().replace(b"\t", b" "))
    sys.stdout.flush()
    print(summary, file=sys.stderr)
    return 0


def _convert_one(source: Any, output: str | None, options: dict[str, Any]) -> int:
    if output and output != "-":
        summary = _convert(source, output, options, _bar())
    else:
        summary = _convert(
            source, sys.stdout.buffer, options, None if sys.stdout.isatty() else _bar()
        )
    print(summary, file=sys.stderr)
    return 0


def _convert(input: Any, output: Any, options: dict[str, Any], bar: Bar | None) -> "istown.Summary":
    with _warnings_in_the_result(), _progress_on(bar):
        return istown.convert(input, output, progress=bar.show_points if bar else None, **options)


def _bar() -> Bar | None:
    return Bar() if sys.stderr.isatty() else None


@contextmanager
def _progress_on(bar: Bar | None) -> Iterator[None]:
    try:
        with progress.shown_by(bar.show_share if bar else None):
            yield
    finally:
        if bar:
            bar.clear()


def _convert_many(
    files: list[Path],
    skipped: dict[Path, str],
    destination: Path,
    top: Path | None,
    options: dict[str, Any],
) -> int:
    from istown.cli import outcomes
    from istown.tasks.many import ManyFiles
    from istown.tasks.request import Request

    plot = options.pop("plot")
    if plot and len(files) > 1:
        raise istown.IstownError("--plot draws one file; convert that one separately")
    run, bar = ManyFiles(files, destination, top, Request.of(**options)), _bar()
    with _progress_on(bar):
        for outcome in run.convert(plot and Path(plot), bar.begin_file if bar else None):
            if lines := outcomes.how_it_was_read(outcome):
                if bar:
                    bar.clear()
                print(*lines, sep="\n", file=sys.stderr)
    print(*outcomes.closing_list(run, skipped), sep="\n", file=sys.stderr)
    words = {outcome.word for outcome in run.outcomes}
    return 0 if words & {"ok", "copied"} and "FAILED" not in words else 1


def run_plan(folder: str, output: str, **options: Any) -> None:
    bar = _bar()
    with _progress_on(bar):
        result = istown.plan(folder, output, progress=bar.begin_file if bar else None, **options)
    print(result)


def _convert_plan(inputs: list[str], plan: str, output: str | None, options: dict[str, Any]) -> int:
    if len(inputs) != 1:
        raise istown.IstownError("with --plan, name one folder: the archive that was planned")
    if output in (None, "-"):
        raise istown.IstownError("with --plan, give -o the name of a folder for the results")
    if options["target"] is None:
        raise istown.IstownError("say which system to convert to, with --to")
    bar = _bar()
    shared = {name: options.pop(name) for name in _FOR_A_WHOLE_PLAN}
    for name, value in options.items():
        if value not in (None, False):
            flag = {"source": "--from"}.get(name, flag_of(name))
            where = "" if name == "plot" else "; the plan has it for each file"
            raise istown.IstownError(f"{flag} cannot be used with --plan{where}")
    with _warnings_in_the_result(), _progress_on(bar):
        delivery = istown.convert_plan(
            inputs[0], plan, output, progress=bar.begin_file if bar else None, **shared
        )
    print(delivery, file=sys.stderr)
    return 0 if delivery.complete else 1


def run_identify(input: str | None, **options: Any) -> None:
    from istown.tasks.identify import identify_file

    with _progress_on(_bar()):
        report = identify_file(input if input and input != "-" else sys.stdin.buffer, **options)
    print(report)


def run_check(points: str, **options: Any) -> int:
    with _warnings_in_the_result():
        result = istown.check_file(sys.stdin.buffer if points == "-" else points, **options)
    _print_report(result)
    return 0 if result.passed else 1


def run_fit(points: str, output: str | None, **options: Any) -> None:
    with _warnings_in_the_result():
        result = istown.fit_file(sys.stdin.buffer if points == "-" else points, output, **options)
    _print_report(result)
    if output:
        others = os.environ.get("ISTOWN_GRIDS", "").split(os.pathsep)
        files = dict.fromkeys(os.path.abspath(name) for name in (*others, output) if name)
        how = setting("ISTOWN_GRIDS", os.pathsep.join(files))
        print(f"Wrote {output}. To use {result.system}, run: {how}", file=sys.stderr)


def _print_report(result: "istown.Check | istown.Fit") -> None:
    print(result, flush=True)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextmanager
def _warnings_in_the_result() -> Iterator[None]:
    """Keep Python from printing the warnings that a command prints from its result."""
    with warnings.catch_warnings(action="ignore", category=istown.IstownWarning):
        yield
