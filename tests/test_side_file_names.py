"""Which files belong to which data set. The names are those that GDAL, QGIS and ArcGIS write."""

from pathlib import Path

import pytest

from istown import side_files

OF_RASTER = "a.prj a.aux a.rrd {0}.aux {0}.aux.xml {0}.ovr {0}.msk"
OF_TIFF = "a.tfw a.tifw a.tiffw a.tfwx a.tifwx a.wld"
OF_JPEG = "a.jgw a.jpgw a.jpegw a.jgwx a.jpgwx a.wld"
ONLY_OF = {
    ".tif": OF_TIFF,
    ".tiff": OF_TIFF,
    ".png": "a.pgw a.pngw a.pgwx a.pngwx a.wld",
    ".jpg": OF_JPEG,
    ".jpeg": OF_JPEG,
    ".asc": "",
    ".grd": "",
    **dict.fromkeys([".flt", ".bil", ".bip", ".bsq"], "a.hdr"),
    ".rst": "a.rdc",
    ".sdat": "a.sgrd",
    ".bmp": "a.bpw a.wld",
    ".gif": "a.gfw a.wld",
    ".jp2": "a.j2w a.wld",
    ".sid": "a.sdw a.wld",
    ".ecw": "a.eww a.wld",
}
PARTS = {
    ".mif": "a.mid",
    ".shp": "a.shx a.dbf a.prj a.cpg a.qpj a.qix a.sbn a.sbx a.fbn a.fbx a.ain a.aih a.idm a.ind",
    ".gpkg": "a.gpkg-wal a.gpkg-shm a.gpkg-journal a.gpkg.aux.xml",
    **{suffix: f"{own} {OF_RASTER.format('a' + suffix)}" for suffix, own in ONLY_OF.items()},
}


def make(*names):
    for name in names:
        Path(name).touch()


def names(paths):
    """In lower case, since Windows finds a file by either spelling."""
    return sorted(path.name.lower() for path in paths)


@pytest.mark.parametrize("suffix", sorted({*PARTS, *side_files._PARTS}))
def test_every_part_of_a_data_set_goes_when_it_is_replaced(suffix):
    parts = PARTS[suffix].split()
    make("a" + suffix, *parts, "a.qml", "b.prj")

    assert names(side_files.replaced_with(Path("a" + suffix))) == sorted(parts)


def test_parts_in_capitals_are_found():
    make("A.SHP", "A.DBF", "A.PRJ")

    assert names(side_files.belonging_to(Path("A.SHP"))) == ["a.dbf", "a.prj"]


def test_a_dot_in_a_name_is_no_suffix():
    make("a.1.shp", "a.1.prj", "a.prj")

    assert names(side_files.belonging_to(Path("a.1.shp"))) == ["a.1.prj"]


@pytest.mark.parametrize(("kind", "belongs"), [("RASTER", True), ("NATIVE", False)])
def test_a_tab_belongs_to_a_picture_only_if_it_places_one(kind, belongs):
    Path("a.tab").write_text(f'!table\n!version 300\nDefinition Table\n  Type "{kind}"\n')

    assert bool(side_files.belonging_to(Path("a.tif"))) == belongs


def test_each_kind_of_style():
    styles = ["a.clr", "a.qml", "a.sld"]
    make(*styles, "a.qmd")

    assert names(side_files.styles(Path("a.shp"))) == styles


def test_each_kind_of_metadata():
    metadata = ["a.csv.points", "a.csv.xml", "a.csvt", "a.lyr", "a.lyrx", "a.prj", "a.qmd"]
    make(*metadata, "a.qml")

    assert names(side_files.metadata(Path("a.csv"))) == metadata


def test_a_shapefiles_prj_is_a_part_and_not_metadata():
    make("a.shp", "a.prj")

    assert side_files.metadata(Path("a.shp")) == []
