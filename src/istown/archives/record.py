"""istown-record.csv: what was done with each file, and the hashes that prove it."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from istown.archives import excel_csv
from istown.archives.contents import RECORD_NAME, is_inside
from istown.archives.results import RecordRow
from istown.errors import InputError
from istown.output import staged
from istown.text import fold

#: The name and the SHA-256 of each part of a data set.
Hashes = tuple[tuple[str, str], ...]

#: For each column, the attribute of a row.
_COLUMNS = {
    {"source": "from", "target": "to"}.get(name, name): name for name in RecordRow.__annotations__
}
_NEEDED = "file", "outcome", "output", "output_sha256"
_COUNTS = "points", "outside", "left_out"
_LISTS = "warnings", "notes"
#: For each column of hashes, the column that names the file if it has only one part.
_HASHES = {"input_sha256": "file", "output_sha256": "output", "stale_sha256": None}
#: It stands between several texts in one cell. No name on Windows has it.
BETWEEN = " | "


def sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def hashes_of(files: Iterable[Path], folder: Path) -> Hashes:
    """Return the hash of each file, with its name within a folder."""
    return tuple((file.relative_to(folder).as_posix(), sha256(file)) for file in files)


def results_of(row: RecordRow) -> dict[str, str]:
    """Return the hash of each part of a row's result, by its path within the delivery."""
    folder = PurePosixPath(row.output).parent
    return {str(folder / name): digest for name, digest in row.output_sha256}


class Record:
    """The record in a delivery. While files are converted, each adds its row to the end."""

    def __init__(self, delivery: Path) -> None:
        self.path = delivery / RECORD_NAME

    def read(self) -> list[RecordRow]:
        """Return the rows of an earlier run, if there was one."""
        if self.path.is_symlink():
            raise InputError(f"{self.path} is a link; remove it, or choose another folder")
        if not self.path.exists():
            return []
        try:
            lines = excel_csv.read(self.path, _NEEDED, self._has_file)
        except InputError as error:
            raise InputError(
                f"{error}. istown needs this record to tell its own results from other files. "
                "Choose another folder for -o"
            ) from None
        return [_row_of(line.cells) for line in lines]

    def _has_file(self, name: str) -> bool:
        return is_inside(name) and os.path.exists(self.path.parent / name)

    def write(self, rows: Iterable[RecordRow]) -> None:
        with staged(self.path) as scratch:
            excel_csv.write(scratch, list(_COLUMNS), map(_cells_of, rows))

    def append(self, row: RecordRow) -> None:
        with self.path.open("ab") as file:
            file.write(excel_csv.encoded_row(_cells_of(row)))


def _cells_of(row: RecordRow) -> list[object]:
    cells = {name: getattr(row, name) for name in _COLUMNS.values()}
    for name in _LISTS:
        cells[name] = BETWEEN.join(" ".join(text.split()) for text in cells[name])
    for name, main in _HASHES.items():
        hashes = cells[name]
        if main and len(hashes) == 1 and hashes[0][0] == PurePosixPath(cells[main]).name:
            cells[name] = hashes[0][1]
        else:
            cells[name] = BETWEEN.join(f"{digest} {part}" for part, digest in hashes)
    return list(cells.values())


def _row_of(cells: dict[str, str]) -> RecordRow:
    texts = {name: cells.get(fold(column), "") for column, name in _COLUMNS.items()}
    values: dict[str, object] = dict(texts)
    for name in _COUNTS:
        values[name] = int(texts[name]) if re.fullmatch(r"[0-9]{1,18}", texts[name]) else None
    for name in _LISTS:
        values[name] = tuple(filter(None, texts[name].split(BETWEEN)))
    for name, main in _HASHES.items():
        only_part = PurePosixPath(texts[main]).name if main else ""
        found = (re.fullmatch(r"(?s)([0-9a-f]{64}) ?(.*)", t) for t in texts[name].split(BETWEEN))
        values[name] = tuple((each[2] or only_part, each[1]) for each in found if each)
    return RecordRow(**values)  # type: ignore[arg-type]
