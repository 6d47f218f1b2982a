"""Compare the working tree with a commit, by default the last release.

    python tools/run.py python tools/compare [COMMIT] [--only PATTERN] [--accept REASON]

Both versions run the same commands on the same files. Any difference that accepted.toml does not
list gives exit code 1. docs/development.md has the method.
"""

import argparse
import os
import sys
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path

import differences
import own_runs
import shared_runs
import versions
from accepted import Accepted, Pin
from runs import ROOT

LAST_RELEASE = "56aa498"
LONGEST_LINE = 300
UNDONE = "the change that was pinned is undone; if that is meant, --accept removes the pin"


def main():
    asked = parse_arguments()
    accepted = Accepted(asked.accepted)
    every_run = [*own_runs.every(), *shared_runs.every(asked.shared)]
    chosen = [run for run in every_run if is_chosen(run.name, asked.only)]
    missing = shared_runs.missing(asked.shared)
    for path in missing:
        print(f"NOT COMPARED: {path} is missing")
    if missing and asked.all:
        return "--all needs those files"
    if not chosen:
        return f"no run has a name like {' or '.join(map(repr, asked.only))}"
    if asked.list:
        return print(*(run.name for run in chosen), sep="\n")
    before = versions.outcomes_of_commit(asked.commit, chosen)
    now = versions.outcomes_of_tree(asked.tree, chosen)

    reasons, unaccepted = Counter(), {}
    for run in chosen:
        difference = differences.between(run, before[run.name], now[run.name])
        if difference is None:
            was_pinned = accepted.pins.pop(run.name, None) and asked.commit == LAST_RELEASE
            if was_pinned and not asked.accept:
                unaccepted[run.name] = differences.Difference([], [UNDONE], [], [])
        elif found := accepted.reasons_for(run.name, difference, now[run.name]):
            reasons.update(found)
        elif asked.accept and not difference.faults:
            accepted.pins[run.name] = Pin(asked.accept, now[run.name].digest())
            reasons[asked.accept] += 1
        else:
            unaccepted[run.name] = difference
    if asked.accept:
        accepted.save()

    for reason, number in reasons.items():
        print(f"accepted in {number} runs: {reason}")
    if not asked.only and not missing:
        for reason in {wording.reason for wording in accepted.wordings} - reasons.keys():
            print(f"no run needs this wording: {reason}")
    print_differences(unaccepted, accepted, asked.most)
    groups = Counter(run.name.split("/")[0] for run in chosen)
    print(", ".join(f"{group} {number}" for group, number in groups.items()))
    print(f"{len(chosen)} runs against {asked.commit}: {len(unaccepted)} differences not accepted")
    return 1 if unaccepted else 0


def is_chosen(name, patterns):
    return not patterns or any(name == each or fnmatchcase(name, each) for each in patterns)


def print_differences(unaccepted, accepted, most):
    """Print the first runs that differ, with the faults before the rest."""
    names = sorted(unaccepted, key=lambda name: not unaccepted[name].faults)
    for name in names[:most]:
        print(f"{name} (changed since it was pinned)" if name in accepted.pins else name)
        for line in unaccepted[name].lines():
            print(f"    {line[:LONGEST_LINE]}")
    if len(names) > most:
        print(f"and {len(names) - most} more runs, which --most {len(names)} would show")


def parse_arguments():
    parser = argparse.ArgumentParser(prog="tools/compare", description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("commit", nargs="?", default=LAST_RELEASE, help=f"default: {LAST_RELEASE}")
    add(
        "--only",
        action="append",
        metavar="PATTERN",
        help="of the runs' names, such as '*.dxf*'; repeatable",
    )
    add("--list", action="store_true", help="only print the names of the runs")
    add("--all", action="store_true", help="fail if the shared folder lacks anything")
    add("--accept", metavar="REASON", help="pin the new outcomes of the runs that --only names")
    add("--most", type=int, default=40, metavar="N", help="runs to print; default: 40")
    add("--tree", type=Path, default=ROOT, help="the checkout to judge; default: this one")
    listed = Path(__file__).with_name("accepted.toml")
    add("--accepted", type=Path, default=listed, metavar="FILE", help="default: accepted.toml")
    shared = os.environ.get("ISTOWN_SHARED", ROOT.parent / "shared")
    add("--shared", type=Path, default=shared, help="the folder with public/, tables/ and grids/")
    asked = parser.parse_args()
    if asked.accept and not asked.only:
        parser.error("--accept needs --only, to name the runs that the reason is about")
    return asked


if __name__ == "__main__":
    sys.exit(main())
