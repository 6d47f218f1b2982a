"""What the GIS formats share: a layer on its way to GDAL, and moving vertices within bytes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.input import Source
from istown.formats.job import Job, Where
from istown.systems.steps import Floats, Mask

Ints = np.ndarray[Any, np.dtype[np.int64]]
#: How many features, or bytes of geometry, are moved at once.
BATCH, BATCH_BYTES = 10_000, 2_000_000


@dataclass
class Layer:
    #: Its name in a GeoPackage.
    name: str | None = None
    #: For pyogrio.
    reading: dict[str, Any] = field(default_factory=dict)
    #: From the names and Arrow columns of the attributes that GDAL read, to the true ones.
    mend: Callable[[list[tuple[str, Any]]], list[tuple[str, Any]]] = list
    empty: int = 0


def only_layer(name: str, own: str, asked: str | None) -> None:
    if asked not in (None, own):
        raise InputError(f"{name} has no layer {asked!r}; it has {own}")


def declare(given: Source, job: Job, crs: str | None, where: str, options: Options) -> None:
    """Give the job a layer's own CRS. A local one names no place, so it counts as none."""
    if crs and not re.match(r"(?i)\s*(LOCAL_CS|ENG(INEERING)?CRS)", crs):
        job.declare(crs, where, options.override_crs)
    elif job.stated is None:
        raise given.needs_system(where)


def free_name(name: str, taken: set[str]) -> str:
    """`taken` is in lower case, as GIS formats fold the case of names."""
    while name.lower() in taken:
        name += "_"
    return name


def check_z(job: Job, has_z: set[bool], where: str) -> None:
    if True in has_z:
        job.raised = True
        job.operation.check_declared_height()
    if job.operation.heights and False in has_z:
        job.warnings.append(f"{where} has geometries without z; no attribute is ever converted")


class Doubles:
    """The doubles in a buffer, at any offsets and in either byte order."""

    def __init__(self, data: bytearray) -> None:
        self._all: Floats = np.ndarray((max(len(data) - 7, 0),), "<f8", data, strides=(1,))

    def get(self, at: Ints, big: Mask | bool = False) -> Floats:
        values = self._all[at]
        return np.where(big, values.byteswap(), values) if np.any(big) else values

    def put(self, at: Ints, values: Floats, big: Mask | bool = False) -> None:
        self._all[at] = np.where(big, values.byteswap(), values) if np.any(big) else values


def spread(sizes: Ints) -> tuple[Ints, Ints]:
    """For each item of runs with these sizes: its run, and its place in that."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - (np.cumsum(sizes) - sizes)[run]


def move(
    job: Job, points: tuple[Floats, Floats, Floats], run: Ints, owner: Ints, where: Where
) -> tuple[Floats, ...]:
    """Transform vertices, each in a run (a line or ring) and a feature. z is NaN if absent."""
    x, y, z = points
    if (broken := np.isnan(x) | np.isnan(y)).any():
        raise InputError(
            f"{where(int(owner[broken.argmax()]))} has a coordinate that is not a number"
        )
    for line in np.split([x, y], np.flatnonzero(np.diff(run)) + 1, axis=1) if job.plotting else ():
        job.sketch(*line)
    return job.move(x, y, z, lambda at: where(int(owner[at])))


def boxes(points: tuple[Floats, ...], owner: Ints, features: int) -> Floats:
    """For each feature the least and greatest x, y and z, in that order; NaN if it has none."""
    found = np.full((features, 6), np.nan)
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    for axis, values in enumerate(points) if starts.size else ():
        found[owner[starts], 2 * axis] = np.fmin.reduceat(values, starts)
        found[owner[starts], 2 * axis + 1] = np.fmax.reduceat(values, starts)
    return found


def union(every: Floats, so_far: Floats) -> Floats:
    every = np.vstack([every, so_far])
    low, high = np.fmin.reduce(every), np.fmax.reduce(every)
    return np.asarray(np.where(np.arange(6) % 2 == 1, high, low))
