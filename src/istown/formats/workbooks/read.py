"""Reading the cells of an .xlsx workbook, a few hundred rows at a time."""

import copy
import itertools
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from openpyxl.utils import datetime

from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.source import Source
from istown.formats.tables.row import Row
from istown.formats.tables.sample import SAMPLE_ROWS
from istown.formats.workbooks import sheets
from istown.formats.workbooks.markup import Node
from istown.formats.workbooks.package import Package, check_size, readable, unescape
from istown.formats.workbooks.ranges import cell_name
from istown.formats.workbooks.sheet_parser import Piece, SheetParser, XmlRow
from istown.formats.workbooks.styles import Styles

_NEVER_CALCULATED = "=(no stored result, as it was never calculated: open and save the file first)"


class Workbook:
    """A workbook with one current sheet. At first, that is the first sheet to be converted."""

    def __init__(self, given: Source, expected: Expectation, options: Options) -> None:
        self.file = given.name
        with readable(self.file):
            archive = given.enter_context(zipfile.ZipFile(given.path()))
            check_size(archive, self.file)
            self.package = Package(archive)
            self._open_shared_parts()
            self._parts = dict(self._worksheets())
            tops = [self._top(title, *parts) for title, parts in self._parts.items()]
        self._layouts = sheets.choose(tops, self.file, expected, options)
        for top in tops:
            if layout := self._layouts.get(top.title):
                layout.width = layout.append_at = max((len(r.cells) for r in top.rows), default=0)
        self._select(next(iter(self._layouts)))

    def _select(self, title: str) -> None:
        self.title, self.layout = title, self._layouts[title]
        self.name, (self.member, self.sheet) = f"{self.file}, sheet {title}", self._parts[title]

    def chosen_sheets(self) -> Iterator["Workbook"]:
        """Yield a copy of the workbook for each chosen sheet. They share their styles and parts."""
        for title in self._layouts:
            sheet_copy = copy.copy(self)
            sheet_copy._select(title)
            yield sheet_copy

    @property
    def members(self) -> dict[str, str]:
        """The member of every sheet of cells, by title."""
        return {title: member for title, (member, _) in self._parts.items()}

    def _open_shared_parts(self) -> None:
        package = self.package
        self.main, *_ = *package.linked("", "officeDocument"), "xl/workbook.xml"
        self.document = package.document(self.main)
        book = self.document.root
        self._strings: list[str] = []
        for member in package.linked(self.main, "sharedStrings")[:1]:
            self._strings = package.shared_strings(member)
        self.styles = Styles(package, next(iter(package.linked(self.main, "styles")), None))
        self.has_macros = "macroEnabled" in package.content_type(self.main)
        self.is_strict = book.get("conformance") == "strict"
        from_1904 = any(each.is_set("date1904") for each in book.all("workbookPr"))
        self._epoch = datetime.MAC_EPOCH if from_1904 else datetime.WINDOWS_EPOCH
        #: A program that writes formulas stores 0 for each, and asks Excel to calculate them.
        self._awaits_calculation = any(each.is_set("fullCalcOnLoad") for each in book.all("calcPr"))

    def _worksheets(self) -> Iterator[tuple[str, tuple[str, Node]]]:
        """Yield the title, the member and the entry of each sheet of cells.

        The workbook's list also has charts and macro modules, which are left out.
        """
        links = self.package.links(self.main)
        for sheet in self.document.root.all("sheets", "sheet"):
            ids = (value for key, value in sheet.attributes.items() if key.endswith(":id"))
            link = links.get(next(ids, ""))
            if link and link.kind == "worksheet":
                yield sheet.get("name"), (link.member, sheet)

    def _top(self, title: str, member: str, sheet: Node) -> sheets.Top:
        pieces = self.pieces(self.new_parser(), member)
        rows = (self._row(each) for piece in pieces for each in piece.rows)
        first = list(itertools.islice((row for row in rows if row.cells), SAMPLE_ROWS))
        return sheets.Top(title, sheet.get("state", "visible") == "visible", first)

    def new_parser(self) -> SheetParser:
        return SheetParser(self._value)

    def pieces(self, parser: SheetParser, member: str) -> Iterator[Piece]:
        with readable(self.file):
            yield from parser.pieces(self.package.chunks(member))

    def _value(self, text: str, kind: str, style: int) -> object:
        if kind == "n":
            is_whole = "." not in text and text.lstrip("-").isdecimal()
            number = int(text) if is_whole else float(text)
            return self._date(number) if style in self.styles.dates else number
        if kind == "s":
            return self._strings[int(text)]
        return text == "1" if kind == "b" else unescape(text)

    def _date(self, number: float) -> object:
        with suppress(OverflowError, ValueError):
            return datetime.from_excel(number, self._epoch)
        return "#VALUE!"

    def _row(self, xml: XmlRow) -> Row:
        if xml.formulas and self._awaits_calculation:
            for column in xml.formulas:
                if xml.values[column : column + 1] == [0]:
                    xml.values[column] = ""
        return sheets.make_row(xml.line, xml.values)

    def data(self, rows: list[XmlRow]) -> list[Row]:
        """Return the rows below the header that are not empty."""
        found = []
        for xml in rows:
            if xml.line >= self.layout.start and (xml.values or xml.formulas):
                row = self._row(xml)
                found.append(self._with_unknown_results(row, xml) if xml.formulas else row)
        return [row for row in found if row.cells]

    def _with_unknown_results(self, row: Row, xml: XmlRow) -> Row:
        """Put a message in each coordinate that is a formula with no result.

        The row is then a bad row, and not a blank one.
        """
        read = {column for pair in self.layout.pairs for column in pair.columns}
        if self.layout.converts_heights:
            read |= {pair.z for pair in self.layout.pairs if pair.z is not None}
        cells = list(row.cells)
        for column in read.intersection(_never_calculated(row, xml)):
            cells += [""] * (column + 1 - len(cells))
            cells[column] = _NEVER_CALCULATED
        return row._replace(cells=cells)

    def batches(self) -> Iterator[list[Row]]:
        for piece in self.pieces(self.new_parser(), self.member):
            yield self.data(piece.rows)
            if not self.layout.losses:
                self.layout.losses += itertools.islice(self._lost_formulas(piece.rows), 1)

    def _lost_formulas(self, rows: list[XmlRow]) -> Iterator[str]:
        for xml in (each for each in rows if each.formulas):
            for column in _never_calculated(self._row(xml), xml):
                yield (
                    f"{self.name}, cell {cell_name(column, xml.line)} (and any like it) is empty "
                    "in the output, as its formula was never calculated: open and save the file "
                    "first"
                )


def _never_calculated(row: Row, xml: XmlRow) -> list[int]:
    """Return the columns of the formulas that have no result. An empty text is a result."""
    formulas = xml.formulas.items()
    return [at for at, formula in formulas if row.cell(at) == "" and formula["cell type"] != "str"]
