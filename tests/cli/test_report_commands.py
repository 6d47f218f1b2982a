"""stdkei and keistd."""

import codecs
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import CODES, close, lines_of, numbers, reference, run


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


def test_the_place_takes_axes_without_the_colon():
    assert run("stdkei", "isa_map", input="7000 8000\n").out == "313754.49 625509.16\n"
    assert run("keistd", "isa-en", input="313754.492 625509.160\n").out == "-7000.00 8000.00\n"


@pytest.mark.parametrize(
    ("first", "second", "start"),
    [
        ("utf-8-sig", "utf-8-sig", codecs.BOM_UTF8),
        ("utf-8", "utf-8-sig", b""),
        ("utf-16", "utf-8-sig", b""),
        ("utf-8-sig", "utf-16", codecs.BOM_UTF8),
    ],
)
def test_only_the_first_file_can_give_the_output_a_bom(first, second, start):
    Path("a").write_bytes("8000 7000\n".encode(first))
    Path("b").write_bytes("8000 7000\n".encode(second))

    assert run("stdkei", "isa", 0, "a", "b").stdout == start + b"313754 625509\n" * 2


@pytest.mark.parametrize("command", ["stdkei", "keistd"])
@pytest.mark.parametrize(
    "text",
    [
        "8000,50;7000,25\n8012,75;7031,00\n",
        "8000.50,7000.25,12.3\n",
        '# mælt 1998\r\nnafn;x;y\r\n"A";"8000";"-7000"\r\n',
        "8000\xa07000\n",
    ],
)
def test_lines_of_numbers_that_were_only_copied_give_one_warning(command, text):
    done = run(command, "isa", input=text)

    assert (done.returncode, done.out) == (0, text)
    assert done.err.count("no point in standard input was converted") == 1


@pytest.mark.parametrize(
    "text", ["# 8000,5;7000,5\n", "2026-12-01\n", "nafn;x;y\n", "8000.5\n", "1;2\n8000 7000\n"]
)
def test_no_warning_without_lines_of_numbers_or_with_a_converted_point(text):
    assert run("stdkei", "isa", input=text, check=True).err == ""


@pytest.mark.parametrize(
    ("command", "text", "result"),
    [
        ("stdkei", "8000,50;7000,25\n8012,75;7031,00\n", "313754,238;625509,658"),
        ("stdkei", "8000.50,7000.25,12.3\n8012.75,7031.00,12.9\n", "313754.238,625509.658"),
        ("keistd", "313754.492;625509.160\n", "8000.000;7000.000"),
    ],
)
def test_the_advice_converts_the_file_that_was_only_copied(command, text, result):
    Path("good.txt").write_text(
        "8000 7000\n" if command == "stdkei" else "313754 625509\n", "ascii"
    )
    Path("my list.csv").write_text(text, "ascii")

    advice = run(command, "isa", "good.txt", "my list.csv").err.partition("use: ")[2]

    assert run(*shlex.split(advice), check=True).out.startswith(result)
