"""istown for QGIS. It uses only QGIS with its numpy and GDAL, and runs on Python 3.9."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
