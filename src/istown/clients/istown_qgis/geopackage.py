"""The form of a valid GeoPackage table that keeps every column of a layer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeatureRequest, QgsField, QgsFields, QgsWkbTypes
from qgis.PyQt.QtCore import QVariant

from .columns import free_name

#: A function that returns the features for a QgsFeatureRequest.
Reader = Callable[[Any], Iterable[Any]]
_KEY = "fid"
_DECIMALS_OF_A_DOUBLE = 15


@dataclass(frozen=True)
class Table:
    fields: Any
    #: The type of its geometries.
    kind: Any
    #: GDAL's options for creating it.
    options: list[str]
    warnings: list[str]


def table_for(fields: Any, kind: Any, read: Reader) -> Table:
    """Return the table to write. A column called fid stays a plain one, unless it is a key."""
    key = _KEY if _starts_with_key(fields, read) else free_name(fields, _KEY)
    options = [f"FID={key}", f"GEOMETRY_NAME={free_name(fields, 'geom')}"]
    new_fields = _with_distinct_names(_keeping_decimals(fields))
    warnings = [
        f"The column {old} is now called {new}. A GeoPackage cannot have two names that differ "
        "only in capital letters. Check any style or expression that uses this column."
        for old, new in zip(fields.names(), new_fields.names())
        if old != new
    ]
    return Table(new_fields, _kind_for_all(kind, read), options, warnings)


def _with_distinct_names(fields: Any) -> Any:
    """Return a copy of the fields. To a GeoPackage, A to Z are the same letters as a to z."""
    copy, taken, seen = QgsFields(), QgsFields(fields), set()
    for field in map(QgsField, fields):
        folded = field.name().encode().lower()
        if folded in seen:
            field.setName(free_name(taken, field.name()))
            taken.append(field)
        seen.add(folded)
        copy.append(field)
    return copy


def _starts_with_key(fields: Any, read: Reader) -> bool:
    """Return whether the first column is called fid, and numbers the rows in their order.

    QGIS 3.44 mixes up the columns if the key is not the first.
    """
    if fields.isEmpty() or fields[0].name().lower() != _KEY:
        return False
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    previous = -1
    for feature in read(request.setSubsetOfAttributes([0])):
        number = feature[0]
        if type(number) is not int or number <= previous:
            return False
        previous = number
    return fields[0].type() in (QVariant.Int, QVariant.LongLong)


def _keeping_decimals(fields: Any) -> Any:
    """Return a copy of the fields. QGIS would round a decimal fid that states no precision."""
    copy = QgsFields()
    for field in map(QgsField, fields):
        if field.name().lower() == _KEY and field.type() == QVariant.Double:
            field.setPrecision(field.precision() or _DECIMALS_OF_A_DOUBLE)
        copy.append(field)
    return copy


def _kind_for_all(kind: Any, read: Reader) -> Any:
    """Return a type that every geometry fits. A drawing's "lines" may include multi-lines."""
    is_any = QgsWkbTypes.flatType(kind) == QgsWkbTypes.Type.Unknown
    if is_any or QgsWkbTypes.isMultiType(kind):
        return kind
    features = read(QgsFeatureRequest().setNoAttributes())
    if any(feature.geometry().isMultipart() for feature in features):
        return QgsWkbTypes.multiType(kind)
    return kind
