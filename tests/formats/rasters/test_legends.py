"""What describes a raster's values is carried over, or named."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
import rasterio
from raster_files import SAMPLES, convert, convert_sample
from raster_kinds import save_kind


@pytest.mark.parametrize("output", ["out.tif", "out.asc"])
def test_the_names_of_zones_are_carried_over(output):
    convert_sample("legend.tif", output)
    rows = ElementTree.parse(f"{output}.aux.xml").iterfind("PAMRasterBand/*/Row")
    assert [[field.text for field in row] for row in rows] == [
        ["10", "A"],
        ["20", "B"],
        ["30", "C"],
    ]


def test_category_names_are_carried_over_without_the_old_statistics():
    save_kind("zones.tif")
    names = "<CategoryNames><Category>Öruggt</Category></CategoryNames>"
    statistics = '<Metadata><MDI key="STATISTICS_MEAN">1</MDI></Metadata>'
    band = f'<PAMRasterBand band="1">{names}{statistics}</PAMRasterBand>'
    Path("zones.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>", "utf-8")
    convert("zones.tif")
    assert names in Path("out.tif.aux.xml").read_text("utf-8")
    with rasterio.open("out.tif") as file:
        assert not file.tags(1)


def test_a_legend_that_no_longer_holds_is_named():
    said = convert_sample("legend.tif", resample="bilinear").said
    assert "not carried over: the legend in legend.tif.aux.xml" in said
    assert not Path("out.tif.aux.xml").exists()


def test_a_damaged_legend_is_named():
    shutil.copy(SAMPLES / "legend.tif", ".")
    Path("legend.tif.aux.xml").write_text("<PAMDataset><PAMRaster")
    assert "legend.tif.aux.xml, which is damaged" in convert("legend.tif", source="nes:en").said


def test_a_colour_file_is_copied_and_a_table_of_counts_is_named():
    save_kind("zones.tif")
    Path("zones.clr").write_text("1 255 0 0\n"), Path("zones.tif.vat.dbf").write_bytes(b"\3")
    assert "not carried over: zones.tif.vat.dbf" in convert("zones.tif").said
    assert Path("out.clr").read_text() == "1 255 0 0\n"


def test_metadata_is_carried_over():
    save_kind("zones.tif")
    with rasterio.open("zones.tif", "r+") as file:
        file.update_tags(verk="Hættumat"), file.update_tags(1, flokkur="ABC")
    convert("zones.tif")
    with rasterio.open("out.tif") as file:
        assert (file.tags()["verk"], file.tags(1)) == ("Hættumat", {"flokkur": "ABC"})
