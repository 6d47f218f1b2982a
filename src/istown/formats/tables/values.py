"""A converted table as plain values, for writing it in another format."""

from collections.abc import Iterator, Sequence

from istown.formats.tables.converter import Converter, Outcome, Value
from istown.formats.tables.layout import Table
from istown.formats.tables.row import Row


class Rounded(float):
    """A result, with the decimals to show it with."""

    places: int

    def __new__(cls, value: float, places: int) -> "Rounded":
        self = super().__new__(cls, round(value, places) + 0.0)
        self.places = places
        return self


def converted_rows(table: Table, converter: Converter) -> Iterator[Row]:
    """Yield every row with its results in place."""
    header, names = table.layout.header, converter.names()
    for row in table.layout.above:
        if header and row.line == header.line:
            yield _with_values(header, names, converter)
        else:
            yield row
    for rows in table.batches():
        for row, result in zip(rows, converter.convert(rows), strict=True):
            if result is Outcome.HEADER and header:
                yield _with_values(header._replace(line=row.line), names, converter)
            elif result in (Outcome.UNCHANGED, Outcome.KEPT):
                yield row
            elif not isinstance(result, Outcome):
                yield _with_values(row, list(map(_rounded, result, converter.places)), converter)
    converter.finish()


def _rounded(value: Value, places: int) -> Value:
    return Rounded(value, places) if isinstance(value, float) else value


def _with_values(row: Row, values: Sequence[Value], converter: Converter) -> Row:
    layout = converter.layout
    width = layout.append_at if converter.options.append else layout.width
    cells = [*row.cells, *[""] * (width - len(row.cells))]
    if converter.options.append:
        cells[width:width] = ["" if value is None else value for value in values]
        return row._replace(cells=cells)
    new = dict(zip(converter.written, values, strict=True)) | dict.fromkeys(converter.cleared, "")
    for column, value in new.items():
        if value is not None and column < len(cells):
            cells[column] = value
    return row._replace(cells=cells)
