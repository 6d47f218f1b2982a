"""The grid that istown proposes for each data set, and why. The rule is that of `istown plan`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from pathlib import PurePath
from typing import Any

from . import datums, national, ranking, towns
from .carried import choice, ground
from .data_sets import DataSet

_NOTHING_FITS = (
    "No grid puts this inside a town. It may be in millimetres, or it may be a scan that is not "
    "yet georeferenced."
)
_CHECK = "Check a point that you know on the map."


class Verdict(Enum):
    SURE = "sure"
    UNSURE = "unsure"
    LEFT_ALONE = "left alone"


@dataclass(frozen=True)
class Proposal:
    verdict: Verdict
    #: If istown is unsure, this is its best guess. It is None if no town grid is proposed.
    system: towns.System | None
    reason: str
    #: Whether the points, with those of the other selected layers, show that `system` is right.
    is_proven: bool = False


def propose(
    samples: dict[DataSet, ranking.Sample], last_choice: towns.System | None
) -> dict[DataSet, Proposal]:
    """Return a proposal for each data set. `last_choice` is the guess if several fit equally."""
    of_today = {each: _leave_if_of_today(each, sample) for each, sample in samples.items()}
    old = [each for each in samples if of_today[each] is None]
    # The number keeps two layers of one file apart. The rule looks only at the folders.
    paths = {each: _folder_of(each) / str(number) for number, each in enumerate(old)}
    evidence = {
        paths[each]: choice.evidence_of(samples[each].ranking, ranking.town_of) for each in old
    }
    choices = choice.choose_all(evidence)
    return {
        each: of_today[each] or _propose_one(each, sample, choices[paths[each]], last_choice)
        for each, sample in samples.items()
    }


def _folder_of(data_set: DataSet) -> PurePath:
    return data_set.path.parent if data_set.path else PurePath()


def _leave_if_of_today(data_set: DataSet, sample: ranking.Sample) -> Proposal | None:
    """Leave a data set alone if its own CRS is right, and is not a town grid."""
    layer = data_set.layers[0]
    crs = layer.crs()
    if not datums.leads_to_isn93(crs) or towns.declared(crs):
        return None
    has_crs = f"It has the CRS {crs.userFriendlyIdentifier()}"
    if national.lies_in_iceland(sample.x, sample.y, crs):
        return Proposal(Verdict.LEFT_ALONE, None, f"{has_crs}, and lies in Iceland.")
    if not sample.x.size:
        return Proposal(Verdict.LEFT_ALONE, None, f"{has_crs}, and is empty.")
    if not data_set.is_vector and layer.providerType() not in ("gdal", "mdal"):
        return Proposal(Verdict.LEFT_ALONE, None, f"{has_crs}, and is not a file.")
    return None


def _propose_one(
    data_set: DataSet,
    sample: ranking.Sample,
    chosen: choice.Choice[Any],
    last_choice: towns.System | None,
) -> Proposal:
    placed = _placed_grid(data_set)
    if placed and (sample.fits(placed) or not sample.x.size):
        is_proven = bool(chosen.best and not chosen.doubt and chosen.best.system == placed)
        return Proposal(Verdict.SURE, placed, f"It is placed in {placed.label} already.", is_proven)
    if chosen.best and not chosen.best.system.is_town_grid:
        return Proposal(
            Verdict.LEFT_ALONE,
            None,
            _reason_for_national(chosen.best.system, data_set.layers[0].crs()),
        )
    if placed:
        reason = f"It is placed in {placed.label}, but {sample.landing(placed)}. {_CHECK}"
        return Proposal(Verdict.UNSURE, placed, reason)
    if chosen.best is None:
        reason = _NOTHING_FITS if sample.x.size else "It has no coordinates."
        return Proposal(Verdict.UNSURE, None, reason)
    best = chosen.best
    if chosen.doubt is None:
        reason = f"Best: {best.system.label} in {best.town}; {best.whereabouts}."
        if not sample.is_clearly(best.system):
            reason += " Other selected layers lie in this town too."
        return Proposal(Verdict.SURE, best.system, reason, is_proven=True)
    return _guess(sample, chosen, last_choice)


def _guess(
    sample: ranking.Sample, chosen: choice.Choice[Any], last_choice: towns.System | None
) -> Proposal:
    """Return the grid to show when istown is unsure, and the reason for the doubt."""
    assert chosen.best
    equals = [landing.system for landing in ground.equally_good(sample.ranking)]
    guess = last_choice if last_choice in equals else chosen.best.system
    return Proposal(Verdict.UNSURE, guess, _reason_for_doubt(chosen))


def _placed_grid(data_set: DataSet) -> towns.System | None:
    declared = (system for layer in data_set.layers for system in towns.declared(layer.crs()))
    return next(declared, None)


def _reason_for_national(system: national.System, crs: Any) -> str:
    if system.directions[0] == "north":
        return f"Its numbers fit {system.name} with north first, and no town grid."
    if crs.authid() == system.authid:
        return f"It has the CRS {crs.userFriendlyIdentifier()}, and its numbers fit that CRS."
    return f"Its numbers fit {system.name}, and no town grid. Give it the CRS {system.authid}."


def _reason_for_doubt(chosen: choice.Choice[Any]) -> str:
    fittings = [each for each in (chosen.best, chosen.runner_up) if each]
    landings = [f"As {each.system.label}, {each.whereabouts}." for each in fittings]
    return " ".join([f"istown is not sure, because {chosen.doubt}.", *landings, _CHECK])
