"""istown identify: the candidates for a file, as a report."""

from pathlib import Path
from typing import Any

from istown.formats.expectation import InAnyOf
from istown.formats.format import Options, column_groups
from istown.formats.report import Survey
from istown.formats.source import File, Source
from istown.formats.tables.layout import Layout
from istown.output import check_outputs, check_plot, staged
from istown.places import ground
from istown.places.identify import Candidate, candidate, rank, systems
from istown.places.landing import Landing
from istown.systems.steps import Floats
from istown.systems.system import System
from istown.text import aligned, count

_LISTED, _OFFERED, _DRAWN = 8, 4, 3


def identify_file(
    input: File, town: str | None = None, plot: str | None = None, columns: Any = None, **flags: Any
) -> str:
    options = Options(columns=column_groups(columns), **flags)
    among, survey = systems(town), Survey(for_plot=plot is not None)
    with Source(input) as given:
        reader = given.format
        options.check_apply(reader, reader)
        if plot is not None:
            check_plot(Path(plot))
            check_outputs([Path(plot)], given.paths)
        content = reader.read.load(f"Reading {reader.name}")(given, InAnyOf(among), options)
        reader.scan.load(f"Reading {reader.name}")(content, survey)
    if not survey.points:
        return f"{given.name} has no points, so there is nothing to identify."

    x, y, z = survey.sample.xyz
    suited = _suited_to_header(among, content.layout) if reader.holds == "table" else among
    found = rank(x, y, z, suited, town)
    lines = [*_findings(given.name, survey), ""]
    if not found:
        verdict = _none_fits(x, y, z, among, town)
        return "\n".join([*lines, verdict if plot is None else f"{verdict} Nothing is drawn."])
    if plot is not None:
        from istown.tasks.plot import draw_candidates

        with staged(Path(plot)) as picture:
            draw_candidates(survey.sample, [each.system for each in found[:_DRAWN]], picture)
    table = _table([candidate(landing) for landing in found[:_LISTED]])
    return "\n".join([*lines, *table, "", _verdict(found, _other_flags(options, survey))])


def _suited_to_header(among: list[System], layout: Layout) -> list[System]:
    """Those with the directions that the header gives, if it gives any that a system has."""
    axes = layout.header_axes
    return [system for system in among if axes in (system.axis_names, system.directions)] or among


def _findings(name: str, survey: Survey) -> list[str]:
    return [
        f"{name}: {count(survey.points, survey.noun)}",
        *(f"  {note}" for note in survey.notes),
        *(f"warning: {warning}" for warning in survey.warnings),
    ]


def _other_flags(options: Options, survey: Survey) -> list[str]:
    """What convert needs besides --from, to read the file in the same way."""
    flags = [f"--columns {','.join(group)}" for group in options.columns or ()]
    if options.unit:
        flags.append(f"--unit {options.unit}")
    if survey.file_declares_crs:
        flags.append("--override-crs")
    return flags


def _table(candidates: list[Candidate]) -> list[str]:
    rows = [("system", "place", "axes", "in the area", "in the sea", "to a house")]
    for each in candidates:
        metres = "-" if each.to_house is None else f"{each.to_house:.0f} m"
        inside = f"{each.inside} of {each.points}"
        rows.append(
            (each.system, each.name, ", ".join(each.axes), inside, str(each.at_sea), metres)
        )
    return aligned(rows)


def _verdict(found: list[Landing], other_flags: list[str]) -> str:
    def flags(landing: Landing) -> str:
        return " ".join([f"--from {landing.system.label}", *other_flags])

    best = found[0]
    close = ground.equally_good(found)
    if len(close) > 1:
        return (
            f"istown cannot tell: {' and '.join(map(flags, close[:_OFFERED]))} fit about equally. "
            "Narrow it with --town, look with --plot, or check a known point."
        )
    if doubt := ground.doubt(found):
        return (
            f"istown cannot tell for sure, as {doubt}. With "
            f"{flags(best)} {best}. Look with --plot, or check a known point."
        )
    return f"Best: {flags(best)}; {best}. Check a known point before you rely on it."


def _none_fits(x: Floats, y: Floats, z: Floats, among: list[System], town: str | None) -> str:
    for_town = f" for {town}" if town else ""
    text = f"Of the systems that istown knows{for_town}, none fits."
    for first, second, how in (
        (x / 1000, y / 1000, "As millimetres (in a drawing, --unit mm)"),
        (x / 100, y / 100, "As centimetres (in a drawing, --unit cm)"),
        (-x, y, "With a minus before the first coordinate"),
        (x, -y, "With a minus before the second coordinate"),
    ):
        best = next(iter(rank(first, second, z, among, town)), None)
        if best and (best.in_town or (best.system.angular and "minus" in how)):
            return f"{text} {how}, the numbers would suit {best.system.label}."
    return text
