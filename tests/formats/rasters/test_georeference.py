"""Where a raster says that it lies."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from raster_files import SAMPLES, convert, convert_sample, save
from rasterio import Affine
from support import close, forward

import istown

#: World files of a scan of 20 by 20 cells, in isa:en, and where the first puts its middle.
HERE, ELSEWHERE = "1\n0\n0\n-1\n-7009.5\n8009.5\n", "1\n0\n0\n-1\n-6979.5\n8049.5\n"
MIDDLE, CELL = forward("isa", 8000, 7000), 0.5
TAGS = Affine(1, 0, -7010, 0, -1, 8010)


def save_scan(name, affine=None):
    driver = {".png": "PNG", ".tif": "GTiff"}.get(Path(name).suffix[:4], "JPEG")
    save(name, np.full((3, 20, 20), 200, "uint8"), affine, driver)


@pytest.mark.parametrize(
    ("name", "driver", "world", "bands"),
    [("a.png", "PNG", "a.pgw", 4), ("a.jpg", "JPEG", "a.jgw", 3), ("a.tif", "GTiff", "a.tfw", 3)],
)
def test_a_scan_is_placed_by_its_world_file(name, driver, world, bands):
    values = np.full((bands, 64, 64), 255, "uint8")
    values[:3, 16:24, 40:48] = 0
    save(name, values, None, driver)
    with pytest.raises(istown.InputError, match="A scan without coordinates"):
        convert(name, source="isa:map")
    Path(world).write_text("-1,0\n0\n0\n-1,0\n7043,5\n8019,5\n", "utf-8-sig")
    result = convert(name, source="isa:map")
    cells, (east, north) = result.cells, result.centres
    ink = 255.0 - cells[0].filled(255)
    middle = np.average(east, weights=ink), np.average(north, weights=ink)
    close(middle, forward("isa", 8000, 7000), 0.1)
    assert len(cells) == bands and cells.mask[0].any()


def test_a_files_own_crs_stands_in_for_from():
    save("in.tif", np.ones((9, 9)), crs=istown.export("isa:en", "wkt"))
    close(convert(source=None).cells.filled(0), convert().cells.filled(0), 1e-9)


def test_a_from_that_contradicts_the_files_crs_is_refused():
    save("in.tif", np.ones((9, 9)), crs=istown.export("isa:en", "wkt"))
    with pytest.raises(istown.InputError, match="but --from says"):
        convert(source="sey:en")


def test_an_ascii_grids_prj_is_read_back():
    save("in.tif", np.ones((9, 9)), crs=istown.export("isa:en", "wkt"))
    convert(source=None)
    convert("out.tif", "town.asc", None, "isa:en")
    assert "from: isa:en" in convert("town.asc", "again.tif", None).summary.notes[0]


@pytest.mark.parametrize(
    ("picture", "world"),
    [
        ("a.tif", "a.tfw"),
        ("a.tif", "a.tifw"),
        ("a.tiff", "a.tfw"),
        ("a.tiff", "a.tiffw"),
        ("a.png", "a.pgw"),
        ("a.png", "a.pngw"),
        ("a.png", "a.wld"),
        ("a.jpg", "a.jgw"),
        ("a.jpg", "a.jpgw"),
        ("a.jpeg", "a.jgw"),
        ("a.jpeg", "a.jpegw"),
        ("a.JPG", "a.JGW"),
    ],
)
def test_each_name_of_a_world_file(picture, world):
    save_scan(picture)
    Path(world).write_text(HERE)
    close(convert(picture).middle, MIDDLE, CELL)


def test_the_world_file_of_another_kind_of_picture_is_not_taken():
    save_scan("a.png")
    Path("a.tfw").write_text(HERE), Path("a.jgw").write_text(HERE)
    with pytest.raises(istown.InputError, match="no world file"):
        convert("a.png")


@pytest.mark.parametrize("end", ["\x1a", "\n\n", "# blað 12, 1998\n", "Skannað 2003\n"])
def test_a_world_file_may_have_a_remark_below(end):
    save_scan("a.png")
    Path("a.pgw").write_text(HERE + end, "utf-8")
    close(convert("a.png").middle, MIDDLE, CELL)


def test_a_world_file_that_is_no_six_numbers_is_refused():
    save_scan("a.png")
    Path("a.pgw").write_text("1\n0\n0\n")
    with pytest.raises(istown.InputError, match=r"a\.pgw, which must have six numbers"):
        convert("a.png")


def test_tags_and_a_world_file_that_disagree_are_both_named():
    result = convert_sample("two_places.tif")
    [warning] = result.summary.warnings
    assert "the file itself" in warning and "two_places.tfw puts it 36.06 m from there" in warning
    close(result.middle, (748283.4, 526665.5), 0.1)


@pytest.mark.parametrize("text", [HERE, HERE.replace("9.5", "9.51"), "not numbers"])
def test_a_world_file_that_agrees_or_says_nothing_is_not_mentioned(text):
    save_scan("a.tif", TAGS)
    Path("a.tfw").write_text(text)
    assert not convert("a.tif").summary.warnings


def test_two_world_files_that_disagree_are_both_named():
    save_scan("a.png")
    Path("a.pgw").write_text(HERE), Path("a.wld").write_text(ELSEWHERE)
    assert "a.pgw says, but a.wld puts it 50.00 m" in convert("a.png").summary.warnings[0]


def test_a_wld_that_may_be_another_pictures_is_not_compared():
    save_scan("a.tif", TAGS), save_scan("a.jpg")
    Path("a.wld").write_text(ELSEWHERE)
    assert not convert("a.tif").summary.warnings


@pytest.mark.parametrize(("name", "affine"), [("a.tif", TAGS), ("a.png", None)])
def test_a_place_in_an_aux_xml_that_disagrees_is_named(name, affine):
    save_scan(name, affine)
    Path("a.pgw").write_text(HERE)
    terms = "<GeoTransform>-6980, 1, 0, 8050, 0, -1</GeoTransform>"
    Path(f"{name}.aux.xml").write_text(f"<PAMDataset>{terms}</PAMDataset>")
    [warning] = convert(name).summary.warnings
    assert f"{name}.aux.xml" in warning and "50.00 m" in warning


def copy_adjusted(*endings):
    for ending in ".jpg", *endings:
        shutil.copy(SAMPLES / f"adjusted{ending}", ".")


def test_an_adjustment_by_arcgis_is_used_and_the_old_world_file_is_named():
    result = convert_sample("adjusted.jpg")
    close(result.middle, (748316.0, 526650.1), 0.1)
    assert "adjusted.jgwx says, but adjusted.jgw puts it 36.06 m" in result.summary.warnings[0]


def test_a_scan_that_only_arcgis_has_placed_converts_quietly():
    copy_adjusted(".jgwx", ".jpg.aux.xml")
    result = convert("adjusted.jpg", source="nes:en")
    close(result.middle, (748316.0, 526650.1), 0.1)
    assert not result.summary.warnings


@pytest.mark.parametrize(("old", "new"), [("Order>1<", "Order>2<"), ("PolynomialXf", "SplineXf")])
def test_an_adjustment_that_bends_the_scan_is_refused(old, new):
    copy_adjusted(".jgw", ".jgwx")
    notes = (SAMPLES / "adjusted.jpg.aux.xml").read_text()
    Path("adjusted.jpg.aux.xml").write_text(notes.replace(old, new))
    with pytest.raises(istown.InputError, match=r"aux\.xml and adjusted\.jgwx, and not as adj"):
        convert("adjusted.jpg", source="nes:en")


@pytest.mark.parametrize("half", [".jgwx", ".jpg.aux.xml"])
def test_half_of_an_adjustment_is_refused(half):
    copy_adjusted(".jgw", half)
    with pytest.raises(istown.InputError, match=rf"adjusted{half}.*adjusted\.jgw\b"):
        convert("adjusted.jpg", source="nes:en")


def test_a_tiff_is_placed_by_mapinfos_tab():
    close(convert_sample("mapinfo.tif").middle, (748283.4, 526665.5), 0.1)


def test_mapinfos_tab_points_to_its_picture():
    with pytest.raises(istown.InputError, match="name the picture itself"):
        convert_sample("mapinfo.tab")


def test_a_rasters_own_crs_wins_over_a_prj():
    save("in.tif", np.ones((20, 20)), TAGS, crs=istown.export("isa:en", "wkt"))
    Path("in.prj").write_text(istown.export("sey:en", "wkt"), "utf-8")
    close(convert(source=None).middle, MIDDLE, CELL)
