"""The interface that every file format has, and the options that formats share."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from math import inf
from numbers import Real
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, BinaryIO, Generic, NamedTuple, TypeVar, cast

from istown.errors import IstownError, require_extra

if TYPE_CHECKING:
    from istown.formats.drawings.drawing import Drawing
    from istown.formats.expectation import Expectation
    from istown.formats.job import Job
    from istown.formats.layers.layer import LayerFile
    from istown.formats.links import Change
    from istown.formats.rasters.raster import Raster
    from istown.formats.report import ScanResult
    from istown.formats.source import Source
    from istown.formats.tables.layout import Table

#: An open binary file. `ZipFile.open` returns the first type, and `gzip.open` returns the second.
BinaryStream = IO[bytes] | io.BufferedIOBase
Output = Path | BinaryStream
#: Drawing units in a metre.
UNITS = {"m": 1, "cm": 100, "mm": 1000}
#: The most that --decimals takes. A float holds about this many digits.
_MAX_DECIMALS = 15

#: What reading a file gives: a Table, a Drawing, a LayerFile or a Raster.
Content = TypeVar("Content")
Destination = TypeVar("Destination", bound=Output)
Function = TypeVar("Function")

Reader = Callable[["Source", "Expectation", "Options"], Content]
#: It passes the points to the ScanResult, and writes nothing.
Scanner = Callable[[Content, "ScanResult"], object]
#: It tells what a conversion will do to the file, for a drawing that refers to it.
Foreseer = Callable[[Content, "Job", "Options"], "Change"]
Writer = Callable[[Content, Destination, "Job", "Options"], None]


class Holds(Enum):
    """The kinds of content."""

    TABLE = auto()
    DRAWING = auto()
    LAYERS = auto()
    RASTER = auto()


class Lazy(NamedTuple, Generic[Function]):
    """A format's function. Its module and its extra are loaded only when it is used."""

    importer: Callable[[], Function]
    extra: str | None = None

    def load(self, purpose: str) -> Function:
        """Import and return the function. `purpose` is for the message if the extra is missing."""
        if self.extra:
            require_extra(self.extra, purpose)
        return self.importer()


class Writers(NamedTuple):
    """A format's writer for each kind of content that it can hold."""

    table: "Lazy[Writer[Table, Path]] | None" = None
    drawing: "Lazy[Writer[Drawing, Path]] | None" = None
    layers: "Lazy[Writer[LayerFile, Path]] | None" = None
    raster: "Lazy[Writer[Raster, Path]] | None" = None

    def of(self, holds: Holds) -> "Lazy[Writer[Any, Any]] | None":
        return {
            Holds.TABLE: self.table,
            Holds.DRAWING: self.drawing,
            Holds.LAYERS: self.layers,
            Holds.RASTER: self.raster,
        }[holds]


@dataclass(frozen=True, eq=False, kw_only=True)
class Format(Generic[Content]):
    """A file format: how to recognise it, what it holds, and how to read and write it."""

    name: str
    suffixes: tuple[str, ...]
    #: A pattern of the first bytes, which tells the format where the suffix does not.
    start: bytes | None = None
    #: Whether tables have its suffixes too, so that only its first bytes tell it.
    may_be_table: bool = False
    holds: Holds
    reader: Lazy[Reader[Content]]
    scanner: Lazy[Scanner[Content]]
    writers: Writers = field(default_factory=Writers)
    #: Only for the formats that a drawing can refer to.
    foreseer: Lazy[Foreseer[Content]] | None = None
    #: The options that apply when it is read, and those that apply when it is written.
    options: tuple[str, ...] = ()
    output_options: tuple[str, ...] = ()
    #: The only system that it is written in, if it has one.
    system: str | None = None

    @property
    def may_declare_crs(self) -> bool:
        return "override_crs" in self.options

    def can_hold(self, holds: Holds) -> bool:
        return self.writers.of(holds) is not None

    def load_reader(self) -> Reader[Content]:
        return self.reader.load(f"Reading {self.name}")

    def load_scanner(self) -> Scanner[Content]:
        return self.scanner.load(f"Reading {self.name}")

    def load_writer(self, holds: Holds) -> Writer[Any, Any]:
        writer = self.writers.of(holds)
        assert writer, f"{self.name} cannot hold {holds}"
        return writer.load(f"Writing {self.name}")


