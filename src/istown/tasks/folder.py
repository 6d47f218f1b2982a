"""Many inputs and one output folder: which files are meant, and where each goes."""

import glob
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from istown import side_files
from istown.errors import IstownError
from istown.formats import catalogue
from istown.formats.format import AnyFormat, Holds
from istown.formats.other_formats import NO_DATA, unread_format
from istown.formats.source import START_SIZE, Source
from istown.tasks import listing
from istown.text import name_key


class Inputs(NamedTuple):
    files: list[Path]
    #: What a folder or a pattern also holds, and why it is left out.
    skipped: dict[Path, str]


def expand(names: list[str], recursive: bool = False, output: Path | None = None) -> Inputs:
    """Return the files that names, patterns and folders stand for. Windows shells expand nothing.

    With `recursive` subfolders are entered, except `output`.
    """
    # A name that matches nothing is kept, so that it fails under that name.
    matches = [path for name in names for path in _meant_by(name) or [Path(name)]]
    if recursive:
        matches = [file for path in matches for file in _under(path, output)]
    found = {path.resolve(): path for path in matches}.values()
    subfolders = list(filter(listing.is_folder, found))
    folders = set(subfolders)
    files = list(listing.with_side_files(path for path in found if path not in folders))
    is_one_named_file = len(found) == 1 and files == list(map(Path, names))

    inputs = Inputs([], {})
    for file in files:
        if not is_one_named_file and (why := why_no_data(file)):
            inputs.skipped[file] = why
        else:
            inputs.files.append(file)
    entered = {parent for file in files for parent in file.parents}
    for path in subfolders:
        if path not in entered and not (output and output.is_dir() and path.samefile(output)):
            how = "as it is a link or cannot be read" if recursive else "without --recursive"
            inputs.skipped[path] = f"a subfolder, which is not entered {how}"
    return inputs


def _meant_by(name: str) -> list[Path]:
    """Return the files and subfolders in a folder, or those that a pattern matches."""
    if listing.is_folder(Path(name)) and name:
        matches = glob.glob(os.path.join(glob.escape(name), "*"))
    else:
        matches = [] if os.path.lexists(name) else glob.glob(name, recursive=True)
    return [path for path in map(Path, sorted(matches)) if not listing.is_clutter(path)]


def _under(path: Path, output: Path | None) -> list[Path]:
    if not listing.is_folder(path):
        return [path]
    if output and output.is_dir() and path.samefile(output):
        return []
    return [file for files in listing.walk(path, leaving_out=output) for file in files]


def why_no_data(file: Path) -> str | None:
    """Return what a file is, if its name and its first bytes show that it holds no points."""
    if not os.path.isfile(file):
        return None
    if listing.is_document(file):
        return "a document"
    is_of_project = file.name.lower().endswith("_attachments.zip")
    if file.suffix.lower() in side_files.NEVER_INPUTS or is_of_project:
        with suppress(OSError), file.open("rb") as stream:
            if is_of_project or unread_format(file, stream.read(START_SIZE)) in NO_DATA:
                return "no data set, and no side file of one"
    return None


def top_of(names: list[str]) -> Path:
    """Return the deepest folder that holds all that some names and patterns stand for."""
    tops = []
    for name in names:
        path = Path(name)
        while not listing.is_folder(path) and path != path.parent:
            path = path.parent
        tops.append(os.path.abspath(path))
    try:
        return Path(os.path.commonpath(tops))
    except ValueError:
        raise IstownError("--recursive takes folders on one drive at a time") from None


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


def outputs(
    files: list[Path], folder: Path, top: Path | None = None
) -> Iterator[Path | IstownError]:
    """Yield each input's output, or why it can have none. The tree under `top` is mirrored."""
    inputs = {identity: file for file in files for identity in _identities(file)}
    taken: dict[str, Path] = {}
    for file in files:
        subfolder = os.path.relpath(file.parent, top) if top else ""
        output = folder / subfolder / output_name(file)
        overwritten = [inputs[identity] for identity in _identities(output) if identity in inputs]
        if overwritten:
            yield IstownError(
                f"{folder} is a folder where writing would overwrite the input {overwritten[0]}"
            )
        elif (first := taken.setdefault(name_key(str(output)), file)) != file:
            how = "convert it separately"
            if first.parent != file.parent:
                how += ", or add --recursive to keep the folders"
            yield IstownError(f"{output} is already the output of {first}; {how}")
        else:
            yield output


def output_name(file: Path) -> str:
    """Return the name of a file's output in a folder.

    The kinds of workbook that are only read become .xlsx, and those of raster become .tif.
    """
    format = _format_for_name(file)
    if format is None:
        return file.name
    if format.holds is not Holds.RASTER:
        return file.name if format.can_hold(format.holds) else f"{file.stem}.xlsx"
    if not format.can_hold(format.holds):
        return f"{file.stem}.tif"
    return file.name if file.suffix.lower() in format.suffixes else file.stem + format.suffixes[0]


def _format_for_name(file: Path) -> AnyFormat | None:
    """Return the format by the file's name, unless it is a raster or is only named like one."""
    named, found = catalogue.by_suffix(file), format_of(file)
    if found and (found.holds is Holds.RASTER or (named and named.may_be_table)):
        return found
    return named


def format_of(file: Path) -> AnyFormat | None:
    """Return the format that a file is read as, or None if it cannot be read."""
    if file.is_file():
        with suppress(IstownError), Source(file) as given:
            return given.format
    return None


def formats_of(file: Path, output: Path) -> tuple[AnyFormat, AnyFormat] | None:
    """Return the formats that a file is read as and written as, or None if it cannot be."""
    if file.is_file():
        with suppress(IstownError), Source(file) as given:
            return given.format, catalogue.of_output(output, given, None)
    return None


def _identities(path: Path) -> list[object]:
    return [_identity(part) for part in side_files.parts(path) if part.exists()]


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
