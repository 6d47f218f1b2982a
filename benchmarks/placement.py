"""How often the ground shows wrong axes, and the right system. docs/identify.md has the method.

python benchmarks/placement.py [JOBS]
"""

import cmath
import sys

import numpy as np

import istown
from istown.places import ground
from istown.places.landing import better
from istown.systems.resolve import resolve
from istown.systems.system import ISN93, locate

TOWNS = [grid.code for grid in istown.grids()[:13] if grid.code != "of2"]
KINDS = ("town", "lot", "slope", "hill", "harbour")
TWINS = {"bol": "isa", "of2": "ofj", "nes:en": "nes"}
SIZE = 12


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


def rates(kind, jobs):
    """In per cent: swaps caught, false alarms, the right system first, and in the first three."""
    random, outcomes = np.random.default_rng(KINDS.index(kind)), []
    for code in TOWNS:
        houses = built_up(code)
        for number in range(jobs):
            points, label = job(kind, houses, random), code + ("", ":map", ":en")[number % 3]
            x, y = locate(ISN93, resolve(label), points.real, points.imag)
            swapped = locate(ISN93, resolve(code + ":map"), points.real, points.imag)
            caught = better(resolve(code), *swapped)
            found = [plain(candidate.system) for candidate in istown.identify(x, y)]
            right = caught is not None and caught[1].system.axes == "map"
            alarm = better(resolve(label), x, y) is not None
            outcomes.append((right, alarm, plain(label) in found[:1], plain(label) in found[:3]))
    return 100 * np.mean(outcomes, axis=0)


if __name__ == "__main__":
    print("job      caught  false alarms  first  first three")
    for kind in KINDS:
        figures = rates(kind, int(sys.argv[1]) if sys.argv[1:] else 90)
        print("{:8}{:7.1f}{:14.1f}{:7.1f}{:13.1f}".format(kind, *figures))
