"""A write that fails is an error, and keeps the old file. Other programs' settings do no harm."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import rasterio
from raster_files import SAMPLES, save
from raster_kinds import save_kind
from support import run

import istown
from istown.clients.register import settings

TO_ISN93 = "--from", "isa:en", "--to", "isn93"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit the size of a file")
@pytest.mark.parametrize("share_that_fits", [0.3, 0.999])
@pytest.mark.parametrize(
    ("name", "output"), [("slope.tif", "out.tif"), ("slope.tif", "out.asc"), ("a.tif", "out.tif")]
)
def test_a_full_disk_keeps_the_old_file(name, output, share_that_fits):
    import resource

    save("a.tif", np.random.default_rng(1).integers(0, 255, (3, 600, 600), "uint8"))
    given = name if name == "a.tif" else SAMPLES / name
    istown.convert(given, output, source="isa:en", target="isn93")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    limit = int(share_that_fits * Path(output).stat().st_size)

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    done = run("istown", "convert", given, *TO_ISN93, "-o", output, preexec_fn=limit_files)

    assert done.returncode == 1 and f"cannot write {output}: File too large" in done.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def older_proj_folder():
    Path("older").mkdir()
    with closing(sqlite3.connect("older/proj.db")) as database, database:
        database.execute("CREATE TABLE metadata (key TEXT, value TEXT)")
        versions = [("DATABASE.LAYOUT.VERSION.MAJOR", "1"), ("DATABASE.LAYOUT.VERSION.MINOR", "0")]
        database.executemany("INSERT INTO metadata VALUES (?, ?)", versions)
    return os.path.abspath("older")


@pytest.mark.parametrize("variable", ["PROJ_LIB", "PROJ_DATA", "istown env"])
def test_another_projs_folder_does_no_harm(variable):
    env = settings() if variable == "istown env" else {variable: older_proj_folder()}
    save_kind("heights.tif")
    there = run("istown", "convert", "heights.tif", *TO_ISN93, "-o", "a.tif", env=env, check=True)
    back = run("istown", "convert", "a.tif", "--to", "isa:en", "-o", "b.asc", env=env, check=True)

    assert "from: isn93" in back.err and "PROJ" not in there.err + back.err
    with rasterio.open("a.tif") as file:
        assert file.crs.to_epsg() == 3057


def test_national_grids_are_found_in_another_projs_folder(national):
    env = {"PROJ_LIB": os.pathsep.join([older_proj_folder(), str(national)])}
    save_kind("heights.tif")
    command = "convert", "heights.tif", "--from", "isa:en", "--to", "isn2016", "-o", "a.tif"
    run("istown", *command, env=env | {"ISTOWN_PROJ_GRIDS": ""}, check=True)
    with rasterio.open("a.tif") as file:
        assert file.crs.to_epsg() == 8088
