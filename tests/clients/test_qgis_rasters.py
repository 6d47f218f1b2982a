"""Rasters in QGIS: what it shows of them, and that the plugin makes what the command makes."""

import contextlib
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio
from formats.rasters.raster_files import HEIGHTS, SAMPLES, convert, save
from formats.rasters.raster_kinds import (
    GRIDS,
    PICTURES,
    is_inside,
    old_pixels,
    save_kind,
    share_shown_rightly,
)
from PIL import Image
from qgis_runner import VERSIONS, in_one_session
from support import close

KINDS = [*PICTURES, *GRIDS]
WITH_HEIGHTS = ["heights.tif", "gentle.tif", "two-marks.tif", "byte-heights.tif"]
#: The places of towns and axes in the tool's lists.
ISA_EN, ISA_MAP, NES_EN = {"AXES": 2}, {"AXES": 1}, {"TOWN": 12, "AXES": 2}
SAMPLE_SYSTEMS = {
    **dict.fromkeys(["one_bit.tif", "voids.asc", "one-strip-bw.tif"], "isa:map"),
    **dict.fromkeys(["whole_with_nan.asc", "adjusted.jpg", "mapinfo.tif", "legend.tif"], "nes:en"),
    "two_places.tif": "nes:en",
}


def by_plugin(name, output, **parameters):
    return "raster", {"INPUT": name, "OUTPUT": output, **ISA_EN, **parameters}


def drawn(file):
    return "render", {"file": file, "picture": f"{file}.png"}


def calls_on_kinds():
    calls = {}
    for name in KINDS:
        save_kind(name)
        convert(name, f"command-{name}.tif")
        calls[name] = by_plugin(name, f"plugin-{name}.tif")
        for file in name, f"command-{name}.tif", f"plugin-{name}.tif":
            calls[f"draw {file}"] = drawn(file)
    for name in WITH_HEIGHTS:
        convert(name, f"command-up-{name}.tif", **HEIGHTS)
        calls[f"up-{name}"] = by_plugin(name, f"plugin-up-{name}.tif", HEIGHTS=1)
    return calls


def calls_on_samples():
    shutil.copytree(SAMPLES, "samples")
    calls = {}
    for name, system in SAMPLE_SYSTEMS.items():
        convert(f"samples/{name}", f"command-{name}.tif", system)
        town = ISA_MAP if system == "isa:map" else NES_EN
        calls[name] = by_plugin(f"samples/{name}", f"plugin-{name}.tif", **town)
    shutil.copy("grey.png", "notepad.png")
    Path("notepad.pgw").write_text(Path("grey.pgw").read_text(), "utf-8-sig")
    calls["notepad"] = by_plugin("notepad.png", "notepad.tif")
    save("scaled.tif", np.ones((20, 20), "int16"), facts={"scales": [0.1], "offsets": [100]})
    calls["scaled"] = by_plugin("scaled.tif", "plugin-scaled.tif")
    Path("old.tif").write_bytes(b"old")
    tiles = ["samples/tiles/east.tif", "samples/tiles/west.tif"]
    return calls | {
        "zeros": by_plugin("samples/zeros.asc", "zeros.tif", no_data=0, **ISA_MAP),
        "nearest": by_plugin("heights.tif", "nearest.tif", RESAMPLING=1),
        "bilinear": by_plugin("float-zones.tif", "bilinear.tif", RESAMPLING=2),
        "mixed palette": by_plugin("palette.tif", "mixed.tif", RESAMPLING=2),
        "raised picture": by_plugin("grey.png", "raised.tif", HEIGHTS=1),
        "full disk": by_plugin("samples/slope.tif", "old.tif", largest_file=100_000),
        "tiles": ("save_rasters", {"files": tiles, "system": "nes:en"}),
        "saved": ("save_rasters", {"files": list(PICTURES), "system": "isa:en"}),
    }


@pytest.fixture(scope="module", params=VERSIONS)
def session(request, tmp_path_factory):
    """The folder of one QGIS session, and what each of its calls said."""
    folder = tmp_path_factory.mktemp("qgis")
    with contextlib.chdir(folder):
        calls = calls_on_kinds() | calls_on_samples()
    return folder, in_one_session(request.param, folder, calls)


@pytest.fixture
def said(session, isolated, monkeypatch):
    folder, results = session
    monkeypatch.chdir(folder)
    return results


