"""What column headers mean, in Icelandic and English."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from istown.text import words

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
    "building mast masturs fence snow snjo snjor gards varnargards dam huss girdingar",
}
_MEANINGS = {word: meaning for meaning, text in _WORDS.items() for word in text.split()}
#: What level books, long sections, field books and lists of quantities hold, besides heights.
_MEASUREMENT = re.compile(
    "aftur|fram|(bak|aftur|fram)(mid|sigti|sjon|lestur)|aflestur|bs|fs|(back|fore)(sight)?"
    "|chainage|stodvar|fjarlaegd|vegalengd|dist|distance|offset|dypi|depth|halli|slope|\\w+haed"
    "|hz|(larett|lodrett)horn|angle|skalengd|\\w*flatarmal|\\w*rummal|area|volume|m2|m3"
    "|skering|fylling|cut|fill|magn|ar|byggingarar|year"
)
UNITS = {"m", "metre", "metres", "meter", "meters", "metrar", "deg", "degrees", "gradur", "dms"}
_FILLER = UNITS | {"", "pos", "position", "b", "l", "dd"}
#: What a word may end in, whole or cut short, as in norðurhnit, Norðurh. and xcoord.
_ENDING = re.compile(r"(hnit|[ck]oord|[ck]oordinat|coordinate|gildi|(?<=[a-z]{4}r)(h|hn))$")
_HAS_VALUE = re.compile(r"[=:;] *-?\d+[.,]?\d\d")
_JOINERS = "grid|local|map|pos|point|pkt|old|new|hnit"
_GLUED = re.compile(rf"(?i)\b(?:({_JOINERS})([xynewv])|([xynewv])({_JOINERS}))\b")
#: The directions, and what each is called.
ICELANDIC = {
    "east": "austur",
    "north": "norður",
    "west": "vestur",
    "south": "suður",
    "longitude": "lengd",
    "latitude": "breidd",
}
_PARTNERS = {(across, up) for across in ("east", "west") for up in ("north", "south")}
_PARTNERS |= {("longitude", "latitude"), ("x", "y")}

#: A longer cell is no header.
_MAX_CHARACTERS = 80
#: Only this many cells of a row are searched for headers and numbers.
MAX_CELLS_SEARCHED = 500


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
    is_words = (
        isinstance(cell, str) and len(cell) <= _MAX_CHARACTERS and not _HAS_VALUE.search(cell)
    )
    return _heading(str(cell)) if is_words else Heading()


@lru_cache(maxsize=1024)
def _heading(cell: str) -> Heading:
    tokens = _tokens(cell)
    known = {token: _MEANINGS[token] for token in tokens if token in _MEANINGS}
    meanings = set(known.values())
    if "other" in meanings or {"thing", "height"} <= meanings:
        return Heading()
    known = {token: meaning for token, meaning in known.items() if meaning != "thing"}
    qualifier = "".join(token for token in tokens if token not in known)
    return Heading(tuple(known.values()), qualifier, _direction(known))


def is_no_coordinate(cell: object) -> bool:
    """Return whether a header cell calls its column a name, a height or another measurement."""
    found = heading(cell)
    if found.role:
        return found.role in ("name", "height")
    parts = words(str(cell)[:_MAX_CHARACTERS])
    return any(map(_MEASUREMENT.fullmatch, [*parts, "".join(parts)]))


def may_name_a_point(first: str, second: str) -> bool:
    """Return whether two headers may be a pair of coordinates, as "Endi 1" and "Endi 2" may."""
    roles = {heading(first).role, heading(second).role}
    if mentions_coordinates(first + second) or roles & {"x", "y", "east", "north", "west"}:
        return True
    if not first or not second:
        return True
    first, second = (re.sub(r"\d+", "", name.lower()) for name in (first, second))
    other_letters = sum(one != other for one, other in itertools.zip_longest(first, second))
    return roles == {None} and other_letters <= 1


def mentions_coordinates(cell: object) -> bool:
    """Return whether a header cell speaks of coordinates, without saying which."""
    return bool(re.search("(?i)hnit|[ck]oord", str(cell)))


def other_words(cell: object) -> set[str]:
    """Return the words of a header cell that name no axis, such as the "stöð" of "stöð austur"."""
    tokens = _tokens(str(cell)[:_MAX_CHARACTERS])
    return {token for token in tokens if _MEANINGS.get(token) not in ("x", "y", *ICELANDIC)}


def _tokens(cell: str) -> list[str]:
    """Return the words of a header cell without their endings. GridN and X1 are two words each."""
    text = re.sub(r"\b[áÁ]\b", "at", unicodedata.normalize("NFC", cell))  # "á" is not austur
    text = re.sub("[σΣδΔ∆±]", " delta ", text)
    text = re.sub(r"\b([a-w])(?=[XYZ]\b)", r"\1q", text)  # the s of sX is not south
    text = re.sub(r"(?<=[a-zðþæ])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", text)
    text = _GLUED.sub(lambda match: " ".join(filter(None, match.groups())), text)
    stems = (_ENDING.sub("", word) for word in words(text))
    return [stem for stem in stems if stem not in _FILLER]


def _direction(meanings: dict[str, str]) -> str | None:
    for token, meaning in meanings.items():
        if len(token) > 1 and meaning in ICELANDIC:
            return meaning
    return None


class NamedPair(NamedTuple):
    """Two columns whose headers are each other's partners."""

    columns: tuple[int, int]
    axes: tuple[str, str]
    qualifier: str
    by_lone_letters: bool
    qualifiers_differ: bool

    def swapped(self) -> "NamedPair":
        return self._replace(columns=self.columns[::-1], axes=self.axes[::-1])


