"""From what a user writes to the system it means."""

from typing import Any

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.systems.system import NATIONAL, System, town, with_north_first
from istown.text import fold

#: A name, a `Grid`, or anything that pyproj takes as a CRS.
SystemLike = Any


def resolve(system: SystemLike) -> System:
    if isinstance(system, System):
        return system
    if isinstance(system, Grid):
        return town(system)
    if isinstance(system, str):
        name = system = system.strip()
        if name.upper().startswith("ISTOWN:"):  # the registered spelling: ISTOWN:ISA_EN
            name = name[7:].lower()
            code, _, suffix = name.rpartition("_")
            name = f"{code}:{suffix}" if suffix in registry.AXES else name
        if fold(name) in NATIONAL:
            return NATIONAL[fold(name)]
        if found := registry.find_with_axes(name):
            return town(*found)
        if name.lower().endswith(":ne"):
            return with_north_first(resolve(system[:-3]))
    from istown.systems.foreign import from_crs

    return from_crs(system)
