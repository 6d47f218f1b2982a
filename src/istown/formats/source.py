"""An open input, and its format."""

import io
import os
import shutil
import stat
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, Self, cast

from istown.errors import InputError, IstownError
from istown.formats import catalogue
from istown.formats.format import BinaryStream
from istown.portable.advice import command

#: How many bytes at the start of a file tell its format.
START_SIZE = 512

File = str | os.PathLike[str] | BinaryStream


class NamedBytes(io.BytesIO):
    """An input that is held in memory, with a name for messages."""

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(data)
        self.name = name


class Source(ExitStack):
    """An open input. `paths` holds its path, if it has one."""

    def __init__(self, file: File) -> None:
        super().__init__()
        self._file = file
        self.paths = [Path(file)] if isinstance(file, str | os.PathLike) else []
        self.name = str(self.paths[0]) if self.paths else "standard input"
        if isinstance(file, NamedBytes):
            self.name = file.name

    def __enter__(self) -> Self:
        if isinstance(self._file, io.TextIOBase):
            raise IstownError("the input must be a path or a binary stream")
        try:
            if isinstance(self._file, str | os.PathLike):
                self._file = self.enter_context(open(self._file, "rb"))
            self.stream = cast(BinaryIO, self._file)
            self.start = self.stream.read(START_SIZE)
            self.format = catalogue.of_input(self.name, self.start)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                catalogue.of_input(self.name, b"")  # an unsupported format is reported first
                raise InputError(f"cannot read {self.name}: {error.strerror}") from None
            raise
        return self

    def check_not_stream(self, output: object) -> None:
        """Raise if the output is the same file on disk as the open input.

        This finds `< a -o a` and `a >> a`, where there are no two names to compare.
        """
        with suppress(OSError, AttributeError):
            mine = os.fstat(self.stream.fileno())
            theirs = os.stat(output if isinstance(output, str | os.PathLike) else output.fileno())  # type: ignore[attr-defined]
            if stat.S_ISREG(mine.st_mode) and os.path.samestat(mine, theirs):
                raise IstownError(f"the output would overwrite {self.name}; choose another name")

    def needs_system(self, where: str | None = None) -> InputError:
        """Return the error that asks for --from. `where` names a layer or file with no CRS."""
        if where:
            what = f"{where} has no CRS; say which system it is in"
        else:
            what = f"say which system {self.name} is in"
        how = command("istown identify", *self.paths)
        return InputError(f"{what}, with --from. If you do not know, try: {how}")

    def scratch(self) -> Path:
        """Make a temporary folder, which is removed when the input is closed."""
        return Path(self.enter_context(tempfile.TemporaryDirectory()))

    def path(self) -> Path:
        """Return the input as a file on disk. A stream is first copied to a temporary file."""
        if self.paths and self.paths[0].is_file():
            return self.paths[0]
        copy = self.scratch() / f"input{self.format.suffixes[0]}"
        with copy.open("wb") as file:
            file.write(self.start)
            shutil.copyfileobj(self.stream, file)
        return copy
