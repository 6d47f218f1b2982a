"""Shapefile: the .dbf is copied byte for byte, and the .shp gets new vertices."""

import shutil
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from istown import progress
from istown.errors import InputError
from istown.formats.conversion import Where
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.layers import SHAPEFILE, layer, vertices
from istown.formats.layers.dbf import Dbf
from istown.formats.layers.dbf_values import mend_values
from istown.formats.layers.layer import MovedLayer, Written
from istown.formats.layers.old_numbers import OldNumbers
from istown.formats.layers.shapes import BOX_ORDER, RECORD_HEADER, WITH_Z, Shapes
from istown.formats.layers.vertices import Z_MAX, Z_MIN
from istown.formats.report import ScanResult
from istown.formats.source import Source
from istown.formats.stored_crs import (
    choose_source,
    note_crs,
    prj_text,
)
from istown.systems.steps import Floats, Ints
from istown.text import decode_file

#: The .shp and the .shx begin with the same header. Lengths and offsets are in 2-byte words.
HEADER = 100
_FILE_CODE = b"\0\0\x27\x0a"
#: Places in the header, in bytes.
_FILE_LENGTH = 24
_SHAPE_TYPE = 32
_EXTENT = slice(36, 84)
#: The size of an entry in the .shx, in bytes.
_INDEX_ENTRY = 8


