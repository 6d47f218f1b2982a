"""The texts of a drawing: reading them from GDAL's style strings, and moving them to ISN93."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

from . import towns

#: As in LABEL(f:"Arial",t:"Gata",p:1,a:30,s:6g,c:#000000).
_WORDS = re.compile(r'(?<=[(,])t:"(.*?)"(?=,[a-z]+:|\)$)', re.DOTALL)
_NUMBER = re.compile(r"(?<=[(,])(a|s|p|dx|dy):([-+]?[\d.]+(?:e[-+]?\d+)?)g?(?=[,)])")
#: GDAL numbers the anchors from 1 to 12, in these rows and columns. The names are those of QGIS.
_ROWS = "Base", "Half", "Cap", "Bottom"
_COLUMNS = "Left", "Center", "Right"
_OPPOSITE = {"Left": "Right", "Right": "Left", "Base": "Cap", "Bottom": "Cap", "Cap": "Base"}


@dataclass(frozen=True)
class Text:
    words: str
    #: Of its capital letters, in metres.
    height: float | None
    #: In degrees, counterclockwise from the first axis.
    angle: float
    #: From the feature's point to the anchor of the text.
    offset: complex
    horizontal_anchor: str
    vertical_anchor: str


def read_text(style: str) -> Text | None:
    """Return the text that a style string describes, if it describes one."""
    words = _WORDS.search(style)
    if words is None or not style.startswith("LABEL("):
        return None
    rest = style[: words.start()] + style[words.end() :]
    numbers = {key: float(value) for key, value in _NUMBER.findall(rest)}
    row, column = divmod(int(numbers.get("p", 1)) - 1, len(_COLUMNS))
    return Text(
        words=_with_right_letters(words[1].replace('\\"', '"')),
        height=numbers.get("s"),
        angle=numbers.get("a", 0),
        offset=complex(numbers.get("dx", 0), numbers.get("dy", 0)),
        horizontal_anchor=_COLUMNS[column],
        vertical_anchor=_ROWS[row % len(_ROWS)],
    )


def _with_right_letters(words: str) -> str:
    """Return "Þúfa" for "ÃžÃºfa". GDAL reads the UTF-8 of a newer DXF file as Windows-1252."""
    for encoding in "cp1252", "latin-1":
        try:
            return words.encode(encoding).decode("utf-8")
        except UnicodeError:
            continue
    return words


def moved(text: Text, system: towns.System) -> Text:
    """Return a text as it lies in ISN93.

    A mirrored text is turned to read from left to right, and it covers the same ground as before.
    """

    def turned(step: complex) -> complex:
        return complex(system.place(step.real, step.imag) - system.place(0, 0))

    radians = math.radians(text.angle)
    direction = turned(complex(math.cos(radians), math.sin(radians)))
    if system.to_isn93().determinant() < 0:
        if direction.real < 0:
            direction = -direction
            text = replace(text, horizontal_anchor=_opposite(text.horizontal_anchor))
        else:
            text = replace(text, vertical_anchor=_opposite(text.vertical_anchor))
    angle = math.degrees(math.atan2(direction.imag, direction.real)) % 360
    return replace(text, angle=angle, offset=turned(text.offset))


def _opposite(anchor: str) -> str:
    return _OPPOSITE.get(anchor, anchor)
