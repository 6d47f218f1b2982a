"""For what can only be turned, mirrored, scaled and shifted: the nearest such move."""

import math
from typing import NamedTuple

import numpy as np

from istown.errors import InputError
from istown.formats.job import Job
from istown.systems.similarity import Points, Similarity, least_squares

#: In metres. --max-error changes it.
DEFAULT_MAX_ERROR = 0.01
#: A smaller error comes from rounding, and gets no note.
_EXACT_M = 1e-6
#: Where the similarity is fitted along each side of the box, as a share of that side.
_LATTICE = np.linspace(-0.5, 0.5, 31)
#: A smaller lattice would lose digits.
_LEAST_SIZE_M = 100


class Nearest(NamedTuple):
    similarity: Similarity
    #: What to add to heights.
    height_offset: float


def nearest_similarity(
    job: Job, noun: str, name: str, centre: complex, size: complex, max_error: float | None
) -> Nearest:
    """Return the similarity that best matches the conversion, over a box in the source system.

    Raise if it is more than `max_error` metres off anywhere in the box.
    """
    source = _lattice(centre, size)
    east, north, height_offsets = job.conversion.apply(
        source.real, source.imag, np.zeros(source.size), lambda _: f"{name}, extents"
    )
    target = east + 1j * north
    fits = [least_squares(source, target, mirror) for mirror in (False, True)]
    errors = [float(np.abs(each(source) - target).max()) for each in fits]
    in_plane, in_height = min(errors), float(np.ptp(height_offsets)) / 2
    error, limit = max(in_plane, in_height), max_error or DEFAULT_MAX_ERROR
    if error > limit:
        off = "off in height" if in_height > in_plane else "off"
        exact = "a GIS format" if noun == "drawing" else "gdalwarp from ISN93"
        raise InputError(
            f"{name}: a {noun} can only be turned, shifted and scaled as a whole. That is up to "
            f"{error:.4f} m {off} over the {noun} ({size.real:.0f} by {size.imag:.0f} m), "
            f"above the limit of {limit:g} m. Accept it with --max-error "
            f"{math.ceil(error * 1000) / 1000:g}, or use {exact}, which is exact"
        )
    if error > _EXACT_M:
        job.report.notes.append(f"moved by the best local similarity; largest error {error:.4f} m")
    return Nearest(
        fits[errors.index(in_plane)], float(height_offsets.min() + height_offsets.max()) / 2
    )


def _lattice(centre: complex, size: complex) -> Points:
    across, along = np.meshgrid(
        _LATTICE * max(size.real, _LEAST_SIZE_M), _LATTICE * max(size.imag, _LEAST_SIZE_M)
    )
    points: Points = (centre + across + 1j * along).ravel()
    return points
