"""What is asked of one file's conversion."""

from dataclasses import dataclass, field, replace
from typing import Any

from istown.definitions.grid import Grid
from istown.errors import IstownError
from istown.formats.conversion import Conversion
from istown.formats.format import AnyFormat, Options, column_groups, sheet_names
from istown.systems.resolve import SystemLike, resolve
from istown.systems.system import System

#: The keywords of `convert` that are true or false.
_SWITCHES = [name for name, value in vars(Options()).items() if value is False]


@dataclass(frozen=True, kw_only=True)
class Request:
    #: None takes the file's own CRS.
    source: "SystemLike | None" = None
    target: "SystemLike | None" = None
    height_from: str | Grid | None = None
    height_to: str | Grid | None = None
    allow_fallback: bool = False
    strict: bool = False
    options: Options = field(default_factory=Options)

    @classmethod
    def of(cls, **keywords: Any) -> "Request":
        """Return the request that some keywords of `convert` make."""
        options = {name: keywords.pop(name) for name in vars(Options()) if name in keywords}
        options["columns"] = column_groups(options.get("columns"))
        options["sheet"] = sheet_names(options.get("sheet"))
        options |= {name: bool(options.get(name)) for name in _SWITCHES}
        return cls(options=Options(**options), **keywords)

    def without_heights(self) -> "Request":
        return replace(self, height_from=None, height_to=None)

    def conversion(self, writer: AnyFormat) -> Conversion:
        """Return what moves the points. A format that has only one system overrides the target."""
        target = self._target(writer)
        source = None if self.source is None else resolve(self.source)
        return Conversion(source, target, self.height_from, self.height_to, self.allow_fallback)

    def _target(self, writer: AnyFormat) -> System:
        target = writer.system or self.target
        if target is None:
            raise IstownError("say which system to convert to, with --to")
        return resolve(target)
