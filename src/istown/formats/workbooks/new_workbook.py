"""Any other table, as a new .xlsx workbook."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.utils import get_column_letter

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.tables.converter import Converter
from istown.formats.tables.layout import Table
from istown.formats.tables.row import Row
from istown.formats.tables.values import Rounded, converted_rows
from istown.formats.text.read import TextTable
from istown.formats.text.row_count import has_more_rows_than
from istown.formats.workbooks.ranges import SHEET_COLUMNS, SHEET_ROWS
from istown.formats.workbooks.xls import OldWorkbook

#: Excel's limits, in characters: of the text in a cell, and of a sheet's title.
_MAX_TEXT = 32_767
_MAX_TITLE = 31
#: In characters.
_WIDTH_OF_RESULTS = 16


def write_new(table: Table, output: Path, job: Job, options: Options) -> None:
    """Write a converted table as a new workbook.

    Text stays text, except for the coordinates and the heights. Other sheets keep their values.
    """
    if isinstance(table, TextTable) and has_more_rows_than(SHEET_ROWS, table, job, options):
        raise InputError(
            f"{table.name} has more than the {SHEET_ROWS} rows that a sheet holds; write a .csv"
        )
    old = table if isinstance(table, OldWorkbook) else None
    chosen: dict[str, Table] = {"Sheet1": table}
    if old:
        chosen = {each.title: each for each in old.chosen_sheets()}
    book = openpyxl.Workbook(write_only=True)
    try:
        for title, rows in (old.sheets if old else {"Sheet1": []}).items():
            sheet = book.create_sheet(title[:_MAX_TITLE].translate(dict.fromkeys(b"\\*?:/[]", "_")))
            if title in chosen:
                converter = Converter(chosen[title], job, options)
                _widen_results(sheet, converter)
                _fill(sheet, _rows(chosen[title], converter), table.name, keep_lines=bool(old))
            else:
                _fill(sheet, rows, table.name, keep_lines=True)
    finally:
        book.save(output)  # which also closes and removes its temporary files


def _widen_results(sheet: Any, converter: Converter) -> None:
    results, append_at = converter.written, converter.layout.append_at
    if converter.options.append:
        results = list(range(append_at, append_at + len(results)))
    for column in results:
        sheet.column_dimensions[get_column_letter(column + 1)].width = _WIDTH_OF_RESULTS


def _rows(table: Table, converter: Converter) -> Iterator[Row]:
    """Yield the converted rows, with numbers in the columns of coordinates and heights."""
    layout = table.layout
    numeric = {c for pair in layout.pairs for c in (*pair.columns, pair.z)}
    for row in converted_rows(table, converter):
        cells = list(row.cells)
        if row.comment and not layout.is_workbook:
            cells = ["# " + " ".join(map(str, cells))]
        for column, cell in enumerate(cells):
            if column in numeric and isinstance(cell, str) and row.line >= layout.start:
                with suppress(ValueError):
                    cells[column] = layout.style.number(cell)
        yield row._replace(cells=cells)


def _fill(sheet: Any, rows: Iterable[Row], name: str, keep_lines: bool) -> None:
    done = 0
    for row in rows:
        if done >= SHEET_ROWS and row.is_empty:
            continue
        longest = max((len(cell) for cell in row.cells if isinstance(cell, str)), default=0)
        if done >= SHEET_ROWS or len(row.cells) > SHEET_COLUMNS or longest > _MAX_TEXT:
            raise InputError(
                f"{name}, line {row.line}: a sheet holds {SHEET_ROWS} rows, {SHEET_COLUMNS} "
                f"columns and {_MAX_TEXT} letters in a cell; write a .csv"
            )
        while keep_lines and done < row.line - 1:
            sheet.append([])
            done += 1
        sheet.append([_cell(sheet, value) for value in row.cells])
        done += 1


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, Rounded):
        cell = WriteOnlyCell(sheet, float(value))
        cell.number_format = f"{0:.{value.places}f}"
    elif isinstance(value, str) and value:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        cell.data_type = "s"  # even if it begins with =
    else:
        return None if value == "" else value
    return cell