AnyFormat = Format[Any]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags that only some formats take. Those left out are None or False."""

    #: The column names or positions of each --columns.
    columns: tuple[tuple[str, ...], ...] | None = None
    decimals: int | None = None
    decimal_mark: str | None = None
    append: bool = False
    skip_bad_rows: bool = False
    keep_bad_rows: bool = False
    #: The name of each --sheet.
    sheet: tuple[str, ...] | None = None
    all_sheets: bool = False
    encoding: str | None = None
    layer: str | None = None
    override_crs: bool = False
    max_error: float | None = None
    allow_unmoved: bool = False
    references_converted: bool = False
    unit: str | None = None
    resample: str | None = None
    fill: float | None = None

    def __post_init__(self) -> None:
        if self.decimal_mark not in (None, "comma", "point"):
            raise IstownError(f"--decimal-mark is comma or point, not {self.decimal_mark!r}")
        if self.decimals is not None and self.decimals not in range(_MAX_DECIMALS + 1):
            raise IstownError(f"--decimals takes 0 to {_MAX_DECIMALS}, not {self.decimals!r}")
        if self.max_error is not None and not self.max_error > 0:
            raise IstownError(f"--max-error takes metres above 0, not {self.max_error}")
        if self.skip_bad_rows and self.keep_bad_rows:
            raise IstownError("give either --keep-bad-rows or --skip-bad-rows, not both")
        if self.sheet and self.all_sheets:
            raise IstownError("give either --sheet or --all-sheets, not both")
        if self.unit not in (None, *UNITS):
            raise IstownError(f"--unit is mm, cm or m, not {self.unit!r}")
        if self.resample not in (None, "nearest", "bilinear"):
            raise IstownError(f"--resample is nearest or bilinear, not {self.resample!r}")
        if self.fill is not None and not (isinstance(self.fill, Real) and abs(self.fill) != inf):
            raise IstownError(f"--fill takes a number, not {self.fill!r}")
        try:
            "".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise IstownError(f"unknown encoding {self.encoding!r}; try cp1252 or cp861") from None

    @property
    def mark(self) -> str | None:
        """The character that --decimal-mark names, or None."""
        return {"point": ".", "comma": ","}.get(self.decimal_mark or "")

    @property
    def given(self) -> dict[str, Any]:
        """The options that are not left out, by name."""
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None and value is not False and value != ""
        }

    def that_apply(self, reader: AnyFormat, writer: AnyFormat) -> "Options":
        """Return these options without those that are meant for other formats."""
        usable = reader.options + writer.output_options
        return Options(**{name: value for name, value in self.given.items() if name in usable})

    def check_apply(self, reader: AnyFormat, writer: AnyFormat) -> None:
        """Raise if an option is meant for another format."""
        for name in self.given:
            if name not in reader.options + writer.output_options:
                raise IstownError(
                    f"{flag_of(name)} does not apply to {reader.name} written as {writer.name}"
                )


def flag_of(option: str) -> str:
    """Return the command's flag for an option, such as --all-sheets for all_sheets."""
    return "--" + option.replace("_", "-")


def sheet_names(sheet: str | Sequence[str] | None) -> tuple[str, ...] | None:
    """Return the names of the sheets asked for, from one name or a list of them."""
    names = sheet if isinstance(sheet, list | tuple) else [sheet]
    return tuple(str(name) for name in names if name not in (None, "")) or None


def column_groups(
    columns: Any, counts: tuple[int, ...] = (1, 2, 3)
) -> tuple[tuple[str, ...], ...] | None:
    """Return the groups of columns in "a,b", in ["a", 2], or in a list of such lists.

    `counts` are the numbers of columns that a group may have.
    """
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
    """Yield an output as a stream. A path is opened and closed, and a stream is only flushed."""
    if isinstance(output, Path):
        with output.open("wb") as file:
            yield file
    else:
        yield cast(BinaryIO, output)
        output.flush()
