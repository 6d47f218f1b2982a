"""Least-squares similarities, with points as complex numbers."""

from typing import Any, NamedTuple

import numpy as np

Points = np.ndarray[Any, np.dtype[np.complex128]]


class Similarity(NamedTuple):
    """A move that takes `origin` to `image`. It turns and scales by `factor`, after any mirror."""

    factor: complex
    origin: complex
    image: complex
    mirror: bool = False

    def __call__(self, points: Points) -> Points:
        offsets = points - self.origin
        return self.factor * (offsets.conj() if self.mirror else offsets) + self.image


def least_squares(source: Points, target: Points, mirror: bool = False) -> Similarity:
    origin, image = complex(source.mean()), complex(target.mean())
    offsets = (source - origin).conj() if mirror else source - origin
    factor = np.vdot(offsets, target - image) / np.vdot(offsets, offsets).real
    return Similarity(complex(factor), origin, image, mirror)
