"""What planning and converting an archive give back."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from istown.errors import public
from istown.portable.advice import command
from istown.text import count

#: What a row of the record can say of its file.
CONVERTED, COPIED, SKIPPED = "converted", "copied", "skipped"
UNDECIDED, NOT_IN_PLAN, FAILED, NOT_DONE = "not decided", "not in the plan", "failed", "not done"
#: How many of the rows that need the user are printed.
_MAX_LISTED = 50


@public
@dataclass(frozen=True, kw_only=True)
class PlanRow:
    """What istown proposes for one file of an archive.

    Attributes
    ----------
    file : str
        The file's path within the archive, with "/".
    action : str
        "convert", "copy" or "skip", or "ask" where the user must decide.
    source : str
        The column `from`: the file's system, such as "isa:map". With "ask" it is the best guess.
        It is empty if no system fits, or if the file's own CRS has no short name.
    height_from : str
        The height system of the file's heights, or empty.
    options : str
        Other flags of `istown convert` for this file, such as "--unit mm".
    why : str
        The evidence or the advice.
    """

    file: str
    action: str
    source: str = ""
    height_from: str = ""
    options: str = ""
    why: str = ""


@public
@dataclass(frozen=True, kw_only=True)
class Plan:
    """The outcome of `plan`. `str()` gives the text that the command prints.

    Attributes
    ----------
    folder : pathlib.Path
        The archive.
    output : pathlib.Path or None
        The CSV file that was written, if any.
    rows : tuple of PlanRow
        One row for each data set or other file. Side files have none.
    undecided : tuple of PlanRow
        The rows whose action is "ask".
    """

    folder: Path
    output: Path | None
    rows: tuple[PlanRow, ...]

    @property
    def undecided(self) -> tuple[PlanRow, ...]:
        """The rows whose action is "ask"."""
        return tuple(row for row in self.rows if row.action == "ask")

    def __str__(self) -> str:
        actions, undecided = Counter(row.action for row in self.rows), self.undecided
        sources = Counter(row.source or "own CRS" for row in self.rows if row.action == "convert")
        lines = [f"Planned {count(len(self.rows), 'file')} of {self.folder}."]
        if sources:
            each = ", ".join(f"{number} from {name}" for name, number in sources.most_common())
            lines.append(f"  convert {actions['convert']}: {each}")
        lines += [f"  {action} {actions[action]}" for action in ("copy", "skip") if actions[action]]
        lines += [f"ask  {row.file}: {row.why}" for row in undecided[:_MAX_LISTED]]
        if len(undecided) > _MAX_LISTED:
            lines.append(f"ask  and {len(undecided) - _MAX_LISTED} more")
        if self.output:
            convert = command("istown convert", self.folder, "--plan", self.output)
            lines.append(f"Check {self.output}. Then run: {convert} --to isn93 -o delivery")
        if not undecided:
            return "\n".join([*lines, "0 rows need you."])
        need = "needs" if len(undecided) == 1 else "need"
        how = "Change each ask to convert, copy or skip."
        return "\n".join([*lines, f"{count(len(undecided), 'row')} {need} you. {how}"])


@public
@dataclass(frozen=True, kw_only=True)
class RecordRow:
    """What was done with one file of an archive. It is one row of istown-record.csv.

    Attributes
    ----------
    file, action : str
        As in the plan. The action is empty for a file that the plan lacks.
    outcome : str
        "converted", "copied", "skipped", "not decided", "not in the plan", "failed" or "not done".
    problem : str
        Why the file failed, or empty.
    output : str
        The result's path within the delivery, with "/". It is empty if there is no result.
    source, target : str
        The systems of the file and of its result.
    height_from, height_to : str
        The two height systems. They are empty if the heights were not converted.
    options : str
        The other flags that were used.
    points, outside, left_out : int or None
        The counts of a `Summary`: converted, outside the area of use, and left out on request.
    warnings, notes : tuple of str
        What `istown convert` says of the file.
    pipeline : str
        The PROJ pipeline. If the file's layers are in several systems, each has one.
    depends_on : str
        The other files that the result must agree with, or empty.
    input_sha256, output_sha256 : tuple of (str, str)
        The name and the SHA-256 of each part of the file, and of each part of its result.
    stale_sha256 : tuple of (str, str)
        The path and the SHA-256 of an earlier result that could not be removed.
    version, date : str
        istown's version, and the time in UTC when the result was written.
    """

    file: str
    action: str
    outcome: str
    problem: str = ""
    output: str = ""
    source: str = ""
    target: str = ""
    height_from: str = ""
    height_to: str = ""
    options: str = ""
    points: int | None = None
    outside: int | None = None
    left_out: int | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    pipeline: str = ""
    depends_on: str = ""
    input_sha256: tuple[tuple[str, str], ...] = ()
    output_sha256: tuple[tuple[str, str], ...] = ()
    stale_sha256: tuple[tuple[str, str], ...] = ()
    version: str = ""
    date: str = ""


@public
@dataclass(frozen=True, kw_only=True)
class Delivery:
    """The outcome of `convert_plan`. `str()` gives the text that the command prints.

    Attributes
    ----------
    record : pathlib.Path
        The file istown-record.csv.
    rows : tuple of RecordRow
        The rows of the record.
    notes : tuple of str
        The systems, their accuracy, and what became of earlier results.
    warnings : tuple of str
        The warnings about the delivery as a whole. Each row has its own too.
    complete : bool
        Whether every file is converted, copied or skipped. If not, the command's exit code is 1.
    """

    record: Path
    rows: tuple[RecordRow, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def complete(self) -> bool:
        """Whether every file is converted, copied or skipped."""
        return all(row.outcome in (CONVERTED, COPIED, SKIPPED) for row in self.rows)

    def __str__(self) -> str:
        outcomes = Counter(row.outcome for row in self.rows)
        each = ", ".join(f"{number} {outcome}" for outcome, number in outcomes.most_common())
        lines = [f"{count(len(self.rows), 'file')}: {each}.", *(f"  {n}" for n in self.notes)]
        for row in self.rows:
            lines += [f"warning: {_about(row.file, warning)}" for warning in row.warnings]
        lines += [f"warning: {warning}" for warning in self.warnings]
        for row in self.rows:
            if row.outcome == FAILED:
                lines.append(f"FAILED  {row.file}: {row.problem}")
            elif row.outcome == UNDECIDED:
                lines.append(f"not converted  {row.file}: the plan still says ask")
            elif row.outcome == NOT_IN_PLAN:
                lines.append(f"not converted  {row.file}: the plan has no row for it")
        lines.append(f"The record is {self.record}.")
        if self.complete:
            lines.append("The delivery is complete.")
        else:
            lines.append("The delivery is not complete. Change the plan, and run this again.")
        if any(re.search(r"(?<!\S)--\w", row.problem) for row in self.rows):
            lines.append("With a plan, a file's flags go in its row: from, height_from or options.")
        return "\n".join(lines)


def _about(file: str, warning: str) -> str:
    return warning if warning.startswith(file) else f"{file}: {warning}"
