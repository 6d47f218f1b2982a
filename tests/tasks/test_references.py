"""Drawings, their external references and their scans still agree after a run of many files."""

import os
from pathlib import Path, PureWindowsPath

import ezdxf
import numpy as np
import pytest
import rasterio
from ezdxf import xclip
from ezdxf.math import Vec3
from PIL import Image
from support import close, converted, forward

import istown

#: A point of the referenced drawing, and a spot on the scan, as west and north in Ísafjörður.
WEST, NORTH = 7040.0, 8010.0
SOURCES = {"isa:en": (-1, 1), "isa:map": (1, 1)}


def old(source, west=WEST, north=NORTH, z=0.0):
    return Vec3(SOURCES[source][0] * west, north, z)


def new(source, point):
    """A point in ISN93, by the report's formula."""
    return Vec3(*map(float, forward("isa", point.y, SOURCES[source][0] * point.x)), point.z)


def save(drawing, name):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    drawing.saveas(name)


def save_base(point, name="in/base.dxf", base=None):
    drawing = ezdxf.new()
    drawing.modelspace().add_point(point)
    if base:
        drawing.header["$INSBASE"] = base
    save(drawing, name)


def host(source, path="base.dxf", version="R2013"):
    drawing = ezdxf.new(version)
    drawing.modelspace().add_point(old(source, 7000, 8000))
    drawing.add_xref_def(path, "BASE")
    return drawing


def referenced_file(name):
    path = ezdxf.readfile(name).blocks["BASE"].block.dxf.xref_path
    return Path(name).parent / PureWindowsPath(ezdxf.decode_dxf_unicode(path)).as_posix()


def seen_through(name):
    """Where a drawing shows the point of the file that it refers to, as AutoCAD would."""
    drawing, base = ezdxf.readfile(name), ezdxf.readfile(referenced_file(name))
    point = base.modelspace()[0].dxf.location - base.header["$INSBASE"]
    drawing.blocks["BASE"].base_point = (0, 0, 0)
    (reference,) = drawing.modelspace().query("INSERT")
    if reference.dxf.name != "BASE":
        point = reference.block().query("INSERT")[0].matrix44().transform(point)
    return reference.matrix44().transform(point)


def convert_folder(cli, source, *more):
    status, _, said = cli(f"convert in --from {source} --to isn93 -o out --recursive", *more)
    assert status == 0, said
    return said


@pytest.mark.parametrize("source", SOURCES)
def test_a_reference_at_the_origin_stays_there(cli, source):
    save_base(old(source))
    drawing = host(source)
    drawing.modelspace().add_blockref("BASE", (0, 0))
    save(drawing, "in/dam.dxf")

    said = convert_folder(cli, source)

    (reference,) = ezdxf.readfile("out/dam.dxf").modelspace().query("INSERT")
    placing = reference.dxf.insert, reference.dxf.rotation, reference.dxf.xscale
    assert placing == ((0, 0, 0), 0, 1) and "warning" not in said
    close(seen_through("out/dam.dxf"), new(source, old(source)), 1e-5)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("base", [None, (-40, 25, 3)])
@pytest.mark.parametrize(
    "placing",
    [
        {"insert": (30, -20, 2)},
        {"rotation": 0.3},
        {"xscale": 1.001, "yscale": 1.001, "zscale": 2},
        {"xscale": -1, "insert": (15000, 0)},
        {"extrusion": (0, 0, -1)},
    ],
    ids=str,
)
def test_a_placed_reference_shows_what_it_showed(cli, source, base, placing):
    save_base(old(source, z=5), base=base)
    drawing = host(source)
    drawing.modelspace().add_blockref("BASE", (0, 0)).update_dxf_attribs(placing)
    save(drawing, "in/dam.dxf")

    convert_folder(cli, source, "--height-from", "isa", "--height-to", "ellipsoid")

    expected = new(source, seen_through("in/dam.dxf")) + Vec3(0, 0, 63.767)
    close(seen_through("out/dam.dxf"), expected, 1e-5)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("has_text", [False, True])
