"""The definitions against the report, and finding them by name."""

import dataclasses
import pickle
import re
import unicodedata

import numpy as np
import pytest
from pyproj import Transformer
from support import CODES, DATA, TOWNS, addresses, close, forward, published_inverse, reference, run

import istown

# Tables 1 and 2 of the report, row by row.
TABLES = """
pat 4   .011 .010 -    4 63.762 .017 -.289
bil 6   .013 .021 -    6 64.191 .022 .000
tin 3   .010 .016 -    3 64.128 .014 .218
fla 4   .007 .007 -    4 63.769 .017 -.114
sue 4   .002 .006 -    4 63.713 .030 -.197
bol 4   .024 .008 -    4 63.598 .039 -.293
isa 6/5 .006 .010 -    4 63.767 .043 -.098
suv 4   .004 .008 -    4 62.882 .031 -1.073
sig 5   .007 .005 -    5 65.148 .023 .050
ofj 4   -    -    .024 4 64.994 .110 -
of2 6   .026 .034 -    5 65.046 .031 -.093
sey 6   -    -    .024 6 63.607 .040 -
nes 8   -    -    .010 8 63.533 .096 -
"""
NAMES = {
    "pat": "Patreksfjörður patreksfjordur",
    "bil": "bíl Bíldudalur BILDUDALUR",
    "tin": "thi þin Þingeyri thingeyri ÞINGEYRI",
    "fla": "Flateyri",
    "sue": "Suðureyri sudureyri",
    "bol": "Bolungarvík",
    "isa": "ISA ísa hni hní Hnífsdalur Ísafjörður isa:map",
    "suv": "súv Súðavík",
    "sig": "Siglufjörður",
    "ofj": "ófj Ólafsfjörður",
    "of2": "óf2 ólafsfjörður2",
    "sey": "Seyðisfjörður",
    "nes": "nsk Neskaupstaður",
}


def isn93_addresses(code):
    return Transformer.from_crs(4659, 3057, always_xy=True).transform(*addresses(code))


def test_order_and_reliability():
    assert [grid.code for grid in istown.grids()] == CODES
    assert [g.code for g in istown.grids() if g.accuracy.less_reliable] == ["pat", "tin", "fla"]


@pytest.mark.parametrize("row", TABLES.strip().splitlines())
def test_tables(row):
    code, benchmarks, *values = row.split()
    grid = istown.get(code)
    assert grid.accuracy.benchmarks == benchmarks
    stored = dataclasses.astuple(grid.accuracy)[1:4] + dataclasses.astuple(grid.heights)
    assert list(stored) == [None if value == "-" else float(value) for value in values]
    assert "VÍ-G99005-ÚR03" in grid.source


def test_definitions_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        istown.get("isa").helmert.xe = 0


@pytest.mark.parametrize("code", CODES)
def test_names(code):
    for name in NAMES[code].split():
        assert istown.get(name).code == code
        assert istown.get(unicodedata.normalize("NFD", f" {name} ")).code == code


@pytest.mark.parametrize("name", ["óví", "óvi", "Ólafsvík", "tál", "talknafjordur", "esk:map"])
def test_uncomputed_towns(name):
    with pytest.raises(istown.UnknownSystemError, match="never computed its"):
        istown.pipeline(name, "isn93")


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("isafjodur", "Did you mean isa"),
        ("siglo:map", "Did you mean sig"),
        ("isn39", "Did you mean isn93"),
        ("isa:xy", "isa:map"),
        ("Hjorsey", "unknown system"),
    ],
)
def test_unknown_names(name, advice):
    with pytest.raises(istown.UnknownSystemError, match=advice):
        istown.pipeline(name, "lonlat")


@pytest.mark.parametrize("code", CODES)
def test_stored_coefficients_give_the_reference_points(code):
    x, y, east, north, _, _ = reference(code)
    close(forward(code, x, y), (east, north), 1e-6)
    h = TOWNS[code]["helmert"]
    close(np.array([h["d1"], h["o1"]]) / (h["d1"] ** 2 + h["o1"] ** 2), [h["d2"], h["o2"]], 1e-9)


@pytest.mark.parametrize("code", CODES)
def test_addresses_meet_both_formulas_inside_the_area(code):
    east, north = isn93_addresses(code)
    assert len(east) > 100
    x, y = istown.transform("lonlat", code, *addresses(code))  # a warning would be an error
    close((x, y), published_inverse(code, east, north), 0.022e-3)
    close(istown.transform(code, "isn93", x, y), forward(code, x, y), 1e-6)


@pytest.mark.parametrize(
    ("town", "other", "low", "high"), [("ofj", "of2", 0.008, 0.039), ("bol", "isa", 0.58, 0.87)]
)
def test_pairs_of_transformations_agree(town, other, low, high):
    east, north = isn93_addresses(town)
    x, y = istown.transform("isn93", town, east, north)
    gap = np.hypot(*np.subtract(istown.transformer(other, "isn93").transform(x, y), (east, north)))
    assert low < gap.min() < gap.max() < high


def test_the_pickles_of_the_first_release_load():
    script = "import pickle, sys; print(*map(type, pickle.load(sys.stdin.buffer)))"
    stored = (DATA / "release-0.1" / "objects.pickle").read_bytes()
    assert re.findall(r"istown\.[\w.]*?(\w+)'", run("python", "-c", script, input=stored).out) == [
        "Grid",
        "Summary",
        "Fit",
        "InputError",
    ]
    assert pickle.loads(stored)[0] == istown.get("isa")


@pytest.mark.parametrize("spelling", ["{}_{}", "{}-{}", "{} {}", " {} - {} "])
@pytest.mark.parametrize("town", ["isa", "Ísafjörður"])
@pytest.mark.parametrize(("axes", "point"), [("map", (7000, 8000)), ("EN", (-7000, 8000))])
def test_the_axes_may_follow_another_sign_than_the_colon(spelling, town, axes, point):
    result = istown.transform(spelling.format(town, axes), "isn93", *point)

    close(result, forward("isa", 8000, 7000), 1e-6)


@pytest.mark.parametrize("name", ["isa_map:en", "isa_en_map", "isn93_en", "_map", "isa_ne"])
def test_axes_that_mean_nothing_are_refused(name):
    with pytest.raises(istown.UnknownSystemError):
        istown.pipeline(name, "lonlat")


@pytest.mark.parametrize("name", ["isafjodur:map", "isafjodur_map", "isafj map"])
def test_a_suggestion_keeps_the_axes(name):
    with pytest.raises(istown.UnknownSystemError, match="Did you mean isa:map "):
        istown.pipeline(name, "lonlat")
