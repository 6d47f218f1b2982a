"""The town CRSs in QGIS's list of user CRSs. The script that istown exports is this file too."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsCoordinateReferenceSystem

_NAME = re.compile(r"(?P<label>[a-z][\w:-]*) \(\w+, \w+\) .*town grid")
#: The older form of the names. Their Icelandic letters make QGIS confuse all user CRSs.
_OLD_NAME = re.compile(
    r'ISN93 / (?P<town>[^"]*town grid) \((?P<label>[a-z][\w:-]*): (?P<axes>\w+, \w+)\)'
)
_RENAMED = r"\g<label> (\g<axes>) \g<town>"
_REFUSED = -1


def outdated() -> list[tuple[str, str, str]]:
    """The entries named "ISN93 / ...", as label, name and WKT in today's form."""
    found = []
    for entry in QgsApplication.coordinateReferenceSystemRegistry().userCrsList():
        if old := _old_name(entry):
            name = old.expand(_RENAMED)
            wkt = _OLD_NAME.sub(_RENAMED, entry.wkt).encode("ascii", "replace").decode()
            found.append((old["label"], name, wkt))
    return found


def _old_name(entry: Any) -> re.Match[str] | None:
    return _OLD_NAME.match(entry.name) or _OLD_NAME.search(entry.wkt)


def _label(entry: Any) -> str | None:
    match = _NAME.match(entry.name) or _old_name(entry)
    return match["label"] if match else None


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
    wanted = {label: (name, wkt) for label, name, wkt in [*outdated(), *systems]}
    entries, outcomes, missing = registry.userCrsList(), {}, {}
    for label, (name, wkt) in wanted.items():
        mine = [entry for entry in entries if _label(entry) == label]
        sound = next((entry for entry in mine if is_sound(entry, name, wkt)), None)
        for entry in mine:
            if entry is not sound:  # updating a damaged entry does not mend it
                registry.removeUserCrs(entry.id)
        if sound is None:
            missing[name] = wkt
            outcomes[name] = "replaced" if mine else "added"
        else:
            outcomes[name] = "already there"
    if missing:
        outcomes.update(dict.fromkeys(_add_all(missing), "NOT added"))
    return outcomes


def _add_all(wkts: dict[str, str]) -> list[str]:
    """Add CRSs by their names, and return the names of those that QGIS refused."""
    registry = QgsApplication.coordinateReferenceSystemRegistry()
    # QGIS gives a CRS the definition of any equal entry, so they are read anew; and all at once,
    # since comparing each with those just added is slow.
    QgsCoordinateReferenceSystem.invalidateCache()
    new = {name: QgsCoordinateReferenceSystem.fromWkt(wkt) for name, wkt in wkts.items()}
    # Every open CRS picker rereads the whole list after each addition, which would take minutes.
    was_blocked = registry.blockSignals(True)
    numbers = {name: _add(name, crs) for name, crs in new.items()}
    registry.blockSignals(was_blocked)
    for number in numbers.values():
        if number != _REFUSED:
            registry.userCrsAdded.emit(f"USER:{number}")
    registry.crsDefinitionsChanged.emit()
    return [name for name, number in numbers.items() if number == _REFUSED]


def _add(name: str, crs: QgsCoordinateReferenceSystem) -> int:
    if not crs.isValid():
        return _REFUSED
    formats = getattr(Qgis, "CrsDefinitionFormat", None)  # which QGIS 3.22 lacks
    as_wkt = formats.Wkt if formats else QgsCoordinateReferenceSystem.Format.FormatWkt
    return int(QgsApplication.coordinateReferenceSystemRegistry().addUserCrs(crs, name, as_wkt))
