"""Many inputs and one output folder: which files are meant, and where each goes."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path

from istown.errors import IstownError
from istown.formats import known
from istown.output import members


def expand(names: list[str]) -> list[Path]:
    """The files that names, patterns and folders stand for. Windows shells expand nothing."""
    found: list[Path] = []
    for name in names:
        if os.path.isdir(name):
            matches = glob.glob(os.path.join(glob.escape(name), "*"))
        else:
            matches = [] if os.path.lexists(name) else glob.glob(name, recursive=True)
        files = [Path(m) for m in sorted(matches) if os.path.isfile(m)]
        # Excel leaves ~$ files beside open workbooks. What matches nothing fails under its name.
        found += [file for file in files if not file.name.startswith("~$")] or [Path(name)]
    sides = {
        side
        for file in found
        for side in members(file)
        if side.suffix.lower() != file.suffix.lower()
    }
    return list({file.resolve(): file for file in found if file not in sides}.values())


def is_wanted(names: list[str], files: list[Path], output: str | None) -> bool:
    """Whether the output is a folder. Raises if it must be one, and cannot."""
    if output and (os.path.isdir(output) or output.endswith(("/", os.sep))):
        return bool(names) and names != ["-"]
    is_file = output in (None, "-") or os.path.exists(output) or bool(known.by_suffix(Path(output)))
    is_file = is_file or Path(output or "").suffix in {file.suffix for file in files} - {""}
    if len(files) > 1 and is_file:
        raise IstownError(f"there are {len(files)} inputs, so give -o the name of a folder")
    return (not is_file and files != list(map(Path, names))) or len(files) > 1


def outputs(files: list[Path], folder: Path) -> Iterator[Path | IstownError]:
    """For each input, its output or why it can have none."""
    inputs = {_identity(part): file for file in files for part in members(file) if part.exists()}
    taken: dict[str, Path] = {}
    for file in files:
        format = known.by_suffix(file)
        output = folder / (file.stem + ".xlsx" if format and not format.write else file.name)
        old = [inputs.get(_identity(part)) for part in members(output) if part.exists()]
        if victim := next(filter(None, old), None):
            yield IstownError(
                f"{folder} is a folder where writing would overwrite the input {victim}"
            )
        elif (first := taken.setdefault(output.name.casefold(), file)) != file:
            yield IstownError(f"{output} is already the output of {first}; convert it separately")
        else:
            yield output


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
