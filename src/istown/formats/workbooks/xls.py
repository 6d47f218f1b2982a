"""Reading the values of .xls, .xlsb and .ods workbooks."""

import copy
import zipfile
from collections.abc import Iterator

from istown import progress
from istown.errors import InputError, require_extra
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.source import Source
from istown.formats.tables.row import Row
from istown.formats.tables.sample import SAMPLE_ROWS
from istown.formats.workbooks import package, sheets
from istown.formats.workbooks.markup import new_parser
from istown.formats.workbooks.ranges import SHEET_COLUMNS, cell_name

_BATCH_ROWS = 5000
#: An .ods sheet is held as one rectangle, so a stray cell far from the rest fills the memory.
_MAX_CELLS = 2_000_000
#: A larger sheet is still read if it has at most this many cells for each filled one.
_MAX_CELLS_FOR_EACH_FILLED = 20


class OldWorkbook:
    def __init__(self, given: Source, expected: Expectation, options: Options) -> None:
        require_extra("excel", "Reading .xls or .ods", "python_calamine")
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        path = given.path()
        self.sheets: dict[str, list[Row]] = {}
        tops = []
        try:
            if zipfile.is_zipfile(path) and given.start.startswith(b"PK"):
                with zipfile.ZipFile(path) as archive:
                    package.check_size(archive, given.name)
                    if "content.xml" in archive.namelist():
                        _OdsExtent(given.name).check(package.Package(archive))
            with path.open("rb") as file:
                book = CalamineWorkbook.from_filelike(file)
            for sheet in book.sheets_metadata:
                if sheet.typ == SheetTypeEnum.WorkSheet:
                    values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                    rows = (
                        sheets.make_row(n, list(map(_plain, v))) for n, v in enumerate(values, 1)
                    )
                    self.sheets[sheet.name] = filled = [row for row in rows if row.cells]
                    visible = sheet.visible == SheetVisibleEnum.Visible
                    tops.append(sheets.Top(sheet.name, visible, filled[:SAMPLE_ROWS]))
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is no Exception
            raise InputError(
                f"{given.name} is not a readable workbook ({error}); save it as .xlsx, without a "
                "password"
            ) from None
        self.file, self._layouts = given.name, sheets.choose(tops, given.name, expected, options)
        for title, layout in self._layouts.items():
            layout.width = layout.append_at = max(len(row.cells) for row in self.sheets[title])
        self._select(next(iter(self._layouts)))
        self.layout.notes.append(
            "only values are read: formulas, formats and charts stay behind, and errors such as "
            "#N/A become empty cells"
        )

    def _select(self, title: str) -> None:
        self.title, self.layout = title, self._layouts[title]
        self.name = f"{self.file}, sheet {title}"

    def chosen_sheets(self) -> Iterator["OldWorkbook"]:
        """Yield a copy of the workbook for each chosen sheet."""
        for title in self._layouts:
            sheet_copy = copy.copy(self)
            sheet_copy._select(title)
            yield sheet_copy

    def batches(self) -> Iterator[list[Row]]:
        start, width = self.layout.start, self.layout.width
        rows = [row for row in self.sheets[self.title] if row.line >= start]
        for at in range(0, len(rows), _BATCH_ROWS):
            progress.report("reading", "row", at, len(rows))
            some = rows[at : at + _BATCH_ROWS]
            yield [r._replace(cells=[*r.cells, *[""] * (width - len(r.cells))]) for r in some]


def _plain(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return "" if isinstance(value, str) and not value.strip() else value


class _OdsExtent:
    """A count of the rows and cells of an .ods. One element there may stand for many."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._start_sheet("")

    def _start_sheet(self, title: str) -> None:
        self._title, self._rows, self._columns, self._width, self._filled = title, 0, 0, 0, 0
        self._repeats = 1

    def check(self, parts: package.Package) -> None:
        parser = new_parser()
        parser.StartElementHandler = self._start
        for chunk in parts.chunks("content.xml"):
            parser.Parse(chunk)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self._start_sheet(attributes.get("table:name", ""))
        elif name == "table:table-row":
            self._repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._rows, self._columns = self._rows + self._repeats, 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._columns += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self._add_cell()

    def _add_cell(self) -> None:
        self._width, self._filled = max(self._width, self._columns), self._filled + 1
        if self._rows * self._width > max(_MAX_CELLS, _MAX_CELLS_FOR_EACH_FILLED * self._filled):
            cell = cell_name(min(self._columns, SHEET_COLUMNS) - 1, self._rows)
            raise InputError(
                f"{self._name}, sheet {self._title}: cell {cell} lies so far from the rest that "
                "the sheet is too large to read. Delete it, or save the workbook as .xlsx"
            )
