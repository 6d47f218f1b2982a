"""Which column of a table is what, and its rows as points, for text and workbooks alike."""

from typing import TYPE_CHECKING

from istown.formats.format import Lazy, Scanner

if TYPE_CHECKING:
    from istown.formats.tables.layout import Table


def _scanner() -> Scanner["Table"]:
    from istown.formats.tables.point_reader import scan

    return scan


OPTIONS = ("columns", "decimals", "decimal_mark", "skip_bad_rows", "keep_bad_rows")
SCANNER = Lazy(_scanner)
