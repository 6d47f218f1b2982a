"""Workbooks. An .xlsx is patched cell by cell; older kinds are only read."""

from istown.formats import tables
from istown.formats.format import Code, Format

WORKBOOK = Format(
    name="a workbook (.xlsx)",
    suffixes=(".xlsx", ".xlsm"),
    start=rb"PK\x03\x04",
    holds="table",
    read=Code("workbooks.read.Workbook", "excel"),
    scan=tables.SCAN,
    write={"table": Code("workbooks.write.write_table", "excel")},
    options=(*tables.OPTIONS, "sheet"),
    output_options=("append",),
)
OLD_WORKBOOK = Format(
    name="a workbook (.xls, .ods)",
    suffixes=(".xls", ".xlsb", ".ods"),
    start=rb"(?s)\xd0\xcf\x11\xe0|PK\x03\x04.{26}mimetype",
    holds="table",
    read=Code("workbooks.xls.OldWorkbook", "excel"),
    scan=tables.SCAN,
    options=WORKBOOK.options,
)
