"""The heights of an entity's points, for the score on the ground."""

from istown.formats.drawings.codes import ELEVATION, EXTRUSION, EXTRUSION_Z, POINT_Z, TO_Y
from istown.formats.drawings.tags import Record

#: The codes of the z of each corner, where they may differ.
_CORNERS = {"LINE": (30, 31), "3DFACE": (30, 31, 32, 33)}


class EntityHeights:
    """Reads the heights of each record, before it is moved. An unknown height is 0."""

    def __init__(self) -> None:
        self._of_polyline = 0.0
        self._last = [0.0]

    def read(self, record: Record) -> None:
        if record.kind in _CORNERS:
            self._last = [_number(record, code) for code in _CORNERS[record.kind]]
        elif record.kind == "VERTEX":
            self._last = [self._of_polyline] if self._of_polyline else _vertex_heights(record)
        else:
            self._last = [_height(record)]
        if record.kind == "POLYLINE":
            (self._of_polyline,) = self._last

    def of_points(self, number: int) -> list[float]:
        """Return a height for each of the `number` points that the last record gave."""
        return self._last if len(self._last) == number else self._last[:1] * number


def _vertex_heights(record: Record) -> list[float]:
    """Return the height of one vertex, or of each in a run."""
    values = record.values(POINT_Z)
    return list(map(_float, values)) if len(values) > 1 else [_height(record)]


def _height(record: Record) -> float:
    """Return the height of an entity in the drawing, or 0 if its plane is tilted."""
    height = _number(record, POINT_Z) or _number(record, ELEVATION)
    if EXTRUSION_Z not in record.codes:
        return height
    is_tilted = _number(record, EXTRUSION) or _number(record, EXTRUSION + TO_Y)
    return 0 if is_tilted else height * _number(record, EXTRUSION_Z)


def _number(record: Record, code: int) -> float:
    return _float(record.value(code))


def _float(value: bytes) -> float:
    try:
        return float(value or 0)
    except ValueError:  # it is reported if it is to be moved
        return 0
