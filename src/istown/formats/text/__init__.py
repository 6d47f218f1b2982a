"""Whitespace lists, CSV and TSV, rewritten byte for byte."""

from istown.formats import tables
from istown.formats.format import Code, Format

TEXT = Format(
    name="a text table",
    suffixes=(".csv", ".tsv", ".txt"),
    holds="table",
    read=Code("text.read.read"),
    scan=tables.SCAN,
    write={"table": Code("text.write.write_table")},
    options=(*tables.OPTIONS, "encoding"),
    output_options=("append",),
)
