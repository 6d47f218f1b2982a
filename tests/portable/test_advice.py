"""A name in advice reaches the program as it is, when the advice is pasted."""

import re
import shlex
from pathlib import Path

import pytest
from support import run, tool

from istown.portable.advice import command, quoted, unused_name

NAMES = ["Þúfa.csv", "gamla höfnin.csv", "a (2).csv", "O'Bær", 'a "b"', "$HOME", "a;b&c", "*", "a!"]
NAMES += ["`ls`", "a\\b", "#1", "~", "", "a  b"]


@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_a_shell_gives_back_each_name(shell):
    words = " ".join(quoted(name, on_windows=False) for name in NAMES)
    assert run(tool(shell), "-c", f"printf '%s\\n' {words}").out.split("\n")[:-1] == NAMES


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (r"C:\Kort\Þúfa.csv", r"C:\Kort\Þúfa.csv"),
        (r"C:\Gömul kort\a (2).csv", r'"C:\Gömul kort\a (2).csv"'),
        ("O'Bær", '"O\'Bær"'),
        ("$5 O'Bær", "'$5 O''Bær'"),
    ],
)
def test_a_name_on_windows(name, expected):
    assert quoted(name, on_windows=True) == expected


def test_a_file_whose_name_begins_with_a_minus_is_no_option():
    assert command("istown identify", Path("-a.csv")).split()[-1][0] == "."


def test_a_name_that_is_taken_gets_a_number():
    Path("a.tif").touch(), Path("a_2.tif").touch()
    assert unused_name(Path("a.tif")) == Path("a_3.tif")


def test_the_advice_to_identify_can_be_pasted(cli):
    Path("gamla hofnin.csv").write_text("8000,7000\n")
    said = cli("convert --to isn93", "gamla hofnin.csv")[2]
    assert cli(*shlex.split(re.search("try: istown (.*)", said)[1]))[0] == 0


def test_the_advice_to_drop_a_point_can_be_pasted(cli):
    points = [(0, 0), (500, 0), (0, 500), (500, 500), (250, 100), (100, 300)]
    rows = [
        f"FM 1{n},{x},{y},{734000 + x + (n == 4)},{517000 + y}" for n, (x, y) in enumerate(points)
    ]
    Path("a.csv").write_text("\n".join(["name,x,y,east,north", *rows]))
    option = re.search("use (--drop .*)", cli("fit a.csv --code abc")[2])[1]
    assert option == '--drop "FM 14"'
    assert "dropped" in cli("fit a.csv --code abc", *shlex.split(option))[1]