class Shapefile:
    format = SHAPEFILE

    def __init__(self, given: Source, expected: object, options: Options) -> None:
        self.given, self.options, self.name = given, options, given.name
        self.path = given.path()
        layer.check_layer_option(self.name, self.path.stem, options.layer)
        if not given.start.startswith(_FILE_CODE) or len(given.start) < HEADER:
            raise InputError(f"cannot read {self.name}: it is not a Shapefile")
        self.has_z = given.start[_SHAPE_TYPE] in WITH_Z
        #: Where each record starts, and its size with its header.
        self.offsets, self.sizes = self._read_index()
        dbf, prj = self._beside(".dbf"), self._beside(".prj")
        self.dbf = dbf and Dbf(dbf, self._beside(".cpg"), options.encoding, len(self.sizes))
        self.deleted = np.zeros(len(self.sizes), bool)
        if self.dbf and self.dbf.rows == len(self.sizes):
            self.deleted = self.dbf.deleted()
        self.crs = _read_prj(prj, self.path) if prj else None

    def _beside(self, suffix: str) -> Path | None:
        spellings = self.path.with_suffix(suffix), self.path.with_suffix(suffix.upper())
        return next(filter(Path.is_file, spellings), None)

    def _read_index(self) -> tuple[Ints, Ints]:
        shx = self._beside(".shx")
        if shx is None:
            raise InputError(f"cannot read {self.name}: its .shx file is missing")
        data = shx.read_bytes()
        if len(data) < HEADER or len(data) < 2 * struct.unpack_from(">I", data, _FILE_LENGTH)[0]:
            raise InputError(f"{shx} is damaged: it is cut short")
        entries = (len(data) - HEADER) // _INDEX_ENTRY
        words = np.frombuffer(data, ">u4", 2 * entries, HEADER).astype(np.int64)
        offsets, sizes = 2 * words[0::2], 2 * words[1::2] + RECORD_HEADER
        is_cut = offsets + sizes > self.path.stat().st_size
        if is_cut.any():
            raise InputError(
                f"{self.name} is damaged: it is cut short, from feature {is_cut.argmax() + 1}"
            )
        return offsets, sizes

    def _batches(self) -> Iterator[tuple[Shapes, Shapes | None, Ints, Where]]:
        """Yield the shapes in use, and any that the .dbf marks as deleted, in the same bytes.

        They come with the indexes of their records.
        """
        if not self.sizes.size:
            return
        cuts = np.flatnonzero(np.diff(np.cumsum(self.sizes) // vertices.BATCH_BYTES)) + 1
        with self.path.open("rb") as file:
            for some in np.split(np.arange(len(self.sizes)), cuts):
                data = _read_records(file, self.offsets[some], self.sizes[some])
                where = partial(self._name_feature, some)
                sizes, deleted = self.sizes[some], self.deleted[some]
                gone = Shapes(data, sizes, where, deleted) if deleted.any() else None
                yield Shapes(data, sizes, where, ~deleted), gone, some, where
                progress.report("reading", "feature", int(some[-1]) + 1, len(self.sizes))

    def _name_feature(self, batch: Ints, index: int) -> str:
        return f"{self.name}, feature {batch[index] + 1}"

    def scan(self, scanned: ScanResult) -> None:
        note_crs(scanned, self.crs)
        for shapes, _, _, where in self._batches():
            shapes.vertices.add_to(scanned, where)

    def rewrite(self, path: Path, job: Job) -> Written:
        def beside(suffix: str) -> Path:
            return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)

        has_z = self._write_shapes(path, beside(".shx"), job)
        if self.dbf:
            shutil.copyfile(self.dbf.path, beside(".dbf"))
            if page := self.dbf.code_page():
                beside(".cpg").write_bytes(page)
        beside(".prj").write_text(prj_text(job.conversion.target, path.name), encoding="utf-8")
        return Written([], has_z)

    def prepare(self, path: Path, job: Job) -> MovedLayer:
        has_z = self._write_shapes(path, path.with_suffix(".shx"), job)
        moved = MovedLayer(has_z, geometry_sizes=self.sizes[~self.deleted])
        moved.features = int((~self.deleted).sum())
        moved.read_options = {"ADJUST_GEOM_TYPE": "ALL_SHAPES"}  # or the first decides about M
        if self.dbf:
            shutil.copyfile(self.dbf.path, path.with_suffix(".dbf"))
            remarks = mend_values(path.with_suffix(".dbf"))
            job.report.warnings += [f"in {self.dbf.path}, {remark}" for remark in remarks]
            moved.restore = self.dbf.leave_decoding_to_python(path.with_suffix(".cpg"), job.report)
        return moved

    def _write_shapes(self, shp: Path, shx: Path, job: Job) -> bool:
        """Write the .shp and the .shx with moved shapes, and return whether they have z."""
        choose_source(self.given, job, self.crs, self.name, self.options)
        extent, old_numbers = vertices.no_box(), OldNumbers(len(self.sizes))
        with shp.open("wb") as file:
            file.write(bytes(HEADER))
            for shapes, deleted, records, where in self._batches():
                if deleted:  # they move too, in case they are brought back, but are not counted
                    x, y, z, *_ = deleted.vertices
                    deleted.put(job.conversion.operation.apply(x, y, z), job.conversion.mirrors)
                boxes = shapes.put(shapes.vertices.move(job, where), job.conversion.mirrors)
                old_numbers.add(shapes.vertices, records)
                extent = vertices.union(extent, boxes)
                file.write(shapes.data)
            header = self._header(extent, file.tell())
            file.seek(0)
            file.write(header)
        offsets = HEADER + np.cumsum(self.sizes) - self.sizes
        index = (np.column_stack([offsets, self.sizes - RECORD_HEADER]) // 2).astype(">u4")
        shx.write_bytes(self._header(extent, HEADER + index.nbytes) + index.tobytes())
        if self.sizes.size:
            layer.check_heights(job, self.has_z, not self.has_z, self.name)
        if self.dbf:
            old_numbers.warn(job, self.name, self.dbf.record)
        return self.has_z and self.sizes.size > 0

    def _header(self, extent: Floats, file_size: int) -> bytearray:
        header = bytearray(self.given.start[:HEADER])
        header[_EXTENT] = np.nan_to_num(extent[[*BOX_ORDER, Z_MIN, Z_MAX]]).astype("<f8").tobytes()
        struct.pack_into(">I", header, _FILE_LENGTH, file_size // 2)
        return header


def _read_prj(prj: Path, shp: Path) -> str | None:
    text = decode_file(prj.read_bytes()).strip("\0 \r\n\t")
    if text.lower().startswith("projection"):  # Arc/Info's form, which only GDAL reads
        from istown.formats.layers import gdal

        return gdal.old_prj(text, shp)
    return text or None


def _read_records(file: BinaryIO, offsets: Ints, sizes: Ints) -> bytearray:
    """Read records into one buffer. An edited file may have them in any order, with gaps."""
    data = bytearray()
    breaks = np.flatnonzero(offsets[1:] != (offsets + sizes)[:-1]) + 1
    for first, some in zip([0, *breaks], np.split(sizes, breaks), strict=True):
        file.seek(int(offsets[first]))
        data += file.read(int(some.sum()))
    return data
