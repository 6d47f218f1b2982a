"""Choosing the systems of many files together. The files in a folder tell which towns it is about.

`istown plan` and the QGIS plugin both decide by this very file, so it runs on Python 3.9.
benchmarks/archives.py measures the rule. Run it after any change.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Generic

import numpy as np

from . import ground
from .ground import Landing, S

#: A folder is about a town if this many of the files under it clearly lie there.
FILES_FOR_A_TOWN = 3
#: How far the best candidate must lead the next: in a folder's towns, and where it has none.
LEAD_IN_A_TOWN = 2.5
LEAD_ALONE = 3.5
#: A small site may land among another town's houses by chance, but a survey of many streets does
#: not. Such a survey needs only this lead. Its points lie this many metres, as a root mean
#: square, from the straight line through them.
LEAD_OF_A_WIDE_SURVEY = 1.5
WIDE_SURVEY_M = 75
#: Heights that fit the ground this well show that points are a survey, and not other numbers.
SUPPORTING_FIT = 0.5


@dataclass(frozen=True)
class Fitting(Generic[S]):
    """One system that a file may be in. It keeps no points, so that many files fit in memory."""

    system: S
    #: The name of the town where the points land, if they land in one.
    town: str | None
    score: float
    #: Where the points land, in words.
    whereabouts: str
    #: Why it cannot be trusted even without a rival, or None.
    objection: str | None
    #: Whether the points lie among the houses, or their heights follow the ground.
    is_supported: bool
    #: Whether the points lie among the houses, across many streets.
    is_wide_survey: bool


@dataclass(frozen=True)
class Evidence(Generic[S]):
    """What the ground says of one file."""

    #: The best comes first.
    fittings: tuple[Fitting[S], ...]
    #: Whether `istown identify` would call the first one "Best".
    is_clear: bool


@dataclass(frozen=True)
class Choice(Generic[S]):
    """The system that is proposed for one file."""

    #: The best guess, or None if no system fits.
    best: Fitting[S] | None
    runner_up: Fitting[S] | None
    #: Why the user must decide, or None if the best guess can be trusted.
    doubt: str | None


def evidence_of(
    ranking: list[Landing[S]], town_of: Callable[[Landing[S]], str | None]
) -> Evidence[S]:
    """Return what is needed of a file's ranking. `town_of` names the town of a landing."""
    fittings = tuple(
        Fitting(
            each.system,
            town_of(each),
            each.score,
            str(each),
            _objection(each),
            is_supported=each.in_town or each.height_fit > SUPPORTING_FIT,
            is_wide_survey=each.in_town and _width(each) > WIDE_SURVEY_M,
        )
        for each in ranking
    )
    has_one_leader = len(ground.equally_good(ranking)) == 1
    return Evidence(fittings, has_one_leader and ground.doubt(ranking) is None)


def _width(landing: Landing[S]) -> float:
    """Return the root mean square of the points' distances from the straight line through them."""
    offsets = landing.points - landing.points.mean()
    across = np.mean(np.abs(offsets) ** 2) - abs(np.mean(offsets**2))
    return float(np.sqrt(max(across, 0) / 2))


def _objection(landing: Landing[S]) -> str | None:
    if landing.is_impossible:
        return "the heights do not suit it"
    if 2 * landing.at_sea > len(landing.points):
        return "most of the points would be at sea"
    return None


def choose_all(
    files: Mapping[PurePath, Evidence[S]], town: str | None = None
) -> dict[PurePath, Choice[S]]:
    """Return a choice for each file, from its own evidence and that of the files around it.

    `town` is the town that the user says all the folders are about.
    """
    if town:
        return {path: choose(evidence, {town}) for path, evidence in files.items()}
    towns = _towns_of_folders(files)
    return {path: choose(evidence, towns[path.parent]) for path, evidence in files.items()}


def _towns_of_folders(files: Mapping[PurePath, Evidence[S]]) -> dict[PurePath, set[str]]:
    """Return the towns that each folder is about."""
    under: dict[PurePath, list[Evidence[S]]] = defaultdict(list)
    for path, evidence in files.items():
        for folder in path.parents:
            under[folder].append(evidence)
    towns: dict[PurePath, set[str]] = {}
    for folder in sorted(under, key=lambda folder: len(folder.parts)):
        clear = Counter(each.fittings[0].town for each in under[folder] if each.is_clear)
        own = {town for town, number in clear.items() if town and number >= FILES_FOR_A_TOWN}
        inherited = towns.get(folder.parent, set())
        towns[folder] = own or (inherited if _may_be_about(under[folder], inherited) else set())
    return towns


def _may_be_about(files: list[Evidence[S]], towns: set[str]) -> bool:
    """Return whether a folder may take these towns from its parent.

    A parent with several towns may hold a job in yet another. A folder of many files must also
    have most of them fit the parent's town.
    """
    if len(towns) > 1:
        return False
    fitting = [evidence for evidence in files if _fits_well_in(evidence, towns)]
    return len(files) < FILES_FOR_A_TOWN or 2 * len(fitting) > len(files)


def _fits_well_in(evidence: Evidence[S], towns: set[str]) -> bool:
    """Return whether a file fits one of some towns about as well as it fits anywhere."""
    return any(
        each.town in towns and each.score > evidence.fittings[0].score - ground.CLEAR
        for each in evidence.fittings
    )


def choose(evidence: Evidence[S], towns: set[str]) -> Choice[S]:
    """Return the choice for one file, in a folder that is about these towns, or about none."""
    if not evidence.fittings:
        return Choice(None, None, "no system fits")
    in_towns = [each for each in evidence.fittings if each.town in towns]
    if not in_towns:
        return _choose_alone(evidence)
    first, best = evidence.fittings[0], in_towns[0]
    if not _fits_well_in(evidence, towns):
        if first.is_wide_survey or first.score >= best.score + LEAD_ALONE:
            return Choice(first, best, "it seems to be from another town than its neighbours")
        return Choice(best, first, "it fits better in another town")
    others = [each for each in evidence.fittings if each is not best]
    runner_up = next(iter(in_towns[1:] or others), None)
    return Choice(best, runner_up, _doubt(in_towns, LEAD_IN_A_TOWN))


def _choose_alone(evidence: Evidence[S]) -> Choice[S]:
    """Return the choice for a file whose neighbours say nothing of its town."""
    best, *others = evidence.fittings
    doubt = _doubt(evidence.fittings, LEAD_ALONE)
    if doubt is None and not evidence.is_clear:
        doubt = "the points lie away from the houses"
    return Choice(best, next(iter(others), None), doubt)


def _doubt(ranking: Sequence[Fitting[S]], lead: float) -> str | None:
    """Return why the first of some candidates cannot be trusted, or None."""
    best, *others = ranking
    if best.objection:
        return best.objection
    needed = LEAD_OF_A_WIDE_SURVEY if best.is_wide_survey else lead
    if others and best.score < others[0].score + needed:
        return "another system fits too"
    return None
