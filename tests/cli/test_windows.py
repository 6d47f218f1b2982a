"""What differs on Windows: letters in paths and pipes, locked files, and patterns."""

import os
import shutil
from pathlib import Path

import pytest
from support import DATA, ROOT, run

windows = pytest.mark.skipif(os.name != "nt", reason="needs Windows, or Wine")
FILES = ["survey.csv", "old.dxf", "narrow-columns.xlsx", "keys.gpkg", "plain.shp", "ids.geojson"]


@pytest.fixture
def folder():
    path = Path("Þórður Ægisson", "mælingar").absolute()
    shutil.copytree(ROOT / "examples", path)
    for file in *DATA.glob("layers/*.*"), DATA / "tables" / "narrow-columns.xlsx":
        shutil.copy(file, path)
    return path


@pytest.mark.parametrize("name", FILES)
def test_each_format_in_an_icelandic_folder(cli, folder, name, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    given = folder / name
    source = {".csv": "isa:map", ".xlsx": "isa", ".dxf": "isa:en", ".shp": "isa:en"}.get(
        given.suffix
    )
    outputs = [given.with_stem("út ð")] + [folder / "út ö.gpkg"] * (given.suffix != ".dxf")
    for output in outputs * 2:  # the second time replaces it
        status, _, err = cli(
            "convert --to lonlat" if "json" in name else "convert --to isn93",
            given,
            "-o",
            output,
            *["--from", source] * bool(source),
        )
        assert status == 0 and output.stat().st_size, err
    assert not list(folder.glob(".istown*"))


@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "ascii"])
def test_pipes_keep_their_bytes_whatever_the_console(encoding):
    env, line = {"PYTHONIOENCODING": encoding}, "8000 7000 Þúfa\r\n".encode("cp1252")
    there = run("stdkei", "Ísafjörður", input=line, env=env, check=True).stdout
    assert there == "313754.49 625509.16 Þúfa\r\n".encode("cp1252")
    assert run("keistd", "ísa", "0", input=there, env=env).stdout == line
    done = run(
        "istown", "convert", "--from", "isa", "--to", "isa", "--decimals", 0, input=line, env=env
    )
    assert done.stdout == line and "Converted 1 point" in done.err
    assert run("istown", "info", "þingeyri", env=env, check=True).stdout.startswith(b"tin")


def test_a_pattern_that_no_shell_expanded(folder):
    run(
        "istown",
        "convert",
        folder / "surv*.csv",
        "--from",
        "isa:map",
        "--to",
        "isn93",
        "-o",
        "út",
        check=True,
    )
    assert b"313754,492" in Path("út", "survey.csv").read_bytes()


def test_register_and_the_grid_files_in_an_icelandic_folder(folder, national):
    shutil.copy(national / "is_lmi_ISN93_ISN2016.tif", folder)
    script = """if True:
        import istown, pyproj
        istown.register()
        print(round(pyproj.Transformer.from_crs("ISTOWN:ISA", 3057).transform(8000, 7000)[0]))
        print(pyproj.Transformer.from_pipeline("+init=ISTOWN:isa").transform(8000, 7000)[1] // 1)
        print(istown.transform("isa", "isn2016", 8000, 7000)[0] // 10)
    """
    env = {"PROJ_USER_WRITABLE_DIRECTORY": str(folder), "ISTOWN_PROJ_GRIDS": ""}
    assert run("python", "-c", script, env=env).out.split() == ["313754", "66.0", "251375.0"]


@windows
@pytest.mark.parametrize("output", ["out.csv", "out.shp"])
def test_a_locked_output_stays_whole(cli, folder, output):
    line = "convert --from isa:map -o", output, folder / "survey.csv", "--to"
    assert cli(*line, "isn93")[0] == 0
    before = {file: file.read_bytes() for file in Path().glob("out.*")}
    with open(output, "rb"):
        status, _, err = cli(*line, "isa:en")
    assert status == 1 and "open in another program" in err
    assert before == {file: file.read_bytes() for file in Path().glob("out.*")}
