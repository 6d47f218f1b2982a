"""Takes cases.json to ISN93 with GDAL's own bindings."""

import json
from pathlib import Path

from osgeo import gdal, osr

gdal.UseExceptions()
osr.UseExceptions()


def system(text):
    result = osr.SpatialReference()
    result.SetFromUserInput(text)
    result.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return result


def solve(case):
    points, file = case["points"], case.get("file", "")
    data = gdal.OpenEx(file) if file else None
    if file.endswith(".tif"):
        source, steps = data.GetSpatialRef(), data.GetGeoTransform()
        points = [gdal.ApplyGeoTransform(steps, i % 4, i // 4) for i in range(16)]
    elif file:
        source = data.GetLayer().GetSpatialRef()
        points = [feature.GetGeometryRef().GetPoint_2D() for feature in data.GetLayer()]
    else:
        source = system(case["text"])
    moved = osr.CoordinateTransformation(source, system("EPSG:3057")).TransformPoints(points)
    return [point[:2] for point in moved]


cases = json.loads(Path("cases.json").read_text())
Path("results.json").write_text(json.dumps(list(map(solve, cases))))
