"""What a Transformer says of itself, also after it has been stored."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyproj
import pytest
from support import (
    DATA,
    LAT,
    LON,
    close,
)
from systems.made_up_grids import on_plane, write_grids

import istown

ISA_BOUNDS = (-23.324, 66.016, -22.988, 66.139)


def test_transformers_in_threads_pickles_and_processes():
    transformer = istown.transformer("isa", "lonlat")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(transformer.transform, [8000] * 50, [7000] * 50))
    results.append(pickle.loads(pickle.dumps(transformer)).transform(8000, 7000))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results.append(pool.apply(transformer.transform, (8000, 7000)))
    close(results, [(LON, LAT)] * 52, 1e-11)


@pytest.mark.parametrize(
    "target",
    ["isn93", "isn93:ne", "lonlat", "lonlat:ne", "isa:map", "nes:map", 4326, 32627, 32661],
)
def test_a_transformers_crss_have_its_own_axis_order(target):
    ours = istown.transformer("isa", target)
    projs = pyproj.Transformer.from_crs(ours.source_crs, ours.target_crs)
    close(ours.transform(8000, 7000), projs.transform(8000, 7000), 1e-5)


def test_a_transformer_has_the_known_crss():
    transformer = istown.transformer("isa", "isn93")
    assert (transformer.source_crs, transformer.target_crs.to_epsg()) == (istown.crs("isa"), 3057)


def test_a_transformer_takes_bounds():
    bounds = istown.transformer("isa", "lonlat").transform_bounds(8000, 7000, 8000.001, 7000.001)
    close(bounds, (LON, LAT, LON, LAT), 1e-7)


def test_the_description_names_both_systems_and_their_axes():
    assert istown.transformer("isa:map", "lonlat").description == (
        "isa:map (Isafjordur town grid; axes west, north) "
        "to lonlat (ISN93 in degrees; axes longitude, latitude)"
    )


def test_the_description_names_the_height_systems():
    transformer = istown.transformer("isn93", "isn93", height_from="suv", height_to="msl")

    assert "heights from suv (Sudavik town heights) to msl" in transformer.description


@pytest.mark.parametrize("pair", [("isa", "lonlat"), (4326, "isa:map"), ("isa", "isa:en")])
def test_the_area_of_use_is_the_towns(pair):
    assert istown.transformer(*pair).area_of_use.bounds == ISA_BOUNDS


def test_a_towns_heights_bring_its_area_of_use():
    transformer = istown.transformer("isn93", "isn93", height_from="isa", height_to="msl")

    assert transformer.area_of_use.bounds == ISA_BOUNDS


def test_two_towns_have_the_area_that_they_share():
    bolungarvik = istown.crs("bol").area_of_use

    shared = istown.transformer("isa", "bol").area_of_use

    assert (shared.south, shared.north) == (bolungarvik.south, ISA_BOUNDS[3])


def test_towns_that_lie_apart_have_no_area_of_use():
    assert istown.transformer("isa", "nes").area_of_use is None


def test_without_a_town_the_area_is_iceland():
    assert istown.transformer("isn93", "lonlat").area_of_use.name == "Iceland."


@pytest.mark.parametrize(
    "copy",
    [
        lambda transformer: pyproj.Transformer.from_pipeline(transformer.to_json()),
        lambda transformer: pickle.loads(pickle.dumps(transformer)),
    ],
    ids=["json", "pickle"],
)
def test_a_stored_transformer_keeps_what_it_knows(copy):
    stored = copy(istown.transformer("isa", "lonlat"))

    assert (stored.accuracy, stored.area_of_use.bounds) == (0.011662, ISA_BOUNDS)
    assert stored.description.startswith("isa (")
    close(stored.transform(8000, 7000), (LON, LAT), 1e-11)


def test_a_users_name_for_a_grid_stays_text(awkward):
    transformer = istown.transformer("old", "isn93")

    assert r""""x"] $istown$; DROP TABLE t; -- \ {a} +step""" in transformer.description
    assert transformer.transform(1000, 2000) == (734000, 517000)


def test_the_same_transformer_is_built_once():
    assert istown.transformer("isa", "lonlat") is istown.transformer("Ísafjörður", "lonlat")


def test_a_corrected_grid_gets_a_new_transformer():
    text = (DATA / "format-1.toml").read_text("utf-8")
    for east in 734000.0, 734001.0:
        Path("a.toml").write_text(text.replace("734000.0", str(east)), "utf-8")
        istown.load_grids("a.toml")

        assert istown.transformer("old", "isn93").transform(1000, 2000) == (east, 517000)


def test_a_grid_file_that_arrives_ends_the_fallback(monkeypatch):
    with pytest.warns(istown.DatumWarning):
        istown.transformer("isa", "isn2016", allow_fallback=True)
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(write_grids("my grids")))

    transformer = istown.transformer("isa", "isn2016", allow_fallback=True)

    close(transformer.transform(8000, 7000), on_plane("isn2016", LON, LAT), 1e-4)


def test_every_call_warns_of_a_rough_datum():
    with pytest.warns(istown.DatumWarning) as caught:
        istown.transformer("isa", 3053), istown.transformer("isa", 3053)

    assert len(caught) == 2
