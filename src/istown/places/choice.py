"""Choosing the systems of many files together. The files in a folder tell which towns it is about.

`istown plan` and the QGIS plugin both decide by this very file, so it runs on Python 3.9.
benchmarks/archives.py measures the rule. Run it after any change.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Generic

from . import ground
from .ground import Landing, S

#: A folder is about a town if this many of the files under it clearly lie there.
FILES_FOR_A_TOWN = 2
#: How far the best candidate in a folder's towns must lead the next one there.
LEAD = 2.0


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
        Fitting(each.system, town_of(each), each.score, str(each), _objection(each))
        for each in ranking
    )
    has_one_leader = len(ground.equally_good(ranking)) == 1
    return Evidence(fittings, has_one_leader and ground.doubt(ranking) is None)


def _objection(landing: Landing[S]) -> str | None:
    if landing.is_impossible:
        return "the heights do not suit it"
    if 2 * landing.at_sea > len(landing.points):
        return "most of the points would be at sea"
    return None


def choose_all(files: Mapping[PurePath, Evidence[S]]) -> dict[PurePath, Choice[S]]:
    """Return a choice for each file, from its own evidence and that of the files around it."""
    towns = _towns_of_folders(files)
    return {path: choose(evidence, _towns_around(path, towns)) for path, evidence in files.items()}


def _towns_of_folders(files: Mapping[PurePath, Evidence[S]]) -> dict[PurePath, set[str]]:
    clear_files: dict[PurePath, Counter[str]] = defaultdict(Counter)
    for path, evidence in files.items():
        if evidence.is_clear and (town := evidence.fittings[0].town):
            for folder in path.parents:
                clear_files[folder][town] += 1
    return {
        folder: {town for town, number in counts.items() if number >= FILES_FOR_A_TOWN}
        for folder, counts in clear_files.items()
    }


def _towns_around(path: PurePath, towns: dict[PurePath, set[str]]) -> set[str]:
    """Return the towns of the nearest folder above a file that has any."""
    return next((towns[folder] for folder in path.parents if towns.get(folder)), set())


def choose(evidence: Evidence[S], towns: set[str]) -> Choice[S]:
    """Return the choice for one file, in a folder that is about these towns, or about none."""
    if not evidence.fittings:
        return Choice(None, None, "no system fits")
    kept = [each for each in evidence.fittings if each.town in towns] or list(evidence.fittings)
    best = kept[0]
    others = [each for each in evidence.fittings if each is not best]
    runner_up = next(iter(kept[1:] or others), None)
    if best.objection:
        return Choice(best, runner_up, best.objection)
    if evidence.fittings[0].score >= best.score + ground.CLEAR:
        return Choice(best, evidence.fittings[0], "it fits better in another town")
    if len(kept) > 1 and best.score < kept[1].score + LEAD:
        return Choice(best, runner_up, "another system fits about as well")
    if best.town not in towns and not evidence.is_clear:
        return Choice(best, runner_up, "the points lie away from the houses")
    return Choice(best, runner_up, None)
