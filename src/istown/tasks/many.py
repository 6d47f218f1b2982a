"""Converting many files from one system into one folder. A bad file does not stop the others."""

import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from istown import side_files
from istown.errors import OUT_OF_MEMORY, InputError, IstownError, is_lack_of_memory
from istown.formats.format import flag_of
from istown.formats.refusals import HasNoHeightsError, HoldsNoPointsError
from istown.formats.report import ScanResult, system_notes
from istown.formats.summary import Summary
from istown.output import check_outputs, staged
from istown.tasks import folder
from istown.tasks.in_target import check_is_not_national, is_in_target, scan_if_in_target
from istown.tasks.listing import seems_to_hold_coordinates
from istown.tasks.one_file import Converted, convert_file
from istown.tasks.references import Member, Members
from istown.tasks.request import Request

if TYPE_CHECKING:
    from istown.portable.joins import Footprint

NO_HEIGHTS = "it has no heights, so only its position is converted"


@dataclass
class FileOutcome:
    file: Path
    #: "ok", "copied", "skipped" or "FAILED".
    word: str
    #: The count, or the reason.
    text: str
    output: Path | None = None
    summary: Summary | None = None
    #: The notes on its systems, which many files share.
    systems: tuple[str, ...] = ()
    warnings: list[str] = field(default_factory=list)


class ManyFiles:
    def __init__(
        self, files: list[Path], destination: Path, top: Path | None, request: Request
    ) -> None:
        """Find each file's output and options. Raise if an option suits none of the files."""
        self._files, self._request = files, request
        self._outputs = dict(zip(files, folder.outputs(files, destination, top), strict=True))
        self._requests: dict[Path, Request] = {}
        members = {}
        for file, output in self._outputs.items():
            if isinstance(output, Path) and (formats := folder.formats_of(file, output)):
                own = replace(request, options=request.options.that_apply(*formats))
                self._requests[file], members[file] = own, Member(output, own)
        self._check_options_are_used()
        self._members = Members(members, keeps_numbers=is_in_target)
        self._footprints: dict[str, Footprint] = {}
        self.outcomes: list[FileOutcome] = []

    def _check_options_are_used(self) -> None:
        requests = self._requests.values()
        for name in self._request.options.given:
            if requests and not any(name in request.options.given for request in requests):
                raise IstownError(f"{flag_of(name)} does not apply to any of these files")

    def convert(
        self, plot: Path | None, begin_file: Callable[[int, int], None] | None
    ) -> Iterator[FileOutcome]:
        """Convert the files one by one, and yield the outcome of each."""
        for number, file in enumerate(self._files, 1):
            if begin_file:
                begin_file(number, len(self._files))
            outcome = self._outcome_of(file, plot)
            yield outcome
            self.outcomes.append(replace(outcome, summary=None))
        failed = {each.file for each in self.outcomes if each.word == "FAILED"}
        for each in self.outcomes:
            if each.word == "ok":
                each.warnings += warnings_of_missing(self._members.needed_by[each.file] & failed)

    def warnings_of_joins(self) -> list[str]:
        return warnings_of_joins(self._footprints)

    def _outcome_of(self, file: Path, plot: Path | None) -> FileOutcome:
        output = self._outputs[file]
        if isinstance(output, IstownError):
            return FileOutcome(file, "FAILED", problem_of(output, file))
        had_output = os.path.isfile(output)
        try:
            outcome = self._convert_or_copy(file, output, plot)
        except Exception as error:
            if isinstance(error, HoldsNoPointsError) and not seems_to_hold_coordinates(file):
                outcome = FileOutcome(file, "skipped", error.what)
            else:
                outcome = FileOutcome(file, "FAILED", problem_of(error, file))
            if had_output:
                outcome.warnings.append(f"an earlier {output} is still there")
            return outcome
        if had_output:
            outcome.text += "; replaced an earlier file"
        return outcome

    def _convert_or_copy(self, file: Path, output: Path, plot: Path | None) -> FileOutcome:
        request = self._requests.get(file, self._request)
        links = self._members.links_of(file)

        def attempt(asked: Request) -> Converted:
            return convert_file(
                file, output, asked, plot=plot, links=links, check=check_is_not_national
            )

        output.parent.mkdir(parents=True, exist_ok=True)
        try:
            summary, _, job = with_any_heights(attempt, request)
        except InputError:
            scanned = scan_if_in_target(file, request)
            if scanned is None:
                raise
            if output.name != file.name:  # its copy keeps the old name, which nothing has checked
                check_outputs([output.with_name(file.name)], self._files)
            return _keep_numbers(file, output, request, scanned, attempt)
        if summary._footprint:
            self._footprints[str(file)] = summary._footprint
        systems = tuple(system_notes(job.conversion))
        text = f"{summary.points} converted"
        return FileOutcome(file, "ok", text, output, summary, systems, list(summary.warnings))


