"""Datum shifts and geoids, with made-up grid files. test_national.py has the real ones."""

import os
from pathlib import Path

import numpy as np
import pytest
from support import EAST, LAT, LON, NORTH, close, numbers, run
from systems.made_up_grids import geoid, on_plane, write_grids

import istown
from istown.definitions.registry import HEIGHT_NAMES, SYSTEM_NAMES

#: One point in Ísafjörður, in each national system.
POSITIONS = {datum: on_plane(datum, LON, LAT) for datum in ("isn93", "isn2004", "isn2016")}
POSITIONS["lonlat"] = LON, LAT
#: That point, 10 m above the town's zero, in each height system. The offsets are the report's.
ISH2004 = 10 + 63.767 - geoid("ellipsoid", LON)
HEIGHTS = {
    "isa": 10,
    "msl": 10 - 0.098,
    "ellipsoid": 10 + 63.767,
    "ish2004": ISH2004,
    "ellipsoid2004": ISH2004 + geoid("ellipsoid2004", LON),
    "ellipsoid2016": ISH2004 + geoid("ellipsoid2016", LON),
}
#: For each file, a transformation from isa that needs it.
NEEDED_BY = {
    "is_lmi_ISN93_ISN2016.tif": ("isn2016", "ellipsoid2016"),
    "is_lmi_ISN2004_ISN2016.tif": ("isn2004", "ellipsoid2004"),
    "is_lmi_Icegeoid_ISN93.tif": ("isn93", "ish2004"),
    "is_lmi_Icegeoid_ISN2004.tif": ("isn2004", "ellipsoid2004"),
    "is_lmi_Icegeoid_ISN2016.tif": ("isn2016", "ellipsoid2016"),
}


@pytest.fixture(autouse=True)
def folder(isolated, monkeypatch):
    path = write_grids("grids")
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(path))
    return path


@pytest.mark.parametrize("target", SYSTEM_NAMES)
@pytest.mark.parametrize("source", SYSTEM_NAMES)
def test_between_any_two_national_systems(source, target):
    result = istown.transform(source, target, *POSITIONS[source])

    close(result, POSITIONS[target], 1e-10 if target == "lonlat" else 1e-5)


@pytest.mark.parametrize("system", SYSTEM_NAMES)
def test_each_national_system_has_a_form_with_north_first(system):
    result = istown.transform("isa", f"{system}:ne", 8000, 7000)

    close(result, POSITIONS[system][::-1], 1e-10 if system == "lonlat" else 1e-5)


@pytest.mark.parametrize(("code", "system"), [(5325, "isn2004"), (8088, "isn2016")])
def test_an_epsg_code_gets_the_shift_of_its_datum(code, system):
    close(istown.transform("isa", code, 8000, 7000), POSITIONS[system], 1e-5)


@pytest.mark.parametrize("target", ["isa", *HEIGHT_NAMES])
@pytest.mark.parametrize("source", ["isa", *HEIGHT_NAMES])
def test_between_any_two_height_systems(source, target):
    def transform():
        heights = {"height_from": source, "height_to": target}
        return istown.transform("isn93", "isn93", EAST, NORTH, HEIGHTS[source], **heights)

    if "msl" in (source, target) and {source, target} - {"msl", "isa"}:
        with pytest.raises(istown.IstownError, match="must be a town"):
            transform()
    else:
        close(transform(), (EAST, NORTH, HEIGHTS[target]), 1e-5)


def test_position_and_height_change_datum_together():
    heights = {"height_from": "isa", "height_to": "ellipsoid2004"}

    result = istown.transform("isa", "isn2004", 8000, 7000, 10, **heights)

    close(result, (*POSITIONS["isn2004"], HEIGHTS["ellipsoid2004"]), 1e-5)


@pytest.mark.parametrize(
    ("crs", "height"),
    [
        ("EPSG:4945", "ellipsoid"),
        ("EPSG:5323", "ellipsoid2004"),
        ("EPSG:8085", "ellipsoid2016"),
        ("EPSG:3057+8089", "ish2004"),
    ],
)
def test_a_3d_crs_says_which_heights_are_meant(crs, height):
    _, _, z = istown.transform("isa", crs, 8000, 7000, 10, height_from="isa")

    close(z, HEIGHTS[height], 1e-5)


def test_two_3d_crss_need_no_height_options():
    _, _, z = istown.transform("EPSG:4945", "EPSG:3057+8089", LON, LAT, HEIGHTS["ellipsoid"])

    close(z, ISH2004, 1e-5)


def test_a_height_option_cannot_contradict_a_3d_crs():
    with pytest.raises(istown.IstownError, match="give ellipsoid2016"):
        istown.pipeline("EPSG:8085", "isn93", height_from="ellipsoid", height_to="ish2004")


