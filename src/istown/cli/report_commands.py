"""stdkei and keistd, with the arguments, output and exit codes of the report's commands."""

import os
import re
import sys
from contextlib import nullcontext

from istown import __version__
from istown.definitions import registry
from istown.errors import IstownError, UnknownSystemError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.layout import Layout
from istown.formats.tables.numbers import Style
from istown.formats.tables.sample import Pair
from istown.formats.text.dialect import Dialect
from istown.formats.text.lines import Lines
from istown.formats.text.read import TextTable
from istown.formats.text.write import TextConversion
from istown.systems.operation import Operation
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


def run(command: str, arguments: list[str]) -> int:
    if arguments[:1] == ["--version"]:
        print(f"istown {__version__}")
        return 0
    if {"-h", "-H", "-?", "--help"} & set(arguments):
        asked = "--help" in arguments  # the original's -h is a usage message
        places = (f"  {g.code:4} {g.name} ({', '.join(g.axes)})" for g in registry.grids())
        print(_HELP, *places, sep="\n", file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    if not arguments or arguments[0].startswith("-"):
        return _usage(command, "the first argument must be a place")
    place, *files = arguments
    decimals, offset_only = 2, False
    while files and re.fullmatch("[0-9]|-z", files[0]):
        option = files.pop(0)
        decimals, offset_only = (decimals, True) if option == "-z" else (int(option), offset_only)
    for name in files:
        if re.fullmatch(r"-.+|[0-9]+", name) and not os.path.exists(name):
            return _usage(command, f"{name!r} is not an option here, nor a file")
    place = decode(os.fsencode(place))  # an old script may be saved in Latin-1
    try:
        found = registry.find_with_axes(place)
        if found is None:
            raise registry.unknown("place", place)
    except UnknownSystemError as error:
        print(f"{command}: {error}", file=sys.stderr)
        return 255
    grid = found[0]
    if offset_only:
        if grid.heights.z84 is None:
            raise IstownError(f"no height offset is known for {grid.code}")
        print(f"{command}: height of {grid.code} zero above WGS84: {grid.heights.z84}")
        return 0
    source, target = (town(*found), ISN93) if command == "stdkei" else (ISN93, town(*found))
    for warning in _convert(files or ["-"], source, target, decimals):
        print(f"{command}: warning: {warning}", file=sys.stderr)
    return 0


def _usage(command: str, problem: str) -> int:
    print(f"{command}: {problem}\n{_USAGE}\nSee {command} -h.", file=sys.stderr)
    return 2


def _convert(files: list[str], source: System, target: System, decimals: int) -> list[str]:
    job = Job(Operation, target, source)
    style = Style(remedy="write it with a decimal point and no thousands separator")
    output = sys.stdout.buffer
    for index, name in enumerate(files):
        with nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as stream:
            lines = Lines(stream, "standard input" if name == "-" else name, eager=True)
            table = TextTable(
                lines, Dialect(awk=True), Layout([Pair((0,), (1,))], loose=True, style=style)
            )
            output.write(b"" if index or lines.codec else lines.bom)
            for block in TextConversion(table, job, Options(decimals=decimals)).blocks():
                output.write(block)
                output.flush()
    return job.area_warnings()
