"""Reading names and text however people spell them, and formatting text for messages."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

_LETTERS = {"þ": "th", "ð": "d", "æ": "ae", "Þ": "Th", "Ð": "D", "Æ": "Ae"}


def to_ascii(text: str) -> str:
    """Spell Icelandic without its own letters: Þingeyri becomes Thingeyri."""
    text = unicodedata.normalize("NFKD", text).translate(str.maketrans(_LETTERS))
    return text.encode("ascii", "ignore").decode()


def words(text: str) -> list[str]:
    """Return the runs of letters and digits, in lower case and without accents."""
    return re.findall(r"[a-z0-9]+", to_ascii(text).lower())


def fold(text: str) -> str:
    """Return the key under which two spellings of one name are equal."""
    return "".join(words(text))


def name_key(name: str) -> str:
    """Return the key under which Windows and macOS take two names of files to be the same."""
    return unicodedata.normalize("NFC", name).lower()


def decode(data: bytes) -> str:
    """Read UTF-8, or else Windows-1252, which has Latin-1's Icelandic letters."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def decode_file(data: bytes) -> str:
    """Decode a whole file. It may be UTF-16 or have a byte order mark, as Notepad saves it."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return decode(data.removeprefix(codecs.BOM_UTF8))


def count(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 point" or "2 points"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number} {re.sub('y$', 'ie', noun)}s"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return rows as lines, with spaces added so that the columns are aligned."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
