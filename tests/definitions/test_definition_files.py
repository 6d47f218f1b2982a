"""A user's own grids: the TOML format, and ISTOWN_GRIDS."""

import os
import tomllib
import warnings
from pathlib import Path

import pytest
from support import DATA, ROOT

import istown

TEXT = (DATA / "format-1.toml").read_text("utf-8")


def test_format_1_opens_whole():
    (grid,) = istown.load_grids(DATA / "format-1.toml")
    assert istown.get("gamli") == grid
    assert (grid.name, grid.postcodes, grid.srid, grid.computed) == (
        "Gamlibær",
        (735,),
        930000,
        "2026-12",
    )
    assert (grid.accuracy.rms_plane, grid.heights.rms, grid.area.basis) == (0.022, 0.03, "made up")
    result = istown.transform("old", "isn93", 1010, 2020, 1, height_from="old", height_to="msl")
    assert result == (733980, 517010, 0.75)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_definition_saved_by_notepad(encoding):
    Path("a.toml").write_text(TEXT, encoding, newline="\r\n")
    assert istown.load_grids("a.toml")[0].name == "Gamlibær"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "key 'format' is 2"),
        ("xe = 734000.0", "", "'helmert.xe' is missing"),
        ("xe = 734000.0", 'xe = "734000"', "'helmert.xe' must be a number"),
        ("xe = 734000.0", "xe = nan", "'helmert.xe' must be a number"),
        ("xe = 734000.0", "xe = 734000,5", "not valid TOML.*xe = 734000,5"),
        ("z84", "z_84", "'heights.z_84' is unknown"),
        ("o1 = -1.0", "o1 = -0.1", "helmert.d1.*far from 1"),
        ("o2 = -1.0", "o2 = -1.001", "helmert.o2"),
        ('"north", "west"', '"west", "north"', "key 'axes'"),
        ("[0, 2000]", "[2000, 0]", "area.x"),
        ("[0, 2000]", "[0]", "area.x"),
        ("[0, 2000]", "[0, 2000, 4000]", "'area.x' must be a list of two values"),
        ("[1000, 3000]", "[1000, 2000, 3000]", "'area.y' must be a list of two values"),
        ('"north", "west"', '"north", "west", "up"', "'axes' must be a list of two values"),
        ("[0, 2000]", "2000", "'area.x' must be a list of two values"),
        ("[0, 2000]", "[2000, 2000]", "area.x"),
        ("o1 = -1.0", "o1 = -1.1", "helmert.d1.*far from 1"),
        ("o2 = -1.0", "o2 = -0.999", "helmert.o2"),
        ("d2 = 0.0", "d2 = -0.001", "helmert.d2"),
        ("srid = 930000", "srid = 899990", "key 'srid'"),
        ("srid = 930000", "srid = 990000", "key 'srid'"),
        ('"Gamlibær"', '""', "'name' must have 1 to 80"),
        ("Gamlibær", "a" * 81, "'name' must have 1 to 80"),
        ('"gamli"', '"Hnífsdalur"', "'aliases'.*built-in grid isa"),
        ('"Gamlibær"', '"a\\nb"', "'name' must be one line"),
        ("d2 = 0.0", "d2 = 0.001", "helmert.d2"),
        ("[1000, 3000]", "[3000, 1000]", "area.y"),
        ("rms_north = 0.02", "rms_north = -0.02", "accuracy.rms_north"),
        ("srid = 930000", "srid = 930001", "key 'srid'"),
        ("z84 = 64.5", "z84 = true", "'heights.z84' must be a number"),
        ('code = "old"', 'code = "old_en"', "key 'code'"),
        ("[[grid]]", "[grid]", r"\[\[grid\]\]"),
    ],
)
def test_a_broken_definition_names_the_key(old, new, message):
    Path("a.toml").write_text(TEXT.replace(old, new), "utf-8")
    with pytest.raises(istown.DefinitionError, match=f"a.toml.*{message}"):
        istown.load_grids("a.toml")
    assert len(istown.grids()) == 13


def test_a_missing_definition_file(cli, monkeypatch):
    monkeypatch.setenv("ISTOWN_GRIDS", "gone.toml")
    with warnings.catch_warnings(action="error"):
        assert "ISTOWN_GRIDS names gone.toml" in cli("list")[2]


def test_a_corrected_digit_is_read_without_a_restart(monkeypatch):
    monkeypatch.setenv("ISTOWN_GRIDS", "a.toml")
    for minute, east in enumerate([734000.0, 734001.0]):
        Path("a.toml").write_text(TEXT.replace("734000.0", str(east)), "utf-8")
        os.utime("a.toml", (1e9 + 60 * minute,) * 2)

        assert istown.transform("old", "isn93", 1000, 2000) == (east, 517000)


def test_the_variable_takes_several_files_and_quotes(monkeypatch):
    Path("a.toml").write_text(TEXT, "utf-8")
    Path("b.toml").write_text(TEXT.replace('"old"', '"new"').replace("amli", "rund"), "utf-8")
    monkeypatch.setenv("ISTOWN_GRIDS", f'a.toml{os.pathsep}"b.toml"')

    assert [grid.code for grid in istown.grids()[13:]] == ["old", "new"]


def test_two_files_cannot_give_one_code_two_meanings():
    Path("a.toml").write_text(TEXT.replace("734000.0", "734001.0"), "utf-8")
    istown.load_grids(DATA / "format-1.toml")

    with pytest.raises(istown.DefinitionError, match="already means the grid old"):
        istown.load_grids("a.toml")

    assert istown.get("old").helmert.xe == 734000


@pytest.mark.parametrize("name", ["old-map", "Gamli en"])
def test_a_users_name_that_ends_like_axes_keeps_its_meaning(name):
    Path("a.toml").write_text(TEXT.replace('"gamli"', f'"gamli", "{name}"'), "utf-8")
    istown.load_grids("a.toml")

    assert istown.transform(name, "isn93", 1010, 2020) == (733980, 517010)


@pytest.mark.parametrize("version", ["true", "1.0", '"1"'])
def test_the_format_must_be_a_whole_number(version):
    Path("a.toml").write_text(TEXT.replace("format = 1", f"format = {version}"), "utf-8")
    with pytest.raises(istown.DefinitionError, match="key 'format' is"):
        istown.load_grids("a.toml")


@pytest.mark.parametrize("key", ["rms_east", "rms_north", "rms_plane"])
def test_a_negative_rms_is_refused(key):
    Path("a.toml").write_text(TEXT.replace(f"{key} = ", f"{key} = -"), "utf-8")
    with pytest.raises(istown.DefinitionError, match=f"{key}' cannot be negative"):
        istown.load_grids("a.toml")


def test_a_users_grid_for_an_uncomputed_town_is_found_by_the_towns_name():
    towns = tomllib.loads((ROOT / "proj_data/towns.toml").read_text("utf-8"))
    town = towns["uncomputed"][0]
    Path("a.toml").write_text(TEXT.replace('"old"', f'"{town["code"]}"'), "utf-8")
    [grid] = istown.load_grids("a.toml")
    assert istown.get(town["name"]) == grid


def test_a_grids_own_source_wins_over_the_files():
    lines = [line for line in TEXT.splitlines() if not line.startswith("source")]
    text = "\n".join(lines).replace("[[grid]]", 'source = "shared"\n[[grid]]\nsource = "own"')
    Path("a.toml").write_text(text, "utf-8")
    assert istown.load_grids("a.toml")[0].source == "own"
