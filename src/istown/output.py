"""Output files that appear whole or not at all, and never in place of an input."""

import itertools
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from istown.errors import IstownError, require_extra

_SHAPEFILE = (
    ".shp .shx .dbf .prj .cpg .qix .qpj .qmd .sbn .sbx .fbn .fbx .ain .aih .idm .ind .shp.xml"
)


def members(path: Path) -> list[Path]:
    """The files that make up a data set."""
    if path.suffix.lower() == ".gpkg":
        return [Path(f"{path}{end}") for end in ("", "-wal", "-shm", "-journal", ".aux.xml")]
    if path.suffix.lower() != ".shp":
        return [path]
    ends = [path.suffix, *_SHAPEFILE.split(), *_SHAPEFILE.upper().split()]
    return [path.with_name(path.stem + end) for end in dict.fromkeys(ends)]


def check_outputs(outputs: list[Path], inputs: list[Path]) -> None:
    """Raise if an output cannot be written, or would replace an input or another output."""
    for index, output in enumerate(outputs):
        _check_writable(output)
        for other in *inputs, *outputs[:index]:
            for mine, theirs in itertools.product(members(output), members(other)):
                if _is_same_file(mine, theirs):
                    raise IstownError(
                        f"writing {output} would overwrite {other}; choose another output name"
                    )


def _is_same_file(first: Path, second: Path) -> bool:
    if first.is_file() and second.is_file():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def check_plot(path: Path) -> None:
    """Fail before the work rather than after it."""
    require_extra("plot", "--plot")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise IstownError(f"--plot writes .png, .svg or .pdf, not {path.name}")


def _check_writable(path: Path) -> None:
    if path.is_dir():
        raise IstownError(f"cannot write {path}: it is a folder")
    if not path.resolve().parent.is_dir():
        raise IstownError(f"cannot write {path}: there is no folder {path.parent}")
    if path.is_file() and not os.access(path, os.W_OK):
        raise IstownError(f"cannot write {path}: it is read-only")


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Yield a scratch path. What is written there, or beside it, moves into place on success."""
    _check_writable(path)
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        yield path
        return
    target = path.resolve()
    # Not tempfile's folder: on Windows, files made in it stay closed to colleagues.
    folder = target.with_name(f".istown-{os.urandom(8).hex()}")
    try:
        folder.mkdir()
        yield folder / target.name
        _commit(folder, target)
    except OSError as error:
        hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
        raise IstownError(f"cannot write {path}: {error.strerror or error}{hint}") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _commit(folder: Path, target: Path) -> None:
    new = sorted(folder.iterdir())
    for file in new:
        with file.open("rb+") as handle:
            os.fsync(handle.fileno())
        if (target.parent / file.name).is_file():
            shutil.copymode(target.parent / file.name, file)
    _, *side_files = members(target)
    if len(new) == 1 and not any(side.exists() for side in side_files):
        new[0].replace(target)
        return
    # Several files: the old set is moved aside first, stale indexes too.
    (folder / "old").mkdir()
    moves = [(old, folder / "old" / old.name) for old in members(target)]
    _move_all_or_none(moves + [(file, target.parent / file.name) for file in new])


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    started = []
    try:
        for origin, place in moves:
            if origin.is_file():
                started.append((origin, place))
                origin.replace(place)
    except BaseException:
        for origin, place in reversed(started):
            if place.exists():
                place.replace(origin)
        raise
