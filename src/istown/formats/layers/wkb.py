"""Moving the vertices of WKB geometries in place, so that curves, M values and empties survive."""

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from istown.formats.job import Job, Where
from istown.systems.steps import Floats, Mask

_LINES, _RINGS = (2, 8), (3, 17)
#: The type of Shapefile for each WKB type: simple, multiple, or with curves.
FAMILIES = {1: "Point", 4: "MultiPoint"}
FAMILIES |= dict.fromkeys((2, 5, 8, 9, 11), "LineString")
FAMILIES |= dict.fromkeys((3, 6, 10, 12), "Polygon")
CURVES = frozenset(range(8, 13))


@dataclass
class Contents:
    """What the geometries of a layer turned out to hold."""

    types: set[int] = field(default_factory=set)
    z: set[bool] = field(default_factory=set)
    measured: bool = False
    empty: int = 0


def move(
    geometries: list[bytes | None], job: Job, where: Where, contents: Contents
) -> list[bytes | None]:
    """`where` names a geometry by its index. `contents` is added to."""
    data = bytearray(b"".join(filter(None, geometries)))
    runs: list[tuple[int, int, int, bool, bool, int]] = []

    def walk(at: int, index: int, top: bool) -> int:
        little = bool(data[at])
        integer = "<I" if little else ">I"
        (code,) = struct.unpack_from(integer, data, at + 1)
        dimensions, kind = divmod(code & 0xFFFF, 1000)
        z, m = bool(dimensions & 1 or code & 1 << 31), bool(dimensions & 2 or code & 1 << 30)
        size, at = 8 * (2 + z + m), at + 5
        if top:
            contents.types.add(kind)
            contents.z.add(z)
            contents.measured |= m
        if kind == 1:
            runs.append((at, 1, size, z, little, index))
            return at + size
        parts = 1
        if kind not in _LINES:
            (parts,), at = struct.unpack_from(integer, data, at), at + 4
        for _ in range(parts):
            if kind in _LINES or kind in _RINGS:
                (points,) = struct.unpack_from(integer, data, at)
                runs.append((at + 4, points, size, z, little, index))
                at += 4 + points * size
            else:
                at = walk(at, index, top=False)
        return at

    spans, start = [], 0
    for index, geometry in enumerate(geometries):
        spans.append(slice(start, start + len(geometry or b"")))
        if geometry and walk(start, index, top=True) > spans[-1].stop:
            raise struct.error("a geometry is cut short")
        start = spans[-1].stop
    first, points, size, has_z, little, owner = np.array(runs, dtype=np.int64).reshape(-1, 6).T
    run = np.repeat(np.arange(len(first)), points)
    at: NDArray[Any] = (
        first[run] + (np.arange(len(run)) - (np.cumsum(points) - points)[run]) * size[run]
    )
    doubles = np.ndarray((max(len(data) - 7, 0),), "<f8", data, strides=(1,))

    def ordered(values: Floats, some: Mask) -> Floats:
        return np.where(little[run][some], values, values.byteswap())

    every = np.ones(len(run), dtype=bool)
    x, y = ordered(doubles[at], every), ordered(doubles[at + 8], every)
    real = ~(np.isnan(x) & np.isnan(y))  # an empty point is two NaNs
    raised = real & has_z[run].astype(bool)
    z = np.full(len(run), np.nan)
    z[raised] = ordered(doubles[at[raised] + 16], raised)
    owners = owner[run][real]
    contents.empty += sum(map(bool, geometries)) - len(np.unique(owners))
    x, y, z = job.move(x[real], y[real], z[real], lambda i: where(int(owners[i])))
    doubles[at[real]], doubles[at[real] + 8] = ordered(x, real), ordered(y, real)
    doubles[at[raised] + 16] = ordered(z[raised[real]], raised)
    return [g and bytes(data[span]) for g, span in zip(geometries, spans, strict=True)]
