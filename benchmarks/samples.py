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


def workbook(path, size):
    """A name, x, y and z. The rows are written as XML, which is much quicker than openpyxl."""
    book, small = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["nafn", "x", "y", "z"])
    book.save(small)
    row = '<row r="{0}"><c r="A{0}" t="inlineStr"><is><t>P{0}</t></is></c>'
    row += "".join(f'<c r="{c}{{0}}"><v>{{{i}:.3f}}</v></c>' for i, c in enumerate("BCD", 1))
    rows = "".join(map((row + "</row>").format, range(2, size + 2), *points(size))).encode()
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
    document, text = ezdxf.new("R2000"), io.StringIO()
    document.blocks.new("MARK").add_circle((0, 0), 1)
    model = document.modelspace()
    for x, y, z in np.transpose(points(500)).round(3).tolist():
        model.add_lwpolyline([(x + 5 * i, y + i % 3) for i in range(10)], "xy").dxf.elevation = z
        model.add_line((x, y, z), (x + 20, y + 5, z))
        model.add_text(f"{z:.2f}").set_placement((x, y))
        model.add_blockref("MARK", (x, y))
    document.write(text)
    head, body, tail = re.fullmatch(
        r"(?s)(.*ENTITIES\n)(.*?)(  0\nENDSEC.*)", text.getvalue()
    ).groups()
    handles = iter(range(10**6, 10**9))
    body = re.sub(r"(?m)^  5\n\w+$", lambda _: f"  5\n{next(handles):X}", body * (size // 2000))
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
