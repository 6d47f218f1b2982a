"""The flags that say how one file is converted. The command and the rows of a plan share them."""

import argparse


def number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma. argparse shows this name."""
    return float(text.replace(",", ".").replace("−", "-"))


def add_encoding_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the encoding of the input, if it is neither UTF nor Windows-1252",
    )


def add_table_flags(group: argparse._ArgumentGroup, several_sheets: bool = False) -> None:
    group.add_argument(
        "--decimal-mark",
        choices=["comma", "point"],
        help="the mark before the decimals. With comma, 8.000 is 8000",
    )
    if several_sheets:
        group.add_argument(
            "--sheet",
            action="append",
            metavar="NAME",
            help="the sheet to convert. Repeat it for several",
        )
        group.add_argument(
            "--all-sheets", action="store_true", help="convert every sheet that holds coordinates"
        )
    else:
        group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook to read")


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """Add every flag of convert but those that name a system or an output."""
    add = parser.add_argument
    add("--strict", action="store_true", help="stop at a point outside the area of use")
    add_encoding_flag(parser)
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
        help="the columns in the order of the axes, by name or by number from 1. Repeat it for "
        "several pairs",
    )
    add("--decimals", type=int, metavar="N", help="the default is 3 for metres, and 9 for degrees")
    add("--append", action="store_true", help="add new columns, and keep the old coordinates")
    add("--keep-bad-rows", action="store_true", help="copy the rows that cannot be read")
    add("--skip-bad-rows", action="store_true", help="leave out the rows that cannot be read")
    add_table_flags(tables, several_sheets=True)
    add = parser.add_argument_group("GIS layers and rasters").add_argument
    add("--layer", metavar="NAME", help="convert only this layer")
    add("--override-crs", action="store_true", help="use --from even if the file has another CRS")
    add = parser.add_argument_group("drawings and rasters").add_argument
    add(
        "--max-error",
        type=number,
        metavar="METRES",
        help="the largest error that you accept. The default is 0.01",
    )
    add("--unit", choices=["mm", "cm", "m"], help="the unit of a drawing. The default is m")
    add(
        "--allow-unmoved",
        action="store_true",
        help="leave the entities that cannot be moved at their old coordinates",
    )
    add(
        "--references-converted",
        action="store_true",
        help="the files that a drawing refers to are converted too, in other runs",
    )
    add(
        "--resample",
        choices=["nearest", "bilinear"],
        help="how a raster is resampled. By default, what its cells hold decides",
    )
    add(
        "--fill",
        type=number,
        metavar="VALUE",
        help="the value of a raster's new corners. By default they are empty",
    )
