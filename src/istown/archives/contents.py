"""The files of an archive, by the names that a plan and a record give them."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from istown.errors import InputError
from istown.tasks import listing
from istown.text import name_key

RECORD_NAME = "istown-record.csv"


class Entry(NamedTuple):
    """A data set or another file."""

    #: Its path within the archive, with /.
    name: str
    path: Path
    side_files: list[Path]

    @property
    def files(self) -> list[Path]:
        """All its files, with the main one first. A geodatabase is a folder of files."""
        if self.path.suffix.lower() == ".gdb" and self.path.is_dir():
            return sorted(file for file in self.path.rglob("*") if not file.is_dir())
        return [self.path, *self.side_files]


class Contents:
    def __init__(self, folder: Path, leaving_out: Collection[Path] = ()) -> None:
        """List the whole tree, without some files such as the plan."""
        if not folder.is_dir():
            cause = "it is not a folder" if folder.exists() else "there is no such folder"
            raise InputError(f"cannot read the archive {folder}: {cause}")
        self.folder, self._real_folder = folder, folder.resolve()
        self.entries: list[Entry] = []
        try:
            for files in listing.walk(folder):
                kept = [file for file in files if not is_among(file, leaving_out)]
                self.entries += [
                    Entry(self.name_of(file), file, sides)
                    for file, sides in listing.with_side_files(kept).items()
                ]
        except OSError as error:
            raise InputError(f"cannot read {error.filename or folder}: {error.strerror}") from None
        self._by_key: dict[str, list[Entry]] = defaultdict(list)
        self._by_stem: dict[str, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            self._by_key[name_key(entry.name)].append(entry)
            self._by_stem[_stem(entry)].append(entry)

    def name_of(self, path: Path) -> str:
        """Return a file's name in a plan. A byte that is no letter becomes a question mark."""
        name = path.relative_to(self.folder).as_posix().encode("utf-8", "replace").decode()
        return unicodedata.normalize("NFC", name)

    def find(self, name: str) -> Entry | None:
        """Return the entry that a plan means. Excel may have saved some letters as "?"."""
        namesakes = self._by_key.get(name_key(name), [])
        if exact := [entry for entry in namesakes if entry.name == name]:
            return exact[0]
        if not namesakes and "?" in name:
            pattern = re.compile(r"[^\x00-\x7f]".join(map(re.escape, name_key(name).split("?"))))
            namesakes = [
                e for key in filter(pattern.fullmatch, self._by_key) for e in self._by_key[key]
            ]
        return namesakes[0] if len(namesakes) == 1 else None

    def has(self, name: str) -> bool:
        return name_key(name) in self._by_key

    def namesakes_of(self, entry: Entry) -> list[Path]:
        """Return the other files whose names differ from an entry's only in their type."""
        return [each.path for each in self._by_stem[_stem(entry)] if each is not entry]

    def owner_of(self, name: str) -> Entry | None:
        """Return the entry that has a side file of this name."""
        key = name_key(name)
        for entry in self.entries:
            if any(name_key(self.name_of(side)) == key for side in entry.side_files):
                return entry
        return None

    def why_unusable(self, entry: Entry) -> str | None:
        """Return why an entry can be neither converted nor copied, or None."""
        for file in entry.path, *entry.files:
            if not Path(os.path.realpath(file)).is_relative_to(self._real_folder):
                what = "it" if file == entry.path else file.name
                return f"{what} is a link that leads out of the archive"
        if listing.is_folder(entry.path):
            return "it is a link to a folder, or a folder that cannot be read"
        if not (os.path.isfile(entry.path) or os.path.isdir(entry.path)):
            return "it is a broken link, or no ordinary file"
        if name_key(entry.name) == RECORD_NAME:
            return "it is the record of an earlier conversion, and the new record takes its name"
        return None


def _stem(entry: Entry) -> str:
    return name_key(entry.name.removesuffix(entry.path.suffix))


def is_among(file: Path, others: Collection[Path]) -> bool:
    return any(
        name_key(file.name) == name_key(other.name) and file.resolve() == other.resolve()
        for other in others
    )


def is_inside(name: str) -> bool:
    """Return whether a name with / stays within its folder, on every system."""
    parts = name.replace("\\", "/").split("/")
    return bool(name) and parts[0] != "" and ".." not in parts and not re.match(r"[A-Za-z]:", name)
