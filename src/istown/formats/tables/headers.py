"""What column headers mean, in Icelandic and English, and what to call converted columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from istown.systems.operation import Operation
from istown.systems.system import System
from istown.text import fold, words

_WORDS = {
    "x": "x xb xl",
    "y": "y yb yl",
    "east": "east easting eastings e austur aust a",
    "north": "north northing northings n nordur nord nordr northur",
    "west": "west westing w vestur vest v",
    "south": "south southing sudur",
    "longitude": "longitude lon long lng lengd lengdargrada lengdargradur",
    "latitude": "latitude lat breidd breiddargrada breiddargradur",
    "height": "z h haed hed height elev elevation alt altitude kote koti",
    "name": "name nafn heiti id nr no numer number point punktur pkt pnr pt fid station stod",
}
_MEANINGS = {word: meaning for meaning, text in _WORDS.items() for word in text.split()}
UNITS = {"m", "metre", "metres", "meter", "meters", "metrar", "deg", "degrees", "gradur", "dms"}
_FILLER = UNITS | {"hnit", "coord", "coordinate", "pos", "position", "b", "l", "dd"}
_ICELANDIC = {
    "east": "austur",
    "north": "norður",
    "west": "vestur",
    "south": "suður",
    "longitude": "lengd",
    "latitude": "breidd",
}
_SHORT = {"longitude": "lon", "latitude": "lat"}
DIRECTIONS = tuple(_ICELANDIC)


class Heading(NamedTuple):
    meaning: str | None
    #: Its other words, such as a system's name.
    qualifier: str = ""


def heading(cell: object) -> Heading:
    if not isinstance(cell, str) or len(cell) > 80:
        return Heading(None)
    tokens = [re.sub(r"(?<=.)(hnit|coord)$", "", word) for word in words(cell)]
    tokens = [token for token in tokens if token not in _FILLER]
    known = [(_MEANINGS[token], token) for token in tokens if token in _MEANINGS]
    # A direction outranks x and y, as in "x (norður)", but a stray letter does not.
    rank = {"name": 4, "height": 3, "x": 1, "y": 1}
    known.sort(key=lambda item: rank.get(item[0], 0 if len(item[1]) > 1 else 2))
    if not known:
        return Heading(None)
    meaning, token = known[0]
    rest = [t for t in tokens if t not in _MEANINGS]
    if rest and len(token) == 1 and meaning in DIRECTIONS:  # "mælt á staðnum" is not austur
        return Heading(meaning, "".join(rest)) if rest[0][:3] in ("isn", "wgs") else Heading(None)
    return Heading(meaning, "".join(rest))


def pairs(cells: Sequence[object]) -> list[tuple[int, int]]:
    """The pairs of columns that could hold the two coordinates."""
    found = [(i, h) for i, h in enumerate(map(heading, cells[:500])) if h.meaning]
    partners = {
        "x": ("y",),
        "longitude": ("latitude",),
        "east": ("north", "south"),
        "west": ("north", "south"),
    }
    every = [
        (i, j, first.qualifier == second.qualifier)
        for i, first in found
        for j, second in found
        if second.meaning in partners.get(first.meaning or "", ())
    ]
    return [(i, j) for i, j, alike in every if alike] or [(i, j) for i, j, _ in every]


def meanings(system: System) -> tuple[tuple[str, str], ...]:
    """The pairs of meanings that suit a system's first and second axis."""
    return (system.axis_names, system.directions, ("x", "y"))


def is_icelandic(cells: Sequence[object]) -> bool:
    own = {fold(word) for word in _ICELANDIC.values()} | {
        "nafn",
        "haed",
        "punktur",
        "heiti",
    }
    return any(w in own or w.endswith("hnit") for cell in cells for w in words(str(cell)[:80]))


def new_names(
    header: Sequence[object], columns: Sequence[int], operation: Operation, append: bool
) -> list[str]:
    """Headers for the converted `columns`: the old one wherever it stays true."""
    target, icelandic = operation.target, is_icelandic(header)
    height = operation.heights[1].label if operation.heights else ""
    taken = {fold(str(cell)) for i, cell in enumerate(header) if append or i not in columns}
    plain = [_ICELANDIC.get(n, n) if icelandic else _SHORT.get(n, n) for n in target.axis_names]
    plain = [*plain, "hæð" if icelandic else "z"]
    label = "_".join(words(target.label))
    qualify = append or any(fold(name) in taken for name in plain[:2])
    names = []
    for column, meaning, name, suffix in zip(
        columns, (*target.axis_names, "height"), plain, (label, label, height), strict=False
    ):
        old = header[column] if column < len(header) else ""
        if not append and heading(old) == (meaning, "") and old not in ("a", "A"):
            name = str(old)
        elif qualify or meaning == "height":
            name = f"{name}_{suffix}"
            while fold(name) in taken:
                name += "_2"
        names.append(name)
    return names
