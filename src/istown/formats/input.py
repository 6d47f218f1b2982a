"""Opening an input and telling what kind of file it is."""

import io
import os
import re
import shutil
import stat
import tempfile
from contextlib import ExitStack, suppress
from enum import Enum
from pathlib import Path
from typing import BinaryIO, Self

from istown.errors import InputError, IstownError
from istown.formats.tables.rows import Table, TableOptions
from istown.formats.tables.sample import Wanted
from istown.formats.text.lines import Lines
from istown.formats.text.read import TextTable


class Kind(Enum):
    TEXT = "a text table"
    WORKBOOK = "a workbook (.xlsx)"
    DRAWING = "a drawing (.dxf)"
    LAYERS = "a GIS layer (.gpkg, .shp)"
    GEOJSON = "GeoJSON (.geojson)"


_SUFFIXES = {
    ".xlsx": Kind.WORKBOOK,
    ".xlsm": Kind.WORKBOOK,
    ".dxf": Kind.DRAWING,
    ".gpkg": Kind.LAYERS,
    ".shp": Kind.LAYERS,
    ".geojson": Kind.GEOJSON,
    ".json": Kind.GEOJSON,
}
_DWG = (
    "istown works with DXF, not DWG. In your CAD program, choose Save As and the type DXF (in "
    "AutoCAD, the command DXFOUT), or use the free ODA File Converter"
)
_OLD_WORKBOOK = "istown works with .xlsx; save the workbook in that format, without a password"
_RASTER = "rasters are gdalwarp's job; docs/gdal.md has the commands"
_REFUSED = {
    ".dwg": _DWG,
    **dict.fromkeys((".xls", ".xlsb", ".ods"), _OLD_WORKBOOK),
    **dict.fromkeys((".tif", ".tiff", ".jpg", ".jpeg", ".png"), _RASTER),
    **dict.fromkeys((".dbf", ".shx", ".prj", ".cpg"), "name the Shapefile's .shp file"),
    **dict.fromkeys(
        (".kml", ".kmz", ".gpx", ".gml", ".fgb", ".parquet", ".dgn", ".zip", ".gz", ".pdf"),
        "istown works with text tables, .xlsx, .dxf, .gpkg, .shp and .geojson",
    ),
}


def kind_of_output(path: Path | None) -> Kind:
    suffix = path.suffix.lower() if path else ""
    if suffix in _REFUSED:
        raise IstownError(f"cannot write {path}: {_REFUSED[suffix]}")
    return _SUFFIXES.get(suffix, Kind.TEXT)


class Source(ExitStack):
    """An open input. `paths` holds its path, if it has one."""

    def __init__(self, file: str | os.PathLike[str] | BinaryIO) -> None:
        super().__init__()
        self._file = file
        self.paths = [Path(file)] if isinstance(file, str | os.PathLike) else []
        self.name = str(self.paths[0]) if self.paths else "standard input"

    def __enter__(self) -> Self:
        suffix = self.paths[0].suffix.lower() if self.paths else ""
        if suffix in _REFUSED:
            raise InputError(f"{self.name}: {_REFUSED[suffix]}")
        if isinstance(self._file, io.TextIOBase):
            raise IstownError("the input must be a path or a binary stream")
        try:
            if isinstance(self._file, str | os.PathLike):
                self._file = self.enter_context(open(self._file, "rb"))
            self._stream = self._file
            self._start = self._stream.read(512)
            if re.match(rb"AC10\d\d", self._start) and b"\0" in self._start[:16]:
                raise InputError(f"{self.name}: {_DWG}")
            if self._start.startswith(b"\xd0\xcf\x11\xe0"):
                raise InputError(f"{self.name}: {_OLD_WORKBOOK}")
            drawing = re.match(
                rb"(\s*999\s*\n.*\n)*\s*0\s*[\r\n]SECTION|AutoCAD Binary DXF", self._start
            )
            workbook = self._start.startswith(b"PK\x03\x04")
            by_content = Kind.DRAWING if drawing else Kind.WORKBOOK if workbook else Kind.TEXT
            self.kind = _SUFFIXES.get(suffix, by_content)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise InputError(f"cannot read {self.name}: {error.strerror}") from None
            raise
        return self

    def check_not_stream(self, output: object) -> None:
        """Refuse `< a -o a` and `a >> a`, which comparing names cannot see."""
        with suppress(OSError, AttributeError):
            mine = os.fstat(self._stream.fileno())
            theirs = os.stat(output if isinstance(output, str | os.PathLike) else output.fileno())  # type: ignore[attr-defined]
            if stat.S_ISREG(mine.st_mode) and os.path.samestat(mine, theirs):
                raise IstownError(f"the output would overwrite {self.name}; choose another name")

    def scratch(self) -> Path:
        """A folder that lasts while the input is open."""
        return Path(self.enter_context(tempfile.TemporaryDirectory()))

    def path(self) -> Path:
        """The input as a file on disk."""
        if self.paths and self.paths[0].is_file():
            return self.paths[0]
        copy = self.scratch() / "input"
        with copy.open("wb") as file:
            file.write(self._start)
            shutil.copyfileobj(self._stream, file)
        return copy

    def table(self, wanted: Wanted, options: TableOptions) -> Table:
        if self.kind is Kind.WORKBOOK:
            from istown.formats.workbooks.read import Sheet

            return Sheet(self.path(), self.name, wanted, options.sheet)
        if self.kind is not Kind.TEXT:
            raise InputError(f"{self.name} is {self.kind.value}, not a table")
        lines = Lines(self._stream, self.name, self._start)
        return TextTable.detect(lines, wanted, options.encoding)
