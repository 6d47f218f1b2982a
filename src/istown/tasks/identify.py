"""istown identify: the candidates for a file, as a report."""

from pathlib import Path
from typing import Any

from istown.formats.expectation import InAnyOf
from istown.formats.format import Holds, Options, column_groups, sheet_names
from istown.formats.report import ScanResult
from istown.formats.source import File, Source
from istown.formats.tables.layout import Layout
from istown.output import check_outputs, check_plot, staged
from istown.places.identify import Candidate, candidate, rank, systems
from istown.portable.advice import command
from istown.systems.system import System
from istown.tasks.identify_verdict import Question, verdict
from istown.text import aligned, count

#: How many of the best candidates the table lists.
_MAX_LISTED = 8
#: How many of the best candidates --plot draws.
_MAX_DRAWN = 3


def identify_file(
    input: File,
    town: str | None = None,
    plot: str | None = None,
    columns: Any = None,
    sheet: str | None = None,
    **flags: Any,
) -> str:
    """Return the report on which systems a file's points may be in. Draw them if `plot` is set."""
    options = Options(columns=column_groups(columns), sheet=sheet_names(sheet), **flags)
    among, scanned = systems(town), ScanResult(for_plot=plot is not None)
    with Source(input) as given:
        reader = given.format
        options.check_apply(reader, reader)
        if plot is not None:
            check_plot(Path(plot))
            check_outputs([Path(plot)], given.paths)
        content = reader.load_reader()(given, InAnyOf(among), options)
        reader.load_scanner()(content, scanned)
    if not scanned.points:
        return f"{given.name} has no points, so there is nothing to identify."

    x, y, z = scanned.sample.xyz
    suited = suited_to_header(among, content.layout) if reader.holds is Holds.TABLE else among
    found = rank(x, y, z, suited, town)
    lines = [*_findings(given.name, scanned), ""]
    answer = verdict(Question(x, y, z, town, scanned.declared_crs, _other_flags(options)), found)
    if not found:
        return "\n".join([*lines, answer if plot is None else f"{answer} Nothing is drawn."])
    if plot is not None:
        from istown.tasks.plot import draw_candidates

        with staged(Path(plot)) as picture:
            draw_candidates(scanned.sample, [each.system for each in found[:_MAX_DRAWN]], picture)
    table = _table([candidate(landing) for landing in found[:_MAX_LISTED]])
    return "\n".join([*lines, *table, "", answer])


def suited_to_header(among: list[System], layout: Layout) -> list[System]:
    """Return the systems with the directions that the header gives, or else all of them."""
    axes = layout.header_axes
    return [system for system in among if axes in (system.axis_names, system.directions)] or among


def _findings(name: str, scanned: ScanResult) -> list[str]:
    return [
        f"{name}: {count(scanned.points, scanned.noun)}",
        *(f"  {note}" for note in scanned.notes),
        *(f"warning: {warning}" for warning in scanned.warnings),
    ]


def _other_flags(options: Options) -> list[str]:
    """Return the flags that convert needs besides --from, to read the file in the same way."""
    values = [("--columns", ",".join(group)) for group in options.columns or ()]
    values += [("--sheet", name) for name in options.sheet or ()]
    values += [("--layer", options.layer or ""), ("--unit", options.unit or "")]
    return [command(flag, value) for flag, value in values if value]


def _table(candidates: list[Candidate]) -> list[str]:
    rows = [("system", "place", "axes", "in the area", "in the sea", "to a house")]
    for each in candidates:
        metres = "-" if each.to_house is None else f"{each.to_house:.0f} m"
        inside = f"{each.inside} of {each.points}"
        rows.append(
            (each.system, each.name, ", ".join(each.axes), inside, str(each.at_sea), metres)
        )
    return aligned(rows)
