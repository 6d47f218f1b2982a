"""The points and lines that a drawing gives to the score on the ground and to the plot."""

import numpy as np
import pytest
from drawing_support import by_formula, new_tags, points, scanned, write_tags
from support import close, converted

CORNERS = "10 7000 20 8000 10 7010 20 8000 10 7010 20 8020"
TRIANGLE = [(7000, 8000), (7010, 8000), (7010, 8020)]
A, B = "10 7000 20 8000", "11 7010 21 8020"


def places(entities, **sections):
    write_tags(entities, **sections)
    return scanned().xyz[:2].T


def lines(entities, unit=None, **sections):
    write_tags(entities, **sections)
    return [list(map(tuple, line.T.tolist())) for line in scanned(unit).lines]


def block(entities, name="A", base="10 0 20 0"):
    return f"0 BLOCK 2 {name} {base} {entities} 0 ENDBLK "


@pytest.mark.parametrize(
    "entity",
    [
        f"POINT {A}",
        f"TEXT {A}",
        f"TEXT 10 1 20 2 72 1 {B.replace('7010', '7000').replace('8020', '8000')}",
        "TEXT 10 -7000 20 8000 210 0 220 0 230 -1",
        f"MTEXT {A}",
        f"TOLERANCE {A}",
        f"SHAPE {A}",
        f"LEADER {A}",
        f"MLINE {A}",
        f"MESH {A}",
        f"SPLINE {A}",
        f"ELLIPSE {A} 11 5 21 0",
        f"PDFUNDERLAY {A}",
        f"INSERT 2 EMPTY {A}",
        f"MULTILEADER 300 CONTEXT_DATA{{ {A} 301 }}",
        f"HATCH 10 0 20 0 30 0 91 1 92 2 {A} 75 0",
        "MPOLYGON 10 0 20 0 91 1 92 2 10 3 20 4 76 1 11 6997 21 7996",
        *(f"DIMENSION 70 {kind} 10 1 20 2 13 7000 23 8000" for kind in (0, 1, 5, 6)),
        *(f"DIMENSION 70 {kind} {A} 13 0 23 0" for kind in (2, 3, 4)),
    ],
)
def test_an_entity_is_scored_where_it_stands(entity):
    close(places(f"0 {entity}"), [(7000, 8000)], 1e-9)


def test_a_multileader_is_scored_at_its_arrow_too():
    leader = "302 LEADER{ 304 LEADER_LINE{ 10 7010 20 8020 305 } 303 }"
    found = places(f"0 MULTILEADER 300 CONTEXT_DATA{{ {A} {leader} 301 }}")
    close(found, [(7010, 8020), (7000, 8000)], 1e-9)


@pytest.mark.parametrize(
    ("entity", "start", "end"),
    [("CIRCLE", 0, 360), ("ARC 50 30 51 150", 30, 150), ("ARC 50 300 51 60", 300, 420)],
)
def test_a_circle_or_an_arc_is_traced_from_its_start_to_its_end(entity, start, end):
    (line,) = lines(f"0 {entity} {A} 40 10")
    angles = np.radians(np.linspace(start, end, 13))
    close(line, np.transpose([7000 + 10 * np.cos(angles), 8000 + 10 * np.sin(angles)]), 1e-9)


@pytest.mark.parametrize(("flags", "end"), [(0, []), (128, []), (1, TRIANGLE[:1])])
def test_only_a_closed_polyline_is_drawn_back_to_its_start(flags, end):
    assert lines(f"0 LWPOLYLINE 70 {flags} {CORNERS}") == [TRIANGLE + end]


def test_the_first_flag_of_another_entity_does_not_close_it():
    assert lines(f"0 SPLINE 70 1 {CORNERS}") == [TRIANGLE]


def test_the_points_of_a_mesh_are_not_joined():
    assert lines(f"0 MESH {CORNERS}") == []


def test_lines_are_in_metres_whatever_the_unit():
    assert lines(f"0 LINE {A} {B}", unit="mm") == [[(7, 8), (7.01, 8.02)]]


def test_paper_space_is_not_scored():
    close(places(f"0 POINT 67 1 10 5 20 5 0 POINT {A}"), [(7000, 8000)], 0)


def test_a_block_is_drawn_turned_and_scaled_about_its_base_point():
    definition = block("0 LINE 10 1 20 2 11 21 21 7", base="10 1 20 2")
    found = lines(f"0 INSERT 2 A {A} 41 2 42 3 50 90", BLOCKS=definition)
    close(found, [[(7000, 8000), (6985, 8040)]], 1e-9)


def test_a_block_in_a_block_is_drawn_through_both_references():
    inner = block("0 LINE 10 0 20 0 11 20 21 5", "B")
    outer = block("0 INSERT 2 B 10 11 20 2 50 90", base="10 1 20 2")
    found = lines(f"0 INSERT 2 A {A} 41 2 42 3", BLOCKS=inner + outer)
    close(found, [[(7020, 8000), (7010, 8060)]], 1e-9)


