"""Which grids adjoin, and how they are to be merged."""

import numpy as np
import pytest
from made_up_cells import content_of, slope, zones

from istown.portable.frame import Geotransform, frame_for
from istown.portable.joins import footprint_of, warnings_of_joins
from istown.portable.raster_rules import recipe_for


def tile(east=0, south=0, cell=2, size=(40, 30), values=None, resampling=None, **facts):
    """Return the footprint of a grid. By default it is 80 m wide and 60 m high."""
    content = content_of(slope() if values is None else values, **facts)
    cells = Geotransform(1000 + east, cell, 0, 5000 - south, 0, -cell)
    recipe = recipe_for(content, resampling=resampling)
    return footprint_of(content, recipe, frame_for(cells, cells, size, square=False))


def said(*tiles):
    return warnings_of_joins(
        {f"{name}.tif": tiles[at] for at, name in enumerate("abcd"[: len(tiles)])}
    )


@pytest.mark.parametrize(
    "place", [(80, 0), (-80, 0), (0, 60), (0, -60), (80.5, 0), (70, 0), (0, 50), (80, 30)]
)
def test_grids_that_meet_along_a_side_are_named(place):
    [warning] = said(tile(), tile(*place))
    assert warning.startswith("2 grids adjoin")


@pytest.mark.parametrize("place", [(82, 0), (0, -62), (80, 60), (0, 0), (50, 0), (0, 40), (80, 55)])
def test_grids_that_lie_apart_or_on_each_other_are_not_named(place):
    assert said(tile(), tile(*place)) == []


def test_a_small_grid_beside_a_large_one_is_named():
    assert len(said(tile(), tile(80, 20, size=(4, 4)))) == 1


def test_a_small_grid_within_a_large_one_is_not_named():
    assert said(tile(), tile(20, 20, size=(4, 20))) == []


def test_grids_with_cells_of_another_size_are_not_named():
    assert said(tile(), tile(80, cell=2.1)) == []


def test_a_chain_of_grids_is_one_group():
    [warning] = said(tile(), tile(240), tile(80), tile(160))
    assert warning.endswith("a.tif b.tif c.tif d.tif a_merged.tif")


def test_each_group_has_its_own_warning():
    first, second = said(tile(), tile(900), tile(80), tile(980))
    assert " a.tif c.tif " in first and " b.tif d.tif " in second


@pytest.mark.parametrize(("dtype", "merged"), [("int16", "Float32"), ("float64", "Float64")])
def test_the_merged_grid_has_a_type_that_holds_all_the_tiles(dtype, merged):
    assert f"-ot {merged} " in said(tile(), tile(80, values=slope(dtype)))[0]


def test_the_merged_grid_gets_its_scale_and_offset_back_in_metres():
    stored = {"scale": 5.0, "offset": 300.0, "unit": "cm"}
    [warning] = said(tile(**stored), tile(80, **stored))
    assert "a.tif b.tif a_unscaled.tif\n" in warning
    assert warning.endswith("-a_scale 0.05 -a_offset 3.0 a_unscaled.tif a_merged.tif")


@pytest.mark.parametrize("facts", [{"unit": "cm"}, {"scale": 0.1}, {"offset": 5.0}])
def test_grids_in_different_units_get_no_command(facts):
    [warning] = said(tile(), tile(80, **facts))
    assert "units differ" in warning and "gdalwarp" not in warning


def test_only_blended_heights_show_a_step():
    assert tile(resampling="nearest") is None
    assert tile(values=zones([1, 5, 3]), resampling="bilinear") is None
    assert tile(values=np.zeros((3, 5, 5), "uint8")) is None
