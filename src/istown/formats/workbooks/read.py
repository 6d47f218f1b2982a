"""Reading the coordinates of an Excel workbook."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from istown.errors import InputError, require_extra
from istown.formats.tables.layout import Layout, LayoutFinder, NoCoordinatesError
from istown.formats.tables.sample import SAMPLE_ROWS, Row, Wanted
from istown.text import fold

MAX_UNPACKED = 200_000_000
_ROW = re.compile(r"<(\w+:|)row\b([^>]*?)(?:/>|>(.*?)</\1row>)", re.DOTALL)
_CELL = re.compile(r"<(\w+:|)c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
FORMULA = re.compile(r"<(?:\w+:)?f[ />]")
_NO_VALUE = "=(a formula with no stored result)"


class Sheet:
    """The sheet of a workbook that holds the coordinates."""

    def __init__(self, path: Path, name: str, wanted: Wanted, sheet: str | None) -> None:
        require_extra("excel", "Reading a workbook", "openpyxl", "defusedxml")
        self.path, self._file = path, name
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                    raise InputError(
                        f"{name} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB; "
                        "save the sheet as CSV, which has no limit"
                    )
                self._load(archive, wanted, sheet)
        except (InputError, OSError):
            raise
        except Exception as error:  # zip, XML and openpyxl each have their own
            raise InputError(f"{name} is not a readable .xlsx workbook: {error}") from None

    def _load(self, archive: zipfile.ZipFile, wanted: Wanted, title: str | None) -> None:
        import openpyxl

        with self.path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about parts that openpyxl would not save
            sheets: list[Any] = openpyxl.load_workbook(
                file, read_only=True, data_only=True
            ).worksheets
            sheet, self.layout = self._choose(sheets, wanted, title)
            self.name = f"{self._file}, sheet {sheet.title}"
            self.others = [other.title for other in sheets if other is not sheet]
            self.member: str = sheet._worksheet_path
            self.xml = archive.read(self.member).decode()
            self.rows = list(_rows(sheet))
        #: The cells with a formula, and whether its result is stored.
        self.formulas = {
            (line, column): 't="str"' in cell[2] or bool(re.search(r"v>[^<]", cell[3]))
            for line, row in (xml_rows(self.xml) if FORMULA.search(self.xml) else ())
            for column, cell in xml_cells(row[3] or "").items()
            if FORMULA.search(cell[3] or "")
        }
        self.width = max((len(row.cells) for row in self.rows), default=0)
        # A cell stays in its column, however long its row is.
        self.layout.loose, self.layout.width = False, self.width

    def _choose(self, sheets: list[Any], wanted: Wanted, title: str | None) -> tuple[Any, Layout]:
        """The sheet asked for; or else the first with a header of coordinates; or with any."""
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        if title is not None:
            sheets = [s for s in sheets if s.title == title] or [
                s for s in sheets if fold(s.title) == fold(title)
            ]
            if not sheets:
                raise InputError(f"{self._file} has no sheet {title!r}; its sheets are {titles}")
        samples = [
            (
                s,
                LayoutFinder(
                    list(itertools.islice(_rows(s), SAMPLE_ROWS)),
                    wanted,
                    f"{self._file}, sheet {s.title}",
                    "",
                ),
            )
            for s in sheets
        ]
        samples.sort(key=lambda item: (item[0].sheet_state != "visible", item[1].header is None))
        errors = []
        for sheet, sample in samples:
            try:
                return sheet, sample.layout()
            except NoCoordinatesError as error:
                errors.append(error)
        raise errors[0] if errors else InputError(f"{self._file} has no sheet of cells")

    def batches(self) -> Iterator[list[Row]]:
        layout = self.layout
        rows = {row.line: row for row in self.rows if row.line >= layout.start}
        for (line, column), stored in self.formulas.items():
            if not stored and line >= layout.start and column in (*layout.read, layout.z):
                row = rows.get(line, Row(line, ()))
                cells = [row.cell(c) for c in range(max(len(row.cells), column + 1))]
                cells[column] = _NO_VALUE  # which is not an empty cell
                rows[line] = row._replace(cells=cells)
        # Every row is as wide as the sheet, so none is taken for one that lost its delimiters.
        width = max(layout.read) + 1
        yield [
            row._replace(cells=[*row.cells, *[""] * (width - len(row.cells))])
            for _, row in sorted(rows.items())
        ]


def _rows(sheet: Any) -> Iterator[Row]:
    """The rows that have anything in them."""
    sheet.reset_dimensions()  # the stored size is often wrong
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if v is None or (isinstance(v, str) and not v.strip()) else v for v in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(
                line, cells, len(cells) == 1 and bool(re.match(r"#(?![A-Z]\S*$)", str(cells[0])))
            )


def letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(column + 1)


def xml_rows(xml: str) -> Iterator[tuple[int, re.Match[str]]]:
    line = 0
    for row in _ROW.finditer(xml):
        stated = re.search(r"""\br=["'](\d+)""", row[2])
        line = int(stated[1]) if stated else line + 1
        yield line, row


def xml_cells(xml: str) -> dict[int, re.Match[str]]:
    from openpyxl.utils import column_index_from_string

    cells, column = {}, -1
    for cell in _CELL.finditer(xml):
        stated = re.search(r"""\br=["']([A-Z]+)""", cell[2])
        column = column_index_from_string(stated[1]) - 1 if stated else column + 1
        cells[column] = cell
    return cells
