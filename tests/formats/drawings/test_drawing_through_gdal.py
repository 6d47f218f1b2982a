"""GDAL, as a second reader, finds the converted entities where the formula puts them."""

import json

import numpy as np
import pytest
import shapely
from drawing_support import SOURCES, by_formula, convert
from sample_drawing import make
from support import close, run, tool


def through_gdal(path):
    done = run(tool("ogr2ogr"), "-f", "GeoJSON", "/vsistdout/", path, check=True)
    return [
        (f["properties"], shapely.from_geojson(json.dumps(f["geometry"])))
        for f in json.loads(done.out)["features"]
    ]


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("source", SOURCES)
def test_gdal_finds_everything_in_place(source, version):
    before = make("in.dxf", version, text=False)
    after = convert(source)
    assert after.dxfversion == before.dxfversion
    assert [e.dxftype() for e in after.modelspace()] == [e.dxftype() for e in before.modelspace()]
    assert not after.audit().has_errors
    for (old, a), (new, b) in zip(through_gdal("in.dxf"), through_gdal("out.dxf"), strict=True):
        assert old["Layer"] == new["Layer"]
        moved = shapely.transform(a, lambda points: by_formula(source, points))
        # GDAL flattens curves, and not always at the same points.
        straight = any(kind in (old.get("SubClasses") or "") for kind in ("AcDbLine", "AcDbPoint"))
        assert shapely.hausdorff_distance(moved, b) < (1e-6 if straight else 0.05), old
        heights = [np.nan_to_num(shapely.get_coordinates(g, include_z=True)[:, 2]) for g in (a, b)]
        close(*([z.min(), z.max()] for z in heights), 1e-9)
