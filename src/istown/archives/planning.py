"""istown plan: a proposal for every file of an archive."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from istown.archives import plan_file
from istown.archives.contents import Contents, Entry
from istown.archives.examining import Finding, examine
from istown.archives.proposal import row_for
from istown.archives.results import Plan, PlanRow
from istown.definitions import registry
from istown.errors import InputError, IstownError
from istown.output import check_outputs, check_plot, staged
from istown.places.choice import choose_all
from istown.places.identify import systems
from istown.portable.advice import unused_name


def plan(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    town: str | None = None,
    plot: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], Any] | None = None,
) -> Plan:
    """Propose what to do with each file of an archive, as `istown plan` does.

    No file of the archive is changed. A file that cannot be read gets a row like any other.

    Parameters
    ----------
    folder : str or path
        The archive. Its subfolders are entered.
    output : str or path, optional
        The CSV file to write. It must not exist yet.
    town : str, optional
        The town that the whole archive is about. A file that fits another town better still
        gets the action "ask". By default, the files in each folder tell its towns.
    plot : str or path, optional
        A PDF file, which gets a small map of every file that has points.
    progress : callable, optional
        It is called before each file with that file's number and the number of files.

    Returns
    -------
    Plan
        The rows of the plan.

    Raises
    ------
    InputError
        If the folder cannot be read, or has no files.
    UnknownSystemError
        If the town is not known.
    MissingExtraError
        If `plot` is given and the extra "plot" is not installed.
    IstownError
        If `output` exists, or cannot be written.

    Examples
    --------
    >>> import istown
    >>> proposal = istown.plan("examples/archive")
    >>> first = proposal.rows[0]
    >>> print(first.file, first.action, first.source)
    Verk 1996/fastmerki.csv convert sey:map
    >>> [row.file for row in proposal.undecided]
    ['Verk 1997/lóð 14.csv', 'Verk 1997/magntölur.csv']
    """
    archive = Path(folder)
    table, maps = (None if path is None else Path(path) for path in (output, plot))
    town_name = registry.get(town).name if town else None
    contents = Contents(archive)
    _check_outputs(contents, table, maps)
    if not contents.entries:
        raise InputError(f"the archive {archive} has no files")

    findings = _examine_all(contents, progress)
    keys: list[PurePath] = [PurePosixPath(f"{e.name}#{n}") for n, e in enumerate(contents.entries)]
    evidence = {key: f.evidence for key, f in zip(keys, findings, strict=True) if f.evidence}
    choices = choose_all(evidence, town_name)
    rows = [
        row_for(entry, finding, choices.get(key))
        for entry, finding, key in zip(contents.entries, findings, keys, strict=True)
    ]
    with ExitStack() as stack:
        if maps:
            from istown.archives.atlas import Sheet, draw_atlas

            each = zip(contents.entries, findings, map(choices.get, keys), rows, strict=True)
            draw_atlas(
                [Sheet(*parts) for parts in each], stack.enter_context(staged(maps)), progress
            )
            rows += _row_of_own_file(contents, maps)
        if table:
            _check_is_new(table)  # it may have been made meanwhile
            plan_file.write(stack.enter_context(staged(table)), rows)
    return Plan(folder=archive, output=table, rows=tuple(rows))


def _check_outputs(contents: Contents, table: Path | None, maps: Path | None) -> None:
    if table:
        _check_is_new(table)
        if table.suffix.lower() not in (".csv", ".txt"):
            raise IstownError(f"a plan is a CSV file, so give -o a name like {table.stem}.csv")
    if maps:
        if maps.suffix.lower() != ".pdf":
            raise IstownError(f"the maps of a plan take many pages, so use {maps.stem}.pdf")
        check_plot(maps)
        if maps.exists() and _lies_in(maps, contents):
            raise IstownError(f"{maps} is a file of the archive; choose another name for --plot")
    check_outputs([path for path in (table, maps) if path], [])


def _check_is_new(table: Path) -> None:
    if os.path.lexists(table):
        raise IstownError(
            f"{table} exists, and istown never replaces a plan, as it may hold your work. "
            f"Delete it, or choose another name, such as {unused_name(table)}"
        )


def _lies_in(path: Path, contents: Contents) -> bool:
    return path.resolve().is_relative_to(contents.folder.resolve())


def _row_of_own_file(contents: Contents, maps: Path) -> list[PlanRow]:
    """Return a row for the maps if they go into the archive, where the plan would lack them."""
    if not _lies_in(maps, contents):
        return []
    name = contents.name_of(contents.folder / maps.resolve().relative_to(contents.folder.resolve()))
    return [PlanRow(file=name, action="skip", why="the maps of this plan")]


def _examine_all(contents: Contents, progress: Callable[[int, int], None] | None) -> list[Finding]:
    among = systems()

    def finding_of(number: int, entry: Entry) -> Finding:
        if progress:
            progress(number, len(contents.entries))
        if why := contents.why_unusable(entry):
            return Finding("ask", f"{why}, so it can only be skipped")
        return examine(entry.path, among)

    return [finding_of(number, entry) for number, entry in enumerate(contents.entries, 1)]
