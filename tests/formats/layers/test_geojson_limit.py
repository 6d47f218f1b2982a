"""GeoJSON is held in memory, so its size has a limit."""

import json
import re
import shlex
from pathlib import Path

import pytest
from layer_support import coordinates, fields
from support import EAST, LAT, LON, NORTH, close, run, tool

import istown
from istown.formats.layers import geojson


def test_a_file_past_the_limit_is_refused_unread():
    with Path("a.geojson").open("wb") as file:
        file.write(b'{"type": "FeatureCollection", "features": [')
        file.truncate(500_000_001)
    with pytest.raises(istown.InputError, match=r"is 501 MB, and .* only up to 500 MB"):
        istown.convert("a.geojson", "out.gpkg", target="isn93")
    Path("a.geojson").unlink()


def test_the_command_for_a_file_past_the_limit_works(monkeypatch):
    point = {"type": "Point", "coordinates": [LON, LAT]}
    feature = {"type": "Feature", "geometry": point, "properties": {"heiti": "Aðalstræti"}}
    Path("gamla kort.geojson").write_text(json.dumps(feature), "ascii")
    monkeypatch.setattr(geojson, "MAX_MEGABYTES", 0)
    with pytest.raises(istown.InputError) as refusal:
        istown.convert("gamla kort.geojson", "out.gpkg", target="isn93")
    program, *arguments = shlex.split(re.search("ogr2ogr .*", str(refusal.value))[0])
    run(tool(program), *arguments, check=True)
    istown.convert("gamla kort.gpkg", "out.gpkg", target="isn93")
    close(coordinates("out.gpkg")[0], (EAST, NORTH), 0.001)
    assert fields() == {"heiti": ["Aðalstræti"]}
