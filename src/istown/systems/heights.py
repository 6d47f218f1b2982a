"""Height systems, the steps between two of them, and what a summary says of those."""

from dataclasses import dataclass

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.errors import IstownError
from istown.systems.national import GEOIDS
from istown.systems.steps import ISN93_LAMBERT, Steps, affine, invert, simplify
from istown.systems.system import System
from istown.text import count, fold

_NAMES = {
    "ellipsoid": "ISN93 ellipsoidal heights",
    "ellipsoid2004": "ISN2004 ellipsoidal heights",
    "ellipsoid2016": "ISN2016 ellipsoidal heights",
    "msl": "heights above mean sea level of 1975-1980",
    "ish2004": "ISH2004 heights",
}
#: The ellipsoidal heights of each national datum.
ELLIPSOIDAL = {"isn93": "ellipsoid", "isn2004": "ellipsoid2004", "isn2016": "ellipsoid2016"}
#: The EPSG code of ISH2004 heights, which can be added to that of any 2D CRS.
_ISH2004_CODE = 8089
#: The EPSG code of each national datum's degrees together with its ellipsoidal heights.
_3D_CODES = {"ellipsoid": 4945, "ellipsoid2004": 5323, "ellipsoid2016": 8085}


@dataclass(frozen=True)
class Height:
    label: str
    grid: Grid | None = None

    def __str__(self) -> str:
        name = f"{self.grid.name} town heights" if self.grid else _NAMES[self.label]
        return f"{self.label} ({name})"


def resolve_heights(source: str | Grid | None, target: str | Grid | None) -> tuple[Height, ...]:
    """Return both height systems, or an empty tuple. Raise if only one is given."""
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
    """Return the steps, on the ISN93 plane, from one height system to another."""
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
    height_offset: Steps = (affine(zoff=round(up - down, 12)),) if up != down else ()
    return simplify(_to_ellipsoid(source) + height_offset + invert(_to_ellipsoid(target)))


def _to_ellipsoid(height: Height) -> Steps:
    """Return the geoid steps to ISN93's ellipsoid. The newer datums go through ISH2004."""
    if height.grid or height.label == "ellipsoid":
        return ()
    own = invert((GEOIDS[height.label],)) if height.label in GEOIDS else ()
    return (*invert((ISN93_LAMBERT,)), *own, GEOIDS["ellipsoid"], ISN93_LAMBERT)


def _known(grid: Grid, offset: float | None, reference: str) -> float:
    if offset is None:
        raise IstownError(
            f"no offset to {reference} is known for {grid.code} ({grid.name}), "
            "and istown does not take it as zero"
        )
    return offset


def height_accuracy_note(heights: tuple[Height, ...]) -> str | None:
    """Return how accurate a town's heights are when they go to or from an ellipsoid or ISH2004.

    Mean sea level and other towns get no note, as a level surface stays level there.
    """
    grids = [height.grid for height in heights if height.grid]
    if len(grids) != 1 or Height("msl") in heights:
        return None
    (grid,) = grids
    rms, benchmarks = grid.heights.rms, grid.heights.benchmarks
    accuracy = "no rms known" if rms is None else f"rms {rms:.3f} m"
    if benchmarks:
        accuracy += f" at {count(benchmarks, 'benchmark')}"
    return (
        f"accuracy of {grid.code} heights: {accuracy}. One offset ties the whole town to the "
        "ellipsoid, so a level surface can tilt by decimetres across the town"
    )


def undeclared_height_note(target: System, heights: tuple[Height, ...]) -> str | None:
    """Return which --to would make a layer declare its new heights, if it does not and one can."""
    if not heights or heights[0] == heights[1] or target.height:
        return None
    crs = _crs_with_height(target, heights[1])
    if crs is None:
        return None
    return (
        f"the output does not declare its {_NAMES[heights[1].label]}. With --to {crs} it does, "
        "and istown then refuses to convert them a second time"
    )


def _crs_with_height(system: System, height: Height) -> str | None:
    """Return the EPSG name of a 2D system together with these heights, if there is one."""
    code = system.srs.upper().removeprefix("EPSG:")
    if not code.isdigit():
        return None
    if height.label == "ish2004":
        return f"EPSG:{code}+{_ISH2004_CODE}"
    is_on_own_ellipsoid = not system.tie and height.label == ELLIPSOIDAL[system.datum or "isn93"]
    if not is_on_own_ellipsoid:
        return None
    code_3d = _3D_CODES[height.label]
    return f"EPSG:{code_3d}" if system.angular else f"EPSG:{code}+{code_3d}"
