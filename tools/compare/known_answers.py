"""Whether an output has the points that the report's formula gives."""

import re
from typing import NamedTuple

#: The known points are written to the millimetre, or to nine decimals of a degree.
METRES, DEGREES = 0.003, 3e-8
# A comma may be a decimal mark or divide two fields, so a number is looked for from every start.
DECIMAL_NUMBER = re.compile(rb"(?<![\d-])(?=(-?\d+[.,]\d+))")
WHOLE_NUMBER = re.compile(rb"(?<![\d.-])-?\d+(?![\d.])")


class Answer(NamedTuple):
    #: The name of the output.
    file: str
    points: list[list[float]]
    tolerance: float = METRES


def is_right(answer, files):
    """Return whether each point stands in a row of its own, in the order of the answer."""
    output = files.get(answer.file, b"")
    is_workbook = answer.file.endswith(".xlsx")
    rows = iter(output.split(b"</row>") if is_workbook else output.splitlines())
    for point in answer.points:
        if not any(has_point(row, point, answer.tolerance) for row in rows):
            return False
    return True


def has_point(row, point, tolerance):
    texts = DECIMAL_NUMBER.findall(row) + WHOLE_NUMBER.findall(row)
    numbers = [float(text.replace(b",", b".")) for text in texts]
    return all(any(abs(number - value) < tolerance for number in numbers) for value in point)
