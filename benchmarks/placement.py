"""How often the ground shows wrong axes, and the right system. docs/decisions.md has the method.

python benchmarks/placement.py [JOBS] [--terrain FOLDER]

The folder has heights.npz, with three arrays for each town: "isa corner", the ISN93 east and north
of the south-west node; "isa height", every 100 m, with rows running north; and "isa land".
"""

import argparse
import cmath
from pathlib import Path

import numpy as np

import istown
from istown.places import ground
from istown.places.landing import better, place
from istown.systems.resolve import resolve
from istown.systems.system import ISN93, locate

TOWNS = [grid.code for grid in istown.grids()[:13] if grid.code != "of2"]
KINDS = ("town", "lot", "slope", "hill", "harbour")
TWINS = {"bol": "isa", "of2": "ofj", "nes:en": "nes"}
SIZE = 12
HARD = ("bil", "tin", "fla", "sue", "isa", "sey")
KINDS_WITH_HEIGHTS = (*KINDS, "zone", "contours", "soundings", "anywhere")


def built_up(code):
    """The addresses in a town's area of use that have ten others within 300 m."""
    system, houses = resolve(code), ground.houses()
    houses = houses[~system.box.excludes(*locate(ISN93, system, houses.real, houses.imag))]
    return houses[(np.abs(houses - houses[:, None]) < 300).sum(axis=1) > 10]


def job(kind, houses, random):
    """Twelve ISN93 points, as complex numbers."""

    def around(metres):
        return random.uniform(-metres, metres, SIZE) + 1j * random.uniform(-metres, metres, SIZE)

    if kind == "town":
        return random.choice(houses, SIZE) + around(30)
    while True:
        start, way = random.choice(houses), cmath.rect(1, random.uniform(0, 2 * np.pi))
        points = {
            "lot": start + around(20),
            "slope": start + way * np.linspace(0, 800, SIZE),
            "hill": start + way * random.uniform(300, 1200) + around(100),
            "harbour": start + way * random.uniform(50, 400) + around(120),
        }[kind]
        wet, metres = ground.at_sea(points).mean(), ground.to_house(points)
        if kind == "lot" or (kind == "harbour" and 0.3 <= wet <= 0.9):
            return points
        if kind != "harbour" and not wet and metres[-1] > (400 if kind == "slope" else 250):
            return points


def plain(label):
    code, colon, axes = TWINS.get(label, label).partition(":")
    return TWINS.get(code, code) + colon + axes


class Terrain:
    def __init__(self, folder, code):
        with np.load(folder / "heights.npz") as arrays:
            self.corner, self.nodes = complex(*arrays[f"{code} corner"]), arrays[f"{code} height"]

    def height(self, points):
        """Bilinear, and 0 at sea."""
        cells, last = (points - self.corner) / 100, len(self.nodes) - 1.001
        east, north = np.clip(cells.real, 0, last), np.clip(cells.imag, 0, last)
        column, row = east.astype(int), north.astype(int)
        south_side, north_side = (
            self.nodes[at, column] * (1 - east % 1) + self.nodes[at, column + 1] * (east % 1)
            for at in (row, row + 1)
        )
        return (south_side * (1 - north % 1) + north_side * (north % 1)) * ~ground.at_sea(points)


def site_anywhere(system, random):
    """On land in the area of use, however far from the houses. The other jobs start from one."""
    box = system.box
    while True:
        x = random.uniform(box.x_min + 100, box.x_max - 100) + random.uniform(-100, 100, SIZE)
        y = random.uniform(box.y_min + 100, box.y_max - 100) + random.uniform(-100, 100, SIZE)
        points = place(system, x, y)
        if not ground.at_sea(points).any():
            return points


def job_with_heights(kind, code, houses, terrain, random):
    """ISN93 points, and their z."""
    if kind in KINDS:
        points = job(kind, houses, random)
        return points, terrain.height(points) + random.normal(0, 1, SIZE)
    if kind == "anywhere":
        points = site_anywhere(resolve(code), random)
        return points, terrain.height(points) + random.normal(0, 1, SIZE)
    size, half = {"zone": (SIZE, 100), "contours": (100, 400), "soundings": (SIZE, 150)}[kind]
    system = resolve(code)
    while True:
        way = cmath.rect(random.uniform(100, 1800), random.uniform(0, 2 * np.pi))
        points = random.choice(houses) + way + random.uniform(-half, half, (size, 2)) @ [1, 1j]
        if system.box.excludes(*locate(ISN93, system, points.real, points.imag)).any():
            continue
        z, wet = terrain.height(points), ground.at_sea(points)
        if kind == "zone" and z.min() > 200:
            return points, z + random.normal(0, 1, SIZE)
        if kind == "contours" and wet.mean() < 0.3 and np.ptp(z) > 50:
            return points[~wet], 10 * np.round(z[~wet] / 10)
        if kind == "soundings" and wet.all():
            return points, random.choice([-1, 1]) * (2 + 0.1 * ground.to_coast(points))


def outcome(code, label, points, z=None):
    """Whether a swap is caught, a right job is warned of, and its system is first, or top three."""
    x, y = locate(ISN93, resolve(label), points.real, points.imag)
    swapped = locate(ISN93, resolve(code + ":map"), points.real, points.imag)
    caught = better(resolve(code), *swapped, z)
    found = [plain(candidate.system) for candidate in istown.identify(x, y, z)]
    right = caught is not None and caught[1].system.axes == "map"
    alarm = better(resolve(label), x, y, z) is not None
    return right, alarm, plain(label) in found[:1], plain(label) in found[:3]


def labels(code, jobs):
    return [code + ("", ":map", ":en")[number % 3] for number in range(jobs)]


def rates(kind, jobs, towns=TOWNS):
    """The outcomes of jobs without heights, in per cent."""
    random, outcomes = np.random.default_rng(KINDS.index(kind)), []
    for code in towns:
        houses = built_up(code)
        for label in labels(code, jobs):
            outcomes.append(outcome(code, label, job(kind, houses, random)))
    return 100 * np.mean(outcomes, axis=0)


def rates_with_heights(kind, jobs, towns, folder):
    """The outcomes of the same jobs without their heights and with them, in per cent."""
    random, outcomes = np.random.default_rng(KINDS_WITH_HEIGHTS.index(kind)), []
    for code in towns:
        houses, terrain = built_up(code), Terrain(folder, code)
        for label in labels(code, jobs):
            points, z = job_with_heights(kind, code, houses, terrain, random)
            outcomes.append([outcome(code, label, points, each) for each in (None, z)])
    return 100 * np.mean(outcomes, axis=0)


def main(jobs, terrain):
    others = [code for code in TOWNS if code not in HARD]
    for title, towns in ("the six hard towns", HARD), ("the other six", others):
        print(f"{title}: caught, false alarms, first, in the first three")
        for kind in KINDS_WITH_HEIGHTS if terrain else KINDS:
            if terrain:
                without, with_heights = rates_with_heights(kind, jobs, towns, terrain)
                figures = map("{:6.1f} -> {:5.1f}".format, without, with_heights)
            else:
                figures = map("{:6.1f}".format, rates(kind, jobs, towns))
            print(f"  {kind:10}", *figures, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("jobs", nargs="?", type=int, default=90, help="of each kind in each town")
    parser.add_argument("--terrain", type=Path, help="show each figure without -> with heights")
    main(**vars(parser.parse_args()))
