"""Adding columns to a table, under names that none of its own columns has."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsField
from qgis.PyQt.QtCore import QVariant


def free_name(fields: Any, name: str) -> str:
    """Return the name, with "_new" added if a column has it."""
    while fields.lookupField(name) >= 0:
        name += "_new"
    return name


def add_number(fields: Any, name: str) -> str:
    """Add a column of decimal numbers, and return the name that it got."""
    name = free_name(fields, name)
    fields.append(QgsField(name, QVariant.Double))
    return name


def add_text(fields: Any, name: str) -> str:
    """Add a column of text, and return the name that it got."""
    name = free_name(fields, name)
    fields.append(QgsField(name, QVariant.String))
    return name
