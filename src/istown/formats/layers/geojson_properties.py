"""GeoJSON's properties on their way to a format whose columns each have one type."""

import json
from collections.abc import Iterable
from typing import Any

from istown.formats.layers.layer import Batch, Batches, free_name
from istown.formats.report import Findings

#: The whole numbers that GDAL reads from GeoJSON as such.
_WHOLE_IN_GDAL = range(1 - 10**18, 2**63)


class Properties:
    """The properties of the features, under plain names for GDAL.

    GDAL ignores the case of names, and gives some names a meaning.
    """

    def __init__(self, features: list[dict[str, Any]], findings: Findings) -> None:
        self._rows = _with_ids([own_properties(feature) for feature in features], features)
        types = _types_by_name(self._rows)
        self._plain_names = {name: f"f{number}" for number, name in enumerate(types)}
        mixed = {name for name in types if len(types[name]) > 1}
        self._as_text = mixed | {name for name in types if types[name] & {int, list, dict}}
        for name in sorted(mixed):
            findings.warnings.append(
                f"field {name} has values of several types, so it becomes text"
            )

    def for_gdal(self) -> list[dict[str, Any]]:
        return [
            {self._plain_names[name]: self._plain_value(name, row[name]) for name in row}
            for row in self._rows
        ]

    def restore_names(self, batches: Iterable[Batch]) -> Batches:
        for columns, shapes in batches:
            by_plain_name = dict(columns)
            named = [(name, by_plain_name[plain]) for name, plain in self._plain_names.items()]
            yield Batch(named, shapes)

    def _plain_value(self, name: str, value: Any) -> Any:
        if name not in self._as_text or value is None or isinstance(value, str):
            return value
        return json.dumps(value, ensure_ascii=False)


def own_properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _with_ids(rows: list[dict[str, Any]], features: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Add the features' ids as a property, unless they only count or already are a property."""
    ids = [feature.get("id") for feature in features]
    only_count = all(each in (None, number) for number, each in enumerate(ids))
    if only_count or ids == [row.get("id") for row in rows]:
        return rows
    name = free_name("id", {name.lower() for row in rows for name in row})
    return [{name: each} | row for each, row in zip(ids, rows, strict=True)]


def _types_by_name(rows: list[dict[str, Any]]) -> dict[str, set[type]]:
    """Return the types of each property's values.

    All numbers count as float, except whole numbers that are too large for GDAL.
    """
    types: dict[str, set[type]] = {}
    for row in rows:
        for name, value in row.items():
            found = types.setdefault(name, set())
            if type(value) is int and value in _WHOLE_IN_GDAL:
                found.add(float)
            elif value is not None:
                found.add(type(value))
    return types
