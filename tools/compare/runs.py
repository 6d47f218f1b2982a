"""The commands that both versions run, each with its input files."""

import csv
import gzip
import json
import random
import shlex
import zipfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
HEIGHTS = "--height-from isa --height-to ellipsoid"

#: What to do with each kind of the project's own files. A refusal is compared like any outcome.
TABLE_COMMANDS = [
    "convert {input} --from isa --to isn93 -o out{suffix}",
    "convert {input} --from isa:map --to lonlat --append -o out{suffix}",
    "convert {input} --from bil --to isn93 --skip-bad-rows -o out{suffix}",
    f"convert {{input}} --from isa --to isa:en {HEIGHTS} -o out{{suffix}}",
    "convert {input} --from lonlat --to isn93 -o out{suffix}",
    "convert {input} --from isn93 --to isa -o out.csv",
    "convert {input} --from isa --to isn93 -o out.xlsx",
    "convert {input} --from isa -o out.geojson",
    "convert {input} --from isa --to isn93 -o out.gpkg",
    "identify {input}",
    "fit {input} --code test -o out.toml",
]
DRAWING_COMMANDS = [
    "convert {input} --from isa:en --to isn93 -o out.dxf",
    "convert {input} --from isa:map --to isn93 -o out.dxf",
    f"convert {{input}} --from isa --to isa:map {HEIGHTS} --allow-unmoved -o out.dxf",
    "convert {input} --from isa:en --to EPSG:32627 --unit mm -o out.dxf",
    "identify {input}",
]
LAYER_COMMANDS = [
    "convert {input} --from isa:en --to isn93 -o out.gpkg",
    "convert {input} --from isa:map --override-crs --to isn93 -o out.shp",
    f"convert {{input}} --from isa:map --override-crs --to isn93 {HEIGHTS} -o out{{suffix}}",
    "convert {input} --from isa:en --override-crs -o out.geojson",
    "convert {input} --to isa:en -o out{suffix}",
    "identify {input}",
]
COMMANDS = {
    **dict.fromkeys([".csv", ".txt", ".kof", ".gsi", ".bln", ".xlsx"], TABLE_COMMANDS),
    **dict.fromkeys([".gpkg", ".shp", ".geojson", ".mif"], LAYER_COMMANDS),
    ".dxf": DRAWING_COMMANDS,
}
EXAMPLE_COMMANDS = [
    "convert survey.csv --from isa --to isn93 -o out.csv --plot out.png",
    "convert old.dxf --from isa:en --to isn93 -o out.dxf --plot out.png",
    "convert . --from isa:en --to isn93 -o out",
    "identify unlabelled.txt --town sey --plot out.png",
    "fit control-points.csv --code esk --drop P5 -o out.toml --plot out.png",
    "list --json",
    "info isa:map",
    "info isn2016",
    *(f"export --all --format {name}" for name in ("wkt", "prj", "proj", "pipeline", "postgis")),
]
#: Rows that reach the fast path for text, and its ways back to the general one.
LONG_ROWS = {
    "plain.txt": "{x:.3f} {y:.3f} {z:.2f}\n",
    "named.csv": "P{n},{x:.2f},{y:.2f},{z:.1f}\r\n",
    "quoted.csv": '"a, {n}","{x:,.3f}","{y:,.3f}"\n',
    "comments.txt": "# point {n}\n{x:.1f}\t{y:.1f}\n\n",
}


class Run(NamedTuple):
    name: str
    #: Of `istown`. None asks for the public interface instead.
    arguments: list[str] | None
    #: The contents of the folder that it runs in, by file name.
    files: dict[str, bytes]
    #: For a made-up table, the east and north that its last lines must have.
    right_points: list[list[float]] | None = None


def every(shared):
    yield Run("interface", None, {})
    yield from own_files(ROOT / "examples", "examples")
    yield from own_files(ROOT / "tests/data", "data")
    yield from on_all_examples()
    yield from long_lists()
    if (shared / "public").is_dir():
        yield from public_drawings(shared / "public")
        yield from public_files(shared / "public")
    if (shared / "tables").is_dir():
        yield from made_up_tables(shared / "tables")


def for_each_command(name, commands, files):
    """Runs on the file that `name` ends in."""
    path = PurePosixPath(name)
    for command in commands:
        words = [word.format(input=path.name, suffix=path.suffix) for word in command.split()]
        yield Run(f"{name} {' '.join([words[0], *words[2:]])}", words, files)


def own_files(folder, group):
    for path in sorted(folder.rglob("*")):
        if path.suffix in COMMANDS:
            beside = path.parent.glob(f"{path.stem}.*")
            files = {file.name: file.read_bytes() for file in beside}
            name = f"{group}/{path.relative_to(folder).as_posix()}"
            yield from for_each_command(name, COMMANDS[path.suffix], files)


def on_all_examples():
    paths = (ROOT / "examples").iterdir()
    files = {path.name: path.read_bytes() for path in paths if path.suffix in COMMANDS}
    for command in EXAMPLE_COMMANDS:
        yield Run(f"examples/{command}", command.split(), files)


def long_lists():
    uniform = random.Random(1999).uniform
    for name, row in LONG_ROWS.items():
        text = "".join(
            row.format(n=n, x=uniform(7500, 8500), y=uniform(6800, 7500), z=uniform(0, 90))
            for n in range(1500)
        )
        yield from for_each_command(f"long/{name}", TABLE_COMMANDS, {name: text.encode()})


def with_side_files(archive, member):
    stem = member.rpartition(".")[0] + "."
    names = [name for name in archive.namelist() if name.startswith(stem)]
    return {PurePosixPath(name).name: archive.read(name) for name in names}


def public_drawings(folder):
    with zipfile.ZipFile(folder / "drawings.zip") as archive:
        for member in archive.namelist():
            files = with_side_files(archive, member)
            yield from for_each_command(f"drawings/{member}", DRAWING_COMMANDS[:2], files)


def public_files(folder):
    rows = csv.DictReader((folder / "files.csv").read_text("utf-8").splitlines())
    with zipfile.ZipFile(folder / "files.zip") as archive:
        for row in rows:
            options = [*shlex.split(row["options"]), "-o", f"out.{row['output']}"]
            arguments = ["convert", PurePosixPath(row["file"]).name, *options]
            name = f"files/{row['file']} convert {' '.join(options)}"
            yield Run(name, arguments, with_side_files(archive, row["file"]))


def made_up_tables(folder):
    with gzip.open(folder / "tables.jsonl.gz", "rt", encoding="utf-8") as lines:
        for number, table in enumerate(map(json.loads, lines), 1):
            given, output = "in" + table["suffix"], "out" + table["suffix"]
            files = {given: table["text"].encode(table["encoding"])}
            options = ["--from", table["from"], "--to", table["to"], "-o", output]
            yield Run(f"tables/{number}", ["convert", given, *options], files, table["points"])
            if number % 30 == 0:
                yield Run(f"tables/{number} identify", ["identify", given], files)
