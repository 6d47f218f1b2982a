"""A layer that waits on disk, in batches, on its way to another format.

GDAL must be told the types of the fields and of the geometry before it gets the first feature.
Those are known only after the last one. The batches are needed once more to check the output.
"""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any, BinaryIO

import pyarrow as pa

from istown import progress
from istown.formats.layers.geometry_types import GeometryTypes
from istown.formats.layers.layer import Batch

_ARROW_HOLDS = {int, float, bool, bytes, date, datetime, time}


class _Field:
    """A field, and the one Arrow type that holds its values from all batches."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._arrow_type: Any = None
        #: A value of each Python type, and the least and the greatest whole number.
        self._examples: dict[type, object] = {}
        self._extremes: list[int] = []

    def add(self, values: Any) -> None:
        if not isinstance(values, list):
            self._arrow_type = values.type
            return
        types = set(map(type, values)) - {type(None)}
        for new in types - self._examples.keys():
            self._examples[new] = next(value for value in values if type(value) is new)
        if int in types:
            whole = self._extremes + [value for value in values if type(value) is int]
            self._extremes = [min(whole), max(whole)]

    def arrow_type(self) -> Any:
        """Return the type. Values of one type keep it, and a mixture becomes text."""
        if self._arrow_type is not None:
            return self._arrow_type
        types = set(self._examples)
        if (len(types) == 1 and types <= _ARROW_HOLDS) or types == {int, float}:
            with suppress(OverflowError, pa.ArrowException):
                return pa.array([*self._examples.values(), *self._extremes]).type
        return pa.string()


class Spool:
    """The batches of one layer. A later batch may have more fields, after the others."""

    def __init__(self, scratch: BinaryIO) -> None:
        self._file = scratch
        self._fields: list[_Field] = []
        self._batch_sizes: list[int] = []
        self.geometry_types = GeometryTypes()

    @property
    def features(self) -> int:
        return sum(self._batch_sizes)

    @property
    def largest_batch(self) -> int:
        return max(self._batch_sizes, default=1)

    @property
    def field_names(self) -> list[str]:
        return [field.name for field in self._fields]

    @property
    def field_types(self) -> list[Any]:
        return [field.arrow_type() for field in self._fields]

    def add(self, batch: Batch) -> None:
        self._fields += [_Field(name) for name, _ in batch.columns[len(self._fields) :]]
        columns = [values for _, values in batch.columns]
        for field, values in zip(self._fields, columns, strict=False):
            field.add(values)
        if len(batch.shapes):
            self.geometry_types.add(batch.shapes)
            self._batch_sizes.append(len(batch.shapes))
            pickle.dump((columns, batch.shapes), self._file, pickle.HIGHEST_PROTOCOL)

    def batches(self, step: str) -> Iterator[tuple[list[Any], Any]]:
        """Yield each batch as an Arrow array for every field, and one of WKB."""
        types = self.field_types
        self._file.seek(0)
        for size in progress.counted(self._batch_sizes, step, "feature", self.features, int):
            columns, shapes = pickle.load(self._file)
            columns += [[None] * size] * (len(types) - len(columns))
            yield list(map(_as_arrow, columns, types)), shapes


def _as_arrow(values: Any, arrow_type: Any) -> Any:
    if not isinstance(values, list):
        return values
    if pa.types.is_string(arrow_type):
        values = [None if value is None else str(value) for value in values]
    return pa.array(values, arrow_type)
