"""Saving the vector layers of one data set in one file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsWkbTypes

from . import datums, towns
from .data_sets import DataSet, is_drawing, source_of
from .drawing_entities import Entities, read_entities
from .drawing_styles import has_embedded_symbols
from .feedback import Feedback
from .moving import Move
from .vector_copy import VectorCopy

_KINDS = QgsWkbTypes.GeometryType
_PART_NAMES = {
    _KINDS.PointGeometry: "points",
    _KINDS.LineGeometry: "lines",
    _KINDS.PolygonGeometry: "areas",
}
#: GDAL refuses a table whose name starts with one of these.
_RESERVED = "gpkg", "sqlite_"


def save_vectors(
    data_set: DataSet, system: towns.System, height_offset: float, file: Path, feedback: Feedback
) -> list[Any]:
    """Write the file, and return a new layer for each old one. After Cancel there are none."""
    layers = data_set.layers
    move = Move(system, datums.isn93(), leaving=True, height_offset=height_offset)
    move.expect(sum(layer.featureCount() for layer in layers))
    entities = Entities()
    if any(is_drawing(layer) or has_embedded_symbols(layer) for layer in layers):
        entities = read_entities(layers[0])
    copies = [
        VectorCopy(layer, file, table, move, entities.styles)
        for layer, table in zip(layers, _table_names(layers, file.stem))
    ]
    for copy in copies:
        copy.write(feedback)
    if feedback.isCanceled():
        return []
    for warning in move.warnings():
        feedback.pushWarning(warning)
    _name_what_is_left_out(layers, copies, entities, feedback)
    return [copy.load() for copy in copies]


def _table_names(layers: list[Any], stem: str) -> list[str]:
    """Return a name for each table. Those of a drawing tell points, lines and areas apart."""
    if stem.lower().startswith(_RESERVED):
        stem = f"layer_{stem}"
    if len(layers) == 1 and not source_of(layers[0]).get("geometryType"):
        return [stem]
    names: list[str] = []
    for layer in layers:
        name = first_choice = f"{stem}_{_PART_NAMES.get(layer.geometryType(), 'other')}"
        number = 1
        while name in names:
            number += 1
            name = f"{first_choice}_{number}"
        names.append(name)
    return names


def _name_what_is_left_out(
    layers: list[Any], copies: list[VectorCopy], entities: Entities, feedback: Feedback
) -> None:
    is_filtered = False
    for layer, copy in zip(layers, copies):
        if layer.subsetString() and len(copy.written) < (total := _count_without_filter(layer)):
            is_filtered = True
            feedback.pushWarning(
                f"It has the filter {layer.subsetString()}, so only {len(copy.written)} of "
                f"{total} features were saved."
            )
    missing = set(entities.styles).difference(*(copy.written for copy in copies))
    of_all = f"of its {len(entities.styles)} entities"
    if mixed := missing & entities.mixed:
        feedback.pushWarning(
            f"The saved file lacks {len(mixed)} {of_all}. QGIS cannot show a block that mixes "
            "points, lines and areas. The command istown convert keeps a whole DXF file."
        )
    if (unselected := missing - mixed) and not is_filtered:
        feedback.notes.append(
            f"The saved file lacks {len(unselected)} {of_all}, as their layers were not selected."
        )


def _count_without_filter(layer: Any) -> int:
    whole = layer.clone()
    whole.setSubsetString("")
    return int(whole.featureCount())
