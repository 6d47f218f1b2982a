"""The new corners of a turned raster."""

import numpy as np
import pytest
import rasterio
from raster_files import HEIGHTS, IN_TOWN, Z84, convert, convert_sample, save
from raster_kinds import GRIDS, IS_VOID, PICTURES, SIDE, is_inside, old_pixels, save_kind
from rasterio import Affine
from support import close

import istown


@pytest.mark.parametrize(
    ("bands", "dtype"), [(1, "uint8"), (3, "uint8"), (1, "int16"), (5, "uint16")]
)
def test_the_new_corners_are_empty_and_black_is_not(bands, dtype):
    save("in.tif", np.zeros((bands, 600, 40), dtype), IN_TOWN * Affine.rotation(20))
    cells = convert().cells
    assert (len(cells), cells.dtype) == (bands, dtype) and cells.mask[:, 0, 0].all()
    assert abs(cells.count() / bands - 24000) < 100 and not cells.any()


@pytest.mark.parametrize("output", ["out.tif", "out.asc"])
@pytest.mark.parametrize("name", sorted(set(GRIDS) - {"bands.tif"}))
def test_a_grid_declares_a_no_data_value_that_only_empty_cells_have(name, output):
    save_kind(name)
    result = convert(name, output)
    row, column = old_pixels(output)
    old = GRIDS[name][0][row.clip(0, SIDE - 1), column.clip(0, SIDE - 1)]
    has_value = is_inside(row, column) & (np.abs(old.astype(float)) < 9000)

    no_data = result.profile["nodata"]
    is_no_data = np.isnan(result.grid.data) if np.isnan(no_data) else result.grid.data == no_data
    assert (is_no_data == ~has_value).all()


def test_zones_of_one_byte_declare_a_no_data_value():
    result = convert_sample("zones_byte.tif")
    assert result.profile["nodata"] == 255 and set(result.grid.data.ravel()) == {0, 1, 2, 3, 255}


@pytest.mark.parametrize(
    ("values", "dtype"), [([0, 255], "uint8"), ([0, 254, 255], "uint8"), ([-128, 127], "int8")]
)
def test_a_class_at_the_limit_of_its_type_is_not_taken_for_no_data(values, dtype):
    save("in.tif", np.array(values, dtype)[np.arange(3600).reshape(60, 60) // 1800 % len(values)])
    with rasterio.open("in.tif", "r+") as file:
        file.write(np.full((1, 5, 60), values[-1], dtype), window=((55, 60), (0, 60)))
    result = convert()
    assert result.values == set(values) and result.profile["nodata"] not in [None, *values]


def test_a_no_data_value_that_converted_heights_would_reach_is_given_up():
    save("in.tif", np.full((20, 20), Z84, "float32"), nodata=0)
    result = convert(height_from="ellipsoid", height_to="isa")
    assert abs(result.cells.count() - 400) < 10
    close(result.cells.compressed(), 0, 1e-5)


@pytest.mark.parametrize("output", ["out.tif", "out.asc"])
@pytest.mark.parametrize("fill", [0, -1, 1.5, 300])
@pytest.mark.parametrize("name", ["zones.tif", "gentle.tif", "undeclared.tif"])
def test_fill_gives_the_corners_a_value(name, fill, output):
    save_kind(name)
    grid = convert(name, output, fill=fill).grid
    corners = grid[~is_inside(*old_pixels(output))]
    assert corners.count() == corners.size > 0 and (corners == fill).all()


def test_fill_leaves_a_void_empty():
    save_kind("undeclared.tif")
    assert abs(np.ma.count_masked(convert("undeclared.tif", fill=0).grid) - IS_VOID.sum()) < 5


def test_fill_is_not_raised_with_the_heights():
    save_kind("heights.tif")
    assert convert("heights.tif", fill=0, **HEIGHTS).grid[0, 0] == 0


def test_a_fill_that_marks_voids_is_declared():
    save_kind("heights.tif")
    assert convert("heights.tif", fill=-9999).profile["nodata"] == -9999


@pytest.mark.parametrize("name", PICTURES)
def test_fill_gives_a_pictures_corners_a_value(name):
    save_kind(name)
    cells = convert(name, fill=1).cells
    assert not cells.mask.any()
    assert cells[0, 0, 0] == 1


def test_a_fill_that_a_picture_cannot_hold_is_refused():
    save_kind("colour.tif")
    with pytest.raises(istown.InputError, match="a whole number from 0 to 255"):
        convert("colour.tif", fill=-9999)


def test_fill_at_the_prompt_may_have_a_decimal_comma(cli):
    save_kind("heights.tif")
    assert cli("convert heights.tif --from isa:en --to isn93 --fill 1,5 -o out.tif")[0] == 0
    with rasterio.open("out.tif") as file:
        assert file.read(1)[0, 0] == 1.5


@pytest.mark.parametrize("fill", ["0", np.inf])
def test_a_fill_that_is_no_number_is_refused(fill):
    with pytest.raises(istown.IstownError, match="--fill takes a number"):
        convert(fill=fill)


@pytest.mark.parametrize("dtype", ["int64", "uint64"])
def test_a_grid_of_64_bits_declares_what_its_corners_hold(dtype):
    save("in.tif", GRIDS["zones.tif"][0].astype(dtype))
    result = convert()
    assert result.values == {0, 1, 2, 3} and result.grid.data[0, 0] == result.profile["nodata"]
