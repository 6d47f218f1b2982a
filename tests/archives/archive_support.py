"""The example archive, the right place of each of its files, and reading plans and records."""

import csv
import hashlib
import re
import shutil
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pyogrio.raw
import shapely
from support import ROOT, forward

import istown

#: The system that each data file of examples/archive was made in.
SYSTEMS = {
    "Verk 1996/fastmerki.csv": "sey:map",
    "Verk 1996/húshorn.xlsx": "sey:map",
    "Verk 1996/Teikningar/blað.png": "sey:en",
    "Verk 1996/Teikningar/grunnur.dxf": "sey:en",
    "Verk 1996/Teikningar/lagnir.dxf": "sey:en",
    "Verk 1997/brunnar.csv": "isa:map",
    "Verk 1997/hús.shp": "isa:en",
    "Verk 1997/lóð 14.csv": "isa",
    "Verk 1997/mælt 2001.txt": "isn93",
    "Verk 1997/stikur.csv": "isa",
}
HEADER = "file;action;from;height_from;options;why"
#: Houses in Ísafjörður and in Seyðisfjörður, as x and y of the old maps.
IN_ISA = "x;y;z\n7000,00;8000,00;2,45\n6812,35;8312,35;3,10\n7125,25;7749,50;1,98\n"
IN_SEY = (ROOT / "examples/unlabelled.txt").read_text("utf-8")


def copy_example():
    shutil.copytree(ROOT / "examples/archive", "old")


def make(files, folder="old"):
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())


def planned(**keywords):
    return {row.file: row for row in istown.plan("old", **keywords).rows}


def write_plan(*rows):
    Path("plan.csv").write_bytes("\r\n".join([HEADER, *rows, ""]).encode("utf-8-sig"))


def deliver(*rows, **keywords):
    """Convert the folder old by these rows, or by the plan that is there, into the folder new."""
    if rows:
        write_plan(*rows)
    return istown.convert_plan("old", "plan.csv", "new", **{"target": "isn93"} | keywords)


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=";"))


def edit_plan(changes):
    """Change some cells of plan.csv, which are given by the file and then by the column."""
    rows = [row | changes.get(row["file"], {}) for row in rows_of("plan.csv")]
    with open("plan.csv", "w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, HEADER.split(";"), delimiter=";")
        writer.writeheader()
        writer.writerows(rows)


def hashes(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }


def claimed_by_record():
    """The hash of each file that the record names, read without istown."""
    claimed = {}
    for row in rows_of("new/istown-record.csv"):
        for part in filter(None, row["output_sha256"].split(" | ")):
            digest, _, name = part.partition(" ")
            output = Path(row["output"].removeprefix("'"))
            claimed[(output.parent / (name or output.name)).as_posix()] = digest
    return claimed


def assert_record_is_true():
    there = {name: digest for name, digest in hashes("new").items() if name[0] != "."}
    del there["istown-record.csv"]
    assert claimed_by_record() == there


def points_of(path):
    """The x, y and z of a table's, a layer's or a drawing's own points."""
    path = Path(path)
    if path.suffix == ".xlsx":
        sheets = openpyxl.load_workbook(path)
        return np.array([row[1:] for s in sheets for row in s.iter_rows(2, values_only=True)])
    if path.suffix == ".shp":
        return shapely.get_coordinates(shapely.from_wkb(pyogrio.raw.read(path)[2]), include_z=True)
    if path.suffix == ".dxf":
        model = ezdxf.readfile(path).modelspace()
        flat = [v for line in model.query("LWPOLYLINE") for v in line.vertices_in_wcs()]
        return np.array(flat + [v for line in model.query("POLYLINE") for v in line.points()])
    numbers = re.findall(r"-?\d+[.,]\d+", path.read_text("latin-1"))
    return np.array([number.replace(",", ".") for number in numbers], float).reshape(-1, 3)


def by_formula(system, points):
    """East and north in ISN93, by the report's formula."""
    first, second = np.transpose(points)[:2]
    code, _, axes = system.partition(":")
    if code == "isn93":
        return np.column_stack([first, second])
    x, y = {"": (first, second), "map": (second, first), "en": (second, -first)}[axes]
    return np.column_stack(forward(code, x, y))
