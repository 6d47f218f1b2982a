"""How far long work has come. The loops report it, and the command shows it at a terminal."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO, NamedTuple, TypeVar

Item = TypeVar("Item")
BYTE = "byte"


class Progress(NamedTuple):
    #: What is being done, such as "reading".
    step: str
    #: What is counted, such as "feature".
    unit: str
    done: int
    total: int


Listener = Callable[[Progress], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def shown_by(listener: Listener | None) -> Iterator[None]:
    """Tell the listener of the progress that this thread makes."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(step: str, unit: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(Progress(step, unit, min(done, total), total))


def counted(
    items: Iterable[Item], step: str, unit: str, total: int, size: Callable[[Item], int]
) -> Iterator[Item]:
    """Yield the items, and report each one when the caller has finished with it.

    `size` gives the number of units in an item.
    """
    done = 0
    for item in items:
        units = size(item)
        yield item
        done += units
        report(step, unit, done, total)


def report_position(step: str, file: BinaryIO) -> None:
    """Report how much of a file has been read. A pipe has no size, and is not reported."""
    if _listener.get():
        with suppress(OSError, AttributeError):
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                report(step, BYTE, file.tell(), status.st_size)
