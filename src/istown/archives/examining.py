"""Looking at one file of an archive: what it holds, and what speaks for each system."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from istown import side_files
from istown.errors import IstownError
from istown.formats.expectation import InAnyOf, InSource
from istown.formats.format import UNITS, Holds, Options
from istown.formats.refusals import HoldsNoPointsError, NotTextError
from istown.formats.report import Part, ScanResult
from istown.formats.sampling import PointSample
from istown.formats.source import Source
from istown.formats.tables import headers
from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.places import choice
from istown.places.identify import place_name, rank
from istown.places.landing import Landing
from istown.systems.operation import Operation
from istown.systems.system import System
from istown.tasks import folder, listing
from istown.tasks.identify import suited_to_header
from istown.tasks.identify_verdict import landing_by_own_crs
from istown.tasks.many import one_line_about, problem_of
from istown.tasks.scanning import Scan, read_contents, scan_file
from istown.text import fold

Evidence = choice.Evidence[System]
_PROJECT = "a project keeps the old CRS of each layer. If you copy it, set those anew in the copy"
#: How titles and headers name the datums whose numbers look like ISN93's, once they are folded.
_DATUMS = {
    "Hjörsey 1955": "hjorsey",
    "Reykjavík 1900": "reykjavik1900",
    "ISN2004": "isn(?:20)?04",
    "ISN2016": "isn(?:20)?16",
}
_NATIONAL_HEIGHTS = "ish(?:20)?04|sporvol|ellips"


@dataclass(slots=True)
class Finding:
    """What one file shows by itself."""

    #: "copy" or "ask", if the file gives no points. `why` then says what it is.
    action: str | None = None
    why: str = ""
    #: What the ground says of the points that have no CRS of their own, or a wrong one.
    evidence: Evidence | None = None
    #: The same for each sheet or layer, if there are several.
    parts: dict[str, Evidence] = field(default_factory=dict)
    #: The CRSs that it declares, as far as its points fit them.
    own_systems: list[System] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    #: What the user must decide, whichever system it is in.
    doubts: list[str] = field(default_factory=list)
    #: Whether anything but the place of its points says that they are map coordinates.
    is_surely_map: bool = True
    has_heights: bool = False
    heights_are_sure: bool = True
    is_raster: bool = False
    #: The datums that a table's titles or header speak of.
    named_datums: list[str] = field(default_factory=list)
    #: The columns that were read in each sheet, unless the header names these and no others.
    pairs: list[Pair] = field(default_factory=list)


def scan(path: Path, among: list[System], for_plot: bool = False) -> Scan:
    """Read all of a file's points, in every sheet or layer and past any bad rows."""
    result = ScanResult(for_plot, passes_bad_rows=True)
    return scan_file(path, InAnyOf(among), Options(all_sheets=True), result)


def examine(path: Path, among: list[System]) -> Finding:
    """Return what a file shows. One that cannot be read gives a finding too."""
    try:
        return _of_other_file(path) or _of_data(path, among)
    except Exception as error:
        return Finding("ask", problem_of(error, path))


def _of_other_file(path: Path) -> Finding | None:
    if path.suffix.lower() in side_files.PROJECTS:
        return Finding("ask", _PROJECT)
    what = folder.why_no_data(path)
    if what is None:
        return None
    if listing.is_document(path):
        return Finding("copy", what)
    return _of_file_without_points(path, what)


def _of_file_without_points(path: Path, what: str) -> Finding:
    if listing.seems_to_hold_coordinates(path):
        return Finding(
            "ask", "it has numbers like coordinates, in a form that istown cannot convert"
        )
    return Finding("copy", what)


def _of_data(path: Path, among: list[System]) -> Finding:
    try:
        scanned = scan(path, among)
    except HoldsNoPointsError as error:
        return _of_file_without_points(path, error.what)
    except NotTextError:
        how = "If it holds points, export them from its program as a text list or as DXF"
        return Finding("ask", f"istown does not know this kind of file. {how}")
    result = scanned.result
    if not result.sample.total:
        if result.obstacle:
            return Finding("ask", one_line_about(path, result.obstacle.problem))
        if scanned.format.holds is Holds.DRAWING:
            return Finding("ask", "it has no entities of its own that could show its system")
        return Finding("copy", "it has no points")

    finding = Finding(
        has_heights=result.sample.has_heights or bool(result.unconverted_heights),
        heights_are_sure=result.sample.has_heights,
        is_raster=scanned.format.holds is Holds.RASTER,
    )
    finding.doubts += [one_line_about(path, text) for text in result.warnings]
    if result.obstacle:
        finding.doubts.append(one_line_about(path, result.obstacle.problem))
        finding.flags.append(result.obstacle.flag)
    if scanned.layouts:
        return _of_table(finding, scanned, among)
    if scanned.format.holds is not Holds.LAYERS:
        among = [system for system in among if not system.angular]
    if scanned.format.holds is Holds.DRAWING:
        return _of_drawing(finding, result.sample, among)
    whole = Part("it", next(iter(result.declared_crs), None), result.sample)
    return _of_parts(finding, result.parts or [whole], among)


