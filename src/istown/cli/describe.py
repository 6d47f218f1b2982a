"""istown list and istown info."""

import dataclasses
from json import dumps

from istown.definitions import registry
from istown.systems.resolve import resolve
from istown.systems.system import System, bounds, in_all_axes, town
from istown.text import aligned


def run_list(json: bool) -> None:
    """Print all the grids, as a table or as JSON."""
    grids = registry.grids()
    if json:
        print(dumps([_record(town(grid)) for grid in grids], indent=2))
        return
    rows = [("code", "town", "axes", "accuracy")]
    rows += [(g.code, g.name, ", ".join(g.axes), str(g.accuracy)) for g in grids]
    print(*aligned(rows), sep="\n")


def run_info(system: str, json: bool) -> None:
    """Print what is known of one system, as text or as JSON."""
    resolved = resolve(system)
    if json:
        print(dumps(_record(resolved), indent=2))
        return
    print(resolved)
    for label, text in _facts(resolved):
        if text:
            print(f"  {label + ':':13}{text}")


def _record(system: System) -> dict[str, object]:
    """Return the facts of a system for JSON."""
    record: dict[str, object] = {"system": system.label, "system_axes": system.axis_names}
    if system.grid is None:
        return record | {"name": system.name, "crs": system.srs}
    return record | dataclasses.asdict(system.grid) | {"bounds": bounds(system)}


def _facts(system: System) -> list[tuple[str, str | None]]:
    """Return the label and the text of each fact of a system. An empty text is not printed."""
    grid, box = system.grid, system.box
    if grid is None or box is None:
        return [("CRS", system.srs), ("caveat", system.caveat)]
    helmert, heights = grid.helmert, grid.heights
    forms = in_all_axes(grid)
    first, second = system.directions
    offsets = {"ellipsoid": heights.z84, "msl": heights.msl}
    return [
        ("other names", ", ".join(grid.aliases)),
        ("axes", "; ".join(f"{form.label} is {', '.join(form.directions)}" for form in forms)),
        ("accuracy", str(grid.accuracy)),
        ("scale", f"{(helmert.scale - 1) * 1e6:+.1f} ppm, from the town grid to ISN93"),
        ("north", f"{(helmert.rotation + 45) % 90 - 45:+.4f}° counter-clockwise from ISN93's"),
        *(
            (name, "not known" if offset is None else f"town height {offset:+.3f} m")
            for name, offset in offsets.items()
        ),
        ("height rms", None if heights.rms is None else f"{heights.rms:.3f} m"),
        (
            "area of use",
            f"{first} {box.x_min:.0f} to {box.x_max:.0f}, "
            f"{second} {box.y_min:.0f} to {box.y_max:.0f} ({grid.area.basis})",
        ),
        ("computed", ", ".join(filter(None, [grid.computed_by, grid.computed]))),
        *(("remark", remark) for remark in grid.remarks),
        ("source", grid.source),
    ]
