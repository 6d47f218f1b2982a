"""The bar that a terminal shows, and the one line that says that memory ran out."""

import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import geopandas
import openpyxl
import pytest
from support import DATA, ROOT

import istown
from istown.cli import bar

TO_ISN93 = "--from isa:en --to isn93"


@pytest.fixture
def at_terminal(cli, monkeypatch):
    """Run a command as if it took long, and return what a terminal shows of its messages."""

    def run(line, delay=0):
        monkeypatch.setattr(bar, "_DELAY_S", delay)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True, raising=False)
        status, _, shown = cli(line)
        assert status == 0, shown
        return shown

    return run


@pytest.fixture
def inputs():
    Path("a.txt").write_bytes(b"-7000 8000\n" * 3)
    book = openpyxl.Workbook()
    book.active.append([-7000, 8000])
    book.save("a.xlsx")
    layer = geopandas.GeoSeries.from_xy([-7000] * 3, [8000] * 3, crs=istown.crs("isa:en"))
    layer.to_file("a.shp"), layer.to_file("b.gpkg")
    (
        shutil.copy(ROOT / "examples/old.dxf", "a.dxf"),
        shutil.copy(DATA / "rasters/slope.tif", "c.tif"),
    )


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"convert a.txt {TO_ISN93} -o out.txt", "33.0 of 33.0 bytes"),
        (f"convert a.xlsx {TO_ISN93} -o out.xlsx", " bytes"),
        (f"convert a.dxf {TO_ISN93} -o out.dxf", "reading the entities: "),
        (f"convert a.shp {TO_ISN93} -o out.shp", "3 of 3 features"),
        (f"convert b.gpkg {TO_ISN93} -o out.gpkg", "3 of 3 features"),
        (f"convert b.gpkg {TO_ISN93} -o out.shp", "writing: 100%"),
        (f"convert c.tif {TO_ISN93} -o out.tif", "k cells"),
        ("identify a.txt", "reading: 100%"),
        (f"convert a.txt a.dxf {TO_ISN93} -o out/", "file 2 of 2:  50%"),
    ],
)
def test_each_kind_of_work_shows_its_share_in_its_own_unit(at_terminal, line, expected):
    shown = at_terminal(line)
    assert expected in shown and "%|" in shown


@pytest.mark.usefixtures("inputs")
def test_the_bar_is_gone_before_the_summary(at_terminal):
    before, _, _ = at_terminal(f"convert a.txt {TO_ISN93} -o out.txt").partition("Converted")
    assert before.endswith("\r") and not before.split("\r")[-2].strip()


@pytest.mark.usefixtures("inputs")
def test_quick_work_shows_no_bar(at_terminal):
    assert "\r" not in at_terminal(f"convert a.txt {TO_ISN93} -o out.txt", delay=3600)


@pytest.mark.usefixtures("inputs")
def test_no_bar_goes_into_a_file(cli, monkeypatch):
    monkeypatch.setattr(bar, "_DELAY_S", 0)
    assert "\r" not in cli(f"convert a.txt {TO_ISN93} -o out.txt")[2]


@pytest.mark.parametrize(("output", "lines"), [("out.gpkg", 1), ("out/", 3)])
def test_running_out_of_memory_gives_one_line(cli, monkeypatch, output, lines):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("istown.formats.layers.geojson.decode_file", exhausted)
    status, _, said = cli(f"convert --to isn93 -o {output}", DATA / "layers/ids.geojson")
    assert status == 1 and len(said.splitlines()) == lines
    assert "not enough memory for this file" in said.splitlines()[-1]


def test_a_library_that_does_not_fit_in_memory_is_not_called_missing(cli, monkeypatch):
    def no_room(name):
        raise ImportError(f"lib{name}.so: failed to map segment from shared object")

    monkeypatch.setattr("istown.errors.importlib", SimpleNamespace(import_module=no_room))
    said = cli("convert --to isn93 -o out.gpkg", DATA / "layers/ids.geojson")[2]
    assert "not enough memory" in said and "pip install" not in said
