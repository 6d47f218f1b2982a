import json
import warnings
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from drawings import WORDS, make
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import Z_AXIS, Vec3
from support import close, forward, run, tool

import istown

pytestmark = pytest.mark.filterwarnings("ignore::istown.PlacementWarning")
#: The drawing is near 7000 8000, which is in Ísafjörður on either pair of axes.
SOURCES = ["isa", "isa:map"]


def expected(source, points):
    points = np.array([tuple(point) for point in points], float)
    x, y = points.T[:2] if source == "isa" else points.T[1::-1]
    return np.column_stack([*forward("isa", x, y), *points.T[2:]])


def convert(source="isa:map", target="isn93", **options):
    convert.summary = istown.convert("in.dxf", "out.dxf", source=source, target=target, **options)
    return ezdxf.readfile("out.dxf")


def through_gdal(path):
    done = run(tool("ogr2ogr"), "-f", "GeoJSON", "/vsistdout/", path, check=True)
    return [
        (f["properties"], shapely.from_geojson(json.dumps(f["geometry"])))
        for f in json.loads(done.out)["features"]
    ]


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("source", SOURCES)
def test_gdal_finds_everything_in_place(source, version):
    before = make("in.dxf", version, text=False)
    after = convert(source)
    assert after.dxfversion == before.dxfversion
    assert [e.dxftype() for e in after.modelspace()] == [e.dxftype() for e in before.modelspace()]
    assert not after.audit().has_errors
    for (old, a), (new, b) in zip(through_gdal("in.dxf"), through_gdal("out.dxf"), strict=True):
        assert old["Layer"] == new["Layer"]
        moved = shapely.transform(a, lambda points: expected(source, points))
        # GDAL flattens curves, and not always at the same points.
        straight = any(kind in (old.get("SubClasses") or "") for kind in ("AcDbLine", "AcDbPoint"))
        assert shapely.hausdorff_distance(moved, b) < (1e-6 if straight else 0.05), old
        heights = [np.nan_to_num(shapely.get_coordinates(g, include_z=True)[:, 2]) for g in (a, b)]
        close(*([z.min(), z.max()] for z in heights), 1e-9)


@pytest.mark.parametrize("version", ["R12", "R2018"])
@pytest.mark.parametrize("source", SOURCES)
def test_text_is_readable_at_its_anchor(source, version):
    before, after = make("in.dxf", version).modelspace(), convert(source).modelspace()
    old, new = (
        [e for e in recursive_decompose(model) if e.dxftype() in ("TEXT", "ATTRIB", "MTEXT")]
        for model in (before, after)
    )
    assert len(new) >= 6
    for a, b in zip(old, new, strict=True):
        assert a.plain_text() == b.plain_text()
        assert b.dxf.extrusion.isclose(Z_AXIS)
        close([b.dxf.insert.xyz], expected(source, [a.dxf.insert]), 1e-6)
        if source == "isa:map":
            assert b.dxftype() == "MTEXT" or Vec3.from_deg_angle(b.dxf.rotation).x > 0
    assert new[0].dxf.text == WORDS
    dimensions = before.query("DIMENSION")[0], after.query("DIMENSION")[0]
    assert dimensions[1].get_measurement() == pytest.approx(40 * 1.0000801, abs=1e-4)
    for key in "defpoint", "defpoint3", "text_midpoint":
        close(
            [dimensions[1].dxf.get(key).xyz], expected(source, [dimensions[0].dxf.get(key)]), 1e-6
        )


def test_mirroring_leaves_nothing_face_down_and_can_be_undone():
    before = make("in.dxf")
    after = convert()
    flat = [e for block in after.blocks for e in block if e.dxf.hasattr("extrusion")]
    assert all(e.dxf.extrusion.isclose(Z_AXIS) for e in flat)
    assert [b.name for b in after.blocks] == [b.name for b in before.blocks]
    assert r"\H2.125;" in after.modelspace().query("MTEXT")[0].text
    Path("out.dxf").replace("in.dxf")
    back = convert("isn93", "isa:map")
    for a, b in zip(*(d.modelspace().query("TEXT INSERT") for d in (before, back)), strict=True):
        assert a.dxf.insert.isclose(b.dxf.insert, abs_tol=1e-6)
        assert Vec3.from_deg_angle(a.dxf.rotation).isclose(
            Vec3.from_deg_angle(b.dxf.rotation), abs_tol=1e-9
        )


@pytest.mark.parametrize("source", SOURCES)
def test_a_hatch_pattern_follows_the_ground(source):
    old = make("in.dxf").modelspace().query("HATCH")[0].pattern.lines[0]
    new = convert(source).modelspace().query("HATCH")[0].pattern.lines[0]
    a, b = (
        [p.base_point, p.base_point + p.offset, p.base_point + Vec3.from_deg_angle(p.angle)]
        for p in (old, new)
    )
    close([tuple(p) for p in b], expected(source, a), 2e-4)


def test_heights_are_shifted_and_not_scaled():
    make("in.dxf")
    model = convert(height_from="isa", height_to="ellipsoid").modelspace()
    assert model.query("LWPOLYLINE")[0].dxf.elevation == pytest.approx(263.767, abs=1e-9)
    assert model.query("LINE")[0].dxf.end.z == pytest.approx(763.767, abs=1e-9)
    assert model.query("ARC")[0].dxf.center.z == pytest.approx(67.767, abs=1e-9)


