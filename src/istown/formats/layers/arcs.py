"""Making straight segments of the arcs in a WKB geometry."""

import cmath
import math
import struct

import numpy as np

from istown.formats.layers import wkb
from istown.formats.layers.wkb import COUNT, HEAD
from istown.systems.steps import Floats

_MAX_SEGMENTS = 100_000
#: The cosine of half the angle of a segment, at least. So a segment spans at most 120°.
_MIN_COSINE = 0.5
#: An arc is straight if its middle point is nearer to the chord than the sag divided by this.
_STRAIGHTNESS = 100


def straightened(data: bytes, sag: float) -> bytes:
    """Return a geometry with segments in place of its arcs, at most `sag` from the arcs."""
    geometry, _ = _straighten(data, 0, sag)
    return geometry


def _straighten(data: bytes, at: int, sag: float) -> tuple[bytes, int]:
    """Return the straightened form of the geometry at an offset, and where the old one ends."""
    old = wkb.type_of(data, at)
    if old.kind == wkb.POINT or old.kind in wkb.RINGS:
        end = wkb.Geometries(data).add(at, 0)
        return data[at:end], end
    if old.kind in wkb.LINES:
        points, end = _read_line(data, at)
        if old.kind == wkb.CIRCULAR_STRING:
            points = _along_arcs(points, sag)
        number, body = len(points), points.astype("<f8").tobytes()
    else:
        parts, end = _straighten_parts(data, at, sag)
        number, body = _join_parts(old, parts)
    new = old._replace(kind=wkb.STRAIGHT.get(old.kind, old.kind))
    return new.head() + struct.pack("<I", number) + body, end


def _count(data: bytes, at: int) -> int:
    (number,) = wkb.UNPACK_INTEGER[data[at]](data, at + HEAD)
    return int(number)


def _read_line(data: bytes, at: int) -> tuple[Floats, int]:
    dimensions, start = wkb.type_of(data, at).dimensions, at + HEAD + COUNT
    numbers = dimensions * _count(data, at)
    if start + 8 * numbers > len(data):
        raise struct.error("a geometry is cut short")
    values = np.frombuffer(data, "<f8" if data[at] else ">f8", numbers, start)
    return values.reshape(-1, dimensions), start + 8 * numbers


def _straighten_parts(data: bytes, at: int, sag: float) -> tuple[list[bytes], int]:
    parts, end = [], at + HEAD + COUNT
    for _ in range(_count(data, at)):
        part, end = _straighten(data, end, sag)
        parts.append(part)
    return parts, end


def _join_parts(old: wkb.Type, parts: list[bytes]) -> tuple[int, bytes]:
    """Return the count and the body of the new geometry."""
    if old.kind == wkb.COMPOUND_CURVE:  # each part starts where the last one ended
        size, lines = 8 * old.dimensions, [part[HEAD + COUNT :] for part in parts]
        body = b"".join(lines[:1] + [line[size:] for line in lines[1:]])
        return len(body) // size, body
    if old.kind == wkb.CURVE_POLYGON:  # a plain polygon's rings have no type of their own
        return len(parts), b"".join(part[HEAD:] for part in parts)
    return len(parts), b"".join(parts)


def _along_arcs(points: Floats, sag: float) -> Floats:
    if len(points) == 0:
        return points
    if len(points) % 2 == 0:
        raise struct.error("an arc lacks a point")
    arcs = (_along_arc(points[at : at + 3], sag) for at in range(0, len(points) - 2, 2))
    return np.vstack([points[:1], *arcs])


def _along_arc(three: Floats, sag: float) -> Floats:
    """Return points along the arc through three points, without the first point."""
    a, b, c = (complex(x, y) for x, y, *_ in three)
    turn = ((b - a).conjugate() * (c - a)).imag
    is_straight = a == b or (a != c and abs(turn) < sag * abs(c - a) / _STRAIGHTNESS)
    if is_straight or not cmath.isfinite(a + b + c):
        return three[1:]
    if a == c:  # a whole circle
        centre, sense = (a + b) / 2, 1
    else:
        centre = a + (abs(b - a) ** 2 * (c - a) - abs(c - a) ** 2 * (b - a)) / (2j * turn)
        sense = 1 if turn > 0 else -1
    step = 2 * math.acos(max(1 - sag / abs(a - centre), _MIN_COSINE))
    start, middle, end = three
    first_half = _between(start, middle, centre, sense, step)
    second_half = _between(middle, end, centre, sense, step)
    return np.vstack([first_half, middle, second_half, end])


def _between(start: Floats, end: Floats, centre: complex, sense: int, step: float) -> Floats:
    """Return points on a circle between two others, at most `step` radians apart.

    z and m change evenly.
    """
    radius = complex(*start[:2]) - centre
    angle = sense * cmath.phase((complex(*end[:2]) - centre) / radius) % math.tau
    if angle > step * _MAX_SEGMENTS:
        raise struct.error("an arc is impossibly large")
    shares = np.linspace(0, 1, math.ceil(angle / step) + 1)[1:-1]
    points: Floats = start + shares[:, None] * (end - start)
    on_circle = centre + radius * (np.cos(angle * shares) + 1j * sense * np.sin(angle * shares))
    points[:, 0], points[:, 1] = on_circle.real, on_circle.imag
    return points
