"""Whitespace lists, CSV and TSV, rewritten byte for byte."""

from typing import TYPE_CHECKING

from istown.formats import tables
from istown.formats.format import Format, Holds, Lazy, Output, Reader, Scanner, Writer, Writers

if TYPE_CHECKING:
    from istown.formats.tables.layout import Table


def _reader() -> Reader["Table"]:
    from istown.formats.text.read import read

    return read


def _scanner() -> Scanner["Table"]:
    from istown.formats.text.scan import scan

    return scan


def _writer() -> Writer["Table", Output]:
    from istown.formats.text.write import write_table

    return write_table


TEXT = Format(
    name="a text table",
    suffixes=(".csv", ".tsv", ".txt"),
    holds=Holds.TABLE,
    reader=Lazy(_reader),
    scanner=Lazy(_scanner),
    writers=Writers(table=Lazy(_writer)),
    options=(*tables.OPTIONS, "encoding"),
    output_options=("append",),
)
