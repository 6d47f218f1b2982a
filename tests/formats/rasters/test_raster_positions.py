"""A sloping plane, which bilinear resampling keeps exactly, is held to the report's formula."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from raster_files import centres, convert, inner, save
from rasterio import Affine
from support import CODES, SUFFIXES, TOWNS, close, forward, in_axes, run, tool

import istown


def save_plane(code, suffix, name="in.tif"):
    """It rises 0.3 eastwards and 0.4 northwards in ISN93. Returns that plane."""
    middle = [np.mean(TOWNS[code]["area"][axis]) for axis in "xy"]
    east0, north0 = forward(code, *middle)

    def plane(east, north):
        return 50 + 0.3 * (east - east0) + 0.4 * (north - north0)

    left, top = in_axes(code, suffix, *middle)
    affine = Affine(5, 0, left, 0, -5, top)
    first, second = centres(affine, 30, 40)
    if suffix == ":map":
        first, second = second, first
    elif suffix == ":en" and code != "nes":
        first, second = second, -first
    save(name, plane(*forward(code, first, second)), affine)
    return plane


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("code", CODES)
def test_a_plane_follows_the_reports_formula(code, suffix):
    plane = save_plane(code, suffix)
    result = convert(source=code + suffix)
    cells = result.grid
    affine, kept = result.profile["transform"], inner(cells)
    assert (affine.a, affine.b, affine.d, affine.e) == (5, 0, 0, -5)
    assert result.profile["crs"].to_epsg() == 3057 and result.profile["compress"] == "deflate"
    assert abs(cells.count() - 1200) < 45 and kept.sum() > 950
    close(cells.data[kept], plane(*centres(affine, *cells.shape))[kept], 1e-5)


def test_gdaldem_finds_the_slope_of_a_map_grid_facing_the_right_way():
    save_plane("isa", ":map")
    convert(source="isa:map", output="out.asc")
    run(tool("gdaldem"), "aspect", "out.asc", "aspect.tif", check=True)
    with rasterio.open("aspect.tif") as file:
        aspect = np.ma.median(file.read(1, masked=True))
    close(aspect, 180 + np.degrees(np.arctan2(0.3, 0.4)), 0.01)


def test_an_ascii_grid_gets_a_prj_and_a_plain_no_data_value():
    save_plane("isa", ":map")
    result = convert(source="isa:map", output="out.asc")
    assert sorted(path.name for path in Path().glob("out.*")) == ["out.asc", "out.prj"]
    assert result.profile["nodata"] == -9999 and result.cells.count()


def test_gdalwarp_agrees():
    rows, columns = np.mgrid[:60, :60]
    save("in.tif", 100 + 10 * np.sin(rows / 7) * np.cos(columns / 5))
    ours = convert(source="isa:en").grid
    with rasterio.open("out.tif") as file:
        frame = ["-te", *map(str, file.bounds), "-tr", "2", "2", "-dstnodata", "nan"]
    systems = ["-s_srs", istown.export("isa:en", "wkt"), "-t_srs", "EPSG:3057", "-et", "0"]
    kernel = ["-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1"]
    run(tool("gdalwarp"), *systems, *frame, *kernel, "in.tif", "theirs.tif", check=True)
    with rasterio.open("theirs.tif") as file:
        close(ours.data[inner(ours)], file.read(1)[inner(ours)], 1e-4)


def test_oblong_cells_keep_their_sides_when_the_raster_is_turned():
    save("in.tif", np.ones((9, 9)), Affine(2, 0, 8000, 0, -5, 7000))
    affine = convert(source="isa").profile["transform"]
    assert (affine.a, affine.e) == (5, -2)


def test_every_cell_stays_if_only_the_axes_change():
    values = np.arange(12.0).reshape(3, 4) ** 2
    save("in.tif", values, Affine(2, 0, 7000.5, 0, -2, 8000.5))
    result = convert(source="isa:map", target="isa:en")
    close(result.grid, values[:, ::-1], 1e-9)
    close(result.profile["transform"][:6], (2, 0, -7008.5, 0, -2, 8000.5), 1e-9)
