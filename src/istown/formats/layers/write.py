"""Writing GIS layers, and reading them back to prove the CRS and name what changed."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from istown.errors import InputError
from istown.formats.job import Job
from istown.formats.layers.wkb import CURVES, FAMILIES, Contents
from istown.text import count

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile"}


@dataclass
class Layer:
    name: str
    table: Any
    #: The name of the geometry column, if there is one.
    geometry: str | None
    geometry_type: str | None
    crs: str | None = None
    fid: str | None = None
    contents: Contents = field(default_factory=Contents)


@contextmanager
def gdal_errors(doing: str) -> Iterator[None]:
    """GDAL's warnings are dropped: the comparison after writing names what matters."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (DataSourceError, DataLayerError, pa.ArrowException, UnicodeError, OSError) as error:
        raise InputError(f"{doing}: {str(error).split('; It might help')[0]}") from None


class LayerWriter:
    def __init__(self, path: Path, job: Job) -> None:
        self.path, self.job = path, job
        self.driver = _DRIVERS.get(path.suffix.lower(), "GeoJSON")
        self.crs = job.target_crs(path.name)

    def write(self, layer: Layer) -> None:
        table = layer.table
        options: dict[str, str | None] = {}
        taken = {name.lower() for name in table.column_names}
        fields = [name for name in table.column_names if name not in (layer.geometry, layer.fid)]
        if self.driver == "GPKG":
            options["FID"] = layer.fid or free_name("fid", taken)
            options["GEOMETRY_NAME"] = (
                layer.geometry if layer.fid else free_name("geom", taken - {layer.geometry})
            )
        else:
            table = table.drop_columns([layer.fid] if layer.fid else [])
        if self.driver == "GeoJSON":
            options = {"RFC7946": "YES", "COORDINATE_PRECISION": "9"}
        geometry_type = self._geometry_type(layer)
        with gdal_errors(f"cannot write {self.path.name}"):
            pyogrio.write_arrow(
                table,
                self.path,
                layer=layer.name,
                driver=self.driver,
                geometry_name=layer.geometry,
                geometry_type=geometry_type,
                # GDAL would reproject GeoJSON to this, which for ISN93 changes nothing.
                crs=("EPSG:4326" if self.driver == "GeoJSON" else self.crs)
                if layer.geometry
                else None,
                dataset_options={"VERSION": "1.2"} if self.driver == "GPKG" else None,
                layer_options={key: value for key, value in options.items() if value},
            )
            # GDAL names a Shapefile's parts in lower case, whatever it was asked for.
            written = self.path if self.path.exists() else self.path.with_suffix(".shp")
            meta, back = pyogrio.read_arrow(
                written, layer.name if self.driver == "GPKG" else None, datetime_as_string=True
            )
        if back.num_rows != table.num_rows:
            raise InputError(f"cannot write {self.path.name}: it came back incomplete")
        if layer.geometry and self.driver != "GeoJSON":
            self.job.prove_target(meta["crs"], self.path.name)
        self._compare(layer, fields, back, list(meta["fields"]))

    def _geometry_type(self, layer: Layer) -> str | None:
        contents, lost = layer.contents, []
        curved = bool(contents.types & CURVES)
        if layer.geometry is None or (self.driver == "GPKG" and not curved):
            return layer.geometry_type
        if self.driver == "GPKG":
            return "Unknown"
        lost += ["curves become straight segments"] * curved
        kind = "Unknown"
        if self.driver == "GeoJSON":
            lost += ["M values are dropped"] * contents.measured
            if True in contents.z and [h.label for h in self.job.operation.heights[1:]] != [
                "ellipsoid"
            ]:
                self.job.notes.append("z is kept, though GeoJSON readers take it as ellipsoidal")
        else:
            families = {FAMILIES.get(code, "collection") for code in contents.types}
            if len(families) > 1 or "collection" in families:
                raise InputError(
                    f"layer {layer.name} has geometries of kinds {', '.join(sorted(families))}, "
                    "which one Shapefile cannot hold; write a GeoPackage"
                )
            kind = layer.geometry_type or kind
            for family in families:
                measured = {False: f"Measured {family}", True: f"Measured 3D {family}"}
                plain = {False: family, True: f"{family} Z"}
                kind = (measured if contents.measured else plain)[True in contents.z]
            kind = "PointM" if kind == "Measured Point" else kind
            lost += ["geometries without z get z = 0"] * (len(contents.z) > 1)
        if contents.empty and (self.driver != "GeoJSON" or 1 in contents.types):
            lost.append("empty geometries may become null")
        self.job.warnings += [f"in {self.path.name}, {text}" for text in lost]
        return kind

    def _compare(self, layer: Layer, fields: list[str], back: Any, names: list[str]) -> None:
        """Name every attribute that did not come back as it went in."""
        if self.driver == "ESRI Shapefile" and len(names) == len(fields):
            new_names = dict(zip(fields, names, strict=True))
        else:
            new_names = {name: name for name in fields if name in names}
        for name in fields if back.num_rows else ():
            old, changes = layer.table.column(name), []
            if name not in new_names:
                changes.append("is not carried over")
            else:
                new = back.column(new_names[name])
                changes += [f"is renamed {new_names[name]}"] * (new_names[name] != name)
                if _kind(old) != _kind(new) and old.null_count < len(old):
                    changes.append(f"turns from {_kind(old)} to {_kind(new)}")
                elif not old.equals(new):
                    differing = sum(map(_differ, old.to_pylist(), new.to_pylist()))
                    changes += [f"has {count(differing, 'value')} cut or changed"] * bool(differing)
            if changes:
                self.job.warnings.append(
                    f"in {self.path.name}, field {name} {' and '.join(changes)}"
                )


def free_name(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name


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
