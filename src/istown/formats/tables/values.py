"""A converted table as plain values, for writing it in another format."""

import itertools
from collections.abc import Iterator

from istown.formats.tables.rows import Converter, Outcome, Table, Value
from istown.formats.tables.sample import Row


class Rounded(float):
    """A result, with the decimals to show it with."""

    places: int

    def __new__(cls, value: float, places: int) -> "Rounded":
        self = super().__new__(cls, round(value, places) + 0.0)
        self.places = places
        return self


def converted_rows(table: Table, converter: Converter) -> Iterator[Row]:
    """Every row with its results in place."""
    header, width = converter.layout.header, converter.layout.width
    names: list[Value] = list(converter.names())

    def placed(row: Row, values: list[Value]) -> Row:
        cells = [*row.cells, *[""] * (width - len(row.cells))]
        if converter.append:
            added = ("" if value is None else value for value in values)
            return row._replace(cells=[*cells[:width], *added, *cells[width:]])
        new = dict(zip(converter.written, values, strict=True)) | dict.fromkeys(
            converter.cleared, ""
        )
        return row._replace(
            cells=[c if new.get(i) is None else new[i] for i, c in enumerate(cells)]
        )

    for row in converter.layout.above:
        yield placed(header, names) if header and row.line == header.line else row
    pairs = (zip(rows, converter.convert(rows), strict=True) for rows in table.batches())
    for row, result in itertools.chain.from_iterable(pairs):
        if result is Outcome.HEADER and header:
            yield placed(header._replace(line=row.line), names)
        elif not isinstance(result, Outcome):
            both = zip(result, converter.places, strict=True)
            yield placed(row, [Rounded(v, p) if isinstance(v, float) else v for v, p in both])
        elif result is Outcome.UNCHANGED:
            yield row
