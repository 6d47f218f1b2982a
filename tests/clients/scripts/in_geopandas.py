"""Takes the files of cases.json to ISN93 with GeoPandas and rasterio, and no istown."""

import json
import sys
from pathlib import Path

import geopandas
import rasterio

sys.modules["istown"] = None


def solve(file):
    if file.endswith(".tif"):
        with rasterio.open(file) as raster:
            x, y = zip(*(raster.xy(i // 4, i % 4, offset="ul") for i in range(16)), strict=True)
            points = geopandas.GeoSeries.from_xy(x, y, crs=raster.crs.to_wkt())
    else:
        points = geopandas.read_file(file)
    return points.to_crs(3057).get_coordinates().to_numpy().tolist()


files = [case["file"] for case in json.loads(Path("cases.json").read_text())]
Path("results.json").write_text(json.dumps(list(map(solve, files))))
