"""What the tests of other programs share: the cases that they are sent, and their check."""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
from support import CODES, across, close

import istown

TOLERANCE = 1e-5
CONICS = [(code, suffix) for code in CODES for suffix in ("", ":en")]
MIRRORS = [(code, ":map") for code in CODES]
CLIENTS = Path(__file__).parent / "scripts"


def check(cases, results):
    for case, result in zip(cases, results, strict=True):
        assert result is not None, case
        close(np.transpose(result), across(*case["system"])[1], TOLERANCE)


def case(system, **more):
    return {"system": system, "points": across(*system)[0].T.tolist(), **more}


def exported(systems, *forms):
    return [case(s, form=f, text=istown.export("".join(s), f)) for s in systems for f in forms]


def write_files(system):
    """One file of each kind, with the lattice in it. A raster's pixel corners are the lattice."""
    crs, name = istown.crs("".join(system)), "".join(system).replace(":", "_")
    x, y = across(*system)[0]
    frame = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(x, y), crs=crs)
    for suffix in ".gpkg", ".shp":
        frame.to_file(name + suffix)
    steps = x[1] - x[0], x[4] - x[0], x[0], y[1] - y[0], y[4] - y[0], y[0]
    grid = {"width": 3, "height": 3, "count": 1, "dtype": "uint8"}
    with rasterio.open(name + ".tif", "w", crs=crs, transform=rasterio.Affine(*steps), **grid):
        pass
    return [case(system, file=name + suffix) for suffix in (".gpkg", ".shp", ".tif")]
