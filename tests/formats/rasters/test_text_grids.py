"""Esri's and Surfer's grids of text."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from raster_files import convert, convert_sample, save
from support import DATA, close, converted

import istown

GRID = (DATA / "rasters/dem.asc").read_text()


@pytest.mark.parametrize("name", ["dem.asc", "dem.grd"])
@pytest.mark.parametrize("saved_as", [None, "haedir.txt"])
def test_a_text_grid_is_no_table(name, saved_as):
    shutil.copy(DATA / "rasters" / name, saved_as or name)
    cells = convert(saved_as or name, source="bil").cells
    assert 400 <= cells.min() < 420 and 545 < cells.max() <= 566
    with pytest.raises(istown.IstownError, match="give -o a name for a GeoTIFF"):
        convert(saved_as or name, "out.csv", "bil")


def test_without_the_extra_a_text_grid_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(istown.IstownError, match=r"pip install .*raster"):
        converted(DATA / "rasters/dem.asc", "out.asc", source="bil", target="isn93")


def test_a_list_of_points_may_be_named_like_a_grid():
    Path("in.asc").write_text("8000 7000\n")
    converted("in.asc", "out.asc", source="isa", target="isn93")
    assert Path("out.asc").read_text() == "313754.492 625509.160\n"


@pytest.mark.parametrize(
    "data",
    [
        GRID.replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        GRID.upper().replace(" ", "\t").encode("utf-16"),
        ("\n" + GRID.replace(".", ",").replace(" ", ";") + "\n\n").encode(),
    ],
    ids=["commas", "utf-16", "excel"],
)
def test_a_text_grid_as_people_save_it(data):
    Path("in.asc").write_bytes(data)
    cells = convert("in.asc", source="bil").cells.filled()
    close(cells, convert(DATA / "rasters/dem.asc", source="bil").cells.filled(), 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ncols 6", "ncols 5", "36 values, but its header says 5 by 6"),
        ("nrows 6", "nrows 7", "36 values, but its header says 6 by 7"),
        ("ncols 6", "ncols 2000000000", "the limit is 50000"),
        ("433.25", "x", "line 8: 'x' is not a number"),
        ("cellsize 5\n", "", "the header needs"),
        ("cellsize 5", "cellsize 0", "must be above 0"),
    ],
)
def test_a_damaged_text_grid_is_refused(old, new, message):
    Path("in.asc").write_text(GRID.replace(old, new))
    with pytest.raises(istown.InputError, match=message):
        convert("in.asc", source="bil")
    assert not Path("out.tif").exists()


def test_nan_among_whole_numbers_is_a_void():
    result = convert_sample("whole_with_nan.asc")
    assert result.grid.min() > 21 and result.grid.count() < 1560


@pytest.mark.parametrize("word", ["nan", "-nan", "NAN", "NA", "-nan(ind)", "1.#QNAN", "-inf"])
@pytest.mark.parametrize("name", ["dem.asc", "dem.grd"])
def test_a_word_for_no_number_is_a_void(name, word):
    Path(name).write_text((DATA / "rasters" / name).read_text().replace("433.25", word))
    grid = convert(name, source="bil").grid
    assert grid.min() >= 400 and grid.count() < convert_sample(name, source="bil").grid.count()


def test_nan_may_be_the_declared_no_data_value():
    header = "ncols 2\nnrows 2\nxllcorner -7000\nyllcorner 8000\ncellsize 5\nNODATA_value nan\n"
    Path("in.asc").write_text(header + "7 nan\n7 7\n")
    assert convert("in.asc").values == {7}


def test_an_ascii_grid_keeps_the_digits_of_float64():
    save("in.tif", np.full((9, 9), 12345.678912))
    convert(output="out.asc")
    assert " 12345.678912" in Path("out.asc").read_text()
