"""What a drawing's entities tell the job, and the similarity that the job gives the drawing."""

import math

import numpy as np

from istown.errors import InputError
from istown.formats.drawings.planes import Move
from istown.formats.drawings.tags import Record
from istown.formats.drawings.views import Extents
from istown.formats.job import Job
from istown.systems.similarity import least_squares

_BATCH = 20_000
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "SPLINE", "CIRCLE", "ARC", "3DFACE", "HATCH", "LEADER")


class Tally:
    """Takes the old positions of each entity in model space, and finds the new extents."""

    def __init__(self, name: str, job: Job | None, world: Move, unit: int, codec: str) -> None:
        self.name, self.job, self.world, self.unit, self.codec = name, job, world, unit, codec
        self.extents: Extents | None = None
        self._points: list[complex] = []
        self._entities: list[tuple[int, Record]] = []

    def describe(self, record: Record) -> str:
        part = record.whole()
        handle, layer = (
            part.raw(at).decode(self.codec, "replace") if at else ""
            for at in map(part.find, (5, 8))
        )
        where = f"#{handle}" if handle else f"at line {record.line}"
        return f"{record.kind} {where}" + f" on layer {layer}" * bool(layer)

    def add(self, record: Record, points: list[complex]) -> None:
        if not points:
            return
        self._entities.append((len(self._points), record))
        self._points += points
        if self.job and self.job.plotting and record.kind in _LINES:
            closed = "POLYLINE" in record.kind and int(record.body().get(70)) & 1
            line = np.array(points + points[:1] * bool(closed)) / self.unit
            self.job.sketch(line.real, line.imag)
        if len(self._points) > _BATCH or len(self._entities) > _BATCH // 10:
            self.flush()

    def flush(self) -> None:
        if not self._points:
            return
        points, entities = np.array(self._points), self._entities
        self._points, self._entities = [], []
        new = (
            self.world.factor * (points.conj() if self.world.mirror else points) + self.world.shift
        )
        new = np.append(new, self.extents or [])
        self.extents = (
            complex(new.real.min(), new.imag.min()),
            complex(new.real.max(), new.imag.max()),
        )
        if self.job:
            starts, points = [start for start, _ in entities], points / self.unit
            x, y = (
                np.minimum.reduceat(v, starts) / 2 + np.maximum.reduceat(v, starts) / 2
                for v in (points.real, points.imag)
            )

            def where(at: int) -> str:
                return f"{self.name}, {self.describe(entities[at][1])}"

            result = self.job.apply(x, y, None, where)
            self.job.record(x, y, result, where, sample=(points.real, points.imag))


def similarity(job: Job, name: str, extents: Extents, unit: int, limit: float) -> Move:
    """The similarity and height offset closest to the transformation over extents in metres."""
    centre, size, steps = sum(extents) / 2, extents[1] - extents[0], np.linspace(-0.5, 0.5, 31)
    across, along = np.meshgrid(steps * max(size.real, 100), steps * max(size.imag, 100))
    x, y = (centre.real + across).ravel(), (centre.imag + along).ravel()
    result = job.apply(x, y, np.zeros_like(x), lambda _: f"{name}, extents")
    source, target, lift = x + 1j * y, result[0] + 1j * result[1], result[2]
    fits = [least_squares(source, target, mirror) for mirror in (False, True)]
    errors = [float(np.abs(each(source) - target).max()) for each in fits]
    best, error = fits[int(np.argmin(errors))], max(min(errors), float(np.ptp(lift)) / 2)
    if error > limit:
        raise InputError(
            f"{name}: this transformation is not a similarity, and the best one is up to "
            f"{error:.4f} m off{' in height' * (error > min(errors))} over the drawing "
            f"({size.real:.0f} by {size.imag:.0f} m), "
            f"above the limit of {limit:g} m. Accept it with --max-error "
            f"{math.ceil(error * 1000) / 1000:g}, or use a GIS format, which is exact"
        )
    if error > 1e-6:
        job.notes.append(f"moved by the best local similarity; largest error {error:.4f} m")
    # Rounding lets what should stay the same, as in a mere change of axes, stay exactly so.
    factor = complex(np.round(best.factor, 14))
    shift = complex(np.round(best._replace(factor=factor)(np.zeros(1, complex))[0], 8))
    return Move(factor, best.mirror, shift * unit, float(lift.min() + lift.max()) / 2 * unit)
