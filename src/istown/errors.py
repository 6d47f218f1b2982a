"""Everything istown raises or warns with."""

import importlib
from typing import Any, TypeVar

OUT_OF_MEMORY = (
    "there is not enough memory for this file. Close other programs, or split the file. GeoJSON "
    "and .xls need much more memory than a GeoPackage or CSV"
)
#: What Linux and Windows say of a library that does not fit in memory.
_NO_ROOM_FOR_LIBRARY = "failed to map segment", "cannot allocate memory", "paging file is too small"

_Class = TypeVar("_Class", bound=type)


def public(cls: _Class) -> _Class:
    """Make a dataclass pickle by its name in `istown`, so that its code is free to move.

    Its `__module__` stays as it is, because `inspect.getsource` finds the code through that.
    """

    def reduce(self: object, protocol: int) -> str | tuple[Any, ...]:
        if type(self) is not cls:  # a user's subclass
            return object.__reduce_ex__(self, protocol)
        return _unpickle, (cls.__name__,), vars(self)

    setattr(cls, "__reduce_ex__", reduce)  # noqa: B010
    return cls


def _unpickle(name: str) -> object:
    """Return an empty instance of a public class. Pickles name this function, so never move it."""
    return object.__new__(getattr(importlib.import_module("istown"), name))


class IstownError(ValueError):
    """The base of istown's errors. The message gives the cause and the remedy."""


class UnknownSystemError(IstownError, LookupError):
    """A name is not that of a known system, or the report never computed that town's grid."""


class DefinitionError(IstownError):
    """A grid definition, or its file, is missing or broken."""


class MissingGridFileError(IstownError):
    """One of the Land Survey's grid files is needed, and is missing or damaged."""


class InputError(IstownError):
    """A file, or a row in it, cannot be read or converted safely."""


class MissingExtraError(IstownError, ImportError):
    """An optional package is not installed. The message has the command that installs it."""


class IstownWarning(UserWarning):
    """The base of istown's warnings."""


class OutsideAreaWarning(IstownWarning):
    """Points lie outside a grid's area of use."""


class PlacementWarning(IstownWarning):
    """With other axes, the points fit the ground much better."""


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
    """Raise unless the modules of an extra can be imported. The error has the install command.

    If `modules` are given, only those are tried.
    """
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
