"""Holding what GDAL read against the source, and what it wrote against what it was given."""

import math
import re
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa

from istown.errors import InputError
from istown.formats.layers import wkb
from istown.formats.layers.layer import Columns, MovedLayer
from istown.systems.steps import Ints
from istown.text import count


def lost_in_reading(source: MovedLayer, columns: Columns, shapes: Any, vertices: int) -> list[str]:
    """`vertices` is how many were moved. A view may show only some of them."""
    read = {name.lower() for name, _ in columns}
    found = [f"field {n} is not carried over" for n in source.field_names if n.lower() not in read]
    if source.features is None:
        return found
    if len(shapes) != source.features:
        found.append(f"GDAL read {len(shapes)} of the {count(source.features, 'feature')}")
    elif (read_vertices := int(_vertex_counts(shapes).sum())) < vertices:
        found.append(f"GDAL read only {read_vertices} of the {vertices} vertices")
    return found


def changed_shapes(written: Any, read: Any, name: str) -> list[str]:
    """Raises if a whole geometry is gone. Both are Arrow arrays of WKB."""
    old, new = _vertex_counts(written), _vertex_counts(read)
    is_gone = (old > 0) & (new == 0)
    if is_gone.any():
        raise InputError(
            f"{name} cannot hold the geometry of feature {is_gone.argmax() + 1} (in the file's "
            "order), as when a height is missing or it is a surface. Write a GeoPackage"
        )
    changed = np.flatnonzero(old != new)
    if not changed.size:
        return []
    first = changed[0]
    return [
        f"GDAL changed the vertices of {count(changed.size, 'feature')}; feature {first + 1} had "
        f"{old[first]}, and has {new[first]}"
    ]


def _vertex_counts(shapes: Any) -> Ints:
    blobs = [shape or b"" for shape in shapes.to_pylist()]
    geometries, start = wkb.Geometries(bytearray().join(blobs)), 0
    for index, blob in enumerate(blobs):
        if blob:
            geometries.add(start, index)
        start += len(blob)
    return np.bincount(geometries.coordinates().vertices.feature, minlength=len(blobs))


def changed_fields(written: dict[str, Any], read: Any, names_are_cut: bool) -> list[str]:
    """`read` is an Arrow table whose last column is the geometry."""
    if not read.num_rows:
        return []
    names = read.column_names[:-1]
    if names_are_cut and len(names) == len(written):
        new_names = dict(zip(written, names, strict=True))
    else:
        new_names = {name: name for name in written if name in names}
    found = []
    for name, old in written.items():
        if name not in new_names:
            found.append(f"field {name} is not carried over")
        elif changes := _changes(name, old, new_names[name], read[names.index(new_names[name])]):
            found.append(f"field {name} {' and '.join(changes)}")
    return found


def _changes(name: str, old: Any, new_name: str, new: Any) -> list[str]:
    changes = [] if new_name == name else [f"is renamed {new_name}"]
    if pa.types.is_temporal(old.type) and pa.types.is_string(new.type):
        with suppress(pa.ArrowException):  # GeoJSON has no other form for a date
            new = new.cast(old.type)
    if _kind(old) != _kind(new) and old.null_count < len(old):
        changes.append(f"turns from {_kind(old)} to {_kind(new)}")
    elif not old.equals(new):
        if differing := sum(map(_differ, old.to_pylist(), new.to_pylist())):
            changes.append(f"has {count(differing, 'value')} cut or changed")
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
