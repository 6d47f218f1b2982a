"""Writing a workbook again: the same file, with only the converted cells patched.

Saving through openpyxl would drop what it does not model, such as shapes and stored results.
"""

import itertools
import shutil
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.converter import Converter, Outcome, Result
from istown.formats.tables.layout import Table
from istown.formats.workbooks import excel_tables, formulas, widths
from istown.formats.workbooks.cells import CellWriter, Edits
from istown.formats.workbooks.markup import Document
from istown.formats.workbooks.new_workbook import write_new
from istown.formats.workbooks.package import readable
from istown.formats.workbooks.ranges import Range, cell_name
from istown.formats.workbooks.read import Workbook
from istown.formats.workbooks.sheet_parser import SheetParser, XmlRow

_OUTLINE = "dimension", "sheetFormatPr", "cols", "sheetData", "autoFilter", "sortState"
#: A merged title that spans more columns than this is one that spans the whole sheet.
_ALL_COLUMNS = 16_000
_USE_APPEND = "use --append to put the results in new columns"


def write_table(table: Table, output: Path, job: Job, options: Options) -> None:
    has_macros = isinstance(table, Workbook) and table.has_macros
    suffix = ".xlsm" if has_macros else ".xlsx"
    if output.suffix.lower() != suffix:
        raise InputError(f"{table.name}: Excel will only open the output if it ends in {suffix}")
    if isinstance(table, Workbook):
        _write_patched(table, output, job, options)
    else:
        write_new(table, output, job, options)


def _write_patched(book: Workbook, output: Path, job: Job, options: Options) -> None:
    if book.is_strict:
        raise InputError(
            f"{book.file} is Strict Open XML, which istown reads but does not write. Save it as "
            "an ordinary Excel workbook, or write a .csv"
        )
    archive = book.package.archive
    with ExitStack() as stack:
        # The columns' widths come before the rows in the file, and are known after them.
        patched: dict[str, tuple[_Patcher, IO[bytes]]] = {}
        for sheet in book.chosen_sheets():
            with readable(book.file):
                patcher = _Patcher(sheet, job, options)
            rows = stack.enter_context(tempfile.TemporaryFile())
            patcher.write_rows(rows)
            patched[sheet.member] = patcher, rows
        stack.enter_context(readable(book.file))
        around = {member: patcher.around_rows() for member, (patcher, _) in patched.items()}
        edited = _other_parts(book, [patcher for patcher, _ in patched.values()], job, options)
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
            for name in dict.fromkeys(archive.namelist()):
                with new.open(name, "w") as part:
                    if name in patched:
                        (head, tail), (_, written) = around[name], patched[name]
                        _write_sheet(part, head, written, tail)
                    elif name in edited:
                        part.write(edited[name])
                    else:
                        shutil.copyfileobj(archive.open(name), part)


def _other_parts(
    book: Workbook, patchers: list["_Patcher"], job: Job, options: Options
) -> dict[str, bytes]:
    """Return the parts that follow the edited cells, by member."""
    edited: dict[str, bytes] = {}
    for patcher in patchers:
        edited |= patcher.edited_tables()
    if not options.append:
        _follow_in_formulas(book, patchers, job)
    return edited | book.styles.edited() | {book.main: book.document.edited()}


def _follow_in_formulas(book: Workbook, patchers: list["_Patcher"], job: Job) -> None:
    tables = [table for patcher in patchers for table in patcher.tables]
    if old_names := [name for table in tables for name in table.old_names]:
        formulas.check_no_reference(book, old_names)
    without = {patcher.book.title for patcher in patchers if not patcher.has_formulas}
    in_cells = formulas.in_cells(book, [title for title in book.members if title not in without])
    if (first := next(in_cells, None)) is None:
        return
    formulas.ask_for_recalculation(book)
    converted = formulas.ConvertedCells(book)
    for patcher in patchers:
        converted.add(patcher.book.title, patcher.edited_ranges(), patcher.tables)
    if any(map(converted.may_be_used_by, itertools.chain([first], in_cells))):
        job.report.warnings.append(
            "formulas that use the converted cells show their old results until recalculated: "
            "Excel does that on opening, LibreOffice with Ctrl+Shift+F9"
        )


