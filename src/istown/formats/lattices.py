"""A list of x, y and z that is really a grid. Once its points are turned, it is one no more."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator

from istown.formats.source import Source
from istown.formats.text import TEXT
from istown.portable.advice import command, unused_name

#: Fewer points than this along a side may be set-out points, such as a building's corners.
MIN_SIDE = 4
#: A longer list is judged by its start.
MAX_POINTS_READ = 20_000
#: Two steps that differ by less than this are equal.
_SAME_STEP_M = 0.002

Position = tuple[float, float]


def lattice_advice(given: Source) -> str | None:
    """Return how to make a raster of a file, if it is a lattice that GDAL reads as one."""
    if given.format is not TEXT or not given.paths or not given.paths[0].is_file():
        return None
    path = given.paths[0]
    if not _starts_a_row(list(_positions(given.start.splitlines()[: MIN_SIDE + 1]))):
        return None
    with path.open("rb") as file:
        positions = list(itertools.islice(_positions(file), MAX_POINTS_READ))
    if not _is_lattice(positions):
        return None
    how = command("gdal_translate -if XYZ", path, unused_name(path.with_suffix(".tif")))
    return f"its points form a grid. To get a raster, convert the result of: {how}"


def _positions(lines: Iterable[bytes]) -> Iterator[Position]:
    """Yield x and y for as long as each line is three numbers. The first line may be a header."""
    for index, line in enumerate(lines):
        try:
            x, y, _ = map(float, re.split(rb"[\s,;]+", line.strip()))
        except ValueError:
            if index > 0:
                return
        else:
            yield x, y


def _step(first: Position, second: Position) -> Position:
    return second[0] - first[0], second[1] - first[1]


def _length_of_row(positions: list[Position]) -> int:
    """Return how many positions follow each other in equal steps, from the first."""
    steps = itertools.starmap(_step, itertools.pairwise(positions))
    first = _step(*positions[:2])
    return 1 + len(
        list(itertools.takewhile(lambda step: math.dist(step, first) < _SAME_STEP_M, steps))
    )


def _starts_a_row(positions: list[Position]) -> bool:
    if len(positions) < MIN_SIDE:
        return False
    runs_along_an_axis = _step(*positions[:2]).count(0) == 1
    return runs_along_an_axis and _length_of_row(positions) >= MIN_SIDE


def _is_lattice(positions: list[Position]) -> bool:
    length = _length_of_row(positions)
    is_whole = len(positions) == MAX_POINTS_READ or len(positions) % length == 0
    if len(positions) < MIN_SIDE * length or not is_whole:
        return False
    along, across = _step(*positions[:2]), _step(positions[0], positions[length])
    if across.count(0) != 1 or across.index(0) == along.index(0):
        return False
    steps = map(_step, positions, positions[length:])
    return all(math.dist(step, across) < _SAME_STEP_M for step in steps)
