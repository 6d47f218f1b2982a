"""Height systems, and the steps between two of them."""

from dataclasses import dataclass

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.errors import IstownError
from istown.systems.national import GEOID
from istown.systems.steps import ISN93_LAMBERT, Steps, affine, invert
from istown.text import fold

_NAMES = {
    "ellipsoid": "ISN93 ellipsoidal heights",
    "msl": "heights above mean sea level of 1975-1980",
    "ish2004": "ISH2004 heights",
}
_FROM_ISH2004 = (*invert((ISN93_LAMBERT,)), GEOID, ISN93_LAMBERT)


@dataclass(frozen=True)
class Height:
    label: str
    grid: Grid | None = None

    def __str__(self) -> str:
        name = f"{self.grid.name} town heights" if self.grid else _NAMES[self.label]
        return f"{self.label} ({name})"


def resolve_heights(source: str | Grid | None, target: str | Grid | None) -> tuple[Height, ...]:
    """Both height systems, or none."""
    if source is None and target is None:
        return ()
    if source is None or target is None:
        raise IstownError(
            "give both height systems (--height-from and --height-to; height_from and height_to "
            "in Python), or neither to leave heights as they are"
        )
    return _resolve(source), _resolve(target)


def _resolve(name: str | Grid) -> Height:
    if isinstance(name, Grid):
        return Height(name.code, name)
    if fold(str(name)) in _NAMES:
        return Height(fold(name))
    found = registry.find_with_axes(str(name))
    if found is None:
        raise registry.unknown("height system", str(name), registry.HEIGHT_NAMES)
    return Height(found[0].code, found[0])


def height_steps(source: Height, target: Height) -> Steps:
    """The steps, on the ISN93 plane, from one height system to another."""
    if source == target:
        return ()
    if "msl" in (source.label, target.label):
        grid = source.grid or target.grid
        if grid is None:
            raise IstownError(
                "msl is known only against a town's zero, so the other height system must be a town"
            )
        offset = _known(grid, grid.heights.msl, "mean sea level")
        return (affine(zoff=offset if source.grid else -offset),)
    up, down = (
        _known(h.grid, h.grid.heights.z84, "the ellipsoid") if h.grid else 0.0
        for h in (source, target)
    )
    steps: Steps = (affine(zoff=round(up - down, 12)),) if up != down else ()
    if source.label == "ish2004":
        return _FROM_ISH2004 + steps
    return steps + invert(_FROM_ISH2004) if target.label == "ish2004" else steps


def _known(grid: Grid, offset: float | None, reference: str) -> float:
    if offset is None:
        raise IstownError(
            f"no offset to {reference} is known for {grid.code} ({grid.name}), "
            "and istown does not take it as zero"
        )
    return offset
