"""Everything istown raises or warns with."""

import importlib
from typing import TypeVar

OUT_OF_MEMORY = (
    "there is not enough memory for this file. Close other programs, or split the file. GeoJSON "
    "and .xls need much more memory than a GeoPackage or CSV"
)
#: What Linux and Windows say of a library that does not fit in memory.
_NO_ROOM_FOR_LIBRARY = "failed to map segment", "cannot allocate memory", "paging file is too small"

_Class = TypeVar("_Class", bound=type)


def public(cls: _Class) -> _Class:
    """Show a class as istown.Name in tracebacks and pickles, wherever its code lives."""
    cls.__module__ = "istown"
    return cls


@public
class IstownError(ValueError):
    """A request that istown refuses. The message gives the cause and the remedy."""


@public
class UnknownSystemError(IstownError, LookupError):
    """A name that is no grid or system, or a town that the report never computed."""


@public
class DefinitionError(IstownError):
    """A broken grid definition file."""


@public
class MissingGridFileError(IstownError):
    """One of the Land Survey's grid files is needed and cannot be found."""


@public
class InputError(IstownError):
    """A file, or a row in it, that cannot be converted safely."""


@public
class MissingExtraError(IstownError, ImportError):
    """An optional dependency is not installed."""


@public
class IstownWarning(UserWarning):
    """The base of istown's warnings."""


@public
class OutsideAreaWarning(IstownWarning):
    """Points lie outside a grid's area of use."""


@public
class PlacementWarning(IstownWarning):
    """Another reading of the coordinates fits the ground much better."""


@public
class DatumWarning(IstownWarning):
    """The step between two datums is assumed, rough or left out."""


_EXTRAS = {
    "cad": ("ezdxf",),
    "excel": ("openpyxl",),
    "gis": ("pyogrio", "pyarrow"),
    "plot": ("matplotlib",),
    "raster": ("rasterio",),
}


def is_lack_of_memory(error: BaseException | None) -> bool:
    """Return whether an error, or one that led to it, came from a lack of memory."""
    while error is not None:
        failed_to_load = isinstance(error, ImportError) and any(
            words in str(error).lower() for words in _NO_ROOM_FOR_LIBRARY
        )
        if failed_to_load or isinstance(error, MemoryError):
            return True
        error = error.__cause__ or error.__context__
    return False


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Raise, with the install command, unless the extra's modules, or these, can be imported."""
    for module in modules or _EXTRAS[extra]:
        try:
            importlib.import_module(module)
        except ImportError as error:
            if is_lack_of_memory(error):
                raise MemoryError from error
            raise MissingExtraError(
                f"{purpose} needs {module}, from the extra '{extra}' (istown[{extra}]). "
                f'In the istown source folder, run: python -m pip install ".[{extra}]"'
            ) from error
        except (ValueError, OSError) as error:  # as when GDAL cannot start
            raise IstownError(
                f"{purpose} needs {module}, which failed to load ({error}). There may be too "
                "little memory, or the installation may be damaged"
            ) from error
