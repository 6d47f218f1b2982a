"""One point at the prompt, as in `istown convert 7000 8000 --from isa:map --to isn93`."""

import os
import re
from typing import TYPE_CHECKING

from istown.errors import IstownError

if TYPE_CHECKING:
    from istown.systems.system import System

#: With a decimal point or comma, or in degrees, minutes and seconds.
_COORDINATE = re.compile(r"[-+−]?[.,]?\d[\d.,°'′\"″]*[NSEWAV]?")
_NEGATIVE_WITH_COMMA = re.compile(r"-\d[\d.]*,[\d.,]*")


def hide_minus_signs(arguments: list[str]) -> list[str]:
    """Return the arguments with a Unicode minus sign in numbers such as -7000,5.

    With a hyphen, argparse would take such a number for an option.
    """
    return [
        word.replace("-", "−") if _NEGATIVE_WITH_COMMA.fullmatch(word) else word
        for word in arguments
    ]


def numbers_of(inputs: list[str]) -> list[str] | None:
    """Return the inputs as the two or three numbers of a point, or None if they are files.

    If any input is the name of an existing file, all are taken as files. Raise if they look like a
    point that is typed wrongly.
    """
    if any(map(os.path.lexists, inputs)):
        return None
    words = [word.rstrip(",") for word in " ".join(inputs).replace(";", " ").split()]
    if len(words) in (2, 3) and all(map(_COORDINATE.fullmatch, words)):
        return words
    if words and _COORDINATE.fullmatch(words[-1].rpartition("=")[2]) and not words[0].isdecimal():
        raise IstownError(
            f"there is no file {inputs[0]}. To convert one point, type only its two or three "
            "numbers, with spaces between them, as in: istown convert 7000 8000"
        )
    return None


def as_line(numbers: list[str], columns: list[list[str]] | None, source: "System") -> bytes:
    """Return the point as the one line of a table, in the order of the source's axes.

    Tabs separate the numbers, so a comma cannot be taken for a delimiter.
    """
    first, second, *height = numbers
    names_north_first = first.endswith(("N", "S"))
    names_east_first = first.endswith(("E", "W", "A", "V"))
    is_swapped = names_east_first if source.north_first else names_north_first
    if is_swapped or (columns and columns[0][:2] == ["2", "1"]):
        first, second = second, first
    elif columns and columns[0][:2] != ["1", "2"]:
        raise IstownError("for one point, --columns can only be 1,2 or 2,1")
    return "\t".join([first, second, *height]).replace("−", "-").encode() + b"\n"
