"""What the dialog says about its rows, before saving and after."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsProcessingException

from . import heights
from .proposals import Verdict
from .rows import Row
from .saving import Outcome

_MAX_NAMES = 10


def on_proposal(row: Row) -> str:
    """Return why istown proposes a grid for a row, and which CRS that grid replaces."""
    reason = row.reason if row.proposal.verdict is Verdict.UNSURE else row.proposal.reason
    if row.replaced_crs and not row.is_left_alone:
        return f"{reason} It has the CRS {row.replaced_crs}, which this replaces."
    return reason


def on_grid(row: Row) -> list[str]:
    """Return where the chosen grid puts a row, and how accurate that grid is."""
    system = row.system
    if system is None:
        if row.is_left_alone:
            return ["istown leaves it alone."]
        return ["Choose the town and the axes, and watch the layer move on the map."]
    where = f": {row.sample.landing(system)}" if row.sample.x.size else ""
    landing = row.warnings() or [f"Shown as {system}{where}."]
    return [*landing, f"Accuracy: {system.accuracy}."]


def on_doubts(rows: list[Row]) -> list[str]:
    if unsure := [row for row in rows if row.needs_confirming]:
        return [f"Not saved until you confirm the grid: {names(unsure)}."]
    return []


def on_heights(rows: list[Row], target: str) -> list[str]:
    """Return which heights change, by how much, and how accurate they are."""
    if target == heights.UNCHANGED:
        return []
    remarks = []
    for row in rows:
        if row.system and row.data_set.has_heights:
            try:
                remarks.append(heights.accuracy(row.system, target))
            except QgsProcessingException as error:
                remarks.append(f"{row.data_set.name} cannot be saved with these heights. {error}")
    if flat := [row for row in rows if not row.data_set.has_heights]:
        remarks.append(f"No heights to convert: {names(flat)}.")
    return list(dict.fromkeys(remarks))


def after_saving(rows: list[Row], outcome: Outcome, target: str) -> tuple[list[str], list[str]]:
    """Return the warnings and the notes."""
    saved = [row for row in rows if row.data_set in outcome.saved]
    warnings = _warnings_of_grids(saved)
    if unsure := [row for row in rows if row.needs_confirming]:
        warnings.append(f"Not saved, because the grid was not confirmed: {names(unsure)}.")
    notes = [*on_heights(saved, target), *outcome.notes]
    if others := [row for row in rows if not row.is_ticked and not row.needs_confirming]:
        notes.append(f"Left alone: {names(others)}.")
    return list(dict.fromkeys([*warnings, *outcome.warnings])), notes


def after_keeping(rows: list[Row]) -> list[str]:
    """Return the warnings."""
    warnings = _warnings_of_grids([row for row in rows if row.is_ticked])
    if unsure := [row for row in rows if row.needs_confirming]:
        warnings.append(f"Not placed, because the grid was not confirmed: {names(unsure)}.")
    return warnings


def _warnings_of_grids(rows: list[Row]) -> list[str]:
    return [f"{row.data_set.name}: {text}" for row in rows for text in row.warnings()]


def names(rows: Iterable[Row]) -> str:
    names = [row.data_set.name for row in rows]
    more = len(names) - _MAX_NAMES
    return ", ".join(names[:_MAX_NAMES]) + (f" and {more} more" if more > 0 else "")
