"""What accepted.toml can let through, and what it cannot."""

import zlib
from pathlib import Path

import differences
import pytest
from accepted import Accepted, Pin
from differences import Outcome
from known_answers import Answer
from runs import Run

RUN = Run("a.txt", ["istown", "convert"], {})
KNOWN = RUN._replace(answer=Answer("out.txt", [[313754.492, 625509.160]]))
RIGHT, WRONG = b"313754.492 625509.160\n", b"313754.492 625509.170\n"
#: The broadest entries that can be written for these messages.
WORDINGS = """
[[wording]]
reason = "reworded"
old = "Converted * points."
new = "Converted and saved * points."

[[wording]]
reason = "added"
new = "heights may tilt"
"""


def outcome(*said, status=0, written=RIGHT):
    return Outcome(status, list(said), {"out.txt": zlib.compress(written)} if written else {})


def load(text):
    Path("accepted.toml").write_text(text, "utf-8")
    return Accepted(Path("accepted.toml"))


def reasons(old, new, run=RUN, pinned=None):
    accepted = load(WORDINGS)
    if pinned:
        accepted.pins[run.name] = Pin("pinned", pinned.digest())
    return accepted.reasons_for(run.name, differences.between(run, old, new), new)


def test_a_pattern_accepts_other_words():
    old, new = outcome("Converted 3 points."), outcome("Converted and saved 3 points.")
    assert reasons(old, new) == {"reworded"}


def test_a_pattern_accepts_a_new_note():
    assert reasons(outcome(), outcome("  heights may tilt")) == {"added"}


NEEDS_A_PIN = {
    "another number": (outcome("Converted 3 points."), outcome("Converted and saved 2 points.")),
    "another note": (outcome(), outcome("read: columns 2 and 3")),
    "more in a note": (outcome(), outcome("heights may tilt by 5 m")),
    "another order": (outcome("isa", "sey"), outcome("sey", "isa", "heights may tilt")),
    "another indent": (outcome("isa"), outcome("  isa", "heights may tilt")),
    "a line is gone": (outcome("read: columns 2 and 3"), outcome()),
    "a new warning": (outcome(), outcome("warning: heights may tilt")),
    "a warning is gone": (outcome("warning: heights may tilt"), outcome("heights may tilt")),
    "another warning": (outcome("warning: outside"), outcome("warning: heights may tilt")),
    "another file": (outcome(), outcome("heights may tilt", written=WRONG)),
    "no file": (outcome(), outcome(written=None)),
    "another exit code": (outcome(), outcome("heights may tilt", status=1)),
}


@pytest.mark.parametrize("change", NEEDS_A_PIN)
def test_no_pattern_accepts(change):
    assert not reasons(*NEEDS_A_PIN[change])


@pytest.mark.parametrize("change", NEEDS_A_PIN)
def test_a_pin_accepts(change):
    old, new = NEEDS_A_PIN[change]
    assert reasons(old, new, pinned=new) == {"pinned"}


@pytest.mark.parametrize(
    "later", [outcome(written=b"0 0\n"), outcome(written=WRONG, status=1), outcome("warning: a")]
)
def test_a_pin_holds_only_its_own_outcome(later):
    assert not reasons(outcome(status=1, written=None), later, pinned=outcome(written=WRONG))


NEVER = {
    "a stop becomes a traceback": (outcome(status=1), outcome(status="traceback")),
    "a traceback stays": (outcome(status="traceback"), outcome(status="traceback")),
    "a stop becomes wrong": (outcome(status=1, written=None), outcome(written=WRONG)),
    "right becomes wrong": (outcome(), outcome(written=WRONG)),
    "right becomes a stop": (outcome(), outcome(status=1, written=None)),
    "wrong loses its warning": (outcome("warning: a", written=WRONG), outcome(written=WRONG)),
}


@pytest.mark.parametrize("change", NEVER)
def test_not_even_a_pin_accepts(change):
    old, new = NEVER[change]
    assert not reasons(old, new, KNOWN, pinned=new)


@pytest.mark.parametrize(
    "text",
    [
        '[[wording]]\nreason = "all"\nnew = "*"',
        '[[wording]]\nreason = "all"\nold = "Converted *"\nnew = "Converted some points"',
        '[[accepted]]\nreason = "all"\nlines = ["*"]',
    ],
    ids=["any line", "any number", "unknown entry"],
)
def test_an_entry_that_would_hide_changes_is_refused(text):
    with pytest.raises(SystemExit, match=r"accepted\.toml"):
        load(text)


def test_saving_keeps_the_wordings_and_the_pins():
    accepted = load(WORDINGS)
    accepted.pins['a "b".txt convert'] = Pin("Það er ætlunin.", "0123")
    accepted.save()

    again = Accepted(accepted.path)
    assert (again.wordings, again.pins) == (accepted.wordings, accepted.pins)