def _write_sheet(part: IO[bytes], head: bytes, rows: IO[bytes], tail: bytes) -> None:
    part.write(head)
    rows.seek(0)
    shutil.copyfileobj(rows, part)
    part.write(tail)


class _Patcher:
    def __init__(self, book: Workbook, job: Job, options: Options) -> None:
        self.book, self.append, self.warnings = book, options.append, job.report.warnings
        self.converter = Converter(book, job, options)
        self.columns, self.cleared = self.converter.written, self.converter.cleared
        if self.append:
            free = _first_free_column(book)
            self.columns, self.cleared = list(range(free, free + len(self.columns))), []
        places = dict(zip(self.columns, self.converter.places, strict=True))
        changes_unit = job.conversion.source.angular != job.conversion.target.angular
        self.cells = CellWriter(book.styles, places, reformat=changes_unit or self.append)
        self.tables = excel_tables.tables_of(book)
        self._parser = book.new_parser()
        self.has_formulas = False
        self._spills: list[Range] = []
        #: The lines that were given headers, and the first and last that were given points.
        self._header_lines: set[int] = set()
        self._point_lines: list[int] = []

    def write_rows(self, file: IO[bytes]) -> None:
        for piece in self.book.pieces(self._parser, self.book.member):
            edits = self._edits_by_line(piece.rows)
            for row in piece.rows:
                if row.formulas or self._spills:
                    self._check_formulas(row, edits.get(row.line, {}))
                if self.tables and row.line in edits:
                    self._let_tables_follow(row.line, edits[row.line])
            file.write(self.cells.edited(piece, edits, self._parser.prefix))
        self.converter.finish()

    def _edits_by_line(self, rows: list[XmlRow]) -> dict[int, Edits]:
        header, data = self.book.layout.header, self.book.data(rows)
        edits = {header.line: self._header_edits(header.line)} if header else {}
        for row, result in zip(data, self.converter.convert(data), strict=True):
            if result is Outcome.HEADER:
                edits[row.line] = self._header_edits(row.line)
            elif result not in (Outcome.UNCHANGED, Outcome.KEPT):
                edits[row.line] = self._point_edits(result)
                self._point_lines[1:] = [row.line]
        return edits

    def _header_edits(self, line: int) -> Edits:
        header = self.book.layout.header
        assert header
        self._header_lines.add(line)
        names = zip(self.columns, self.converter.names(), strict=True)
        edits: Edits = {column: name for column, name in names if name != header.cell(column)}
        return edits | dict.fromkeys(self.cleared)

    def _point_edits(self, result: Result) -> Edits:
        if isinstance(result, Outcome):  # a skipped row stays, but not with its old coordinates
            return dict.fromkeys(self.columns + self.cleared)
        values = zip(self.columns, result, strict=True)
        edits: Edits = {column: value for column, value in values if value is not None}
        return edits | dict.fromkeys(self.cleared) if self.cleared else edits

    def _check_formulas(self, row: XmlRow, edits: Edits) -> None:
        self.has_formulas = True
        for formula in row.formulas.values():
            if formula.get("t") in ("array", "dataTable") and "ref" in formula:
                self._spills.append(Range.of(formula["ref"]))
        self._spills = [spill for spill in self._spills if spill.bottom >= row.line]
        for column in edits:
            is_spilled = any(spill.holds(column, row.line) for spill in self._spills)
            if is_spilled or column in row.formulas:
                formula_kind = "a formula spilled from another cell" if is_spilled else "a formula"
                raise InputError(
                    f"{self.book.name}: cell {cell_name(column, row.line)} holds {formula_kind}, "
                    f"which replacing would destroy; {_USE_APPEND}"
                )

    def _let_tables_follow(self, line: int, edits: Edits) -> None:
        for table in self.tables:
            for column in [column for column in edits if table.has_header_at(column, line)]:
                value = edits[column]
                if isinstance(value, float):
                    raise InputError(
                        f"{self.book.name}: cell {cell_name(column, line)} is a header of the "
                        f"table {table.name}, which must stay text; {_USE_APPEND}"
                    )
                if value is None:  # a table's header cannot be empty
                    del edits[column]
                else:
                    table.rename(column, value)

    def around_rows(self) -> tuple[bytes, bytes]:
        """Return the sheet's XML before its rows, and its XML after them."""
        head = self._parser.head
        sheet = Document(head + self._parser.tail, only=_OUTLINE)
        for dimension in sheet.root.all("dimension"):
            if ":" in dimension.get("ref") and (used := Range.of(dimension.get("ref"))).right < max(
                self.columns
            ):
                sheet.set(dimension, {"ref": used._replace(right=max(self.columns))})
        widths.widen(sheet, self.cells.widths(), unhide=self.append)
        if self.append:
            self._extend_filter(sheet)
        return sheet.edited(end=len(head)), sheet.edited(start=len(head))

    def _holds_points(self, area: Range) -> bool:
        if not self._point_lines:
            return False
        first, last = self._point_lines[0], self._point_lines[-1]
        columns = self.converter.written
        has_column = any(area.left <= column <= area.right for column in columns)
        return has_column and area.top <= last and first <= area.bottom

    def _extend_filter(self, sheet: Document) -> None:
        for node in sheet.root.all("autoFilter"):
            if not node.get("ref") or not self._holds_points(area := Range.of(node.get("ref"))):
                continue
            if area.right + 1 == self.columns[0]:
                excel_tables.extend_ranges(sheet, node, self.columns[-1])
                excel_tables.extend_filter_name(self.book, self.columns[-1])
            elif area.right < self.columns[-1]:
                self.warnings.append(
                    excel_tables.sorting_warning("the filter", area, self.columns[0])
                )

    def edited_ranges(self) -> list[Range]:
        """Return the cells that were given points, as a range for each column."""
        if not self._point_lines:
            return []
        first, last = self._point_lines[0], self._point_lines[-1]
        return [Range(column, first, column, last) for column in self.columns + self.cleared]

    def edited_tables(self) -> dict[str, bytes]:
        """Return the sheet's Excel tables that follow the edited cells, by member."""
        if self.append:
            self._extend_tables()
        edited = {}
        for table in self.tables:
            if table.document.is_edited:
                table.check(self.book.name)
                edited[table.member] = table.document.edited()
        return edited

    def _extend_tables(self) -> None:
        for table in (each for each in self.tables if self._holds_points(each.range)):
            has_names = table.header_line is None or table.header_line in self._header_lines
            if has_names and table.range.right + 1 == self.columns[0]:
                table.extend(self.converter.names())
            else:
                what = f"the table {table.name}"
                self.warnings.append(
                    excel_tables.sorting_warning(what, table.range, self.columns[0])
                )


def _first_free_column(book: Workbook) -> int:
    """Return the first column after all values, formulas and merged cells."""
    parser: SheetParser = book.new_parser()
    used = 0
    for piece in book.pieces(parser, book.member):
        for row in piece.rows:
            filled = [column for column, value in enumerate(row.values[used:], used) if value != ""]
            used = max([used, *(column + 1 for column in (*filled, *row.formulas))])
    sheet = Document(parser.head + parser.tail, only=["mergeCells"]).root
    ends = (
        Range.of(merged.get("ref")).right + 1 for merged in sheet.all("mergeCells", "mergeCell")
    )
    return max([used, *(end for end in ends if end < _ALL_COLUMNS)])
