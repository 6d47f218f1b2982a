"""The runs on files that are not in the repository: other people's, and made-up tables."""

import csv
import gzip
import json
import shlex
import zipfile
from pathlib import PurePosixPath

from known_answers import DEGREES, METRES, Answer
from own_runs import DRAWING_COMMANDS, example_files
from runs import Run, for_each_command

#: Every so many of the made-up tables are also identified.
IDENTIFY_EVERY = 30
DATUM_COMMANDS = [
    "convert survey.csv --from isa:map --to isn2016 --height-from isa --height-to ish2004",
    "convert survey.csv --from isa:map --to isn2004 --height-from isa --height-to ellipsoid2004",
    "convert old.dxf --from isa:en --to isn2016 -o out.dxf",
    "convert slope.asc --from isa:map --to isn2016 --height-from isa --height-to msl -o out.tif",
]


def with_side_files(archive, member):
    stem = member.rpartition(".")[0] + "."
    names = [name for name in archive.namelist() if name.startswith(stem)]
    return {PurePosixPath(name).name: archive.read(name) for name in names}


def public_drawings(path):
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            files = with_side_files(archive, member)
            yield from for_each_command(f"drawings/{member}", DRAWING_COMMANDS[:2], files)


def public_files(path):
    """Yield the runs that a CSV file lists for the ZIP of the same name."""
    rows = csv.DictReader(path.with_suffix(".csv").read_text("utf-8").splitlines())
    with zipfile.ZipFile(path) as archive:
        for row in rows:
            given = PurePosixPath(row["file"])
            output = f"out.{row['output']}" if "output" in row else f"out{given.suffix}"
            options = [*shlex.split(row["options"]), "-o", output]
            name = f"{path.stem}/{given} convert {' '.join(options)}"
            command = ["istown", "convert", given.name, *options]
            yield Run(name, command, with_side_files(archive, row["file"]))


def real_lists(path):
    flags = {"source": "--from", "target": "--to"}
    with zipfile.ZipFile(path) as archive:
        for entry in json.loads(archive.read("index.json")):
            given = entry["file"]
            output = f"out{PurePosixPath(given).suffix}"
            options = [
                word for key, value in entry["options"].items() for word in (flags[key], value)
            ]
            points = [point for _line, *point in entry["points"]]
            tolerance = DEGREES if entry["options"]["target"] == "lonlat" else METRES
            yield Run(
                f"lists/{given} convert {' '.join(options)}",
                ["istown", "convert", given, *options, "-o", output],
                {given: archive.read(given)},
                Answer(output, points, tolerance),
            )


def made_up_tables(path):
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for number, table in enumerate(map(json.loads, lines), 1):
            given, output = "in" + table["suffix"], "out" + table["suffix"]
            files = {given: table["text"].encode(table["encoding"])}
            options = ["--from", table["from"], "--to", table["to"], "-o", output]
            command = ["istown", "convert", given, *options]
            yield Run(f"tables/{number}", command, files, Answer(output, table["points"]))
            if number % IDENTIFY_EVERY == 0:
                yield Run(f"tables/{number} identify", ["istown", "identify", given], files)


def with_national_grids(path):
    environment = (("ISTOWN_PROJ_GRIDS", str(path.resolve())),)
    for command in DATUM_COMMANDS:
        words = ["istown", *command.split()]
        yield Run(f"datums/{command}", words, example_files(), environment=environment)


#: What gives the runs on each path within the shared folder.
SOURCES = {
    "public/drawings.zip": public_drawings,
    "public/files.zip": public_files,
    "public/rasters.zip": public_files,
    "public/lists.zip": real_lists,
    "tables/tables.jsonl.gz": made_up_tables,
    "grids": with_national_grids,
}


def every(shared):
    for name, runs_on in SOURCES.items():
        if (shared / name).exists():
            yield from runs_on(shared / name)


def missing(shared):
    if not shared.is_dir():
        return [shared]
    return [shared / name for name in SOURCES if not (shared / name).exists()]