def test_an_old_style_polyline_in_a_block_is_one_line():
    vertices = "0 VERTEX 10 0 20 0 0 VERTEX 10 10 20 0 0 VERTEX 10 10 20 20"
    definition = block(f"0 POLYLINE 66 1 70 1 {vertices} 0 SEQEND")
    assert lines(f"0 INSERT 2 A {A}", BLOCKS=definition) == [TRIANGLE + TRIANGLE[:1]]


def test_the_points_of_a_block_keep_their_heights():
    write_tags(f"0 INSERT 2 A {A}", BLOCKS=block("0 LINE 10 0 20 0 30 5 11 20 21 0 31 9"))
    assert scanned().xyz.T.tolist() == [[7000, 8000, 5], [7020, 8000, 9]]


@pytest.mark.parametrize(("unit", "length", "drawn"), [("m", 9, 0), ("m", 10, 1), ("mm", 9000, 0)])
def test_a_symbol_under_ten_metres_is_not_drawn(unit, length, drawn):
    definition = block(f"0 LINE 10 0 20 0 11 {length} 21 0")
    assert len(lines(f"0 INSERT 2 A {A}", unit, BLOCKS=definition)) == drawn


def test_a_long_line_in_a_block_is_thinned_evenly():
    line = " ".join(f"10 {n} 20 0" for n in range(300))
    write_tags(f"0 INSERT 2 A {A}", BLOCKS=block(f"0 LWPOLYLINE 38 5 {line}"))
    assert scanned().xyz.T.tolist() == [[x, 8000, 5] for x in range(7000, 7300, 2)]


def test_a_block_of_very_many_entities_is_thinned_evenly():
    definition = block(" ".join(f"0 POINT 10 {n} 20 0" for n in range(2100)))
    found = places(f"0 INSERT 2 A {A}", BLOCKS=definition)
    assert np.diff(found[:, 0]).tolist() == [2] * 1049


def test_a_block_that_holds_itself_is_converted():
    definition = block("0 LINE 10 0 20 0 11 20 21 0 0 INSERT 2 A 10 1 20 1")
    write_tags(f"0 INSERT 2 A {A}", BLOCKS=definition)
    close(points(new_tags("INSERT")[-1]), by_formula("isa", [(7000, 8000)]), 1e-6)


@pytest.mark.parametrize("repeats", [1, 60])
def test_the_extents_span_what_a_nested_block_shows(repeats):
    inner = block("0 LINE 10 1 20 2 11 31 21 12 " * repeats, "B", base="10 1 20 2")
    write_tags(
        f"0 INSERT 2 A {A}",
        HEADER="9 $EXTMIN 10 0 20 0 9 $EXTMAX 10 0 20 0",
        BLOCKS=inner + block("0 INSERT 2 B 10 100 20 200"),
    )
    corners = by_formula("isa", [(x, y) for x in (7100, 7130) for y in (8200, 8210)])
    close(points(new_tags("SECTION")[0]), [corners.min(0), corners.max(0)], 1e-6)


@pytest.mark.parametrize(
    ("line", "outside"),
    [
        ("10 2000 20 8000 11 3100 21 8000", 0),
        ("10 2000 20 8000 11 2900 21 8000", 1),
        ("10 7000 20 15000 11 7000 21 16700", 0),
        ("10 7000 20 15000 11 7000 21 16900", 1),
    ],
)
def test_an_entity_is_outside_the_area_if_its_middle_is(line, outside):
    """Ísafjörður's area starts at x = 2500, and ends at y = 15900."""
    write_tags(f"0 POINT {A} 0 LINE {line}")
    summary = converted("in.dxf", "out.dxf", source="isa", target="isn93")
    assert (summary.points, summary.outside) == (2, outside)


def test_the_first_entity_outside_the_area_is_named_by_its_line_if_it_has_no_handle():
    write_tags(f"0 LINE {A} {B} 0 POINT 10 90000 20 0")
    summary = converted("in.dxf", "out.dxf", source="isa", target="isn93")
    assert "The first is at in.dxf, POINT at line 15." in summary.warnings[0]


def test_identify_counts_entities_and_not_their_points(cli):
    write_tags(f"0 LWPOLYLINE {CORNERS} 0 POINT {A}")
    assert cli("identify in.dxf")[1].startswith("in.dxf: 2 entities")


def test_only_so_many_points_are_taken_from_blocks(monkeypatch):
    monkeypatch.setattr("istown.formats.drawings.tally._MAX_POINTS_FROM_BLOCKS", 50)
    definition = block(" ".join(f"0 POINT 10 {n} 20 0" for n in range(100)))
    assert 20 < len(places(f"0 INSERT 2 A {A}", BLOCKS=definition)) <= 50


def test_an_entity_after_a_block_reference_is_drawn_as_itself():
    found = lines(f"0 INSERT 2 A {A} 0 LINE {A} {B}", BLOCKS=block("0 LINE 10 0 20 0 11 20 21 0"))
    assert found == [[(7000, 8000), (7020, 8000)], [(7000, 8000), (7010, 8020)]]
