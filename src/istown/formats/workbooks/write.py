"""Writing a workbook again: the same file, with only the converted cells patched.

Saving through openpyxl would drop what it does not model, such as shapes and stored results.
"""

import html
import math
import posixpath
import re
import shutil
import zipfile
from pathlib import Path

from istown.errors import InputError
from istown.formats.job import Job
from istown.formats.tables import headers
from istown.formats.tables.numbers import write
from istown.formats.tables.rows import Converter, Outcome, TableOptions
from istown.formats.workbooks.read import FORMULA, Sheet, letters, xml_cells, xml_rows

#: By line and column: a number, a header, or None to empty the cell.
Edits = dict[int, dict[int, float | str | None]]


def convert_workbook(sheet: Sheet, output: Path, job: Job, options: TableOptions) -> None:
    converter = Converter(job, sheet.name, sheet.layout)
    columns = converter.written
    if options.append:
        used = max([sheet.width, *(column + 1 for _, column in sheet.formulas)])
        columns = tuple(range(used, used + len(columns)))
    places = options.places(job)
    edits: Edits = {}
    for rows in sheet.batches():
        for row, result in zip(rows, converter.convert(rows), strict=True):
            if result is Outcome.SKIPPED:  # the row stays, but not with its old coordinates
                edits[row.line] = dict.fromkeys(columns)
            elif not isinstance(result, Outcome):
                edits[row.line] = {
                    column: float(write(value, decimals))
                    for column, value, decimals in zip(columns, result, places, strict=False)
                    if not math.isnan(value)
                }
    renamed = {}
    if header := sheet.layout.header:
        names = headers.new_names(header.cells, converter.written, job.operation, options.append)
        changed = {c: n for c, n in zip(columns, names, strict=True) if n != header.cell(c)}
        edits[header.line] = dict(changed)
        renamed = {str(header.cell(c)): n for c, n in changed.items() if not options.append}
    for line, column in sorted(sheet.formulas):
        if column in edits.get(line, ()):
            raise InputError(
                f"{sheet.name}: cell {letters(column)}{line} holds a formula, which replacing "
                "would destroy; use --append to put the results in new columns"
            )
    if sheet.others:
        job.notes.append(f"sheets not converted (see --sheet): {', '.join(sheet.others)}")
    with zipfile.ZipFile(sheet.path) as source:
        macros = b"macroEnabled" in source.read("[Content_Types].xml")
        if output.suffix.lower() != (suffix := ".xlsm" if macros else ".xlsx"):
            raise InputError(
                f"{sheet.name}: Excel will only open the output if it ends in {suffix}"
            )
        patched = {sheet.member: _patch_sheet(sheet.xml, edits, max(columns))}
        if not options.append:
            patched |= _dependents(source, sheet, renamed, job)
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target:
            for name in dict.fromkeys(source.namelist()):
                if name in patched:
                    target.writestr(name, patched[name])
                else:
                    with source.open(name) as old, target.open(name, "w") as new:
                        shutil.copyfileobj(old, new)


def _patch_sheet(xml: str, edits: Edits, last_column: int) -> str:
    from openpyxl.utils import column_index_from_string

    pieces, done = [], 0
    for line, row in xml_rows(xml):
        if line not in edits:
            continue
        prefix, old = row[1], xml_cells(row[3] or "")
        cells = {column: cell[0] for column, cell in old.items()}
        for column, value in edits[line].items():
            style = re.search(r"""\ss=["']\d+["']""", old[column][2]) if column in old else None
            start = f'<{prefix}c r="{letters(column)}{line}"{style[0] if style else ""}'
            if value is None:
                cells[column] = f"{start}/>"
            elif isinstance(value, str):
                text = f"<{prefix}is><{prefix}t>{html.escape(value)}</{prefix}t></{prefix}is>"
                cells[column] = f'{start} t="inlineStr">{text}</{prefix}c>'
            else:
                cells[column] = f"{start}><{prefix}v>{value!r}</{prefix}v></{prefix}c>"
        attributes = re.sub(r'\sspans="[^"]*"', "", row[2])
        body = "".join(cell for _, cell in sorted(cells.items()))
        pieces += [xml[done : row.start()], f"<{prefix}row{attributes}>{body}</{prefix}row>"]
        done = row.end()

    def widen(match: re.Match[str]) -> str:
        return match[1] + letters(max(column_index_from_string(match[2]) - 1, last_column))

    xml = "".join([*pieces, xml[done:]])
    return re.sub(r'(dimension ref="[A-Z]+\d+:)([A-Z]+)', widen, xml, count=1)


def _dependents(
    archive: zipfile.ZipFile, sheet: Sheet, renamed: dict[str, str], job: Job
) -> dict[str, str]:
    """The other parts that have to follow the changed cells: tables, and formula results."""
    folder, file = posixpath.split(sheet.member)
    names = archive.namelist()
    sheets = [
        archive.read(n).decode(errors="replace")
        for n in names
        if posixpath.dirname(n) == folder and n.endswith(".xml")
    ]
    patched = {}
    relations = f"{folder}/_rels/{file}.rels"
    links = archive.read(relations).decode() if relations in names else ""
    for link in re.findall(r'Target="([^"]*tables/[^"]+)"', links):
        member = posixpath.normpath(posixpath.join(folder, link)).lstrip("/")
        xml = archive.read(member).decode()
        header = sheet.layout.header
        if not header or not re.search(rf'\sref="[A-Z]+{header.line}:', xml):
            continue

        def rename(match: re.Match[str]) -> str:
            old = html.unescape(match[2])
            if old in renamed and any(f"[{match[2]}]" in text for text in sheets):
                raise InputError(
                    f"{sheet.name}: formulas refer to the table column {old!r}, which would be "
                    "renamed; use --append to put the results in new columns"
                )
            return match[1] + (html.escape(renamed[old]) if old in renamed else match[2])

        patched[member] = re.sub(r'(tableColumn\b[^>]*?\sname=")([^"]*)', rename, xml)
    if any(FORMULA.search(text) for text in sheets) and "xl/workbook.xml" in names:
        job.warnings.append(
            "formulas that use the converted cells show their old results until recalculated: "
            "Excel does that on opening, LibreOffice with Ctrl+Shift+F9"
        )
        xml = re.sub(r'\sfullCalcOnLoad="[^"]*"', "", archive.read("xl/workbook.xml").decode())
        xml, found = re.subn(r"(<(?:\w+:)?calcPr)\b", r'\1 fullCalcOnLoad="1"', xml)
        ends = list(re.finditer(r"</(\w+:|)(?:sheets|externalReferences|definedNames)>", xml))
        if not found and ends:
            at = ends[-1].end()
            xml = f'{xml[:at]}<{ends[-1][1]}calcPr fullCalcOnLoad="1"/>{xml[at:]}'
        patched["xl/workbook.xml"] = xml
    return patched
