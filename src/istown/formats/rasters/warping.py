"""Resampling a raster into a GeoTIFF, tile by tile, and reading the result back."""

import errno
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from rasterio import Affine
from rasterio.enums import Resampling
from rasterio.io import DatasetReader, DatasetWriter
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from istown import progress
from istown.formats.rasters.gdal_setup import GDAL_ERRORS, open_dataset
from istown.formats.rasters.raster import Raster
from istown.portable.frame import Frame, Tile
from istown.portable.raster_rules import carried_tags
from istown.portable.recipe import Finished, Recipe

_PROBE_BYTES = 1 << 20


class Warp(NamedTuple):
    frame: Frame
    crs: str
    recipe: Recipe


def warp_to_geotiff(raster: Raster, warp: Warp, path: Path, done: Callable[[float], None]) -> None:
    """Write the GeoTIFF, or raise. `done` is told the share that is written."""
    tiles, checksums = warp.frame.tiles(), []
    with writing(path), _resampled(raster, warp) as view, _create(raster, warp, path) as output:
        _copy_descriptions(raster, warp.recipe, output)
        for number, tile in enumerate(_counted(tiles, "resampling"), 1):
            with raster.readable():
                resampled = view.read(window=Window(*tile))
            finished = warp.recipe.finish(resampled, tile, warp.frame)
            if finished.mask is not None:
                output.write_mask(finished.mask, window=Window(*tile))
            output.write(finished.cells, window=Window(*tile))
            checksums.append(finished.checksum())
            done(number / len(tiles))
    # GDAL does not report a write that fails in one of its threads, or as it closes the file.
    with writing(path), open_dataset(path) as written:
        for tile, checksum in zip(_counted(tiles, "checking"), checksums, strict=True):
            if _read_tile(written, tile, warp.recipe).checksum() != checksum:
                raise not_whole(path)


def _counted(tiles: list[Tile], step: str) -> Iterator[Tile]:
    def cells_in(tile: Tile) -> int:
        return tile.width * tile.height

    return progress.counted(tiles, step, "cell", sum(map(cells_in, tiles)), cells_in)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Raise an OSError, as other formats do, if GDAL cannot write a file or read it back."""
    try:
        yield
    except GDAL_ERRORS:
        raise not_whole(path) from None


def not_whole(path: Path) -> OSError:
    """Return the error for a file that was not written whole. One more write finds the cause."""
    try:
        with path.open("ab") as file:
            file.write(bytes(_PROBE_BYTES))
    except OSError as cause:
        return cause
    return OSError(errno.EIO, "what was written could not be read back. Is the disk full?")


def _read_tile(dataset: DatasetReader, tile: Tile, recipe: Recipe) -> Finished:
    mask = dataset.read_masks(1, window=Window(*tile)) if recipe.has_mask else None
    return Finished(dataset.read(window=Window(*tile)), mask)


@contextmanager
def _resampled(raster: Raster, warp: Warp) -> Iterator[WarpedVRT]:
    """Open a view of the raster in its new cells.

    GDAL gets one CRS for both ends, so it uses only the two affine steps.
    """
    recipe, content = warp.recipe, raster.content
    with ExitStack() as stack:
        if recipe.no_data is None or content.has_one_kind_of_void:
            source, void = raster.dataset, next(iter(content.voids), None)
        else:
            source, void = stack.enter_context(_with_one_void(raster, recipe)), recipe.no_data
        with raster.readable():
            view = WarpedVRT(
                source,
                src_crs=warp.crs,
                src_transform=Affine.from_gdal(*warp.frame.old_cells),
                src_nodata=void,
                crs=warp.crs,
                transform=Affine.from_gdal(*warp.frame.cells),
                width=warp.frame.width,
                height=warp.frame.height,
                nodata=recipe.no_data,
                add_alpha=recipe.has_mask,
                dtype=recipe.dtype.name,
                resampling=Resampling[recipe.resampling],
                **recipe.warp_options,
            )
        yield stack.enter_context(view)


def _with_one_void(raster: Raster, recipe: Recipe) -> DatasetReader:
    """Open a scratch copy of a raster, with the recipe's no-data value in every void."""
    facts, path = raster.facts, raster.given.scratch() / "one-void.tif"
    shape = {"width": facts.width, "height": facts.height, "count": facts.bands}
    storage = {"dtype": recipe.dtype, "nodata": recipe.no_data, "compress": "deflate", "zlevel": 1}
    cells = Affine.from_gdal(*raster.place.cells)
    with (
        writing(path),
        open_dataset(path, "w", transform=cells, bigtiff="if_safer", **shape, **storage) as copy,
    ):
        for top, rows in facts.strips():
            values, opacity = raster.read_strip(top, rows)
            marked = recipe.with_one_void(values, raster.content.is_void(values, opacity))
            copy.write(marked, window=Window(0, top, facts.width, rows))
    return open_dataset(path)


def _create(raster: Raster, warp: Warp, path: Path) -> DatasetWriter:
    recipe = warp.recipe
    return open_dataset(
        path,
        "w",
        driver="GTiff",
        width=warp.frame.width,
        height=warp.frame.height,
        count=recipe.written_bands,
        dtype=recipe.written_dtype,
        nodata=recipe.written_no_data,
        crs=warp.crs,
        transform=Affine.from_gdal(*warp.frame.cells),
        **recipe.creation_options,
    )


def _copy_descriptions(raster: Raster, recipe: Recipe, output: DatasetWriter) -> None:
    given, bands = raster.dataset, output.count
    output.update_tags(**carried_tags(given.tags()))
    if recipe.colours:
        return
    if recipe.palette:
        output.write_colormap(1, dict(enumerate(recipe.palette)))
    output.descriptions = given.descriptions[:bands]
    output.units = [unit or "" for unit in given.units[:bands]]
    output.scales, output.offsets = given.scales[:bands], given.offsets[:bands]
    for band in output.indexes:
        output.update_tags(band, **carried_tags(given.tags(band)))
