"""Which format a file is taken to be, and what is said of those that istown only names."""

import os
from pathlib import Path

import pytest

import istown
from istown.formats import catalogue, other_formats

ADVICE = {
    ".dwg": "DXFOUT",
    ".mif": "MapInfo.*ogr2ogr",
    ".dgn": "MicroStation.*ogr2ogr",
    ".kml .kmz .gpx .gml .fgb .parquet .sqlite": "ogr2ogr -f GPKG a.gpkg",
    ".vrt .ecw .jp2 .sid .img .bmp .gif .adf": "gdal_translate a.* a.tif",
    ".gdb .gdbtable": "geodatabases.*ogr2ogr",
    ".landxml": "LandXML",
    ".dbf .shx .prj .cpg": "name the Shapefile's .shp",
    ".zip .gz .pdf": "works with text tables",
}
BY_SUFFIX = {suffix: advice for group, advice in ADVICE.items() for suffix in group.split()}
UNREAD = sorted(
    {*BY_SUFFIX, *(end for row in other_formats.UNREAD for end in row.suffixes.split())}
)


def convert(name, output):
    return istown.convert(name, output, source="isa", target="isn93")


@pytest.mark.parametrize("suffix", UNREAD)
def test_a_format_that_is_only_named_is_not_read_as_a_table(suffix):
    Path("a" + suffix).write_bytes(b"8000 7000\n")
    Path("a.shp").touch()  # or a .dbf would be a table of its own

    with pytest.raises(istown.InputError, match=BY_SUFFIX.get(suffix, "a side file or a project")):
        convert("a" + suffix, "out.txt")


@pytest.mark.parametrize("suffix", UNREAD)
def test_a_table_is_not_written_under_the_name_of_such_a_format(suffix):
    Path("a.txt").write_bytes(b"8000 7000\n")

    with pytest.raises(istown.IstownError, match="cannot write out"):
        convert("a.txt", "out" + suffix.upper())

    assert os.listdir() == ["a.txt"]


@pytest.mark.parametrize(
    ("start", "advice"),
    [
        (b"AC1027\0\0\0\0\0", "DXFOUT"),
        (b"110001+00000001 81..00+08000000 82..00+07000000\n", "Leica GSI"),
        (b"*110001+0000000000000001 81..00+0000000008000000\n", "Leica GSI"),
        (b'Version 300\nCharset "WindowsLatin1"\n', "MapInfo"),
        (b"!table\n!version 300\n", "MapInfo"),
        (b"north: 9\nsouth: 7\neast: 9\nwest: 7\nrows: 2\ncols: 2\n8000 7000\n", "kind of raster"),
    ],
)
def test_such_a_format_is_told_by_its_first_bytes(start, advice):
    Path("a.txt").write_bytes(start)

    with pytest.raises(istown.InputError, match=advice):
        convert("a.txt", "out.txt")


@pytest.mark.parametrize(
    ("name", "start", "suffix_of_format"),
    [
        ("a.txt", b"  0\r\nSECTION\r\n", ".dxf"),
        ("a.txt", b"999\nremark\n0\nSECTION\n", ".dxf"),
        ("a.csv", b"PK\x03\x04", ".xlsx"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0", ".xls"),
        ("a", b"II*\0", ".tif"),
        ("a", b"MM\0*", ".tif"),
        ("a", b"\x89PNG", ".png"),
        ("a.txt", b"NCOLS 2\nNROWS 2\n", ".asc"),
        ("a.txt", "ncols 2\nnrows 2\n".encode("utf-16"), ".asc"),
        ("a.txt", b"DSAA\n2 2\n", ".grd"),
        ("a.asc", b"8000 7000\n", ".txt"),
        ("a.grd", b"8000 7000\n", ".txt"),
        ("a.xyz", b"8000 7000\n", ".txt"),
        ("A.GPKG", b"", ".gpkg"),
    ],
)
def test_the_format_of_an_input(name, start, suffix_of_format):
    assert suffix_of_format in catalogue.of_input(name, start).suffixes
