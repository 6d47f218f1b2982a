"""A CSV file that opens rightly in Icelandic Excel: semicolons, decimal commas and a BOM."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant

#: Excel runs a text as a formula if it starts with one of these, and is not a number.
_FORMULA_SIGNS = "=", "+", "-", "@"
_NUMBER = re.compile(r"\s*[-+]\d+([.,]\d+)?\s*")


class ExcelCsv:
    def __init__(self, file: Path, fields: Any) -> None:
        self._stream = file.open("w", encoding="utf-8-sig", newline="")
        self._writer = csv.writer(self._stream, delimiter=";")
        self._writer.writerow(map(_cell, fields.names()))

    def add(self, feature: Any) -> None:
        self._writer.writerow(map(_cell, feature.attributes()))

    def close(self) -> None:
        self._stream.close()


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, QVariant) and value.isNull()):
        return ""
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", ",")
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate)).replace("T", " ")
    if isinstance(value, QByteArray):
        return bytes(value).hex()
    text = str(value)
    looks_like_formula = len(text) > 1 and text.lstrip().startswith(_FORMULA_SIGNS)
    return f"'{text}" if looks_like_formula and not _NUMBER.fullmatch(text) else text
