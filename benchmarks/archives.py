"""How many files of an archive `istown plan` decides, and how many of those wrongly.

python benchmarks/archives.py MAKER [--archives 220] [--first-seed 1000]

MAKER is a Python file that makes up archives with known answers. Its `build(folder, seed, towns)`
writes one about two towns, and returns each data file's true "system" by its path. Its `POSTCODES`
has the codes of the towns that it knows. docs/decisions.md has the method and the results.
"""

import argparse
import itertools
import random
import runpy
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import istown
from istown.archives.examining import examine
from istown.places.identify import systems

#: Two transformations of one grid, which agree within 4 cm.
TWINS = {"of2": "ofj"}


@cache
def load(maker):
    """Load the maker once in each process. They cannot share its open files."""
    return runpy.run_path(maker)


def is_right(label, truth):
    code, colon, axes = label.partition(":")
    return TWINS.get(code, code) + colon + axes == truth


def measure(maker, seed, towns):
    """Return the counts of one archive, and a line for each wrong decision."""
    counts, mistakes = Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        truth = load(maker)["build"](folder, seed, towns)
        for row in istown.plan(folder).rows:
            if row.file not in truth:
                counts["other files"] += 1
                counts["other files converted"] += row.action == "convert"
                continue
            system = truth[row.file]["system"]
            outcome = "right" if is_right(row.source, system) else "wrong"
            counts["data files"] += 1
            counts["decided" if row.action == "convert" else "open", outcome] += 1
            if row.action == "copy" or (row.action == "convert" and outcome == "wrong"):
                mistakes.append(f"seed {seed}, {towns}: {row.file} is {system}, not {row}")
            alone = examine(Path(folder, row.file), systems()).evidence
            if alone and alone.is_clear:
                is_best_right = is_right(alone.fittings[0].system.label, system)
                counts["best alone", "right" if is_best_right else "wrong"] += 1
    return counts, mistakes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maker")
    parser.add_argument("--archives", type=int, default=220)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    pairs = list(itertools.permutations(runpy.run_path(arguments.maker)["POSTCODES"], 2))
    random.Random(0).shuffle(pairs)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.archives)
    total = Counter()
    with ProcessPoolExecutor() as pool:
        each = pool.map(partial(measure, arguments.maker), seeds, itertools.cycle(pairs))
        for counts, mistakes in each:
            total += counts
            for line in mistakes:
                print(line)
    files = total["data files"]
    print(f"{len(seeds)} archives, {files} data files")
    for kind in "decided", "open", "best alone":
        number = total[kind, "right"] + total[kind, "wrong"]
        print(f"{kind}: {number} ({number / files:.1%}), of which {total[kind, 'wrong']} wrong")
    print(f"other files: {total['other files']}, {total['other files converted']} to convert")


if __name__ == "__main__":
    main()
