"""The comparison with a release must notice a regression in any format."""

import shutil
from pathlib import Path

import pytest
from support import ROOT, need, run

#: Appended to a copy of the package: every easting in ISN93 becomes 1 cm too large.
REGRESSION = """
import dataclasses
import istown.definitions.registry as registry
_grids, _uncomputed = registry._report()
_shifted = [dataclasses.replace(g, helmert=dataclasses.replace(g.helmert, xe=g.helmert.xe + 0.01))
            for g in _grids]
registry._report = lambda: (tuple(_shifted), _uncomputed)
"""


SURVEY = "examples/survey.csv convert --from isa --to isn93 -o out.csv"


def compare(only, change, *options):
    """Compare the last release with a copy of this package, to which `change` is appended."""
    need(shutil.which("git") and (ROOT / ".git").exists(), "git and the project's history")
    for folder in "src", "proj_data":
        shutil.copytree(ROOT / folder, Path("tree", folder), dirs_exist_ok=True)
    with Path("tree/src/istown/__init__.py").open("a") as file:
        file.write(change)
    command = [ROOT / "tools/compare", "--tree", "tree", "--shared", "absent", "--only", only]
    return run("python", *command, *options)


@pytest.mark.parametrize(
    ("only", "output"),
    [
        (SURVEY, "out.csv"),
        ("rasters/heights.tif convert --from isa:en --to isn93 -o out.tif", "out.tif"),
        ("folders/mixed convert --from isa:en *", "out/old.dxf"),
        ("stdkei/plain isa", "<standard output>"),
        ("keistd/national isa:map 3", "<standard output>"),
        ("data/tables/narrow-columns.xlsx convert --from isa --to isn93 -o out.xlsx", "out.xlsx"),
        ("examples/old.dxf convert --from isa:en --to isn93 -o out.dxf", "out.dxf"),
        ("data/layers/plain.shp convert --from isa:map * -o out.shp", "out.shp"),
        ("data/layers/keys.gpkg convert --from isa:map * -o out.gpkg", "out.gpkg"),
        ("data/layers/ids.geojson convert * -o out.geojson", "out.geojson"),
    ],
)
def test_a_centimetre_is_noticed(only, output):
    done = compare(only, REGRESSION)
    assert done.returncode == 1 and f"{output} differs from line" in done.out


def test_a_lost_name_is_noticed():
    done = compare("interface", "__all__.remove('pipeline')")
    assert done.returncode == 1 and "FAULT: the interface has lost: pipeline()" in done.out


def test_no_change_passes():
    done = compare(SURVEY, "")
    assert done.returncode == 0 and "1 runs against" in done.out


def test_it_says_when_other_peoples_files_are_missing():
    assert "NOT COMPARED: absent is missing" in compare(SURVEY, "").out


def test_a_pinned_change_passes_until_it_changes_again():
    Path("pins.toml").write_text("")
    pins = "--accepted", "pins.toml"
    assert compare(SURVEY, REGRESSION, *pins, "--accept", "It is meant.").returncode == 0
    assert "accepted in 1 runs: It is meant." in compare(SURVEY, REGRESSION, *pins).out

    done = compare(SURVEY, REGRESSION.replace("0.01", "0.02"), *pins)
    assert done.returncode == 1 and "changed since it was pinned" in done.out


def test_a_wrong_known_answer_is_not_pinned():
    Path("pins.toml").write_text("")
    done = compare("stdkei/isa", REGRESSION, "--accepted", "pins.toml", "--accept", "It is meant.")
    assert done.returncode == 1 and "FAULT: the known answer is not in the output" in done.out
    assert "stdkei" not in Path("pins.toml").read_text()


def test_a_pinned_change_that_is_undone_shows():
    Path("pins.toml").write_text("")
    compare(SURVEY, REGRESSION, "--accepted", "pins.toml", "--accept", "It is meant.")
    done = compare(SURVEY, "", "--accepted", "pins.toml")
    assert done.returncode == 1 and "the change that was pinned is undone" in done.out


def test_a_lost_flag_is_noticed_though_other_help_names_it():
    change = """
import argparse
_add = argparse._ActionsContainer.add_argument
argparse._ActionsContainer.add_argument = (
    lambda self, *names, **more: None if "--from" in names else _add(self, *names, **more)
)
"""
    assert "the interface has lost: istown convert --from" in compare("interface", change).out
