"""Writing a moved raster, and scanning one that stays."""

from pathlib import Path

import numpy as np
from rasterio import Affine

from istown.errors import InputError, IstownError
from istown.formats.conversion import Conversion
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.nearest_similarity import nearest_similarity
from istown.formats.rasters.ascii_grid import copy_as_text
from istown.formats.rasters.gdal_setup import open_dataset
from istown.formats.rasters.legends import carry_legend
from istown.formats.rasters.limits import check_size_of_result
from istown.formats.rasters.raster import Raster
from istown.formats.rasters.warping import Warp, warp_to_geotiff, writing
from istown.formats.refusals import HasNoHeightsError
from istown.formats.report import Findings, ScanResult
from istown.formats.stored_crs import (
    check_stored_crs,
    choose_source,
    crs_to_store,
    note_crs,
    prj_text,
)
from istown.places.ground import HIGHEST, LOWEST
from istown.portable import raster_rules
from istown.portable.advice import command, unused_name
from istown.portable.frame import Frame, Geotransform, frame_for
from istown.portable.joins import footprint_of
from istown.portable.raster_place import world_file_text
from istown.portable.raster_rules import Kind, NoHeightsError, check_heights
from istown.systems.similarity import Similarity


def scan(raster: Raster, scanned: ScanResult) -> None:
    scanned.noun = "cell"
    note_crs(scanned, raster.crs)
    _remark_on_input(raster, scanned)
    _note_possible_heights(raster, scanned)
    scanned.add(*raster.sample())
    scanned.points = raster.facts.width * raster.facts.height
    scanned.sample.add_line(*raster.outline)


def write_geotiff(raster: Raster, output: Path, job: Job, options: Options) -> None:
    warp = _plan(raster, job, options, as_text=False)
    warp_to_geotiff(raster, warp, output, job.report.show_share_done)
    _check_crs(output, job)
    if raster.place.has_world_file:  # CAD programs place a picture by it
        output.with_suffix(".tfw").write_text(world_file_text(warp.frame.cells), "ascii")
    carry_legend(raster, output, warp.recipe.keeps_values, job.report)


def write_ascii_grid(raster: Raster, output: Path, job: Job, options: Options) -> None:
    facts = raster.facts
    if facts.bands > 1 or facts.scale != 1 or facts.offset != 0:
        raise InputError(
            f"{raster.name} has several bands or scaled values, which an ASCII grid cannot hold; "
            "write a GeoTIFF (.tif)"
        )
    if facts.palette:
        job.report.warnings.append("an ASCII grid holds the classes, but not their colours")
    if raster_rules.metres_in(facts.unit) != 1:
        job.report.notes.append(f"the values are in {facts.unit}, which an ASCII grid cannot say")
    warp, between = _plan(raster, job, options, as_text=True), raster.given.scratch() / "grid.tif"
    warp_to_geotiff(raster, warp, between, job.report.show_share_done)
    copy_as_text(between, output)
    # As a Shapefile spells it, since a layer of the same name shares this file.
    output.with_suffix(".prj").write_text(prj_text(job.conversion.target, output.name), "utf-8")
    _check_crs(output, job)
    carry_legend(raster, output, warp.recipe.keeps_values, job.report)


def foresee(raster: Raster, job: Job, options: Options) -> Frame:
    """Return the cells that a raster gets as a GeoTIFF, without writing it."""
    frame, _ = _new_frame(raster, job, options, as_text=False)
    return frame


def _new_frame(raster: Raster, job: Job, options: Options, as_text: bool) -> tuple[Frame, float]:
    """Return the raster's new cells, and the metres to add to its heights."""
    choose_source(raster.given, job, raster.crs, raster.name, options)
    _check_systems(raster, job.conversion)
    crs_to_store(job.conversion.target, "a raster")  # refuse before the work
    low, high = complex(*raster.outline.min(axis=1)), complex(*raster.outline.max(axis=1))
    centre, size = (low + high) / 2, high - low
    move, height_offset = nearest_similarity(
        job, "raster", raster.name, centre, size, options.max_error
    )
    own = raster.place.cells
    frame = frame_for(own, _moved(own, move), (raster.facts.width, raster.facts.height), as_text)
    check_size_of_result(raster.name, frame.width, frame.height)
    return frame, height_offset


