"""Draw the maps of the manual and, with ISTOWN_TEST_QGIS set, the screenshots of QGIS."""

import contextlib
import os
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import geopandas
import rasterio
import shapely

import istown
from istown.places import ground
from istown.tasks.identify import identify_file

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT / "tests"), str(ROOT / "tests" / "clients")]


def screenshots():
    """Take the screenshots that the desktop tests' own stories make."""
    from qgis_pictures import OLD_LAYERS
    from qgis_runner import desktop

    shutil.copy(ROOT / "proj_data" / "istown_qgis.zip", "plugin.zip")
    rings = [shapely.Polygon(zip(ring.real, ring.imag, strict=True)) for ring in ground.rings()]
    geopandas.GeoSeries(rings, crs=3057).to_file("ground.gpkg")
    houses = ground.houses()[abs(ground.houses() - (313_650 + 625_600j)) < 420][::3]
    old = istown.transform("isn93", "isa:map", houses.real, houses.imag)
    geopandas.GeoSeries.from_xy(*old).to_file("old.shp")
    place = rasterio.Affine(9, 0, -7e3, 0, -9, 8e3)
    rasterio.open(
        "scan.tif", "w", transform=place, width=4, height=4, count=1, dtype="uint8"
    ).close()
    desktop("new_user")
    shutil.copy("processing.png", ROOT / "docs/qgis-processing.png")
    for story, name in ("nonearth", "dialog"), ("two_towns", "layers"):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            shutil.copytree(OLD_LAYERS, ".", dirs_exist_ok=True)
            shutil.copytree(OLD_LAYERS, "twenty", ignore=shutil.ignore_patterns("[!i]*"))
            shutil.copy(ROOT / "proj_data" / "istown_qgis.zip", "plugin.zip")
            desktop(story)
            shutil.copy(f"{name}.png", ROOT / "docs" / f"qgis-{name}.png")


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    warnings.simplefilter("ignore")
    given, picture = ROOT / "examples" / "unlabelled.txt", ROOT / "docs" / "placement.png"
    istown.convert(given, "out.txt", source="sey", target="isn93", plot=picture)
    book, docs = ROOT / "examples" / "old-points.xlsx", ROOT / "docs"
    identify_file(book, plot=docs / "tutorial-candidates.png")
    istown.convert(book, "a.xlsx", source="sey:map", target="isn93", plot=docs / "tutorial-map.png")
    if os.environ.get("ISTOWN_TEST_QGIS"):
        screenshots()
