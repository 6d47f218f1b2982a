"""stdkei and keistd, with the arguments, output and exit codes of the report's commands."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from typing import NamedTuple

from istown import __version__
from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.errors import IstownError, UnknownSystemError
from istown.formats.conversion import Conversion
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.report import Report
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import Style
from istown.formats.tables.pair import Pair
from istown.formats.text.dialect import Dialect
from istown.formats.text.lines import Lines
from istown.formats.text.read import TextTable
from istown.formats.text.write import TextConversion
from istown.portable.advice import command
from istown.systems.system import ISN93, System, town
from istown.text import decode

_USAGE = """\
usage: stdkei PLACE [N] [-z] [FILE...]    town grid to ISN93
       keistd PLACE [N] [-z] [FILE...]    ISN93 to town grid"""
_HELP = f"""{_USAGE}

Converts the first two fields of each line, from the files or standard input.
  N    decimals, 0 to 9 (default 2)
  -z   print the ellipsoidal height of the town's zero, and stop
ISN93 is east, north. Town axes are the report's, often not the x, y of the old maps;
PLACE:map takes those. PLACE is one of:"""
#: The exit codes, and the default number of decimals, of the report's commands.
_USAGE_ERROR = 2
_UNKNOWN_PLACE = 255
_DEFAULT_DECIMALS = 2
#: A line that is no comment, and has two numbers with a delimiter between them: 8000,50;7000,25.
_LINE_OF_NUMBERS = re.compile(rb"(?!\s*#).*\d\.?[^\w.-]\W{0,8}\d")


class _UsageError(Exception):
    pass


class _Request(NamedTuple):
    place: str
    decimals: int
    only_height_offset: bool
    files: list[str]


def run(command: str, arguments: list[str]) -> int:
    """Run stdkei or keistd, and return the exit code."""
    if arguments[:1] == ["--version"]:
        print(f"istown {__version__}")
        return 0
    if {"-h", "-H", "-?", "--help"} & set(arguments):
        return _help(as_usage_error="--help" not in arguments)  # the original's -h is one too
    try:
        request = _parse(arguments)
        grid, axes = _find_place(request.place)
    except _UsageError as error:
        print(f"{command}: {error}\n{_USAGE}\nSee {command} -h.", file=sys.stderr)
        return _USAGE_ERROR
    except UnknownSystemError as error:
        print(f"{command}: {error}", file=sys.stderr)
        return _UNKNOWN_PLACE
    if request.only_height_offset:
        if grid.heights.z84 is None:
            raise IstownError(f"no height offset is known for {grid.code}")
        print(f"{command}: height of {grid.code} zero above WGS84: {grid.heights.z84}")
        return 0
    source, target = town(grid, axes), ISN93
    if command == "keistd":
        source, target = target, source
    for warning in _convert(request.files, source, target, request.decimals):
        print(f"{command}: warning: {warning}", file=sys.stderr)
    return 0


def _help(as_usage_error: bool) -> int:
    """Print the help and the places, and return the exit code."""
    places = (f"  {g.code:4} {g.name} ({', '.join(g.axes)})" for g in registry.grids())
    print(_HELP, *places, sep="\n", file=sys.stderr if as_usage_error else sys.stdout)
    return _USAGE_ERROR if as_usage_error else 0


def _parse(arguments: list[str]) -> _Request:
    """Read the place, the options and the files from the arguments. Raise on wrong usage."""
    if not arguments or arguments[0].startswith("-"):
        raise _UsageError("the first argument must be a place")
    place, *files = arguments
    decimals, only_height_offset = _DEFAULT_DECIMALS, False
    while files and re.fullmatch("[0-9]|-z", files[0]):
        option = files.pop(0)
        if option == "-z":
            only_height_offset = True
        else:
            decimals = int(option)
    for name in files:
        if re.fullmatch(r"-.+|[0-9]+", name) and not os.path.exists(name):
            raise _UsageError(f"{name!r} is not an option here, nor a file")
    place = decode(os.fsencode(place))  # an old script may be saved in Latin-1
    return _Request(place, decimals, only_height_offset, files or ["-"])


def _find_place(place: str) -> tuple[Grid, str]:
    found = registry.find_with_axes(place)
    if found is None:
        raise registry.unknown("place", place)
    return found


def _convert(files: list[str], source: System, target: System, decimals: int) -> list[str]:
    """Write the converted files to standard output, and return the warnings."""
    job = Job(Conversion(source, target), Report())
    style = Style(remedy="write it with a decimal point and no thousands separator")
    layout = Layout([Pair.of(0, 1)], source, allows_longer_rows=True, style=style)
    warnings = []
    for index, name in enumerate(files):
        with nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as stream:
            lines = Lines(stream, "standard input" if name == "-" else name, eager=True)
            table = TextTable(lines, Dialect(awk=True), layout)
            if index == 0 and not lines.codec:
                sys.stdout.buffer.write(lines.bom)
            blocks = TextConversion(table, job, Options(decimals=decimals)).blocks()
            only_copied_numbers = _write(blocks, job.report)
        if only_copied_numbers:
            warnings.append(_nothing_converted(name, source, target))
    return warnings + job.report.area_warnings()


def _write(blocks: Iterator[bytes], report: Report) -> bool:
    """Write one file's output. Return whether it has lines of numbers, but no converted point."""
    points_before, has_numbers = report.points, False
    for block in blocks:
        sys.stdout.buffer.write(block)
        sys.stdout.buffer.flush()
        if report.points == points_before and not has_numbers:
            has_numbers = any(map(_LINE_OF_NUMBERS.match, block.splitlines()))
    return has_numbers and report.points == points_before


def _nothing_converted(name: str, source: System, target: System) -> str:
    """Return the warning for a file whose lines of numbers were all copied unchanged."""
    place, files = ("standard input", []) if name == "-" else (name, [name])
    return (
        f"no point in {place} was converted. Its lines were copied unchanged, because their "
        "numbers are not separated by spaces or tabs. For such lines, use: "
        f"{command('istown convert', *files)} --from {source.label} --to {target.label}"
    )
