"""Between formats, GDAL reads and writes in batches. The output is read back and compared."""

import re
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyogrio

from istown import progress
from istown.errors import InputError, IstownError
from istown.formats.catalogue import by_suffix
from istown.formats.format import AnyFormat
from istown.formats.job import Job
from istown.formats.layers import GEOJSON, GEOPACKAGE, SHAPEFILE
from istown.formats.layers.gdal_messages import gdal_messages
from istown.formats.layers.layer import Batch, Batches, MovedLayer, free_name
from istown.formats.layers.read_back import (
    FieldChanges,
    ShapeChanges,
    lost_in_reading,
    vertex_counts,
)
from istown.formats.layers.spool import Spool
from istown.formats.report import Findings
from istown.formats.stored_crs import check_stored_crs, crs_to_store

#: GDAL gives at most this many features at once, and fewer if they would take more bytes.
_MAX_BATCH_FEATURES = 16_384
_MAX_BATCH_BYTES = 1_500_000


class Layer(NamedTuple):
    """A layer that is ready to be written."""

    name: str
    spool: Spool
    #: Used only if there are no geometries to tell by.
    declared_type: str
    has_empty_geometries: bool = False


@contextmanager
def gdal_temp_folder() -> Iterator[Path]:
    """Yield a temporary folder for GDAL's files.

    GDAL never gets a user's path, because ! and .zip in a path have a special meaning to it.
    """
    with tempfile.TemporaryDirectory() as folder:
        if re.search(r"!|\.zip", folder):
            raise IstownError(f"GDAL cannot work in {folder}; set TMPDIR to a plainer folder")
        yield Path(folder)


def old_prj(text: str, shapefile: Path) -> str | None:
    with gdal_temp_folder() as folder, gdal_messages(f"cannot read the .prj of {shapefile}"):
        with shapefile.open("rb") as file:
            head = file.read(100)
        for suffix in ".shp", ".shx":  # an empty Shapefile
            (folder / f"empty{suffix}").write_bytes(head[:24] + struct.pack(">I", 50) + head[28:])
        (folder / "empty.prj").write_text(text, "utf-8")
        return pyogrio.read_info(folder / "empty.shp")["crs"] or None


def read_layer(moved: MovedLayer, copy: Path, spool: Spool, output: Path, job: Job) -> Layer:
    """Read the moved `copy` into the spool, and name what GDAL did not read."""
    meta: dict[str, Any] = {}
    vertices = 0
    with (
        closing(_read_batches(moved, copy, meta, job.report)) as as_read,
        closing(moved.restore(as_read)) as batches,
    ):
        for batch in batches:
            spool.add(batch)
            progress.report(
                "reading the fields", "feature", spool.features, moved.geometry_sizes.size
            )
            vertices += int(vertex_counts(batch.shapes).sum())
    job.report.warnings += lost_in_reading(
        moved, spool.field_names, spool.features, vertices, job.report.points
    )
    name = moved.name or layer_name(output)
    return Layer(name, spool, meta["geometry_type"], moved.empty_geometries > 0)


def _read_batches(
    moved: MovedLayer, copy: Path, meta: dict[str, Any], findings: Findings
) -> Batches:
    """Yield GDAL's batches, and fill in `meta`. The first is empty, so that there always is one."""
    what = f"the layer {moved.name}" if moved.name else "the input"
    with (
        gdal_messages(f"cannot read {what}") as said,
        _open(copy, _batch_size(moved, copy), moved.read_options) as (layer_meta, reader),
    ):
        meta |= layer_meta
        for table in chain([reader.schema.empty_table()], _tables(reader)):
            try:
                table.validate(full=True)
            except pa.ArrowInvalid:
                raise InputError(
                    "the input has text that is not UTF-8, and names no code page"
                ) from None
            yield _as_batch(table)
    findings.warnings += said


def _batch_size(moved: MovedLayer, copy: Path) -> int:
    """Return how many features to read at once, so that even the largest batch is small."""
    sizes = moved.geometry_sizes
    if not sizes.size:
        return _MAX_BATCH_FEATURES
    file_bytes = sum(part.stat().st_size for part in copy.parent.iterdir())
    attribute_bytes = max(file_bytes - int(sizes.sum()), 0) / sizes.size
    # One huge feature must fit anyway, and is no reason to read the others one by one.
    limit = max(_MAX_BATCH_BYTES, 2 * int(sizes.max()))
    features = _MAX_BATCH_FEATURES
    while features > 1:
        geometry_bytes = np.add.reduceat(sizes, np.arange(0, sizes.size, features)).max()
        if geometry_bytes + attribute_bytes * min(features, sizes.size) <= limit:
            break
        features //= 2
    return features


def _open(path: Path, batch_size: int, options: dict[str, Any]) -> Any:
    return pyogrio.open_arrow(
        path, batch_size=batch_size, use_pyarrow=True, datetime_as_string=True, **options
    )


def _tables(reader: Any) -> Iterator[Any]:
    return (pa.Table.from_batches([batch]) for batch in reader)


def _as_batch(table: Any) -> Batch:
    """Split a table from GDAL into its fields and its last column, which becomes plain WKB."""
    *columns, shapes = (_as_array(column) for column in table.columns)
    shapes = getattr(shapes, "storage", shapes).cast(pa.binary())
    return Batch(list(zip(table.column_names[:-1], columns, strict=True)), shapes)


