"""Catching a library's warnings in one thread, without changing the process's warning filters.

`warnings.catch_warnings` replaces the filters of all threads. When two threads use it at once, the
last one to finish may put the wrong filters back. Here, the library's modules get a stand-in for
their name `warnings` instead. It passes every warning on, unless its own thread is catching.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

_caught: ContextVar[dict[tuple[type[Warning], str], None] | None] = ContextVar(
    "caught", default=None
)


class _StandIn:
    """The module `warnings`, as a library sees it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(warnings, name)

    def warn(
        self,
        message: str | Warning,
        category: type[Warning] | None = None,
        stacklevel: int = 1,
        *more: Any,
        **options: Any,
    ) -> None:
        caught = _caught.get()
        if caught is None:
            warnings.warn(message, category, stacklevel + 1, *more, **options)
        elif isinstance(message, Warning):
            caught[type(message), str(message)] = None
        else:
            caught[category or UserWarning, message] = None


@contextmanager
def caught_warnings(*modules: ModuleType) -> Iterator[list[Warning]]:
    """Catch the warnings that these modules give in this thread, through `warnings.warn`.

    When the block is over, the list has each different warning once.
    """
    for module in modules:
        if vars(module).get("warnings") is warnings:
            vars(module)["warnings"] = _StandIn()
    found: list[Warning] = []
    caught: dict[tuple[type[Warning], str], None] = {}
    token = _caught.set(caught)
    try:
        yield found
    finally:
        _caught.reset(token)
        found += [category(text) for category, text in caught]