def town_of(landing: Landing) -> str | None:
    """Return the name of the town where some points land."""
    grid = landing.system.grid
    return grid.name if grid else place_name(landing)


def _evidence(sample: PointSample, among: list[System], unit: int = 1) -> Evidence:
    x, y, z = sample.xyz / unit
    return choice.evidence_of(rank(x, y, z, among), town_of)


def _of_drawing(finding: Finding, sample: PointSample, among: list[System]) -> Finding:
    """Judge a drawing in metres or, if it then fits nowhere, in millimetres."""
    finding.evidence, finding.is_surely_map = _evidence(sample, among), False
    if not finding.evidence.fittings:
        finding.evidence = _evidence(sample, among, UNITS["mm"])
        if finding.evidence.fittings:
            finding.flags.append("--unit mm")
    return finding


def _of_parts(finding: Finding, parts: list[Part], among: list[System]) -> Finding:
    """Judge the layers of a file, or a raster. Each is in its own CRS, if its points fit that."""
    unplaced, has_wrong_crs = [], False
    for part in (part for part in parts if part.sample.total):
        x, y, z = part.sample.xyz
        own = part.crs and landing_by_own_crs(part.crs, x, y, z, rank(x, y, z, among))
        if own:
            finding.own_systems.append(own.system)
            finding.why = str(own)
            continue
        unplaced.append(part)
        if part.crs:
            has_wrong_crs = True
            finding.doubts.append(f"{part.name} declares a CRS that its points do not fit")
    if has_wrong_crs and not finding.own_systems:
        finding.flags.append("--override-crs")
    if unplaced:
        _judge_together(finding, unplaced, among)
    return finding


def _judge_together(finding: Finding, parts: list[Part], among: list[System]) -> None:
    together = PointSample()
    for part in parts:
        together.add(*part.sample.xyz)
    finding.evidence = _evidence(together, among)
    if len(parts) > 1:
        finding.parts = {part.name: _evidence(part.sample, among) for part in parts}


def _of_table(finding: Finding, scanned: Scan, among: list[System]) -> Finding:
    result, layouts = scanned.result, scanned.layouts
    parts = [part for part in result.parts if part.sample.total] or [
        Part("it", None, result.sample)
    ]
    _judge_together(finding, parts, suited_to_header(among, layouts[0]))
    assert finding.evidence
    if not all(layout.header_axes and not layout.filled_pairs for layout in layouts):
        finding.pairs = [layout.pairs[0] for layout in layouts]
    if len(layouts) > 1:
        finding.flags.append("--all-sheets")
    x, y, z = result.sample.xyz
    for layout in layouts:
        if layout.header_axes or layout.pairs[0].is_wkt or layout.angular:
            continue
        finding.is_surely_map = False
        are_whole = not np.any([x % 1, y % 1])
        if names := _names_of_other_numbers(layout):
            why = f"the header calls its numbers {names}"
            if len(layouts) == 1 and not finding.evidence.fittings:
                return Finding("copy", f"it has no coordinates: {why}")
            finding.doubts.append(f"it may have no coordinates: {why}")
        elif are_whole:
            finding.doubts.append("it may have no coordinates: no header names its whole numbers")
    if not any(layout.header for layout in layouts):
        finding.heights_are_sure = bool(np.nan_to_num(z % 1).any())
    above = fold(
        " ".join(str(cell) for each in layouts for row in each.above for cell in row.cells)
    )
    finding.named_datums = [name for name, pattern in _DATUMS.items() if re.search(pattern, above)]
    if re.search(_NATIONAL_HEIGHTS, above):
        finding.heights_are_sure = False
    return finding


def _names_of_other_numbers(layout: Layout) -> str | None:
    """Return what the header calls the two columns, if that is unlike the names of coordinates."""
    if layout.header is None:
        return None
    first, second = (str(layout.header.cell(column)) for column in layout.pairs[0].leading)
    return None if headers.may_name_a_point(first, second) else f"{first!r} and {second!r}"


def why_read_otherwise(path: Path, finding: Finding, system: System) -> str | None:
    """Return why a table would not be converted by the columns that it was judged by, or None."""
    try:
        with Source(path) as given:
            options = Options(all_sheets="--all-sheets" in finding.flags)
            expected = InSource(Operation(system, system))
            layouts = [sheet.layout for sheet in read_contents(given, expected, options)]
    except (IstownError, OSError) as error:
        return problem_of(error, path)
    if [each.pairs[0].groups for each in layouts] != [pair.groups for pair in finding.pairs]:
        return f"its columns are not certain; it was judged as with {finding.pairs[0].option}"
    doubts = [text for layout in layouts for text in layout.warnings]
    return one_line_about(path, doubts[0]) if doubts else None
