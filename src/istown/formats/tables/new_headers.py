"""What to call the converted columns."""

from collections.abc import Sequence

from istown.formats.tables.headers import ICELANDIC, heading
from istown.formats.tables.row import Row
from istown.systems.operation import Operation
from istown.text import fold, words

_IN_ICELANDIC = ICELANDIC | {"height": "hæð"}
_IN_ENGLISH = {"longitude": "lon", "latitude": "lat", "height": "z"}
_ICELANDIC_WORDS = {*map(fold, _IN_ICELANDIC.values()), "nafn", "punktur", "heiti"}


def new_headers(
    header: Row, columns: Sequence[int], operation: Operation, append: bool, tag: str
) -> list[str]:
    """Return the headers for the `columns` of one pair.

    An old header stays if it is still true. `tag` is added to each new one.
    """
    meanings = (*operation.target.axis_names, "height")
    vocabulary = _IN_ICELANDIC if _is_icelandic(header) else _IN_ENGLISH
    plain = {meaning: vocabulary.get(meaning, meaning) + tag for meaning in meanings}
    taken = {fold(str(cell)) for at, cell in enumerate(header.cells) if append or at not in columns}
    would_clash = any(fold(plain[axis]) in taken for axis in operation.target.axis_names)
    names = []
    for column, meaning in zip(columns, meanings, strict=False):
        if not append and _says_just(header.cell(column), meaning):
            names.append(str(header.cell(column)))
        elif meaning == "height":
            _, height_system = operation.heights
            names.append(_unused(f"{plain[meaning]}_{height_system.label}", taken))
        elif append or would_clash:
            system = "_".join(words(operation.target.label))
            names.append(_unused(f"{plain[meaning]}_{system}", taken))
        else:
            names.append(plain[meaning])
    return names


def _is_icelandic(header: Row) -> bool:
    every_word = (word for cell in header.cells for word in words(str(cell)[:80]))
    return any(word in _ICELANDIC_WORDS or word.endswith("hnit") for word in every_word)


def _says_just(cell: object, meaning: str) -> bool:
    """Return whether a header has this meaning and no other word. A lone "a" does not count."""
    found = heading(cell)
    return found.meanings == (meaning,) and not found.qualifier and cell not in ("a", "A")


def _unused(name: str, taken: set[str]) -> str:
    while fold(name) in taken:
        name += "_2"
    return name
