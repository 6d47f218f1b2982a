"""The arguments of the istown command."""

import argparse
import sys
from collections.abc import Callable, Sequence

from istown import __version__
from istown.cli.point import hide_minus_signs
from istown.tasks.flags import add_encoding_flag, add_file_flags, add_table_flags, number

_SYSTEMS = """\
A SYSTEM is a town's code or name, with its axes. istown list shows the codes.
  isa       north, west, as in the report (in Neskaupstaður: east, north)
  isa:map   west, north, as on most old maps (in Neskaupstaður: north, east)
  isa:en    east, north, as in CAD and GIS with north up
It can also be isn93, isn2004, isn2016, lonlat, or a CRS such as EPSG:32627.
These have east or longitude first. Add :ne if north or latitude comes first.

A height system H is a town, msl (mean sea level), ish2004, ellipsoid (of
ISN93), ellipsoid2004 or ellipsoid2016."""

_AS_JSON = "write JSON, for programs"
_PICTURE_TYPES = "(.png, .svg or .pdf)"
_EXAMPLE = """\
Examples:
  istown identify survey.csv
  istown convert survey.csv --from isa:map --to isn93 -o national.csv
  istown plan archive -o plan.csv

To see the flags of a command, type: istown COMMAND --help"""


def run(arguments: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="istown",
        description="Convert coordinates between the old grids of 12 Icelandic towns and ISN93.",
        epilog=f"{_SYSTEMS}\n\n{_EXAMPLE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"istown {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, text: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=text,
            description=text,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    _convert(
        command("convert", "convert a table, drawing, layer, raster, folder or point", _SYSTEMS)
    )
    _plan(command("plan", "propose a system for every file of an archive"))
    _identify(command("identify", "find which system a file is in"))
    _check(command("check", "check a town's grid and axes against benchmarks", _SYSTEMS))
    command("list", "list the grids").add_argument("--json", action="store_true", help=_AS_JSON)
    info = command("info", "describe a system", _SYSTEMS)
    info.add_argument("system", metavar="SYSTEM", help="such as isa:map or isn2016")
    info.add_argument("--json", action="store_true", help=_AS_JSON)
    _export(command("export", "write a town's CRS for another program", _SYSTEMS))
    command(
        "env", "print the settings that give cs2cs, cct and GDAL the ISTOWN names"
    ).add_argument(
        "--shell",
        choices=["sh", "powershell"],
        type=lambda name: {"posix": "sh", "bash": "sh", "pwsh": "powershell"}.get(name, name),
        help="the default is powershell on Windows, and sh elsewhere",
    )
    command("qgis-plugin", "build the QGIS plugin, with your own grids too").add_argument(
        "-o", "--output", required=True, metavar="FILE.zip", help="the ZIP file to install in QGIS"
    )
    _fit(command("fit", "make a grid definition from control points"))
    words = list(sys.argv[1:] if arguments is None else arguments)
    parsed, rest = parser.parse_known_args(hide_minus_signs(words))
    options = vars(parsed)
    if rest and ("inputs" not in options or any(name.startswith("-") for name in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if parsed.command is None:
        parser.print_help()
        return 0
    options.get("inputs", []).extend(rest)  # argparse takes no more files after an option
    run_command = _load_command(options.pop("command"))
    return run_command(**options) or 0


def _load_command(name: str) -> Callable[..., int | None]:
    """Return the function of a command. Only its own module is imported, for a quick start."""
    commands: dict[str, Callable[..., int | None]]
    if name in ("list", "info"):
        from istown.cli import describe

        commands = {"list": describe.run_list, "info": describe.run_info}
    elif name in ("export", "env", "qgis-plugin"):
        from istown.cli import clients

        commands = {
            "export": clients.run_export,
            "env": clients.run_env,
            "qgis-plugin": clients.run_qgis_plugin,
        }
    else:
        from istown.cli import files

        commands = {
            "convert": files.run_convert,
            "plan": files.run_plan,
            "identify": files.run_identify,
            "check": files.run_check,
            "fit": files.run_fit,
        }
    return commands[name]


def _convert(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="files, patterns or folders, or one point as X Y [Z]. The default is standard input",
    )
    add(
        "--from",
        dest="source",
        metavar="SYSTEM",
        help="the system of the input. A layer or a raster that has a CRS needs none",
    )
    add("--to", dest="target", metavar="SYSTEM", help="the system of the output")
    add(
        "-o",
        "--output",
        help="the new file, whose ending gives its format, or a folder. The default is the screen",
    )
    add("--height-from", metavar="H", help="the height system of the input")
    add(
        "--height-to",
        metavar="H",
        help="the height system of the output. Without it, heights stay as they are",
    )
    add("--plot", metavar="FILE", help=f"draw the points on a map {_PICTURE_TYPES}")
    add("--recursive", action="store_true", help="convert the subfolders too")
    add("--plan", metavar="PLAN.csv", help="convert a folder by the plan that istown plan wrote")
    add_file_flags(parser)


def _plan(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="the archive. No file in it is changed")
    add("-o", "--output", required=True, metavar="PLAN.csv", help="the plan. It must not exist yet")
    add("--town", help="the town that the whole archive is about, if you know it")
    add("--plot", metavar="FILE.pdf", help="draw a small map of every file")


def _identify(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "input",
        nargs="?",
        metavar="INPUT",
        help="any file that convert reads. The default is standard input",
    )
    add("--town", help="try only the systems that put the points in this town")
    add("--plot", metavar="FILE", help=f"draw the three best systems {_PICTURE_TYPES}")
    add_encoding_flag(parser)
    add("--layer", metavar="NAME", help="look only at this GIS layer")
    add("--unit", choices=["mm", "cm", "m"], help="the unit of a drawing. The default is m")
    tables = parser.add_argument_group("tables")
    tables.add_argument(
        "--columns", metavar="A,B", help="the coordinate columns, by name or by number from 1"
    )
    add_table_flags(tables)


def _export(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("system", nargs="?", metavar="SYSTEM", help="a town's grid, such as isa:en")
    which.add_argument(
        "--all", dest="every", action="store_true", help="every system that the format can hold"
    )
    formats = ["proj", "pipeline", "wkt", "wkt1", "prj", "projjson", "postgis", "qgis"]
    parser.add_argument("--format", required=True, choices=formats, help="prefer wkt if you can")
    parser.add_argument(
        "-o",
        "--output",
        help="the new file. With --all it is a folder, except for postgis and qgis",
    )


def _fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--code", required=True, help="the new grid's code, such as esk")
    add("-o", "--output", metavar="FILE.toml", help="save the grid in this file")
    add("--name", help="the new grid's name")
    add(
        "--axes",
        choices=["report", "map", "en"],
        default="report",
        help="x and y are right-handed (report, the default), left-handed (map), or east and "
        "north (en)",
    )
    add(
        "--drop",
        action="append",
        default=[],
        metavar="NAME",
        help="leave out this point. Repeat it for several",
    )
    add("--plot", metavar="FILE", help=f"draw the residuals on a map {_PICTURE_TYPES}")
    _control_points(parser)


def _check(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--from",
        dest="source",
        metavar="SYSTEM",
        help="the system of x and y. Without it, istown finds the system",
    )
    add(
        "--tolerance",
        type=number,
        metavar="METRES",
        help="the largest miss that passes. The default is 0.1 in the plane, and 0.3 in height",
    )
    add("--plot", metavar="FILE", help=f"draw the misses on a map {_PICTURE_TYPES}")
    _control_points(parser)


def _control_points(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "points",
        metavar="POINTS",
        help="a table with the columns name, x, y, east and north. For heights, add z and h",
    )
    add(
        "--to",
        dest="target",
        default="isn93",
        metavar="SYSTEM",
        help="the system of east, north and h, such as isn2016. The default is isn93",
    )
    tables = parser.add_argument_group("tables")
    tables.add_argument(
        "--columns",
        metavar="NAME,X,Y,EAST,NORTH[,Z,H]",
        help="the columns, by name or by number from 1, if they have other headers",
    )
    add_table_flags(tables)
