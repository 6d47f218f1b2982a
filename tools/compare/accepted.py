"""The intended differences from the last release, which accepted.toml lists."""

import re
import sys
import tomllib
from dataclasses import asdict, dataclass
from typing import NamedTuple

import tomli_w
from differences import is_warning

HEADING = """\
# Intended differences from the last release. Empty this file at each release.
# Write a [[wording]] by hand. `tools/compare --accept` writes the pins. See docs/development.md.
"""


@dataclass(frozen=True, kw_only=True)
class Wording:
    """A line that is reworded or, without `old`, a new note.

    In a reworded line, each * stands for any text, which must be the same before and after.
    """

    reason: str
    old: str = ""
    new: str

    def __post_init__(self):
        if self.old.count("*") != self.new.count("*"):
            raise ValueError(f"{self.new!r} may have a * only for each * of the old line")

    def reword(self, line):
        """Return an old line in the new words, or unchanged if it is another message."""
        text = line.lstrip()
        found = match(self.old, text) if self.old else None
        if found is None:
            return line
        kept = iter(found.groups())
        return line.removesuffix(text) + re.sub(r"\*", lambda _: next(kept), self.new)

    def adds(self, line):
        return not self.old and not is_warning(line) and self.new == line.lstrip()


def match(pattern, line):
    return re.fullmatch("(.*?)".join(map(re.escape, pattern.split("*"))), line)


class Pin(NamedTuple):
    reason: str
    #: Of the whole new outcome, so that any later change shows again.
    digest: str


class Accepted:
    def __init__(self, path):
        self.path = path
        self.wordings, self.pins = [], {}
        try:
            self._read()
        except (KeyError, TypeError, ValueError) as error:
            sys.exit(f"{path}: {error}")

    def _read(self):
        document = tomllib.loads(self.path.read_text("utf-8"))
        if unknown := document.keys() - {"wording", "pinned"}:
            raise ValueError(f"it may hold [[wording]] and [[pinned]], not {', '.join(unknown)}")
        self.wordings = [Wording(**entry) for entry in document.get("wording", [])]
        for entry in document.get("pinned", []):
            for name, digest in entry["runs"].items():
                self.pins[name] = Pin(entry["reason"], digest)

    def reasons_for(self, name, difference, outcome):
        """Return the reasons that accept a run's difference, or an empty set."""
        if difference.faults:
            return set()
        pin = self.pins.get(name)
        if pin and pin.digest == outcome.digest():
            return {pin.reason}
        return set() if difference.changes else self._reasons_for_wording(difference)

    def _reasons_for_wording(self, difference):
        """Return the reasons that accept a change of wording, or an empty set.

        Every old line must still be printed, in its old order. Only new notes may come between.
        """
        reasons, expected = set(), []
        for line in difference.said_before:
            for wording in self.wordings:
                if wording.reword(line) != line:
                    line = wording.reword(line)
                    reasons.add(wording.reason)
            expected.append(line)
        for line in difference.said_now:
            if expected[:1] == [line]:
                del expected[0]
            elif adding := {wording.reason for wording in self.wordings if wording.adds(line)}:
                reasons |= adding
            else:
                return set()
        return set() if expected else reasons

    def save(self):
        runs_by_reason = {}
        for name, pin in sorted(self.pins.items()):
            runs_by_reason.setdefault(pin.reason, {})[name] = pin.digest
        parts = [HEADING]
        for wording in self.wordings:
            fields = {key: text for key, text in asdict(wording).items() if text}
            parts.append(f"[[wording]]\n{tomli_w.dumps(fields)}")
        for reason, runs in runs_by_reason.items():
            because = tomli_w.dumps({"reason": reason})
            parts.append(f"[[pinned]]\n{because}[pinned.runs]\n{tomli_w.dumps(runs)}")
        self.path.write_text("\n".join(parts), "utf-8", newline="\n")
