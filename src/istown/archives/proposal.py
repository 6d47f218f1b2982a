"""From what was found of a file, and the choice of its system, to its row in the plan."""

from istown.archives.contents import Entry
from istown.archives.examining import Evidence, Finding, why_read_otherwise
from istown.archives.results import PlanRow
from istown.places import choice, ground
from istown.systems.system import System

Choice = choice.Choice[System]
Fitting = choice.Fitting[System]
#: The label of a CRS that has no name or code which --from takes.
_UNNAMED = "CRS"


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
        doubts.append("its points fit none of the systems that istown knows")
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
    if best.system.grid and not finding.is_surely_map and not best.is_supported:
        return ["neither houses nor heights show that these are a town's coordinates"]
    for name, evidence in finding.parts.items():
        if not _suits_part(best, evidence):
            return [f"the {name} seems to be in another system than the rest"]
    if finding.pairs and (why := why_read_otherwise(entry.path, finding, best.system)):
        return [why]
    return []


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