def pairs(cells: Sequence[object]) -> list[NamedPair]:
    """Return the pairs of columns that a header names as coordinates.

    Partners with the same qualifier take their columns first. Directions come before x and y.
    """
    kept: list[NamedPair] = []
    for _, equals in itertools.groupby(sorted(_all_partners(cells), key=_weakness), key=_weakness):
        taken = {column for pair in kept for column in pair.columns}
        kept += _nearest_partners([pair for pair in equals if taken.isdisjoint(pair.columns)])
    return sorted(kept)


class _Weakness(NamedTuple):
    """How weakly two headers belong together. The smaller of two takes its columns first."""

    qualifiers_differ: bool
    lacks_directions: bool


def _weakness(pair: NamedPair) -> _Weakness:
    return _Weakness(pair.qualifiers_differ, lacks_directions="x" in pair.axes)


def _all_partners(cells: Sequence[object]) -> Iterator[NamedPair]:
    headings = {column: heading(cell) for column, cell in enumerate(cells[:MAX_CELLS_SEARCHED])}
    meaningful = [column for column in headings if headings[column].meanings]
    for one, other in itertools.permutations(meaningful, 2):
        first, second = headings[one], headings[other]
        for axes in _PARTNERS.intersection(itertools.product(first.meanings, second.meanings)):
            if pair := _partners((one, other), first, second, axes):
                yield pair


def _partners(
    columns: tuple[int, int], first: Heading, second: Heading, axes: tuple[str, str]
) -> NamedPair | None:
    """Return two headers as a pair, or None.

    They are no pair if that depends on a single letter that probably means something else.
    """
    differ = first.qualifier != second.qualifier
    lone = [each for each, axis in zip((first, second), axes, strict=True) if axis != each.role]
    if lone and "x" in axes:
        return None
    if differ and any(each.qualifier for each in lone):
        return None
    return NamedPair(columns, axes, first.qualifier, bool(lone), differ)


def _nearest_partners(candidates: list[NamedPair]) -> list[NamedPair]:
    """Return the pairs whose columns are nearest to each other, as in x, y, x, y.

    A column that is left over then shares its partner with another.
    """
    nearest_first = sorted(
        candidates,
        key=lambda pair: (max(pair.columns) - min(pair.columns), min(pair.columns), pair),
    )
    kept: list[NamedPair] = []
    used: set[int] = set()
    for shared in 0, 1:
        for pair in nearest_first:
            if len(used.intersection(pair.columns)) == shared:
                kept.append(pair)
                used.update(pair.columns)
    return kept
