"""The numbers in a label's text, each with the word before it and the unit after it."""

import re
from typing import NamedTuple

from istown.formats.tables.numbers import possible_values
from istown.text import to_ascii

#: Only the start of a longer label is read.
_MAX_CHARACTERS = 300
_NEW_LINE = r"\P"
_ESCAPED_LETTER = re.compile(r"\\U\+([0-9A-Fa-f]{4})")
_FORMATTING = re.compile(r"\\[ACcFfHQTWp][^;]*;|\\[LlOoS~]|%%\w|[{}]")
#: A number with spaces has at most seven digits: "313 800 625 500" is two numbers.
_DIGITS = r"(?:[1-9](?: \d{3}){2}(?!\d)|[1-9]\d{0,2} \d{3}(?!\d)|\d+)(?:[.,]\d+)*"
_SCALE = r"1 ?[:/] ?(?:\d{1,3}(?:[., ]\d{3})+|\d+)(?![.,]?\d)"
#: Icelandic has fm and rm for square and cubic metres, and stk for pieces.
_UNIT = r"(?:[mck]?m(?: *\^?[23](?![.,]\d))?|ha|[fr]m|(?:fer|rum)m[a-z]*|kr|kg|tonn|stk|l/s)\b|%"
_NUMBER = re.compile(
    rf"(?:\b(?P<name>[a-z]+)\s?[=:]?\s?)?"
    rf"(?:(?P<scale>{_SCALE})|(?P<digits>[-+]?{_DIGITS})(?: ?(?P<unit>{_UNIT}))?)"
)
_ONE_OF_A_LIST = re.compile(r"[-+]?\d+[.,]\d+")


class Value(NamedTuple):
    amount: float
    has_decimals: bool


class LabelNumber(NamedTuple):
    #: The word before it, as in "X=" or "Kóti", in plain letters. It may be empty.
    name: str
    digits: str
    #: Its possible values, the smallest first: 313.800 has two values. A scale has none.
    values: list[Value]
    unit: str = ""


def plain_letters(text: str) -> str:
    """Return a text in lower case, and without Icelandic letters."""
    return to_ascii(text).lower()


def numbers_in(text: str, default_name: str) -> list[LabelNumber]:
    """Return the numbers of a label, read as those of a table are."""
    numbers = []
    for match in _NUMBER.finditer(_as_shown(text[:_MAX_CHARACTERS])):
        name, digits, unit = match["name"] or default_name, match["digits"], match["unit"] or ""
        if match["scale"]:
            numbers.append(LabelNumber(name, match["scale"], []))
        elif values := _values(digits):
            numbers.append(LabelNumber(name, digits, values, unit))
        else:  # several numbers with no space between them, as in 8000.0,7000.0
            listed = _ONE_OF_A_LIST.findall(digits)
            numbers += [LabelNumber(name, each, _values(each), unit) for each in listed]
    return numbers


def _as_shown(text: str) -> str:
    """Return a label's text without its formatting codes, in plain letters."""
    text = _ESCAPED_LETTER.sub(lambda match: chr(int(match[1], 16)), text)
    return plain_letters(_FORMATTING.sub(" ", text.replace(_NEW_LINE, "\n")))


def _values(digits: str) -> list[Value]:
    """Return the possible values of some digits, with the one nearest to 0 first."""
    values = {Value(amount, mark in digits) for mark, amount in possible_values(digits).items()}
    return sorted(values, key=lambda value: abs(value.amount))
