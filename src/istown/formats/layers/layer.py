"""What the GIS formats share: their interface, and a layer's heights."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from istown.errors import InputError
from istown.formats.format import Format
from istown.formats.job import Job
from istown.formats.report import ScanResult
from istown.systems.steps import Ints

#: A layer's attributes: for each, its name and an Arrow array or a list.
Columns = list[tuple[str, Any]]


class Batch(NamedTuple):
    """Some features of a layer."""

    columns: Columns
    #: An Arrow array of WKB.
    shapes: Any


Batches = Generator[Batch, None, None]
#: Takes the batches as GDAL read them, and gives them with the true attributes.
Restore = Callable[[Iterable[Batch]], Batches]


def unchanged(batches: Iterable[Batch]) -> Batches:
    yield from batches


class Written(NamedTuple):
    layer_names: list[str]
    has_z: bool


@dataclass
class MovedLayer:
    """One layer in a scratch file, on its way to another format."""

    has_z: bool
    #: The bytes that each feature's geometry takes, or zeros if that is not known.
    geometry_sizes: Ints
    #: As the source itself has them, to compare with what GDAL reads.
    features: int | None = None
    field_names: list[str] = field(default_factory=list)
    #: Its name in a GeoPackage.
    name: str | None = None
    #: For pyogrio.
    read_options: dict[str, Any] = field(default_factory=dict)
    restore: Restore = unchanged
    empty_geometries: int = 0


class LayerFile(Protocol):
    format: Format["LayerFile"]

    def scan(self, scanned: ScanResult) -> None:
        """Add every vertex to `scanned`."""

    def rewrite(self, path: Path, job: Job) -> Written:
        """Write a copy in which only the geometry and the CRS differ."""

    def prepare(self, path: Path, job: Job) -> MovedLayer:
        """Write a moved copy of one layer, in the form that GDAL reads most faithfully."""


def scan(file: LayerFile, scanned: ScanResult) -> None:
    file.scan(scanned)


def check_layer_option(file_name: str, own: str, asked: str | None) -> None:
    """Raise if --layer names another layer than the only one in the file."""
    if asked not in (None, own):
        raise InputError(f"{file_name} has no layer {asked!r}; it has {own}")


def check_heights(job: Job, some_have_z: bool, some_lack_z: bool, where: str) -> None:
    if some_have_z:
        job.conversion.operation.check_declared_height()
    if some_lack_z and job.conversion.converts_heights:
        job.report.warnings.append(
            f"{where} has geometries without z; heights in fields are not converted"
        )


def free_name(name: str, taken: set[str]) -> str:
    """Return the name, with _ added until it is not in `taken`.

    `taken` is in lower case, as GIS formats ignore the case of names.
    """
    while name.lower() in taken:
        name += "_"
    return name
