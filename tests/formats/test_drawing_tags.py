"""Drawings as other programs write them. The points are the report's formula, in Seyðisfjörður."""

import cmath
import csv
import os
import re
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
import pyogrio
import pytest
import shapely
from drawings import make
from ezdxf import xclip
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, close, converted, forward

import istown


def en(east, north):
    return tuple(map(float, forward("sey", north, -east)))


A, B, C, M = en(-7000, 5000), en(-6900, 5000), en(-6900, 5100), en(-6950, 5000)
D, E = en(-7100, 5000), en(-7100, 5100)
SCALE, TURN = 0.999871, 3.4609


def records(path):
    """Each record as its type and a dictionary of lists, read without istown or ezdxf."""
    lines, found = Path(path).read_text("latin-1").strip().splitlines(), []
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=False):
        if code == 0:
            found.append((value.strip(), {}))
        elif found:
            try:
                found[-1][1].setdefault(code, []).append(float(value) if code > 9 else value)
            except ValueError:
                found[-1][1][code].append(value)
    return found


def convert(name, kind=None, **options):
    source = "sey:map" if name.startswith("mirror") else "sey:en"
    convert.summary = converted(
        DATA / "drawings" / f"{name}.dxf", "out.dxf", source=source, target="isn93", **options
    )
    if kind is None:
        return ezdxf.readfile("out.dxf")
    return [tags for each, tags in records("out.dxf") if kind in each]


def points(tags, code=10):
    return np.transpose([tags[code], tags[code + 10]])


@pytest.mark.parametrize(
    "name", ["leading-blank-line", "trailing-ctrl-z", "missing-eof", "stray-tags"]
)
def test_sloppy_files(name):
    (line,) = convert(name, "LINE")
    close([points(line)[0], points(line, 11)[0]], [A, B], 1e-6)
    assert records("out.dxf")[-1][0] == "EOF"


@pytest.mark.parametrize(
    ("name", "kind", "kept"),
    [
        ("no-header", "LWPOLYLINE", {8: ["LOD"], 70: [1]}),
        ("no-header", "SPLINE", {8: ["STROND"], 70: [8], 71: [2]}),
        ("no-subclass-markers", "LWPOLYLINE", {62: [1]}),
        ("lwpolyline-vertex-z", "LWPOLYLINE", {30: [25, 25, 25]}),
        ("spline-zero-normal", "SPLINE", {30: [0, 1, 2]}),
    ],
)
def test_outlines(name, kind, kept):
    (tags,) = convert(name, kind)
    close(points(tags), [A, B, C], 1e-6)
    assert kept.items() <= tags.items()


def test_viewports():
    sheet, view = convert("r12-viewport", "VIEWPORT")
    assert sheet[1040][:4] == [0, 297, 210, 148.5]
    twist, height, x, y = view[1040][:4]
    centre = complex(x, y) * cmath.rect(1, -np.radians(twist))
    close([twist, height, centre.real, centre.imag], [360 - TURN, 100 * SCALE, *M], 1e-3)
    sheet, view = convert("inactive-layout", "VIEWPORT")[-2:]
    assert (sheet[12], sheet[22], sheet[45]) == ([210], [148.5], [297])
    centre = complex(*points(view, 12)[0]) * cmath.rect(1, -np.radians(view[51][0]))
    close([centre.real, centre.imag], M, 1e-3)


def test_linked_and_positional_tags():
    polygon = convert("mpolygon-offset", "MPOLYGON")[-1]
    close(points(polygon)[1:] + points(polygon, 11), [A, B, C], 1e-6)
    contexts = [tags for tags in convert("annotative-text", "TEXTOBJECTCONTEXT") if 10 in tags]
    close([[*points(tags)[0], *tags[50]] for tags in contexts], [[*A, TURN], [*C, TURN]], 1e-4)
    table = convert("table", "ACAD_TABLE")[-1]
    close([points(table)[0], points(table, 11)[0]], [C, (0.99818, 0.06037)], 1e-5)
    leader = convert("multileader-arrow-size").modelspace()[-1]
    close(
        [leader.dxf.arrow_head_size * leader.dxf.scale, leader.context.arrow_head_size],
        2.4997,
        1e-4,
    )
    context = convert("multileader-zero-landing").modelspace()[-1].context
    close(
        [context.leaders[0].lines[0].vertices[0].xyz[:2], context.mtext.insert.xyz[:2]],
        [A, C],
        1e-6,
    )
    assert context.leaders[0].dogleg_length == 0


