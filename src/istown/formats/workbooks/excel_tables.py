"""Making Excel's tables and filters follow the cells that were edited."""

import re
from html import escape

from openpyxl.utils import get_column_letter

from istown.errors import InputError
from istown.formats.workbooks.markup import Document, Node, element
from istown.formats.workbooks.package import unescape
from istown.formats.workbooks.ranges import Range, cell_name
from istown.formats.workbooks.read import Workbook


class ExcelTable:
    """An Excel table. It repeats the names in its header cells, and the two must agree."""

    def __init__(self, member: str, document: Document) -> None:
        self.member, self.document, root = member, document, document.root
        self.name, self.range = root.get("displayName"), Range.of(root.get("ref"))
        self.header_line = None if root.get("headerRowCount") == "0" else self.range.top
        self._entries = list(root.all("tableColumns", "tableColumn"))
        #: By column, as they are now.
        self.names = {
            at: unescape(each.get("name")) for at, each in enumerate(self._entries, self.range.left)
        }
        self.old_names: list[str] = []

    def has_header_at(self, column: int, line: int) -> bool:
        return line == self.header_line and column in self.names

    def rename(self, column: int, name: str) -> None:
        self.old_names.append(self.names[column])
        self.names[column] = name
        self.document.set(self._entries[column - self.range.left], {"name": name})

    def extend(self, names: list[str]) -> None:
        root, document = self.document.root, self.document
        (columns,) = root.all("tableColumns")
        first_id = max(int(each.get("id", "0")) for each in self._entries) + 1
        for offset, name in enumerate(names):
            self.names[self.range.right + 1 + offset] = name
            entry = element(f"{root.prefix}tableColumn", {"id": first_id + offset, "name": name})
            document.insert(columns.content_end, entry)
        document.set(columns, {"count": len(self.names)})
        extend_ranges(document, root, self.range.right + len(names))

    def check(self, where: str) -> None:
        names = [name.lower() for name in self.names.values()]
        if "" in names or len(set(names)) < len(names):
            raise InputError(
                f"{where}: the table {self.name} would have two columns of one name, which Excel "
                "refuses. Rename its columns, or make it a plain range"
            )


def tables_of(book: Workbook) -> list[ExcelTable]:
    package = book.package
    return [ExcelTable(m, package.document(m)) for m in package.linked(book.member, "table")]


def extend_ranges(document: Document, node: Node, right: int) -> None:
    """Extend a table or a filter to the column `right`, with the filter and sorting in it."""
    document.set(node, {"ref": Range.of(node.get("ref"))._replace(right=right)})
    for inner in *node.all("autoFilter"), *node.all("sortState"):
        extend_ranges(document, inner, right)


def extend_filter_name(book: Workbook, right: int) -> None:
    """Extend the hidden name that repeats the range of a sheet's filter."""
    root = book.document.root
    index = str(list(root.all("sheets", "sheet")).index(book.sheet))
    for name in root.all("definedNames", "definedName"):
        if name.get("name") == "_xlnm._FilterDatabase" and name.get("localSheetId") == index:
            text = re.sub(r":\$[A-Z]+(?=\$\d+$)", f":${get_column_letter(right + 1)}", name.text)
            book.document.replace(name, element(name.name, name.attributes, escape(text, False)))


def sorting_warning(what: str, area: Range, first_new: int) -> str:
    return (
        f"{what} ({area}) does not reach the new columns from {cell_name(first_new, area.top)}, so "
        "sorting it would part the points from their results. Extend it first"
    )
