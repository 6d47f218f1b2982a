"""Reading a text table's points without converting them, by the same two paths as convert."""

import itertools
from collections.abc import Iterator

from istown.formats.report import ScanResult
from istown.formats.tables.layout import Table
from istown.formats.tables.point_reader import scan_rows, start_scan
from istown.formats.tables.row import Row
from istown.formats.text.block_points import BlockPoints, by_either_path
from istown.formats.text.read import TextTable


def scan(table: Table, scanned: ScanResult) -> None:
    """Add a text table's points to `scanned`."""
    assert isinstance(table, TextTable)
    reader = start_scan(table, scanned)

    def at_once(block: bytes) -> BlockPoints | list[Row]:
        return BlockPoints(block, table, reader)

    def row_by_row(block: bytes) -> Iterator[BlockPoints | list[Row]]:
        yield [record.row for record in table.records(block)]

    for block in itertools.chain(table.blocks, [b""]):
        for part in by_either_path(block, at_once, row_by_row):
            if isinstance(part, BlockPoints):
                scanned.add(*part.accept())
            else:
                scan_rows(part, reader, scanned)
