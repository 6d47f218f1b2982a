"""A table as point features, and writing those as GeoJSON."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from istown.formats.job import Job
from istown.formats.tables.numbers import write
from istown.formats.tables.rows import Converter, Outcome, Table, TableOptions

#: The coordinates, or None for a row without any; and the other columns.
Feature = tuple[tuple[float, ...] | None, dict[str, object]]


def features(table: Table, job: Job, options: TableOptions, with_z: bool) -> Iterator[Feature]:
    """`with_z` puts unconverted heights in the geometry too. Converted ones always are."""
    layout = table.layout
    converter = Converter(job, table.name, layout)
    places = options.places(job)
    names: list[str] = []
    taken: set[str] = set()
    for rows in table.batches():
        for row, result in zip(rows, converter.convert(rows), strict=True):
            if row.comment or result is Outcome.SKIPPED or all(c == "" for c in row.cells):
                continue
            width = max(len(row.cells), layout.width)
            while len(names) < width:
                given = str(layout.header.cell(len(names))).strip() if layout.header else ""
                name = given or f"field_{len(names) + 1}"
                while name.lower() in taken:
                    name += f"_{len(names) + 1}"
                names.append(name)
                taken.add(name.lower())
            cells = {column: row.cell(column) for column in range(width)}
            point = None
            if not isinstance(result, Outcome):
                values = [v for v in result if not math.isnan(v)]
                point = tuple(float(write(v, p)) for v, p in zip(values, places, strict=False))
                if layout.z is not None and len(point) == 3:
                    cells[layout.z] = point[2]
                elif layout.z is not None and with_z and cells[layout.z] != "":
                    with suppress(ValueError):  # it is still there, as an attribute
                        point = (*point, layout.style.number(cells[layout.z]))

            yield (
                point,
                {
                    names[c]: None if v == "" else v
                    for c, v in cells.items()
                    if c not in layout.read
                },
            )


def write_geojson(table: Table, output: BinaryIO, job: Job, options: TableOptions) -> None:
    output.write(b'{"type": "FeatureCollection", "features": [')
    # GeoJSON's third coordinate is an ellipsoidal height, so it is only written on request.
    for index, (point, properties) in enumerate(
        features(table, job, options, with_z=len(options.columns) > 2)
    ):
        geometry = {"type": "Point", "coordinates": point} if point else None
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        text = json.dumps(feature, ensure_ascii=False, default=str)
        output.write(f"{',' if index else ''}\n{text}".encode())
    output.write(b"\n]}\n")