def pixels(picture):
    with Image.open(picture) as image:
        return np.asarray(image.convert("RGBA"))


@pytest.mark.parametrize("name", [*KINDS, *SAMPLE_SYSTEMS, *(f"up-{n}" for n in WITH_HEIGHTS)])
def test_the_plugin_makes_what_the_command_makes(said, name):
    with rasterio.open(f"command-{name}.tif") as ours, rasterio.open(f"plugin-{name}.tif") as its:
        for fact in "shape", "transform", "colorinterp", "mask_flag_enums":
            assert getattr(its, fact) == getattr(ours, fact), fact
        assert repr(its.nodata) == repr(ours.nodata) and its.crs.to_epsg() == 3057
        assert (its.read_masks() == ours.read_masks()).all()
        assert its.dtypes == ours.dtypes or name.endswith(".asc")  # QGIS reads those as Float64
        if not name.endswith(".jpg"):  # two decoders of JPEG differ
            rounding = 1e-3 if ours.dtypes[0].startswith("float") else 1
            close(its.read().astype(float), ours.read().astype(float), rounding)
    has_world_file = (Path(f"{maker}-{name}.tfw").exists() for maker in ("plugin", "command"))
    assert len(set(has_world_file)) == 1


@pytest.mark.parametrize("name", KINDS)
def test_the_plugin_is_quiet_on_a_sound_raster(said, name):
    assert not said[name]


def check_looks_like_the_input(name, file, picture):
    shown = pixels(picture)
    assert share_shown_rightly(shown, pixels(f"{name}.png"), file) > 0.85
    is_corner = ~is_inside(*old_pixels(file))
    assert (shown[is_corner, 3] == 0).all() or (shown[is_corner, :3] == 255).all()


@pytest.mark.parametrize("maker", ["command", "plugin"])
@pytest.mark.parametrize("name", [*PICTURES, "zones.tif", "float-zones.tif", "heights.tif"])
def test_qgis_shows_the_result_as_it_shows_the_input(said, name, maker):
    check_looks_like_the_input(name, f"{maker}-{name}.tif", f"{maker}-{name}.tif.png")


@pytest.mark.parametrize("name", PICTURES)
def test_a_saved_layer_with_the_old_style_looks_like_the_old_layer(said, name):
    stem = Path(name).stem.replace("-", "_") + "_isn93"
    check_looks_like_the_input(name, f"{stem}.tif", f"{stem}.png")


def test_the_layers_own_no_data_setting_counts(said):
    with rasterio.open("zeros.tif") as file:
        heights = file.read(1, masked=True)
    assert heights.min() >= 200 and heights.max() < 272.501 and heights.count() < 850


def values_of(file):
    with rasterio.open(file) as raster:
        return set(raster.read(1, masked=True).compressed().tolist())


def test_the_resampling_nearest_makes_no_new_heights(said):
    assert values_of("nearest.tif") <= values_of("heights.tif")


def test_the_resampling_bilinear_makes_values_between_zones(said):
    assert values_of("bilinear.tif") - values_of("float-zones.tif")


def test_bilinear_resampling_of_a_palette_gets_a_warning(said):
    assert "mixes the numbers of a palette" in said["mixed palette"]


def test_a_bands_scale_and_offset_are_kept(said):
    with rasterio.open("plugin-scaled.tif") as file:
        assert (file.scales, file.offsets) == ((0.1,), (100,))


def test_a_picture_gets_no_height_offset(said):
    assert "grey.png is a picture" in said["raised picture"] and not Path("raised.tif").exists()


def test_a_full_disk_keeps_the_old_file(said):
    assert said["full disk"] and Path("old.tif").read_bytes() == b"old"
    assert not list(Path().glob(".istown*"))


def test_a_world_file_that_qgis_misreads_brings_no_false_warning(said):
    assert not said["notepad"] and Path("notepad.tif").exists()


def test_files_that_disagree_are_named(said):
    assert "two_places.tfw puts it 36.06 m" in said["two_places.tif"]


def test_the_legend_is_carried_over(said):
    """GDAL 3.12 puts it inside the GeoTIFF, and older versions beside it."""
    assert any(b"<F>C</F>" in file.read_bytes() for file in Path().glob("plugin-legend.tif.tif*"))


def test_tiles_that_are_saved_together_get_a_warning(said):
    [remark] = said["tiles"]
    assert "2 grids adjoin" in remark
