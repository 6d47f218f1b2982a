"""istown's speed as ratios from one run. docs/speed.md has the method.

    python benchmarks/run.py [--lines N] [--repeat N] [PART...]

The parts are text, workbooks, layers, drawings, rasters and archives. Needs Linux with mawk, cct,
GDAL and GNU time, and the test extra.
"""

import argparse
import compileall
import filecmp
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import layer_samples
import numpy as np
import pyproj
import samples

import istown

ISTOWN, STDKEI = (shutil.which(n, path=sysconfig.get_path("scripts")) for n in ("istown", "stdkei"))
PARTS = ["text", "workbooks", "layers", "drawings", "rasters", "archives"]
CONVERT = [ISTOWN, "convert", "--from", "isa", "--to"]
H = istown.get("isa").helmert
EAST = f"{H.d1}*x + {H.o1}*y + {H.xe}"
NORTH = f"{-H.o1}*x + {H.d1}*y + {H.ye}"
AWK = f'{{ x = $1; y = $2; printf "%.3f %.3f %s\\n", {EAST}, {NORTH}, $3 }}'
LOOP = f"""
import sys
def main(write):
    for line in open(sys.argv[1]):
        x, y, z = line.split()
        x, y = float(x), float(y)
        write("%.3f %.3f %s\\n" % ({EAST}, {NORTH}, z))
main(open(1, "w", closefd=False).write)
"""


