"""What column headers mean, in Icelandic and English, and what to call converted columns."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from operator import sub
from typing import NamedTuple

from istown.systems.operation import Operation
from istown.text import fold, words

_WORDS = {
    "x": "x xb xl",
    "y": "y yb yl",
    "east": "east easting eastings e austur aust a",
    "north": "north northing northings n nordur nord nordr northur",
    "west": "west westing w vestur vest v",
    "south": "south southing sudur s",
    "longitude": "longitude lon long lng lengd lengdargrada lengdargradur",
    "latitude": "latitude lat breidd breiddargrada breiddargradur",
    "height": "z h haed hed height elev elevation alt altitude kote koti level",
    "name": "name nafn heiti id nr no numer number point punktur pkt pnr pt fid station stod",
    # Words that make it another quantity, and those that make a height the height of a thing.
    "other": "d delta diff sd std stdev sigma rms err error skekkja mismunur fravik",
    "thing": "antenna ant loftnet loftnets instrument inst taeki taekis target prism prisma "
    "reflector spegill spegils rod pole staff stong stangar tripod geoid wall vegg veggjar tree "
    "building mast masturs fence snow snjo snjor",
}
_MEANINGS = {word: meaning for meaning, text in _WORDS.items() for word in text.split()}
UNITS = {"m", "metre", "metres", "meter", "meters", "metrar", "deg", "degrees", "gradur", "dms"}
_FILLER = UNITS | {"", "pos", "position", "b", "l", "dd"}
#: What a word may end in, whole or cut short, as in norðurhnit, Norðurh. and xcoord.
_ENDING = re.compile(r"(hnit|coord|coordinate|gildi|(?<=[a-z]{4}r)(h|hn))$")
_JOINERS = "grid|local|map|pos|point|pkt|old|new|hnit"
_GLUED = re.compile(rf"(?i)\b(?:({_JOINERS})([xynewv])|([xynewv])({_JOINERS}))\b")
_ICELANDIC = {
    "east": "austur",
    "north": "norður",
    "west": "vestur",
    "south": "suður",
    "longitude": "lengd",
    "latitude": "breidd",
}
_SHORT = {"longitude": "lon", "latitude": "lat"}
_PARTNERS = {(across, up) for across in ("east", "west") for up in ("north", "south")}
_PARTNERS |= {("longitude", "latitude"), ("x", "y")}


class Heading(NamedTuple):
    """What the words of a header cell say."""

    meanings: tuple[str, ...] = ()
    #: Its other words, such as a system's name.
    qualifier: str = ""
    #: The direction that a whole word gives. A lone letter counts only beside its partner.
    direction: str | None = None

    @property
    def role(self) -> str | None:
        """The one meaning that outranks the others."""
        order = self.direction, "x", "y", "height", "name"
        return next((meaning for meaning in order if meaning in self.meanings), None)


def heading(cell: object) -> Heading:
    return _heading(cell) if isinstance(cell, str) and len(cell) <= 80 else Heading()


@lru_cache(maxsize=1024)
def _heading(cell: str) -> Heading:
    text = re.sub(r"\b[áÁ]\b", "at", unicodedata.normalize("NFC", cell))  # "á" is not austur
    text = re.sub(r"(?<=[a-zðþæ])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", text)
    text = _GLUED.sub(lambda match: " ".join(filter(None, match.groups())), text)
    tokens = [word for word in (_ENDING.sub("", w) for w in words(text)) if word not in _FILLER]
    known = {token: _MEANINGS[token] for token in tokens if token in _MEANINGS}
    if "other" in known.values() or {"thing", "height"} <= set(known.values()):
        return Heading()
    known = {token: meaning for token, meaning in known.items() if meaning != "thing"}
    named = (m for token, m in known.items() if len(token) > 1 and m in _ICELANDIC)
    rest = "".join(token for token in tokens if token not in known)
    return Heading(tuple(known.values()), rest, next(named, None))


class Named(NamedTuple):
    """Two columns whose headers are each other's partners."""

    columns: tuple[int, int]
    said: tuple[str, str]
    qualifier: str
    #: Whether it rests on lone letters for directions.
    weak: bool

    def reversed(self) -> "Named":
        return self._replace(columns=self.columns[::-1], said=self.said[::-1])


def pairs(cells: Sequence[object]) -> list[Named]:
    """Partners with like qualifiers come before others, and directions before x and y."""
    found = [(i, h) for i, h in enumerate(map(heading, cells[:500])) if h.meanings]
    every = []
    for (i, first), (j, second) in itertools.permutations(found, 2):
        alike = first.qualifier == second.qualifier
        for said in _PARTNERS.intersection(itertools.product(first.meanings, second.meanings)):
            lone = [h for h, s in zip((first, second), said, strict=True) if s != h.role]
            if not lone or (said[0] != "x" and (alike or not any(h.qualifier for h in lone))):
                named = Named((i, j), said, first.qualifier, bool(lone))
                every.append((not alike, said[0] == "x", named))
    kept: list[Named] = []
    for _, group in itertools.groupby(sorted(every), key=lambda item: item[:2]):
        taken, used = {column for named in kept for column in named.columns}, set[int]()
        # Where names repeat, as in x, y, x, y, neighbours belong together.
        nearest = sorted(
            (item[2] for item in group), key=lambda n: (abs(sub(*n.columns)), min(n.columns))
        )
        for overlap in 0, 1:
            for named in nearest:
                if not taken & {*named.columns} and len(used & {*named.columns}) == overlap:
                    kept.append(named)
                    used |= {*named.columns}
    return sorted(kept)


def is_icelandic(cells: Sequence[object]) -> bool:
    own = {fold(word) for word in _ICELANDIC.values()} | {
        "nafn",
        "haed",
        "punktur",
        "heiti",
    }
    return any(w in own or w.endswith("hnit") for cell in cells for w in words(str(cell)[:80]))


def new_names(
    header: Sequence[object], columns: Sequence[int], operation: Operation, append: bool, tag: str
) -> list[str]:
    """Headers for one pair's `columns`: the old one wherever it stays true. `tag` ends new ones."""
    target, icelandic = operation.target, is_icelandic(header)
    height = operation.heights[1].label if operation.heights else ""
    taken = {fold(str(cell)) for i, cell in enumerate(header) if append or i not in columns}
    plain = [_ICELANDIC.get(n, n) if icelandic else _SHORT.get(n, n) for n in target.axis_names]
    plain = [*plain, "hæð" if icelandic else "z"]
    label = "_".join(words(target.label))
    qualify = append or any(fold(name + tag) in taken for name in plain[:2])
    names = []
    for column, meaning, name, suffix in zip(
        columns, (*target.axis_names, "height"), plain, (label, label, height), strict=False
    ):
        old = header[column] if column < len(header) else ""
        name += tag
        if not append and heading(old)[:2] == ((meaning,), "") and old not in ("a", "A"):
            name = str(old)
        elif qualify or meaning == "height":
            name = f"{name}_{suffix}"
            while fold(name) in taken:
                name += "_2"
        names.append(name)
    return names
