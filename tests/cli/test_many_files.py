"""Many inputs and one output folder."""

import os
import shutil
from pathlib import Path

import pytest
from support import DATA

OPTIONS = "--from isa:en --to isn93"


@pytest.fixture(autouse=True)
def files(isolated):
    os.mkdir("Þórsgata")
    for name in "a.csv", "b [1].csv", "Þórsgata/A.csv":
        Path(name).write_text("x,y\n-7000,8000\n")
    Path("bad.csv").write_text("x,y\n-7000,8000\n-7000,?\n")


def test_a_bad_file_does_not_stop_the_others(cli):
    status, _, err = cli(f"convert *.csv {OPTIONS} -o out Þórsgata/A.csv none*.csv a.csv")
    assert (status, sorted(os.listdir("out"))) == (1, ["a.csv", "b [1].csv"])
    assert Path("out/a.csv").read_text() == "east,north\n313754.492,625509.160\n"
    lines = err.splitlines()[-5:]
    assert [line.split()[0] for line in lines] == ["ok", "ok", "FAILED", "FAILED", "FAILED"]
    assert "line 3" in lines[2] and "already the output of a.csv" in lines[3]


def test_a_folder_with_a_shapefile(cli):
    for part in DATA.glob("layers/plain.*"):
        shutil.copy(part, "Þórsgata")
    assert cli(f"convert Þórsgata {OPTIONS} -o út")[0] == 0
    assert {"A.csv", "plain.shp", "plain.prj"} <= set(os.listdir("út"))


def test_no_input_is_overwritten(cli):
    shutil.copy("a.csv", "Þórsgata/c.csv"), shutil.copy("a.csv", "c.csv")
    status, _, err = cli(f"convert c.csv Þórsgata/c.csv {OPTIONS} -o Þórsgata")
    assert status == 1 and err.count("would overwrite") == 2
    assert Path("Þórsgata/c.csv").read_text() == Path("a.csv").read_text()


@pytest.mark.parametrize("output", ["", "-o out.csv", "-o bad.csv"])
def test_many_files_need_a_folder(cli, output):
    status, out, err = cli(f"convert *.csv {OPTIONS} {output}")
    assert (status, out) == (1, "") and "name of a folder" in err


def test_one_file_with_brackets_in_its_name_goes_to_standard_output(cli):
    assert cli("convert", "b [1].csv", *OPTIONS.split())[1].startswith("east,north")


def test_a_pattern_that_matches_one_file_still_goes_to_a_folder(cli):
    assert cli(f"convert a*.csv {OPTIONS} -o out")[0] == 0 and os.listdir("out") == ["a.csv"]
