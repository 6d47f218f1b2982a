"""istown convert, identify, check and fit."""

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
from istown.errors import OUT_OF_MEMORY
from istown.formats.source import NamedBytes
from istown.portable.advice import setting
from istown.systems.resolve import resolve
from istown.tasks import folder
from istown.text import count


def run_convert(inputs: list[str], output: str | None, **options: Any) -> int:
    if numbers := point.numbers_of(inputs):
        return _convert_point(numbers, output, options)
    files, skipped = folder.expand(inputs)
    if folder.output_is_folder(inputs, files, output):
        return _convert_many(files, skipped, Path(output or ""), options)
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
    files: list[Path], skipped: dict[Path, str], destination: Path, options: dict[str, Any]
) -> int:
    if options["plot"] and len(files) > 1:
        raise istown.IstownError("--plot draws one file; convert that one separately")
    destination.mkdir(parents=True, exist_ok=True)
    lines, failed, footprints = [], 0, {}
    outputs, bar = folder.outputs(files, destination), _bar()
    for number, (file, output) in enumerate(zip(files, outputs, strict=True), 1):
        try:
            if isinstance(output, istown.IstownError):
                raise output
            if bar:
                bar.begin_file(number, len(files))
            summary = _convert(file, output, folder.options_for(file, options), bar)
        except MemoryError:
            failed += 1
            lines.append(f"FAILED  {file}: {OUT_OF_MEMORY}")
        except (istown.IstownError, OSError) as error:
            failed += 1
            lines.append(
                f"FAILED  {file}: {' '.join(str(error).split()).removeprefix(f'{file}: ')}"
            )
        else:
            if summary._footprint:
                footprints[str(file)] = summary._footprint
            print(f"{file}: {summary}", file=sys.stderr)
            notice = f", {count(len(summary.warnings), 'warning')}" if summary.warnings else ""
            lines.append(f"ok      {file} -> {output}: {summary.points} converted{notice}")
    lines += [
        f"skipped {path}: {why}" for path, why in skipped.items() if not path.samefile(destination)
    ]
    if footprints:
        from istown.portable.joins import warnings_of_joins

        lines += [f"warning: {warning}" for warning in warnings_of_joins(footprints)]
    print(f"\nConverted {len(files) - failed} of {count(len(files), 'file')}.", file=sys.stderr)
    print(*lines, sep="\n", file=sys.stderr)
    return 1 if failed else 0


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
