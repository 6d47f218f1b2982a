"""The heights that a town height can become, and how accurate they are."""

from __future__ import annotations

from qgis.core import QgsProcessingException

from . import towns

UNCHANGED = "unchanged"
#: Saved models refer to these by their places, so the order must stay.
TARGETS = {
    UNCHANGED: "Z stays as it is",
    "ellipsoid": "ISN93 ellipsoidal heights",
    "msl": "above mean sea level of 1975-1980",
}


def offset(system: towns.System, target: str) -> float:
    """Return the metres to add to a town height. Raise if they are not known."""
    metres = system.heights[target]
    if metres is None:
        raise QgsProcessingException(
            f"No offset to {target} is known for {system.town}, and istown does not take it as 0."
        )
    return metres


def accuracy(system: towns.System, target: str) -> str:
    """Return how much the heights change, and how accurate that is. Raise if it is not known."""
    change = f"Heights in {system.town} change by {offset(system, target):+.3f} m."
    if target == "msl":
        return f"{change} No accuracy is known for this offset. A level surface stays level."
    return f"{change} The {system.height_accuracy}."
