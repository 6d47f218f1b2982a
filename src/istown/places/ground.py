"""The coast and the houses. Points are ISN93 east + i*north. README.md credits the data."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from istown.systems.steps import Floats, Mask

Points = np.ndarray[Any, np.dtype[np.complex128]]
#: In metres. Distances beyond this are all alike.
FAR = 5000.0
CREDIT = (
    "Coast © OpenStreetMap contributors (ODbL). Houses: Staðfangaskrá, open data of Registers "
    "Iceland.\nThe coast is today's, and good to about 50 m: old points may lie on new harbour "
    "fill."
)


def _load(name: str) -> Points:
    east, north = np.load(Path(__file__).with_name(name)).T
    return np.asarray(east + 1j * north)


@cache
def houses() -> Points:
    return _load("addresses.npy")


@cache
def _coast() -> tuple[Points, Points]:
    """Where each piece of the coast starts and ends."""
    points = _load("coast.npy")
    real = (points[:-1] != 0) & (points[1:] != 0)
    return points[:-1][real], points[1:][real]


def rings() -> list[Points]:
    points = _load("coast.npy")
    return [ring[ring != 0] for ring in np.split(points, np.flatnonzero(points == 0)[:-1])]


def _nearest(points: Points, others: Points) -> Floats:
    middle = points.mean()
    others = others[np.abs(others - middle) < np.abs(points - middle).max() + FAR]
    across, along = others.real - points.real[:, None], others.imag - points.imag[:, None]
    return np.asarray(np.sqrt((across * across + along * along).min(axis=1, initial=FAR**2)))


def to_house(points: Points) -> Floats:
    """Metres to the nearest address, up to FAR."""
    return _nearest(points, houses())


def to_coast(points: Points) -> Floats:
    """Roughly, as it measures to the coast's corners."""
    return _nearest(points, _coast()[0])


def at_sea(points: Points) -> Mask:
    """From a point at sea, a line due east crosses the coast an even number of times."""
    start, end = _coast()
    low, high = np.minimum(start.imag, end.imag), np.maximum(start.imag, end.imag)
    some = (low < high) & (high >= points.imag.min()) & (low <= points.imag.max())
    start, step, north = start[some], (end - start)[some], points.imag[:, None]
    east = start.real + (north - start.imag) * step.real / step.imag
    crossed = (low[some] <= north) & (north < high[some]) & (east > points.real[:, None])
    return np.asarray(crossed.sum(axis=1) % 2 == 0)