def _as_array(column: Any) -> Any:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def layer_name(output: Path) -> str:
    """Make a layer name from the file name. Add `layer_` where GDAL would refuse the name."""
    name = output.stem.encode(errors="replace").decode()
    return f"layer_{name}" if re.match(r"(?i)[\W]|gpkg|rtree_|sqlite_", name) else name


def write_layer(layer: Layer, output: Path, job: Job) -> None:
    """Write the layer in the output's format, read it back, and name what changed."""
    named = job.output or output
    format = by_suffix(named) or GEOJSON
    names, changes = _field_names(layer.spool.field_names, format)
    changes += layer.spool.geometry_types.losses(format, layer.has_empty_geometries)
    # GDAL would reproject GeoJSON to this, which for ISN93 changes nothing.
    crs = "EPSG:4326" if format is GEOJSON else crs_to_store(job.conversion.target, output.name)
    shapes = ShapeChanges(output.name)
    fields = FieldChanges(names, names_are_cut=format is SHAPEFILE)
    with gdal_temp_folder() as folder:
        path = folder / f"new{named.suffix.lower()}"
        with gdal_messages(f"cannot write {output.name}") as said:
            _write_arrow(path, format, layer, names, crs)
            options = {"DATE_AS_STRING": "YES"} if format is GEOJSON else {}
            with _open(path, layer.spool.largest_batch, options) as (meta, reader):
                _compare(layer.spool, reader, shapes, fields, output.name)
        if format is not GEOJSON:
            check_stored_crs(job.conversion.target, meta["crs"], output.name)
        changes += shapes.found() + said + fields.found()
        _copy_out(path, output)
    job.report.warnings += [f"in {output.name}, {change}" for change in changes]


def _compare(
    spool: Spool, reader: Any, shapes: ShapeChanges, fields: FieldChanges, name: str
) -> None:
    """Compare each written batch with the same features as read back.

    GDAL may divide them into other batches.
    """
    incomplete = InputError(f"cannot write {name}: it came back incomplete")
    tables, waiting = _tables(reader), None
    for columns, written in spool.batches("checking"):
        while waiting is None or waiting.num_rows < len(written):
            more = next(tables, None)
            if more is None:
                raise incomplete
            waiting = pa.concat_tables([waiting, more]) if waiting else more
        read, waiting = _as_batch(waiting.slice(0, len(written))), waiting.slice(len(written))
        shapes.add(written, read.shapes)
        fields.add(columns, read.columns)
    if waiting or any(table.num_rows for table in tables):
        raise incomplete


def _field_names(names: list[str], format: AnyFormat) -> tuple[list[str], list[str]]:
    """Return names that the format can tell apart, and what had to be renamed."""
    new_names, renamed, taken = [], [], set[str]()
    for name in names:
        new_name = name if format is GEOJSON else free_name(name or "field", taken)
        while new_name in new_names:  # a .dbf may have the same name twice
            new_name += "_"
        if new_name != name:
            renamed.append(f"field {name} is renamed {new_name}")
        new_names.append(new_name)
        taken.add(new_name.lower())
    return new_names, renamed


def _write_arrow(path: Path, format: AnyFormat, layer: Layer, names: list[str], crs: str) -> None:
    taken = {name.lower() for name in names}
    geometry = free_name("geom", taken)
    settings: dict[AnyFormat, dict[str, Any]] = {
        SHAPEFILE: {"driver": "ESRI Shapefile"},
        GEOPACKAGE: {
            "driver": "GPKG",
            "layer": layer.name,
            "dataset_options": {"VERSION": "1.2"},
            "layer_options": {"FID": free_name("fid", taken), "GEOMETRY_NAME": geometry},
        },
        GEOJSON: {
            "driver": "GeoJSON",
            "layer": layer.name,
            "layer_options": {
                "RFC7946": "YES",
                "COORDINATE_PRECISION": "9",
                "AUTODETECT_JSON_STRINGS": "NO",
            },
        },
    }
    types = layer.spool.geometry_types
    schema = pa.schema([*zip(names, layer.spool.field_types, strict=True), (geometry, pa.binary())])
    batches = (
        pa.record_batch([*columns, types.fitted(shapes, format)], schema=schema)
        for columns, shapes in layer.spool.batches("writing")
    )
    with _as_stream(schema, batches) as stream:
        pyogrio.write_arrow(
            stream,
            path,
            geometry_name=geometry,
            geometry_type=types.layer_type(format, layer.declared_type),
            crs=crs,
            **settings[format],
        )


@contextmanager
def _as_stream(schema: Any, batches: Iterator[Any]) -> Iterator[Any]:
    """Give the batches as an Arrow stream.

    An exception, such as Ctrl+C, cannot pass through GDAL. It ends the stream, and is raised after.
    """
    raised: list[BaseException] = []

    def until_exception() -> Iterator[Any]:
        try:
            yield from batches
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            raised.append(error)

    yield pa.RecordBatchReader.from_batches(schema, until_exception())
    if raised:
        raise raised[0]


def _copy_out(path: Path, output: Path) -> None:
    """Copy GDAL's file and its side files to the output, in the case of the output's suffix."""
    for part in path.parent.iterdir():
        suffix = part.suffix.upper() if output.suffix.isupper() else part.suffix
        shutil.copyfile(part, output if part == path else output.with_suffix(suffix))
