"""istown list, istown info and istown --version."""

import json

import pytest
from support import CODES, run

import istown
from istown.definitions.registry import SYSTEM_NAMES

EPSG = {"isn93": 3057, "isn2004": 5325, "isn2016": 8088, "lonlat": 4659}


def test_list(cli):
    assert [line.split()[0] for line in cli("list")[1].splitlines()[1:]] == CODES


def test_list_as_json(cli):
    assert [grid["code"] for grid in json.loads(cli("list --json")[1])] == CODES


def test_info_as_json(cli):
    record = json.loads(cli("info nes:map --json")[1])

    assert (record["system_axes"], record["heights"]["msl"]) == (["north", "east"], None)


def test_info_says_that_a_grid_is_less_reliable(cli):
    assert "less reliable" in cli("info Þingeyri")[1]


@pytest.mark.parametrize("system", SYSTEM_NAMES)
def test_info_gives_the_code_of_a_national_system(cli, system):
    assert f"EPSG:{EPSG[system]}" in cli("info", system)[1]


def test_info_on_a_town_that_was_never_computed_fails(cli):
    assert cli("info tal")[0] == 1


def test_version():
    assert run("python", "-m", "istown", "--version").out.split() == ["istown", istown.__version__]


def test_a_console_without_icelandic_letters():
    assert "isa " in run("istown", "list", env={"PYTHONIOENCODING": "ascii"}, check=True).out


@pytest.mark.parametrize(
    ("name", "label"), [("isa_map", "isa:map"), ("isa-en", "isa:en"), ("isa map", "isa:map")]
)
def test_info_takes_axes_without_the_colon(cli, name, label):
    assert cli("info", name)[1].startswith(f"{label} (")
