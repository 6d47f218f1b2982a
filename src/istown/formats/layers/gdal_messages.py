"""GDAL's errors and warnings, as the errors and warnings of the conversion that caused them."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pyarrow as pa
from pyogrio import _err, _geometry, _io, _ogr, raw
from pyogrio.errors import DataLayerError, DataSourceError

from istown.caught_warnings import caught_warnings
from istown.errors import InputError, IstownError
from istown.formats.layers import wkb

_SURFACES = {
    wkb.POLYHEDRAL_SURFACE: "polyhedral surfaces",
    wkb.TIN: "a TIN",
    wkb.TRIANGLE: "triangles",
}

#: GDAL's words for what the comparison after writing names more exactly, or for our own doing.
_OURS = re.compile(
    "Normalized/laundered|has been truncated|not successfully written|"
    "created as (String|date)|Invalid value|non conformant|Non-conformant|Field format|"
    "geometry column .* ignored"
)
_MAX_WARNINGS = 5


@contextmanager
def gdal_messages(doing: str) -> Iterator[list[str]]:
    """Raise GDAL's errors as InputError. When the block is over, the list has its warnings."""
    said: list[str] = []
    try:
        with caught_warnings(_err, _geometry, _io, _ogr, raw) as caught, _error_handler():
            yield said
    except (IstownError, MemoryError):
        raise
    except (DataSourceError, DataLayerError, pa.ArrowException, ValueError, OSError) as error:
        cause = re.sub(r"^Geometry type is not supported: \d?0?(1[567])$", _surface, str(error))
        raise InputError(f"{doing}: {cause.split('; It might help')[0]}") from None
    from_gdal = [str(each) for each in caught if type(each) is RuntimeWarning]
    said += [f"GDAL says: {text}" for text in from_gdal if not _OURS.search(text)][:_MAX_WARNINGS]


@contextmanager
def _error_handler() -> Iterator[None]:
    """Make GDAL's messages reach pyogrio in this thread.

    By default they do so only in the thread that imported pyogrio. In the others, GDAL prints.
    """
    handler = ExitStack()
    handler.enter_context(_err.capture_errors())
    try:
        yield
    finally:
        handler.close()  # pyogrio would not remove its handler if it saw an exception


def _surface(match: re.Match[str]) -> str:
    return f"it holds {_SURFACES[int(match[1])]}, which istown converts only within a GeoPackage"