@pytest.mark.parametrize(
    ("system", "own"), [("isn2004", "ellipsoid2004"), ("isn2016", "ellipsoid2016")]
)
def test_isn93s_ellipsoid_on_a_newer_datum_is_warned_of(system, own):
    with pytest.warns(istown.DatumWarning, match=f"use {own}"):
        istown.pipeline("isa", system, height_from="isa", height_to="ellipsoid")


def test_a_missing_height_stays_missing_through_a_geoid():
    heights = {"height_from": "isa", "height_to": "ish2004"}

    result = istown.transform("isa", "isn93", [8000] * 2, [7000] * 2, [np.nan, 10], **heights)

    close(result, [[EAST] * 2, [NORTH] * 2, [np.nan, ISH2004]], 1e-5)


@pytest.mark.parametrize("name", NEEDED_BY)
def test_a_missing_file_is_named(folder, name):
    target, height = NEEDED_BY[name]
    (folder / name).unlink()

    with pytest.raises(istown.MissingGridFileError, match=f"pyproj sync --file {name}"):
        istown.pipeline("isa", target, height_from="isa", height_to=height)


@pytest.mark.parametrize("name", NEEDED_BY)
def test_a_file_that_is_cut_short_is_refused_even_with_the_fallback(folder, name):
    target, height = NEEDED_BY[name]
    (folder / name).write_bytes((folder / name).read_bytes()[:400])

    with pytest.raises(istown.MissingGridFileError, match=f"{name} is damaged"):
        istown.pipeline("isa", target, height_from="isa", height_to=height, allow_fallback=True)


def test_the_fallback_is_not_used_when_the_files_are_there():
    result = istown.transform("isa", "isn2016", 8000, 7000, allow_fallback=True)

    close(result, POSITIONS["isn2016"], 1e-5)


def test_the_fallback_leaves_out_both_shifts_if_one_file_is_missing(folder):
    (folder / "is_lmi_ISN2004_ISN2016.tif").unlink()

    with pytest.warns(istown.DatumWarning, match="half a metre"):
        result = istown.transform("isa", "isn2004", 8000, 7000, allow_fallback=True)

    close(result, (EAST + 1_200_000, NORTH - 200_000), 1e-5)


@pytest.mark.parametrize("variable", ["ISTOWN_PROJ_GRIDS", "PROJ_DATA", "PROJ_LIB"])
def test_each_variable_can_name_the_folder(folder, monkeypatch, variable):
    monkeypatch.delenv("ISTOWN_PROJ_GRIDS")
    monkeypatch.setenv(variable, str(folder.rename(folder.with_name("Þórður +step x"))))

    close(istown.transform("isa", "isn2016", 8000, 7000), POSITIONS["isn2016"], 1e-5)


def test_projs_folder_for_the_user_is_searched(folder):
    """In a process of its own, since PROJ would remember the folder."""
    env = {"ISTOWN_PROJ_GRIDS": "", "PROJ_USER_WRITABLE_DIRECTORY": str(folder)}
    script = "import istown; print(*istown.transform('isa', 'isn2016', 8000, 7000))"

    done = run("python", "-c", script, env=env, check=True)

    close(numbers(done.out).ravel(), POSITIONS["isn2016"], 1e-5)


def test_a_variable_can_list_several_folders(folder, monkeypatch):
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", f"{Path('none').absolute()}{os.pathsep}{folder}")

    close(istown.transform("isa", "isn2016", 8000, 7000), POSITIONS["isn2016"], 1e-5)


@pytest.mark.parametrize("sign", "#;,")
def test_a_folder_that_proj_cannot_name(folder, monkeypatch, sign):
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(folder.rename(f"a{sign}b")))

    with pytest.raises(istown.IstownError, match=f"without '{sign}'"):
        istown.pipeline("isa", "isn2016")


def test_a_point_beyond_the_shifts_file_is_refused():
    with pytest.raises(istown.IstownError, match="outside the Land Survey's grid"):
        istown.transform("lonlat", "isn2016", -10, 60)


def test_a_point_beyond_the_geoids_file_is_refused():
    heights = {"height_from": "ellipsoid", "height_to": "ish2004"}

    with pytest.raises(istown.IstownError, match="outside the Land Survey's grid"):
        istown.transform("lonlat", "lonlat", -10, 60, 70, **heights)


@pytest.mark.parametrize(
    ("source", "target", "parts"),
    [("pat", "isn2016", (0.011, 0.010, 0.05)), ("isn2004", "isn93", (0.05, 0.05))],
)
def test_each_shift_adds_5_cm_to_the_accuracy(source, target, parts):
    close(istown.transformer(source, target).accuracy, np.linalg.norm(parts), 1e-6)
