"""Numbers and angles as people write them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

_SIGNS = str.maketrans("−–‐‑\xa0\u202f\u2009", "----   ")
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_NUMBER = {
    ".": re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:,[0-9]{{3}})+|(?: [0-9]{{3}})+))"
        rf"(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}"
    ),
    ",": re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:\.[0-9]{{3}})+|(?: [0-9]{{3}})+))"
        rf"(?:,[0-9]+)?|,[0-9]+){_EXPONENT}"
    ),
}
_PART = r"[0-9]{1,3}(?:[.,][0-9]+)?"
_ANGLE = (
    rf"(?P<before>[NSEWVA])? ?(?P<sign>[+-])?(?P<d>{_PART})(?: ?[°º˚d])?"
    rf"(?:(?:(?<=[°º˚d]) ?|[ :])(?P<m>{_PART})(?: ?['′’´m])?"
    rf"(?:(?:(?<=['′’´m]) ?|[ :])(?P<s>{_PART})(?: ?(?:[\"″”]|['′’´]{{2}}|(?-i:s)))?)?)?"
    r" ?(?P<after>[NSEWVA])?"
)
#: A whole number between these two may be a year.
YEARS_AFTER = 1900
YEARS_BEFORE = 2050
#: A longer text is no number.
_MAX_CHARACTERS = 64
LONGITUDE = "longitude"
LATITUDE = "latitude"
#: The axis and the sign that each letter gives. V is vestur and A is austur.
_HEMISPHERES = {
    "E": (LONGITUDE, 1),
    "A": (LONGITUDE, 1),
    "W": (LONGITUDE, -1),
    "V": (LONGITUDE, -1),
    "N": (LATITUDE, 1),
    "S": (LATITUDE, -1),
}


def plain(mark: str) -> str:
    """Return the pattern of the commonest numbers, which have no thousands separator."""
    return rf"[+-]?[0-9]{{1,20}}(?:[{mark}][0-9]{{1,30}})?(?:[eE][+-]?[0-9]{{1,2}})?"


_PLAIN = {mark: re.compile(plain(mark)).fullmatch for mark in ".,"}


class Packing(NamedTuple):
    """How one number holds degrees, minutes and perhaps seconds, as 65.154025 may."""

    #: 1 for minutes, and 2 for seconds too.
    parts: int
    #: Whether the minutes follow the decimal mark, or come before it.
    after_mark: bool

    def unpack(self, value: float) -> float:
        whole, _, fraction = f"{abs(value):.10f}".partition(".")
        digits = whole.zfill(5) + fraction
        end = len(digits) - len(fraction) - (0 if self.after_mark else 2 * self.parts)
        degrees, rest = digits[:end], digits[end:]
        parts = [rest[2 * index : 2 * index + 2] for index in range(self.parts)]
        parts[-1] += "." + rest[2 * self.parts :]
        return math.copysign(_from_sexagesimal([degrees, *parts]), value)


@dataclass(frozen=True)
class Style:
    """How a file writes its numbers."""

    mark: str = "."
    #: Marks that may equally be thousands separators here: 8.000 or 8,000 is then refused.
    doubtful: str = ","
    #: The user named the mark, so the other one is never a decimal mark.
    stated: bool = False
    #: What to do about a doubtful number.
    remedy: str = "say which with --decimal-mark comma or --decimal-mark point"
    packing: Packing | None = None

    def number(self, cell: object) -> float:
        """Return the value of a cell. Raise ValueError, with the cause, if it has none."""
        if isinstance(cell, str) and _PLAIN[self.mark](cell) and self.mark not in self.doubtful:
            return float(cell.replace(",", "."))
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        if not isinstance(cell, str) or not (values := possible_values(cell)):
            raise ValueError("is not a number")
        return self._choose(cell, values)

    def _choose(self, text: str, values: dict[str, float]) -> float:
        """Return the right one of a text's possible values.

        Raise ValueError if that is in doubt.
        """
        if self.stated and self.mark not in values:
            raise ValueError(f"does not have the decimal mark '{self.mark}'")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if not self.stated and any(mark in text for mark in self.doubtful):
            raise ValueError(f"can be {values['.']:.12g} or {values[',']:.12g}; {self.remedy}")
        return values[self.mark]

    def degrees(self, cell: object, axis: str) -> float:
        """Return the value of a cell in degrees. `axis` is LONGITUDE or LATITUDE."""
        if not isinstance(cell, str):
            value, named = self.number(cell), None
        elif _PLAIN[self.mark](cell):
            value, named = float(cell.replace(",", ".")), None
        else:
            value, named = angle(cell)
        if named not in (None, axis):
            raise ValueError(f"is a {named}, in the other's column")
        if self.packing and len(re.findall(r"[\d.,]+", str(cell))) == 1:
            return self.packing.unpack(value)
        return value


def possible_values(text: str) -> dict[str, float]:
    """Return the value of a text under each decimal mark that makes it a number."""
    text = text.translate(_SIGNS).strip()
    values = {}
    if len(text) <= _MAX_CHARACTERS:
        for mark, other in (".", ","), (",", "."):
            if _NUMBER[mark].fullmatch(text):
                value = float(text.replace(" ", "").replace(other, "").replace(mark, "."))
                if math.isfinite(value):
                    values[mark] = value
    return values


def angle(text: str) -> tuple[float, str | None]:
    """Return an angle in degrees, and the axis that its letter names, if it has a letter.

    The text has decimal degrees, or degrees, minutes and seconds.
    """
    text = " ".join(text.translate(_SIGNS).split())
    if (
        " " not in text
        and text.count(".") + text.count(",") < 2
        and (values := possible_values(text))
    ):
        return values["," if "," in text else "."], None
    match = re.fullmatch(_ANGLE, text, re.IGNORECASE)
    if not match or (match["before"] and match["after"]):
        raise ValueError("is not an angle in degrees")
    value = _from_sexagesimal([part for part in match.group("d", "m", "s") if part])
    is_negative, letter = match["sign"] == "-", match["before"] or match["after"]
    if not letter:
        return -value if is_negative else value, None
    if is_negative:
        raise ValueError("has both a minus and a hemisphere")
    axis, sign = _HEMISPHERES[letter.upper()]
    return sign * value, axis


def _from_sexagesimal(texts: list[str]) -> float:
    """Return decimal degrees, from the texts of degrees and of any minutes and seconds."""
    if not all(text.isdecimal() for text in texts[:-1]):
        raise ValueError("has decimals before its last part")
    degrees, minutes, seconds, *_ = (float(text.replace(",", ".")) for text in [*texts, "0", "0"])
    if minutes >= 60 or seconds >= 60:
        raise ValueError("has minutes or seconds of 60 or more")
    return degrees + minutes / 60 + seconds / 3600


def joined(cells: Sequence[object]) -> object:
    """Join degrees, minutes, seconds and a letter from separate cells into one angle."""
    if len(cells) == 1:
        return cells[0]
    texts = [_as_text(cell) for cell in cells]
    if not any(texts):
        return ""
    if not all(texts):
        return "|".join(texts)  # which is no angle
    first, *rest = texts
    if first.startswith("-"):  # some programs give each part the sign
        rest = [part.lstrip("-") for part in rest]
    return " ".join([first, *rest])


def _as_text(cell: object) -> str:
    return f"{cell:.12f}".rstrip("0").rstrip(".") if isinstance(cell, float) else str(cell)


def parse_or_none(cell: object, angular: bool = False) -> float | None:
    """Return the likeliest value of a cell, or None. Use it to find columns, never to convert."""
    if not isinstance(cell, str):
        try:
            return Style().number(cell)
        except ValueError:
            return None
    if _PLAIN["."](cell):
        return float(cell)
    is_short = len(cell) <= _MAX_CHARACTERS
    return (_parse_and_remember if is_short else _parse_text)(cell, angular)


def _parse_text(text: str, angular: bool) -> float | None:
    try:
        if values := possible_values(text):
            return min(values.values(), key=abs)
        return angle(text)[0] if angular else None
    except ValueError:
        return None


#: A table's first rows are looked at many times over.
_parse_and_remember = lru_cache(maxsize=4096)(_parse_text)


def is_year(value: float) -> bool:
    """Return whether a number is more likely a year than a coordinate. 2000 is not."""
    return YEARS_AFTER < value < YEARS_BEFORE and value % 1 == 0 and value % 100 != 0


def hemisphere(cell: object) -> str | None:
    """Return the axis that a cell's N, S, E or W names, or None."""
    try:
        return angle(cell)[1] if isinstance(cell, str) else None
    except ValueError:
        return None


def marks(cells: Iterable[object], angular: bool = False) -> list[str]:
    """Return the decimal mark of each cell that leaves no doubt about it."""
    found = []
    for cell in cells:
        if isinstance(cell, str) and parse_or_none(cell, angular) is not None:
            possible = [m for m in ".," if m in cell] if angular else list(possible_values(cell))
            if len(possible) == 1:
                found += possible
    return found


def write(value: float, decimals: int, mark: str = ".") -> str:
    return f"{value:z.{decimals}f}".replace(".", mark)