def race(title, jobs, repeat):
    """Run the jobs in turn, `repeat` times over, and print each one's best time."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(repeat):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    rival = min(seconds for name, seconds in best.items() if not name.startswith(("istown", "std")))
    print(title)
    for name, seconds in best.items():
        print(f"  {name:32}{seconds:7.3f} s {rival / seconds:6.2f} times the best rival's speed")


def command(output, *arguments):
    def job():
        with output.open("wb") as file:
            subprocess.run(arguments, stdout=file, stderr=subprocess.DEVNULL, check=True)

    return job


def cost(*arguments):
    """Seconds of CPU, and peak memory."""
    timed = ["/usr/bin/time", "-f", "%U %S %M", *arguments]
    done = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    user, system, memory = map(float, done.stderr.split()[-3:])
    return f"{user + system:6.2f} s of CPU {memory * 1024 / 1e6:5.0f} MB"


def beside_ogr2ogr(title, given, driver, repeat, suffix=None, open_options=()):
    ours, theirs = (given.with_name(name + (suffix or given.suffix)) for name in ("ours", "theirs"))
    rival = ["ogr2ogr", "-f", driver, "-ct", istown.pipeline("isa", "isn93"), "-t_srs", "EPSG:3057"]
    rival += ["-s_srs", istown.export("isa", "wkt"), *open_options, theirs, given]
    jobs = {"istown convert": [*CONVERT, "isn93", given, "-o", ours], "ogr2ogr": rival}
    race(title, {name: command(given.with_name("out"), *job) for name, job in jobs.items()}, repeat)
    for name, job in jobs.items():
        print(f"  {name:32}{cost(*job)}")


def workbooks(folder, lines, repeat):
    book = folder / "a.xlsx"
    samples.workbook(book, lines // 10)
    print(f"a workbook of {lines // 10} rows")
    print(" ", cost(*CONVERT, "isn93", book, "-o", folder / "b.xlsx"))
    jobs = {}
    for name, columns in ("4 columns", 4), ("istown, 24 columns", 24):
        book = folder / f"{columns}.xlsx"
        samples.workbook(book, lines // 100, columns)
        jobs[name] = command(folder / "out", *CONVERT, "isn93", book, "-o", folder / "b.xlsx")
    race(f"a workbook of {lines // 100} rows, against a narrow one", jobs, repeat)


def layers(folder, lines, repeat):
    given = folder / "a.gpkg"
    samples.layer(given, lines // 10)
    beside_ogr2ogr(f"a GeoPackage of {lines // 10} features", given, "GPKG", repeat)
    samples.layer(given, lines)
    print(f"  {'ten times as many':32}{cost(*CONVERT, 'isn93', given, '-o', folder / 'b.gpkg')}")
    between_layer_formats(folder, lines, repeat)


def between_layer_formats(folder, lines, repeat):
    """The contours are 40 and 400 MB at the default number of lines."""
    shp, gpkg, csv = (folder / name for name in ("contours.shp", "contours.gpkg", "points.csv"))
    small, large = max(lines // 50_000, 1), max(lines // 5_000, 1)
    layer_samples.contours(gpkg, small)
    title = f"{small} MB of contours, GeoPackage to Shapefile"
    beside_ogr2ogr(title, gpkg, "ESRI Shapefile", repeat, ".shp")
    for megabytes, turns in (small, repeat), (large, 1):
        layer_samples.contours(shp, megabytes)
        title = f"{megabytes} MB of contours, Shapefile to GeoPackage"
        beside_ogr2ogr(title, shp, "GPKG", turns, ".gpkg")
    layer_samples.point_list(csv, lines // 10)
    columns = [
        "-oo",
        "X_POSSIBLE_NAMES=x",
        "-oo",
        "Y_POSSIBLE_NAMES=y",
        "-oo",
        "Z_POSSIBLE_NAMES=z",
    ]
    title = f"a CSV file of {lines // 10} points, to GeoPackage"
    beside_ogr2ogr(title, csv, "GPKG", repeat, ".gpkg", columns)


def drawings(folder, lines, repeat):
    for size in lines // 100, lines // 10:
        samples.drawing(folder / "a.dxf", size)
        beside_ogr2ogr(f"a drawing of {size} entities", folder / "a.dxf", "DXF", repeat)
    for kind in "LWPOLYLINE", "POLYLINE":
        samples.contour_map(folder / "a.dxf", lines // 100, old_polylines=kind == "POLYLINE")
        title = f"a contour map of {lines // 100} entities, with {kind}"
        beside_ogr2ogr(title, folder / "a.dxf", "DXF", repeat)


def rasters(folder, lines, repeat):
    """The scans are 10,000 and 30,000 pixels a side at the default number of lines."""
    given, ours, side = folder / "a.tif", folder / "ours.tif", lines // 200
    rival = ["gdalwarp", "-overwrite", "-s_srs", istown.export("isa", "wkt"), "-t_srs", "EPSG:3057"]
    rival += ["-r", "bilinear", "-dstalpha", "-co", "TILED=YES", given, folder / "theirs.tif"]
    jobs = {
        "istown convert": [*CONVERT, "isn93", given, "-o", ours],
        "gdalwarp": [*rival, "-co", "COMPRESS=DEFLATE"],
        "gdalwarp, uncompressed": rival,
    }
    samples.scan(given, side)
    title = f"a scan of {side} by {side} pixels"
    race(title, {name: command(folder / "out", *job) for name, job in jobs.items()}, repeat)
    print(f"  {'istown convert':32}{cost(*jobs['istown convert'])}")
    samples.scan(given, 3 * side)
    print(f"  {'three times as wide and high':32}{cost(*jobs['istown convert'])}")


def archives(folder, lines, repeat):
    """The archives have 1,000 and 4,000 small files at the default number of lines."""
    old, new, plan = folder / "old", folder / "new", folder / "plan.csv"
    example = Path(__file__).parents[1] / "examples/archive/Verk 1997/brunnar.csv"

    def fill_up_to(size):
        for number in range(size):
            shutil.copy(example, old / f"{number}.csv")

    def afresh(output, arguments):
        def job():
            shutil.rmtree(output, ignore_errors=True)
            if output.is_file():
                output.unlink()
            subprocess.run(arguments, capture_output=True, check=True)

        return job

    files = lines // 2000
    old.mkdir()
    fill_up_to(files)
    planning = [ISTOWN, "plan", old, "-o", plan]
    by_plan = [ISTOWN, "convert", old, "--plan", plan, "--to", "isn93", "-o", new]
    plain = [ISTOWN, "convert", old, "--from", "isa:map", "--to", "isn93", "-o", new]
    jobs = {
        "istown plan": afresh(plan, planning),
        "istown convert --plan": afresh(new, by_plan),
        "a plain folder run": afresh(new, plain),
    }
    race(f"{files} small files", jobs, repeat)
    for size in files, 4 * files:
        fill_up_to(size)
        plan.unlink()
        shutil.rmtree(new)
        print(f"  {size} files: plan {cost(*planning)}; convert {cost(*by_plan)}")


def text(folder, lines, repeat):
    random = np.random.default_rng(1999)
    x, y, z = (random.uniform(*span, lines) for span in ((6e3, 12e3), (5e3, 11e3), (0, 700)))
    xyz, csv, one, big = (folder / name for name in ("xyz.txt", "a.csv", "one.txt", "big.txt"))
    np.savetxt(xyz, np.column_stack([x, y, z]), "%.3f")
    named = np.column_stack([np.arange(lines), x, y, z])
    np.savetxt(csv, named, "P%d,%.3f,%.3f,%.3f", header="name,x,y,z", comments="")
    one.write_text("8000 7000\n")
    out = folder / "out"

    def cct(target, decimals):
        steps = istown.pipeline("isa", target).split()
        return command(out, "cct", "-d", decimals, "-t", "0", *steps, xyz)

    print(f"Python {sys.version.split()[0]}, pyproj {pyproj.__version__}, numpy {np.__version__}")
    to_isn93 = {
        "istown convert": command(folder / "ours", *CONVERT, "isn93", xyz),
        "stdkei": command(folder / "stdkei", STDKEI, "isa", "3", xyz),
        "mawk": command(folder / "mawk", "mawk", AWK, xyz),
        "cct": cct("isn93", "3"),
        "Python loop": command(out, sys.executable, "-c", LOOP, xyz),
    }
    race(f"{lines} lines of x y z, to isn93", to_isn93, repeat)
    same = all(filecmp.cmp(folder / "mawk", folder / n, shallow=False) for n in ("ours", "stdkei"))
    print(f"  same bytes as mawk: {same}")

    awk_csv = f'NR > 1 {{ x = $2; y = $3; printf "%s,%.3f,%.3f,%s\\n", $1, {EAST}, {NORTH}, $4 }}'
    jobs = {
        "istown convert": command(out, *CONVERT, "isn93", csv),
        "mawk": command(out, "mawk", "-F,", awk_csv, csv),
    }
    race("CSV with names", jobs, repeat)
    jobs = {"istown convert": command(out, *CONVERT, "lonlat", xyz), "cct": cct("lonlat", "9")}
    race("to lonlat", jobs, repeat)
    ragged = folder / "ragged.txt"
    ragged.write_bytes(xyz.read_bytes().replace(b"00\n", b"00 note\n# comment\n"))
    jobs = {
        "istown convert": command(out, *CONVERT, "isn93", ragged),
        "mawk": command(out, "mawk", AWK, ragged),
    }
    race("a note and a comment every 100 lines", jobs, repeat)
    jobs = {"plain": command(out, *CONVERT, "isn93", xyz)}
    for name, (source, path) in samples.forms(folder, x, y, z).items():
        jobs[f"istown, {name}"] = command(
            out, ISTOWN, "convert", "--from", source, "--to", "isn93", path
        )
    race("other forms, against the plain list", jobs, repeat)
    jobs = {"plain": command(out, *CONVERT, "isn93", xyz)}
    for name, path in samples.spreadsheets(folder, x, y, z, xyz.stat().st_size).items():
        jobs[f"istown, {name}"] = command(out, *CONVERT, "isn93", path)
    race("CSV, against a plain list of as many bytes", jobs, repeat)
    jobs = {
        "istown identify": command(out, ISTOWN, "identify", xyz),
        "convert": command(out, *CONVERT, "isn93", xyz),
    }
    race("identify, against convert", jobs, repeat)
    jobs = {
        "istown convert": command(out, *CONVERT, "isn93", one),
        "stdkei": command(out, STDKEI, "isa", one),
        "import pyproj": command(out, sys.executable, "-c", "import pyproj"),
    }
    race("start-up, one line", jobs, 6 * repeat)
    by_crs = pyproj.Transformer.from_crs(istown.crs("isa"), "EPSG:3057")
    plain = istown.transformer("isa", "isn93")
    jobs = {
        "istown.transform": lambda: istown.transform("isa", "isn93", x, y),
        "istown.transformer": lambda: plain.transform(x, y),
        "Transformer.from_crs": lambda: by_crs.transform(x, y),
    }
    race("arrays, to isn93", jobs, repeat)

    with big.open("wb") as file:
        for _ in range(10):
            file.write(xyz.read_bytes())
    print(f"peak memory at {lines} and {10 * lines} lines")
    for name, start in ("istown convert", [*CONVERT, "isn93"]), ("stdkei", [STDKEI, "isa"]):
        print(f"  {name:32}", *(cost(*start, path) for path in (xyz, big)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--lines", type=int, default=2_000_000)
    parser.add_argument("--repeat", type=int, default=5)
    parser.add_argument("parts", nargs="*", default=PARTS)
    asked = parser.parse_args()
    compileall.compile_dir(Path(istown.__file__).parent, quiet=1)  # as pip does, but not with -e
    for part in asked.parts:
        with tempfile.TemporaryDirectory() as scratch:
            globals()[part](Path(scratch), asked.lines, asked.repeat)
