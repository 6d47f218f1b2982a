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


def compare(only, change):
    need(shutil.which("git") and (ROOT / ".git").exists(), "git and the project's history")
    for folder in "src", "proj_data":
        shutil.copytree(ROOT / folder, Path("tree", folder))
    with Path("tree/src/istown/__init__.py").open("a") as file:
        file.write(change)
    return run("python", ROOT / "tools/compare", "--tree", "tree", "--only", only)


@pytest.mark.parametrize(
    ("only", "output"),
    [
        ("examples/survey.csv convert --from isa --to isn93 -o out.csv", "out.csv"),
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
    assert done.returncode == 1 and "no longer says: pipeline() takes source as" in done.out


def test_no_change_passes():
    done = compare("examples/survey.csv convert --from isa --to isn93 -o out.csv", "")
    assert done.returncode == 0 and "1 runs against" in done.out
