"""The arguments of the istown command."""

import argparse
import sys
from collections.abc import Callable, Sequence

from istown import __version__
from istown.cli.point import hide_minus_signs
from istown.tasks.flags import add_file_flags, add_table_flags, number

_SYSTEMS = """\
A SYSTEM is a town's code or name (see: istown list), with its axes:
  isa       north, west (the report's; in Neskaupstaður east, north)
  isa:map   west, north (x, y of most old maps; in Neskaupstaður north, east)
  isa:en    east, north (north-up CAD and GIS)
or isn93, isn2004, isn2016, lonlat (with :ne if north comes first), or any CRS
such as EPSG:32627. A height system H is a town, msl, ish2004, or an ellipsoidal
one: ellipsoid (ISN93), ellipsoid2004 or ellipsoid2016."""

_EXAMPLE = """\
Example:
  istown convert survey.csv --from isa:map --to isn93 -o national.csv
For a command's options: istown COMMAND --help"""


def run(arguments: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="istown",
        description="The old survey grids of 12 Icelandic towns.",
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

    _convert(command("convert", "convert a table, drawing, layer, raster or point", _SYSTEMS))
    _plan(command("plan", "propose a system for every file of an archive"))
    _identify(command("identify", "find the system of a file that does not say"))
    _check(command("check", "prove a town's grid and axes with one benchmark or more", _SYSTEMS))
    command("list", "list the grids").add_argument("--json", action="store_true")
    info = command("info", "describe a system", _SYSTEMS)
    info.add_argument("system", metavar="SYSTEM")
    info.add_argument("--json", action="store_true")
    _export(command("export", "write a town's CRS for another program", _SYSTEMS))
    command(
        "env", "print the settings that give cs2cs, cct and GDAL the ISTOWN names"
    ).add_argument(
        "--shell",
        choices=["sh", "powershell"],
        type=lambda name: {"posix": "sh", "bash": "sh", "pwsh": "powershell"}.get(name, name),
        help="default: powershell on Windows, else sh",
    )
    command("qgis-plugin", "build the QGIS plugin, with your own grids too").add_argument(
        "-o", "--output", required=True, metavar="FILE.zip", help='for "Install from ZIP"'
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
        help="files, patterns or folders, or one point as X Y [Z]; default: standard input",
    )
    add("--from", dest="source", metavar="SYSTEM", help="may be left out for a layer with a CRS")
    add("--to", dest="target", metavar="SYSTEM", help="may be left out for GeoJSON")
    add(
        "-o",
        "--output",
        help="a file, whose suffix gives the format, or a folder; default: standard output",
    )
    add("--height-from", metavar="H")
    add("--height-to", metavar="H", help="without these two, heights stay as they are")
    add("--plot", metavar="FILE", help="draw the points on a map (.png, .svg, .pdf)")
    add("--recursive", action="store_true", help="convert the subfolders too, and keep the tree")
    add("--plan", metavar="PLAN.csv", help="convert an archive by its plan; see istown plan")
    add_file_flags(parser)


def _plan(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="the archive; no file in it is changed")
    add("-o", "--output", required=True, metavar="PLAN.csv", help="the plan; it must not exist yet")
    add("--town", help="the town that the archive is about; default: find it from the files")
    add("--plot", metavar="FILE.pdf", help="draw a small map of every file")


def _identify(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "input",
        nargs="?",
        metavar="INPUT",
        help="any file that convert reads; default: standard input",
    )
    add("--town", help="consider only this town")
    add("--plot", metavar="FILE", help="draw the best candidates side by side (.png, .svg, .pdf)")
    add("--encoding", metavar="NAME", help="of the input, if neither UTF nor Windows-1252")
    add("--layer", metavar="NAME", help="look only at this GIS layer")
    add("--unit", choices=["mm", "cm", "m"], help="of a drawing; default: m")
    tables = parser.add_argument_group("tables")
    tables.add_argument("--columns", metavar="A,B", help="names or 1-based positions")
    add_table_flags(tables)


def _export(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("system", nargs="?", metavar="SYSTEM")
    which.add_argument("--all", dest="every", action="store_true", help="all the format can hold")
    formats = ["proj", "pipeline", "wkt", "wkt1", "prj", "projjson", "postgis", "qgis"]
    parser.add_argument("--format", required=True, choices=formats)
    parser.add_argument(
        "-o", "--output", help="a file; with --all a folder, except for postgis and qgis"
    )


def _fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--code", required=True, help="the new grid's code, such as esk")
    add("-o", "--output", metavar="FILE.toml", help="without it, the fit is only printed")
    add("--name", help="the new grid's name")
    add(
        "--axes",
        choices=["report", "map", "en"],
        default="report",
        help="x, y are right-handed (report, the default), left-handed (map) or east, north (en)",
    )
    add("--drop", action="append", default=[], metavar="NAME", help="leave out a point; repeatable")
    add("--plot", metavar="FILE", help="draw the residuals (.png, .svg, .pdf)")
    _control_points(parser)


def _check(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="source", metavar="SYSTEM", help="of x and y; default: try every town's")
    add(
        "--tolerance",
        type=number,
        metavar="METRES",
        help="the largest miss that passes; default: 0.1 in the plane, and 0.3 in height",
    )
    add("--plot", metavar="FILE", help="draw the misses (.png, .svg, .pdf)")
    _control_points(parser)


def _control_points(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("points", metavar="POINTS", help="a table of name, x, y, east, north, and optionally z, h")
    add(
        "--to",
        dest="target",
        default="isn93",
        metavar="SYSTEM",
        help="of east, north and h, such as isn2016; default: isn93",
    )
    tables = parser.add_argument_group("tables")
    tables.add_argument("--columns", metavar="NAME,X,Y,EAST,NORTH[,Z,H]", help="names or positions")
    add_table_flags(tables)
