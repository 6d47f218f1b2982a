"""Where a raster's tags and side files put it."""

from pathlib import Path

import pytest

from istown.portable.frame import Geotransform
from istown.portable.raster_place import find_place, world_file_text
from istown.portable.raster_rules import RasterError

#: A world file gives the centre of the first cell, and a geotransform its corner.
WORLD, CELLS = "4\n3\n6\n-8\n1005\n1997.5\n", Geotransform(1000, 4, 6, 2000, 3, -8)
ELSEWHERE = CELLS._replace(left=1007)


def place(files, name="a.tif", tags=None):
    for file, text in ({name: ""} | files).items():
        Path(file).write_text(text, "utf-8")
    return find_place(Path(name), (40, 30), tags, tags)


def control_points(*orders):
    polynomials = "".join(f"<PolynomialOrder>{order}</PolynomialOrder>" for order in orders)
    return (
        f'<GeodataXform xsi:type="typens:PolynomialXform">{polynomials}'
        "<SourceGCPs><Double>1</Double></SourceGCPs><TargetGCPs><Double>2</Double></TargetGCPs>"
    )


@pytest.mark.parametrize("file", ["a.tfw", "a.TFW", "a.tifw", "a.wld"])
def test_a_world_file_is_read_in_its_own_order(file):
    assert place({file: WORLD}) == (CELLS, True, None)


def test_a_world_file_is_written_in_its_own_order():
    assert [float(line) for line in world_file_text(CELLS).split()] == [4, 3, 6, -8, 1005, 1997.5]


@pytest.mark.parametrize("world", ["0\n0\n0\n-2\n5\n5\n", "2\n0\n0\n-2\n1e999\n5\n"])
def test_a_world_file_that_gives_no_place_is_refused(world):
    with pytest.raises(RasterError, match=r"cells of no size, by a\.tfw"):
        place({"a.tfw": world})


def test_cells_of_one_metre_may_run_northwards():
    assert place({"a.tfw": "1\n0\n0\n1\n5.5\n7.5\n"}).cells == (5, 1, 0, 7, 0, 1)


def test_a_world_file_that_differs_from_the_tags_is_named():
    cells, _, warning = place({"a.wld": WORLD}, tags=ELSEWHERE)
    assert cells == ELSEWHERE and "a.wld puts it 7.00 m from there" in warning


def test_a_wld_that_may_be_another_pictures_is_not_compared():
    assert place({"a.wld": WORLD, "a.png": ""}, tags=ELSEWHERE) == (ELSEWHERE, False, None)


@pytest.mark.parametrize(("metres", "is_named"), [(1.2, False), (1.3, True)])
def test_files_agree_within_a_quarter_of_the_shorter_side_of_a_cell(metres, is_named):
    tags = CELLS._replace(top=2000 + metres)
    assert bool(place({"a.tfw": WORLD}, tags=tags).warning) == is_named


@pytest.mark.parametrize(("name", "cells"), [("a.tif", ELSEWHERE), ("a.png", CELLS)])
def test_an_aux_xml_goes_before_the_world_file_only_for_a_tiff(name, cells):
    notes = "<GeoTransform>1007, 4, 6, 2000, 3, -8</GeoTransform>"
    assert place({"a.wld": WORLD, f"{name}.aux.xml": notes}, name).cells == cells


@pytest.mark.parametrize("orders", [(0,), (1,), (0, 1)])
def test_an_affine_move_in_arcgis_is_followed(orders):
    files = {"a.tfwx": WORLD, "a.tif.aux.xml": control_points(*orders)}
    assert place(files, tags=ELSEWHERE).cells == CELLS


@pytest.mark.parametrize("orders", [(2,), (1, 3)])
def test_a_curved_move_in_arcgis_is_refused(orders):
    with pytest.raises(RasterError, match="cannot follow"):
        place({"a.tfwx": WORLD, "a.tif.aux.xml": control_points(*orders)}, tags=ELSEWHERE)
