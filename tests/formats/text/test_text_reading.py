"""Records that span blocks, and files that are no text tables."""

import pytest
from table_support import TABLES, filled

import istown


def test_quoted_line_breaks_across_blocks(convert_text):
    note = '"' + '8000,7000,""a""\n' * 30_000 + '"'
    result = convert_text(f"x,y,n\n8000,7000,a\n8000,7000,{note}\n8000,7000,b\n")
    assert result.text == filled(f"east,north,n\n<E,<N,a\n<E,<N,{note}\n<E,<N,b\n")
    assert not result.warnings


def test_a_quote_is_not_followed_without_end(convert_text):
    with pytest.raises(istown.InputError, match=r"line 2: a quote is not closed .* 1 MB"):
        convert_text('x,y,n\n8000,7000,"a\n' + "b\n" * 600_000)


def test_a_binary_file_is_refused(convert_text):
    with pytest.raises(istown.InputError, match="not a text file"):
        convert_text("\0\1\2\3\4\5\6\7")


def test_a_file_of_blank_lines_is_refused(convert_text):
    with pytest.raises(istown.InputError, match="is empty"):
        convert_text("\n \n")


def test_leica_gsi_is_named(convert_text):
    with pytest.raises(istown.InputError, match=r"GSI.*Export"):
        convert_text(TABLES / "leica.gsi", "isa:en")
