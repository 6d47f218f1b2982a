"""Reading Shapefile, GeoPackage and GeoJSON layers, and point tables, as Arrow tables."""

import sqlite3
import struct
from contextlib import closing, suppress
from datetime import datetime, time
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio

from istown.errors import InputError
from istown.formats.input import Kind, Source
from istown.formats.job import Job
from istown.formats.layers import wkb
from istown.formats.layers.geojson import checked_copy
from istown.formats.layers.write import Layer, LayerWriter, free_name, gdal_errors
from istown.formats.tables.points import features
from istown.formats.tables.rows import Table, TableOptions

_BATCH = 20_000


def convert_layers(
    given: Source, output: Path, job: Job, only: str | None, encoding: str | None, override: bool
) -> None:
    path = checked_copy(given) if given.kind is Kind.GEOJSON else given.path().resolve()
    with gdal_errors(f"cannot read {given.name}"):
        kinds = dict(pyogrio.list_layers(path).tolist())
    if only is not None and only not in kinds:
        raise InputError(f"{given.name} has no layer {only!r}; it has {', '.join(kinds)}")
    names = list(kinds) if only is None else [only]
    if not any(kinds[name] for name in names):
        raise InputError(f"{given.name} has no layer with geometry")
    if len(names) > 1 and output.suffix.lower() != ".gpkg":
        raise InputError(
            f"{given.name} has the layers {', '.join(names)}, and {output.name} can hold one. "
            "Choose it with --layer, or write a GeoPackage"
        )
    is_package = path.suffix.lower() == ".gpkg"
    if is_package and only is None:
        job.warnings += _left_in_package(path)
    writer = LayerWriter(output, job)
    for name in names:
        where = f"{given.name}, layer {name}"
        layer = _read(path, name, where, encoding or _dbf_encoding(path))
        if layer.geometry:
            job.declare(layer.crs, where, override)
            _move(layer, where, job)
        layer.name = name if is_package else output.stem
        writer.write(layer)


def _read(path: Path, name: str, where: str, encoding: str | None) -> Layer:
    suffix = path.suffix.lower()
    with gdal_errors(f"cannot read {where}"):
        meta, table = pyogrio.read_arrow(
            path, name, encoding, return_fids=suffix != ".shp", datetime_as_string=True
        )
    try:
        table.validate(full=True)
    except pa.ArrowInvalid:
        hint = "name its encoding with --encoding" if suffix == ".shp" else "save it as UTF-8"
        raise InputError(f"{where} has text that is not UTF-8; {hint}") from None
    fid = meta["fid_column"] if suffix == ".gpkg" else None
    if suffix not in (".shp", ".gpkg"):  # GeoJSON's own feature ids, unless they are row numbers
        ids, table = table.column(0), table.remove_column(0)
        if ids.to_pylist() != list(range(len(ids))) and "id" not in table.column_names:
            table = table.add_column(0, "id", ids)
    crs = meta["crs"]
    if crs and "undefined" in crs[:40].lower():
        crs = None
    geometry = (meta["geometry_name"] or "wkb_geometry") if meta["geometry_type"] else None
    return Layer(name, table, geometry, meta["geometry_type"], crs, fid)


def _dbf_encoding(path: Path) -> str | None:
    """For a Shapefile that declares no code page: UTF-8 if its text is that, or else Windows'."""
    beside = {s: [path.with_suffix(s), path.with_suffix(s.upper())] for s in (".cpg", ".dbf")}
    if path.suffix.lower() != ".shp" or any(file.is_file() for file in beside[".cpg"]):
        return None
    data = next((file.read_bytes() for file in beside[".dbf"] if file.is_file()), b"")
    if len(data) < 32 or data[29] not in (0, 87):  # 87 only says "ANSI"
        return None
    start = int.from_bytes(data[8:10], "little")
    names = b" ".join(data[at : at + 11] for at in range(32, start - 1, 32))
    try:
        (names + data[start:]).decode()
    except UnicodeDecodeError:
        return "CP1252"
    return "UTF-8"


def _left_in_package(path: Path) -> list[str]:
    query = "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes')"
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable=1", uri=True)) as database:
            left = [f"the raster {name}" for (name,) in database.execute(query)]
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error:
        return []
    left += ["field domains"] * ("gpkg_data_column_constraints" in tables)
    left += ["relations between tables"] * ("gpkgext_relations" in tables)
    left += ["stored QGIS projects"] * ("qgis_projects" in tables)
    return [f"not carried over: {', '.join(left)}"] if left else []


def _move(layer: Layer, where: str, job: Job) -> None:
    column, moved = layer.table.column(layer.geometry), []
    for start in range(0, len(column), _BATCH):
        batch = column.slice(start, _BATCH).to_pylist()

        def feature(index: int, start: int = start) -> str:
            return f"{where}, feature {start + index + 1}"

        try:
            moved += wkb.move(batch, job, feature, layer.contents)
        except (struct.error, IndexError, RecursionError) as error:
            raise InputError(f"{where} has a damaged geometry: {error}") from None
    if True in layer.contents.z:
        job.operation.check_declared_height()
    if job.operation.heights and False in layer.contents.z:
        job.warnings.append(f"{where} has geometries without z; no attribute is ever converted")
    index = layer.table.column_names.index(layer.geometry)
    layer.table = layer.table.set_column(index, layer.geometry, pa.array(moved, pa.binary()))


def write_points(table: Table, output: Path, job: Job, options: TableOptions) -> None:
    writer = LayerWriter(output, job)
    rows = list(features(table, job, options, with_z=True))
    sizes = {len(point) for point, _ in rows if point}
    size = min(sizes, default=2)
    if len(sizes) > 1:
        job.warnings.append("some rows have no height, so heights are only in the attributes")
    code = 1001 if size == 3 else 1
    points = [p and struct.pack(f"<BI{size}d", 1, code, *p[:size]) for p, _ in rows]
    names = dict.fromkeys(name for _, properties in rows for name in properties)
    columns = {name: _column([properties.get(name) for _, properties in rows]) for name in names}
    geometry = free_name("geom", set(names))
    columns[geometry] = pa.array(points, pa.binary())
    layer = Layer(output.stem, pa.table(columns), geometry, "Point Z" if size == 3 else "Point")
    layer.contents = wkb.Contents({1}, {size == 3})
    writer.write(layer)


def _column(values: list[Any]) -> Any:
    """Cells of one type keep it. A mixture becomes text."""
    types = {type(value) for value in values if value is not None}
    if types == {int, float} or (len(types) == 1 and types <= {int, float, bool, datetime, time}):
        with suppress(OverflowError, pa.ArrowException):
            return pa.array(values)
    return pa.array([None if value is None else str(value) for value in values], pa.string())