@pytest.mark.parametrize("source", SOURCES)
def test_tilted_circles_and_multilines(source):
    document = ezdxf.new()
    circle = document.modelspace().add_circle((0, 0, 0), 1, {"extrusion": (1, 2, 3)})
    circle.dxf.center = circle.ocs().from_wcs((7000, 8000, 500))
    wall = document.modelspace().add_mline([(7000, 8000), (7050, 8010)])
    wall.set_scale_factor(4)
    document.saveas("in.dxf")
    new, new_wall = convert(source).modelspace()
    close([new.ocs().to_wcs(new.dxf.center).xyz], expected(source, [(7000, 8000, 500)]), 1e-6)
    old, new = ([line.dxf.end.xyz for line in e.virtual_entities()] for e in (wall, new_wall))
    close(new, expected(source, old), 1e-6)


@pytest.mark.parametrize("source", SOURCES)
def test_views_follow_and_paper_stays(source):
    document = make("in.dxf")
    paper = document.paperspace()
    paper.page_setup()
    paper.add_viewport((100, 100), (80, 80), (7050, 8040), 200)
    paper.add_blockref("MERKI", (5, 5))
    document.saveas("in.dxf")
    after = convert(source)
    middle = Vec3(expected(source, [(7050, 8040)])[0])
    low, high = Vec3(after.header["$EXTMIN"]), Vec3(after.header["$EXTMAX"])
    assert low.x < middle.x < high.x < low.x + 300 and low.y < middle.y < high.y < low.y + 300
    (view,) = after.viewports.get("*Active")
    assert Vec3(view.dxf.center).distance(middle) < view.dxf.height < 400
    port = after.paperspace().query("VIEWPORT")[-1]
    on_paper = middle.rotate_deg(port.dxf.view_twist_angle)
    close(on_paper.xyz[:2], Vec3(port.dxf.view_center_point).xyz[:2], 1e-6)
    assert after.blocks["MERKI"].query("TEXT")[0].dxf.insert == (4, 1)


@pytest.mark.parametrize("page", ["dos850", "dos861", "ANSI_1252"])
def test_old_code_pages(page):
    make("in.dxf", "R12")
    text = Path("in.dxf").read_text("cp1252").replace("ANSI_1252", page)
    Path("in.dxf").write_text(text, "cp" + page.lstrip("dosANSI_"))
    after = convert()
    assert after.modelspace().query("TEXT")[0].dxf.text == WORDS
    assert "Lóðir" in after.layers


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_again_by_notepad(encoding):
    make("in.dxf", "R12")
    Path("in.dxf").write_text(Path("in.dxf").read_text("cp1252"), encoding, newline="\r\n")
    assert convert().modelspace().query("TEXT")[0].dxf.text == WORDS


def test_binary_stays_binary():
    make("in.dxf", fmt="bin")
    assert convert().modelspace().query("TEXT")[0].dxf.text == WORDS
    assert Path("out.dxf").read_bytes().startswith(b"AutoCAD Binary")


def test_a_file_without_a_header_loses_nothing():
    tags = "0 SECTION 2 ENTITIES 0 LWPOLYLINE 100 AcDbEntity 8 0 100 AcDbPolyline 90 2 "
    Path("in.dxf").write_text(
        (tags + "10 7000 20 8000 10 7001 20 8000 0 ENDSEC 0 EOF ").replace(" ", "\n")
    )
    close(convert().modelspace()[0].get_points("xy")[:1], expected("isa:map", [(7000, 8000)]), 1e-6)


@pytest.mark.parametrize("kind", ["3DSOLID", "AECC_COGO_POINT"])
def test_what_cannot_move_is_named(kind):
    make("in.dxf")
    record = f"  0\n{kind}\n  5\nFFF\n100\nAcDbEntity\n  8\nLóðir\n100\nAcDbModelerGeometry\n"
    text = Path("in.dxf").read_text("utf-8")
    Path("in.dxf").write_text(text.replace("ENTITIES\n", "ENTITIES\n" + record, 1), "utf-8")
    with pytest.raises(istown.InputError, match=f"{kind} #FFF.*--allow-unmoved"):
        convert()
    assert not Path("out.dxf").exists()
    with pytest.warns(istown.IstownWarning, match="old coordinates"):
        convert(allow_unmoved=True)
    assert convert.summary.skipped == 1


def test_isn2016_states_its_error_and_has_a_limit(national):
    document = make("in.dxf")
    start = convert(target="isn2016").modelspace()[0].dxf.start
    close(start.xyz, (*istown.transform("isa:map", "isn2016", 7000, 8000), 5), 1e-3)
    document.modelspace().add_point((-150_000, -100_000))
    document.saveas("in.dxf")
    with pytest.raises(istown.InputError, match=r"above the limit of 0\.01 m.*--max-error"):
        convert(target="isn2016")
    with warnings.catch_warnings(action="ignore"):
        convert(target="isn2016", max_error=1)
    assert "largest error" in str(convert.summary)


def test_refusals():
    make("in.dxf")
    with pytest.raises(istown.IstownError, match="GeoPackage"):
        convert(target="lonlat")
    with pytest.raises(istown.InputError, match=r"LINE #\w+ on layer Lóðir.*fit as isa"):
        convert("isa:en", strict=True)
    Path("in.dxf").write_bytes(Path("in.dxf").read_bytes()[:9000])
    with pytest.raises(istown.InputError, match="not a readable DXF"):
        convert()
    Path("in.dxf").write_bytes(b"AC1032\0\0\0\0\0")
    with pytest.raises(istown.InputError, match="Save As"):
        convert()
