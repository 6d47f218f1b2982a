"""The flags that say how one file is converted. The command and the rows of a plan share them."""

import argparse


def number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma. argparse shows this name."""
    return float(text.replace(",", ".").replace("−", "-"))


def add_table_flags(group: argparse._ArgumentGroup, several_sheets: bool = False) -> None:
    group.add_argument("--decimal-mark", choices=["comma", "point"], help="where it is in doubt")
    if several_sheets:
        group.add_argument(
            "--sheet", action="append", metavar="NAME", help="a sheet of a workbook; repeatable"
        )
        group.add_argument(
            "--all-sheets", action="store_true", help="convert every sheet that holds coordinates"
        )
    else:
        group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """Add every flag of convert but those that name a system or an output."""
    add = parser.add_argument
    add("--strict", action="store_true", help="stop at a point outside the area of use")
    add("--encoding", metavar="NAME", help="of the input, if neither UTF nor Windows-1252")
    add(
        "--allow-fallback",
        action="store_true",
        help="accept half a metre of error if the ISN2004 or ISN2016 grid file is missing",
    )
    tables = parser.add_argument_group("tables")
    add = tables.add_argument
    add(
        "--columns",
        action="append",
        type=lambda text: text.split(","),
        metavar="A,B[,Z]",
        help="names or 1-based positions, in the order of the axes; repeat it for several pairs",
    )
    add("--decimals", type=int, metavar="N", help="default: 3 for metres, 9 for degrees")
    add("--append", action="store_true", help="add columns instead of replacing the coordinates")
    add("--keep-bad-rows", action="store_true", help="copy bad rows as they are, and count them")
    add("--skip-bad-rows", action="store_true", help="leave out bad rows and count them")
    add_table_flags(tables, several_sheets=True)
    add = parser.add_argument_group("GIS layers and rasters").add_argument
    add("--layer", metavar="NAME", help="convert only this layer")
    add("--override-crs", action="store_true", help="trust --from over the file's own CRS")
    add = parser.add_argument_group("drawings and rasters").add_argument
    add(
        "--max-error", type=number, metavar="METRES", help="of the fitted similarity; default: 0.01"
    )
    add("--unit", choices=["mm", "cm", "m"], help="of the drawing, and of the output; default: m")
    add("--allow-unmoved", action="store_true", help="leave entities that cannot be moved")
    add(
        "--references-converted",
        action="store_true",
        help="the files that a drawing refers to are converted too, in other runs",
    )
    add(
        "--resample",
        choices=["nearest", "bilinear"],
        help="default: bilinear, but nearest for palettes and classes",
    )
    add("--fill", type=number, metavar="VALUE", help="of a raster's new corners; default: no data")
