"""Rasters that istown does not read get advice that works when it is pasted."""

import shutil
from pathlib import Path

import pytest
from raster_files import SAMPLES, convert, follow_advice, hillside, save
from support import close, converted, run, tool

import istown

DRIVERS = {".bil": "EHdr", ".rst": "RST", ".sdat": "SAGA", ".nc": "netCDF", ".img": "HFA"}


def advice_on(name, source="isa:en"):
    with pytest.raises(istown.IstownError, match="gdal_translate") as refusal:
        convert(name, source=source)
    return str(refusal.value)


@pytest.mark.parametrize("suffix", DRIVERS)
def test_the_advice_gives_a_geotiff_and_overwrites_none(suffix):
    save("hlíð 1.tif", hillside())
    old = Path("hlíð 1.tif").read_bytes()
    run(tool("gdal_translate"), "-of", DRIVERS[suffix], "hlíð 1.tif", f"hlíð 1{suffix}", check=True)

    made = follow_advice(advice_on(f"hlíð 1{suffix}"))

    close(convert(made).grid.filled(0), convert("hlíð 1.tif").grid.filled(0), 1e-4)
    assert Path("hlíð 1.tif").read_bytes() == old


def test_a_grid_of_floats_with_a_header_gets_the_advice():
    shutil.copy(SAMPLES / "dem.flt", "."), shutil.copy(SAMPLES / "dem.hdr", ".")
    assert abs(convert(follow_advice(advice_on("dem.flt")), source="nes:en").grid.count() - 144) < 5


def test_a_list_named_after_bildudalur_is_still_a_list():
    Path("punktar.bil").write_text("2400 1300\n")
    assert converted("punktar.bil", "out.txt", source="bil", target="isn93").points == 1


def test_a_lattice_is_converted_as_a_list_with_a_note():
    summary = converted(SAMPLES / "lattice.xyz", "out.asc", source="nes:en", target="isn93")
    assert summary.points == 144 and "its points form a grid" in summary.notes[-1]
    assert not summary.warnings


def test_the_advice_makes_a_raster_of_a_lattice():
    shutil.copy(SAMPLES / "lattice.xyz", ".")
    made = follow_advice(advice_on("lattice.xyz", "nes:en"))
    assert abs(convert(made, source="nes:en").grid.count() - 144) < 5


@pytest.mark.parametrize("kept", [slice(12), slice(100), slice(None, None, 13), slice(1, None)])
def test_a_line_or_a_broken_lattice_gets_no_note(kept):
    lines = (SAMPLES / "lattice.xyz").read_text().splitlines(keepends=True)
    Path("in.xyz").write_text("".join(lines[kept]))
    assert "grid." not in str(converted("in.xyz", "out.xyz", source="nes:en", target="isn93"))
