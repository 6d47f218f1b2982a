"""What istown identify reads of a file, and what it advises if nothing fits."""

import io
import json
import sys
from pathlib import Path

import openpyxl
import pytest
from support import LAT, LON

#: Three houses in Ísafjörður, in isa:map.
HOUSES = [(7000, 8000), (6812, 8312), (7125, 7750)]


def write(rows):
    Path("a.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows), "ascii")


def write_layer(points, crs):
    shape = {"type": "MultiPoint", "coordinates": points}
    feature = {"type": "Feature", "geometry": shape, "properties": {}}
    document = {"type": "FeatureCollection", "name": "hus", "crs": crs, "features": [feature]}
    Path("a.geojson").write_text(json.dumps(document), "ascii")


def verdict(cli, line):
    return cli(f"identify {line}")[1].splitlines()[-1]


def test_the_columns_that_are_named_are_read(cli):
    write([(y, x) for x, y in HOUSES])
    assert verdict(cli, "a.txt --town isa --columns 2,1").startswith(
        "Best: --from isa:map --columns 2,1;"
    )


def test_the_sheet_that_is_named_is_read(cli):
    book = openpyxl.Workbook()
    second = book.create_sheet("seinni")
    for x, y in HOUSES:
        book.active.append([y, x])
        second.append([x, y])
    book.save("a.xlsx")
    said = verdict(cli, "a.xlsx --town isa --sheet seinni")
    assert said.startswith("Best: --from isa:map --sheet seinni;")


def test_the_layer_that_is_named_is_in_the_advice(cli):
    write_layer(HOUSES, "EPSG:3057")
    said = verdict(cli, "a.geojson --town isa --layer hus")
    assert said.startswith("Best: --from isa:map --layer hus --override-crs;")


@pytest.mark.parametrize("name", ["", "-"])
def test_standard_input_is_read(cli, monkeypatch, name):
    write(HOUSES)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("a.txt").read_bytes())))
    assert verdict(cli, f"{name} --town isa").startswith("Best: --from isa:map;")


def test_a_declared_crs_that_puts_the_points_abroad_is_not_said_to_fit(cli):
    write_layer([(10.7, 59.9), (10.8, 59.8)], "EPSG:4326")
    assert verdict(cli, "a.geojson") == "Of the systems that istown knows, none fits."


@pytest.mark.parametrize(
    ("points", "advice", "system"),
    [
        ([(x * 1000, y * 1000) for x, y in HOUSES], "--unit mm", "isa:map"),
        ([(x * 100, y * 100) for x, y in HOUSES], "--unit cm", "isa:map"),
        ([(-LON, LAT), (-LON + 0.001, LAT)], "minus before the first", "lonlat"),
        ([(LAT, -LON), (LAT, -LON + 0.001)], "minus before the second", "lonlat:ne"),
    ],
)
def test_a_unit_or_a_sign_that_would_make_the_numbers_fit_is_named(cli, points, advice, system):
    write_layer(points, "EPSG:3057")
    said = verdict(cli, "a.geojson --town isa")
    assert advice in said and said.endswith(f"would suit {system}.")