def test_heights_in_group_38():
    for lift, heights in (0, {}), (63.767, {"height_from": "isa", "height_to": "ellipsoid"}):
        found = [tags for tags in convert("elevation-group-38", "", **heights) if 8 in tags]
        close([tags[38][0] for tags in found if 38 in tags], [12.5 + lift] * 4, 1e-9)
        assert not any(30 in tags for tags in found)


def test_references_units_and_code_pages():
    (insert,) = convert("xref-host", "INSERT")
    close(points(insert)[0], en(0, 0), 1e-6)
    assert ["xref-base.dxf" in warning for warning in convert.summary.warnings] == [True]
    convert("millimetres", "LINE")
    assert "--unit mm" in convert.summary.warnings[0]
    (line,) = convert("millimetres", "LINE", unit="mm")
    close([points(line)[0], points(line, 11)[0]], np.multiply([A, B], 1000), 1e-3)
    assert not convert.summary.warnings
    (text,) = convert("binary-dos861").modelspace()
    assert text.dxf.text == "Seyðisfjörður Þórsgata"
    close(text.dxf.insert.xyz[:2], A, 1e-6)


def test_a_diff_shows_geometry_and_nothing_else():
    make("in.dxf")
    for name in DATA / "drawings" / "round-trip-losses.dxf", "in.dxf":
        converted(name, "out.dxf", source="isa", target="isn93")
        for (_, old), (_, new) in zip(records(name), records("out.dxf"), strict=True):
            changed = {code for code in old.keys() | new.keys() if old.get(code) != new.get(code)}
            assert all(
                10 <= code < 60 or 110 <= code < 150 or 210 <= code < 240 for code in changed
            )


def test_mirrored_attributes_hatches_clips_and_leaders():
    (attribute,) = convert("mirror-multiline-attrib").modelspace()[1].attribs
    embedded = attribute.virtual_mtext_entity()
    close([attribute.dxf.insert.xyz[:2], embedded.dxf.insert.xyz[:2]], [E, E], 1e-6)
    assert attribute.dxf.extrusion.z == embedded.dxf.extrusion.z == 1 and "Byggt" in embedded.text
    _, hatch = convert("mirror-hatch-ellipse").modelspace()
    (outline,) = ezdxf.path.from_hatch(hatch)
    close(shapely.Polygon([p.xyz[:2] for p in outline.flattening(0.001)]).area, np.pi * 1250, 5)
    _, insert = convert("mirror-xclip").modelspace()
    clip = xclip.XClip(insert).get_wcs_clipping_path().vertices
    close([tuple(corner) for corner in clip[:3]], [A, D, E], 1e-6)
    _, leader = convert("mirror-multileader-block").modelspace()
    block = next(
        e for e in leader.virtual_entities() if e.dxftype() == "INSERT" and e.dxf.name[0] != "_"
    )
    outline, text = block.virtual_entities()
    assert (
        min(np.hypot(x - 733058.198, y - 538424.861) for x, y in outline.get_points("xy")) < 0.002
    )
    close(block.dxf.insert.xyz[:2], (733068.480, 538420.474), 0.001)
    assert text.dxf.extrusion.z == 1 and abs(text.dxf.rotation - TURN) < 0.01


def test_a_block_that_a_layout_shares_is_copied():
    document = make("in.dxf")
    document.paperspace().add_blockref("YTRI", (5, 5))
    document.saveas("in.dxf")
    converted("in.dxf", "out.dxf", source="isa:map", target="isn93")
    after = ezdxf.readfile("out.dxf")
    assert after.blocks["YTRI_MIRRORED"][0].dxf.name == "MERKI_MIRRORED"
    assert after.blocks["YTRI"][0].dxf.name == "MERKI" and not after.audit().has_fixes
    handles = [tags[5][0] for _, tags in records("out.dxf") if 5 in tags]
    assert len(handles) == len(set(handles))


