"""Each format rewrites its own geometry. For another format, GDAL then translates the result."""

import tempfile
from pathlib import Path

from istown.errors import require_extra
from istown.formats.catalogue import by_suffix
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.layers import GEOJSON, GEOPACKAGE
from istown.formats.layers.layer import LayerFile, Written
from istown.formats.stored_crs import crs_to_store, remark_on_geojson_z, remark_on_undeclared_z


def write(file: LayerFile, output: Path, job: Job, options: Options) -> None:
    format = by_suffix(job.output or output)
    crs_to_store(job.conversion.target, output.name)  # refuse before the work
    if format is file.format:
        written = file.rewrite(output, job)
    else:
        written = _translate(file, output, job)
    if format is GEOPACKAGE:
        from istown.formats.layers.database import name_lost_layers

        name_lost_layers(job, written.layer_names)
    if format is GEOJSON and written.has_z:
        remark_on_geojson_z(job)
    elif written.has_z:
        remark_on_undeclared_z(job)


def _translate(file: LayerFile, output: Path, job: Job) -> Written:
    require_extra("gis", "Converting between GIS formats")
    from istown.formats.layers import gdal
    from istown.formats.layers.spool import Spool

    with tempfile.TemporaryFile() as scratch:
        with gdal.gdal_temp_folder() as folder:
            copy = folder / f"copy{file.format.suffixes[0]}"
            moved = file.prepare(copy, job)
            layer = gdal.read_layer(moved, copy, Spool(scratch), output, job)
        gdal.write_layer(layer, output, job)
    return Written([layer.name], moved.has_z)
