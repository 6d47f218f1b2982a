"""Holding the attributes that were read back from an output against those that were written."""

import math
import re
from contextlib import suppress
from datetime import datetime
from typing import Any

import pyarrow as pa

from istown.text import count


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