def _keep_numbers(
    file: Path,
    output: Path,
    request: Request,
    scanned: ScanResult,
    attempt: Callable[[Request], Converted],
) -> FileOutcome:
    """Copy a file that is in the target system. A drawing must still follow its references."""
    outcome = FileOutcome(file, "copied", "it is in the target system already", output)
    if scanned.references:
        unmoved = replace(request.without_heights(), source=request.target)
        outcome.warnings += attempt(unmoved).summary.warnings
    else:
        outcome.output = output.with_name(file.name)
        outcome.text += _copy_beside(file, outcome.output, output)
    if request.height_to and (scanned.sample.has_heights or scanned.unconverted_heights):
        outcome.warnings.append("any heights in it are not converted")
    return outcome


def _copy_beside(file: Path, copy: Path, output: Path) -> str:
    """Copy a file under its own name. Return a remark if that leaves an earlier output."""
    with staged(copy) as scratch:
        copy_unchanged([file, *side_files.belonging_to(file)], file.parent, scratch.parent)
    return f"; an earlier {output} is still there" if copy != output and output.exists() else ""


def with_any_heights(attempt: Callable[[Request], Converted], request: Request) -> Converted:
    """Convert one of many files. If it surely has no heights, convert only its position."""
    with suppress(HasNoHeightsError):
        return attempt(request)
    converted = attempt(request.without_heights())
    notes = (*converted.summary.notes, NO_HEIGHTS)
    return converted._replace(summary=replace(converted.summary, notes=notes))


def copy_unchanged(files: Iterable[Path], folder: Path, into: Path) -> None:
    """Copy files from one folder into another. They keep their dates, but not a write lock."""
    for file in files:
        copy, status = into / file.relative_to(folder), file.stat()
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
        os.utime(copy, ns=(status.st_atime_ns, status.st_mtime_ns))


def problem_of(error: Exception, file: Path) -> str:
    """Return why the work on a file failed, as one line."""
    if is_lack_of_memory(error):
        return OUT_OF_MEMORY
    if not isinstance(error, IstownError | OSError):
        return f"istown failed on this file ({type(error).__name__}: {_one_line(str(error))})"
    return one_line_about(file, str(error))


def _one_line(message: str) -> str:
    lines = (" ".join(line.split()) for line in message.splitlines())
    return re.sub("([.:]);", r"\1", "; ".join(filter(None, lines)))


def one_line_about(file: Path, message: str) -> str:
    """Return a message as one line, without the name of the file that it is about."""
    text = _one_line(message)
    name = " ".join(str(file).split())
    for start, instead in (f"{name}: ", ""), (f"{name}, ", ""), (f"{name} ", "it "):
        if text.startswith(start):
            return instead + text.removeprefix(start)
    return text


def warnings_of_missing(files: Iterable[object]) -> list[str]:
    """Return a drawing's warnings about the files that it refers to, and that failed."""
    return [
        f"it refers to the converted {file}, which failed. Convert that file too"
        for file in sorted(map(str, files))
    ]


def warnings_of_joins(footprints: dict[str, "Footprint"]) -> list[str]:
    if not footprints:
        return []
    from istown.portable import joins

    return joins.warnings_of_joins(footprints)
