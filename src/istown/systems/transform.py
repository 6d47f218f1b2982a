"""A transformation as a PROJ string, or just its result."""

from __future__ import annotations

import warnings
from typing import Any, TypedDict, TypeVar, Unpack, overload

import numpy as np

from istown.definitions.grid import Grid
from istown.errors import IstownError, OutsideAreaWarning
from istown.systems import steps
from istown.systems.area import AreaCheck, explain_failure
from istown.systems.coordinates import Array, Coordinates, Nested, Number
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike
from istown.systems.steps import Floats

_Number = TypeVar("_Number", bound=Number)


class _Options(TypedDict, total=False):
    """The keywords of `transform`."""

    height_from: str | Grid | None
    height_to: str | Grid | None
    allow_fallback: bool


def pipeline(
    source: SystemLike,
    target: SystemLike,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> str:
    """Return the PROJ pipeline from one coordinate system to another, as text.

    The pipeline takes coordinates in the axis order of `source`, and gives them in the axis order
    of `target`. It does not check the area of use.

    Parameters
    ----------
    source, target : str, int, Grid or pyproj.CRS
        A town with its axes: "isa" (north, west), "isa:map" (west, north) or "isa:en" (east,
        north). In Neskaupstaður, "nes" is east, north and "nes:map" is north, east. A Grid has the
        same axes as its code. Or "isn93", "isn2004" or "isn2016" (east, north), "lonlat", or any
        CRS that pyproj takes, such as 4326. In these, longitude or east always comes first, even
        if the CRS declares another order. Only the suffix ":ne", as in "lonlat:ne", puts latitude
        or north first.
    height_from, height_to : str or Grid, optional
        The height systems: a town, "msl", "ish2004", "ellipsoid" (of ISN93), "ellipsoid2004" or
        "ellipsoid2016". Give both, or give neither to leave z as it is. A 3D or compound CRS names
        its own height system.
    allow_fallback : bool, default False
        If the grid file for ISN2004 or ISN2016 is missing, go on without it. The result is then
        about 0.5 m off.

    Returns
    -------
    str
        The pipeline, for `cct`, GDAL or `pyproj.Transformer.from_pipeline`. It is not a CRS.

    Raises
    ------
    UnknownSystemError
        If the name of a system or of a height system is not known.
    MissingGridFileError
        If a grid file of the Land Survey is needed, and is missing or damaged.
    IstownError
        If istown cannot convert between these systems, or between these height systems.

    Warns
    -----
    DatumWarning
        If the step between two datums is rough, assumed or left out.

    Examples
    --------
    >>> import istown
    >>> from pyproj import Transformer
    >>> text = istown.pipeline("isa", "isn93")
    >>> text.split()[:3]
    ['+proj=pipeline', '+step', '+proj=affine']
    >>> east, north = Transformer.from_pipeline(text).transform(8000, 7000)
    >>> print(f"{east:.3f} {north:.3f}")
    313754.492 625509.160
    """
    operation = Operation(source, target, height_from, height_to, allow_fallback, has_z=True)
    operation.check_declared_height()
    operation.warn()
    return operation.pipeline


# The type of x decides the type of the result, which has two parts without z and three with it.
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Number,
    y: Coordinates,
    z: None = None,
    **options: Unpack[_Options],
) -> tuple[float, float]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Number,
    y: Coordinates,
    z: Coordinates,
    **options: Unpack[_Options],
) -> tuple[float, float, float]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Array,
    y: Coordinates,
    z: None = None,
    **options: Unpack[_Options],
) -> tuple[Floats, Floats]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Array,
    y: Coordinates,
    z: Coordinates,
    **options: Unpack[_Options],
) -> tuple[Floats, Floats, Floats]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: list[_Number],
    y: Coordinates,
    z: None = None,
    **options: Unpack[_Options],
) -> tuple[list[float], list[float]]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: list[_Number],
    y: Coordinates,
    z: Coordinates,
    **options: Unpack[_Options],
) -> tuple[list[float], list[float], list[float]]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: tuple[Number, ...],
    y: Coordinates,
    z: None = None,
    **options: Unpack[_Options],
) -> tuple[tuple[float, ...], tuple[float, ...]]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: tuple[Number, ...],
    y: Coordinates,
    z: Coordinates,
    **options: Unpack[_Options],
) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Nested,
    y: Coordinates,
    z: None = None,
    **options: Unpack[_Options],
) -> tuple[Any, Any]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Nested,
    y: Coordinates,
    z: Coordinates,
    **options: Unpack[_Options],
) -> tuple[Any, Any, Any]: ...
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Coordinates,
    y: Coordinates,
    z: Coordinates | None = None,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> tuple[Any, ...]:
    """Transform points from one coordinate system to another.

    Parameters
    ----------
    source, target : str, int, Grid or pyproj.CRS
        A town with its axes: "isa" (north, west), "isa:map" (west, north) or "isa:en" (east,
        north). In Neskaupstaður, "nes" is east, north and "nes:map" is north, east. A Grid has the
        same axes as its code. Or "isn93", "isn2004" or "isn2016" (east, north), "lonlat", or any
        CRS that pyproj takes, such as 4326. In these, longitude or east always comes first, even
        if the CRS declares another order. Only the suffix ":ne", as in "lonlat:ne", puts latitude
        or north first.
    x, y : float or array-like
        The first and the second coordinate, in the axis order of `source`. For "isa", x is north.
        For "lonlat", x is longitude, and west is negative. The unit is that of `source`: metres,
        or degrees for "lonlat". Both must have the same shape. NaN gives NaN.
    z : float or array-like, optional
        Heights in metres: one for each point, or one for all. They change only if there are two
        height systems.
    height_from, height_to : str or Grid, optional
        The height systems: a town, "msl", "ish2004", "ellipsoid" (of ISN93), "ellipsoid2004" or
        "ellipsoid2016". Give both, or give neither to leave z as it is. A 3D or compound CRS names
        its own height system.
    allow_fallback : bool, default False
        If the grid file for ISN2004 or ISN2016 is missing, go on without it. The result is then
        about 0.5 m off.

    Returns
    -------
    tuple
        (x, y), or (x, y, z) if `z` is given, in the axis order of `target`. If `x` is a number,
        each part is a float. If `x` is a list or a tuple, each part is a list or a tuple.
        Otherwise each part is a numpy array. The input is never changed.

    Raises
    ------
    UnknownSystemError
        If the name of a system or of a height system is not known.
    MissingGridFileError
        If a grid file of the Land Survey is needed, and is missing or damaged.
    IstownError
        If the coordinates are not numbers of one shape, or a point cannot be transformed. Also if
        istown cannot convert between the height systems, or they are given without `z`.

    Warns
    -----
    OutsideAreaWarning
        If points lie outside the town's area of use, or outside Iceland. It comes once in a call.
    DatumWarning
        If the step between two datums is rough, assumed or left out.

    Examples
    --------
    >>> import istown
    >>> east, north = istown.transform("isa", "isn93", 8000, 7000)
    >>> print(f"{east:.3f} {north:.3f}")
    313754.492 625509.160

    This is the same point in the axes of the old maps, with a town height:

    >>> lon, lat, h = istown.transform(
    ...     "isa:map", "lonlat", 7000, 8000, 10, height_from="isa", height_to="ellipsoid"
    ... )
    >>> print(f"{lon:.6f} {lat:.6f} {h:.3f}")
    -23.115915 66.071270 73.767
    """
    operation = Operation(source, target, height_from, height_to, allow_fallback, z is not None)
    if z is not None:
        operation.check_declared_height()
    elif operation.heights:
        raise IstownError("height systems were given, but no z")
    operation.warn()
    shape, (xs, ys, *zs) = flat_columns(x, y, z)
    result = operation.apply(xs, ys, *zs)
    failed = operation.failed(xs, ys, result)
    if failed.any():
        first = int(failed.argmax())
        where = f"point {first}: " if shape else ""
        raise IstownError(where + explain_failure(operation, xs[first], ys[first]))
    check = AreaCheck(operation)
    if steps.all_finite(xs, ys):
        check.add(xs, ys, result)
    else:
        missing = np.isnan(xs) | np.isnan(ys)
        converted = result if operation.heights else result[:2]
        for column in converted:
            column[missing] = np.nan
        check.add(xs[~missing], ys[~missing])
    if message := check.message():
        warnings.warn(message, OutsideAreaWarning, stacklevel=2)
    return tuple(_like(x, column.reshape(shape)) for column in result)