def _plan(raster: Raster, job: Job, options: Options, as_text: bool) -> Warp:
    frame, height_offset = _new_frame(raster, job, options, as_text)
    _remark_on_input(raster, job.report)
    if job.conversion.converts_heights:
        _check_heights(raster, job.report)
    else:
        _note_possible_heights(raster, job.report)
    _record_cells(raster, job)
    with raster.readable():
        recipe = raster_rules.recipe_for(
            raster.content,
            height_offset=height_offset if job.conversion.converts_heights else None,
            resampling=options.resample,
            fill=options.fill,
            as_text=as_text,
        )
    warp = Warp(frame, crs_to_store(job.conversion.target, "a raster"), recipe)
    _describe(raster, warp, job)
    return warp


def _moved(cells: Geotransform, move: Similarity) -> Geotransform:
    (origin,) = move(np.zeros(1, complex)).tolist()
    first = move.factor
    second = -1j * first if move.mirror else 1j * first
    affine = Affine(first.real, second.real, origin.real, first.imag, second.imag, origin.imag)
    return Geotransform(*(affine * Affine.from_gdal(*cells)).to_gdal())


def _remark_on_input(raster: Raster, findings: Findings) -> None:
    if raster.place.warning:
        findings.warnings.append(f"{raster.name} {raster.place.warning}")
    if remark := raster_rules.remark_on_voids(raster.content):
        findings.notes.append(remark)


def _note_possible_heights(raster: Raster, findings: Findings) -> None:
    """Gentle ground in whole metres looks like zones, so any grid of more than a byte may count."""
    kind, facts = raster.content.kind, raster.facts
    may_be_ground = kind is Kind.CLASSES and facts.dtype != np.uint8
    if facts.bands == 1 and (kind is Kind.HEIGHTS or may_be_ground):
        findings.unconverted_heights.append("its cells")


def _check_heights(raster: Raster, findings: Findings) -> None:
    with raster.readable():
        try:
            doubts = check_heights(raster.content, (LOWEST, HIGHEST), Path(raster.name))
        except NoHeightsError as error:
            raise HasNoHeightsError(
                f"{raster.name} {error}; leave out --height-from and --height-to"
            ) from None
    findings.warnings += [f"{raster.name} {doubt}" for doubt in doubts]


def _check_systems(raster: Raster, conversion: Conversion) -> None:
    source, target = conversion.source, conversion.target
    if source.angular or target.angular:
        raise _in_degrees(raster, source.angular)
    if target.directions != ("east", "north"):
        instead = f"{target.grid.code}:en" if target.grid else "isn93"
        raise IstownError(
            f"a raster is written north up, which {target} is not; use --to {instead}"
        )
    conversion.operation.check_declared_height()


def _in_degrees(raster: Raster, is_source: bool) -> IstownError:
    """Return the refusal of a source or a target in degrees."""
    in_isn93, in_degrees = unused_name(Path("isn93.tif")), unused_name(Path("degrees.tif"))
    kernel = "near" if raster.content.has_classes else "bilinear"
    if is_source:
        return IstownError(
            "istown does not resample a raster from degrees. Take it to ISN93 first: "
            + command("gdalwarp -t_srs EPSG:3057 -r", kernel, Path(raster.name), in_isn93)
        )
    return IstownError(
        "istown does not resample a raster into degrees. Convert it with --to isn93 "
        f"-o {in_isn93}, and then: "
        + command("gdalwarp -t_srs EPSG:4326 -r", kernel, in_isn93, in_degrees)
    )


def _record_cells(raster: Raster, job: Job) -> None:
    cells = raster.sample()

    def where(at: int) -> str:
        return f"{raster.name}, {cells.x[at]:.0f} {cells.y[at]:.0f}"

    job.report.noun = "cell"
    job.report.sampled_from = raster.facts.width * raster.facts.height
    job.record(*cells, job.conversion.apply(cells.x, cells.y, None, where), where)
    job.sample.add_line(*raster.outline)


def _describe(raster: Raster, warp: Warp, job: Job) -> None:
    frame, report, is_bilinear = warp.frame, job.report, warp.recipe.resampling == "bilinear"
    how = "bilinearly" if is_bilinear else "by the nearest cell"
    across, down = frame.cells.cell_sides
    report.notes.append(
        f"north up: {frame.width} by {frame.height} cells of {across:g} by {down:g} m, "
        f"resampled {how} (--resample changes that)"
    )
    if raster.facts.palette and is_bilinear:
        report.warnings.append("bilinear resampling mixes a palette's numbers, not its colours")
    outlier = raster_rules.warning_of_outlier(raster.content, Path(raster.name))
    if outlier and is_bilinear:
        report.warnings.append(f"{raster.name} {outlier}")
    report.footprint = footprint_of(raster.content, warp.recipe, frame)


def _check_crs(output: Path, job: Job) -> None:
    with writing(output), open_dataset(output) as written:
        check_stored_crs(job.conversion.target, written.crs and written.crs.to_wkt(), output.name)
