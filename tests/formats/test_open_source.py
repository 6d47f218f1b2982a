"""An input as a path or as a stream."""

import io
from pathlib import Path

import pytest

import istown
from istown.formats.source import Source

#: Longer than the start that is read to find the format.
DRAWING = b"0\nSECTION\n2\nENTITIES\n" + b"0\nPOINT\n10\n7000\n20\n8000\n" * 50 + b"0\nENDSEC\n"
ROW = b"8000 7000\n"


def convert(given, output):
    return istown.convert(given, output, source="isa", target="isn93")


def test_a_stream_is_copied_whole_to_a_file_that_lasts_while_it_is_open():
    with Source(io.BytesIO(DRAWING)) as given:
        copy = given.path()
        assert (copy.suffix, copy.read_bytes()) == (".dxf", DRAWING)
    assert not copy.exists()


def test_a_file_is_not_copied():
    Path("a.dxf").write_bytes(DRAWING)
    with Source("a.dxf") as given:
        assert given.path() == Path("a.dxf")


def test_a_file_is_closed_afterwards_and_a_callers_stream_is_not():
    Path("a.txt").write_bytes(ROW)
    with Source("a.txt") as file, Source(io.BytesIO(ROW)) as stream:
        pass
    assert (file.stream.closed, stream.stream.closed) == (True, False)


def test_a_file_that_is_refused_is_closed():
    Path("a.dwg").write_bytes(b"AC1032\0\0\0\0\0")
    given = Source("a.dwg")
    with pytest.raises(istown.InputError), given:
        pass
    assert given.stream.closed


def test_a_text_stream_is_refused():
    with pytest.raises(istown.IstownError, match="a path or a binary stream"):
        convert(io.StringIO("8000 7000\n"), "out.txt")


@pytest.mark.parametrize(("name", "reason"), [("a.txt", "cannot read a.txt"), ("a.dwg", "Save As")])
def test_a_missing_file_is_refused_for_its_format_first(name, reason):
    with pytest.raises(istown.InputError, match=reason):
        convert(name, "out.txt")


def test_a_stream_is_not_written_over_by_its_name():
    Path("a.txt").write_bytes(ROW)
    with open("a.txt", "rb") as given, pytest.raises(istown.IstownError, match="would overwrite"):
        convert(given, "a.txt")
    assert Path("a.txt").read_bytes() == ROW


def test_a_file_is_not_appended_to_itself():
    Path("a.txt").write_bytes(ROW)
    with (
        open("a.txt", "ab") as output,
        pytest.raises(istown.IstownError, match=r"overwrite a\.txt"),
    ):
        convert("a.txt", output)


def test_a_stream_without_a_system_is_called_standard_input():
    with pytest.raises(istown.InputError, match="say which system standard input is in"):
        istown.convert(io.BytesIO(ROW), "out.txt", target="isn93")
