"""Saving the vector layers of one data set in one file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from . import datums, towns
from .data_sets import DataSet, is_drawing, source_of
from .drawing_entities import Entities, read_entities
from .drawing_styles import has_embedded_symbols
from .feedback import Feedback
from .moving import Move
from .saved_names import table_names
from .vector_copy import VectorCopy


def save_vectors(
    data_set: DataSet, system: towns.System, height_offset: float, file: Path, feedback: Feedback
) -> list[Any]:
    """Write the file, and return a new layer for each old one. After Cancel there are none."""
    layers = data_set.layers
    move = Move(system, datums.isn93(), leaving=True, height_offset=height_offset)
    move.expect(sum(layer.featureCount() for layer in layers))
    drawings = _read_drawings(layers)
    copies = []
    for layer, table in zip(layers, table_names(layers, file.stem)):
        entities = drawings.get(source_of(layer).table, Entities())
        copies.append(VectorCopy(layer, file, table, move, entities.styles))
        copies[-1].write(feedback)
    if feedback.isCanceled():
        return []
    for warning in [*move.warnings(), *filter(None, map(_warning_of_filter, copies))]:
        feedback.pushWarning(warning)
    for old_table, entities in drawings.items():
        parts = [copy for copy in copies if source_of(copy.layer).table == old_table]
        _name_missing_entities(entities, parts, feedback)
    return [copy.load(feedback) for copy in copies]


def _read_drawings(layers: list[Any]) -> dict[str | int, Entities]:
    """Return the entities of each table whose features have styles of their own."""
    styled = [layer for layer in layers if is_drawing(layer) or has_embedded_symbols(layer)]
    sources = {source.table: source for source in map(source_of, styled) if source.file}
    return {table: read_entities(source) for table, source in sources.items()}


def _warning_of_filter(copy: VectorCopy) -> str | None:
    subset = copy.layer.subsetString()
    if not subset:
        return None
    whole = copy.layer.clone()
    whole.setSubsetString("")
    saved, total = len(copy.written), whole.featureCount()
    if saved == total:
        return None
    share = f"only {saved} of {total}" if total > saved else f"only {saved}"
    return f"It has the filter {subset}, so {share} features were saved."


def _name_missing_entities(entities: Entities, parts: list[VectorCopy], feedback: Feedback) -> None:
    missing = set(entities.styles).difference(*(part.written for part in parts))
    of_all = f"of its {len(entities.styles)} entities"
    if unusual := missing & entities.unusual:
        feedback.pushWarning(
            f"The saved file lacks {len(unusual)} {of_all}. They are 3D surfaces, or blocks that "
            "mix points, lines and areas. QGIS shows them in no layer. To keep a whole DXF "
            "file, install istown for Python, and use its command istown convert."
        )
    is_filtered = any(map(_warning_of_filter, parts))
    if (unselected := missing - unusual) and not is_filtered:
        feedback.pushWarning(
            f"The saved file lacks {len(unselected)} {of_all}. They are in no selected layer."
        )
