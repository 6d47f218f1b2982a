"""The generated files in proj_data/."""

import os
import re
import zipfile
from pathlib import Path

import pytest
from support import (
    CODES,
    ROOT,
    run,
    tool,
)


def text_of(path):
    if path.suffix != ".zip":
        return path.read_text("utf-8")
    with zipfile.ZipFile(path) as archive:
        return "".join(name + archive.read(name).decode("latin-1") for name in archive.namelist())


def test_generated_files_are_current(tmp_path):
    """If this fails, run tools/make_proj_data.py."""
    run("python", ROOT / "tools/make_proj_data.py", tmp_path / "new", check=True)
    stored, fresh = (
        {p.relative_to(top): p for p in top.rglob("*") if p.is_file() and p.suffix != ".pyc"}
        for top in (ROOT / "proj_data", tmp_path / "new")
    )
    assert stored.keys() - {Path("towns.toml"), Path("README.md")} == fresh.keys()
    for name, path in fresh.items():
        # The last digit may differ between maths libraries.
        old, new = (re.split(r"(\d+\.\d+)", text_of(p)) for p in (stored[name], path))
        assert old[::2] == new[::2], name
        assert list(map(float, old[1::2])) == pytest.approx(list(map(float, new[1::2])), rel=1e-12)


def gie(folder):
    return run(tool("gie"), ROOT / "proj_data/istown.gie", env={"PROJ_DATA": str(folder)})


def test_gie_passes_every_control_value():
    done = gie(ROOT / "proj_data")

    operations = len(CODES) * (3 + 2 + 3)  # :map has no conic
    assert done.returncode == 0
    assert re.search(rf"total: +{3 * operations} tests succeeded, +0 tests skipped", done.out)


def test_gie_notices_a_tenth_of_a_millimetre(tmp_path):
    init = (ROOT / "proj_data/ISTOWN").read_text("ascii")
    Path("ISTOWN").write_text(init.replace("=320810.714 ", "=320810.7141 "), "ascii")

    assert re.search(r" 9 tests FAILED", gie(tmp_path).out, re.IGNORECASE)


def test_the_readme_names_every_file():
    readme = (ROOT / "proj_data/README.md").read_text("utf-8")
    names = set(os.listdir(ROOT / "proj_data")) - {"README.md", "__pycache__"}

    assert [name for name in names if f"`{name}" not in readme] == []
