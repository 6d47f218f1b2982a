"""Many inputs and one output folder: which files are meant, and where each goes."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path

from istown.errors import IstownError
from istown.formats import catalogue
from istown.output import members


def expand(names: list[str]) -> list[Path]:
    """The files that names, patterns and folders stand for. Windows shells expand nothing."""
    found = [file for name in names for file in _files_meant_by(name)]
    side_files = {side for file in found for side in _side_files(file)}
    each_once = {file.resolve(): file for file in found if file not in side_files}
    return list(each_once.values())


def _files_meant_by(name: str) -> list[Path]:
    """A name that matches nothing is kept, so that it fails under that name."""
    if os.path.isdir(name):
        matches = glob.glob(os.path.join(glob.escape(name), "*"))
    else:
        matches = [] if os.path.lexists(name) else glob.glob(name, recursive=True)
    files = [Path(match) for match in sorted(matches) if os.path.isfile(match)]
    # Excel leaves ~$ files beside open workbooks.
    return [file for file in files if not file.name.startswith("~$")] or [Path(name)]


def _side_files(file: Path) -> list[Path]:
    return [part for part in members(file) if part.suffix.lower() != file.suffix.lower()]


def output_is_folder(names: list[str], files: list[Path], output: str | None) -> bool:
    """`files` are what `names` stand for. Raises if the output must be a folder, and cannot."""
    if output and (os.path.isdir(output) or output.endswith(("/", os.sep))):
        return names not in ([], ["-"])
    if _names_a_file(output, files):
        if len(files) > 1:
            raise IstownError(f"there are {len(files)} inputs, so give -o the name of a folder")
        return False
    return len(files) > 1 or files != [Path(name) for name in names]


def _names_a_file(output: str | None, inputs: list[Path]) -> bool:
    if output is None or output == "-" or os.path.exists(output):
        return True
    path = Path(output)
    has_suffix_of_input = path.suffix != "" and any(path.suffix == file.suffix for file in inputs)
    return has_suffix_of_input or catalogue.by_suffix(path) is not None


def outputs(files: list[Path], folder: Path) -> Iterator[Path | IstownError]:
    """For each input, its output or why it can have none."""
    inputs = {identity: file for file in files for identity in _identities(file)}
    taken: dict[str, Path] = {}
    for file in files:
        output = folder / _output_name(file)
        overwritten = [inputs[identity] for identity in _identities(output) if identity in inputs]
        if overwritten:
            yield IstownError(
                f"{folder} is a folder where writing would overwrite the input {overwritten[0]}"
            )
        elif (first := taken.setdefault(output.name.casefold(), file)) != file:
            yield IstownError(f"{output} is already the output of {first}; convert it separately")
        else:
            yield output


def _output_name(file: Path) -> str:
    """The kinds of workbook that are only read become .xlsx."""
    format = catalogue.by_suffix(file)
    return f"{file.stem}.xlsx" if format and not format.write else file.name


def _identities(path: Path) -> list[object]:
    return [_identity(part) for part in members(path) if part.exists()]


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
