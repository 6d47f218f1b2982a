"""Comparing what GDAL read with the source, and what it wrote with what it was given."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from istown.errors import InputError
from istown.formats.layers import wkb
from istown.formats.layers.layer import Columns, MovedLayer
from istown.systems.steps import Ints
from istown.text import count

_ONE_RING = (1).to_bytes(wkb.COUNT, "little")
#: The WKB before the count of vertices, in the commonest geometries; and the numbers in a vertex.
_PLAIN_STARTS = {
    wkb.Type(kind, has_z, has_m=False).head() + rings: 2 + has_z
    for kind, rings in [(wkb.LINE, b""), (wkb.POLYGON, _ONE_RING)]
    for has_z in (False, True)
}
_FEWEST_IN_A_LINE = 2
#: A .dbf holds 15 decimals. No measurement is changed by rounding to those.
_LAST_DECIMAL = 1e-15
#: Two floats are the same if they differ by less than this share.
_SAME_FLOAT = 1e-13


def lost_in_reading(
    source: MovedLayer, field_names: list[str], features: int, vertices: int, moved_vertices: int
) -> list[str]:
    """Name what the source has, and GDAL did not read. A view may show only some vertices."""
    read = {name.lower() for name in field_names}
    found = [f"field {n} is not carried over" for n in source.field_names if n.lower() not in read]
    if source.features is None:
        return found
    if features != source.features:
        found.append(f"GDAL read {features} of the {count(source.features, 'feature')}")
    elif vertices < moved_vertices:
        found.append(f"GDAL read only {vertices} of the {moved_vertices} vertices")
    return found


def vertex_counts(shapes: Any) -> Ints:
    """Return how many vertices each geometry has, in an Arrow array of WKB."""
    counts = _counts_of_plain_shapes(shapes)
    others = np.flatnonzero(counts < _FEWEST_IN_A_LINE)
    blobs = [shape or b"" for shape in shapes.take(others).to_pylist()]
    geometries, start = wkb.Geometries(bytearray().join(blobs)), 0
    for index, blob in enumerate(blobs):
        if blob:
            geometries.add(start, index)
        start += len(blob)
    counts[others] = geometries.vertex_counts(len(blobs))
    return counts


def _counts_of_plain_shapes(shapes: Any) -> Ints:
    """Count all lines, and all polygons without holes, from their lengths. The others get 0."""
    lengths = pc.binary_length(shapes).fill_null(0).to_numpy()
    counts = np.zeros(len(shapes), np.int64)
    for start, dimensions in _PLAIN_STARTS.items():
        is_plain = pc.equal(pc.binary_slice(shapes, 0, len(start)), start).fill_null(False)
        some = is_plain.to_numpy(zero_copy_only=False)
        counts[some] = (lengths[some] - len(start) - wkb.COUNT) // (8 * dimensions)
    return counts


class ShapeChanges:
    """How the geometries in a file differ from those written to it, collected batch by batch."""

    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._features = self._changed = 0
        self._first_change = ""

    def add(self, written: Any, read: Any) -> None:
        """Compare two Arrow arrays of WKB. Raise if a whole geometry is gone."""
        first_number = self._features + 1
        self._features += len(written)
        if written.equals(read):
            return
        old, new = vertex_counts(written), vertex_counts(read)
        is_gone = (old > 0) & (new == 0)
        if is_gone.any():
            raise InputError(
                f"{self._file_name} cannot hold the geometry of feature "
                f"{first_number + is_gone.argmax()} (in the file's order), as when a height is "
                "missing or it is a surface. Write a GeoPackage"
            )
        changed = np.flatnonzero(old != new)
        if changed.size and not self._changed:
            at = changed[0]
            self._first_change = f"feature {first_number + at} had {old[at]}, and has {new[at]}"
        self._changed += changed.size

    def found(self) -> list[str]:
        if not self._changed:
            return []
        features = count(self._changed, "feature")
        return [f"GDAL changed the vertices of {features}; {self._first_change}"]


@dataclass
class _FieldChange:
    """What has happened to one field."""

    name: str
    #: None if the output lacks the field.
    new_name: str | None
    new_type: str = ""
    changed_values: int = 0

    def add(self, old: Any, new: Any) -> None:
        if pa.types.is_temporal(old.type) and pa.types.is_string(new.type):
            with suppress(pa.ArrowException):  # GeoJSON has no other form for a date
                new = new.cast(old.type)
        if _kind(old) != _kind(new) and old.null_count < len(old):
            self.new_type = f"turns from {_kind(old)} to {_kind(new)}"
        elif not old.equals(new):
            self.changed_values += sum(map(_differ, old.to_pylist(), new.to_pylist()))

    def describe(self) -> str:
        if self.new_name is None:
            return "is not carried over"
        changes = [] if self.new_name == self.name else [f"is renamed {self.new_name}"]
        if self.new_type:
            changes.append(self.new_type)
        elif self.changed_values:
            changes.append(f"has {count(self.changed_values, 'value')} cut or changed")
        return " and ".join(changes)


class FieldChanges:
    """How the fields in a file differ from those written to it, collected batch by batch."""

    def __init__(self, names: list[str], names_are_cut: bool) -> None:
        self._fields = [_FieldChange(name, name) for name in names]
        self._names_are_cut = names_are_cut

    def add(self, written: list[Any], read: Columns) -> None:
        """Compare an Arrow array for each field with the columns that were read back."""
        by_position = self._names_are_cut and len(read) == len(written)
        positions = {name: position for position, (name, _) in enumerate(read)}
        for position, (field, old) in enumerate(zip(self._fields, written, strict=True)):
            if not by_position and field.name not in positions:
                field.new_name = None
                continue
            field.new_name, new = read[position if by_position else positions[field.name]]
            field.add(old, new)

    def found(self) -> list[str]:
        return [f"field {each.name} {each.describe()}" for each in self._fields if each.describe()]


def _kind(column: Any) -> str:
    if pa.types.is_integer(column.type):
        return "integer"
    if pa.types.is_timestamp(column.type):
        return "string"  # which is how times are read back, to keep their zones
    name = re.split(r"\d|\W", str(column.type))[0]
    return {"double": "real", "float": "real", "extension": "JSON"}.get(name, name)


def _differ(old: Any, new: Any) -> bool:
    if old == "" and new is None:  # a .dbf has one way to write both
        return False
    if isinstance(old, float) and isinstance(new, float):
        return not math.isclose(
            old, new, rel_tol=_SAME_FLOAT, abs_tol=_LAST_DECIMAL
        ) and not math.isnan(old + new)
    if old != new and isinstance(new, str) and new[10:11] == "T":  # one time, spelled two ways?
        with suppress(ValueError):
            return datetime.fromisoformat(str(old)) != datetime.fromisoformat(new)
    return bool(old != new)
