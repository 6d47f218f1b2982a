"""A table from a workbook, as CSV that Excel opens rightly."""

import codecs
import csv
from typing import BinaryIO

from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.converter import Converter
from istown.formats.tables.layout import Table
from istown.formats.tables.numbers import parse_or_none, write
from istown.formats.tables.values import Rounded, converted_rows


def write_csv(table: Table, file: BinaryIO, job: Job, options: Options) -> None:
    mark = options.mark or "."
    delimiter = ";" if mark == "," else ","
    if job.output:
        file.write(codecs.BOM_UTF8)
        if job.output.suffix.lower() == ".tsv":
            delimiter = "\t"
    writer = csv.writer(codecs.getwriter("utf-8")(file, "replace"), delimiter=delimiter)
    for row in converted_rows(table, Converter(table, job, options)):
        writer.writerow(_text(cell, mark) for cell in row.cells)


def _text(cell: object, mark: str) -> str:
    if isinstance(cell, Rounded):
        return write(cell, cell.places, mark)
    if isinstance(cell, float):
        return f"{cell:.15g}".replace(".", mark)
    text = str(cell)
    # A spreadsheet would run these as formulas.
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and len(text) > 1
    return f"'{text}" if risky and parse_or_none(text) is None else text
