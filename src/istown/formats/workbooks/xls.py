"""Reading the values of .xls, .xlsb and .ods workbooks."""

import zipfile
from collections.abc import Iterator

from istown.errors import InputError, require_extra
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.source import Source
from istown.formats.tables.row import Row
from istown.formats.tables.sample import SAMPLE_ROWS
from istown.formats.workbooks import package, sheets

_BATCH = 5000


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
        self.title, self.layout = sheets.choose(tops, given.name, expected, options)
        self.name = f"{given.name}, sheet {self.title}"
        width = max(len(row.cells) for row in self.sheets[self.title])
        self.layout.width = self.layout.append_at = width
        self.layout.notes.append("only values are read: formulas, formats and charts stay behind")

    def batches(self) -> Iterator[list[Row]]:
        start, width = self.layout.start, self.layout.width
        rows = [row for row in self.sheets[self.title] if row.line >= start]
        for at in range(0, len(rows), _BATCH):
            some = rows[at : at + _BATCH]
            yield [r._replace(cells=[*r.cells, *[""] * (width - len(r.cells))]) for r in some]


def _plain(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return "" if isinstance(value, str) and not value.strip() else value
