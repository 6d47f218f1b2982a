"""istown convert, identify and fit."""

import sys
import time
import warnings
from pathlib import Path
from typing import Any

import istown
from istown.tasks import folder
from istown.text import count


class _Progress:
    """A counter on the terminal, once a run has lasted a second."""

    def __init__(self) -> None:
        self._next, self._shown = time.monotonic() + 1, ""

    def __call__(self, points: int) -> None:
        if time.monotonic() >= self._next:
            self._next, self._shown = time.monotonic() + 0.2, f"{points} points done"
            print(f"\r{self._shown}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            print("\r" + " " * len(self._shown), end="\r", file=sys.stderr, flush=True)


def run_convert(inputs: list[str], output: str | None, **options: Any) -> int:
    files, skipped = folder.expand(inputs)
    if folder.output_is_folder(inputs, files, output):
        return _convert_many(files, skipped, Path(output or ""), options)
    if not inputs and sys.stdin.isatty():
        print("istown: reading points from the keyboard; name a file to read it", file=sys.stderr)
    source = files[0] if inputs not in ([], ["-"], [""]) else sys.stdin.buffer
    summary = _convert(source, output if output and output != "-" else sys.stdout.buffer, options)
    print(summary, file=sys.stderr)
    return 0


def _convert(input: Any, output: Any, options: dict[str, Any]) -> "istown.Summary":
    progress = _Progress()
    shown = sys.stderr.isatty() and not (output is sys.stdout.buffer and sys.stdout.isatty())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", istown.IstownWarning)  # they are in the summary
        try:
            return istown.convert(input, output, progress=progress if shown else None, **options)
        finally:
            progress.clear()


def _convert_many(
    files: list[Path], skipped: dict[Path, str], destination: Path, options: dict[str, Any]
) -> int:
    if options["plot"] and len(files) > 1:
        raise istown.IstownError("--plot draws one file; convert that one separately")
    destination.mkdir(parents=True, exist_ok=True)
    lines, failed = [], 0
    for file, output in zip(files, folder.outputs(files, destination), strict=True):
        try:
            if isinstance(output, istown.IstownError):
                raise output
            summary = _convert(file, output, options)
        except (istown.IstownError, OSError) as error:
            failed += 1
            lines.append(
                f"FAILED  {file}: {' '.join(str(error).split()).removeprefix(f'{file}: ')}"
            )
        else:
            print(f"{file}: {summary}", file=sys.stderr)
            notice = f", {count(len(summary.warnings), 'warning')}" if summary.warnings else ""
            lines.append(f"ok      {file} -> {output}: {summary.points} converted{notice}")
    lines += [
        f"skipped {path}: {why}" for path, why in skipped.items() if not path.samefile(destination)
    ]
    print(f"\nConverted {len(files) - failed} of {count(len(files), 'file')}.", file=sys.stderr)
    print(*lines, sep="\n", file=sys.stderr)
    return 1 if failed else 0


def run_identify(input: str | None, **options: Any) -> None:
    from istown.tasks.identify import identify_file

    print(identify_file(input if input and input != "-" else sys.stdin.buffer, **options))


def run_fit(points: str, output: str | None, **options: Any) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", istown.IstownWarning)  # they are printed below
        result = istown.fit_file(sys.stdin.buffer if points == "-" else points, output, **options)
    print(result, flush=True)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if output:
        print(f"Wrote {output}. Set ISTOWN_GRIDS to it to use {result.system}.", file=sys.stderr)
