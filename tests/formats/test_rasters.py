"""A sloping plane, which bilinear resampling keeps exactly, is held to the report's formula."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio import Affine
from support import CODES, DATA, SUFFIXES, TOWNS, close, converted, forward, in_axes, run, tool

import istown
from istown.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
IN_TOWN = Affine(2, 0, -7050, 0, -2, 8050)
GRID = (DATA / "rasters/dem.asc").read_text()


def save(name, values, affine=IN_TOWN, driver="GTiff", palette=None, **profile):
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    size = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    with rasterio.open(name, "w", driver, transform=affine, **size, **profile) as file:
        file.write(bands)
        if palette:
            file.write_colormap(1, palette)


def convert(name="in.tif", output="out.tif", source="isa:en", target="isn93", **options):
    """The cells of the result, with the empty ones masked."""
    convert.summary = converted(name, output, source=source, target=target, **options)
    with rasterio.open(output) as file:
        convert.profile = file.profile
        return file.read(masked=True)


def centres(affine, height, width):
    return affine * np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5)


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


def inner(cells):
    """Those with values all around them. At the rim there is nothing to interpolate with."""
    empty = np.pad(np.ma.getmaskarray(cells), 1, constant_values=True)
    return ~np.lib.stride_tricks.sliding_window_view(empty, (3, 3)).any(axis=(2, 3))


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("code", CODES)
def test_a_plane_follows_the_reports_formula(code, suffix):
    plane = save_plane(code, suffix)
    [cells] = convert(source=code + suffix)
    affine, kept = convert.profile["transform"], inner(cells)
    assert (affine.a, affine.b, affine.d, affine.e) == (5, 0, 0, -5)
    assert convert.profile["crs"].to_epsg() == 3057 and convert.profile["compress"] == "deflate"
    assert abs(cells.count() - 1200) < 45 and kept.sum() > 950
    close(cells.data[kept], plane(*centres(affine, *cells.shape))[kept], 1e-5)


def test_gdaldem_finds_the_slope_of_a_map_grid_facing_the_right_way():
    save_plane("isa", ":map")
    [cells] = convert(source="isa:map", output="out.asc")
    run(tool("gdaldem"), "aspect", "out.asc", "aspect.tif", check=True)
    with rasterio.open("aspect.tif") as file:
        aspect = np.ma.median(file.read(1, masked=True))
    close(aspect, 180 + np.degrees(np.arctan2(0.3, 0.4)), 0.01)
    assert sorted(path.name for path in Path().glob("out.*")) == ["out.asc", "out.prj"]
    assert convert.profile["nodata"] == -9999 and cells.count()


def test_gdalwarp_agrees():
    rows, columns = np.mgrid[:60, :60]
    save("in.tif", 100 + 10 * np.sin(rows / 7) * np.cos(columns / 5))
    [ours] = convert(source="isa:en")
    with rasterio.open("out.tif") as file:
        frame = ["-te", *map(str, file.bounds), "-tr", "2", "2", "-dstnodata", "nan"]
    systems = ["-s_srs", istown.export("isa:en", "wkt"), "-t_srs", "EPSG:3057", "-et", "0"]
    kernel = ["-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1"]
    run(tool("gdalwarp"), *systems, *frame, *kernel, "in.tif", "theirs.tif", check=True)
    with rasterio.open("theirs.tif") as file:
        close(ours.data[inner(ours)], file.read(1)[inner(ours)], 1e-4)


@pytest.mark.parametrize("name", ["dem.asc", "dem.grd"])
@pytest.mark.parametrize("saved_as", [None, "haedir.txt"])
def test_a_text_grid_is_no_table(name, saved_as):
    shutil.copy(DATA / "rasters" / name, saved_as or name)
    cells = convert(saved_as or name, source="bil")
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
    cells = convert("in.asc", source="bil").filled()
    close(cells, convert(DATA / "rasters/dem.asc", source="bil").filled(), 0)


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


@pytest.mark.parametrize(
    ("dtype", "no_data"), [("int16", -9999), ("float32", -3.4e38), ("float32", None), ("uint16", 0)]
)
def test_no_data_never_leaks_and_heights_are_converted(dtype, no_data):
    values = np.full((40, 40), 10, dtype)
    values[10:20, 10:20] = np.nan if no_data is None else no_data
    save("in.tif", values, nodata=no_data)
    cells = convert(height_from="isa", height_to="ellipsoid")
    assert cells.dtype == "float32" and abs(cells.count() - 1500) < 30
    close(cells.compressed(), np.full(cells.count(), 10 + 63.767), 1e-4)


@pytest.mark.parametrize(
    ("bands", "dtype"), [(1, "uint8"), (3, "uint8"), (1, "int16"), (5, "uint16")]
)
def test_the_new_corners_are_empty_and_black_is_not(bands, dtype):
    save("in.tif", np.zeros((bands, 600, 40), dtype), IN_TOWN * Affine.rotation(20))
    cells = convert()
    assert (len(cells), cells.dtype) == (bands, dtype) and cells.mask[:, 0, 0].all()
    assert abs(cells.count() / bands - 24000) < 100 and not cells.any()


@pytest.mark.parametrize("kind", ["palette", "classes"])
def test_classes_are_not_mixed(kind):
    palette = {1: (255, 0, 0, 255), 9: (0, 0, 255, 255)} if kind == "palette" else None
    save(
        "in.tif", np.random.default_rng(1).choice([1, 9], (40, 40)).astype("uint8"), palette=palette
    )
    assert set(convert().compressed()) == {1, 9}
    if palette:
        with rasterio.open("out.tif") as file:
            assert file.colormap(1)[9] == palette[9]
    assert len(set(convert(resample="bilinear").compressed())) > 2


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
    cells = convert(name, source="isa:map")
    east, north = centres(convert.profile["transform"], *cells.shape[1:])
    ink = 255.0 - cells[0].filled(255)
    middle = np.average(east, weights=ink), np.average(north, weights=ink)
    close(middle, forward("isa", 8000, 7000), 0.1)
    assert len(cells) == bands and cells.mask[0].any()


def test_a_files_own_crs_stands_in_for_from():
    save("in.tif", np.ones((9, 9)), crs=istown.export("isa:en", "wkt"))
    close(convert(source=None).filled(0), convert().filled(0), 1e-9)
    with pytest.raises(istown.InputError, match="but --from says"):
        convert(source="sey:en")
    convert("out.tif", "town.asc", None, "isa:en")
    convert("town.asc", "again.tif", None)
    assert "from: isa:en" in convert.summary.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "lonlat"}, "gdalwarp -t_srs EPSG:4326"),
        ({"target": "isa:map"}, "use --to isa:en"),
        ({"target": "EPSG:32627", "max_error": 1e-6}, "not a similarity"),
        ({"source": None}, "has no CRS"),
        ({"source": "sig", "strict": True}, "outside the area of use"),
    ],
)
def test_refusals_leave_nothing(options, message):
    save("in.tif", np.ones((400, 400)))
    with pytest.raises(istown.IstownError, match=message):
        convert(**options)
    assert [path.name for path in Path().iterdir()] == ["in.tif"]


@pytest.mark.parametrize("name", ["in.tif", "in.tif.ovr"])
def test_a_virtual_raster_is_not_followed(name):
    save("in.tif", np.ones((9, 9)))
    Path(name).write_text('<VRTDataset rasterXSize="1" rasterYSize="1"/>')
    with pytest.raises(istown.InputError, match=r"not a TIFF|may lead to other files"):
        convert()


@pytest.mark.parametrize("driver", ["GTiff", "PNG", "JPEG"])
def test_a_file_that_is_cut_off_is_refused(driver):
    save("in.tif", np.random.default_rng(1).integers(0, 255, (3, 300, 300), "uint8"), None, driver)
    Path("in.wld").write_text("1 0 0 -1 -7000 8000")
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:20000])
    with pytest.raises(istown.InputError, match="GDAL stopped"):
        convert()
    assert not Path("out.tif").exists()


def test_a_folder_of_rasters(capsys):
    Path("old").mkdir()
    shutil.copy(DATA / "rasters/dem.asc", "old/a.txt")
    shutil.copy(DATA / "rasters/dem.grd", "old/b.grd")
    save("old/c.png", np.ones((9, 9), "uint8"), None, "PNG")
    Path("old/c.pgw").write_text("1 0 0 -1 2400 1300")
    assert main(["convert", "old", "--from", "bil", "--to", "isn93", "-o", "new"]) == 0
    written = sorted(path.name for path in Path("new").iterdir())
    assert written == ["a.asc", "a.prj", "b.tif", "c.tif"]
    main(["identify", "old/c.png", "--town", "bil"])
    assert "81 cells" in capsys.readouterr().out
