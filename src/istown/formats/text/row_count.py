"""Finding out quickly, before a text table is converted, that it has too many rows."""

import copy
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.report import Report
from istown.formats.text.lines import Lines, count_lines
from istown.formats.text.read import TextTable
from istown.formats.text.write import TextConversion

#: What empty rows are made of. Those at the end of a table need no room.
_BLANK = b' \t\r\n,;|"'


def has_more_rows_than(limit: int, table: TextTable, job: Job, options: Options) -> bool:
    """Return whether the converted table is sure to have more rows. It can still be read after."""
    path = _on_disk(table)
    again = _read_again(table, path)
    if not _passes(limit, again, again.blocks):
        return False
    has_quotes = any(b'"' in block for block in _blocks_below_top(table, path))
    if not has_quotes and not options.skip_bad_rows:
        return True
    # A row may take several lines, or be left out. Only converting it tells.
    again = _read_again(table, path)
    trial = TextConversion(again, Job(job.conversion, Report()), replace(options, append=False))
    return _passes(limit, again, itertools.islice(trial.blocks(), 1, None))


def _passes(limit: int, table: TextTable, blocks: Iterable[bytes]) -> bool:
    """Return whether any row past the limit is filled. `blocks` start below the table's top."""
    lines = len(table.layout.above)
    for block in blocks:
        filled = block.rstrip(_BLANK)
        if filled and lines + count_lines(filled) + 1 - table.quoted_breaks > limit:
            return True
        lines += count_lines(block)
    return False


def _on_disk(table: TextTable) -> Path:
    """Return the table's file. A stream is copied to one, which the table then reads from."""
    given, lines = table.source, table.lines
    assert given
    if given.paths and given.paths[0].is_file():
        return given.paths[0]
    path, first_line = given.scratch() / "table", lines.number
    with path.open("wb") as file:
        file.write(lines.bom + lines.encode(b"".join(table.top)))
        for block in table.blocks:
            file.write(lines.encode(block))
            lines.number += count_lines(block)
    lines.number = first_line
    table.blocks = _blocks_below_top(table, path)
    return path


def _read_again(table: TextTable, path: Path) -> TextTable:
    """Return a table that starts at the first row of data, and is read apart from this one."""
    again = TextTable(copy.copy(table.lines), table.dialect, table.layout, table.head)
    again.top, again.blocks = table.top, _blocks_below_top(table, path)
    return again


def _blocks_below_top(table: TextTable, path: Path) -> Iterator[bytes]:
    assert table.source
    lines = Lines(table.source.enter_context(path.open("rb")), table.name)
    to_skip = sum(map(len, table.top))
    for block in lines.blocks():
        if len(block) > to_skip:
            yield block[to_skip:]
        to_skip = max(to_skip - len(block), 0)
        lines.number += count_lines(block)
