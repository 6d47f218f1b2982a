"""Each format rewrites its own geometry. For another format, GDAL then translates the result."""

import tempfile
from pathlib import Path
from typing import Protocol

from istown.errors import require_extra
from istown.formats.format import Format, Options
from istown.formats.job import Job
from istown.formats.known import by_suffix
from istown.formats.layers import GEOJSON, GEOPACKAGE
from istown.formats.layers.layer import Layer


class Layers(Protocol):
    format: Format

    def rewrite(self, path: Path) -> list[str]:
        """Write a copy in which only the geometry and the CRS differ. Returns its layers' names."""

    def prepare(self, path: Path) -> Layer:
        """Write a moved copy of one layer, in the form that GDAL reads most faithfully."""


def scan(layers: Layers, job: Job) -> None:
    with tempfile.TemporaryDirectory() as folder:
        layers.rewrite(Path(folder, f"copy{layers.format.suffixes[0]}"))


def write(layers: Layers, output: Path, job: Job, options: Options) -> None:
    format = by_suffix(job.output or output)
    job.target_crs(output.name)  # refuse before the work
    if format is layers.format:
        names = layers.rewrite(output)
    else:
        require_extra("gis", "Converting between GIS formats")
        from istown.formats.layers import gdal

        with gdal.workshop() as folder:
            copy = folder / f"copy{layers.format.suffixes[0]}"
            names = [gdal.translate(layers.prepare(copy), copy, output, job)]
    if format is GEOPACKAGE:
        from istown.formats.layers.database import name_lost_layers

        name_lost_layers(job, names)
    if format is GEOJSON and job.raised:
        job.check_z_for_geojson()
