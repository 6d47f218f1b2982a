"""Many inputs and one output folder: which files are meant, and where each goes."""

import glob
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from istown import side_files
from istown.errors import IstownError
from istown.formats import catalogue
from istown.formats.format import AnyFormat, Holds
from istown.formats.source import Source


class Inputs(NamedTuple):
    files: list[Path]
    #: What a folder or a pattern also holds, and why it is left out.
    skipped: dict[Path, str]


def expand(names: list[str]) -> Inputs:
    """The files that names, patterns and folders stand for. Windows shells expand nothing."""
    matches = {name: _meant_by(name) for name in names}
    # A name that matches no file is kept, so that it fails under that name.
    found = {path.resolve(): path for name in names for path in matches[name] or [Path(name)]}
    subfolders = {path for paths in matches.values() for path in paths if _is_folder(path)}
    files = [path for path in found.values() if path not in subfolders]
    mains = [file for file in files if file.suffix.lower() not in side_files.NEVER_INPUTS]
    owned = {side.resolve() for main in mains for side in side_files.belonging_to(main)}
    entered = {parent for file in files for parent in file.parents}
    inputs = Inputs([], {})
    for resolved, path in found.items():
        if path in subfolders:
            if path not in entered:
                inputs.skipped[path] = "a subfolder, which is not entered"
        elif mains and resolved not in owned and _is_no_data(path):
            inputs.skipped[path] = "no data set, and no side file of one"
        elif resolved not in owned:
            inputs.files.append(path)
    return inputs


def _meant_by(name: str) -> list[Path]:
    """Files and subfolders, or nothing if it matches no file."""
    if _is_folder(Path(name)) and name:
        matches = glob.glob(os.path.join(glob.escape(name), "*"))
    else:
        matches = [] if os.path.lexists(name) else glob.glob(name, recursive=True)
    # Excel leaves ~$ files beside open workbooks.
    paths = [Path(match) for match in sorted(matches) if not Path(match).name.startswith("~$")]
    return paths if any(path.exists() and not _is_folder(path) for path in paths) else []


def _is_folder(path: Path) -> bool:
    """An Esri geodatabase is a folder too, but it is one data set."""
    return os.path.isdir(path) and path.suffix.lower() != ".gdb"


def _is_no_data(file: Path) -> bool:
    is_clutter = file.name.lower().endswith(("thumbs.db", "desktop.ini", "_attachments.zip"))
    return is_clutter or file.suffix.lower() in side_files.NEVER_INPUTS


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


def options_for(file: Path, options: dict[str, Any]) -> dict[str, Any]:
    """Return the options for one of many files. --all-sheets is only meant for the workbooks."""
    format = _format_of(file)
    has_sheets = format is not None and "all_sheets" in format.options
    return options if has_sheets else options | {"all_sheets": False}


def _output_name(file: Path) -> str:
    """The kinds of workbook that are only read become .xlsx, and those of raster .tif."""
    format = _format_of(file)
    if format is None:
        return file.name
    if format.holds is not Holds.RASTER:
        return file.name if format.can_hold(format.holds) else f"{file.stem}.xlsx"
    if not format.can_hold(format.holds):
        return f"{file.stem}.tif"
    return file.name if file.suffix.lower() in format.suffixes else file.stem + format.suffixes[0]


def _format_of(file: Path) -> AnyFormat | None:
    """By its name, unless it is a raster or is only named like one."""
    named = catalogue.by_suffix(file)
    if file.is_file():
        with suppress(IstownError), Source(file) as given:
            if given.format.holds is Holds.RASTER or (named and named.may_be_table):
                return given.format
    return named


def _identities(path: Path) -> list[object]:
    return [_identity(part) for part in side_files.parts(path) if part.exists()]


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
