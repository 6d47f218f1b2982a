"""A transformation as a PROJ string, or just its result."""

import warnings
from typing import Any, overload

import numpy as np

from istown.definitions.grid import Grid
from istown.errors import IstownError, OutsideAreaWarning
from istown.systems import steps
from istown.systems.area import AreaCheck, explain_failure
from istown.systems.operation import Operation
from istown.systems.resolve import SystemLike
from istown.systems.steps import Floats


def pipeline(
    source: SystemLike,
    target: SystemLike,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> str:
    """The PROJ pipeline from `source` to `target`.

    Without height systems, z passes through unchanged. `allow_fallback` leaves out the
    half-metre shift to ISN2004 or ISN2016 if its grid file is missing, instead of refusing.
    """
    operation = Operation(source, target, height_from, height_to, allow_fallback, has_z=True)
    operation.check_declared_height()
    operation.warn()
    return operation.pipeline


@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Any,
    y: Any,
    z: None = None,
    *,
    allow_fallback: bool = False,
) -> tuple[Any, Any]: ...
@overload
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Any,
    y: Any,
    z: Any,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> tuple[Any, Any, Any]: ...
def transform(
    source: SystemLike,
    target: SystemLike,
    x: Any,
    y: Any,
    z: Any = None,
    *,
    height_from: str | Grid | None = None,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
) -> tuple[Any, ...]:
    """Transform points, and return (x, y) or (x, y, z).

    Scalars give floats, lists and tuples give their like, and anything else gives numpy
    arrays. NaN gives NaN. Points outside the area of use give one OutsideAreaWarning, and a
    point that cannot be transformed raises IstownError.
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
    """The shape of what a caller gave, and x, y and any z as flat arrays. z may be one number."""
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
    if isinstance(given, tuple):
        return tuple(result.tolist())
    return result.tolist() if isinstance(given, list) or not result.ndim else result
