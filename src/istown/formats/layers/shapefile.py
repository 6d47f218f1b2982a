"""Shapefile: the .dbf is copied byte for byte, and the .shp gets new vertices."""

import shutil
import struct
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from istown.errors import InputError
from istown.formats.format import Options
from istown.formats.input import Source
from istown.formats.job import Job, Where
from istown.formats.layers import SHAPEFILE, layer
from istown.formats.layers.dbf import Dbf
from istown.formats.layers.layer import Ints, Layer
from istown.systems.steps import Floats
from istown.text import decode_file

_POINTS, _MULTIPOINTS, _POLYGONS, _PATCH = (1, 11, 21), (8, 18, 28), (5, 15, 25), 31
_WITH_Z = (11, 13, 15, 18, _PATCH)
_KNOWN = (0, 3, 13, 23, _PATCH, *_POINTS, *_MULTIPOINTS, *_POLYGONS)


class Shapefile:
    format = SHAPEFILE

    def __init__(self, given: Source, job: Job, options: Options) -> None:
        self.given, self.job, self.name = given, job, given.name
        path = given.path()
        layer.only_layer(self.name, path.stem, options.layer)

        def beside(suffix: str) -> Path | None:
            return next(filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))), None)

        shx, prj, dbf = beside(".shx"), beside(".prj"), beside(".dbf")
        if not given.start.startswith(b"\0\0\x27\x0a") or len(given.start) < 100:
            raise InputError(f"cannot read {self.name}: it is not a Shapefile")
        if shx is None:
            raise InputError(f"cannot read {self.name}: its .shx file is missing")
        index = shx.read_bytes()
        if len(index) < 100 or len(index) < 2 * int.from_bytes(index[24:28], "big"):
            raise InputError(f"{shx} is damaged: it is cut short")
        self.index = 2 * np.frombuffer(index, ">u4", (len(index) - 100) // 8 * 2, 100).astype(
            np.int64
        ).reshape(-1, 2)
        if (cut := self.index.sum(axis=1) + 8 > path.stat().st_size).any():
            raise InputError(
                f"{self.name} is damaged: it is cut short, from feature {cut.argmax() + 1}"
            )
        self.dbf = dbf and Dbf(dbf, beside(".cpg"), options.encoding, len(self.index))
        layer.declare(given, job, _crs(prj, given) if prj else None, self.name, options)

    def rewrite(self, path: Path) -> list[str]:
        def beside(suffix: str) -> Path:
            return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)

        self._shapes(path, beside(".shx"))
        if self.dbf:
            shutil.copyfile(self.dbf.path, beside(".dbf"))
            if page := self.dbf.code_page():
                beside(".cpg").write_bytes(page)
        text = None
        with suppress(CRSError):
            text = CRS(self.job.target_crs(path.name)).to_wkt("WKT1_ESRI")
        self.job.prove_target(text, path.name)
        beside(".prj").write_text(text or "", encoding="utf-8")
        return []

    def prepare(self, path: Path) -> Layer:
        self._shapes(path, path.with_suffix(".shx"))
        if not self.dbf:
            return Layer()
        shutil.copyfile(self.dbf.path, path.with_suffix(".dbf"))
        return self.dbf.layer(path.with_suffix(".cpg"), self.job)

    def _shapes(self, path: Path, shx: Path) -> None:
        extent, sizes = np.full(6, np.nan), self.index[:, 1] + 8
        ends = np.cumsum(sizes)
        cuts = np.flatnonzero(np.diff(ends // layer.BATCH_BYTES)) + 1
        with self.given.path().open("rb") as old, path.open("wb") as new:
            head = bytearray(old.read(100))
            new.write(head)
            for some in np.split(np.arange(len(sizes)), cuts) if sizes.size else ():
                data = _records(old, self.index[some, 0], sizes[some])
                where: Where = lambda at, first=some[0]: f"{self.name}, feature {first + at + 1}"  # type: ignore[misc]  # noqa: E731
                extent = layer.union(_move(data, sizes[some], self.job, where), extent)
                new.write(data)
            layer.check_z(self.job, {head[32] in _WITH_Z} if sizes.size else set(), self.name)
            head[36:84] = np.nan_to_num(extent[[0, 2, 1, 3, 4, 5]]).astype("<f8").tobytes()
            struct.pack_into(">I", head, 24, new.tell() // 2)
            new.seek(0)
            new.write(head)
        struct.pack_into(">I", head, 24, 50 + 4 * len(sizes))
        entries = np.column_stack([100 + ends - sizes, sizes - 8]) // 2
        shx.write_bytes(head + entries.astype(">u4").tobytes())


def _crs(prj: Path, given: Source) -> str | None:
    text = decode_file(prj.read_bytes()).strip("\0 \r\n\t")
    if text.lower().startswith("projection"):  # Arc/Info's form, which only GDAL reads
        from istown.formats.layers import gdal

        return gdal.old_prj(text, given.path())
    return text or None


def _records(file: BinaryIO, starts: Ints, sizes: Ints) -> bytearray:
    """An edited file may have its records in any order, with gaps between."""
    data = bytearray()
    breaks = np.flatnonzero(starts[1:] != (starts + sizes)[:-1]) + 1
    for first, some in zip([0, *breaks], np.split(sizes, breaks), strict=True):
        file.seek(int(starts[first]))
        data += file.read(int(some.sum()))
    return data


def _move(data: bytearray, sizes: Ints, job: Job, where: Where) -> Floats:
    """Move the records in place, and return their boxes."""
    ends = np.cumsum(sizes)
    body = ends - sizes + 8
    integers: Ints = np.ndarray((len(data) - 3,), "<i4", data, strides=(1,))

    def integer(at: Ints) -> Ints:
        return integers[np.minimum(at, len(integers) - 1)].astype(np.int64)

    kind = np.where(sizes > 8, integer(body), 0)
    single, has_z = np.isin(kind, _POINTS), np.isin(kind, _WITH_Z)
    has_parts = (kind > 0) & ~single & ~np.isin(kind, _MULTIPOINTS)
    parts = np.where(has_parts, integer(body + 36), 0)
    number = np.where(single, 1, np.where(kind > 0, integer(body + 36 + 4 * has_parts), 0))
    xy = body + np.where(
        single, 4, np.where(has_parts, 44 + parts * np.where(kind == _PATCH, 8, 4), 40)
    )
    zs = xy + 16 * number + 16 * ~single
    last = np.where(has_z, zs + 8 * number, xy + 16 * number)
    bad = ~np.isin(kind, _KNOWN) | (kind > 0) & ((number < 0) | (parts < 0) | (last > ends))
    if bad.any():
        raise InputError(f"{where(int(bad.argmax()))} has a damaged geometry")
    owner, place = layer.spread(number)
    part_owner, part = layer.spread(parts)
    firsts = np.cumsum(number) - number
    starts = (
        np.clip(integer(body[part_owner] + 44 + 4 * part), 0, number[part_owner])
        + firsts[part_owner]
    )
    begins = ~has_parts[owner] | (place == 0)
    begins[starts[starts < len(begins)]] = True
    run = np.cumsum(begins) - 1

    doubles, at, raised = layer.Doubles(data), xy[owner] + 16 * place, has_z[owner]
    z, z_at = np.full(len(at), np.nan), zs[owner] + 8 * place
    z[raised] = doubles.get(z_at[raised])
    moved = layer.move(job, (doubles.get(at), doubles.get(at + 8), z), run, owner, where)
    order = np.arange(len(at))
    if job.mirrors:  # a ring's direction tells an outline from a hole
        edges = np.append(np.flatnonzero(begins), len(at))
        order = np.where(
            np.isin(kind, _POLYGONS)[owner], edges[run] + edges[run + 1] - 1 - order, order
        )
        measured = (~single & (last + 16 + 8 * number <= ends))[owner]
        m_at = (last + 16)[owner] + 8 * place
        doubles.put(m_at[measured], doubles.get(m_at[order][measured]))
    doubles.put(at, moved[0][order])
    doubles.put(at + 8, moved[1][order])
    doubles.put(z_at[raised], moved[2][order][raised])
    boxes = layer.boxes(moved, owner, len(sizes))
    boxed = (number > 0) & ~single
    for index, column in enumerate([0, 2, 1, 3]):
        doubles.put(body[boxed] + 4 + 8 * index, boxes[boxed, column])
    for index in 0, 1:
        doubles.put(zs[boxed & has_z] - 16 + 8 * index, boxes[boxed & has_z, 4 + index])
    return boxes
