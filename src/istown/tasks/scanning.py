"""Reading all the points of a file, in every chosen sheet, without converting them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from istown.formats.expectation import Expectation
from istown.formats.format import AnyFormat, Holds, Options
from istown.formats.report import ScanResult
from istown.formats.source import Source
from istown.formats.tables.layout import Layout


class Scan(NamedTuple):
    format: AnyFormat
    result: ScanResult
    #: For a table, the layout of each sheet that holds points.
    layouts: list[Layout]


def scan_file(path: Path, expected: Expectation, options: Options, result: ScanResult) -> Scan:
    """Add a file's points to `result`. Options that are meant for other formats are left out."""
    layouts = []
    with Source(path) as given:
        format = given.format
        for content in read_contents(given, expected, options.that_apply(format, format)):
            if _is_workbook(format):
                result.begin_part(f"sheet {content.title}")
            if format.holds is Holds.TABLE:
                layouts.append(content.layout)
            format.load_scanner()(content, result)
    return Scan(format, result, layouts)


def read_contents(given: Source, expected: Expectation, options: Options) -> Iterable[Any]:
    """Return each chosen sheet of a workbook, or the one content of any other file."""
    content = given.format.load_reader()(given, expected, options)
    sheets: Iterable[Any] = content.chosen_sheets() if _is_workbook(given.format) else [content]
    return sheets


def _is_workbook(format: AnyFormat) -> bool:
    return "sheet" in format.options
