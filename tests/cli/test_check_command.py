"""istown check on tables of benchmarks, and the advice that it and fit give."""

import os
import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from support import EAST, LAT, LON, NORTH, ROOT, forward

EXAMPLE = ROOT / "examples/benchmarks.csv"


@pytest.mark.parametrize(
    ("options", "status"),
    [("", 0), ("--from sey:map", 0), ("--from sey", 1), ("--tolerance 0,02", 1)],
)
def test_the_exit_code_says_whether_all_passed(cli, options, status):
    assert cli(f"check {options}", EXAMPLE)[0] == status


@pytest.mark.parametrize(
    ("text", "options", "system"),
    [
        (f"FM1 7000 8000 {EAST} {NORTH}\n", "", "isa:map"),
        (f"x,y,east,north\n8000,7000,{EAST},{NORTH}\n", "", "isa"),
        (f"nr,x,y,norður,austur\n1,-7000,8000,{NORTH},{EAST}\n", "", "isa:en"),
        ("Nafn;X;Y;Austur;Norður\nFM 1;7000,0;8000,0;313754,49;625509,16\n", "", "isa:map"),
        (f"vestur,norður,ISN93 austur,ISN93 norður\n7000,8000,{EAST},{NORTH}\n", "", "isa"),
        (f"a,b,c,d,e\n{EAST},{NORTH},7000,8000,FM1\n", "--columns 5,3,4,1,2", "isa:map"),
        (f"name,x,y,lon,lat\nFM1,7000,8000,{LON},{LAT}\n", "--to lonlat", "isa:map"),
    ],
)
def test_one_row_is_enough(cli, text, options, system):
    Path("a.csv").write_text(text, "cp1252")
    status, printed, said = cli(f"check a.csv {options}")
    assert (status, said) == (0, "") and f"are right: --from {system}\n" in printed


@pytest.mark.parametrize("header", ["vestur,norður,east,north", "y,x,east,north"])
def test_the_order_of_the_files_own_columns_is_named(cli, header):
    Path("a.csv").write_text(f"{header}\n7000,8000,{EAST},{NORTH}\n", "utf-8")
    printed = cli("check a.csv")[1]
    assert "x from column 2" in printed and "without such a header, need --from isa:map" in printed


def test_degrees_without_to_get_the_flag(cli):
    Path("a.csv").write_text(f"nafn,x,y,lengd,breidd\nFM1,7000,8000,{LON},{LAT}\n")
    assert "--to lonlat" in cli("check a.csv")[2]


def test_a_workbook_is_read(cli):
    book = openpyxl.Workbook()
    book.active.append(["nafn", "x", "y", "austur", "norður"])
    book.active.append(["FM1", 7000, 8000, EAST, NORTH])
    book.save("a.xlsx")
    assert cli("check a.xlsx --from isa:map")[0] == 0


def test_isn2016_is_taken_with_to_and_named_without_it(cli, national):
    Path("a.csv").write_text("name,x,y,east,north\nFM1,7000,8000,2513754.236,425509.637\n")
    assert "give --to isn2016" in cli("check a.csv")[2]
    assert cli("check a.csv --to isn2016")[0] == 0


def write_shifted(name, error_of_last=0):
    rows = ["name,x,y,east,north"]
    points = [(7000, 8000), (7350, 8400), (7600, 7700), (6900, 8650)]
    for number, (west, north) in enumerate(points):
        east, north_93 = forward("isa", north, west)
        east += 10 + error_of_last * (number == 3)
        rows.append(f"FM{number},{west},{north},{east:.3f},{north_93:.3f}")
    Path(name).write_text("\n".join(rows))


def test_the_fit_command_for_a_shared_miss_makes_a_grid_that_passes(cli, monkeypatch):
    write_shifted("gömul merki.csv")
    printed = cli("check --from isa:map", "gömul merki.csv")[1]

    advice = re.search("use: istown (.*)", printed)[1]
    assert cli(*shlex.split(advice))[0] == 0

    monkeypatch.setenv("ISTOWN_GRIDS", "isa_new.toml")
    assert cli("check", "gömul merki.csv")[1].endswith("--from isa_new:map\n")


def test_the_fit_command_leaves_out_a_point_that_differs(cli):
    write_shifted("a.csv", error_of_last=9)
    assert cli("check a.csv")[1].endswith("--axes map -o isa_new.toml --drop FM3\n")


def test_the_fit_command_for_an_unknown_grid_works(cli):
    printed = cli("check", ROOT / "examples/control-points.csv")[1]
    advice = re.search("use: istown (.*)", printed)[1]
    assert "--code new" in advice and cli(*shlex.split(advice.replace("\\", "/")))[0] == 0


def test_fit_advises_a_full_path_and_keeps_the_users_other_grids(cli, awkward):
    write_shifted("a.csv")
    said = cli("fit a.csv --code abc --axes map -o abc.toml")[2]
    assert os.pathsep.join(map(os.path.abspath, ["own.toml", "abc.toml"])) in said


@pytest.mark.parametrize("rows", [1, 3])
def test_the_plot_names_each_miss(cli, rows):
    Path("a.csv").write_bytes(b"\n".join(EXAMPLE.read_bytes().splitlines()[: 2 + rows]))
    assert cli("check a.csv --plot a.svg")[0] == 0
    assert "FM1: 24 mm" in Path("a.svg").read_text("utf-8")


def test_the_fit_command_keeps_the_sheet(cli):
    write_shifted("a.csv")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("B")
    for line in Path("a.csv").read_text().splitlines():
        sheet.append(line.split(","))
    book.save("a.xlsx")
    assert " --sheet B " in cli("check a.xlsx --from isa:map --sheet B")[1]
