"""The runs on the project's own files."""

import csv
import random

import made_rasters
from known_answers import Answer
from runs import ROOT, STANDARD_INPUT, STANDARD_OUTPUT, Run, files_under, for_each_command

DATA = ROOT / "tests/data"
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
RASTER_COMMANDS = [
    "convert {input} --from isa:en --to isn93 -o out.tif",
    "convert {input} --from nes:map --to isn93 -o out.asc",
    f"convert {{input}} --from isa:en --to isn93 {HEIGHTS} -o out.tif",
    "convert {input} --from nes:en --to EPSG:32628 --resample nearest -o out.tif",
    "identify {input}",
]
FOLDER_COMMANDS = [
    "convert {input} --from isa:en --to isn93 -o out",
    f"convert {{input}} --from isa --override-crs --to isn93 {HEIGHTS} -o out",
]
COMMANDS = {
    **dict.fromkeys(
        [".csv", ".txt", ".kof", ".gsi", ".bln", ".dat", ".xyz", ".xlsx"], TABLE_COMMANDS
    ),
    **dict.fromkeys([".gpkg", ".shp", ".geojson", ".mif"], LAYER_COMMANDS),
    **dict.fromkeys([".tif", ".png", ".jpg", ".asc", ".grd"], RASTER_COMMANDS),
    ".dxf": DRAWING_COMMANDS,
}
EXAMPLE_COMMANDS = [
    "convert survey.csv --from isa --to isn93 -o out.csv --plot out.png",
    "convert old.dxf --from isa:en --to isn93 -o out.dxf --plot out.png",
    "convert . --from isa:en --to isn93 -o out",
    "identify unlabelled.txt --town sey --plot out.png",
    "fit control-points.csv --code esk --drop P5 -o out.toml --plot out.png",
    "convert survey.csv --from isa:map --to lonlat",
    "convert *.csv --from isa:map --to isn93 -o out/",
    "check benchmarks.csv",
    "check benchmarks.csv --from sey",
    "convert 7000 8000 --from isa:map --to lonlat",
    "list",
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
#: What is given to stdkei and keistd, with the place and the options.
REPORT_COMMANDS = ["isa", "isa:map 3", "Neskaupstaður 0", "óf2 -z", "esk", "nowhere", "isa 12"]
REPORT_INPUTS = {
    "plain": b"8000 7000\n8012.345 7087.655 3.2 bolti\n",
    "national": b"313754.49 625509.16\r\n313666.75\t625520.89 3.2\r\n",
    "remarks": b"# m\xe6lt 1998\n\nx y\n8000 7000 # bolti\n",
    "commas": b"8000,5 7000,5\n",
}


def every():
    yield Run("interface", [], {})
    yield from own_files(ROOT / "examples", "examples")
    yield from own_files(DATA, "data")
    yield from on_all_examples()
    yield from long_lists()
    yield from rasters()
    yield from folders()
    yield from report_commands()
    yield from report_commands_on_known_points()


def own_files(folder, group):
    for path in sorted(folder.rglob("*")):
        if path.suffix in COMMANDS:
            beside = path.parent.glob(f"{path.stem}.*")
            files = {file.name: file.read_bytes() for file in beside}
            name = f"{group}/{path.relative_to(folder).as_posix()}"
            yield from for_each_command(name, COMMANDS[path.suffix], files)


def example_files():
    paths = sorted((ROOT / "examples").iterdir())
    return {path.name: path.read_bytes() for path in paths if path.suffix in COMMANDS}


def on_all_examples():
    for command in EXAMPLE_COMMANDS:
        yield Run(f"examples/{command}", ["istown", *command.split()], example_files())


def long_lists():
    uniform = random.Random(1999).uniform
    for name, row in LONG_ROWS.items():
        text = "".join(
            row.format(n=n, x=uniform(7500, 8500), y=uniform(6800, 7500), z=uniform(0, 90))
            for n in range(1500)
        )
        yield from for_each_command(f"long/{name}", TABLE_COMMANDS, {name: text.encode()})


def rasters():
    for name, files in made_rasters.every().items():
        yield from for_each_command(f"rasters/{name}", RASTER_COMMANDS, files)


def folders():
    scans = {
        f"scans/{name}": data
        for files in made_rasters.every().values()
        for name, data in files.items()
    }
    mixed = {f"mixed/{name}": data for name, data in example_files().items()}
    mixed |= {"mixed/Thumbs.db": b"\0", "mixed/empty.csv": b"", "mixed/eldra/a.txt": b"8000 7000\n"}
    contents = {"scans": scans, "mixed": mixed, "project": files_under(DATA / "layers/project")}
    for name, files in contents.items():
        yield from for_each_command(f"folders/{name}", FOLDER_COMMANDS, files)


def report_commands():
    for program in "stdkei", "keistd":
        for arguments in REPORT_COMMANDS:
            for name, text in REPORT_INPUTS.items():
                command = [program, *arguments.split()]
                yield Run(f"{program}/{name} {arguments}", command, {STANDARD_INPUT: text})
        yield Run(f"{program}/files isa", [program, "isa", "plain", "national"], REPORT_INPUTS)


def report_commands_on_known_points():
    """Yield a run in each direction for each grid. The report's formula gave the points."""
    with (DATA / "points.csv").open(encoding="utf-8") as file:
        _header, *rows = csv.reader(file)
    for code in dict.fromkeys(row[0] for row in rows):
        in_town = [row[1:3] for row in rows if row[0] == code]
        national = [row[3:5] for row in rows if row[0] == code]
        for program, given, right in ("stdkei", in_town, national), ("keistd", national, in_town):
            typed = "".join(f"{x} {y}\n" for x, y in given).encode()
            answer = Answer(STANDARD_OUTPUT, [[float(x), float(y)] for x, y in right])
            yield Run(f"{program}/{code}", [program, code, "4"], {STANDARD_INPUT: typed}, answer)
