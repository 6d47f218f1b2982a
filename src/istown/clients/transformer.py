"""A pyproj Transformer that knows its name, its two CRSs, its area of use and its accuracy."""

from __future__ import annotations

import json
from functools import lru_cache
from typing import Any, NamedTuple

from pyproj import CRS, Transformer

from istown.clients.crs import SCOPE, area_name, crs_text
from istown.definitions.grid import Grid
from istown.systems import steps
from istown.systems.heights import Height
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike
from istown.systems.system import LONLAT, Box, System, bounds, town
from istown.text import to_ascii


class _Facts(NamedTuple):
    """All that a Transformer is made from. Equal facts share one Transformer."""

    source: System
    target: System
    heights: tuple[Height, ...]
    pipeline: str
    accuracy: float | None


def transformer(
    source: SystemLike,
    target: SystemLike,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> Transformer:
    """Return a pyproj Transformer from one coordinate system to another.

    The Transformer takes coordinates in the axis order of `source`, and gives them in the axis
    order of `target`. It does not check the area of use, and it gives inf for a point that it
    cannot transform. `transform` checks both.

    Parameters
    ----------
    source, target : str, int, Grid or pyproj.CRS
        A town with its axes: "isa" (north, west), "isa:map" (west, north) or "isa:en" (east,
        north). In Neskaupstaður, "nes" is east, north and "nes:map" is north, east. A Grid has the
        same axes as its code. Or "isn93", "isn2004" or "isn2016" (east, north), "lonlat", or any
        CRS that pyproj takes, such as 4326. In these, longitude or east always comes first, even
        if the CRS declares another order. Only the suffix ":ne", as in "lonlat:ne", puts latitude
        or north first.
    height_from, height_to : str or Grid, optional
        The height systems: a town, "msl", "ish2004", "ellipsoid" (of ISN93), "ellipsoid2004" or
        "ellipsoid2016". Give both, or give neither to leave z as it is. A 3D or compound CRS names
        its own height system.
    allow_fallback : bool, default False
        If the grid file for ISN2004 or ISN2016 is missing, go on without it. The result is then
        about 0.5 m off.

    Returns
    -------
    pyproj.Transformer
        It can be pickled, and shared between threads. Its `source_crs` and `target_crs` have the
        axis order that it takes and gives. Its `accuracy` is in metres in the plane, or -1 if that
        is not known. Its `area_of_use` is the town's.

    Raises
    ------
    UnknownSystemError
        If the name of a system or of a height system is not known.
    MissingGridFileError
        If a grid file of the Land Survey is needed, and is missing or damaged.
    IstownError
        If istown cannot convert between these systems, or between these height systems.

    Warns
    -----
    DatumWarning
        If the step between two datums is rough, assumed or left out.

    Examples
    --------
    >>> import istown
    >>> to_degrees = istown.transformer("isa", "EPSG:4659")
    >>> lon, lat = to_degrees.transform(8000, 7000)
    >>> print(f"{lon:.6f} {lat:.6f}")
    -23.115915 66.071270
    """
    operation = Operation(source, target, height_from, height_to, allow_fallback, has_z=True)
    operation.check_declared_height()
    operation.warn()
    return _build(
        _Facts(
            operation.source,
            operation.target,
            operation.heights,
            operation.pipeline,
            operation.accuracy,
        )
    )


@lru_cache(maxsize=256)
def _build(facts: _Facts) -> Transformer:
    """Build a Transformer from PROJJSON. From WKT, PROJ would drop its name and its area."""
    definition = {
        "type": "Transformation",
        "name": _name(facts),
        "source_crs": _crs_as_used(facts.source).to_json_dict(),
        "target_crs": _crs_as_used(facts.target).to_json_dict(),
        "method": {"name": f"PROJ-based operation method: {facts.pipeline}"},
        "parameters": [],
        "scope": SCOPE,
        **_area_of_use(_grids(facts)),
        "remarks": _remarks(_grids(facts)),
    }
    if facts.accuracy is not None:
        definition["accuracy"] = f"{facts.accuracy:.6f}"
    return steps.build(json.dumps(definition))


def _name(facts: _Facts) -> str:
    name = f"{facts.source} to {facts.target}"
    if facts.heights:
        name += f", with heights from {facts.heights[0]} to {facts.heights[1]}"
    return to_ascii(name)


def _grids(facts: _Facts) -> list[Grid]:
    """Return the town grids that the positions or the heights are in."""
    grids = [facts.source.grid, facts.target.grid, *(height.grid for height in facts.heights)]
    return list(dict.fromkeys(grid for grid in grids if grid))


def _area_of_use(grids: list[Grid]) -> dict[str, object]:
    """Return the PROJJSON keys for the area that the towns share, or for Iceland without a town.

    Towns that lie apart share no area, and get no keys.
    """
    assert LONLAT.box
    boxes = [bounds(town(grid)) for grid in grids] or [LONLAT.box]
    shared = Box(
        max(box.x_min for box in boxes),
        max(box.y_min for box in boxes),
        min(box.x_max for box in boxes),
        min(box.y_max for box in boxes),
    )
    if shared.x_min >= shared.x_max or shared.y_min >= shared.y_max:
        return {}
    return {
        "area": " ".join(map(area_name, grids)) or "Iceland.",
        "bbox": {
            "west_longitude": shared.x_min,
            "south_latitude": shared.y_min,
            "east_longitude": shared.x_max,
            "north_latitude": shared.y_max,
        },
    }


def _remarks(grids: list[Grid]) -> str:
    accuracies = [f"Accuracy of {grid.code}: {grid.accuracy}." for grid in grids]
    sources = dict.fromkeys(f"Source: {grid.source}." for grid in grids)
    sentences = [*accuracies, *sources, "Written by istown; not an official product."]
    return to_ascii(" ".join(sentences))


def _crs_as_used(system: System) -> CRS:
    """Return a system's CRS with the axis order that istown uses.

    East or longitude comes first, whatever the CRS declares, unless the name ends in :ne.
    """
    crs = CRS(crs_text(system.east_first_form or system))
    is_north_first = system.east_first_form is not None
    return crs if _declares_north_first(crs) == is_north_first else _with_axes_swapped(crs)


def _declares_north_first(crs: CRS) -> bool:
    if crs.axis_info[0].direction in ("east", "west"):
        return False
    # In a polar CRS both axes point south, so PROJ is asked what it would do.
    east_first = Transformer.from_crs(crs, crs, always_xy=True).source_crs
    return east_first is not None and east_first.axis_info[0].name != crs.axis_info[0].name


def _with_axes_swapped(crs: CRS) -> CRS:
    definition = crs.to_json_dict()
    _swap_axes(definition)
    return CRS.from_json_dict(definition)


def _swap_axes(definition: dict[str, Any]) -> None:
    """Swap the first two axes in PROJJSON, and remove the identifier of the old order."""
    definition.pop("id", None)
    definition.pop("ids", None)
    if definition["type"] == "CompoundCRS":
        _swap_axes(definition["components"][0])
    elif definition["type"] == "BoundCRS":
        _swap_axes(definition["source_crs"])
    else:
        first, second, *height = definition["coordinate_system"]["axis"]
        definition["coordinate_system"]["axis"] = [second, first, *height]
        definition["coordinate_system"].pop("id", None)
        definition["name"] += f" ({second['name'].lower()} first)"