def test_a_reference_inside_a_block(cli, source, has_text):
    save_base(old(source))
    drawing = host(source)
    block = drawing.blocks.new("SITE")
    block.add_blockref("BASE", (5, 5))
    if has_text:
        block.add_text("lóð")
    drawing.modelspace().add_blockref("SITE", (10, 0))
    save(drawing, "in/dam.dxf")

    convert_folder(cli, source)

    close(seen_through("out/dam.dxf"), new(source, seen_through("in/dam.dxf")), 1e-5)


@pytest.mark.parametrize("source", SOURCES)
def test_a_clipped_reference_keeps_its_boundary(cli, source):
    save_base(old(source))
    drawing = host(source)
    corners = [old(source, 7000, 8000), old(source, 7100, 8000), old(source, 7100, 8100)]
    xclip.XClip(drawing.modelspace().add_blockref("BASE", (0, 0))).set_wcs_clipping_path(corners)
    save(drawing, "in/dam.dxf")

    convert_folder(cli, source)

    (reference,) = ezdxf.readfile("out/dam.dxf").modelspace().query("INSERT")
    boundary = xclip.XClip(reference).get_wcs_clipping_path().vertices
    close(list(boundary)[:3], [new(source, corner).vec2 for corner in corners], 1e-5)


@pytest.mark.parametrize("version", ["R2000", "R2013"])
@pytest.mark.parametrize(
    "path",
    [
        "..\\Grunnar\\bæði.dxf",
        "../Grunnar/bæði.dxf",
        "..\\GRUNNAR\\BÆÐI.DXF",
        "P:\\Verk\\Grunnar\\bæði.dxf",
        "\\\\server\\verk\\Grunnar\\bæði.dxf",
        "..\\Grunnar\\b\\U+00E6\\U+00F0i.dxf",
    ],
)
def test_a_reference_across_folders_leads_to_the_converted_file(cli, path, version):
    save_base(old("isa:en"), "in/Grunnar/bæði.dxf")
    save_base(old("isa:en", 7500), "in/Annað/bæði.dxf")
    drawing = host("isa:en", path, version)
    drawing.modelspace().add_blockref("BASE", (0, 0))
    save(drawing, "in/Lagnir/dam.dxf")

    assert "warning" not in convert_folder(cli, "isa:en")
    close(seen_through("out/Lagnir/dam.dxf"), new("isa:en", old("isa:en")), 1e-5)


def test_a_namesake_in_another_folder_is_not_taken_for_the_file(cli):
    save_base(old("isa:en"), "in/Annað/base.dxf")
    drawing = host("isa:en", "P:\\Grunnar\\base.dxf")
    drawing.modelspace().add_blockref("BASE", (0, 0))
    save(drawing, "in/dam.dxf")

    assert "leave P:\\Grunnar\\base.dxf as it is" in convert_folder(cli, "isa:en")


def test_a_reference_to_a_dwg_follows_its_dxf_with_a_warning(cli):
    save_base(old("isa:en"))
    drawing = host("isa:en", "base.dwg")
    drawing.modelspace().add_blockref("BASE", (0, 0))
    save(drawing, "in/dam.dxf")

    assert "save that DXF as DWG" in convert_folder(cli, "isa:en")
    close(seen_through("out/dam.dxf"), new("isa:en", old("isa:en")), 1e-5)


def test_drawings_may_refer_to_each_other(cli):
    for name, other in ("a", "b"), ("b", "a"):
        drawing = host("isa:en", f"{other}.dxf")
        drawing.modelspace().add_blockref("BASE", (0, 0))
        save(drawing, f"in/{name}.dxf")

    convert_folder(cli, "isa:en")

    close(seen_through("out/a.dxf"), new("isa:en", old("isa:en", 7000, 8000)), 1e-5)


