"""The last lines of istown identify: what the ranking means, and what to do next."""

from dataclasses import replace
from typing import NamedTuple

from istown.errors import IstownError
from istown.places import ground
from istown.places.identify import rank, systems
from istown.places.landing import Landing, better, land
from istown.systems.resolve import resolve
from istown.systems.steps import Floats
from istown.systems.system import System

#: How many equally good systems the verdict names.
_MAX_OFFERED = 4
#: The old national plane is suggested only if it puts less than this share of the points at sea.
_MAX_SHARE_AT_SEA = 0.5
_CHECK = "a known point with istown check"
#: The national Lambert plane before ISN93, on Hjörsey 1955. Its numbers are like ISN93's.
_OLD_NATIONAL_PLANE = "EPSG:3053"


class Question(NamedTuple):
    """What identify was asked."""

    #: A sample of the file's points.
    x: Floats
    y: Floats
    z: Floats
    town: str | None
    #: The CRSs that the file declares.
    declared: list[str]
    #: What convert needs besides --from, to read the file in the same way.
    other_flags: list[str]

    def flags(self, system: System) -> str:
        """Return the flags with which convert would read the file in this system."""
        override = ["--override-crs"] if self.declared else []
        return " ".join([f"--from {system.label}", *self.other_flags, *override])


def verdict(question: Question, found: list[Landing]) -> str:
    """Return the conclusion, and what to do next. `found` is the ranking, with the best first."""
    return (
        _declared_crs_fits(question, found)
        or _another_town_fits(question, found)
        or _old_plane_fits(question, found)
        or (_best_of(question, found) if found else _none_fits(question))
    )


def landing_by_own_crs(
    crs: str, x: Floats, y: Floats, z: Floats, ranking: list[Landing]
) -> Landing | None:
    """Return where points land by the CRS that their file declares, if they fit it."""
    try:
        system = resolve(crs)
    except IstownError:
        return None
    own = land(system, *ground.sample(x, y, z))
    if not own.fits or better(system, x, y, z):
        return None
    for best in ranking[:1]:
        if best.in_town and best.ground_score > own.ground_score + ground.CLEAR:
            return None
    return own


def _declared_crs_fits(question: Question, found: list[Landing]) -> str | None:
    """Return a verdict if the file declares exactly one CRS, and the points fit it."""
    if len(set(question.declared)) != 1:
        return None
    own = landing_by_own_crs(question.declared[0], question.x, question.y, question.z, found)
    if own is None:
        return None
    return f"The file's own CRS, {own.system.short_name}, fits: {own}. Convert it without --from."


def _another_town_fits(question: Question, found: list[Landing]) -> str | None:
    """Return a verdict if the points fit another town much better than the one in --town."""
    if question.town is None or any(each.in_town for each in found):
        return None
    anywhere = rank(question.x, question.y, question.z, systems())
    if not (found and anywhere and anywhere[0].in_town) or ground.doubt(anywhere):
        return None
    rival = anywhere[0]
    if rival.score < found[0].score + ground.MUCH:
        return None
    return (
        f"Nothing fits well in {question.town}, and {rival.system.label} fits much better. With "
        f"{question.flags(rival.system)} {rival}. Check {_CHECK}."
    )


def _old_plane_fits(question: Question, found: list[Landing]) -> str | None:
    """Return a verdict if only national planes hold the numbers, and all put them at sea."""
    if not found or any(each.system.is_town_grid or each.system.angular for each in found):
        return None
    if any(each.at_sea < len(each.points) or each.in_town for each in found):
        return None
    text = "Of the systems that istown knows by name, none fits: each puts every point at sea."
    old = replace(resolve(_OLD_NATIONAL_PLANE), label=_OLD_NATIONAL_PLANE)
    landing = land(old, *ground.sample(question.x, question.y, question.z))
    if not landing.in_town and not all(map(ground.is_in_open_sea, found)):
        return None  # they may be soundings in a fjord
    if landing.fits and landing.at_sea < _MAX_SHARE_AT_SEA * len(landing.points):
        return f"{text} With {question.flags(old)} ({old.name}) {landing}. Check {_CHECK}."
    return f"{text} If they are soundings, they may be {question.flags(found[0].system)}."


def _best_of(question: Question, found: list[Landing]) -> str:
    """Return a verdict that names the best system, or says why istown cannot tell."""
    best, close = found[0], ground.equally_good(found)
    if len(close) > 1:
        offers = " and ".join(question.flags(each.system) for each in close[:_MAX_OFFERED])
        look = "Look" if question.town else "Narrow it with --town, look"
        advice = f"{look} with --plot, or check {_CHECK}"
        return f"istown cannot tell: {offers} fit about equally. {advice}."
    flags = question.flags(best.system)
    if doubt := ground.doubt(found):
        return (
            f"istown cannot tell for sure, as {doubt}. With {flags} {best}. "
            f"Look with --plot, or check {_CHECK}."
        )
    return f"Best: {flags}; {best}. Before you rely on it, check {_CHECK}."


def _none_fits(question: Question) -> str:
    """Return the verdict that no system fits. Name another unit or sign that would fit, if any."""
    x, y, z, town, *_ = question
    for_town = f" for {town}" if town else ""
    text = f"Of the systems that istown knows{for_town}, none fits."
    for first, second, how in (
        (x / 1000, y / 1000, "As millimetres (in a drawing, --unit mm)"),
        (x / 100, y / 100, "As centimetres (in a drawing, --unit cm)"),
        (-x, y, "With a minus before the first coordinate"),
        (x, -y, "With a minus before the second coordinate"),
    ):
        best = next(iter(rank(first, second, z, systems(town), town)), None)
        if best and (best.in_town or (best.system.angular and "minus" in how)):
            return f"{text} {how}, the numbers would suit {best.system.label}."
    return text
