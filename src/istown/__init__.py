"""The old survey grids of 12 Icelandic towns, for PROJ.

A town's name says which axes its coordinates have: "isa" is north, west; "isa:map" is west, north;
and "isa:en" is east, north. The national systems have east or longitude first.

>>> import istown
>>> east, north = istown.transform("isa", "isn93", 8000, 7000)
>>> print(f"{east:.3f} {north:.3f}")
313754.492 625509.160

Start with `transform`, `transformer`, `crs` and `convert`. The names in `__all__` are the whole
public interface, and every submodule is private. Importing changes nothing in the process.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from istown.errors import (
    DatumWarning,
    DefinitionError,
    InputError,
    IstownError,
    IstownWarning,
    MissingExtraError,
    MissingGridFileError,
    OutsideAreaWarning,
    PlacementWarning,
    UnknownSystemError,
)

if TYPE_CHECKING:
    from istown.archives.delivering import convert_plan
    from istown.archives.planning import plan
    from istown.archives.results import Delivery, Plan, PlanRow, RecordRow
    from istown.clients.crs import crs
    from istown.clients.export import export
    from istown.clients.register import register
    from istown.clients.transformer import transformer
    from istown.definitions.grid import Accuracy, Area, Grid, Heights, Helmert
    from istown.definitions.registry import get, grids, load_grids
    from istown.fitting.benchmarks import check
    from istown.fitting.check_result import Check
    from istown.fitting.fit import fit
    from istown.fitting.result import Fit, Residual
    from istown.formats.summary import Summary
    from istown.places.identify import Candidate, identify
    from istown.systems.transform import pipeline, transform
    from istown.tasks.check_file import check_file
    from istown.tasks.convert import convert
    from istown.tasks.fit_file import fit_file

__version__ = "0.3.0"
__all__ = [
    "Accuracy",
    "Area",
    "Candidate",
    "Check",
    "DatumWarning",
    "DefinitionError",
    "Delivery",
    "Fit",
    "Grid",
    "Heights",
    "Helmert",
    "InputError",
    "IstownError",
    "IstownWarning",
    "MissingExtraError",
    "MissingGridFileError",
    "OutsideAreaWarning",
    "PlacementWarning",
    "Plan",
    "PlanRow",
    "RecordRow",
    "Residual",
    "Summary",
    "UnknownSystemError",
    "check",
    "check_file",
    "convert",
    "convert_plan",
    "crs",
    "export",
    "fit",
    "fit_file",
    "get",
    "grids",
    "identify",
    "load_grids",
    "pipeline",
    "plan",
    "register",
    "transform",
    "transformer",
]

# Each part loads on first use, so commands start quickly and the core never loads file formats.
_MODULES = {
    "archives.delivering": ["convert_plan"],
    "archives.planning": ["plan"],
    "archives.results": ["Delivery", "Plan", "PlanRow", "RecordRow"],
    "clients.crs": ["crs"],
    "clients.export": ["export"],
    "clients.register": ["register"],
    "clients.transformer": ["transformer"],
    "definitions.grid": ["Accuracy", "Area", "Grid", "Heights", "Helmert"],
    "definitions.registry": ["get", "grids", "load_grids"],
    "fitting.benchmarks": ["check"],
    "fitting.check_result": ["Check"],
    "fitting.fit": ["fit"],
    "fitting.result": ["Fit", "Residual"],
    "formats.summary": ["Summary"],
    "places.identify": ["Candidate", "identify"],
    "systems.transform": ["pipeline", "transform"],
    "tasks.check_file": ["check_file"],
    "tasks.convert": ["convert"],
    "tasks.fit_file": ["fit_file"],
}

# Pickles from the first release look for its classes in these modules.
for _old in "_errors", "_fit_result", "_grid", "_summary":
    sys.modules[f"istown.{_old}"] = sys.modules[__name__]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"istown.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'istown' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
