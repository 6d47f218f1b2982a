"""The vertices of some features as arrays, and the boxes around them."""

from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.formats.conversion import Where
from istown.formats.job import Job
from istown.formats.report import ScanResult
from istown.formats.sampling import PointSample
from istown.systems.steps import Floats, Ints, Mask

#: How many features, or bytes of geometry, are moved at once.
BATCH = 10_000
BATCH_BYTES = 2_000_000
#: The items of a box, in the order of a GeoPackage's envelope.
X_MIN, X_MAX, Y_MIN, Y_MAX, Z_MIN, Z_MAX = range(6)


class Vertices(NamedTuple):
    x: Floats
    y: Floats
    #: NaN where there is none.
    z: Floats
    #: The line or ring that each belongs to, and the feature. Both count upwards.
    line: Ints
    feature: Ints

    def move(self, job: Job, where: Where) -> tuple[Floats, ...]:
        """Return the new x, y and z. `where` names a feature."""
        self._check(where)
        self._add_lines_to(job.sample)
        return job.move(self.x, self.y, self.z, lambda at: where(int(self.feature[at])))

    def add_to(self, scanned: ScanResult, where: Where) -> None:
        self._check(where)
        self._add_lines_to(scanned.sample)
        scanned.add(self.x, self.y, self.z)

    def _check(self, where: Where) -> None:
        broken = np.isnan(self.x) | np.isnan(self.y)
        if broken.any():
            feature = int(self.feature[broken.argmax()])
            raise InputError(f"{where(feature)} has a coordinate that is not a number")

    def _add_lines_to(self, sample: PointSample) -> None:
        if sample.for_plot:
            starts = np.flatnonzero(np.diff(self.line)) + 1
            for x, y in np.split(np.array([self.x, self.y]), starts, axis=1):
                sample.add_line(x, y)


class Doubles:
    """The doubles in a buffer, at any offsets and in either byte order."""

    def __init__(self, data: bytearray) -> None:
        self._all: Floats = np.ndarray((max(len(data) - 7, 0),), "<f8", data, strides=(1,))

    def get(self, at: Ints, big_endian: Mask | bool = False) -> Floats:
        return _swapped(self._all[at], big_endian)

    def put(self, at: Ints, values: Floats, big_endian: Mask | bool = False) -> None:
        self._all[at] = _swapped(values, big_endian)


def _swapped(values: Floats, some: Mask | bool) -> Floats:
    return np.where(some, values.byteswap(), values) if np.any(some) else values


def spread(sizes: Ints) -> tuple[Ints, Ints]:
    """Return, for each item in runs of these sizes, its run and its place in that run."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - (np.cumsum(sizes) - sizes)[run]


def no_box() -> Floats:
    return np.full(6, np.nan)


def boxes(axes: tuple[Floats, ...], feature: Ints, features: int) -> Floats:
    """Return the box of each feature's x, y and any z. A feature without vertices gets NaN."""
    found = np.tile(no_box(), (features, 1))
    starts = np.flatnonzero(np.diff(feature, prepend=-1))
    if starts.size:
        for values, low in zip(axes, (X_MIN, Y_MIN, Z_MIN), strict=False):
            found[feature[starts], low] = np.fmin.reduceat(values, starts)
            found[feature[starts], low + 1] = np.fmax.reduceat(values, starts)
    return found


def union(box: Floats, others: Floats) -> Floats:
    every = np.vstack([others, box])
    whole: Floats = np.fmin.reduce(every)
    highs = [X_MAX, Y_MAX, Z_MAX]
    whole[highs] = np.fmax.reduce(every)[highs]
    return whole
