"""Reading the cells of an .xlsx workbook, a few thousand rows at a time."""

import itertools
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, datetime

from istown.errors import InputError
from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.source import Source
from istown.formats.tables.row import Row
from istown.formats.tables.sample import SAMPLE_ROWS
from istown.formats.workbooks import package, sheets
from istown.formats.workbooks.styles import Styles

_ROW = re.compile(
    r"(?s)<(\w+:|)row\b((?:[^>/]++|/(?!>))*+)(?:/>|>([^<]*+(?:<(?!/\1row>)[^<]*+)*+)</\1row>)"
)
_LINE = re.compile(r"""\br=["'](\d+)""")
_VALUE = re.compile(r"<(?:\w+:)?v(?:\s[^>]*)?>([^<]*)")
_FORMULA = re.compile(r"<(?:\w+:)?f[ />]")
_NO_VALUE = "=(a formula with no stored result)"


class XmlRow(NamedTuple):
    row: Row
    #: The namespace prefix, attributes and content.
    match: re.Match[str]
    #: By column: the cell's XML and its style.
    cells: dict[int, tuple[str, int]]


def has_formula(xml: str) -> bool:
    return ("<f" in xml or ":f" in xml) and bool(_FORMULA.search(xml))


def _stored_value(xml: str) -> str:
    found = _VALUE.search(xml)
    return found[1] if found else ""


@cache
def _cells(prefix: str) -> re.Pattern[str]:
    """The whole cell, its column, its other attributes, a plain value, or any other content."""
    c, v = f"{prefix}c", f"{prefix}v"
    content = rf"(?:<{v}>([^<]*)</{v}>|([^<]*+(?:<(?!/{c}>)[^<]*+)*+))"
    return re.compile(rf'(<{c}\b(?: r="([A-Z]+)\d+")?([^>/]*+)(?:/>|>{content}</{c}>))')


@lru_cache(maxsize=4096)
def _attributes(letters: str, text: str) -> tuple[int | None, str, int]:
    """The column, type and style of a cell."""
    found = dict(re.findall(r"""\s(\w+)=["']([^"']*)""", text))
    letters = letters or found.get("r", "").rstrip("0123456789")
    column = column_index_from_string(letters) - 1 if letters else None
    return column, found.get("t", "n"), int(found.get("s") or 0)


class Workbook:
    """The sheet of a workbook that holds the coordinates."""

    def __init__(self, given: Source, expected: Expectation, options: Options) -> None:
        self.file = given.name
        with package.readable(self.file):
            self.archive = given.enter_context(zipfile.ZipFile(given.path()))
            package.check_size(self.archive, self.file)
            members, tops = self._open()
        title, self.layout = sheets.choose(tops, self.file, expected, options)
        self.name, self.member = f"{self.file}, sheet {title}", members[title]
        self.layout.width = self.layout.append_at = max(
            (len(r.cells) for t in tops if t.title == title for r in t.rows), default=0
        )

    def _open(self) -> tuple[dict[str, str], list[sheets.Top]]:
        self.main = dict(package.links(self.archive, "").values()).get(
            "officeDocument", "xl/workbook.xml"
        )
        links, book = package.links(self.archive, self.main), package.tree(self.archive, self.main)
        parts = dict(links.values())
        strings = parts.get("sharedStrings")
        self._strings = package.shared_strings(self.archive, strings) if strings else []
        self.styles = Styles(self.archive, parts.get("styles"))
        self.has_macros = b"macroEnabled" in self.archive.read("[Content_Types].xml")
        self.is_strict = book.get("conformance") == "strict"
        mac = any(p.get("date1904") in ("1", "true") for p in book.iterfind("{*}workbookPr"))
        self._epoch = datetime.MAC_EPOCH if mac else datetime.WINDOWS_EPOCH
        members, tops = {}, []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, member = links[next(v for k, v in sheet.items() if k.endswith("}id"))]
            if kind == "worksheet":
                members[sheet.get("name")] = member
                rows = (each.row for _, some in self.pieces(member) for each in some)
                first = list(itertools.islice((row for row in rows if row.cells), SAMPLE_ROWS))
                tops.append(
                    sheets.Top(sheet.get("name"), sheet.get("state", "visible") == "visible", first)
                )
        return members, tops

    def pieces(self, member: str) -> Iterator[tuple[str, list[XmlRow]]]:
        """A sheet's XML in pieces, each with its rows."""
        line, text = 0, ""
        with package.readable(self.file):
            for text in package.pieces(self.archive, member, "row"):
                rows = []
                for match in _ROW.finditer(text):
                    stated = _LINE.search(match[2])
                    line = int(stated[1]) if stated else line + 1
                    rows.append(self._row(line, match))
                yield text, rows
        if not re.search(r"worksheet\b[^>]*>\s*$", text):
            raise InputError(f"{self.file} is not a readable .xlsx workbook: a sheet is cut off")

    def _row(self, line: int, match: re.Match[str]) -> XmlRow:
        values: list[object] = []
        cells, column, dates = {}, -1, self.styles.dates
        for whole, letters, rest, value, content in _cells(match[1]).findall(match[3] or ""):
            stated, kind, style = _attributes(letters, rest)
            column = column + 1 if stated is None else stated
            cells[column] = whole, style
            if content:
                value = content if kind == "inlineStr" else _stored_value(content)
            if value:
                plain = kind == "n" and "." in value and style not in dates
                cell = float(value) if plain else self._value(value, kind, style)
                if column == len(values):
                    values.append(cell)
                else:
                    values += [""] * (column + 1 - len(values))
                    values[column] = cell
        return XmlRow(sheets.make_row(line, values), match, cells)

    def _value(self, text: str, kind: str, style: int) -> object:
        if kind == "s":
            return self._strings[int(text)]
        if kind == "inlineStr":
            return package.text_of(text)
        if kind != "n":
            return text == "1" if kind == "b" else package.unescape(text)
        number = int(text) if text.lstrip("-").isdecimal() else float(text)
        if style in self.styles.dates:
            with suppress(OverflowError, ValueError):
                return datetime.from_excel(number, self._epoch)
            return "#VALUE!"
        return number

    def data(self, rows: list[XmlRow]) -> list[Row]:
        """The rows below the header. A formula with no result is not an empty cell."""
        layout, found = self.layout, []
        columns = [c for pair in layout.pairs for c in (*pair.columns, pair.z) if c is not None]
        last = max(columns)
        for row, _, cells in rows:
            if row.line < layout.start:
                continue
            if len(row.cells) <= last or "" in row.cells:
                values = [*row.cells, *[""] * (last + 1 - len(row.cells))]
                for column in columns:
                    xml = cells[column][0] if column in cells and values[column] == "" else ""
                    if has_formula(xml) and 't="str"' not in xml:
                        values[column] = _NO_VALUE
                row = row._replace(cells=values)
            found.append(row)
        return found

    def batches(self) -> Iterator[list[Row]]:
        for _, rows in self.pieces(self.member):
            yield [row for row in self.data(rows) if any(cell != "" for cell in row.cells)]
