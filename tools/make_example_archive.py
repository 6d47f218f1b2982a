"""Write examples/archive, a small made-up archive of two towns. Nothing in it was surveyed."""

import shutil
import warnings
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import openpyxl
from PIL import Image, ImageDraw

import istown
from istown.places import ground

ARCHIVE = Path(__file__).resolve().parents[1] / "examples/archive"
#: In ISN93.
CENTRES = {"sey": 732950 + 537950j, "isa": 313650 + 625650j}
RANDOM = np.random.default_rng(1996)


def near_houses(system, number):
    """Return rows of two coordinates and a height, within some metres of a town's houses."""
    houses, centre = ground.houses(), CENTRES.get(system[:3], CENTRES["isa"])
    points = RANDOM.choice(houses[np.abs(houses - centre) < 500], number, replace=False)
    points = points + RANDOM.uniform(-12, 12, number) + 1j * RANDOM.uniform(-12, 12, number)
    x, y = istown.transform("isn93", system, points.real, points.imag)
    return np.column_stack([x, y, RANDOM.uniform(2, 9, number)]).round(2).tolist()


def write_csv(path, header, rows):
    lines = [f"P{number};{x:.2f};{y:.2f};{z:.2f}" for number, (x, y, z) in enumerate(rows, 1)]
    text = "\r\n".join([header, *lines, ""]).replace(".", ",")
    path.write_bytes(text.encode("cp1252"))


def write_list(path, rows):
    lines = (f"{101 + n} {x:11.2f} {y:11.2f} {z:7.2f}\r\n" for n, (x, y, z) in enumerate(rows))
    path.write_bytes("".join(lines).encode())


def write_workbook(path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title in "1995", "1996":
        sheet = book.create_sheet(title)
        sheet.append(["Nr", "X", "Y", "Hæð"])
        for number, row in enumerate(near_houses("sey:map", 6), 1):
            sheet.append([f"H{number}", *row])
    book.save(path)


def write_drawings(folder):
    """Write a base map, and a drawing that shows it and a scan, with a circle on the scan's dot."""
    base = ezdxf.new("R2000")
    for x, y, z in near_houses("sey:en", 10):
        corners = [(x, y), (x + 12, y), (x + 12, y + 8), (x, y + 8)]
        base.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"elevation": z})
    base.saveas(folder / "grunnur.dxf")

    line = near_houses("sey:en", 5)
    left, bottom = round(line[0][0]) - 100, round(line[0][1]) - 100
    scan = Image.new("L", (100, 100), 235)
    ImageDraw.Draw(scan).ellipse((47, 47, 52, 52), fill=0)
    scan.save(folder / "blað.png")
    (folder / "blað.pgw").write_bytes(f"2\n0\n0\n-2\n{left + 1}\n{bottom + 199}\n".encode())

    pipes = ezdxf.new("R2000")
    model = pipes.modelspace()
    model.add_polyline3d(line)
    model.add_circle((left + 100, bottom + 100, line[0][2]), 10)
    pipes.add_xref_def("P:\\Verk 1996\\Teikningar\\grunnur.dxf", "GRUNNUR")
    model.add_blockref("GRUNNUR", (0, 0))
    model.add_image(pipes.add_image_def("blað.png", (100, 100)), (left, bottom), (200, 200))
    pipes.saveas(folder / "lagnir.dxf")


def write_layer(path):
    x, y, z = np.transpose(near_houses("isa:en", 10))
    names = [f"Hús {number}" for number in range(1, 11)]
    with warnings.catch_warnings(action="ignore"):  # it has no CRS on purpose
        layer = geopandas.GeoDataFrame({"heiti": names}, geometry=geopandas.points_from_xy(x, y, z))
        layer.to_file(path)


def main():
    shutil.rmtree(ARCHIVE, ignore_errors=True)
    sey, isa = ARCHIVE / "Verk 1996", ARCHIVE / "Verk 1997"
    for folder in sey / "Teikningar", isa:
        folder.mkdir(parents=True)
    write_csv(sey / "fastmerki.csv", "nr;x;y;hæð", near_houses("sey:map", 8))
    write_workbook(sey / "húshorn.xlsx")
    write_drawings(sey / "Teikningar")
    (sey / "LESTU.TXT").write_bytes("Mælt í júní 1996.\r\nHnit í bæjarkerfi.\r\n".encode("cp1252"))

    write_csv(isa / "brunnar.csv", "nr;x;y;hæð", near_houses("isa:map", 8))
    write_csv(isa / "stikur.csv", "nr;norður;vestur;hæð", near_houses("isa", 8))
    write_layer(isa / "hús.shp")
    write_list(isa / "mælt 2001.txt", near_houses("isn93", 6))
    lot = [(8279.87, 8145.81, 49.17), (8275.57, 8136.22, 49.64), (8285.73, 8126.46, 49.34)]
    write_csv(isa / "lóð 14.csv", "nr;x;y;hæð", lot)  # among the houses on either pair of axes
    bill = "verk;magn;verð\r\ngröftur;7450;8200\r\nfylling;6900;7850\r\nlagnir;7120;8010\r\n"
    (isa / "magntölur.csv").write_bytes(bill.encode("cp1252"))


if __name__ == "__main__":
    main()
