import json
import subprocess
import sys
from pathlib import Path

import pytest
from support import CODES, close, lines_of, numbers, reference, run

import istown


@pytest.mark.parametrize("code", CODES)
def test_both_ways(code):
    x, y, east, north, _, _ = reference(code)
    close(numbers(run("stdkei", code, 7, input=lines_of((x, y))).out), (east, north), 1e-6)
    close(numbers(run("keistd", code, 7, input=lines_of((east, north))).out), (x, y), 1e-6)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (b"8000 7000", b"313754.49 625509.16\n"),
        (b' 8000\t7000   a  "b  c" \n', b'313754.49 625509.16 a "b c"\n'),
        (b"#  8000  7000\n\n  8000 \n", b"#  8000  7000\n\n  8000 \n"),
        (b"8000 7000 \xde\xf3r\xa0\x85\x1c\r\n", b"313754.49 625509.16 \xde\xf3r\xa0\x85\x1c\r\n"),
        (b"8000,5 7e3\n", b"313754.49 625509.66\n"),
        ("8000 7000 þ\n".encode("utf-16"), "313754.49 625509.16 þ\n".encode()),
        (b"", b""),
    ],
)
def test_lines(given, expected):
    done = run("stdkei", "Ísafjörður", input=given)
    assert (done.returncode, done.stdout, done.stderr) == (0, expected, b"")


@pytest.mark.parametrize("bad", ["x y", "8,000 7000", "8000 7000m", "nan 7000", "1_0 7", "1e999 1"])
def test_text_is_never_read_as_a_number(bad):
    done = run("stdkei", "isa", 0, input=f"8000 7000\n{bad}\n8000 7000\n")
    assert (done.returncode, done.out) == (1, "313754 625509\n")
    assert "line 2" in done.err


def test_files_in_turn():
    Path("a").write_bytes(b"8000 7000 a")
    Path("b").write_bytes(b"8000 7000 b\n")
    done = run("stdkei", "isa", 1, "a", "-", "b", "c", input="# between\n")
    assert done.out == "313754.5 625509.2 a\n# between\n313754.5 625509.2 b\n"
    assert (done.returncode, done.err[:11]) == (1, "stdkei: c: ")


@pytest.mark.parametrize("arguments", ["suv -z", "suv 3 -z", "súv -z 3"])
def test_height_offset(arguments):
    assert run("keistd", *arguments.split(), check=True).out.split()[7:] == ["62.882"]


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        ("", 2, "usage"),
        ("-h", 2, "Neskaupstaður"),
        ("isa -q", 2, "'-q'"),
        ("isa 12", 2, "'12'"),
        ("esk", 255, "never computed"),
        ("isafj", 255, "Did you mean isa"),
        ("isn93", 255, "unknown place"),
    ],
)
def test_exit_codes(arguments, status, text):
    done = run("stdkei", *arguments.split())
    assert (done.returncode, done.out) == (status, "")
    assert text in done.err


def test_outside_is_a_warning():
    done = run("stdkei", "isa", input="17900 12600\n", check=True)
    assert "area of bol" in done.err
    assert len(done.out.split()) == 2


def test_streams_and_is_quiet_on_a_closed_pipe():
    command = [sys.executable, "-c", "from istown.cli import stdkei; exit(stdkei(['isa']))"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0) as process:
        process.stdin.write(b"8000 7000\n")
        assert process.stdout.readline() == b"313754.49 625509.16\n"
        process.stdout.close()
        process.stdin.write(b"8000 7000\n")
        process.stdin.close()
        assert process.stderr.read() == b""


def test_list_info_and_version(cli):
    assert [line.split()[0] for line in cli("list")[1].splitlines()[1:]] == CODES
    assert [grid["code"] for grid in json.loads(cli("list --json")[1])] == CODES
    record = json.loads(cli("info nes:map --json")[1])
    assert (record["system_axes"], record["heights"]["msl"]) == (["north", "east"], None)
    assert "less reliable" in cli("info Þingeyri")[1]
    assert "EPSG:8088" in cli("info isn2016")[1]
    assert cli("info tal")[0] == 1
    assert run("python", "-m", "istown", "--version").out.split() == ["istown", istown.__version__]


def test_a_console_without_icelandic_letters():
    assert "isa " in run("istown", "list", env={"PYTHONIOENCODING": "ascii"}, check=True).out
