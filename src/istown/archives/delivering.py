"""istown convert --plan: converting an archive by its plan."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from istown.archives.contents import Contents
from istown.archives.delivery_run import DeliveryRun
from istown.archives.orders import read_orders
from istown.archives.results import Delivery
from istown.definitions.grid import Grid
from istown.errors import IstownError
from istown.systems.heights import resolve_heights
from istown.systems.resolve import SystemLike, resolve
from istown.tasks.request import Request


def convert_plan(
    folder: str | os.PathLike[str],
    plan: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    target: SystemLike,
    height_to: str | Grid | None = None,
    allow_fallback: bool = False,
    strict: bool = False,
    max_error: float | None = None,
    decimals: int | None = None,
    progress: Callable[[int, int], Any] | None = None,
) -> Delivery:
    """Convert an archive by its plan, as `istown convert --plan` does.

    The results get the same tree of folders, and istown-record.csv says what was done. The
    archive is never changed. A file that fails does not stop the others, so check `complete`.
    Warnings are in the result and in the record, and are not issued as Python warnings.

    Parameters
    ----------
    folder : str or path
        The archive.
    plan : str or path
        The CSV file that `plan` wrote, with your decisions.
    output : str or path
        The folder for the results. It must lie outside the archive. If it holds an earlier run,
        the results that are still right are kept.
    target : str, Grid or pyproj.CRS
        The system of the results, such as "isn93" or "isn2016". East or longitude comes first.
    height_to : str or Grid, optional
        The height system of the results, such as "ish2004". It applies to the rows that have a
        `height_from`. By default, heights stay as they are.
    allow_fallback : bool, default False
        If the grid file for ISN2004 or ISN2016 is missing, go on without it.
        The results are then about 0.5 m off.
    strict : bool, default False
        Let a file fail if it has a point outside the area of use.
    max_error : float, optional
        The largest error in metres that is accepted in a drawing or a raster. The default is 0.01.
    decimals : int, optional
        The number of decimals in tables. The default is 3 for metres, and 9 for degrees.
    progress : callable, optional
        It is called before each file with that file's number and the number of files.

    Returns
    -------
    Delivery
        The rows of the record.

    Raises
    ------
    InputError
        If the plan has a mistake, or cannot be read. Nothing is written then.
    UnknownSystemError
        If `target` or `height_to` is not known.
    MissingGridFileError
        If one of the Land Survey's grid files is needed and is missing.
    IstownError
        If one of the two folders lies in the other, or the record cannot be written.

    Examples
    --------
    >>> import istown
    >>> _ = istown.plan("examples/archive", "first.csv")
    >>> delivery = istown.convert_plan("examples/archive", "first.csv", "new", target="isn93")
    >>> first = delivery.rows[0]
    >>> print(first.file, first.outcome, first.points)
    Verk 1996/fastmerki.csv converted 8
    >>> delivery.complete  # two rows still say ask
    False
    """
    archive, table, delivery = Path(folder), Path(plan), Path(output)
    if height_to is not None:
        resolve_heights(height_to, height_to)  # an unknown name is no mistake of a row
    shared = Request.of(
        target=resolve(target),
        height_to=height_to,
        allow_fallback=allow_fallback,
        strict=strict,
        max_error=max_error,
        decimals=decimals,
    )
    _check_are_apart(archive, delivery)
    contents = Contents(archive, leaving_out=[table])
    orders = read_orders(table, contents, delivery, shared)
    return DeliveryRun(contents, orders, delivery, shared, plan=table).run(progress)


def _check_are_apart(archive: Path, delivery: Path) -> None:
    if delivery.exists() and not delivery.is_dir():
        raise IstownError(f"{delivery} is a file; give -o the name of a folder")
    if _holds(archive, delivery) or _holds(delivery, archive):
        beside = archive.resolve().with_name(f"{archive.resolve().name or 'archive'} converted")
        raise IstownError(
            f"the archive {archive} must stay as it is, so it and {delivery} cannot lie one in "
            f"the other. Give -o a folder beside it, such as {beside}"
        )


def _holds(outer: Path, inner: Path) -> bool:
    """Return whether one folder is another or lies above it, however the two are spelt."""
    real = inner.resolve()
    return outer.exists() and any(
        each.exists() and each.samefile(outer) for each in (real, *real.parents)
    )
