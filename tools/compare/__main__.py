"""Compare the working tree with a commit, by default the last release.

    python tools/run.py python tools/compare [COMMIT] [--only PATTERN]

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
import runs
import versions

LAST_RELEASE = "f139dd0"


def main():
    asked = parse_arguments()
    chosen = [run for run in runs.every(asked.shared) if fnmatchcase(run.name, asked.only)]
    if not chosen:
        return f"no run has a name like {asked.only!r}"
    before = versions.outcomes_of_commit(asked.commit, chosen)
    now = versions.outcomes_of_tree(asked.tree, chosen)
    found = [line for run in chosen for line in differences.between(run, before, now)]
    accepted, unexpected = differences.sort_out(found, Path(__file__).with_name("accepted.toml"))

    for reason, number in accepted.items():
        print(f"accepted {number} times: {reason}")
    for line in unexpected[: asked.most]:
        print(line[:300])
    groups = Counter(run.name.split("/")[0] for run in chosen)
    print(", ".join(f"{group} {number}" for group, number in groups.items()))
    print(f"{len(chosen)} runs against {asked.commit}: {len(unexpected)} differences not accepted")
    return 1 if unexpected else 0


def parse_arguments():
    parser = argparse.ArgumentParser(prog="tools/compare", description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("commit", nargs="?", default=LAST_RELEASE, help=f"default: {LAST_RELEASE}")
    add("--only", default="*", metavar="PATTERN", help="of the runs' names, such as '*.dxf*'")
    add("--most", type=int, default=40, metavar="N", help="differences to print; default: 40")
    add("--tree", type=Path, default=runs.ROOT, help="the checkout to judge; default: this one")
    shared = os.environ.get("ISTOWN_SHARED", runs.ROOT.parent / "shared")
    add("--shared", type=Path, default=shared, help="the folder with public/ and tables/")
    return parser.parse_args()


if __name__ == "__main__":
    sys.exit(main())
