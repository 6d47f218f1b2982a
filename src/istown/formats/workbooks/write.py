"""Writing a workbook again: the same file, with only the converted cells patched.

Saving through openpyxl would drop what it does not model, such as shapes and stored results.
"""

import html
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.converter import Converter, Outcome, Result
from istown.formats.tables.layout import Table
from istown.formats.workbooks import dependents, package, widths
from istown.formats.workbooks.new_workbook import write_new
from istown.formats.workbooks.read import Workbook, XmlRow, has_formula

#: By column: a number, a text, or None to empty the cell.
Edits = dict[int, float | str | None]
_SPILL = re.compile(r'<(?:\w+:)?f\b(?=[^>]*\bt="(?:array|dataTable)")[^>]*\bref="([A-Z\d:]+)"')


def write_table(table: Table, output: Path, job: Job, options: Options) -> None:
    macros = isinstance(table, Workbook) and table.has_macros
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
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        # The columns' widths come first in the file, and are known last.
        pieces = patcher.pieces()
        first = next(pieces)
        for piece in pieces:
            rows.write(piece.encode())
        with package.readable(table.file):
            patched = table.styles.patched() | {table.member: patcher.head(first)}
            if not options.append:
                patched |= dependents.patched(table, patcher.renamed, patcher.has_formulas, job)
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


@dataclass(slots=True)
class _Form:
    """How a number is written, and the largest so far."""

    template: str
    style: int
    largest: float = 0


class _Patcher:
    def __init__(self, book: Workbook, job: Job, options: Options) -> None:
        self.book, self.append = book, options.append
        self.converter = Converter(book, job, options)
        self.columns, self.cleared = self.converter.written, self.converter.cleared
        if self.append:
            free = self._first_free_column()
            self.columns, self.cleared = list(range(free, free + len(self.columns))), []
        self.places = dict(zip(self.columns, self.converter.places, strict=True))
        self.reformat = (
            job.conversion.source.angular != job.conversion.target.angular or self.append
        )
        self.renamed: dict[int, str] = {}
        if header := book.layout.header:
            names = zip(self.columns, self.converter.names(), strict=True)
            self.renamed = {column: name for column, name in names if name != header.cell(column)}
        self.has_formulas = False
        self._spills: list[tuple[int, ...]] = []
        #: By column and old style.
        self._forms: dict[tuple[int, int], _Form] = {}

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
        for text, rows in self.book.pieces(self.book.member):
            if has_formula(text):
                spills = map(range_boundaries, _SPILL.findall(text))
                self._spills += [tuple(number or 0 for number in spill) for spill in spills]
                self.has_formulas = True
            yield self._edited(text, rows, self._edits_by_line(rows))
        self.converter.finish()

    def _edits_by_line(self, rows: list[XmlRow]) -> dict[int, Edits]:
        header, data = self.book.layout.header, self.book.data(rows)
        edits = {header.line: self._edits(Outcome.HEADER)} if header else {}
        for row, result in zip(data, self.converter.convert(data), strict=True):
            if result is not Outcome.UNCHANGED:
                edits[row.line] = self._edits(result)
        return edits

    def _edits(self, result: Result) -> Edits:
        if result is Outcome.HEADER:
            return dict(self.renamed) | dict.fromkeys(self.cleared)
        if isinstance(result, Outcome):  # a skipped row stays, but not with its old coordinates
            return dict.fromkeys(self.columns + self.cleared)
        values = zip(self.columns, result, strict=True)
        edits: Edits = {column: value for column, value in values if value is not None}
        return edits | dict.fromkeys(self.cleared) if self.cleared else edits

    def _edited(self, text: str, rows: list[XmlRow], edits: dict[int, Edits]) -> str:
        parts, done = list[str](), 0
        for each in rows:
            if each.row.line in edits:
                if self.has_formulas:
                    self._check_formulas(each, edits[each.row.line])
                parts += text[done : each.match.start()], self._row(each, edits[each.row.line])
                done = each.match.end()
        return "".join([*parts, text[done:]])

    def _check_formulas(self, each: XmlRow, edits: Edits) -> None:
        line = each.row.line
        for column in edits:
            spilled = any(a <= column + 1 <= c and b <= line <= d for a, b, c, d in self._spills)
            if spilled or (column in each.cells and has_formula(each.cells[column][0])):
                formula = "a formula spilled from another cell" if spilled else "a formula"
                raise InputError(
                    f"{self.book.name}: cell {get_column_letter(column + 1)}{line} holds {formula}"
                    ", which replacing would destroy; "
                    "use --append to put the results in new columns"
                )

    def _start(self, prefix: str, column: int, style: int) -> str:
        """A cell's opening, with %d for its line."""
        start = f'<{prefix}c r="{get_column_letter(column + 1)}%d"'
        return f'{start} s="{style}"' if style else start

    def _form(self, p: str, column: int, style: int) -> _Form:
        places = self.places[column]
        new = self.book.styles.with_decimals(style, places) if style and self.reformat else style
        template = f"{self._start(p, column, new)}><{p}v>%.{places}f</{p}v></{p}c>"
        return self._forms.setdefault((column, style), _Form(template, new))

    def _row(self, each: XmlRow, edits: Edits) -> str:
        row, match, cells = each
        p, attributes, size = match[1], match[2], len(cells)
        for column, value in edits.items():
            style = cells[column][1] if column in cells else 0
            if isinstance(value, float):
                form = self._forms.get((column, style)) or self._form(p, column, style)
                if not -form.largest <= value <= form.largest:
                    form.largest = abs(value)
                cells[column] = form.template % (row.line, value), style
                continue
            text = f' t="inlineStr"><{p}is><{p}t>{html.escape(value or "")}</{p}t></{p}is></{p}c>'
            cells[column] = (
                self._start(p, column, style) % row.line + ("/>" if value is None else text),
                style,
            )
        if len(cells) > size:
            cells, attributes = (
                dict(sorted(cells.items())),
                re.sub(r'\sspans="[^"]*"', "", attributes),
            )
        return f"<{p}row{attributes}>{''.join([xml for xml, _ in cells.values()])}</{p}row>"

    def head(self, xml: str) -> str:
        needs: dict[int, int] = {}
        for (column, _), form in self._forms.items():
            needed = self.book.styles.width(form.style, form.largest, self.places[column])
            needs[column] = max(needs.get(column, 0), needed)

        def extend(match: re.Match[str]) -> str:
            last = max(column_index_from_string(match[2]), max(self.columns) + 1)
            return match[1] + get_column_letter(last)

        xml = re.sub(r'(dimension ref="[A-Z]+\d+:)([A-Z]+)', extend, xml, count=1)
        return widths.widen(xml, needs, unhide=self.append)
