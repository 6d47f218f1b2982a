"""Encodings, line ends, and reading a stream in blocks."""

import io

import pytest
from table_support import filled

import istown
from istown.formats.text import lines


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "bom"),
    [(e, "") for e in ("utf-8", "cp1252", "latin-1", "utf-16-le")]
    + [(e, "\ufeff") for e in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")]
    + [("utf-16-be", "")],
)
def test_encodings_and_line_ends_are_kept(convert_text, encoding, bom, end):
    def saved(header, row):
        return (bom + end.join(["Þórður", header, *[row] * 300])).encode(encoding)

    result = convert_text(saved("nafn;norður;vestur", "Ærá;8000,0;7000"))
    assert result.data == saved("nafn;austur;norður", filled("Ærá;<e;<n")) and not result.warnings


def test_a_stated_code_page(convert_text):
    result = convert_text("vestur;norður\n7000;8000\n".encode("cp861"), encoding="cp861")
    assert result.data == filled("norður;austur\n<n;<e\n").encode("cp861") and not result.warnings


def test_utf16_that_is_cut_short_stops(convert_text):
    with pytest.raises(istown.InputError, match="damaged utf-16-le text"):
        convert_text("\ufeff8000 7000\n8000 7000".encode("utf-16-le")[:-1])


LONG_LIST = "8000.000 7000.000\r\n" * 40_000


def test_a_warning_has_its_line_number_far_into_a_file():
    given = io.BytesIO((LONG_LIST + "17900 12600\r\n" + LONG_LIST).encode("ascii"))
    with pytest.warns(istown.OutsideAreaWarning, match="1 of 80001.*bol.*line 40001"):
        istown.convert(given, io.BytesIO(), source="isa", target="isn93")


def test_an_error_has_its_line_number_far_into_a_file(convert_text):
    with pytest.raises(istown.InputError, match="line 40001: '7OOO'"):
        convert_text(LONG_LIST + "8000 7OOO\r\n" + LONG_LIST)


def test_a_line_end_that_two_blocks_share_counts_once(convert_text, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK", 100)  # some blocks then end between CR and LF
    with pytest.raises(istown.InputError, match="line 301: '7OOO'"):
        convert_text("8000 7000\r\n" * 300 + "8000 7OOO\r\n")


def test_an_endless_line_is_refused():
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"1" * size

    with pytest.raises(istown.InputError, match=r"line 1: .* 1 MB"):
        istown.convert(Endless(), io.BytesIO(), source="isa", target="isn93")
