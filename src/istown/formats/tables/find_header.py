"""Which row of a table is its header."""

import re
from collections.abc import Callable

from istown.formats.expectation import XY
from istown.formats.format import Options
from istown.formats.tables import headers, wkt
from istown.formats.tables.numbers import parse_or_none
from istown.formats.tables.row import Row

#: Words that a sentence has, and a header seldom.
_CONJUNCTIONS = {"og", "and", "&", "eða", "or"}
_SMALL_WORDS = {"í", "á", "af", "er", "eru", "frá", "fyrir", "með", "um", "úr", "við"}
_SMALL_WORDS |= {"are", "for", "from", "in", "is", "of", "the", "with", *_CONJUNCTIONS}


def has_numbers(row: Row, angular: bool, at_least: int = 2) -> bool:
    """Return whether a row has `at_least` numbers. A WKT geometry counts as two."""
    found = 0
    for cell in row.cells[: headers.MAX_CELLS_SEARCHED]:
        if parse_or_none(cell, angular) is not None:
            found += 1
        elif wkt.is_wkt(cell):
            found += 2
        if found >= at_least:
            return True
    return False


def is_position(name: str) -> bool:
    """Return whether a part of --columns is a number, or numbers joined by +."""
    return bool(re.fullmatch(r"[0-9]{1,6}(\+[0-9]{1,6})*", name))


def naming_test(options: Options, angular: bool) -> Callable[[Row, Row], bool]:
    """Return a function that says whether a row, given the row below it, names the coordinates."""
    asked = [name for group in options.columns or () for name in group if not is_position(name)]

    def names_coordinates(row: Row, below: Row) -> bool:
        if asked:
            return all(row.columns_named(name) for name in asked)
        if not has_numbers(row, angular):
            return bool(headers.pairs(row.cells))
        # Other columns may be named by numbers, such as years.
        if len(row.cells) != len(below.cells) or not _has_words_over_numbers(row, below, angular):
            return False
        columns = (pair.columns for pair in headers.pairs(row.cells))
        return any(has_numbers(Row(0, [*map(below.cell, each)]), angular) for each in columns)

    return names_coordinates


def _has_words_over_numbers(row: Row, below: Row, angular: bool) -> bool:
    cells = zip(row.cells[: headers.MAX_CELLS_SEARCHED], below.cells, strict=False)
    under_words = [under for cell, under in cells if isinstance(cell, str) and cell[:1].isalpha()]
    return has_numbers(Row(0, under_words), angular)


def find_naming_header(rows: list[Row], options: Options, angular: bool) -> Row | None:
    """Return the row that names the coordinates, or None.

    If several do before the first numbers, take the last. In a header of two rows, take the row
    that gives directions.
    """
    names_coordinates, header = naming_test(options, angular), None
    for row, below in zip(rows, [*rows[1:], Row(0, ())], strict=False):
        if names_coordinates(row, below):
            is_second_row = header is not None and header.line + header.span == row.line
            if not (
                header and is_second_row and _gives_directions(header) > _gives_directions(row)
            ):
                header = row
        elif header and has_numbers(row, angular):
            break
    return header


def _gives_directions(row: Row) -> bool:
    return any(pair.axes != XY for pair in headers.pairs(row.cells)) and not is_sentence(row)


def is_sentence(row: Row) -> bool:
    """Return whether a line of words only mentions coordinates, as "Hnitaskrá, x og y" does."""
    texts = [str(cell) for cell in row.cells]
    pairs = headers.pairs(row.cells)
    for pair in pairs:
        if _CONJUNCTIONS & set(texts[min(pair.columns) : max(pair.columns)]):
            return True
    # Directions must be renamed or they would lie, so for them the conjunction alone counts.
    if not pairs or any(pair.axes != XY for pair in pairs):
        return False
    return any(text in _SMALL_WORDS or text.endswith((",", ":")) for text in texts)
