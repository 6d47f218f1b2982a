"""DXF drawings, as a stream of tags of which only the geometry changes."""

from pathlib import Path
from typing import TYPE_CHECKING

from istown.formats.format import Foreseer, Format, Holds, Lazy, Reader, Scanner, Writer, Writers

if TYPE_CHECKING:
    from istown.formats.drawings.drawing import Drawing


def _reader() -> Reader["Drawing"]:
    from istown.formats.drawings.drawing import Drawing

    return Drawing


def _scanner() -> Scanner["Drawing"]:
    from istown.formats.drawings.writing import scan

    return scan


def _writer() -> Writer["Drawing", Path]:
    from istown.formats.drawings.writing import write

    return write


def _foreseer() -> Foreseer["Drawing"]:
    from istown.formats.drawings.writing import foresee

    return foresee


DXF = Format(
    name="a drawing (.dxf)",
    suffixes=(".dxf",),
    start=rb"(\s*999\s*\n.*\n)*\s*0\s*[\r\n]SECTION|AutoCAD Binary DXF",
    holds=Holds.DRAWING,
    reader=Lazy(_reader, "cad"),
    scanner=Lazy(_scanner),
    writers=Writers(drawing=Lazy(_writer)),
    foreseer=Lazy(_foreseer),
    options=("encoding", "max_error", "allow_unmoved", "unit", "references_converted"),
)
