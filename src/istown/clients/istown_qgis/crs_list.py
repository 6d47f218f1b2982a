"""The town CRSs in QGIS's list of user CRSs. The script that istown exports is this file too."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsCoordinateReferenceSystem

_NAME = re.compile(r"([a-z][\w:-]*) \(\w+, \w+\) .*town grid")
#: The older form of the names. Their Icelandic letters make QGIS confuse all user CRSs.
_OLD_NAME = re.compile(r'ISN93 / ([^"]*town grid) \(([a-z][\w:-]*): (\w+, \w+)\)')


def outdated() -> list[tuple[str, str, str]]:
    """The entries named "ISN93 / ...", as label, name and WKT in today's form."""
    found = []
    for entry in QgsApplication.coordinateReferenceSystemRegistry().userCrsList():
        if old := _old_name(entry):
            name = old.expand(r"\2 (\3) \1")
            wkt = _OLD_NAME.sub(r"\2 (\3) \1", entry.wkt).encode("ascii", "replace").decode()
            found.append((old[2], name, wkt))
    return found


def _old_name(entry: Any) -> re.Match[str] | None:
    return _OLD_NAME.match(entry.name) or _OLD_NAME.search(entry.wkt)


def _label(entry: Any) -> str | None:
    new, old = _NAME.match(entry.name), _old_name(entry)
    return new[1] if new else old[2] if old else None


def is_sound(entry: Any, name: str, wkt: str) -> bool:
    """Whether an entry has this name and these numbers. QGIS's own == compares spellings."""
    stored, wanted = (re.findall(r'PARAMETER\["[^"]*",([^,]+)', w) for w in (entry.wkt, wkt))
    if entry.name != name or not entry.wkt.isascii() or _old_name(entry):
        return False
    return len(stored) == len(wanted) and all(
        math.isclose(float(a), float(b), rel_tol=1e-13, abs_tol=1e-14)
        for a, b in zip(stored, wanted)
    )


def install(systems: Sequence[tuple[str, str, str]]) -> dict[str, str]:
    """Leave one sound entry for each (label, name, WKT) and each outdated one. Says what it did."""
    registry = QgsApplication.coordinateReferenceSystemRegistry()
    formats = getattr(Qgis, "CrsDefinitionFormat", None)
    as_wkt = formats.Wkt if formats else QgsCoordinateReferenceSystem.Format.FormatWkt
    wanted = {label: (name, wkt) for label, name, wkt in [*outdated(), *systems]}
    entries = registry.userCrsList()
    outcomes, missing, stale = {}, [], []
    for label, (name, wkt) in wanted.items():
        mine = [entry for entry in entries if _label(entry) == label]
        sound = [entry.id for entry in mine if is_sound(entry, name, wkt)][:1]
        stale += [entry.id for entry in mine if entry.id not in sound]
        missing += [] if sound else [(name, wkt)]
        outcomes[name] = "already there" if sound else "replaced" if mine else "added"
    for number in stale:  # updating a damaged entry does not mend it
        registry.removeUserCrs(number)
    # QGIS gives a CRS the definition of any equal entry, so they are read anew; and all at once,
    # since comparing each with those just added is slow.
    if missing:
        QgsCoordinateReferenceSystem.invalidateCache()
    new = [(name, QgsCoordinateReferenceSystem.fromWkt(wkt)) for name, wkt in missing]
    # Every open CRS picker rereads the whole list after each addition, which would take minutes.
    blocked = registry.blockSignals(True)
    numbers = [registry.addUserCrs(crs, name, as_wkt) if crs.isValid() else -1 for name, crs in new]
    registry.blockSignals(blocked)
    for (name, _), number in zip(new, numbers):
        if number == -1:
            outcomes[name] = "NOT added"
        else:
            registry.userCrsAdded.emit(f"USER:{number}")
    if new:
        registry.crsDefinitionsChanged.emit()
    return outcomes
