"""A drawing as a whole: its heights, its unit, its target, and what is refused."""

from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
import pytest
from drawing_support import (
    HEIGHTS,
    LIFT,
    A,
    B,
    by_formula,
    convert,
    convert_sample,
    convert_with_warnings,
    points,
    records,
)
from sample_drawing import make
from support import EAST, NORTH, close, converted

import istown


def test_heights_are_shifted_and_not_scaled():
    make("in.dxf")
    model = convert(height_from="isa", height_to="ellipsoid").modelspace()
    assert model.query("LWPOLYLINE")[0].dxf.elevation == pytest.approx(263.767, abs=1e-9)
    assert model.query("LINE")[0].dxf.end.z == pytest.approx(763.767, abs=1e-9)
    assert model.query("ARC")[0].dxf.center.z == pytest.approx(67.767, abs=1e-9)


def test_millimetres_are_suggested():
    assert "--unit mm" in convert_sample("millimetres").warnings[0]


def test_a_drawing_in_millimetres_stays_in_millimetres():
    assert not convert_sample("millimetres", unit="mm").warnings
    (line,) = [tags for kind, tags in records("out.dxf") if kind == "LINE"]
    close([points(line)[0], points(line, 11)[0]], np.multiply([A, B], 1000), 1e-3)


def test_the_height_offset_is_in_the_drawings_unit():
    document = ezdxf.new()
    document.modelspace().add_point((8_000_000, 7_000_000, 5000))
    document.saveas("in.dxf")
    (point,) = convert("isa", unit="mm", **HEIGHTS).modelspace()
    close(point.dxf.location.xyz, np.multiply([EAST, NORTH, 5 + LIFT], 1000), 1e-2)


def test_a_drawing_goes_to_isn2016_as_its_points_do(national):
    make("in.dxf")
    start = convert(target="isn2016").modelspace()[0].dxf.start
    close(start.xyz, (*istown.transform("isa:map", "isn2016", 7000, 8000), 5), 1e-3)


def test_isn2016_states_its_error_and_has_a_limit(national):
    document = make("in.dxf")
    document.modelspace().add_point((-150_000, -100_000))
    document.saveas("in.dxf")
    with pytest.raises(istown.InputError, match=r"above the limit of 0\.01 m.*--max-error"):
        convert(target="isn2016")
    summary = converted("in.dxf", "out.dxf", source="isa:map", target="isn2016", max_error=1)
    assert "largest error" in str(summary)


def test_degrees_are_refused():
    make("in.dxf")
    with pytest.raises(istown.IstownError, match="GeoPackage"):
        convert(target="lonlat")


def test_an_entity_outside_the_town_is_named():
    make("in.dxf")
    with pytest.raises(istown.InputError, match=r"LINE #\w+ on layer Lóðir.*fit as isa"):
        convert("isa:en", strict=True)


def test_an_empty_model_space_is_refused():
    ezdxf.new().saveas("in.dxf")
    with pytest.raises(istown.InputError, match="nothing in its model space"):
        convert()


def make_with_unmovable(kind):
    make("in.dxf")
    record = f"  0\n{kind}\n  5\nFFF\n100\nAcDbEntity\n  8\nLóðir\n100\nAcDbModelerGeometry\n"
    text = Path("in.dxf").read_text("utf-8")
    Path("in.dxf").write_text(text.replace("ENTITIES\n", "ENTITIES\n" + record, 1), "utf-8")


@pytest.mark.parametrize("kind", ["3DSOLID", "AECC_COGO_POINT"])
def test_what_cannot_move_is_refused_by_name(kind):
    make_with_unmovable(kind)
    with pytest.raises(istown.InputError, match=f"{kind} #FFF.*--allow-unmoved"):
        convert()
    assert not Path("out.dxf").exists()


@pytest.mark.parametrize("kind", ["3DSOLID", "AECC_COGO_POINT"])
def test_what_is_allowed_to_stay_is_counted(kind):
    make_with_unmovable(kind)
    with pytest.warns(istown.IstownWarning, match="old coordinates"):
        summary = istown.convert(
            "in.dxf", "out.dxf", source="isa:map", target="isn93", allow_unmoved=True
        )
    assert summary.skipped == 1
    assert ezdxf.readfile("out.dxf").modelspace()[0].dxftype() == kind


def test_a_tilted_dimension_is_refused():
    document = ezdxf.new()
    document.modelspace().add_point((7000, 8000))
    document.modelspace().new_entity("DIMENSION", {"extrusion": (0, 1, 1)})
    document.saveas("in.dxf")
    with pytest.raises(istown.InputError, match=r"cannot be moved \(1 DIMENSION\)"):
        convert()


def test_the_old_geographic_location_is_removed_and_named():
    document = make("in.dxf")
    document.modelspace().new_geodata()
    document.saveas("in.dxf")
    _, said = convert_with_warnings("in.dxf", "isa:map")
    assert "GEODATA" in said
    assert "GEODATA" not in [kind for kind, _ in records("out.dxf")]
    assert b"ACAD_GEOGRAPHICDATA" not in Path("out.dxf").read_bytes()


def test_a_long_drawing_is_counted_and_measured_whole():
    document = ezdxf.new()
    old = [(7000 + step / 10, 8000 + step / 10) for step in range(2100)]
    for point in old:
        document.modelspace().add_point(point)
    document.saveas("in.dxf")
    assert converted("in.dxf", "out.dxf", source="isa", target="isn93").points == 2100
    header, new = ezdxf.readfile("out.dxf").header, by_formula("isa", old)
    close([header["$EXTMIN"][:2], header["$EXTMAX"][:2]], [new.min(0), new.max(0)], 1e-6)
