"""From lines to rows, each with the bytes that it came from."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from istown.formats.tables.row import Row
from istown.formats.text.dialect import Dialect, OpenQuoteError


class Record(NamedTuple):
    """A row with the bytes that it came from: `parts` joined, then `end`."""

    row: Row
    parts: list[bytes]
    end: bytes


def split_records(
    lines: Iterable[bytes], first: int, dialect: Dialect, sampling: bool = False
) -> tuple[list[Record], bytes]:
    """Return the records in some lines, and the bytes of a last one whose quote is still open.

    When `sampling`, the dialect may be the wrong one, so a line that it cannot split is one field.
    """
    records: list[Record] = []
    pending: list[bytes] = []
    for number, line in enumerate(lines, first):
        pending.append(line)
        if len(pending) > 1 and dialect.stays_open(line):
            continue
        start = number - len(pending) + 1
        try:
            records.append(_record(pending, start, dialect, sampling))
        except OpenQuoteError:
            continue
        except ValueError as error:
            raise ValueError(f"line {start}: {error}") from None
        pending = []
    return records, b"".join(pending)


def split_comment(line: bytes) -> tuple[bytes, bytes]:
    """Split a comment into its sign with the spaces around it, and the rest."""
    rest = line.lstrip(b" \t").lstrip(b"#").lstrip(b" ")
    return line[: len(line) - len(rest)], rest


def _record(lines: list[bytes], start: int, dialect: Dialect, sampling: bool) -> Record:
    last_text = lines[-1].rstrip(b"\r\n")
    text, end = b"".join([*lines[:-1], last_text]), lines[-1][len(last_text) :]
    is_comment = dialect.is_comment(text)
    sign, body = split_comment(text) if is_comment else (b"", text)
    parts = _split(body, dialect, is_comment, sampling)
    cells = dialect.cells(parts)
    parts[0] = sign + parts[0]
    # A spreadsheet puts quotes around a comment that has the delimiter in it.
    is_quoted_comment = text.startswith(b'"#') and not dialect.awk and not any(cells[1:])
    return Record(Row(start, cells, is_comment or is_quoted_comment, len(lines)), parts, end)


def _split(body: bytes, dialect: Dialect, is_comment: bool, sampling: bool) -> list[bytes]:
    may_be_header = sampling and not re.search(rb"(?<!\S)[-+]?\d", body)
    try:
        return dialect.split(body, header=may_be_header)
    except ValueError as error:
        if is_comment or (sampling and not isinstance(error, OpenQuoteError)):
            return [b"", body, b""]
        raise
