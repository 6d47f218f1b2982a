"""Writing a moved raster, and scanning one that stays."""

from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil

from istown.errors import InputError, IstownError
from istown.formats.conversion import Conversion
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.nearest_similarity import nearest_similarity
from istown.formats.rasters.frame import frame_for
from istown.formats.rasters.limits import check_size_of_result
from istown.formats.rasters.raster import Raster
from istown.formats.rasters.warping import Warp, storage_for, warp_to_geotiff
from istown.formats.report import Survey
from istown.formats.stored_crs import check_stored_crs, choose_source, crs_to_store, names_a_place


def scan(raster: Raster, survey: Survey) -> None:
    survey.noun, survey.file_declares_crs = "cell", names_a_place(raster.crs)
    survey.points = raster.dataset.width * raster.dataset.height
    cells = raster.sample()
    survey.sample.add(*cells)
    survey.sample.add_line(*raster.outline)


def write_geotiff(raster: Raster, output: Path, job: Job, options: Options) -> None:
    warp = _plan(raster, job, options, as_text=False)
    with raster.readable():
        warp_to_geotiff(raster, warp, output, job.report.show_share_done)
        _check_crs(output, job)


def write_ascii_grid(raster: Raster, output: Path, job: Job, options: Options) -> None:
    """GDAL only makes one as a copy of another raster."""
    given = raster.dataset
    if given.count > 1 or given.scales != (1,) or given.offsets != (0,):
        raise InputError(
            f"{raster.name} has several bands or scaled values, which an ASCII grid cannot hold; "
            "write a GeoTIFF (.tif)"
        )
    if raster.has_palette:
        job.report.warnings.append("an ASCII grid holds the classes, but not their colours")
    warp, between = _plan(raster, job, options, as_text=True), raster.given.scratch() / "grid.tif"
    digits = 7 if warp.storage.dtype == np.float32 else 12
    with raster.readable():
        warp_to_geotiff(raster, warp, between, job.report.show_share_done)
        with rasterio.Env(GDAL_PAM_ENABLED=False):
            rasterio.shutil.copy(between, output, driver="AAIGrid", significant_digits=digits)
        _check_crs(output, job)


def _plan(raster: Raster, job: Job, options: Options, as_text: bool) -> Warp:
    choose_source(raster.given, job, raster.crs, raster.name, options)
    _check_systems(raster, job.conversion)
    crs = crs_to_store(job.conversion.target, "a raster")
    low, high = complex(*raster.outline.min(axis=1)), complex(*raster.outline.max(axis=1))
    centre, size = (low + high) / 2, high - low
    move, lift = nearest_similarity(job, "raster", raster.name, centre, size, options.max_error)
    frame = frame_for(raster.affine, raster.dataset.width, raster.dataset.height, move, as_text)
    check_size_of_result(raster.name, frame.width, frame.height)
    _record_cells(raster, job)
    keeps_classes = raster.holds_classes and not job.conversion.converts_heights
    resampling = options.resample or ("nearest" if keeps_classes else "bilinear")
    warp = Warp(frame, crs, resampling, storage_for(raster, lift, as_text), lift)
    _describe(raster, warp, job)
    return warp


def _check_systems(raster: Raster, conversion: Conversion) -> None:
    source, target = conversion.source, conversion.target
    if source.angular:
        raise IstownError(
            "istown does not resample a raster from degrees. Take it to ISN93 first: "
            f'gdalwarp -t_srs EPSG:3057 -r bilinear "{raster.name}" isn93.tif'
        )
    if target.angular:
        raise IstownError(
            "istown does not resample a raster into degrees. Convert it with --to isn93 -o "
            "isn93.tif, and then: gdalwarp -t_srs EPSG:4326 -r bilinear isn93.tif degrees.tif"
        )
    if target.directions != ("east", "north"):
        instead = f"{target.grid.code}:en" if target.grid else "isn93"
        raise IstownError(
            f"a raster is written north up, which {target} is not; use --to {instead}"
        )
    if conversion.converts_heights and not raster.is_grid:
        raise InputError(
            f"{raster.name} has colours or several bands, so it is no elevation model; "
            "leave out --height-from and --height-to"
        )
    conversion.operation.check_declared_height()


def _record_cells(raster: Raster, job: Job) -> None:
    cells = raster.sample()

    def where(at: int) -> str:
        return f"{raster.name}, {cells.x[at]:.0f} {cells.y[at]:.0f}"

    job.report.noun = "cell"
    job.report.sampled_from = raster.dataset.width * raster.dataset.height
    job.record(*cells, job.conversion.apply(cells.x, cells.y, None, where), where)
    job.sample.add_line(*raster.outline)


def _describe(raster: Raster, warp: Warp, job: Job) -> None:
    frame, report = warp.frame, job.report
    how = "bilinearly" if warp.resampling == "bilinear" else "by the nearest cell"
    report.notes.append(
        f"north up: {frame.width} by {frame.height} cells of {frame.affine.a:g} by "
        f"{-frame.affine.e:g} m, resampled {how} (--resample changes that)"
    )
    if raster.has_palette and warp.resampling == "bilinear":
        report.warnings.append("bilinear resampling mixes a palette's numbers, not its colours")


def _check_crs(output: Path, job: Job) -> None:
    with rasterio.open(output) as written:
        check_stored_crs(job.conversion.target, written.crs and written.crs.to_wkt(), output.name)
