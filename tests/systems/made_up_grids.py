"""Tiny stand-ins for the Land Survey's grid files, whose effect can be worked out on paper."""

from pathlib import Path

import numpy as np
import rasterio
from pyproj import Transformer

#: Seconds of arc, east and north, that take each datum to ISN2016 anywhere in Iceland.
SHIFTS = {"isn93": (0.0625, 0.015625), "isn2004": (-0.03125, 0.046875), "isn2016": (0, 0)}
#: The EPSG codes of each datum's degrees and of its plane.
EPSG = {"isn93": (4659, 3057), "isn2004": (5324, 5325), "isn2016": (8086, 8088)}
#: The year in the name of each geoid's file, and its metres above the ellipsoid at 19° W.
GEOIDS = {"ellipsoid": (93, 66.0), "ellipsoid2004": (2004, 65.5), "ellipsoid2016": (2016, 65.25)}
#: Metres that every geoid rises for each degree east.
GEOID_SLOPE = 0.5

_LON, _LAT = np.meshgrid(np.arange(-26.0, -10), np.arange(68.0, 61, -1))


def geoid(name, lon):
    return GEOIDS[name][1] + GEOID_SLOPE * (lon + 19)


def on_plane(datum, lon, lat):
    """Where a longitude and latitude of ISN93 is on a datum's own plane."""
    east, north = np.subtract(SHIFTS["isn93"], SHIFTS[datum]) / 3600
    projection = Transformer.from_crs(*EPSG[datum], always_xy=True)
    return projection.transform(lon + east, lat + north)


def write_grids(folder):
    """Write all five files into a new folder, and return its absolute path."""
    folder = Path(folder).absolute()
    folder.mkdir()
    for datum in "isn93", "isn2004":
        east, north = SHIFTS[datum]
        bands = {"latitude_offset": north, "longitude_offset": east}
        _write(folder / f"is_lmi_{datum.upper()}_ISN2016.tif", "HORIZONTAL_OFFSET", bands)
    for name, (year, _) in GEOIDS.items():
        kind = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
        bands = {"geoid_undulation": geoid(name, _LON)}
        _write(folder / f"is_lmi_Icegeoid_ISN{year}.tif", kind, bands)
    return folder


def _write(path, kind, bands):
    height, width = _LON.shape
    place = rasterio.Affine(1, 0, _LON[0, 0] - 0.5, 0, -1, _LAT[0, 0] + 0.5)
    shape = {"width": width, "height": height, "count": len(bands), "dtype": "float32"}
    with rasterio.open(
        path, "w", driver="GTiff", crs="EPSG:4659", transform=place, **shape
    ) as file:
        file.update_tags(TYPE=kind)
        for number, (name, values) in enumerate(bands.items(), 1):
            file.write(np.full(_LON.shape, values, "float32"), number)
            file.set_band_description(number, name)
