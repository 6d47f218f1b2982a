"""Finding the files that a drawing refers to, among those that are converted with it."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from istown.errors import IstownError
from istown.formats.expectation import InOwnCrs
from istown.formats.job import Job
from istown.formats.links import Change, Link, Links
from istown.formats.report import Report
from istown.formats.source import Source
from istown.tasks.folder import output_name
from istown.tasks.request import Request
from istown.text import name_key


class Member(NamedTuple):
    """One of the files of a run."""

    output: Path
    #: None for a file that is copied unchanged.
    request: Request | None


class Members:
    """The files of one run, by their inputs."""

    def __init__(
        self,
        members: Mapping[Path, Member],
        keeps_numbers: Callable[[Path, Request], bool] | None = None,
    ) -> None:
        """`keeps_numbers` tells which files will be copied, although they have a request."""
        self._members, self._keeps_numbers = dict(members), keeps_numbers
        self._by_name: dict[str, list[Path]] = defaultdict(list)
        for path in members:
            self._by_name[name_key(path.name)].append(path)
        self._changes: dict[Path, Change | None] = {}
        #: For each drawing so far, the inputs whose results it refers to.
        self.needed_by: dict[Path, set[Path]] = defaultdict(set)

    def links_of(self, drawing: Path) -> Links:
        """Return what tells a drawing of the run where its references lead."""

        def link(written: str) -> Link | None:
            path, warning = PureWindowsPath(written), None
            file = self._find(path, drawing)
            if file is None and path.suffix.lower() == ".dwg":
                file = self._find(path.with_suffix(".dxf"), drawing)
                warning = (
                    f"referred to {written}, and now refers to the converted DXF of that name. "
                    "AutoCAD attaches only DWG: save that DXF as DWG, and change the path"
                )
            if file is None:
                return None
            if file not in self._changes:
                self._changes[file] = self._foresee(file)
            (output, request), change = self._members[file], self._changes[file]
            if request and change is None:
                return None
            self.needed_by[drawing].add(file)
            return Link(_path_to(output, self._members[drawing].output, written), change, warning)

        return link

    def _foresee(self, file: Path) -> "Change | None":
        output, request = self._members[file]
        if request and self._keeps_numbers and self._keeps_numbers(file, request):
            self._members[file] = Member(output.with_name(file.name), None)
            return None
        return foresee(file, request) if request else None

    def _find(self, written: PureWindowsPath, drawing: Path) -> Path | None:
        """Return the input that a path means. It may be from another computer, in another case."""
        namesakes = self._by_name.get(name_key(written.name), [])
        if not namesakes:
            return None
        meant = _on_this_computer(written, drawing)
        for file in sorted(namesakes, key=lambda file: file.name != written.name):
            if _key(file) == _key(meant):
                return file
        if not written.anchor and os.path.lexists(meant):
            return None
        # As in AutoCAD, a file that is not where its path says is looked for beside the drawing.
        # Before that comes the file whose folders end as the path does.
        shared = {file: _shared_folders(written, file) for file in namesakes}
        most = max(shared.values())
        best = [file for file in namesakes if shared[file] == most]
        if most and len(best) == 1:
            return best[0]
        if os.path.lexists(meant):
            return None
        return next((file for file in best if _key(file.parent) == _key(drawing.parent)), None)


def _on_this_computer(written: PureWindowsPath, drawing: Path) -> Path:
    return drawing.parent / written.as_posix()


def _key(path: Path) -> str:
    return name_key(os.path.abspath(path))


def _shared_folders(written: PureWindowsPath, file: Path) -> int:
    """Return how many of the folders just above a file are those of a written path."""
    folders = Path(os.path.abspath(file)).parent.parts
    shared = 0
    for one, other in zip(reversed(written.parent.parts), reversed(folders), strict=False):
        if name_key(one) != name_key(other):
            break
        shared += 1
    return shared


def _path_to(file: Path, drawing: Path, written: str) -> str:
    """Return the path from a new drawing to a new file. The old one stays if it leads there."""
    relative = PureWindowsPath(os.path.relpath(file, drawing.parent))
    if relative.parts == PureWindowsPath(written).parts:
        return written
    if len(relative.parts) == 1 or relative.parts[0] == "..":
        text = str(relative)
    else:
        text = f".\\{relative}"
    return text.replace("\\", "/") if "/" in written else text


def foresee(file: Path, request: Request) -> "Change | None":
    """Return what a conversion will do to a drawing or a scan, or None if it will be refused."""
    try:
        with Source(file) as given:
            format = given.format
            if format.foreseer is None or (request.source is None and not format.may_declare_crs):
                return None
            options = request.options.that_apply(format, format)
            if "unit" not in format.options:  # a scan's place does not depend on heights
                request = request.without_heights()
            job = Job(request.conversion(format), Report())
            content = format.load_reader()(given, InOwnCrs(), options)
            return format.foreseer.load(f"Reading {format.name}")(content, job, options)
    except (IstownError, OSError):
        return None


def with_files_converted_separately(links: Links, drawing: Path, request: Request) -> Links:
    """Add the files that other runs convert with the same options, as far as they are found."""

    def link(written: str) -> Link | None:
        if found := links(written):
            return found
        path = PureWindowsPath(written)
        places = _on_this_computer(path, drawing), drawing.parent / path.name
        file = next(filter(os.path.isfile, places), None)
        if file is None or (change := foresee(file, request)) is None:
            return None
        folder = re.sub(r"[^\\/]*$", "", written)
        return Link(folder + output_name(file), change)

    return link
