"""From what was found of a file, and the choice of its system, to its row in the plan."""

import re
from functools import cache

from istown.archives.contents import Entry
from istown.archives.examining import Evidence, Finding, why_read_otherwise
from istown.archives.results import PlanRow
from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.places import choice, ground
from istown.systems.system import System
from istown.text import fold

Choice = choice.Choice[System]
Fitting = choice.Fitting[System]
#: The label of a CRS that has no name or code which --from takes.
_UNNAMED = "CRS"
#: In letters. A shorter name, such as a code, may be a part of any word.
_SHORTEST_FULL_NAME = 7


def row_for(entry: Entry, finding: Finding, chosen: Choice | None) -> PlanRow:
    """Return a file's row. `chosen` is None if there was no system to choose."""
    if finding.action:
        return PlanRow(file=entry.name, action=finding.action, why=finding.why)
    doubts = list(finding.doubts)
    if chosen is None:
        system = _only_own_system(finding)
        evidence = [f"its own CRS fits: {finding.why}"]
    elif chosen.best is None:
        system, evidence = None, []
        doubts.append(_why_none_fits(finding))
    else:
        system, evidence = chosen.best.system, _evidence_in_words(chosen.best, chosen.runner_up)
        doubts = doubts or _doubts_of_choice(entry, finding, chosen.best, chosen.doubt)
    height_from, remarks = _heights(finding, system)
    is_named = system is not None and system.label != _UNNAMED and not system.height
    return PlanRow(
        file=entry.name,
        action="ask" if doubts else "convert",
        source=system.label if system and is_named else "",
        height_from=height_from,
        options=" ".join(finding.flags),
        why=". ".join(text.rstrip(".") for text in [*doubts[:2], *evidence, *remarks]),
    )


def _only_own_system(finding: Finding) -> System | None:
    """Return the CRS that a file declares, or None if its layers declare several."""
    first, *others = finding.own_systems
    return first if all(other == first for other in others) else None


def _evidence_in_words(best: Fitting, runner_up: Fitting | None) -> list[str]:
    words = [f"As {_with_town(best)}, {best.whereabouts}"]
    if runner_up:
        words.append(f"Runner-up {_with_town(runner_up)}: {runner_up.whereabouts}")
    return words


def _with_town(fitting: Fitting) -> str:
    if fitting.town and not fitting.system.grid:
        return f"{fitting.system.label} in {fitting.town}"
    return fitting.system.label


def _doubts_of_choice(
    entry: Entry, finding: Finding, best: Fitting, doubt: str | None
) -> list[str]:
    if doubt:
        return [doubt]
    named = _towns_in_path(entry.name)
    if best.system.grid and named and best.system.grid not in named:
        return [f"its path names {named[0].name}, but it fits {best.town} better"]
    for datum in finding.named_datums:
        if not best.system.grid and datum.lower() != best.system.datum:
            return [f"it speaks of {datum}, whose numbers are like those of {best.system.label}"]
    if best.system.grid and not finding.is_surely_map and not best.is_supported:
        return ["neither houses nor heights show that these are a town's coordinates"]
    for name, evidence in finding.parts.items():
        if not _suits_part(best, evidence):
            return [f"the {name} seems to be in another system than the rest"]
    if finding.pairs and (why := why_read_otherwise(entry.path, finding, best.system)):
        return [why]
    return []


def _towns_in_path(path: str) -> list[Grid]:
    """Return the grids of the towns that a file's name speaks of, or else its nearest folder's."""
    for part in map(fold, reversed(path.split("/"))):
        if named := [grid for grid in registry.grids() if any(s in part for s in _stems(grid))]:
            return named
    return []


@cache
def _stems(grid: Grid) -> list[str]:
    """Return how a town's full names begin in every case, as in Ísafjörður and Ísafirði."""
    names = [fold(name).rstrip("0123456789") for name in (grid.name, *grid.aliases)]
    full_names = [name for name in names if len(name) >= _SHORTEST_FULL_NAME]
    return [re.sub("(jordur|ur)$", "", name) for name in full_names]


def _why_none_fits(finding: Finding) -> str:
    fitting = [
        f"{n} as {each.fittings[0].system.label}"
        for n, each in finding.parts.items()
        if each.fittings
    ]
    if fitting:
        return f"its parts seem to be in different systems: {', '.join(fitting)}"
    return "its points fit none of the systems that istown knows"


def _suits_part(chosen: Fitting, part: Evidence) -> bool:
    """Return whether the system of a whole file is also the one for one sheet or layer."""
    own = next((each for each in part.fittings if each.system == chosen.system), None)
    if own is None:
        return False
    rivals = [each for each in part.fittings if part.is_clear or each.town == own.town]
    return all(rival.score < own.score + ground.CLEAR for rival in rivals)


def _heights(finding: Finding, system: System | None) -> tuple[str, list[str]]:
    """Return the proposed height system, and what the user should know of it."""
    if not finding.has_heights or system is None:
        return "", []
    if system.height:
        return system.height, []
    if system.grid and finding.heights_are_sure:
        return system.grid.code, ["Its cells are taken as heights"] if finding.is_raster else []
    return "", ["It may have heights: for --height-to, fill in height_from"]
