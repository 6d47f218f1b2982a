"""The heights of an entity's points, for the score on the ground."""

from istown.formats.drawings.codes import ELEVATION, EXTRUSION, EXTRUSION_Z, POINT_Z, TO_Y
from istown.formats.drawings.tags import Record

#: The codes of the z of each corner, where they may differ.
_CORNERS = {"LINE": (30, 31), "3DFACE": (30, 31, 32, 33)}


class Heights:
    """Give it the records in turn, before they are moved. It gives 0 where it knows none."""

    def __init__(self) -> None:
        self._of_polyline = 0.0
        self._last = [0.0]

    def read(self, record: Record) -> None:
        if record.kind in _CORNERS:
            self._last = [_number(record, code) for code in _CORNERS[record.kind]]
            return
        level = _level(record)
        if record.kind == "POLYLINE":
            self._of_polyline = level
        elif record.kind == "VERTEX":
            level = self._of_polyline or level
        self._last = [level]

    def of_points(self, number: int) -> list[float]:
        """For the points that the last record gave."""
        return self._last if len(self._last) == number else self._last[:1] * number


def _level(record: Record) -> float:
    level = _number(record, POINT_Z) or _number(record, ELEVATION)
    if EXTRUSION_Z not in record.codes:
        return level
    is_tilted = _number(record, EXTRUSION) or _number(record, EXTRUSION + TO_Y)
    return 0 if is_tilted else level * _number(record, EXTRUSION_Z)


def _number(record: Record, code: int) -> float:
    try:
        return float(record.value(code) or 0)
    except ValueError:  # it is reported if it is to be moved
        return 0
