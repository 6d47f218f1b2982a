"""Between formats, GDAL reads and writes. The output is read back, to name what changed."""

import re
import shutil
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from istown.errors import InputError, IstownError
from istown.formats.catalogue import by_suffix
from istown.formats.format import Format, Options
from istown.formats.job import Job
from istown.formats.layers import GEOJSON, GEOPACKAGE, SHAPEFILE, wkb
from istown.formats.layers.database import name_lost_layers
from istown.formats.layers.geometry_types import GeometryTypes
from istown.formats.layers.layer import Columns, MovedLayer, free_name
from istown.formats.layers.read_back import changed_fields, changed_shapes, lost_in_reading
from istown.formats.report import Findings
from istown.formats.stored_crs import check_stored_crs, crs_to_store
from istown.formats.tables.features import features
from istown.formats.tables.layout import Table

_SURFACES = {
    wkb.POLYHEDRAL_SURFACE: "polyhedral surfaces",
    wkb.TIN: "a TIN",
    wkb.TRIANGLE: "triangles",
}

#: GDAL's words for what the comparison after writing names more exactly, or for our own doing.
_OURS = re.compile(
    "Normalized/laundered|has been truncated|not successfully written|"
    "created as (String|date)|Invalid value|non conformant|Non-conformant|Field format|"
    "geometry column .* ignored"
)


class _Layer(NamedTuple):
    name: str
    columns: Columns
    #: An Arrow array of WKB.
    shapes: Any
    #: Used only if there are no geometries to tell by.
    declared_type: str
    has_empty_geometries: bool = False


@contextmanager
def workshop() -> Iterator[Path]:
    """A folder for GDAL's files. It never sees a user's path, where ! or .zip mean more."""
    with tempfile.TemporaryDirectory() as folder:
        if re.search(r"!|\.zip", folder):
            raise IstownError(f"GDAL cannot work in {folder}; set TMPDIR to a plainer folder")
        yield Path(folder)


@contextmanager
def _errors(doing: str) -> Iterator[list[str]]:
    """Gives a list that, once the block is over, has GDAL's warnings."""
    said: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield said
        from_gdal = (str(each.message) for each in caught if each.category is RuntimeWarning)
        said += [
            f"GDAL says: {text}" for text in dict.fromkeys(from_gdal) if not _OURS.search(text)
        ][:5]
    except IstownError:
        raise
    except (DataSourceError, DataLayerError, pa.ArrowException, ValueError, OSError) as error:
        cause = re.sub(r"^Geometry type is not supported: \d?0?(1[567])$", _surface, str(error))
        raise InputError(f"{doing}: {cause.split('; It might help')[0]}") from None


def _surface(match: re.Match[str]) -> str:
    return f"it holds {_SURFACES[int(match[1])]}, which istown converts only within a GeoPackage"


def old_prj(text: str, shapefile: Path) -> str | None:
    with workshop() as folder, _errors(f"cannot read the .prj of {shapefile}"):
        with shapefile.open("rb") as file:
            head = file.read(100)
        for suffix in ".shp", ".shx":  # an empty Shapefile
            (folder / f"empty{suffix}").write_bytes(head[:24] + struct.pack(">I", 50) + head[28:])
        (folder / "empty.prj").write_text(text, "utf-8")
        return pyogrio.read_info(folder / "empty.shp")["crs"] or None


def translate(moved: MovedLayer, copy: Path, output: Path, job: Job) -> str:
    """Write the moved `copy` in the output's format. Returns the layer's name."""
    meta, table = _read(moved, copy, job.report)
    *columns, _geometry = zip(table.column_names, table.columns, strict=True)
    layer = _Layer(
        name=moved.name or _layer_name(output),
        columns=moved.restore(columns),
        shapes=_shapes(table),
        declared_type=meta["geometry_type"],
        has_empty_geometries=moved.empty_geometries > 0,
    )
    job.report.warnings += lost_in_reading(moved, layer.columns, layer.shapes, job.report.points)
    _write(layer, output, job)
    return layer.name


def _shapes(table: Any) -> Any:
    """The last column, as plain WKB."""
    shapes = table.columns[-1].combine_chunks()
    return getattr(shapes, "storage", shapes).cast(pa.binary())


def _read(moved: MovedLayer, copy: Path, findings: Findings) -> tuple[dict[str, Any], Any]:
    what = f"the layer {moved.name}" if moved.name else "the input"
    with _errors(f"cannot read {what}") as said:
        meta, table = pyogrio.read_arrow(copy, datetime_as_string=True, **moved.read_options)
        try:
            table.validate(full=True)
        except pa.ArrowInvalid:
            raise InputError(
                "the input has text that is not UTF-8, and names no code page"
            ) from None
    findings.warnings += said
    return meta, table


