"""The names of a raster's classes, which GDAL keeps in an .aux.xml beside it."""

from pathlib import Path
from xml.etree import ElementTree

from istown import side_files
from istown.formats.rasters.raster import Raster
from istown.formats.report import Findings

_PARTS = ("CategoryNames", "GDALRasterAttributeTable")


def carry_legend(raster: Raster, output: Path, still_holds: bool, findings: Findings) -> None:
    """Write the legend beside the output if it still holds there, or else name it."""
    file = side_files.auxiliary_file(raster.given.paths[0]) if raster.given.paths else None
    if file is None:
        return
    try:
        legend = _legend_in(file)
    except (ElementTree.ParseError, LookupError, ValueError):
        findings.notes.append(f"not carried over: {file.name}, which is damaged")
        return
    if len(legend) and still_holds:
        ElementTree.ElementTree(legend).write(f"{output}.aux.xml", encoding="utf-8")
    elif len(legend):
        findings.notes.append(f"not carried over: the legend in {file.name}")


def _legend_in(file: Path) -> ElementTree.Element:
    """Return the file's tree without its place and its statistics, which are of the old cells."""
    legend = ElementTree.Element("PAMDataset")
    for band in ElementTree.parse(file).iterfind("PAMRasterBand"):
        if parts := [part for part in band if part.tag in _PARTS]:
            ElementTree.SubElement(legend, band.tag, band.attrib).extend(parts)
    return legend
