"""What a converted raster keeps, what is said of it, and what cannot be written."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from raster_files import convert, hillside, save
from rasterio import Affine
from rasterio.enums import ColorInterp
from support import close, forward

import istown
from istown.formats.rasters import limits, text_grids
from istown.portable import census

HALF_A_CELL = 1
HEADER = "ncols 3\nnrows 2\nxllcorner -7050\nyllcorner 8050\ncellsize 2\n"


def convert_in_place(name="in.tif", output="out.tif"):
    """Convert to the same system, so that every cell stays."""
    return convert(name, output, target="isa:en")


@pytest.mark.parametrize("source", ["isa:en", "isa:map"])
def test_a_long_raster_lands_where_its_cells_do(source):
    sign = -1 if source == "isa:en" else 1
    save("in.tif", hillside()[:10], Affine(2, 0, sign * 7000, 0, -2, 8000))
    close(convert(source=source).middle, forward("isa", 7990, 7000 + sign * 40), HALF_A_CELL)


def test_a_small_raster_is_placed_in_another_projection_by_its_own_middle():
    save("in.tif", hillside()[:10])
    expected = Transformer.from_crs(3057, 32627).transform(*forward("isa", 8040, 7010))
    close(convert(target="EPSG:32627", max_error=0.001).middle, expected, HALF_A_CELL)


@pytest.mark.parametrize(
    ("resample", "words"), [("bilinear", "bilinearly"), ("nearest", "by the nearest cell")]
)
def test_the_summary_says_how_the_cells_were_resampled(resample, words):
    save("in.tif", hillside())
    assert f"cells of 2 by 2 m, resampled {words}" in convert(resample=resample).said


def test_a_geotiff_keeps_the_unit_of_its_values():
    save("in.tif", hillside(), facts={"units": ["cm"]})
    convert()
    with rasterio.open("out.tif") as file:
        assert file.units == ("cm",)


@pytest.mark.parametrize(("unit", "is_named"), [("cm", True), ("m", False)])
def test_a_unit_that_an_ascii_grid_loses_is_named(unit, is_named):
    save("in.tif", hillside(), facts={"units": [unit]})
    assert (f"values are in {unit}," in convert(output="out.asc").said) == is_named


@pytest.mark.parametrize(
    ("bands", "facts"), [(2, {}), (1, {"scales": [0.1]}), (1, {"offsets": [100]})]
)
def test_what_an_ascii_grid_cannot_hold_is_refused(bands, facts):
    save("in.tif", np.stack([hillside()] * bands), facts=facts)
    with pytest.raises(istown.InputError, match="an ASCII grid cannot hold"):
        convert(output="out.asc")


def test_an_ascii_grid_of_many_rows_is_written_whole():
    values = hillside(side=150)[:, :20]
    save("in.tif", values)
    close(convert_in_place(output="out.asc").grid, values, 1e-4)


def test_voids_of_two_kinds_stay_in_place_in_every_strip(monkeypatch):
    monkeypatch.setattr(census, "_CELLS_IN_A_STRIP", 400)
    values = hillside()
    values[5, 30], values[33, 2] = -9999, np.nan
    save("in.tif", values)
    grid = convert_in_place().grid
    assert np.argwhere(grid.mask).tolist() == [[5, 30], [33, 2]]
    close(grid.compressed(), values[values > 0], 1e-4)


@pytest.mark.parametrize("bands", [1, 3])
def test_an_alpha_band_stays_one(bands):
    opacity = np.full((40, 40), 255, "uint8")
    opacity[:5] = 0
    noise = np.random.default_rng(1).integers(0, 256, (bands, 40, 40)).astype("uint8")
    save("in.tif", np.stack([*noise, opacity]), alpha="yes")
    convert_in_place()
    with rasterio.open("out.tif") as file:
        assert (file.count, file.colorinterp[-1]) == (bands + 1, ColorInterp.alpha)
        assert (file.read(bands + 1) == opacity).all()


def test_colours_of_16_bits_with_an_alpha_band_stay_colours():
    save("in.tif", np.stack([hillside("uint16")] * 4), photometric="rgb", alpha="yes")
    convert()
    with rasterio.open("out.tif") as file:
        assert [each.name for each in file.colorinterp] == ["red", "green", "blue", "alpha"]


def test_complex_numbers_are_refused():
    save("in.tif", hillside("complex64"))
    with pytest.raises(istown.InputError, match="complex numbers"):
        convert()


def test_a_result_that_would_be_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "_MAX_SIDE_OF_RESULT", 30)
    save("in.tif", hillside()[:10])
    with pytest.raises(istown.InputError, match="would become"):
        convert()


def test_heights_do_not_pass_unchanged_into_a_crs_that_declares_others():
    save("in.tif", hillside())
    with pytest.raises(istown.IstownError, match="declares ish2004 heights"):
        convert(target="EPSG:3057+8089")


def test_a_raster_in_degrees_is_refused_with_a_command():
    save("in.tif", hillside(), Affine(1e-4, 0, -23.12, 0, -1e-4, 66.07))
    with pytest.raises(istown.IstownError) as refusal:
        convert(source="lonlat")
    assert str(refusal.value).endswith("gdalwarp -t_srs EPSG:3057 -r bilinear in.tif isn93.tif")


@pytest.mark.parametrize("no_data", ["", "NODATA_value nan\n"])
def test_the_rows_and_voids_of_a_text_grid_keep_their_order(no_data):
    Path("in.asc").write_text(f"{HEADER}{no_data}1.5 2 3\n4 nan 6\n", "ascii")
    assert convert_in_place("in.asc").grid.tolist() == [[1.5, 2, 3], [4, None, 6]]


@pytest.mark.parametrize("length", range(20, 26))
def test_a_number_is_not_cut_where_a_long_line_is(monkeypatch, length):
    monkeypatch.setattr(text_grids, "_LONGEST_READ", length)
    Path("in.asc").write_text(f"{HEADER}101.5 102.5 103.5 104.5 105.5 106.5", "ascii")
    expected = [[101.5, 102.5, 103.5], [104.5, 105.5, 106.5]]
    assert convert_in_place("in.asc").grid.tolist() == expected


@pytest.mark.parametrize("line", HEADER.splitlines(keepends=True))
def test_a_text_grid_that_lacks_a_line_of_its_header_is_refused(line):
    Path("in.asc").write_text(HEADER.replace(line, "") + "1 2 3\n4 5 6\n", "ascii")
    with pytest.raises(istown.InputError, match="the header needs"):
        convert("in.asc")
