"""The conversion that the tests of workbooks share."""

from typing import NamedTuple

import openpyxl
import pytest

import istown


class ConvertedBook(NamedTuple):
    book: openpyxl.Workbook
    summary: istown.Summary

    @property
    def sheet(self):
        """The sheet Hnit, or else the first."""
        return self.book["Hnit"] if "Hnit" in self.book else self.book.worksheets[0]

    @property
    def rows(self):
        return list(self.sheet.values)


@pytest.fixture
def convert_book():
    """Convert to out.xlsx, and read that with openpyxl. A warning must be expected."""

    def call(given, source="isa", target="isn93", **options):
        summary = istown.convert(given, "out.xlsx", source=source, target=target, **options)
        return ConvertedBook(openpyxl.load_workbook("out.xlsx"), summary)

    return call
