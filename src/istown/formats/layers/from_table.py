"""Writing a table as a layer of points, in a Shapefile or a GeoPackage."""

import struct
import tempfile
from itertools import islice
from pathlib import Path

import pyarrow as pa

from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.layers import gdal, wkb
from istown.formats.layers.database import name_lost_layers
from istown.formats.layers.layer import Batch
from istown.formats.layers.spool import Spool
from istown.formats.stored_crs import crs_to_store, remark_on_undeclared_z
from istown.formats.tables.features import Feature, features
from istown.formats.tables.layout import Table

_BATCH_ROWS = 4_000
#: By the number of coordinates: the start of a point's WKB, and what packs the rest.
_HEADS = {size: wkb.Type(wkb.POINT, has_z=size == 3, has_m=False).head() for size in (2, 3)}
_PACK = {size: struct.Struct(f"<{size}d").pack for size in (2, 3)}


def write_table(table: Table, output: Path, job: Job, options: Options) -> None:
    crs_to_store(job.conversion.target, output.name)  # refuse before the work
    rows = features(table, job, options, with_z=True)
    with tempfile.TemporaryFile() as scratch:
        spool = Spool(scratch)
        while some := list(islice(rows, _BATCH_ROWS)):
            spool.add(_as_batch(some))
        if spool.geometry_types.z_varies:
            job.report.warnings.append(
                "some rows have no height, so heights are only in the attributes"
            )
            spool.geometry_types.drop_z_of_points()
        layer = gdal.Layer(gdal.layer_name(output), spool, "Point")
        gdal.write_layer(layer, output, job)
    name_lost_layers(job, [layer.name])
    remark_on_undeclared_z(job)


def _as_batch(rows: list[Feature]) -> Batch:
    names = max((row.properties for row in rows), key=len)
    columns = [(name, [row.properties.get(name) for row in rows]) for name in names]
    shapes = [_as_wkb(row.point) if row.point else None for row in rows]
    return Batch(columns, pa.array(shapes, pa.binary()))


def _as_wkb(point: tuple[float, ...]) -> bytes:
    return _HEADS[len(point)] + _PACK[len(point)](*point)
