"""Converting layers in threads leaves the warnings of the rest of the program alone."""

import json
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyogrio
import pytest
from layer_support import write

import istown
from istown.formats.layers.gdal_messages import gdal_messages


def write_repeated_id(path, number):
    """Write a file of which GDAL warns each time that it reads it, with the number."""
    feature = {"type": "Feature", "id": number, "properties": {}, "geometry": None}
    collection = {"type": "FeatureCollection", "features": [feature, feature]}
    Path(path).write_text(json.dumps(collection), "ascii")


def test_the_filters_are_never_replaced(monkeypatch):
    Path("a.csv").write_text("x,y\n8000,7000\n", "ascii")
    write_arrow, filters, unchanged = pyogrio.write_arrow, warnings.filters, []

    def look_and_write(*arguments, **options):
        unchanged.append(warnings.filters is filters)
        write_arrow(*arguments, **options)

    def convert(number):
        istown.convert("a.csv", f"{number}.gpkg", source="isa", target="isn93")

    monkeypatch.setattr(pyogrio, "write_arrow", look_and_write)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(convert, range(8)))
    assert unchanged == [True] * 8
    with pytest.raises(istown.OutsideAreaWarning):  # the tests' filter makes it an error
        istown.transform("isa", "isn93", 80000, 7000)


def test_each_thread_gets_its_own_warnings_from_gdal(recwarn, capfd):
    both = threading.Barrier(2, timeout=60)

    def read(number):
        write_repeated_id(f"{number}.geojson", number)
        with gdal_messages("cannot read") as said:
            both.wait()
            pyogrio.read_arrow(f"{number}.geojson")
            both.wait()
        return said

    with ThreadPoolExecutor(2) as pool:
        (first,), (second,) = pool.map(read, [11, 22])
    assert "id = 11" in first and "id = 22" in second
    assert not recwarn.list and capfd.readouterr().err == ""


def test_the_programs_own_use_of_pyogrio_still_warns():
    write("in.gpkg")
    istown.convert("in.gpkg", "out.shp", target="isn93")
    write_repeated_id("a.geojson", 7)
    with pytest.warns(RuntimeWarning, match="id = 7"):
        pyogrio.read_arrow("a.geojson")
