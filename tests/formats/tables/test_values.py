"""A converted table as plain values, for another format."""

from pathlib import Path

import openpyxl

import istown


def test_appended_results_keep_the_ragged_remarks_after_them():
    Path("a.txt").write_text("P1 8000 7000 bolti í klöpp\nP2 8000 7000\n", "utf-8")
    istown.convert("a.txt", "o.xlsx", source="isa", target="isn93", append=True)
    first, _ = openpyxl.load_workbook("o.xlsx").active.values
    assert first == ("P1", 8000, 7000, 313754.492, 625509.16, "bolti", "í", "klöpp")