def write_table(table: Table, output: Path, job: Job, options: Options) -> None:
    crs_to_store(job.conversion.target, output.name)  # refuse before the work
    rows = list(features(table, job, options, with_z=True))
    shapes = _points_as_wkb([row.point for row in rows], job)
    names = dict.fromkeys(name for row in rows for name in row.properties)
    columns = [(name, [row.properties.get(name) for row in rows]) for name in names]
    layer = _Layer(_layer_name(output), columns, shapes, "Point")
    _write(layer, output, job)
    name_lost_layers(job, [layer.name])


def _points_as_wkb(points: list[tuple[float, ...] | None], job: Job) -> Any:
    """With z only if all have it."""
    sizes = {len(point) for point in points if point}
    if len(sizes) > 1:
        job.report.warnings.append(
            "some rows have no height, so heights are only in the attributes"
        )
    size = min(sizes, default=2)
    head = wkb.Type(wkb.POINT, has_z=size == 3, has_m=False).head()
    shapes = [head + struct.pack(f"<{size}d", *point[:size]) if point else None for point in points]
    return pa.array(shapes, pa.binary())


def _layer_name(output: Path) -> str:
    """GDAL takes none that begins with a sign, or like its own tables."""
    name = output.stem.encode(errors="replace").decode()
    return f"layer_{name}" if re.match(r"(?i)[\W]|gpkg|rtree_|sqlite_", name) else name


def _write(layer: _Layer, output: Path, job: Job) -> None:
    named = job.output or output
    format = by_suffix(named) or GEOJSON
    fields, changes = _fields(layer.columns, format)
    types = GeometryTypes(layer.shapes)
    changes += types.losses(format, layer.has_empty_geometries)
    # GDAL would reproject GeoJSON to this, which for ISN93 changes nothing.
    crs = "EPSG:4326" if format is GEOJSON else crs_to_store(job.conversion.target, output.name)
    with workshop() as folder:
        path = folder / f"new{named.suffix.lower()}"
        with _errors(f"cannot write {output.name}") as said:
            shapes, layer_type = types.for_layer(format, layer.declared_type)
            _write_arrow(path, format, layer.name, fields, shapes, layer_type, crs)
            options = {"DATE_AS_STRING": "YES"} if format is GEOJSON else {}
            meta, read_back = pyogrio.read_arrow(path, datetime_as_string=True, **options)
        if read_back.num_rows != len(shapes):
            raise InputError(f"cannot write {output.name}: it came back incomplete")
        if format is not GEOJSON:
            check_stored_crs(job.conversion.target, meta["crs"], output.name)
        changes += changed_shapes(layer.shapes, _shapes(read_back), output.name) + said
        changes += changed_fields(fields, read_back, names_are_cut=format is SHAPEFILE)
        _copy_out(path, output)
    job.report.warnings += [f"in {output.name}, {change}" for change in changes]


def _fields(columns: Columns, format: Format) -> tuple[dict[str, Any], list[str]]:
    """Arrow columns under names that the format can tell apart, and what had to be renamed."""
    fields, renamed, taken = {}, [], set[str]()
    for name, values in columns:
        new_name = name if format is GEOJSON else free_name(name or "field", taken)
        if new_name != name:
            renamed.append(f"field {name} is renamed {new_name}")
        fields[new_name] = _as_arrow(values) if isinstance(values, list) else values
        taken.add(new_name.lower())
    return fields, renamed


def _as_arrow(values: list[Any]) -> Any:
    """Values of one type keep it. A mixture becomes text."""
    types = {type(value) for value in values if value is not None}
    is_one_type = len(types) == 1 and types <= {int, float, bool, bytes, date, datetime, time}
    if is_one_type or types == {int, float}:
        with suppress(OverflowError, pa.ArrowException):
            return pa.chunked_array([pa.array(values)])
    return pa.chunked_array([[None if v is None else str(v) for v in values]], pa.string())


def _write_arrow(
    path: Path,
    format: Format,
    name: str,
    fields: dict[str, Any],
    shapes: Any,
    layer_type: str,
    crs: str,
) -> None:
    taken = {field.lower() for field in fields}
    geometry = free_name("geom", taken)
    settings: dict[Format, dict[str, Any]] = {
        SHAPEFILE: {"driver": "ESRI Shapefile"},
        GEOPACKAGE: {
            "driver": "GPKG",
            "layer": name,
            "dataset_options": {"VERSION": "1.2"},
            "layer_options": {"FID": free_name("fid", taken), "GEOMETRY_NAME": geometry},
        },
        GEOJSON: {
            "driver": "GeoJSON",
            "layer": name,
            "layer_options": {
                "RFC7946": "YES",
                "COORDINATE_PRECISION": "9",
                "AUTODETECT_JSON_STRINGS": "NO",
            },
        },
    }
    table = pa.table(fields | {geometry: shapes})
    pyogrio.write_arrow(
        table, path, geometry_name=geometry, geometry_type=layer_type, crs=crs, **settings[format]
    )


def _copy_out(path: Path, output: Path) -> None:
    """With the files beside it, whose suffixes take the case of the output's."""
    for part in path.parent.iterdir():
        suffix = part.suffix.upper() if output.suffix.isupper() else part.suffix
        shutil.copyfile(part, output if part == path else output.with_suffix(suffix))
