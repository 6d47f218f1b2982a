"""Writing a workbook again: the same file, with only the converted cells patched.

Saving through openpyxl would drop what it does not model, such as shapes and stored results.
"""

import html
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.rows import Converter, Outcome, Table
from istown.formats.workbooks import dependents, looks, package
from istown.formats.workbooks.new import write_new
from istown.formats.workbooks.read import Workbook, XmlRow, has_formula

#: By column: a number, a text, or None to empty the cell.
Edits = dict[int, float | str | None]
_SPILL = re.compile(r'<(?:\w+:)?f\b(?=[^>]*\bt="(?:array|dataTable)")[^>]*\bref="([A-Z\d:]+)"')


def write_table(table: Table, output: Path, job: Job, options: Options) -> None:
    macros = isinstance(table, Workbook) and b"macroEnabled" in table.archive.read(
        "[Content_Types].xml"
    )
    if output.suffix.lower() != (suffix := ".xlsm" if macros else ".xlsx"):
        raise InputError(f"{table.name}: Excel will only open the output if it ends in {suffix}")
    if not isinstance(table, Workbook):
        return write_new(table, output, job, options)
    if table.is_strict:
        raise InputError(
            f"{table.file} is Strict Open XML, which istown reads but does not write. Save it as "
            "an ordinary Excel workbook, or write a .csv"
        )
    patcher = _Patcher(table, job, options)
    with (
        tempfile.TemporaryFile() as rows,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        # The columns' widths come first in the file, and are known last.
        pieces = patcher.pieces()
        first = next(pieces)
        for piece in pieces:
            rows.write(piece.encode())
        patched = table.styles.patched() | {table.member: patcher.head(first)}
        if not options.append:
            with package.readable(table.file):
                patched |= dependents.patched(table, patcher.renamed, job)
        rows.seek(0)
        for name in dict.fromkeys(table.archive.namelist()):
            with target.open(name, "w") as new, package.readable(table.file):
                if name in patched:
                    new.write(patched[name].encode())
                if name == table.member:
                    shutil.copyfileobj(rows, new)
                elif name not in patched:
                    shutil.copyfileobj(table.archive.open(name), new)
    return None


class _Patcher:
    def __init__(self, book: Workbook, job: Job, options: Options) -> None:
        self.book, self.append = book, options.append
        self.converter = Converter(job, book.name, book.layout, options)
        self.columns, self.cleared = self.converter.written, self.converter.cleared
        if self.append:
            free = self._first_free_column()
            self.columns, self.cleared = list(range(free, free + len(self.columns))), []
        self.places = dict(zip(self.columns, self.converter.places, strict=True))
        self.reformat = job.operation.source.angular != job.target.angular or self.append
        header = book.layout.header
        names = zip(self.columns, self.converter.names(), strict=True) if header else ()
        self.renamed: dict[int, str] = {c: n for c, n in names if header and n != header.cell(c)}
        self._letters = {c: get_column_letter(c + 1) for c in self.columns + self.cleared}
        self._spills: list[tuple[int, ...]] = []
        #: For each column and style, the longest number.
        self._longest: dict[tuple[int, int], tuple[int, float]] = {}

    def _first_free_column(self) -> int:
        """After all values, formulas and merged cells."""
        used = 0
        for text, rows in self.book.pieces(self.book.member):
            for row, _, cells in rows:
                beyond = (c + 1 for c in cells if c >= used and has_formula(cells[c][0]))
                used = max(used, len(row.cells), *beyond)
            ends = re.findall(r'mergeCell\b[^>]*\bref="[A-Z]+\d+:([A-Z]+)', text)
            used = max([used, *(n for n in map(column_index_from_string, ends) if n < 16_000)])
        return used

    def pieces(self) -> Iterator[str]:
        header = self.book.layout.header
        titles: Edits = dict(self.renamed) | dict.fromkeys(self.cleared)
        for text, rows in self.book.pieces(self.book.member):
            self._spills += [
                tuple(n or 0 for n in range_boundaries(ref))
                for ref in (_SPILL.findall(text) if has_formula(text) else ())
            ]
            data = self.book.data(rows)
            edits = {header.line: titles} if header else {}
            for row, result in zip(data, self.converter.convert(data), strict=True):
                if result is Outcome.HEADER:
                    edits[row.line] = titles
                elif result is Outcome.SKIPPED:  # the row stays, but not with its old coordinates
                    edits[row.line] = dict.fromkeys(self.columns + self.cleared)
                elif not isinstance(result, Outcome):
                    new: Edits = {
                        c: v for c, v in zip(self.columns, result, strict=True) if v is not None
                    }
                    edits[row.line] = new | dict.fromkeys(self.cleared) if self.cleared else new
            parts, done, formulas = list[str](), 0, bool(self._spills or has_formula(text))
            for each in rows:
                if each.row.line in edits:
                    if formulas:
                        self._check_formulas(each, edits[each.row.line])
                    parts += text[done : each.match.start()], self._row(each, edits[each.row.line])
                    done = each.match.end()
            yield "".join([*parts, text[done:]])

    def _check_formulas(self, each: XmlRow, edits: Edits) -> None:
        line = each.row.line
        for column in edits:
            spilled = any(a <= column + 1 <= c and b <= line <= d for a, b, c, d in self._spills)
            if spilled or (column in each.cells and has_formula(each.cells[column][0])):
                raise InputError(
                    f"{self.book.name}: cell {get_column_letter(column + 1)}{line} holds a formula"
                    f"{' spilled from another cell' * spilled}, which replacing would destroy; "
                    "use --append to put the results in new columns"
                )

    def _row(self, each: XmlRow, edits: Edits) -> str:
        p, line, cells = each.match[1], each.row.line, each.cells
        for column, value in edits.items():
            style = cells[column][1] if column in cells else 0
            if value is None:
                end = "/>"
            elif isinstance(value, str):
                end = f' t="inlineStr"><{p}is><{p}t>{html.escape(value)}</{p}t></{p}is></{p}c>'
            else:
                places = self.places[column]
                if style and self.reformat:
                    style = self.book.styles.with_decimals(style, places)
                number = f"{value:z.{places}f}"
                if len(number) > self._longest.get((column, style), (0,))[0]:
                    self._longest[column, style] = len(number), value
                end = f"><{p}v>{number}</{p}v></{p}c>"
            styled = f' s="{style}"' if style else ""
            cells[column] = f'<{p}c r="{self._letters[column]}{line}"{styled}{end}', style
        attributes = re.sub(r'\sspans="[^"]*"', "", each.match[2]) if self.append else each.match[2]
        return f"<{p}row{attributes}>{''.join([cells[c][0] for c in sorted(cells)])}</{p}row>"

    def head(self, xml: str) -> str:
        widths: dict[int, int] = {}
        for (column, style), (_, value) in self._longest.items():
            needed = self.book.styles.width(style, value, self.places[column])
            widths[column] = max(widths.get(column, 0), needed)

        def extend(match: re.Match[str]) -> str:
            last = max(column_index_from_string(match[2]), max(self.columns) + 1)
            return match[1] + get_column_letter(last)

        xml = re.sub(r'(dimension ref="[A-Z]+\d+:)([A-Z]+)', extend, xml, count=1)
        return looks.widen(xml, widths, unhide=self.append)
