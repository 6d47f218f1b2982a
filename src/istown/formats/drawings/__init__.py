"""DXF drawings, as a stream of tags of which only the geometry changes."""

from istown.formats.format import Code, Format

DXF = Format(
    name="a drawing (.dxf)",
    suffixes=(".dxf",),
    start=rb"(\s*999\s*\n.*\n)*\s*0\s*[\r\n]SECTION|AutoCAD Binary DXF",
    holds="drawing",
    read=Code("drawings.drawing.Drawing", "cad"),
    scan=Code("drawings.writing.scan"),
    write={"drawing": Code("drawings.writing.write")},
    options=("encoding", "max_error", "allow_unmoved", "unit"),
)
