"""The interface that every file format stands behind, and the options that formats share."""

import importlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from istown.errors import IstownError, require_extra

Output = Path | BinaryIO
#: Drawing units in a metre.
UNITS = {"m": 1, "cm": 100, "mm": 1000}


class Code(NamedTuple):
    """A format's function, as "folder.module.name". It and its extra load only when it is used."""

    name: str
    extra: str | None = None

    def load(self, purpose: str) -> Any:
        if self.extra:
            require_extra(self.extra, purpose)
        module, _, function = f"istown.formats.{self.name}".rpartition(".")
        return getattr(importlib.import_module(module), function)


@dataclass(frozen=True, eq=False, kw_only=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    #: A pattern of the first bytes, which tells the format where the suffix does not.
    start: bytes | None = None
    #: Whether tables have its suffixes too, so that only its first bytes tell it.
    may_be_table: bool = False
    #: What reading gives: a "table", a "drawing", "layers" or a "raster".
    holds: str
    #: (Source, Expectation or None, Options) -> what it holds. Only tables need an expectation.
    read: Code
    #: (what it holds, Survey) -> None. Passes the points to the survey, and writes nothing.
    scan: Code
    #: For each thing that it can hold: (that, Output, Job, Options) -> None.
    write: Mapping[str, Code] = field(default_factory=dict)
    #: The options that apply when it is read, and those that apply when it is written.
    options: tuple[str, ...] = ()
    output_options: tuple[str, ...] = ()
    #: The only system that it is written in, if it has one.
    system: str | None = None

    @property
    def may_declare_crs(self) -> bool:
        return "override_crs" in self.options


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags that only some formats take. Those left out are None or False."""

    #: The column names or positions of each --columns.
    columns: tuple[tuple[str, ...], ...] | None = None
    decimals: int | None = None
    decimal_mark: str | None = None
    append: bool = False
    skip_bad_rows: bool = False
    sheet: str | None = None
    encoding: str | None = None
    layer: str | None = None
    override_crs: bool = False
    max_error: float | None = None
    allow_unmoved: bool = False
    unit: str | None = None
    resample: str | None = None

    def __post_init__(self) -> None:
        if self.decimal_mark not in (None, "comma", "point"):
            raise IstownError(f"--decimal-mark is comma or point, not {self.decimal_mark!r}")
        if self.decimals is not None and self.decimals not in range(16):
            raise IstownError(f"--decimals takes 0 to 15, not {self.decimals!r}")
        if self.max_error is not None and not self.max_error > 0:
            raise IstownError(f"--max-error takes metres above 0, not {self.max_error}")
        if self.unit not in (None, *UNITS):
            raise IstownError(f"--unit is mm, cm or m, not {self.unit!r}")
        if self.resample not in (None, "nearest", "bilinear"):
            raise IstownError(f"--resample is nearest or bilinear, not {self.resample!r}")
        try:
            "".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise IstownError(f"unknown encoding {self.encoding!r}; try cp1252 or cp861") from None

    @property
    def mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal_mark or "")

    def check_apply(self, reader: Format, writer: Format) -> None:
        for name, value in vars(self).items():
            used = value is not None and value is not False and value != ""
            if used and name not in reader.options + writer.output_options:
                raise IstownError(
                    f"--{name.replace('_', '-')} does not apply to {reader.name} written as "
                    f"{writer.name}"
                )


def column_groups(
    columns: Any, counts: tuple[int, ...] = (1, 2, 3)
) -> tuple[tuple[str, ...], ...] | None:
    """From "a,b", ["a", 2], or a list of such lists. `counts` are the allowed sizes."""
    if columns is None:
        return None
    listed = columns.split(",") if isinstance(columns, str) else list(columns)
    if listed and all(isinstance(group, list | tuple) for group in listed):
        return tuple(_column_group(group, counts) for group in listed)
    return (_column_group(listed, counts),)


def _column_group(names: Any, counts: tuple[int, ...]) -> tuple[str, ...]:
    group = tuple(str(name).strip() for name in names)
    if len(group) not in counts or "" in group:
        number = " or ".join(map(str, counts[-2:]))
        raise IstownError(f"--columns takes {number} names or positions, not {','.join(group)!r}")
    return group


@contextmanager
def opened(output: Output) -> Iterator[BinaryIO]:
    if isinstance(output, Path):
        with output.open("wb") as file:
            yield file
    else:
        yield output
        output.flush()
