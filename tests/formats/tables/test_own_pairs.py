"""Which other columns of a table hold the same points."""

import pytest
from support import EAST, NORTH


@pytest.mark.parametrize("town", ["Eskifjörður", "Tálknafjörður", "ovi", "Ísafjörður"])
def test_a_town_in_a_header_is_only_a_word(convert_text, town):
    text = f"nr;x;y;austur {town};norður {town}\n1;8000;7000;{EAST};{NORTH}\n"
    result = convert_text(text, source="isa")
    assert "313754.492" in result.lines[1] and not result.warnings


def test_columns_of_a_town_with_no_grid_do_not_stop_a_conversion(convert_text):
    text = f"nr;austur;norður;x esk;y esk\n1;{EAST};{NORTH};8000;7000\n"
    assert "8000.000" in convert_text(text, source="isn93", target="isa").lines[1]
