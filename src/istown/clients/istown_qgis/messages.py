"""Messages in the bar above the map. The bar shows HTML, so all text is escaped."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis

_SECONDS = 15
_UNTIL_CLOSED = 0
#: The bar has room for about this many characters. The rest is behind its button "Show more".
_MAX_LENGTH = 300


def warn(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage("istown", _escaped(text), Qgis.MessageLevel.Warning, _SECONDS)


def report(iface: Any, headline: str, warnings: list[str], notes: list[str]) -> None:
    """Show the outcome of a task. With warnings, it stays until the user closes it."""
    lines = [_escaped(line) for line in (headline, *warnings, *notes)]
    level = Qgis.MessageLevel.Warning if warnings else Qgis.MessageLevel.Success
    seconds = _UNTIL_CLOSED if warnings else _SECONDS
    text = " ".join(lines)
    if len(text) > _MAX_LENGTH:
        paragraphs = "".join(f"<p>{line}</p>" for line in lines)
        iface.messageBar().pushMessage("istown", text, paragraphs, level, seconds)
    else:
        iface.messageBar().pushMessage("istown", text, level, seconds)


def _escaped(text: str) -> str:
    return html.escape(text, quote=False)
