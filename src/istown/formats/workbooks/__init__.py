"""Workbooks. An .xlsx is patched cell by cell; older kinds are only read."""

from pathlib import Path
from typing import TYPE_CHECKING

from istown.formats import tables
from istown.formats.format import Format, Holds, Lazy, Reader, Writer, Writers

if TYPE_CHECKING:
    from istown.formats.tables.layout import Table


def _reader() -> Reader["Table"]:
    from istown.formats.workbooks.read import Workbook

    return Workbook


def _old_reader() -> Reader["Table"]:
    from istown.formats.workbooks.xls import OldWorkbook

    return OldWorkbook


def _writer() -> Writer["Table", Path]:
    from istown.formats.workbooks.write import write_table

    return write_table


WORKBOOK = Format(
    name="a workbook (.xlsx)",
    suffixes=(".xlsx", ".xlsm"),
    start=rb"PK\x03\x04",
    holds=Holds.TABLE,
    reader=Lazy(_reader, "excel"),
    scanner=tables.SCANNER,
    writers=Writers(table=Lazy(_writer, "excel")),
    options=(*tables.OPTIONS, "sheet", "all_sheets"),
    output_options=("append",),
)
OLD_WORKBOOK = Format(
    name="a workbook (.xls, .ods)",
    suffixes=(".xls", ".xlsb", ".ods"),
    start=rb"(?s)\xd0\xcf\x11\xe0|PK\x03\x04.{26}mimetype",
    holds=Holds.TABLE,
    reader=Lazy(_old_reader, "excel"),
    scanner=tables.SCANNER,
    options=WORKBOOK.options,
)
