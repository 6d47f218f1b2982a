"""istown identify: the candidates for a file, as a report."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from istown.formats.format import Options, column_groups
from istown.formats.input import File, Source
from istown.formats.job import Job
from istown.output import check_outputs, check_plot, staged
from istown.places.identify import Candidate, candidate, rank, systems
from istown.places.landing import CLEAR, Landing
from istown.systems.operation import Operation
from istown.systems.steps import Floats
from istown.systems.system import ISN93, Box, System
from istown.text import aligned, count

#: Stands in for the system until it is known. It moves nothing, and has no area to leave.
_UNKNOWN = replace(ISN93, label="unknown", box=Box(-1e300, -1e300, 1e300, 1e300))


def identify_file(
    input: File, town: str | None = None, plot: str | None = None, columns: Any = None, **flags: Any
) -> str:
    options = Options(columns=column_groups(columns), **flags)
    among = systems(town)
    job = Job(Operation, _UNKNOWN, _UNKNOWN, plotting=plot is not None, candidates=among)
    with ExitStack() as stack:
        given = stack.enter_context(Source(input))
        reader = given.format
        options.check_apply(reader, reader)
        if plot is not None:
            check_plot(Path(plot))
            check_outputs([Path(plot)], given.paths)
        content = reader.read.load(f"Reading {reader.name}")(given, job, options)
        reader.scan.load("")(content, job)
    if not job.points:
        return f"{given.name} has no points, so there is nothing to identify."
    x, y = job.samples[_UNKNOWN].xy
    found = rank(x, y, job.candidates, town)
    lines = [f"{given.name}: {count(job.points, job.noun)}", *(f"  {note}" for note in job.notes)]
    lines += [f"warning: {warning}" for warning in job.warnings]
    if not found:
        lines += ["", _none_fits(x, y, among, town) + " Nothing is drawn." * (plot is not None)]
        return "\n".join(lines)
    if plot is not None:
        from istown.tasks.plot import candidates

        with staged(Path(plot)) as picture:
            candidates(job, [each.system for each in found[:3]], picture)
    more = "".join(f" --columns {','.join(group)}" for group in options.columns or ())
    more += f" --unit {options.unit}" * bool(options.unit) + " --override-crs" * job.declared
    table = _table(list(map(candidate, found[:8])))
    return "\n".join([*lines, "", *table, "", _verdict(found, more)])


def _table(candidates: list[Candidate]) -> list[str]:
    rows = [("system", "place", "axes", "in the area", "in the sea", "to a house")]
    for c in candidates:
        metres = "-" if c.to_house is None else f"{c.to_house:.0f} m"
        inside = f"{c.inside} of {c.points}"
        rows.append((c.system, c.name, ", ".join(c.axes), inside, str(c.at_sea), metres))
    return aligned(rows)


def _verdict(found: list[Landing], more: str) -> str:
    best = found[0]
    options = [f"--from {e.system.label}{more}" for e in found if e.score > best.score - CLEAR]
    if len(options) > 1:
        return (
            f"istown cannot tell: {' and '.join(options[:4])} fit about equally. "
            "Narrow it with --town, look with --plot, or check a known point."
        )
    if best.system.grid and not best.in_town and len(found) > 1:
        return (
            f"istown cannot tell for sure, as no candidate lies among the houses. With "
            f"{options[0]} {best}. Look with --plot, or check a known point."
        )
    return f"Best: {options[0]}; {best}. Check a known point before you rely on it."


def _none_fits(x: Floats, y: Floats, among: list[System], town: str | None) -> str:
    text = f"Of the systems that istown knows{f' for {town}' if town else ''}, none fits."
    for a, b, how in (
        (x / 1000, y / 1000, "As millimetres (in a drawing, --unit mm)"),
        (x / 100, y / 100, "As centimetres (in a drawing, --unit cm)"),
        (-x, y, "With a minus before the first coordinate"),
        (x, -y, "With a minus before the second coordinate"),
    ):
        for each in rank(a, b, among, town)[:1]:
            if each.in_town or (each.system.angular and "minus" in how):
                return f"{text} {how}, the numbers would suit {each.system.label}."
    return text
