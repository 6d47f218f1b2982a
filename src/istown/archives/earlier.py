"""The results of an earlier run in a delivery. Only what istown itself wrote is ever removed."""

import os
from contextlib import suppress
from pathlib import Path

from istown.archives.contents import is_inside
from istown.archives.record import Hashes, results_of, sha256
from istown.archives.results import RecordRow

#: What SQLite keeps beside a GeoPackage that has changes which are not in the file yet.
_JOURNALS = "-wal", "-journal"


class EarlierResults:
    def __init__(self, delivery: Path, rows: list[RecordRow]) -> None:
        """Find the results that still are as the record says."""
        self._delivery, self._real_delivery = delivery, delivery.resolve()
        #: By the input's name: the rows whose results are whole, and the files that istown wrote.
        self.whole: dict[str, RecordRow] = {}
        self._written: dict[str, dict[str, str]] = {}
        for row in rows:
            claimed = results_of(row) | dict(row.stale_sha256)
            present = {name: digest for name, digest in claimed.items() if self._exists(name)}
            # If one part was edited, the other parts are the user's too.
            if present and all(self._is_unchanged(*part) for part in present.items()):
                self._written.setdefault(row.file, {}).update(present)
                if present == results_of(row):
                    self.whole[row.file] = row

    def _exists(self, name: str) -> bool:
        return is_inside(name) and os.path.lexists(self._delivery / name)

    def _is_unchanged(self, name: str, digest: str) -> bool:
        path = self._delivery / name
        if path.is_symlink() or not path.resolve().is_relative_to(self._real_delivery):
            return False
        try:
            journals = filter(os.path.exists, (f"{path}{end}" for end in _JOURNALS))
            return (
                path.is_file()
                and not any(map(os.path.getsize, journals))
                and sha256(path) == digest
            )
        except OSError:
            return False

    def stale(self, kept: list[RecordRow]) -> dict[str, Hashes]:
        """Return, by the input's name, what istown wrote and the kept rows do not have."""
        in_use = {name for row in kept for name in results_of(row)}
        found = {
            file: tuple(part for part in parts.items() if part[0] not in in_use)
            for file, parts in self._written.items()
        }
        return {file: parts for file, parts in found.items() if parts}

    def remove(self, parts: Hashes) -> Hashes:
        """Remove files, and the folders that this leaves empty. Return those that must stay."""
        left = []
        for name, digest in parts:
            try:
                (self._delivery / name).unlink(missing_ok=True)
            except OSError:
                left.append((name, digest))
                continue
            with suppress(OSError):
                for folder in Path(name).parents[:-1]:
                    (self._delivery / folder).rmdir()
        return tuple(left)
