"""Finding the labels that state coordinates or heights, as these keep the old numbers."""

import re

from istown.formats.drawings.codes import ELEVATION, LAYER, NAME, POINT, POINT_Z, TEXT_VALUE
from istown.formats.drawings.dimensions import is_ordinate
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.lettering import position
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Part, Record
from istown.text import count, to_ascii

#: The code of the text in each kind of label.
_TEXT_CODES = {"TEXT": TEXT_VALUE, "ATTRIB": TEXT_VALUE, "MTEXT": TEXT_VALUE, "MULTILEADER": 304}
_FORMATTING = re.compile(r"\\[ACcFfHQTWp][^;]*;|\\[PLlOo~]|%%\w")
_NUMBER = re.compile(r"(?:\b([a-z]+) ?[=:]? ?)?([-+]?\d{1,9}(?:[.,]\d+)?)")
_AXES = "x", "y", "n", "e", "a", "v"
_HEIGHT = re.compile(r"^[hz]$|haed|kot[ia]|^elev|height")
#: In metres: how far a label may stand from the point whose coordinates it gives.
_REACH = 30
_MAX_KEPT = 100_000


def _plain(text: str) -> str:
    return to_ascii(text).lower()


class Labels:
    """Give it each entity of model space before that is moved."""

    def __init__(self, drawing: Drawing, world: Move) -> None:
        self._drawing = drawing
        self._moves = world.mirror or world.factor != 1 or world.shift != 0
        self._lifts = world.lift != 0
        self._ordinates: list[str] = []
        self._coordinate_texts: list[str] = []
        self._height_texts: list[str] = []
        #: The heights of entities, and the labels that are a single decimal number, in cm.
        self._heights: set[int] = set()
        self._lone_numbers: list[tuple[int, str]] = []

    def look_at(self, entity: Record) -> None:
        if self._lifts and len(self._heights) < _MAX_KEPT:
            self._heights.add(round(100 * self._height_of(entity.body())))
        if entity.kind in _TEXT_CODES:
            self._read_label(entity.body())
        elif entity.kind == "DIMENSION" and self._moves and is_ordinate(entity.body()):
            self._ordinates.append(self._drawing.describe(entity))

    def warnings(self) -> list[str]:
        self._heights.discard(0)
        spot_heights = [label for cm, label in self._lone_numbers if cm in self._heights]
        kinds = (
            (self._ordinates, "ordinate dimension", "coordinates"),
            (self._coordinate_texts, "text", "coordinates"),
            (self._height_texts + spot_heights, "text", "heights"),
        )
        return [
            f"the old {stated} are still stated in {count(len(labels), noun)}, such as "
            f"{labels[0]}. istown moves labels but does not rewrite them: renew them in CAD"
            for labels, noun, stated in kinds
            if labels
        ]

    def _height_of(self, part: Part) -> float:
        return (part.get(POINT_Z) or part.get(ELEVATION)) / self._drawing.unit

    def _read_label(self, part: Part) -> None:
        text = self._drawing.decode(part.as_written(_TEXT_CODES[part.record.kind]))
        numbers = _NUMBER.findall(_plain(_FORMATTING.sub(" ", text[:300])))
        if not numbers:
            return
        tag = _plain(self._drawing.decode(part.as_written(NAME)))
        numbers = [(name or tag, digits.replace(",", ".")) for name, digits in numbers]
        if self._moves and self._states_position(part, numbers):
            self._coordinate_texts.append(self._name(part, text))
        if self._lifts and self._states_height(part, numbers):
            self._height_texts.append(self._name(part, text))
        elif self._lifts and len(numbers) == 1 and len(self._lone_numbers) < _MAX_KEPT:
            [(_, digits)] = numbers
            if "." in digits:
                self._lone_numbers.append((round(100 * float(digits)), self._name(part, text)))

    def _name(self, part: Part, text: str) -> str:
        return f"{text[:40]!r} in {self._drawing.describe(part.record)}"

    def _states_position(self, part: Part, numbers: list[tuple[str, str]]) -> bool:
        """A number near the label's own x or y, unless it may as well be a year or a length."""
        xy = position(part) if part.record.kind in ("TEXT", "ATTRIB") else part.xy(POINT)
        own = abs(xy.real) / self._drawing.unit, abs(xy.imag) / self._drawing.unit
        for name, digits in numbers:
            value = abs(float(digits))
            is_precise_or_round = "." in digits or value % 100 == 0
            is_coordinate = (name in _AXES and "." in digits) or (
                value >= 500 and (is_precise_or_round or name in _AXES)
            )
            if is_coordinate and any(abs(value - each) < _REACH for each in own):
                return True
        return False

    def _states_height(self, part: Part, numbers: list[tuple[str, str]]) -> bool:
        """A number that is called a height, or that is the label's own z."""
        layer = _plain(self._drawing.decode(part.as_written(LAYER)))
        z = self._height_of(part)
        for name, digits in numbers:
            is_named = _HEIGHT.search(name or layer) and ("." in digits or len(name) != 1)
            if is_named or (z and abs(float(digits) - z) <= 0.05):
                return True
        return False
