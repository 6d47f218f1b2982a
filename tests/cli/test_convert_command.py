"""The command around the conversion: messages, exit codes and the safety of files."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import run

CONVERT = "convert in.txt --from isa --to isn93"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits and terminals")


@pytest.fixture(autouse=True)
def files(isolated):
    Path("in.txt").write_bytes(b"8000 7000\n17900 12600\n")
    Path("out.txt").write_bytes(b"old")


def untouched():
    return sorted(os.listdir()) == ["in.txt", "out.txt"] and Path("out.txt").read_bytes() == b"old"


def test_pipes_and_summary():
    done = run("istown", "convert", "--from", "isa:map", "--to", "isn93", input="7000 8000\n")
    assert (done.returncode, done.out) == (0, "313754.492 625509.160\n")
    for text in "Converted 1 point", "axes west, north", "axes east, north", "rms 0.006 m east":
        assert text in done.err


def test_strict_stops_at_a_point_outside(cli):
    status, _, err = cli(f"{CONVERT} -o out.txt --strict")
    assert (status, untouched()) == (1, True)
    assert "in.txt, line 2" in err


def test_a_point_outside_is_converted_with_a_warning(cli):
    status, _, err = cli(f"{CONVERT} -o out.txt")
    assert (status, Path("out.txt").read_text("utf-8")[:10]) == (0, "313754.492")
    assert "1 of 2 points outside" in err and "area of bol" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{CONVERT} -o ./in.txt", "would overwrite"),
        (f"{CONVERT} -o a.png", "give -o a name"),
        (f"{CONVERT} -o a.dxf", "give -o a name for a text table"),
        (f"{CONVERT} -o no/a.txt", "no folder"),
        (f"{CONVERT} -o .", "is a folder"),
        (f"{CONVERT} -o out.txt --plot a.doc", ".png"),
        ("convert no.csv --from isa --to isn93", "cannot read no.csv"),
        ("convert a.dwg --from isa --to isn93", "DXFOUT"),
        ("convert in.txt --to isn93", "--from"),
        ("convert in.txt --from isa", "--to"),
        ("convert in.txt --from isa --to isn2016", "pyproj sync"),
    ],
)
def test_refusals_change_nothing(cli, line, message):
    status, out, err = cli(line)
    assert (status, out, untouched()) == (1, "", True)
    assert message in err


def test_the_input_is_safe_behind_a_link(cli):
    os.link("in.txt", "link.txt")
    assert "would overwrite" in cli(f"{CONVERT} -o link.txt")[2]


def test_the_input_is_safe_behind_a_redirect():
    with open("in.txt", "ab") as stream:
        done = subprocess.run([sys.executable, "-m", "istown", *CONVERT.split()], stdout=stream)
    assert (done.returncode, Path("in.txt").stat().st_size) == (1, 22)


@pytest.mark.parametrize(
    ("module", "extra", "arguments"),
    [
        ("matplotlib", "plot", "in.txt --plot a.png"),
        ("pyogrio", "gis", "in.txt -o a.gpkg"),
        ("ezdxf", "cad", "in.dxf -o a.dxf"),
        ("openpyxl", "excel", "in.xlsx -o a.xlsx"),
    ],
)
def test_a_missing_extra_gives_its_command(cli, monkeypatch, module, extra, arguments):
    monkeypatch.setitem(sys.modules, module, None)
    Path(arguments.split()[0]).touch()
    status, _, err = cli(f"convert {arguments} --from isa --to isn93")
    assert status == 1
    assert f'pip install ".[{extra}]"' in err


def test_plot(cli):
    assert cli(f"{CONVERT} -o out.txt --plot a.svg")[0] == 0
    picture = Path("a.svg").read_text("utf-8")
    assert all(text in picture for text in ("area of use of isa", "1st: north", "outside"))


@posix
def test_a_full_disk():
    import resource

    Path("in.txt").write_bytes(b"8000 7000\n" * 50_000)

    env = {"PYTHONDONTWRITEBYTECODE": "1"}  # or the limit would leave cut .pyc files behind

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))

    done = run("istown", *CONVERT.split(), "-o", "out.txt", preexec_fn=limit, env=env)
    assert (done.returncode, untouched()) == (1, True)
    assert "cannot write out.txt" in done.err
    done = run("istown", *CONVERT.split(), "-o", "out.gpkg", preexec_fn=limit, env=env)
    assert (done.returncode, untouched()) == (1, True)


def feeding(**streams):
    """A conversion that is under way and waits for more input."""
    arguments = ["convert", "--from", "isa", "--to", "isn93", "-o", "out.txt"]
    process = subprocess.Popen(
        [sys.executable, "-m", "istown", *arguments],
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    )
    process.stdin.write(b"8000 7000\n" * 200_000)
    process.stdin.flush()
    return process


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption(number):
    with feeding(stderr=subprocess.PIPE) as process:
        process.send_signal(number)
        assert b"Traceback" not in process.communicate()[1]
    assert (process.returncode, untouched()) == (128 + number, True)


@posix
def test_progress_on_a_terminal():
    reader, terminal = os.openpty()
    with feeding(stderr=terminal) as process:
        time.sleep(1.1)
        process.communicate(b"8000 7000\n")
    shown = os.read(reader, 10_000)
    os.close(reader), os.close(terminal)
    assert b"points done" in shown


def test_istown_alone_shows_its_commands_and_an_example(cli):
    status, out, err = cli("")
    assert (status, err) == (0, "")
    assert "identify" in out and "istown convert survey.csv --from isa:map" in out


def test_a_table_that_is_in_isn93_in_the_town_is_not_said_to_be_in_centimetres(cli):
    Path("new.csv").write_text("x,y\n733237.167,538050.364\n")

    said = cli("convert new.csv --from sey:map --to isn93")[2]

    assert "already ISN93" in said and "centimetres" not in said
