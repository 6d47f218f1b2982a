"""Write the coast and the address points of src/istown/places: python tools/make_ground.py

It needs the dev extra's iceaddr and roaring-landmask. Both files hold whole ISN93 metres.
"""

import itertools
import sqlite3
from contextlib import closing
from pathlib import Path

import iceaddr
import numpy as np
import shapely
from pyproj import Transformer
from roaring_landmask import LandmaskProvider, Shapes

import istown

PLACES = Path(__file__).parents[1] / "src" / "istown" / "places"
UNCOMPUTED = (355, 460, 735)  # Ólafsvík, Tálknafjörður and Eskifjörður
#: In metres: how far from a town the coast is fine, and its tolerance there and elsewhere.
NEAR, FINE, COARSE = 9000, 10, 200
to_isn93 = Transformer.from_crs(4659, 3057, always_xy=True).transform


def addresses(postcode):
    query = "SELECT long_wgs84, lat_wgs84 FROM stadfong WHERE postnr = ? AND lat_wgs84"
    with closing(sqlite3.connect(Path(iceaddr.__file__).with_name("iceaddr.db"))) as database:
        return np.transpose(to_isn93(*np.array(database.execute(query, [postcode]).fetchall()).T))


def coast(centres):
    """Closed rings, fine near the towns."""
    world = shapely.get_parts(shapely.from_wkb(Shapes.wkb(LandmaskProvider.Osm)))
    parts = world[shapely.intersects(world, shapely.box(-25, 63.2, -13, 66.7))]
    land = shapely.union_all(shapely.make_valid(parts))
    land = shapely.transform(land, to_isn93, interleaved=False)
    near = shapely.union_all(shapely.buffer(shapely.points(centres), NEAR))
    for polygon in shapely.get_parts(land):
        if polygon.area < (2000 if polygon.intersects(near) else 200_000):
            continue
        points = np.array(polygon.exterior.coords)
        fine = shapely.contains_xy(near, *points.T)
        cuts = [0, *np.flatnonzero(np.diff(fine)) + 1, len(points) - 1]
        ring = [points[0]]
        for start, end in itertools.pairwise(sorted(set(cuts))):
            line = shapely.LineString(points[start : end + 1])
            ring += line.simplify(FINE if fine[start] else COARSE).coords[1:]
        yield np.array(ring)


def main():
    postcodes = {code for grid in istown.grids()[:13] for code in grid.postcodes} | {*UNCOMPUTED}
    towns = [addresses(code) for code in sorted(postcodes)]
    houses = np.unique(np.rint(np.vstack(towns)), axis=0)
    rings = list(coast([np.median(town, axis=0) for town in towns]))
    np.save(PLACES / "addresses.npy", houses.astype("<i4"))
    # A row of zeros ends each ring.
    np.save(PLACES / "coast.npy", np.rint(np.vstack([[*r, (0, 0)] for r in rings])).astype("<i4"))
    print(f"{len(houses)} addresses, {sum(map(len, rings))} points in {len(rings)} rings")


if __name__ == "__main__":
    main()
