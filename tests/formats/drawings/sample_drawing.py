"""A drawing with some of everything, near 7000 8000."""

import ezdxf
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2
from ezdxf.render import mleader

WORDS = "Þórðarhöfði ýæé"


def add_shapes(model, modern=True):
    """Geometry that is not symmetrical, and no text."""
    model.add_line((7000, 8000, 5), (7100, 8020, 700), {"layer": "Lóðir"})
    model.add_point((7010, 8010, 3))
    model.add_circle((7020, 8040, 2), 8)
    model.add_arc((7050, 8050, 4), 20, 10, 100)
    model.add_arc((-7090, 8050, -4), 10, 10, 100, dxfattribs={"extrusion": (0, 0, -1)})
    model.add_solid([(7000, 8070), (7010, 8070), (7000, 8085)])
    points = [(7000, 8090, 0.5), (7040, 8095, 0), (7060, 8110, 0)]
    model.add_polyline2d(points, format="xyb", dxfattribs={"elevation": (0, 0, 150)})
    contour = model.add_polyline2d(
        [(7000, 8135), (7040, 8140)], dxfattribs={"elevation": (0, 0, 0)}
    )
    for vertex in contour.vertices:
        vertex.dxf.location += (0, 0, 175)
    model.add_polyline3d([(7000, 7990, 1), (7030, 7985, 9), (7050, 7995, 4)])
    arrow = model.doc.blocks.new("ÖR", base_point=(1, 2))
    arrow.add_polyline2d([(1, 2), (9, 2), (6, 5)])
    model.add_blockref("ÖR", (7110, 8060, 7), {"rotation": 20, "xscale": 2, "yscale": 2})
    model.add_blockref("ÖR", (7110, 8090)).grid((2, 3), (8, 12))
    if modern:
        model.add_lwpolyline(
            [(7000, 8120, -0.3), (7050, 8125, 0)], "xyb", dxfattribs={"elevation": 200}
        )
        model.add_ellipse((7080, 8100), (12, 4), 0.4, 0.3, 4)
        model.add_open_spline([(7060, 7970), (7080, 7990), (7100, 7960), (7130, 7980)])
        hatch = model.add_hatch()
        hatch.set_pattern_fill("ANSI31", angle=20)
        edges = hatch.paths.add_edge_path()
        edges.add_line((7150, 8000), (7190, 8000))
        edges.add_arc((7190, 8010), 10, -90, 90)
        edges.add_line((7190, 8020), (7150, 8000))


def add_text(model, modern=True):
    model.add_text(WORDS, height=4, rotation=15).set_placement((7150, 8060))
    model.add_text("mið", height=4).set_placement((7150, 8045), align=TextEntityAlignment.CENTER)
    mark = model.doc.blocks.new("MERKI", base_point=(2, 0))
    mark.add_polyline2d([(2, 0), (14, 0), (14, 5)])
    mark.add_text("Fm", height=3).set_placement((4, 1))
    mark.add_attdef("NR", (4, -5), height=3)
    model.doc.blocks.new("YTRI").add_blockref("MERKI", (5, 5), {"rotation": 10})
    model.add_blockref("MERKI", (7170, 8090), {"rotation": 30}).add_auto_attribs({"NR": "007á"})
    model.add_blockref("YTRI", (7170, 8120))
    style = {"dimtxt": 3, "dimasz": 2, "dimlfac": 1}
    model.add_linear_dim((7000, 7950), (7000, 7960), (7040, 7965), override=style).render()
    if modern:
        model.add_mtext(r"Hlíð\P\H2.125;önnur", {"char_height": 4, "insert": (7090, 7945)})
        leader = model.add_multileader_mtext("Standard")
        leader.set_content("ábending", char_height=3)
        leader.add_leader_line(mleader.ConnectionSide.left, [Vec2(7140, 7960)])
        leader.build(Vec2(7160, 7975))


def make(path, version="R2018", text=True, **saving):
    document = ezdxf.new(version)
    document.layers.add("Lóðir", color=3)
    add_shapes(document.modelspace(), version != "R12")
    if text:
        add_text(document.modelspace(), version != "R12")
    document.saveas(path, **saving)
    return document
