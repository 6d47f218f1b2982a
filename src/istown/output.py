"""Writing output files. Each appears whole or not at all, and never replaces an input."""

import filecmp
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from istown import side_files
from istown.errors import IstownError, require_extra


def check_outputs(outputs: list[Path], inputs: list[Path]) -> None:
    """Raise if an output cannot be written, or would replace an input or another output."""
    for index, output in enumerate(outputs):
        _check_writable(output)
        for other in *inputs, *outputs[:index]:
            for mine, theirs in _pairs_that_must_differ(output, other):
                if _is_same_file(mine, theirs):
                    raise IstownError(
                        f"writing {output} would overwrite {other}; choose another output name"
                    )


def _pairs_that_must_differ(output: Path, other: Path) -> Iterator[tuple[Path, Path]]:
    """Yield the pairs of paths, one from each data set, that must not be the same file.

    A side file that both might own is checked later, by `_may_write`.
    """
    if output.suffix.lower() == other.suffix.lower():  # hus.SHP has the parts of hus.shp
        yield from zip(side_files.parts(output), side_files.parts(other), strict=True)
    yield from ((output, part) for part in side_files.parts(other))
    yield from ((part, other) for part in side_files.parts(output))
    yield from ((output, side) for side in side_files.belonging_to(other))


def _is_same_file(first: Path, second: Path) -> bool:
    if first.is_file() and second.is_file():
        return first.samefile(second)
    return first.resolve() == second.resolve()


def check_plot(path: Path) -> None:
    """Raise if matplotlib is missing, or if the name is not that of a picture.

    Call this before the work starts, so that the user does not wait for the error.
    """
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
    # On Windows, other users cannot open a file that was made in a folder from tempfile.
    folder = target.with_name(f".istown-{os.urandom(8).hex()}")
    try:
        folder.mkdir()
        yield folder / target.name
        _move_into_place(folder, target)
    except OSError as error:
        hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
        raise IstownError(f"cannot write {path}: {error.strerror or error}{hint}") from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _move_into_place(folder: Path, target: Path) -> None:
    """Move the files of the scratch folder beside `target`, and remove those they replace."""
    new = [file for file in sorted(folder.iterdir()) if _may_write(file, target)]
    for file in new:
        with file.open("rb+") as handle:
            os.fsync(handle.fileno())
        if (target.parent / file.name).is_file():
            shutil.copymode(target.parent / file.name, file)
    stale = side_files.replaced_with(target)
    if len(new) == 1 and not stale:
        new[0].replace(target)
        return
    # Several files: the old set is moved aside first, stale indexes too.
    (folder / "old").mkdir()
    replaced = dict.fromkeys([*stale, *(target.parent / file.name for file in new)])
    moves = [(old, folder / "old" / old.name) for old in replaced]
    move_all_or_none(moves + [(file, target.parent / file.name) for file in new])


def _may_write(file: Path, target: Path) -> bool:
    """Return whether a new file may be moved beside `target`.

    A side file of another data set is never replaced. Return False if it already has the same
    contents, and raise if it has other contents.
    """
    place = target.parent / file.name
    if place == target or not place.is_file():
        return True
    owner = side_files.other_owner(place, target)
    if owner and not filecmp.cmp(file, place, shallow=False):
        raise IstownError(
            f"writing {target.name} would replace {place.name}, which belongs to {owner.name}; "
            "choose another output name"
        )
    return owner is None


def move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    """Move each file to its place. After a failure or an interrupt, move them all back."""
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
