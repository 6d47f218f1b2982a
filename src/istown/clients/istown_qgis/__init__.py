"""istown for QGIS. It uses the QGIS API and towns.json alone, and runs on Python 3.9."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