def test_a_stretched_reference_is_refused(cli):
    save_base(old("isa:en"))
    drawing = host("isa:en")
    drawing.modelspace().add_blockref("BASE", (0, 0), {"xscale": 2})
    save(drawing, "in/dam.dxf")

    status, _, said = cli("convert in --from isa:en --to isn93 -o out")

    assert status == 1 and "cannot follow its converted file" in said


def test_a_drawing_is_told_when_its_reference_fails(cli):
    save_base(old("isa:en"))
    Path("in/base.dxf").write_text(Path("in/base.dxf").read_text().replace("POINT\n", "BODY\n"))
    drawing = host("isa:en")
    drawing.modelspace().add_blockref("BASE", (0, 0))
    save(drawing, "in/dam.dxf")

    assert "base.dxf, which failed" in cli("convert in --from isa:en --to isn93 -o out")[2]


def test_a_reference_to_a_file_in_the_target_follows_only_the_drawing(cli):
    save_base(new("isa:en", old("isa:en")))
    drawing = host("isa:en")
    drawing.modelspace().add_blockref("BASE", (-320000, -618000))
    save(drawing, "in/dam.dxf")

    convert_folder(cli, "isa:en")

    close(seen_through("out/dam.dxf"), new("isa:en", seen_through("in/dam.dxf")), 1e-5)


@pytest.mark.parametrize(
    ("base_row", "point", "scale"),
    [
        ("convert;isa:en;;--unit mm", old("isa:en") * 1000, 0.001),
        ("convert;isa:map", old("isa:map"), 1),
        ("copy", old("isa:en"), 1),
    ],
    ids=["in millimetres", "on other axes", "copied"],
)
def test_in_a_plan_each_file_may_move_in_its_own_way(base_row, point, scale):
    save_base(point)
    drawing = host("isa:en")
    drawing.modelspace().add_blockref("BASE", (0, 0)).set_scale(scale)
    save(drawing, "in/dam.dxf")
    rows = [
        "file;action;from;height_from;options",
        "dam.dxf;convert;isa:en",
        f"base.dxf;{base_row}",
    ]
    Path("plan.csv").write_text("\n".join(rows))

    delivery = istown.convert_plan("in", "plan.csv", "out", target="isn93")

    close(seen_through("out/dam.dxf"), new("isa:en", seen_through("in/dam.dxf")), 1e-5)
    assert not delivery.rows[0].warnings


@pytest.mark.parametrize("insert", [(0, 0), (20, 0)])
def test_a_flat_drawing_shows_the_new_heights_of_its_reference(insert):
    save_base(old("isa:en", z=5))
    drawing = host("isa:en")
    drawing.modelspace().add_blockref("BASE", insert)
    save(drawing, "in/dam.dxf")
    rows = ["file;action;from;height_from;options", "dam.dxf;convert;isa:en"]
    Path("plan.csv").write_text("\n".join([*rows, "base.dxf;convert;isa:en;isa"]))

    istown.convert_plan("in", "plan.csv", "out", target="isn93", height_to="ellipsoid")

    close(seen_through("out/dam.dxf").z, 5 + 63.767, 1e-6)


def test_a_block_that_holds_only_a_reference_is_not_outside_the_area(cli):
    save_base(old("isa:en"))
    drawing = host("isa:en")
    drawing.blocks.new("SITE").add_blockref("BASE", (0, 0))
    drawing.modelspace().add_blockref("SITE", (0, 0))
    save(drawing, "in/dam.dxf")

    assert "warning" not in convert_folder(cli, "isa:en")


def test_a_drawing_in_the_target_follows_its_converted_reference():
    save_base(old("isa:en"))
    drawing = ezdxf.new()
    drawing.modelspace().add_point((313700, 625500))
    drawing.add_xref_def("base.dxf", "BASE")
    drawing.modelspace().add_blockref("BASE", (320000, 618000))
    save(drawing, "in/dam.dxf")
    rows = [
        "file;action;from;height_from;options",
        "dam.dxf;convert;isn93",
        "base.dxf;convert;isa:en",
    ]
    Path("plan.csv").write_text("\n".join(rows))

    istown.convert_plan("in", "plan.csv", "out", target="isn93")

    close(seen_through("out/dam.dxf"), seen_through("in/dam.dxf"), 1e-5)


