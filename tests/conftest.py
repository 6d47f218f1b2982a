import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import DATA, need

from istown.cli import main
from istown.definitions import registry

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("ISTOWN_TEST_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Kept under another name, for the workers that inherit this environment.
NATIONAL_GRIDS = os.environ.setdefault("ISTOWN_TEST_GRIDS", os.environ.get("ISTOWN_PROJ_GRIDS", ""))
# Before pyproj loads: the user's own PROJ folder and settings must play no part.
for name in "ISTOWN_GRIDS", "ISTOWN_PROJ_GRIDS", "PROJ_NETWORK", "PROJ_AUX_DB":
    os.environ.pop(name, None)
os.environ["PROJ_USER_WRITABLE_DIRECTORY"] = str(Path(__file__).parent / "data" / "absent")


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PROJ_USER_WRITABLE_DIRECTORY", str(tmp_path / "proj"))
    monkeypatch.setattr(registry, "_loaded", {})


@pytest.fixture
def national(monkeypatch):
    present = NATIONAL_GRIDS and Path(NATIONAL_GRIDS, "is_lmi_ISN93_ISN2016.tif").is_file()
    need(present, "the Land Survey's grid files in the folder ISTOWN_PROJ_GRIDS")
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", NATIONAL_GRIDS)
    return Path(NATIONAL_GRIDS)


@pytest.fixture
def cli(capsys):
    """Run `istown ...` in this process, for its exit code, stdout and stderr."""

    def call(line, *more):
        return main([*line.split(), *map(str, more)]), *capsys.readouterr()

    return call


#: A name that would end a string, or be a command, if it were not kept as text.
AWKWARD = r"""O'Bær "x"] $istown$; DROP TABLE t; -- \ {a} +step @ROWS@"""


@pytest.fixture
def awkward(monkeypatch):
    text = (DATA / "format-1.toml").read_text("utf-8")
    Path("own.toml").write_text(text.replace('"Gamlibær"', json.dumps(AWKWARD)), "utf-8")
    monkeypatch.setenv("ISTOWN_GRIDS", "own.toml")
