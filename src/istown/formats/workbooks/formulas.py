"""The formulas that depend on a workbook's converted cells."""

import re
from collections.abc import Iterator

from istown.errors import InputError
from istown.formats.workbooks.markup import element
from istown.formats.workbooks.package import unescape
from istown.formats.workbooks.read import Workbook

_IN_CELLS = ("f",)
_IN_TABLES = ("calculatedColumnFormula", "totalsRowFormula")
_ANYWHERE = (*_IN_CELLS, *_IN_TABLES, "formula", "formula1", "formula2", "definedName")
#: What comes before calcPr in the schema's order.
_BEFORE_CALCULATION = "sheets", "functionGroups", "externalReferences", "definedNames"


def check_no_reference(book: Workbook, old_names: list[str]) -> None:
    """To the columns of tables that are renamed."""
    for formula in _formulas(book, "worksheets|tables|charts|workbook", _ANYWHERE):
        # In a reference, ' goes before each of the table's special signs.
        plain = unescape(formula).replace("'", "").lower()
        for name in (name.replace("'", "") for name in old_names):
            if f"[{name.lower()}]" in plain or f"[@{name.lower()}]" in plain:
                raise InputError(
                    f"{book.name}: formulas or names refer to the table column {name!r}, "
                    "which would be renamed; use --append to put the results in new columns"
                )


def other_sheets_have_any(book: Workbook) -> bool:
    return any(True for _ in _formulas(book, "worksheets", _IN_CELLS, but=book.member))


def _formulas(book: Workbook, parts: str, names: tuple[str, ...], but: str = "") -> Iterator[str]:
    for member in book.package.archive.namelist():
        if member != but and re.search(rf"(?i)({parts}).*\.xml$", member):
            yield from book.package.texts(member, names)


def ask_for_recalculation(book: Workbook) -> None:
    document, root = book.document, book.document.root
    if settings := root.find("calcPr"):
        others = {key: v for key, v in settings.attributes.items() if key != "fullCalcOnLoad"}
        document.replace(settings, element(settings.name, {"fullCalcOnLoad": 1, **others}))
    else:
        end = max(node.end for name in _BEFORE_CALCULATION for node in root.all(name))
        document.insert(end, element(f"{root.prefix}calcPr", {"fullCalcOnLoad": 1}))
