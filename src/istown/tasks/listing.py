"""The data sets and the other files in a folder, each with its side files."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from istown import side_files
from istown.formats.source import START_SIZE
from istown.text import decode_file, name_key

#: What holds nothing that could be converted, whatever its contents.
_DOCUMENTS = (
    ".pdf .doc .docx .docm .dot .dotx .odt .rtf .wpd .wps .ppt .pptx .pps .ppsx .odp .pub .xps "
    ".msg .eml .htm .html .mht .ps .eps .ai .cdr .psd .wmf .emf .svg .heic .webp "
    ".mp3 .wav .mp4 .mov .avi .mpg .wmv .url .lnk .ttf .ctb .stb .pc3"
)
#: Pictures that istown does not read. They are maps only if a world file places them.
_PICTURES = (".bmp", ".gif")
#: What Windows, macOS and open programs leave in a folder. istown's own scratch files are here too.
_CLUTTER = re.compile(
    r"(?i)thumbs\.db|desktop\.ini|\.ds_store|\._.*|~\$.*|\.~lock\..*#|.*\.(lock|dwl2?)|\.istown-.*"
)
#: Two neighbouring numbers of the size of coordinates, a labelled one, three lines with two whole
#: ones, or degrees in Iceland.
_LIKE_COORDINATES = re.compile(
    r"(?<![\d.,])(?:\d{4,7}[.,]\d+\D{1,20}\d{3,7}|\d{3}[.,]\d+\D{1,20}\d{4,7})[.,]\d+(?![.,]?\d)"
    r"|(?i:\b[xy]\s*[=:]\s*\W?\d{3,7})"
    r"|(?:(?<![\d.,])\d{4,7}[ \t;,]+-?\d{4,7}\b[^\n]{0,80}\n[^\n]{0,20}?){3}"
    r"|\b6[3-6](?:\s?°\s?\d|[.,]\d{4})"
)
#: How PDF, PostScript, RTF, HTML and ZIP begin, and the bytes that no text has.
_NOT_PLAIN = rb"\A\W{0,9}(?:%|\{\\rtf|<|PK)|[\x00-\x08]"
_BYTES_SEARCHED = 1_000_000


def is_clutter(path: Path) -> bool:
    return bool(_CLUTTER.fullmatch(path.name))


def is_document(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in _PICTURES:
        return not side_files.belonging_to(path)
    return suffix in _DOCUMENTS.split() and not _is_plain_list(path)


def _is_plain_list(path: Path) -> bool:
    """Return whether a file is a list of points. Under DOS, a plain text could be called .doc."""
    try:
        with path.open("rb") as file:
            start = file.read(START_SIZE)
        return not re.search(_NOT_PLAIN, start) and seems_to_hold_coordinates(path)
    except OSError:
        return False


def seems_to_hold_coordinates(path: Path) -> bool:
    """Return whether a text that is no table has numbers like coordinates."""
    with path.open("rb") as file:
        text = decode_file(file.read(_BYTES_SEARCHED))
    return "\0" not in text and bool(_LIKE_COORDINATES.search(text))


def is_folder(path: Path) -> bool:
    """Return whether a path is a folder. An Esri geodatabase counts as one data set."""
    return os.path.isdir(path) and path.suffix.lower() != ".gdb"


def walk(folder: Path, leaving_out: Path | None = None) -> Iterator[list[Path]]:
    """Yield what each folder of a tree holds, in order.

    A folder that is not entered is yielded like a file: a link, or one that cannot be read.
    """
    pending = [(folder, sorted(os.listdir(folder), key=name_key))]
    while pending:
        here, names = pending.pop()
        files, subfolders = [], []
        for path in (here / name for name in names):
            if is_clutter(path):
                continue
            if not is_folder(path) or _is_link(path):
                files.append(path)
            elif not (leaving_out and leaving_out.is_dir() and path.samefile(leaving_out)):
                try:
                    subfolders.append((path, sorted(os.listdir(path), key=name_key)))
                except OSError:
                    files.append(path)
        yield files
        pending += reversed(subfolders)


def _is_link(folder: Path) -> bool:
    """Return whether a folder is a symbolic link, or a junction of Windows."""
    return Path(os.path.realpath(folder)) != Path(os.path.realpath(folder.parent), folder.name)


def with_side_files(files: Iterable[Path]) -> dict[Path, list[Path]]:
    """Return the files that belong to no other, each with those of the files that belong to it.

    A part of a data set, such as a Shapefile's .prj, does not also describe a file of that name.
    """
    listed = {_identity(file): file for file in files}
    namesakes = Counter(map(_stem, listed.values()))
    sides_of: dict[Path, list[Path]] = {}
    for file in listed.values():
        may_own = file.suffix.lower() not in side_files.NEVER_INPUTS and not is_document(file)
        sides = side_files.belonging_to(file) if may_own and namesakes[_stem(file)] > 1 else []
        sides_of[file] = [listed[key] for key in map(_identity, sides) if key in listed]

    parts = {
        file: set(map(_identity, side_files.parts(file))) for file in sides_of if sides_of[file]
    }
    every_part = set().union(*parts.values())
    owned = {side for sides in sides_of.values() for side in sides}
    return {
        file: [s for s in sides if _identity(s) in parts[file] or _identity(s) not in every_part]
        for file, sides in sides_of.items()
        if file not in owned
    }


def _identity(path: Path) -> str:
    return os.path.normcase(os.path.abspath(path))


def _stem(path: Path) -> str:
    """Return the start that a file's path shares with those of its side files."""
    return name_key(os.path.join(os.path.abspath(path.parent), path.name.partition(".")[0]))