@pytest.mark.parametrize("is_at_hand", [True, False])
def test_an_option_says_that_a_reference_is_converted_separately(is_at_hand):
    save_base(old("isa:en"), "in/base.dxf" if is_at_hand else "base.dxf")
    drawing = host("isa:en")
    drawing.modelspace().add_blockref("BASE", (20, 0))
    save(drawing, "in/dam.dxf")
    os.mkdir("out")
    systems = {"source": "isa:en", "target": "isn93"}

    istown.convert("in/base.dxf" if is_at_hand else "base.dxf", "out/base.dxf", **systems)
    istown.convert("in/dam.dxf", "out/dam.dxf", references_converted=True, **systems)

    close(seen_through("out/dam.dxf"), new("isa:en", old("isa:en", WEST - 20)), 1e-5)


def save_scan_and_drawing(source, suffix=".tif", shift=0, clip=None):
    """A scan of 60 by 40 cells of 2 m, with a white spot at WEST, NORTH."""
    left, top = old(source).x - 40, NORTH + 20
    cells = np.zeros((40, 60), "uint8")
    cells[8:12, 18:22] = 255
    Path("in/Skönn").mkdir(parents=True)
    Image.fromarray(cells).save(f"in/Skönn/blað{suffix}")
    Path("in/Skönn/blað.wld").write_text(f"2\n0\n0\n-2\n{left + 1}\n{top - 1}\n")
    drawing = ezdxf.new()
    definition = drawing.add_image_def(f"Skönn\\blað{suffix}", (60, 40))
    image = drawing.modelspace().add_image(definition, (left + shift, top - 80), (120, 80))
    if clip:
        image.set_boundary_path(clip)
    save(drawing, "in/kort.dxf")


def image_of(name):
    return ezdxf.readfile(name).modelspace().query("IMAGE")[0]


def spot_seen_in(name):
    image = image_of(name)
    with rasterio.open(Path(name).parent / image.image_def.dxf.filename.replace("\\", "/")) as scan:
        cells = scan.read(1, masked=True).filled(0)
    assert image.dxf.image_size.vec2 == image.image_def.dxf.image_size.vec2 == cells.shape[::-1]
    row, column = (np.average(each, weights=cells) + 0.5 for each in np.indices(cells.shape))
    return image.dxf.insert + image.dxf.u_pixel * column + image.dxf.v_pixel * (len(cells) - row)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("suffix", [".tif", ".png"])
@pytest.mark.parametrize("shift", [0, 25], ids=["by its world file", "moved by hand"])
def test_a_spot_on_an_attached_scan_stays_where_the_drawing_had_it(cli, source, suffix, shift):
    save_scan_and_drawing(source, suffix, shift)

    assert "has the picture" not in convert_folder(cli, source, "--resample", "bilinear")
    close(spot_seen_in("out/kort.dxf"), new(source, old(source) + Vec3(shift, 0)), 0.05)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("clip", [None, [(5, 5), (30, 20)], [(5, 5), (30, 5), (12, 25)]], ids=str)
def test_an_attached_scan_keeps_its_boundary(cli, source, clip):
    save_scan_and_drawing(source, clip=clip)

    convert_folder(cli, source)

    before, after = (image_of(f"{name}/kort.dxf").boundary_path_wcs() for name in ("in", "out"))
    close(after, [new(source, corner) for corner in before], 1e-5)


def test_a_scan_of_a_drawing_that_is_converted_alone_is_named():
    save_scan_and_drawing("isa:en")

    (warning,) = converted("in/kort.dxf", "kort.dxf", source="isa:en", target="isn93").warnings

    assert "leave Skönn\\blað.tif as it is" in warning
