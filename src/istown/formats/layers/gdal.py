"""Between formats, GDAL reads and writes. The output is read back, to name what changed."""

import math
import re
import shutil
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from istown.errors import InputError, IstownError
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.layers import wkb
from istown.formats.layers.database import name_lost_layers
from istown.formats.layers.layer import Layer, free_name
from istown.formats.tables.points import features
from istown.formats.tables.rows import Table
from istown.text import count

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile"}
_TYPES = {1: "Point", 2: "LineString", 3: "Polygon"}
_TYPES |= {code + 3: f"Multi{name}" for code, name in _TYPES.items()}
_SURFACES = {15: "polyhedral surfaces", 16: "a TIN", 17: "triangles"}


@contextmanager
def workshop() -> Iterator[Path]:
    """A folder for GDAL's files. It never sees a user's path, where ! or .zip mean more."""
    with tempfile.TemporaryDirectory() as folder:
        if re.search(r"!|\.zip", folder):
            raise IstownError(f"GDAL cannot work in {folder}; set TMPDIR to a plainer folder")
        yield Path(folder)


@contextmanager
def _errors(doing: str) -> Iterator[None]:
    """GDAL's warnings are dropped: the comparison after writing names what matters."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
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


def translate(layer: Layer, copy: Path, output: Path, job: Job) -> str:
    """Write the moved `copy` in the output's format. Returns the layer's name."""
    with _errors(f"cannot read the layer {layer.name}" if layer.name else "cannot read the input"):
        meta, table = pyogrio.read_arrow(copy, datetime_as_string=True, **layer.reading)
        try:
            table.validate(full=True)
        except pa.ArrowInvalid:
            raise InputError(
                "the input has text that is not UTF-8, and names no code page"
            ) from None
    columns = list(zip(table.column_names, table.columns, strict=True))
    shapes = columns.pop()[1].combine_chunks()
    shapes = getattr(shapes, "storage", shapes).cast(pa.binary())
    name = layer.name or _layer_name(output)
    _write(name, layer.mend(columns), shapes, meta["geometry_type"], layer.empty, output, job)
    return name


def write_table(table: Table, output: Path, job: Job, options: Options) -> None:
    job.target_crs(output.name)  # refuse before the work
    rows = list(features(table, job, options, with_z=True))
    sizes = {len(point) for point, _ in rows if point}
    size = min(sizes, default=2)
    if len(sizes) > 1:
        job.warnings.append("some rows have no height, so heights are only in the attributes")
    code = 1001 if size == 3 else 1
    points = [p and struct.pack(f"<BI{size}d", 1, code, *p[:size]) for p, _ in rows]
    names = dict.fromkeys(name for _, properties in rows for name in properties)
    columns = [(name, [properties.get(name) for _, properties in rows]) for name in names]
    _write(_layer_name(output), columns, pa.array(points, pa.binary()), "Point", 0, output, job)
    name_lost_layers(job, [_layer_name(output)])


def _layer_name(output: Path) -> str:
    """GDAL takes none that begins with a sign, or like its own tables."""
    name = output.stem.encode(errors="replace").decode()
    return f"layer_{name}" if re.match(r"(?i)[\W]|gpkg|rtree_|sqlite_", name) else name


def _column(values: Any) -> Any:
    """Values of one type keep it. A mixture becomes text."""
    if not isinstance(values, list):
        return values
    types = {type(value) for value in values if value is not None}
    if types == {int, float} or (
        len(types) == 1 and types <= {int, float, bool, date, datetime, time}
    ):
        with suppress(OverflowError, pa.ArrowException):
            return pa.chunked_array([pa.array(values)])
    return pa.chunked_array([[None if v is None else str(v) for v in values]], pa.string())


def _write(
    name: str,
    columns: list[tuple[str, Any]],
    shapes: Any,
    kind: str,
    empty: int,
    output: Path,
    job: Job,
) -> None:
    suffix = (job.output or output).suffix.lower()
    driver, fields, taken = _DRIVERS.get(suffix, "GeoJSON"), {}, set[str]()
    for field, values in columns:
        new = field if driver == "GeoJSON" else free_name(field or "field", taken)
        if new != field:
            job.warnings.append(f"in {output.name}, field {field} is renamed {new}")
        fields[new] = _column(values)
        taken.add(new.lower())
    geometry = free_name("geom", taken)
    options = {
        "GPKG": {"FID": free_name("fid", taken), "GEOMETRY_NAME": geometry},
        "GeoJSON": {"RFC7946": "YES", "COORDINATE_PRECISION": "9", "AUTODETECT_JSON_STRINGS": "NO"},
    }
    shapes, kind = _geometry(shapes, kind, driver, empty, job, output.name)
    with workshop() as folder:
        path = folder / f"new{suffix}"
        with _errors(f"cannot write {output.name}"):
            pyogrio.write_arrow(
                pa.table(fields | {geometry: shapes}),
                path,
                layer=None if suffix == ".shp" else name,
                driver=driver,
                geometry_name=geometry,
                geometry_type=kind,
                # GDAL would reproject GeoJSON to this, which for ISN93 changes nothing.
                crs="EPSG:4326" if driver == "GeoJSON" else job.target_crs(output.name),
                dataset_options={"VERSION": "1.2"} if driver == "GPKG" else None,
                layer_options=options.get(driver),
            )
            reading = {"DATE_AS_STRING": "YES"} if driver == "GeoJSON" else {}
            meta, back = pyogrio.read_arrow(path, datetime_as_string=True, **reading)
        if back.num_rows != len(shapes):
            raise InputError(f"cannot write {output.name}: it came back incomplete")
        if driver != "GeoJSON":
            job.prove_target(meta["crs"], output.name)
        names = back.column_names[:-1]
        if suffix != ".shp" or len(names) != len(fields):
            names = [field if field in names else None for field in fields]
        for (field, old), new in zip(fields.items(), names, strict=True) if back.num_rows else ():
            column = back.column(back.column_names.index(new)) if new is not None else None
            if changes := _changes(field, old, new, column):
                job.warnings.append(f"in {output.name}, field {field} {' and '.join(changes)}")
        for part in folder.iterdir():
            end = part.suffix.upper() if output.suffix.isupper() else part.suffix
            shutil.copyfile(part, output if part == path else output.with_suffix(end))


def _geometry(
    shapes: Any, declared: str, driver: str, empty: int, job: Job, name: str
) -> tuple[Any, str]:
    """The geometries, and a layer type that fits every one."""
    heads = pc.unique(pc.binary_slice(shapes.drop_null(), 0, 5)).to_pylist()
    found = list(map(_describe, heads))
    kinds, z, m = ({each[i] for each in found} for i in range(3))
    families = {_TYPES.get(kind, "collection").removeprefix("Multi") for kind in kinds}
    uniform = len(families) == 1 and "collection" not in families
    lost = ["M values are dropped"] * (driver == "GeoJSON" and True in m)
    if empty and driver != "GPKG" and (driver != "GeoJSON" or 1 in kinds):
        lost.append("empty geometries may become null")
    if driver == "ESRI Shapefile":
        if families and not uniform:
            raise InputError(
                f"the layer has geometries of kinds {', '.join(sorted(families))}, which one "
                "Shapefile cannot hold; write a GeoPackage"
            )
        lost += ["geometries without z get z = 0"] * (len(z) > 1)
    job.warnings += [f"in {name}, {text}" for text in lost]
    if not uniform or driver == "GeoJSON" or (driver == "GPKG" and len(z) > 1):
        return shapes, "Unknown" if families else declared
    if len(kinds) > 1:
        shapes = pa.array([_as_multi(shape) for shape in shapes.to_pylist()], pa.binary())
    kind = _TYPES[max(kinds)]
    if True not in m:
        return shapes, kind + " Z" * (True in z)
    return (
        shapes,
        f"Measured 3D {kind}" if True in z else "PointM" if kind == "Point" else f"Measured {kind}",
    )


def _describe(shape: bytes) -> tuple[int, bool, bool]:
    return wkb.describe(int.from_bytes(shape[1:5], "little" if shape[0] else "big"))


def _as_multi(shape: bytes | None) -> bytes | None:
    if shape is None:
        return None
    kind, z, m = _describe(shape)
    return shape if kind > 3 else struct.pack("<BII", 1, kind + 3 + 1000 * (z + 2 * m), 1) + shape


def _changes(name: str, old: Any, new_name: str | None, new: Any) -> list[str]:
    if new is None:
        return ["is not carried over"]
    changes = [f"is renamed {new_name}"] * (new_name != name)
    if pa.types.is_temporal(old.type) and pa.types.is_string(new.type):
        with suppress(pa.ArrowException):  # GeoJSON has no other form for a date
            new = new.cast(old.type)
    if _kind(old) != _kind(new) and old.null_count < len(old):
        changes.append(f"turns from {_kind(old)} to {_kind(new)}")
    elif not old.equals(new):
        differing = sum(map(_differ, old.to_pylist(), new.to_pylist()))
        changes += [f"has {count(differing, 'value')} cut or changed"] * bool(differing)
    return changes


def _kind(column: Any) -> str:
    if pa.types.is_integer(column.type):
        return "integer"
    if pa.types.is_timestamp(column.type):
        return "string"  # which is how times are read back, to keep their zones
    name = re.split(r"\d|\W", str(column.type))[0]
    return {"double": "real", "float": "real", "extension": "JSON"}.get(name, name)


def _differ(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return not math.isclose(old, new, rel_tol=1e-13) and not math.isnan(old + new)
    if old != new and isinstance(new, str) and new[10:11] == "T":  # one time, spelled two ways?
        with suppress(ValueError):
            return datetime.fromisoformat(str(old)) != datetime.fromisoformat(new)
    return bool(old != new)