@given(
    st.sampled_from(sorted(os.listdir(DATA / "drawings"))),
    st.sampled_from(["sey:en", "sey:map"]),
    st.data(),
)
def test_damage_gives_a_result_or_a_refusal(name, source, data):
    lines = (DATA / "drawings" / name).read_bytes().split(b"\n")
    start = max([0] + [at for at, line in enumerate(lines) if line.strip() == b"ENTITIES"])
    at = data.draw(st.integers(start, min(start + 300, len(lines) - 1)))
    new = data.draw(st.sampled_from([[], [b"0"], [b"x"], [b"1e308"], [b"nan"], [b"-1"], [b""]]))
    lines[at : data.draw(st.sampled_from([at + 1, at + 1, at + 2, len(lines)]))] = new
    Path("in.dxf").write_bytes(b"\n".join(lines))
    Path("out.dxf").unlink(missing_ok=True)
    try:
        converted("in.dxf", "out.dxf", source=source, target="isn93")
        assert b"EOF" in Path("out.dxf").read_bytes()[-6:]
    except istown.InputError as error:
        assert "in.dxf" in str(error) and not Path("out.dxf").exists()


#: What GDAL draws wrongly: wipeouts, and dimensions that are not linear and have no picture.
MISDRAWN = "Wipeout|(Radial|Diametric|Angular|Ordinate)Dimension"
PUBLIC = Path(os.environ.get("ISTOWN_TEST_DRAWINGS", DATA / "absent"))


def public_files():
    if not (PUBLIC / "drawings.csv").is_file():
        return [pytest.param({}, marks=pytest.mark.skip("needs the folder ISTOWN_TEST_DRAWINGS"))]
    with (PUBLIC / "drawings.csv").open() as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


def through_gdal(path):
    """The type, layer and shape of each entity in model space, and whether it is text."""
    with warnings.catch_warnings(action="ignore"):
        meta, _, shapes, columns = pyogrio.raw.read(path, encoding="latin-1")
    fields = dict(zip(meta["fields"], columns, strict=True))
    shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    rows = zip(fields["SubClasses"], fields["Layer"], shapes, fields["Text"], strict=True)
    return [row for row, paper in zip(rows, fields["PaperSpace"], strict=True) if paper != 1]


@pytest.mark.parametrize("row", public_files())
def test_other_peoples_drawings(row):
    with zipfile.ZipFile(PUBLIC / "drawings.zip") as archive:
        Path("in.dxf").write_bytes(archive.read(row["file"]))
    for axes in "en", "map":
        try:
            converted("in.dxf", "out.dxf", source=f"isa:{axes}", target="isn93")
        except istown.InputError:
            assert row[axes] in ("refused", "traceback")
            continue
        is_binary = Path("in.dxf").read_bytes().startswith(b"AutoCAD Binary")
        if row[axes] != "right" or (is_binary and pyogrio.__gdal_version__ < (3, 12)):
            continue
        before, after = through_gdal("in.dxf"), through_gdal("out.dxf")
        assert Counter(each[:2] for each in before) == Counter(each[:2] for each in after)
        for (kind, _, old, text), (_, _, new, _) in zip(before, after, strict=True):
            if old is None or old.is_empty or re.search(MISDRAWN, str(kind)):
                continue
            sign = -1 if axes == "en" else 1
            old = shapely.transform(
                old, lambda p, s=sign: np.transpose(forward("isa", p[:, 1], s * p[:, 0]))
            )
            size = np.ptp(shapely.get_coordinates(old), axis=0).max()
            miss = shapely.hausdorff_distance(old, new)
            if not (axes == "map" and text):
                assert miss < 0.001 + 0.002 * size, (axes, kind, miss, size)
