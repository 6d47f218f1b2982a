"""The differences between two outcomes of a run, a line each, and which of them are intended."""

import itertools
import re
import tomllib
import zlib
from collections import Counter
from fnmatch import fnmatchcase

#: In metres. The made-up tables are written to the millimetre.
TOLERANCE = 0.003


def between(run, before, now):
    """If a run ends in another way, the rest follows from that and is left out."""
    old, new = before[run.name], now[run.name]
    if ending(run, old) != ending(run, new):
        why = "".join(new["said"][:1]) if new["exit"] else ""
        return [f"{run.name}: {ending(run, old)} -> {ending(run, new)}. {why}".strip()]
    lines = [*in_messages(old["said"], new["said"]), *in_files(old["files"], new["files"])]
    return [f"{run.name}: {ending(run, new)}, {line}" for line in lines]


def ending(run, outcome):
    """The exit code or, where the answer is known, whether the points are right."""
    if outcome["exit"] or run.right_points is None:
        return f"exit {outcome['exit']}"
    output = zlib.decompress(outcome["files"][run.arguments[-1]])
    last_lines = output.splitlines()[-len(run.right_points) :]
    pairs = itertools.zip_longest(last_lines, run.right_points, fillvalue=b"")
    return "right" if all(has_point(line, point) for line, point in pairs) else "wrong"


def has_point(line, point):
    # Each number is looked for from every start, since a comma may also divide fields.
    texts = re.findall(rb"(?<![\d-])(?=(-?\d+[.,]\d+))", line)
    numbers = [float(text.replace(b",", b".")) for text in texts]
    return all(any(abs(number - value) < TOLERANCE for number in numbers) for value in point)


def in_messages(old, new):
    for line in (Counter(old) - Counter(new)).elements():
        yield f"no longer says: {line.strip()}"
    for line in (Counter(new) - Counter(old)).elements():
        yield f"now says: {line.strip()}"


def in_files(old, new):
    for name in sorted(old.keys() | new.keys()):
        if name not in new:
            yield f"no longer writes {name}"
        elif name not in old:
            yield f"now writes {name}"
        elif change := first_change(zlib.decompress(old[name]), zlib.decompress(new[name])):
            yield f"{name} differs {change}"


def first_change(old, new):
    if old == new:
        return None
    pairs = itertools.zip_longest(old.splitlines(True), new.splitlines(True), fillvalue=b"")
    number, (was, now) = next(each for each in enumerate(pairs, 1) if each[1][0] != each[1][1])
    return f"from line {number}: {was[:70]!r} -> {now[:70]!r}"


def sort_out(lines, accepted_file):
    """How many of the lines each reason accounts for, and the lines that none does."""
    entries = tomllib.loads(accepted_file.read_text("utf-8")).get("accepted", [])
    reasons = {pattern: entry["reason"] for entry in entries for pattern in entry["lines"]}
    accepted, unexpected = Counter(), []
    for line in lines:
        pattern = next((pattern for pattern in reasons if fnmatchcase(line, pattern)), None)
        if pattern is None:
            unexpected.append(line)
        else:
            accepted[reasons[pattern]] += 1
    return accepted, unexpected
