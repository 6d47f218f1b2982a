"""What the command prints of a run of many files."""

from pathlib import Path

from istown.tasks.many import FileOutcome, ManyFiles
from istown.text import count


def how_it_was_read(outcome: FileOutcome) -> list[str]:
    """Return the lines about one file as it is done. Its systems and warnings come at the end."""
    if outcome.summary is None:
        return []
    headline = str(outcome.summary).splitlines()[0]
    notes = [note for note in outcome.summary.notes if note not in outcome.systems]
    return [f"{outcome.file}: {headline}", *(f"  {note}" for note in notes)]


def closing_list(run: ManyFiles, skipped: dict[Path, str]) -> list[str]:
    """Return the last lines: the systems once, and then each file with its warnings."""
    words = [outcome.word for outcome in run.outcomes]
    systems = dict.fromkeys(note for outcome in run.outcomes for note in outcome.systems)
    total = count(len(words) - words.count("skipped"), "file")
    lines = ["", f"Converted {words.count('ok')} of {total}.", *(f"  {n}" for n in systems)]
    for outcome in run.outcomes:
        place = f"{outcome.file} -> {outcome.output}" if outcome.output else outcome.file
        notice = ""
        if outcome.word == "ok" and outcome.warnings:
            notice = f", {count(len(outcome.warnings), 'warning')}"
        lines.append(f"{outcome.word:7} {place}: {outcome.text}{notice}")
        lines += [f"warning: {warning}" for warning in outcome.warnings]
    lines += [f"skipped {path}: {why}" for path, why in skipped.items()]
    return lines + [f"warning: {warning}" for warning in run.warnings_of_joins()]
