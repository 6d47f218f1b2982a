"""From what a user writes to the system it means."""

from typing import Any, Protocol, SupportsIndex

from istown.definitions import registry
from istown.definitions.grid import Grid
from istown.systems.system import NATIONAL, System, town, with_north_first
from istown.text import fold


class HasWkt(Protocol):
    """A CRS of pyproj, or of another library such as rasterio."""

    def to_wkt(self) -> str: ...


#: pyproj also takes an EPSG number, a dict of PROJ parameters, and a pair such as ("EPSG", 3057).
_CrsLike = HasWkt | SupportsIndex | dict[str, Any] | tuple[str, str | int] | list[Any]
#: A name, a `Grid`, or anything that pyproj takes as a CRS.
SystemLike = str | Grid | System | _CrsLike


def resolve(system: SystemLike) -> System:
    """Return the system that a name, a Grid or a CRS means. Raise if it means none."""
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
