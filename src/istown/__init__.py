"""The old survey grids of 12 Icelandic towns, for PROJ.

The names listed here are the whole public interface. Importing changes nothing in the process.
"""

import importlib
from typing import TYPE_CHECKING, Any

from istown._errors import (
    DatumWarning,
    DefinitionError,
    InputError,
    IstownError,
    IstownWarning,
    MissingExtraError,
    MissingGridFileError,
    OutsideAreaWarning,
    UnknownSystemError,
)

if TYPE_CHECKING:
    from istown._convert import convert
    from istown._crs import crs
    from istown._export import export
    from istown._fit import fit
    from istown._fit_file import fit_file
    from istown._fit_result import Fit, Residual
    from istown._grid import Accuracy, Area, Grid, Heights, Helmert
    from istown._register import register
    from istown._registry import get, grids, load_grids
    from istown._summary import Summary
    from istown._transform import pipeline, transform, transformer

__version__ = "0.1.0"
__all__ = [
    "Accuracy",
    "Area",
    "DatumWarning",
    "DefinitionError",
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
    "Residual",
    "Summary",
    "UnknownSystemError",
    "convert",
    "crs",
    "export",
    "fit",
    "fit_file",
    "get",
    "grids",
    "load_grids",
    "pipeline",
    "register",
    "transform",
    "transformer",
]

# Each part loads on first use, so commands start quickly and the core never loads file formats.
_MODULES = {
    "_convert": ["convert"],
    "_crs": ["crs"],
    "_export": ["export"],
    "_fit": ["fit"],
    "_fit_result": ["Fit", "Residual"],
    "_fit_file": ["fit_file"],
    "_grid": ["Accuracy", "Area", "Grid", "Heights", "Helmert"],
    "_register": ["register"],
    "_registry": ["get", "grids", "load_grids"],
    "_summary": ["Summary"],
    "_transform": ["pipeline", "transform", "transformer"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"istown.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'istown' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
