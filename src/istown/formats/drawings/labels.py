"""Finding the labels that state coordinates or heights, as these keep the old numbers."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from istown.formats.drawings.codes import ELEVATION, LAYER, NAME, POINT, POINT_Z, TEXT_VALUE
from istown.formats.drawings.dimensions import is_ordinate
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.label_numbers import LabelNumber, Value, numbers_in, plain_letters
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Part, Record
from istown.formats.drawings.text_line import TextLine
from istown.text import count

#: The code of the text in each kind of label.
_TEXT_CODES = {"TEXT": TEXT_VALUE, "ATTRIB": TEXT_VALUE, "MTEXT": TEXT_VALUE, "MULTILEADER": 304}
_AXES = "x", "y", "n", "e", "a", "v"
_HEIGHT = re.compile(r"^[hz]$|haed|kot[ia]|^elev|height")
#: What a length, a radius, an area or a serial number is called.
_MEASURE = re.compile(r"[lbrd]|dn|lengd|breidd|radius|flatarmal|staerd|nr")
#: How far a label may stand from the point whose coordinates it gives.
_REACH_M = 30
#: A smaller number is a coordinate only if it has an axis's name and decimals.
_MIN_COORDINATE_M = 500
#: Grid lines are labelled with multiples of this.
_GRID_STEP_M = 100
#: How far a stated height may be from the label's own z.
_HEIGHT_TOLERANCE_M = 0.05
#: How many heights, and how many labels of a single number, are kept to be compared.
_MAX_KEPT = 100_000
#: How much of a label a warning quotes.
_QUOTED_CHARACTERS = 40


class _Series(NamedTuple):
    """The numbers on one layer that have the same length."""

    layer: bytes
    characters: int


class Labels:
    """Finds the labels that state old coordinates or heights."""

    def __init__(self, drawing: Drawing, world: Move) -> None:
        self._drawing = drawing
        self._moves = world.mirror or world.factor != 1 or world.shift != 0
        self._moves_heights = world.height_offset != 0
        self._ordinates: list[str] = []
        self._coordinate_texts: list[str] = []
        #: A bare 8.100 may be a grid line's label or a depth. The others in its series tell which:
        #: these are the ones that fit their position, and the count of those such as 8.137.
        self._doubtful_texts: defaultdict[_Series, list[str]] = defaultdict(list)
        self._decimal_texts: Counter[_Series] = Counter()
        self._height_texts: list[str] = []
        #: The heights of entities, and the labels that are a single decimal number, in cm.
        self._heights: set[int] = set()
        self._lone_numbers: list[tuple[int, str]] = []

    def look_at(self, entity: Record) -> None:
        """Examine an entity of model space. Call this before the entity is moved."""
        if self._moves_heights and len(self._heights) < _MAX_KEPT:
            self._heights.update(round(100 * z) for z in self._heights_of(entity.body()))
        if entity.kind in _TEXT_CODES:
            self._read_label(entity.body())
        elif entity.kind == "DIMENSION" and self._moves and is_ordinate(entity.body()):
            self._ordinates.append(self._drawing.describe(entity))

    def warnings(self) -> list[str]:
        """Return a warning for each kind of label that still states old numbers."""
        self._heights.discard(0)
        spot_heights = [label for cm, label in self._lone_numbers if cm in self._heights]
        grid_labels = [
            label
            for series, labels in self._doubtful_texts.items()
            if len(labels) >= self._decimal_texts[series]
            for label in labels
        ]
        kinds = (
            (self._ordinates, "ordinate dimension", "coordinates"),
            (self._coordinate_texts + grid_labels, "text", "coordinates"),
            (self._height_texts + spot_heights, "text", "heights"),
        )
        return [
            f"the old {stated} are still stated in {count(len(labels), noun)}, such as "
            f"{labels[0]}. istown moves labels but does not rewrite them: correct them in CAD"
            for labels, noun, stated in kinds
            if labels
        ]

    def _heights_of(self, part: Part) -> list[float]:
        """Return the height of an entity, or of each vertex in a run."""
        if part.record.kind == "VERTEX" and len(places := part.every(POINT_Z)) > 1:
            return [part.at(at) / self._drawing.unit for at in places]
        return [self._height_of(part)]

    def _height_of(self, part: Part) -> float:
        return (part.get(POINT_Z) or part.get(ELEVATION)) / self._drawing.unit

    def _read_label(self, part: Part) -> None:
        text = self._drawing.decode(part.as_written(_TEXT_CODES[part.record.kind]))
        tag = plain_letters(self._drawing.decode(part.as_written(NAME)))
        numbers = numbers_in(text, default_name=tag)
        if self._moves and numbers:
            self._look_for_position(part, text, numbers)
        if self._moves_heights and numbers:
            self._look_for_height(part, text, numbers)

    def _name(self, part: Part, text: str) -> str:
        return f"{text[:_QUOTED_CHARACTERS]!r} in {self._drawing.describe(part.record)}"

    def _look_for_position(self, part: Part, text: str, numbers: list[LabelNumber]) -> None:
        """Keep a label that has a number near its own x or y."""
        doubtful_series = None
        for number in filter(_may_be_coordinate, numbers):
            fitting = [
                value for value in number.values if self._is_own_position(part, number, value)
            ]
            is_doubtful = len(number.values) > 1 and number.name not in _AXES
            if fitting and (not is_doubtful or fitting[0].has_decimals):
                self._coordinate_texts.append(self._name(part, text))
                return
            if is_doubtful:
                series = _Series(part.text(LAYER), len(number.digits))
                if fitting and not self._is_height(part, number):
                    doubtful_series = series
                elif number.values[-1].amount % _GRID_STEP_M:
                    self._decimal_texts[series] += 1
        if doubtful_series:
            self._doubtful_texts[doubtful_series].append(self._name(part, text))

    def _is_own_position(self, part: Part, number: LabelNumber, value: Value) -> bool:
        """Return whether a value is near the label's x or y, and is not like a year or a count."""
        amount, is_axis = abs(value.amount), number.name in _AXES
        if amount < _MIN_COORDINATE_M:
            is_coordinate = is_axis and value.has_decimals
        else:
            is_coordinate = is_axis or value.has_decimals or amount % _GRID_STEP_M == 0
        if not is_coordinate:
            return False
        xy = TextLine(part).position if part.record.kind in ("TEXT", "ATTRIB") else part.xy(POINT)
        own = abs(xy.real) / self._drawing.unit, abs(xy.imag) / self._drawing.unit
        return any(abs(amount - each) < _REACH_M for each in own)

    def _look_for_height(self, part: Part, text: str, numbers: list[LabelNumber]) -> None:
        """Keep a label that states a height, or whose only number may be another entity's z."""
        lengths = [number for number in numbers if number.values and number.unit in ("", "m")]
        if any(self._is_height(part, number) for number in lengths):
            self._height_texts.append(self._name(part, text))
        elif len(numbers) == len(lengths) == 1 and len(self._lone_numbers) < _MAX_KEPT:
            amount, has_decimals = lengths[0].values[0]
            if has_decimals:
                self._lone_numbers.append((round(100 * amount), self._name(part, text)))

    def _is_height(self, part: Part, number: LabelNumber) -> bool:
        """Return whether a number is called a height, or is the label's own z."""
        amount, has_decimals = number.values[0]
        layer = plain_letters(self._drawing.decode(part.as_written(LAYER)))
        if _HEIGHT.search(number.name or layer) and (has_decimals or len(number.name) != 1):
            return True
        z = self._height_of(part)
        return z != 0 and abs(amount - z) <= _HEIGHT_TOLERANCE_M


def _may_be_coordinate(number: LabelNumber) -> bool:
    """Return whether the name and the unit of a number allow it to be a coordinate.

    A measure, such as a length, is no coordinate. A number with a unit is one only if the unit is
    metres and the name is that of an axis.
    """
    if _MEASURE.fullmatch(number.name):
        return False
    return not number.unit or (number.unit == "m" and number.name in _AXES)
