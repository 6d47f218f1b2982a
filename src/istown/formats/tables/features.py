"""A table as point features, and writing those as GeoJSON."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from istown.errors import InputError
from istown.formats.format import Options, Output, opened
from istown.formats.job import Job
from istown.formats.stored_crs import remark_on_geojson_z
from istown.formats.tables import wkt
from istown.formats.tables.converter import Converter, Outcome, Value
from istown.formats.tables.layout import Layout, Table
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row

#: The field that keeps the cells of a bad row, which has no geometry to hold its coordinates.
_BAD_ROW = "bad_row"


class Feature(NamedTuple):
    #: None for a row without coordinates.
    point: tuple[float, ...] | None
    properties: dict[str, object]


def features(table: Table, job: Job, options: Options, with_z: bool) -> Iterator[Feature]:
    """Yield a feature for each row. Its geometry is the point of the first pair.

    With `with_z`, the geometry also gets heights that are not converted.
    """
    converter, layout = Converter(table, job, options), table.layout
    pair = layout.pairs[0]
    if not with_z and not job.conversion.converts_heights:
        pair = pair._replace(z=None)
    names, points = _FieldNames(layout, pair, options), _Points(pair, layout, converter)
    for rows in table.batches():
        for row, result in zip(rows, converter.convert(rows), strict=True):
            if result in (Outcome.SKIPPED, Outcome.HEADER) or row.comment or row.is_empty:
                continue
            cells = [*row.cells, *[""] * (layout.width - len(row.cells))]
            point = None
            if not isinstance(result, Outcome):
                _put_results(cells, result, converter)
                if result[0] is not None:
                    point = points.of(cells, row.line)
            properties = names.properties(cells)
            if options.keep_bad_rows:
                as_typed = "; ".join(map(str, row.cells)) if result is Outcome.KEPT else None
                properties = {_BAD_ROW: as_typed, **properties}
            yield Feature(point, properties)
    converter.finish()


class _FieldNames:
    """The header's names, made to differ in more than their case."""

    def __init__(self, layout: Layout, geometry: Pair, options: Options) -> None:
        self._header = layout.header or Row(0, ())
        self._geometry = geometry.columns
        self._names: list[str] = []
        self._taken = {_BAD_ROW} if options.keep_bad_rows else set()

    def properties(self, cells: list[object]) -> dict[str, object]:
        """Return a row's cells by name, without those of the geometry."""
        while len(self._names) < len(cells):
            self._name_next_column()
        return {
            self._names[column]: None if cell == "" else cell
            for column, cell in enumerate(cells)
            if column not in self._geometry
        }

    def _name_next_column(self) -> None:
        column = len(self._names)
        name = str(self._header.cell(column)).strip() or f"field_{column + 1}"
        while name.lower() in self._taken:
            name += f"_{column + 1}"
        self._names.append(name)
        self._taken.add(name.lower())


def _put_results(cells: list[object], values: list[Value], converter: Converter) -> None:
    for column, value, places in zip(converter.written, values, converter.places, strict=True):
        if isinstance(value, float):
            cells[column] = round(value, places) + 0.0
        elif value is not None:
            cells[column] = value


class _Points:
    """A reader of the point in a converted row."""

    def __init__(self, pair: Pair, layout: Layout, converter: Converter) -> None:
        self._written, self._is_wkt, self._z = pair.written, pair.is_wkt, pair.z
        self._layout, self._where = layout, converter.reader.where

    def of(self, cells: list[object], line: int) -> tuple[float, ...]:
        position = [cells[column] for column in self._written]
        if self._is_wkt:
            return _wkt_point(str(position[0]), self._where(line))
        point = [cell for cell in position if isinstance(cell, float)]
        if self._z is not None:
            with suppress(ValueError):  # it is still there, as an attribute
                point.append(self._layout.style.number(cells[self._z]))
        return tuple(point)


def _wkt_point(text: str, where: str) -> tuple[float, ...]:
    if not text.lstrip().upper().startswith("POINT"):
        raise InputError(
            f"{where}: only WKT points become a layer. Write a .csv, and open that in QGIS"
        )
    (point, *_) = wkt.points(text)
    return tuple(value for value in point if not math.isnan(value))


def write_geojson(table: Table, output: Output, job: Job, options: Options) -> None:
    # GeoJSON's third coordinate is an ellipsoidal height, so it is only written on request.
    names_height = bool(options.columns and len(options.columns[0]) > 2)
    has_z, separator = False, ""
    with opened(output) as file:
        file.write(b'{"type": "FeatureCollection", "features": [')
        for point, properties in features(table, job, options, with_z=names_height):
            geometry = {"type": "Point", "coordinates": point} if point else None
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            text = json.dumps(feature, ensure_ascii=False, default=str)
            file.write(f"{separator}\n{text}".encode())
            separator = ","
            has_z |= point is not None and len(point) > 2
        file.write(b"\n]}\n")
    if has_z:
        remark_on_geojson_z(job)
