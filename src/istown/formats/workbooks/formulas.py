"""The formulas that depend on a workbook's converted cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from istown.errors import InputError
from istown.formats.workbooks.excel_tables import ExcelTable
from istown.formats.workbooks.markup import element
from istown.formats.workbooks.package import unescape
from istown.formats.workbooks.ranges import Range
from istown.formats.workbooks.read import Workbook

_IN_CELLS = ("f",)
_IN_TABLES = ("calculatedColumnFormula", "totalsRowFormula")
_ANYWHERE = (*_IN_CELLS, *_IN_TABLES, "formula", "formula1", "formula2", "definedName")
#: What comes before calcPr in the schema's order.
_BEFORE_CALCULATION = "sheets", "functionGroups", "externalReferences", "definedNames"
_TEXT = re.compile(r'"[^"]*"')
#: These functions work out which cells they use, so their text does not show it.
_COMPUTED = re.compile(r"(?i)\b(INDIRECT|OFFSET)\(|\):|:INDEX\(")
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_COLUMN = r"\$?[A-Z]{1,3}"
_LINE = r"\$?\d+"
_REFERENCE = re.compile(
    r"(?:(?P<sheet>'(?:[^']|'')+'|[\w.:]+)!|(?<![\w.$]))"
    rf"(?P<cells>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_LINE}:{_LINE})(?![\w.(!])"
)


class Formula(NamedTuple):
    text: str
    #: The title of its sheet. A defined name has none.
    sheet: str | None = None
    #: The cells that share it, each with its references moved along.
    shared_by: Range | None = None


class ConvertedCells:
    """The cells of a workbook that were converted, and the names that lead to them."""

    def __init__(self, book: Workbook) -> None:
        self._ranges: dict[str, list[Range]] = {}
        #: Patterns of the references to converted columns of Excel tables.
        self._in_tables: list[str] = []
        names = book.document.root.all("definedNames", "definedName")
        self._names = [(each.get("name").lower(), each.text) for each in names]

    def add(self, title: str, ranges: list[Range], tables: list[ExcelTable]) -> None:
        self._ranges[title.lower()] = ranges
        for table in tables:
            if columns := [each.left for each in ranges if each.overlaps(table.range)]:
                names = (re.escape(table.names[column].replace("'", "")) for column in columns)
                whole_table = rf"\b{re.escape(table.name)}\b(?!\[+@?[^]#]|\[\[#[^]]*\],)"
                self._in_tables += [rf"\[@?({'|'.join(names)})\]", r"\]:\[", whole_table]

    def may_be_used_by(self, formula: Formula) -> bool:
        """Return whether a formula may use a converted cell, itself or through defined names."""
        waiting, names = [formula], self._names
        while waiting:
            formula = waiting.pop()
            if self._is_referred_to(formula):
                return True
            words = set(re.findall(r"[\w.\\]+", formula.text.lower()))
            waiting += [Formula(text) for name, text in names if name in words]
            names = [(name, text) for name, text in names if name not in words]
        return False

    def _is_referred_to(self, formula: Formula) -> bool:
        text = _TEXT.sub("", formula.text)
        plain = text.replace("'", "")
        if _COMPUTED.search(text) or any(re.search(p, plain, re.I) for p in self._in_tables):
            return True
        for reference in _REFERENCE.finditer(text):
            sheet = reference["sheet"] or formula.sheet
            cells = _cells_used(reference["cells"], formula.shared_by)
            if any(map(cells.overlaps, self._ranges_in(sheet))):
                return True
        return False

    def _ranges_in(self, sheet: str | None) -> list[Range]:
        if sheet is None or ":" in sheet:  # it may be any sheet
            return [each for ranges in self._ranges.values() for each in ranges]
        return self._ranges.get(sheet.strip("'").replace("''", "'").lower(), [])


def _cells_used(reference: str, shared_by: Range | None) -> Range:
    cells = Range.of(reference)
    if shared_by is None:
        return cells
    last = reference.rpartition(":")[2]
    if not last.startswith("$"):
        cells = cells._replace(right=cells.right + shared_by.right - shared_by.left)
    if "$" not in last[1:]:
        cells = cells._replace(bottom=cells.bottom + shared_by.bottom - shared_by.top)
    return cells


def in_cells(book: Workbook, titles: list[str]) -> Iterator[Formula]:
    """Yield the formulas in the cells of these sheets."""
    for title in titles:
        for text, attributes in book.package.texts(book.members[title], _IN_CELLS):
            is_shared = attributes.get("t") == "shared" and "ref" in attributes
            yield Formula(unescape(text), title, Range.of(attributes["ref"]) if is_shared else None)


def check_no_reference(book: Workbook, old_names: list[str]) -> None:
    """Raise if a formula or a name refers to a table column that is being renamed."""
    for formula in _formulas_anywhere(book):
        # In a reference, ' goes before each of the table's special signs.
        plain = unescape(formula).replace("'", "").lower()
        for name in (name.replace("'", "") for name in old_names):
            if f"[{name.lower()}]" in plain or f"[@{name.lower()}]" in plain:
                raise InputError(
                    f"{book.name}: formulas or names refer to the table column {name!r}, "
                    "which would be renamed; use --append to put the results in new columns"
                )


def _formulas_anywhere(book: Workbook) -> Iterator[str]:
    for member in book.package.archive.namelist():
        if re.search(r"(?i)(worksheets|tables|charts|workbook).*\.xml$", member):
            yield from (text for text, _ in book.package.texts(member, _ANYWHERE))


def ask_for_recalculation(book: Workbook) -> None:
    document, root = book.document, book.document.root
    if settings := root.find("calcPr"):
        others = {key: v for key, v in settings.attributes.items() if key != "fullCalcOnLoad"}
        document.replace(settings, element(settings.name, {"fullCalcOnLoad": 1, **others}))
    else:
        end = max(node.end for name in _BEFORE_CALCULATION for node in root.all(name))
        document.insert(end, element(f"{root.prefix}calcPr", {"fullCalcOnLoad": 1}))
