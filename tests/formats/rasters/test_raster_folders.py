"""A folder of rasters."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio
from raster_files import IN_TOWN, SAMPLES, convert, follow_advice, hillside, inner, save
from rasterio import Affine
from support import DATA, close


def test_a_folder_of_rasters(cli):
    Path("old").mkdir()
    shutil.copy(DATA / "rasters/dem.asc", "old/a.txt")
    shutil.copy(DATA / "rasters/dem.grd", "old/b.grd")
    save("old/c.png", np.ones((9, 9), "uint8"), None, "PNG")
    Path("old/c.pgw").write_text("1 0 0 -1 2400 1300")
    assert cli("convert old --from bil --to isn93 -o new")[0] == 0
    written = sorted(path.name for path in Path("new").iterdir())
    assert written == ["a.asc", "a.prj", "b.tif", "c.tfw", "c.tif"]


def test_identify_counts_the_cells_of_a_scan(cli):
    save("c.png", np.ones((9, 9), "uint8"), None, "PNG")
    Path("c.pgw").write_text("1 0 0 -1 2400 1300")
    assert "81 cells" in cli("identify c.png --town bil")[1]


def test_side_files_of_arcgis_and_mapinfo_are_no_inputs(cli):
    Path("old").mkdir()
    for path in *SAMPLES.glob("adjusted.*"), *SAMPLES.glob("mapinfo.*"):
        shutil.copy(path, "old")
    for name in "mapinfo.aux", "mapinfo.rrd", "mapinfo.clr", "lost.tfwx":
        Path("old", name).write_bytes(b"1 2 3 4\n")
    status, _, said = cli("convert old --from nes:en --to isn93 -o new")
    assert status == 0 and "Converted 2 of 2 files" in said


def test_tiles_get_a_warning_whose_advice_removes_the_step(cli):
    shutil.copytree(SAMPLES / "tiles", "tiles")
    status, _, said = cli("convert tiles --from nes:en --to isn93 -o new")
    assert status == 0 and "warning: 2 grids adjoin" in said

    result = convert(follow_advice(said), source="nes:en")
    kept = inner(result.grid)
    design = np.column_stack([each[kept] - each.mean() for each in result.centres] + [kept[kept]])
    plane = np.linalg.lstsq(design, result.grid.data[kept], rcond=None)[0]
    close(design @ plane, result.grid.data[kept], 0.02)


@pytest.mark.parametrize(
    ("east", "south", "values", "warns"),
    [
        (80, 0, hillside(), True),
        (0, 80, hillside(), True),
        (76, 20, hillside(), True),
        (0, 0, hillside(), False),
        (10, 10, hillside(side=20), False),
        (80, 80, hillside(), False),
        (90, 0, hillside(), False),
        (80, 0, hillside() // 30, False),
        (80, 0, np.ones((3, 40, 40), "uint8"), False),
    ],
    ids="east south overlap same within corner gap classes picture".split(),  # noqa: SIM905
)
def test_only_grids_that_are_blended_along_a_join_get_the_warning(cli, east, south, values, warns):
    save("a.tif", hillside())
    save("b.tif", values, Affine.translation(east, -south) * IN_TOWN)
    assert ("adjoin" in cli("convert a.tif b.tif --from isa:en --to isn93 -o new/")[2]) == warns


@pytest.mark.parametrize(
    ("dtypes", "facts", "metres"),
    [
        (["int16", "float32"], {}, 1),
        (["int16", "int16"], {"scales": [0.1]}, 0.1),
        (["int16", "int16"], {"units": ["cm"]}, 0.01),
    ],
)
def test_merged_tiles_keep_their_heights(cli, dtypes, facts, metres):
    west, east = (hillside(dtype) for dtype in dtypes)
    save("a.tif", west, facts=facts)
    save("b.tif", east, Affine.translation(80, 0) * IN_TOWN, facts=facts)

    merged = follow_advice(cli("convert a.tif b.tif --from isa:en --to isn93 -o new/")[2])

    with rasterio.open(merged) as file:
        close(file.read(1) * file.scales[0], np.hstack([west, east]) * metres, 1e-4)


def test_tiles_in_different_units_get_no_command(cli):
    save("a.tif", hillside(), facts={"units": ["dm"]})
    save("b.tif", hillside(), Affine.translation(80, 0) * IN_TOWN)
    said = cli("convert a.tif b.tif --from isa:en --to isn93 -o new/")[2]
    assert "Their units differ" in said and "gdalwarp" not in said
