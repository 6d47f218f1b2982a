"""Large seeded inputs in Ísafjörður's grid, for run.py."""

import io
import re
import zipfile

import ezdxf
import numpy as np
import openpyxl
import pyarrow as pa
import pyogrio
import shapely
from openpyxl.utils import get_column_letter

import istown


def points(size):
    random = np.random.default_rng(1999)
    return [random.uniform(*span, size) for span in ((6e3, 12e3), (5e3, 11e3), (0, 700))]


def forms(folder, x, y, z):
    """The same points written in other ways: for each, its system and its file."""
    lon, lat = (np.abs(values) for values in istown.transform("isa", "lonlat", x, y))
    angles = [
        part
        for a in (lon, lat)
        for part in (a // 1, a * 60 % 60 // 1, a * 3600 % 60 // 0.001 / 1000)
    ]
    minutes = "{:.0f}°{:02.0f}'{:06.3f}\"W;{:.0f}°{:02.0f}'{:06.3f}\"N;{:.3f}\n"
    row, column = np.divmod(np.arange(len(x)), 1000)
    lattice = 7000 + 2 * column, 6000 + 2 * row
    cases = {
        "thousands": ("isa", "{:,.3f} {:,.3f} {:.3f}\n", [x, y, z]),
        "quoted": ("isa", '"{:.3f}","{:.3f}","{:.3f}"\n', [x, y, z]),
        "both": ("isa", '"a, b","{:,.3f}","{:,.3f}",{:.3f}\n', [x, y, z]),
        "minutes": ("lonlat", minutes, [*angles, z]),
        "a grid on whole metres": ("isa", "{:.2f} {:.2f} {:.2f}\n", [*lattice, z]),
        "codes and deviations": ("isa", "{:.3f} {:.3f} {:.3f} 4410 0.012 0.009\n", [x, y, z]),
    }
    for name, (_, form, columns) in cases.items():
        rows = map(form.format, *(column.tolist() for column in columns))
        (folder / f"{name}.txt").write_text("".join(rows), "utf-8")
    found = {name: (case[0], folder / f"{name}.txt") for name, case in cases.items()}
    rows = list(map("P,{:.3f},{:.3f},{:.3f}\n".format, x.tolist(), y.tolist(), z.tolist()))
    rows[50::100] = ["P,,,\n" for _ in rows[50::100]]
    (folder / "gaps.csv").write_text("".join(rows))
    return found | {"1% empty rows": ("isa", folder / "gaps.csv")}


def spreadsheets(folder, x, y, z, size):
    """CSV files as spreadsheets write them, each of about `size` bytes."""
    points = np.column_stack([x, y, z])[:20_000].tolist()
    numbers = ",".join(f"m{k}" for k in range(1, 57))
    wide, padded, remarks = [], [], []
    for at, (x, y, z) in enumerate(points):
        start = f"P{at},{x:.3f},{y:.3f},{z:.3f},"
        wide.append(start + ",".join(str(round(z * k % 97, 2)) for k in range(1, 57)) + "\n")
        padded.append(f"P{at:<9},{x:12.3f},{y:12.3f},{z:9.3f}\n")
        remarks.append(start + ("" if at % 200 else "a long remark " * 60) + "\n")
    cases = {
        "60 columns": (f"name,x,y,z,{numbers}\n", wide),
        "padded fields": ("name,x,y,z\n", padded),
        "a long remark in 200": ("name,x,y,z,remark\n", remarks),
    }
    for name, (header, rows) in cases.items():
        body = "".join(rows)
        text = (body * (size // len(body) + 1))[:size]
        (folder / f"{name}.csv").write_text(header + text[: text.rindex("\n") + 1], "utf-8")
    return {name: folder / f"{name}.csv" for name in cases}


def workbook(path, size, columns=4):
    """A name, x, y, z and any more numbers. The rows are XML, which is quicker than openpyxl."""
    book, small = openpyxl.Workbook(), io.BytesIO()
    more = range(1, columns - 3)
    book.active.append(["nafn", "x", "y", "z", *(f"m{k}" for k in more)])
    book.save(small)
    row = '<row r="{0}"><c r="A{0}" t="inlineStr"><is><t>P{0}</t></is></c>'
    for at in range(1, columns):
        row += f'<c r="{get_column_letter(at + 1)}{{0}}"><v>{{{at}:.3f}}</v></c>'
    x, y, z = points(size)
    numbers = x, y, z, *(z * k % 97 for k in more)
    rows = "".join(map((row + "</row>").format, range(2, size + 2), *numbers)).encode()
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))


def layer(path, size):
    """Houses, each with three attributes."""
    x, y, z = points(size)
    shapes = shapely.to_wkb(shapely.box(x, y, x + 12, y + 9))
    names = np.char.add("Hús ", np.arange(size).astype(str))
    table = pa.table({"nafn": names, "nr": np.arange(size), "z": z, "g": shapes})
    path.unlink(missing_ok=True)
    crs = istown.crs("isa").to_wkt()
    pyogrio.write_arrow(table, path, geometry_name="g", geometry_type="Polygon", crs=crs)


def drawing(path, size):
    """Contours of ten vertices, lines, texts and block references: 2000 of them, repeated."""
    document = ezdxf.new("R2000")
    document.blocks.new("MARK").add_circle((0, 0), 1)
    model = document.modelspace()
    for x, y, z in np.transpose(points(500)).round(3).tolist():
        model.add_lwpolyline([(x + 5 * i, y + i % 3) for i in range(10)], "xy").dxf.elevation = z
        model.add_line((x, y, z), (x + 20, y + 5, z))
        model.add_text(f"{z:.2f}").set_placement((x, y))
        model.add_blockref("MARK", (x, y))
    _save_repeated(document, path, size // 2000)


def contour_map(path, entities, old_polylines=False):
    """A map in which one entity in five is a contour of 25 vertices: 2000 entities, repeated.

    The others are two lines, a text and a symbol. The contours are LWPOLYLINE, or with
    `old_polylines` POLYLINE with a VERTEX for each point.
    """
    document = ezdxf.new("R2000")
    document.blocks.new("MARK").add_circle((0, 0), 1)
    model = document.modelspace()
    for x, y, z in np.transpose(points(400)).round(3).tolist():
        contour = [(round(x + 5.137 * i, 3), round(y + 1.071 * (i % 3), 3)) for i in range(25)]
        if old_polylines:
            model.add_polyline2d(contour, dxfattribs={"elevation": (0, 0, z)})
        else:
            model.add_lwpolyline(contour, "xy", dxfattribs={"elevation": z})
        model.add_line((x, y, z), (x + 20, y + 5, z))
        model.add_line((x, y, z), (x - 5, y + 20, z))
        model.add_text(f"{z:.2f}").set_placement((x, y))
        model.add_blockref("MARK", (x, y))
    _save_repeated(document, path, entities // 2000)


def _save_repeated(document, path, times):
    """Save a drawing with its entities repeated, which is much quicker than making them all."""
    text = io.StringIO()
    document.write(text)
    head, body, tail = re.fullmatch(
        r"(?s)(.*ENTITIES\n)(.*?)(  0\nENDSEC.*)", text.getvalue()
    ).groups()
    handles = iter(range(10**6, 10**9))
    body = re.sub(r"(?m)^  5\n\w+$", lambda _: f"  5\n{next(handles):X}", body * times)
    path.write_text(head + body + tail, "cp1252")


def scan(path, side):
    """A colour scan in strips, of 3 km of Ísafjörður: ruled paper with some grain."""
    import rasterio

    rows, cell = 250, 3000 / side
    strip = np.random.default_rng(1999).integers(236, 240, (3, rows, side), "uint8")
    strip[:, :3], strip[:, :, ::rows] = 20, 20
    size = {"width": side, "height": side, "count": 3, "dtype": "uint8"}
    affine = rasterio.Affine(cell, 0, 7000, 0, -cell, 9000)
    with rasterio.open(path, "w", "GTiff", transform=affine, compress="lzw", **size) as file:
        for top in range(0, side, rows):
            part = strip[:, : side - top]
            file.write(part, window=((top, top + part.shape[1]), (0, side)))
