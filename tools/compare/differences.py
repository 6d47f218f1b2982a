"""How the outcome of a run differs between two versions."""

import difflib
import hashlib
import itertools
import zlib
from typing import NamedTuple

import known_answers


class Outcome(NamedTuple):
    #: The exit code, or "traceback".
    status: int | str
    #: The lines that were printed for a person to read, in their order.
    said: list[str]
    #: What was written, changed or removed, compressed, by name. Data on standard output too.
    files: dict[str, bytes]

    @property
    def warnings(self):
        return sum(map(is_warning, self.said))

    def contents(self):
        return {name: zlib.decompress(data) for name, data in sorted(self.files.items())}

    def digest(self):
        everything = repr([self.status, self.said, self.contents()])
        return hashlib.sha256(everything.encode()).hexdigest()[:12]


class Difference(NamedTuple):
    #: Changes that nothing can accept.
    faults: list[str]
    #: Changes of the exit code, of a file or of the number of warnings. Only a pin accepts them.
    changes: list[str]
    said_before: list[str]
    said_now: list[str]

    def lines(self):
        yield from (f"FAULT: {fault}" for fault in self.faults)
        yield from self.changes
        matcher = difflib.SequenceMatcher(None, self.said_before, self.said_now, autojunk=False)
        for kind, start, end, new_start, new_end in matcher.get_opcodes():
            if kind != "equal":
                yield from (f"no longer says: {line}" for line in self.said_before[start:end])
                yield from (f"now says: {line}" for line in self.said_now[new_start:new_end])


def is_warning(line):
    return "warning:" in line.lower()


def between(run, old, new):
    """Return the difference between two outcomes of a run, or None if there is none."""
    if old == new and new.status != "traceback":
        return None
    faults = list(find_faults(run, old, new))
    if run.is_interface:
        faults += [f"the interface has lost: {line}" for line in old.said if line not in new.said]
    return Difference(faults, list(find_changes(run, old, new)), old.said, new.said)


def ending(run, outcome):
    """Return the exit code or, where the answer is known, whether the points are right."""
    if outcome.status == "traceback":
        return "traceback"
    if outcome.status or run.answer is None:
        return f"exit {outcome.status}"
    return "right" if known_answers.is_right(run.answer, outcome.contents()) else "wrong"


def find_faults(run, old, new):
    before, now = ending(run, old), ending(run, new)
    if now == "traceback":
        yield "it ends in a traceback"
    elif now == "wrong" and (before != "wrong" or new.files != old.files):
        yield "the known answer is not in the output"
    elif now == "wrong" and new.warnings < old.warnings:
        yield "a wrong answer has lost a warning"
    elif before == "right" and now != "right":
        yield "it refuses a file that converted rightly"


def find_changes(run, old, new):
    before, now = ending(run, old), ending(run, new)
    if before != now:
        yield f"{before} -> {now}"
    if old.warnings != new.warnings:
        yield f"warnings: {old.warnings} -> {new.warnings}"
    old_files, new_files = old.contents(), new.contents()
    for name in sorted(old_files.keys() | new_files.keys()):
        if name not in new_files:
            yield f"no longer writes {name}"
        elif name not in old_files:
            yield f"now writes {name}"
        elif old_files[name] != new_files[name]:
            yield f"{name} differs {first_change(old_files[name], new_files[name])}"


def first_change(old, new):
    pairs = itertools.zip_longest(old.splitlines(True), new.splitlines(True), fillvalue=b"")
    number, (was, now) = next(each for each in enumerate(pairs, 1) if each[1][0] != each[1][1])
    return f"from line {number}: {was[:70]!r} -> {now[:70]!r}"
