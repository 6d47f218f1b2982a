"""The other parts of a workbook that have to follow its changed cells: tables and formulas."""

import html
import itertools
import re

from openpyxl.utils import column_index_from_string

from istown.errors import InputError
from istown.formats.job import Job
from istown.formats.workbooks import package
from istown.formats.workbooks.read import Workbook, has_formula


def patched(
    book: Workbook, renamed: dict[int, str], has_formulas: bool, job: Job
) -> dict[str, str]:
    """New texts, by member. `renamed` has the new header of each column.

    `has_formulas` is about the converted sheet, which need then not be read again.
    """
    parts, old_names = _tables(book, renamed)
    archive = book.archive
    for member in archive.namelist():
        if member == book.member and not old_names:
            continue
        if member.endswith(".xml") and re.search("worksheets|tables|charts|workbook", member):
            for text in package.pieces(archive, member, "row"):
                has_formulas |= "worksheets" in member and has_formula(text)
                # In a reference, ' goes before each of the table's special signs.
                plain = package.unescape(text).replace("'", "").lower() if old_names else ""
                for name in old_names:
                    if re.search(rf"\[@?{re.escape(name.lower())}\]", plain):
                        raise InputError(
                            f"{book.name}: formulas or names refer to the table column {name!r}, "
                            "which would be renamed; use --append to put the results in new columns"
                        )
    if has_formulas:
        job.report.warnings.append(
            "formulas that use the converted cells show their old results until recalculated: "
            "Excel does that on opening, LibreOffice with Ctrl+Shift+F9"
        )
        parts[book.main] = _recalculating(archive.read(book.main).decode())
    return parts


def _tables(book: Workbook, renamed: dict[int, str]) -> tuple[dict[str, str], list[str]]:
    """A table repeats the names in its header cells, and Excel requires the two to agree."""
    parts, old_names, header = {}, [], book.layout.header
    for kind, member in package.links(book.archive, book.member).values():
        xml = book.archive.read(member).decode() if kind == "table" else ""
        corner = re.search(r'\sref="([A-Z]+)(\d+):', xml)
        if not corner or not header or int(corner[2]) != header.line:
            continue
        pieces = re.split(r'(tableColumn\b[^>]*?\sname=")([^"]*)', xml)
        columns = itertools.count(column_index_from_string(corner[1]) - 1)
        for at, column in zip(range(2, len(pieces), 3), columns, strict=False):
            if column in renamed:
                old_names.append(package.unescape(pieces[at]).replace("'", ""))
                pieces[at] = html.escape(renamed[column])
        parts[member] = "".join(pieces)
    return parts, old_names


def _recalculating(xml: str) -> str:
    xml = re.sub(r'\sfullCalcOnLoad="[^"]*"', "", xml)
    xml, found = re.subn(r"(<(?:\w+:)?calcPr)\b", r'\1 fullCalcOnLoad="1"', xml)
    ends = list(re.finditer(r"</(\w+:|)(?:sheets|externalReferences|definedNames)>", xml))
    if found or not ends:
        return xml
    at = ends[-1].end()
    return f'{xml[:at]}<{ends[-1][1]}calcPr fullCalcOnLoad="1"/>{xml[at:]}'
