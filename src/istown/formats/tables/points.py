"""A table as point features, and writing those as GeoJSON."""

import json
from collections.abc import Iterator
from contextlib import suppress

from istown.errors import InputError
from istown.formats.format import Options, Output, opened
from istown.formats.job import Job
from istown.formats.tables import wkt
from istown.formats.tables.rows import Converter, Outcome, Table

#: The coordinates, or None for a row without any; and the other columns.
Feature = tuple[tuple[float, ...] | None, dict[str, object]]


def features(table: Table, job: Job, options: Options, with_z: bool) -> Iterator[Feature]:
    """The first pair is the geometry. `with_z` puts unconverted heights in it too."""
    layout, pair = table.layout, table.layout.pairs[0]
    converter = Converter(job, table.name, layout, options)
    names: dict[str, str] = {}  # by their lower case, which must differ too
    for rows in table.batches():
        for row, result in zip(rows, converter.convert(rows), strict=True):
            dropped = result in (Outcome.SKIPPED, Outcome.HEADER) or row.comment
            if dropped or all(c == "" for c in row.cells):
                continue
            width = max(len(row.cells), layout.width)
            while len(names) < width:
                given = str(layout.header.cell(len(names))).strip() if layout.header else ""
                name = given or f"field_{len(names) + 1}"
                while name.lower() in names:
                    name += f"_{len(names) + 1}"
                names[name.lower()] = name
            cells = {column: row.cell(column) for column in range(width)}
            point: tuple[float, ...] | None = None
            if not isinstance(result, Outcome):
                for column, value, places in zip(
                    converter.written, result, converter.places, strict=True
                ):
                    if value is not None:
                        cells[column] = (
                            round(value, places) + 0.0 if isinstance(value, float) else value
                        )
                if result[0] is not None:
                    point = _point([cells[c] for c in pair.written], converter.where(row.line))
                    if pair.z is not None and (with_z or job.operation.heights):
                        with suppress(ValueError):  # it is still there, as an attribute
                            point = (*point, layout.style.number(cells[pair.z]))
            named = zip(names.values(), cells.items(), strict=False)
            yield point, {n: None if v == "" else v for n, (c, v) in named if c not in pair.columns}


def _point(cells: list[object], where: str) -> tuple[float, ...]:
    if len(cells) == 2:
        return tuple(cell for cell in cells if isinstance(cell, float))
    if not str(cells[0]).lstrip().upper().startswith("POINT"):
        raise InputError(
            f"{where}: only WKT points become a layer. Write a .csv, and open that in QGIS"
        )
    return tuple(value for value in wkt.points(cells[0])[0] if value == value)


def write_geojson(table: Table, output: Output, job: Job, options: Options) -> None:
    # GeoJSON's third coordinate is an ellipsoidal height, so it is only written on request.
    with_z, raised = bool(options.columns and len(options.columns[0]) > 2), False
    with opened(output) as file:
        file.write(b'{"type": "FeatureCollection", "features": [')
        for index, (point, properties) in enumerate(features(table, job, options, with_z)):
            geometry = {"type": "Point", "coordinates": point} if point else None
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            text = json.dumps(feature, ensure_ascii=False, default=str)
            file.write(f"{',' if index else ''}\n{text}".encode())
            raised |= len(point or ()) > 2
        file.write(b"\n]}\n")
    if raised:
        job.check_z_for_geojson()