def flat_columns(x: Any, y: Any, z: Any = None) -> tuple[tuple[int, ...], list[Floats]]:
    """Return the shape of the coordinates, and x, y and any z as flat arrays.

    z may be one number for all points.
    """
    columns = [_floats("x", x), _floats("y", y)]
    if z is not None:
        columns.append(_floats("z", z))
    shape, y_shape, *z_shapes = shapes = [column.shape for column in columns]
    if y_shape != shape or any(each not in (shape, ()) for each in z_shapes):
        listed = ", ".join(map(str, shapes))
        raise IstownError(f"the coordinates must have one shape, not {listed}")
    if z is not None and np.isinf(columns[-1]).any():
        raise IstownError("z holds an infinite value")
    return shape, [np.broadcast_to(column, shape).ravel() for column in columns]


def _floats(name: str, values: Any) -> Floats:
    try:
        if isinstance(values, np.ndarray) and hasattr(values, "filled"):  # a masked array
            values = np.ma.filled(values.astype(np.float64), np.nan)
        elif hasattr(values, "isna") and np.any(values.isna()):  # pandas, perhaps with pd.NA
            values = values.to_numpy(dtype=object, na_value=np.nan)
        array = np.asarray(values)
        if values is None or array.dtype.kind not in "fiuO":
            raise TypeError(f"found {array.dtype if array.ndim else repr(values)}")
        if array.dtype.kind == "O" and any(isinstance(v, str | bytes) for v in array.flat):
            raise TypeError("found text; read decimal commas with decimal=',' in pandas")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise IstownError(f"{name} must hold numbers: {error}") from None


def _like(given: Any, result: Floats) -> Any:
    """Return a result as the kind of value that the caller gave: float, list, tuple or array."""
    if isinstance(given, tuple):
        return tuple(result.tolist())
    return result.tolist() if isinstance(given, list) or not result.ndim else result
