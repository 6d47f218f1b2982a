"""istown convert and istown fit."""

import sys
import time
import warnings
from typing import Any

import istown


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


def run_convert(input: str | None, output: str | None, **options: Any) -> None:
    if input is None and sys.stdin.isatty():
        print("istown: reading points from the keyboard; name a file to read it", file=sys.stderr)
    progress = _Progress()
    to_file = output not in (None, "-")
    shown = sys.stderr.isatty() and (to_file or not sys.stdout.isatty())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", istown.IstownWarning)  # they are in the summary
        try:
            summary = istown.convert(
                input if input and input != "-" else sys.stdin.buffer,
                output if output and to_file else sys.stdout.buffer,
                progress=progress if shown else None,
                **options,
            )
        finally:
            progress.clear()
    print(summary, file=sys.stderr)


def run_fit(points: str, output: str | None, **options: Any) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", istown.IstownWarning)  # they are printed below
        result = istown.fit_file(sys.stdin.buffer if points == "-" else points, output, **options)
    print(result, flush=True)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if output:
        print(f"Wrote {output}. Set ISTOWN_GRIDS to it to use {result.system}.", file=sys.stderr)
