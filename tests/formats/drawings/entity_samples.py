"""A sample of each kind of entity, with every tag that moves and some that must not.

Each function takes a `Formula`, `f`, and gives tags by their meanings in the DXF reference.
In the mirror, text at 20° has to be turned about to be readable, and text at 120° has not.
"""

import math

from drawing_support import LIFT
from expected_tags import changed, in_radians, same, unit

#: (the kind, its sample), for entities and for the forms of annotative ones at other scales.
ENTITY_SAMPLES, CONTEXT_SAMPLES = [], []


def sample(*kinds, among=ENTITY_SAMPLES):
    def add(function):
        among.extend((kind, function) for kind in kinds)
        return function

    return add


def context(*kinds):
    return sample(*kinds, among=CONTEXT_SAMPLES)


@sample("POINT")
def point(f):
    return f.points(10) + same(39, 2.5) + f.angle(50, 20)


@sample("LINE", "3DLINE")
def line(f):
    return f.points(10, 11)


@sample("LINE")
def with_extended_data(f):
    yield from f.points(10, 11) + same(1001, "APP") + same(1010, 1) + same(1040, 3)
    yield from f.points(1011) + f.vector(1012, 3, 4, 5) + f.direction(1013, 20)
    yield from f.lengths(1041, 1042)


@sample("LIGHT")
def light(f):
    return same(40, 2) + f.points(10, 11) + same(50, 45)  # its intensity and its cone stay


@sample("3DFACE", "SOLID", "TRACE")
def four_corners(f):
    return f.points(10, 11, 12, 13)


@sample("RAY", "XLINE")
def endless_line(f):
    return f.points(10) + f.direction(11, 20)


@sample("IMAGE", "WIPEOUT")
def image(f):
    yield from f.points(10) + f.vector(11, 2, 1, 0.5) + f.vector(12, -1, 2, 0.25)
    yield from same(13, 640) + same(23, 480) + same(14, -0.5) + same(24, 9.5)  # in pixels


@sample("CIRCLE")
def circle(f):
    return f.points(10) + f.lengths(40)


@sample("ARC")
def arc(f):
    start, end = f.either((10, 100), (100, 10))  # it always runs counter-clockwise
    yield from circle(f) + changed(50, 10, f.new_angle(start)) + changed(51, 100, f.new_angle(end))


@sample("ARC")
def whole_arc(f):
    return circle(f) + f.angle(50, 0) + changed(51, 360, f.new_angle(0) + 360)


@sample("ELLIPSE")
def ellipse(f):
    start, end = f.either((0.3, 4), (math.tau - 4, math.tau - 0.3))
    yield from f.points(10) + f.vector(11, 12, 4, 0) + same(40, 0.4)
    yield from changed(41, 0.3, start) + changed(42, 4, end)


@sample("ELLIPSE")
def whole_ellipse(f):
    return f.points(10) + f.vector(11, 12, 4, 0) + same(41, 0) + same(42, math.tau)


@sample("LWPOLYLINE")
def lightweight_polyline(f):
    yield from f.lengths(43) + changed(38, 12, 12 + LIFT)
    yield from f.point(10, 7000, 8000) + f.lengths(40, 41) + f.signed(42, 0.5)
    yield from f.point(10, 7040, 8010) + f.signed(42, -0.2)


@sample("POLYLINE")
def flat_polyline(f):
    yield from f.elevation(12) + f.lengths(40, 41)
    yield from same(0, "VERTEX") + f.point(10, 7000, 8000) + same(30, 0)
    yield from f.lengths(40, 41) + f.signed(42, 0.5) + f.angle(50, 20) + same(0, "SEQEND")


def _polyline(f, head):
    yield from head + same(0, "VERTEX") + f.points(10)
    yield from f.lengths(40, 41) + f.signed(42, 0.5) + f.angle(50, 20) + same(0, "SEQEND")


@sample("POLYLINE")
def polyline_with_heights_in_its_vertices(f):
    return _polyline(f, f.elevation(0))


@sample("POLYLINE")
def polyline_in_space(f):
    return _polyline(f, same(10, 0) + same(20, 0) + same(30, 0) + same(70, 8))


@sample("SPLINE")
def spline(f):
    yield from same(100, "AcDbSpline") + f.direction(12, 20) + f.direction(13, 70)
    yield from same(40, 0, 1) + same(41, 2) + f.points(10, 10, 11, 11)  # knots and weights stay


@sample("HELIX")
def helix(f):
    yield from spline(f)
    yield from same(100, "AcDbHelix") + f.points(10, 11) + f.direction(12, 40) + f.lengths(40)
    yield from same(41, 3) + changed(290, 1, f.either(1, 0))  # its turns and its handedness
    yield from f.lengths(42)  # the height of a turn, along this level axis


@sample("HELIX")
def upright_helix(f):
    yield from spline(f)
    yield from same(100, "AcDbHelix") + f.points(10, 11) + same(12, 0) + same(22, 0) + same(32, 1)
    yield from same(42, 2) + changed(290, 1, f.either(1, 0))  # heights are not scaled


@sample("MESH")
def mesh(f):
    return same(92, 3) + f.points(10, 10, 10) + same(93, 4) + same(90, 3, 0, 1, 2)


@sample("MLINE")
def multiline(f):
    yield from f.signed_length(40, 4) + f.points(10, 11) + f.direction(12, 20)
    yield from f.direction(13, 110, f.new_angle(f.either(110, 290)))  # the miter points left
    yield from same(74, 2) + f.signed_length(41, 2) + f.lengths(41) + same(75, 1) + f.lengths(42)


@sample("LEADER")
def leader(f):
    yield from f.lengths(40, 41) + f.points(10, 10) + f.direction(211, 20)
    yield from f.vector(212, 1, 2, 0) + f.vector(213, 3, 1, 0)


@sample("SHAPE")
def shape(f):
    yield from f.points(10) + f.lengths(40) + f.block_angle(50, 20)
    yield from f.signed(41, 2) + f.signed(51, 15)


@sample("DGNUNDERLAY", "DWFUNDERLAY", "PDFUNDERLAY", "PDFREFERENCE")
def underlay(f):
    yield from f.points(10) + f.signed_length(41, 3) + f.lengths(42) + same(43, 4)
    yield from f.block_angle(50, 20) + same(11, 1) + same(21, 2)  # a clip is in its own units


@sample("INSERT")
@context("BLKREF")
def block_reference(f):
    yield from f.points(10) + f.signed_length(41, 3) + f.lengths(42) + same(43, 4)
    yield from f.block_angle(50, 20) + f.signed_length(44, 8) + f.lengths(45)


def _line_of_text(f):
    yield from f.points(10) + f.lengths(40) + f.text_angle(50, 20) + same(41, 0.8) + same(51, 15)
    yield from f.points(11)


@sample("TEXT", "ATTRIB", "ATTDEF")
def text(f):
    return [*_line_of_text(f), *changed(72, 0, f.either(0, 2))]  # aligned left or right


@context("TEXT", "MTEXTATTRIBUTE")
def text_at_a_scale(f):
    return [*same(70, 4), *changed(70, 0, f.either(0, 2)), *_line_of_text(f)]


def _start_of_centred_text(f):
    """It begins 5 m before its anchor at 7000 8000, in the direction that it is read in."""
    (x, y), (new_x, new_y) = unit(20), unit(f.new_text_angle(20))
    east, north = f.new_point(7000, 8000)
    yield from changed(10, 7000 - 5 * x, east - 5 * f.scale * new_x)
    yield from changed(20, 8000 - 5 * y, north - 5 * f.scale * new_y)
    yield from changed(30, 5, 5 + LIFT) + f.text_angle(50, 20) + same(72, 1)


@sample("TEXT")
def centred_text(f):
    return [*_start_of_centred_text(f), *f.point(11, 7000, 8000, 5)]


@sample("ATTRIB", "ATTDEF")
def centred_attribute(f):
    return [*_start_of_centred_text(f), *same(100, "AcDbAttribute"), *f.point(11, 7000, 8000, 5)]


@sample("TEXT")
def text_fitted_between_two_points(f):
    old = (7000, 8000), (7030, 8000)
    new = [f.new_point(*end) for end in f.either(old, old[::-1])]
    for code, (x, y), (east, north) in zip((10, 11), old, new, strict=True):
        yield from changed(code, x, east) + changed(code + 10, y, north)
        yield from changed(code + 20, 5, 5 + LIFT)
    yield from f.text_angle(50, 0) + same(72, 5)


@sample("TEXT")
def backward_text(f):
    return [*_line_of_text(f), *changed(71, 2, f.either(2, 0)), *same(72, 0)]


@sample("MTEXT")
def mtext(f):
    yield from f.points(10) + f.lengths(40, 41, 46, 42, 43) + same(44, 1.5)
    yield from changed(71, 1, f.either(1, 3)) + f.text_direction(11, 20)  # top left or top right
    yield from same(75, 1) + f.lengths(48, 49) + f.lengths(50, 50)


@sample("MTEXT")
def mtext_with_a_count_of_column_heights(f):
    yield from f.points(10) + same(71, 5) + f.text_direction(11, 20)
    yield from same(75, 2) + same(50, 2) + f.lengths(50, 50)


@sample("MTEXT")
def mtext_with_columns_in_its_extended_data(f):
    yield from f.points(10) + same(71, 5) + f.text_direction(11, 20) + same(1001, "ACAD")
    yield from same(1000, "ACAD_MTEXT_COLUMN_INFO_BEGIN") + same(1070, 48) + f.lengths(1040)
    yield from same(1070, 50, 2) + f.lengths(1040, 1040) + same(1000, "ACAD_MTEXT_COLUMN_INFO_END")
    yield from same(1000, "ACAD_MTEXT_DEFINED_HEIGHT_BEGIN") + same(1070, 46) + f.lengths(1040)
    yield from same(1000, "ACAD_MTEXT_DEFINED_HEIGHT_END") + same(1070, 44) + same(1040, 1.5)


@sample("MTEXT")
def mtext_with_a_rotation_and_columns(f):
    yield from f.points(10) + changed(71, 1, f.either(1, 7)) + f.text_angle(50, 120)
    yield from same(101, "Embedded Object") + _columns(f)


def _columns(f):
    return f.text_direction(10, 120) + f.points(11) + f.lengths(40, 41, 42, 43, 44, 45, 46)


@context("MTEXT")
def mtext_at_a_scale(f):
    return same(70, 3) + changed(70, 1, f.either(1, 7)) + _columns(f)


@sample("TOLERANCE")
@context("FCF")
def tolerance(f):
    return f.points(10) + f.text_direction(11, 20)


@sample("ACAD_TABLE")
def table(f):
    return tolerance(f) + same(171, 1) + same(50, 1.5)  # a cell's own rotation stays


def _dimension(f, kind):
    yield from same(70, 32 + kind) + f.points(10, 11, 13, 14, 15, 16) + f.vector(12, 1, 2)
    yield from changed(51, 340, 360 - f.new_text_angle(20))  # it is stored negated
    yield from f.text_angle(53, 20) + f.signed(52, 15)


@sample("DIMENSION")
def rotated_dimension(f):
    return [*_dimension(f, 0), *f.angle(50, 20), *f.lengths(40, 42)]


@sample("DIMENSION")
def angular_dimension(f):
    return [*_dimension(f, 2), *same(42, 1.5)]


@sample("DIMENSION")
def radius_that_was_not_measured(f):
    return [*_dimension(f, 4), *f.lengths(40), *same(42, -1)]


@sample("LARGE_RADIAL_DIMENSION")
def jogged_radius(f):
    return [*_dimension(f, 4), *same(40, 0.8), *f.lengths(42)]


@sample("ARC_DIMENSION")
def arc_length(f):
    start, end = f.either((10, 100), (100, 10))
    yield from _dimension(f, 5)
    yield from in_radians(changed(40, 10, f.new_angle(start)) + changed(41, 100, f.new_angle(end)))
    yield from f.points(17) + f.lengths(42)


@context("ALDIM", "ANGDIM", "DMDIM", "ORDDIM", "RADIM", "RADIMLG")
def dimension_at_a_scale(f):
    return f.points(10, 11, 12, 13)


@context("LEADER")
def leader_at_a_scale(f):
    return f.points(10, 10) + f.direction(11, 20) + f.vector(12, 1, 2, 0) + f.vector(13, 3, 1, 0)


@context("HATCHSCALE", "HATCHVIEW")
def pattern(f):
    base, offset = f.new_point(7000, 8000), f.new_vector(1, 2)
    yield from f.angle(52, 20) + f.lengths(41) + same(78, 1) + f.angle(53, 65)
    yield from changed(43, 7000, base[0]) + changed(44, 8000, base[1])
    yield from changed(45, 1, offset[0]) + changed(46, 2, offset[1]) + f.lengths(49, 49)


def _arc_edge(f, counter_clockwise):
    """A clockwise edge stores its angles negated."""
    stays_or_becomes_so = counter_clockwise != f.mirrors
    old_sign, new_sign = (1 if each else -1 for each in (counter_clockwise, stays_or_becomes_so))
    yield from same(72, 2) + f.point(10, 7020, 8030) + f.lengths(40)
    for code, stored in (50, 10), (51, 70):
        yield from changed(code, stored, new_sign * f.new_angle(old_sign * stored) % 360)
    yield from changed(73, int(counter_clockwise), int(stays_or_becomes_so))


@sample("HATCH")
def hatch_with_every_kind_of_edge(f):
    yield from f.elevation(12) + same(91, 2)
    yield from same(92, 2) + same(72, 1) + f.point(10, 7000, 8000) + f.signed(42, 0.5)
    yield from same(92, 1) + same(72, 1) + f.point(10, 7001, 8002) + f.point(11, 7010, 8003)
    yield from _arc_edge(f, counter_clockwise=True)
    yield from _arc_edge(f, counter_clockwise=False)
    yield from same(72, 3) + f.point(10, 7030, 8040) + f.vector(11, 8, 3) + same(40, 0.5)
    yield from same(50, 10) + same(51, 70) + changed(73, 1, f.either(1, 0))
    yield from same(72, 4) + same(40, 0, 1) + f.point(10, 7040, 8050) + same(42, 2)
    yield from f.point(11, 7045, 8055) + f.vector(12, 1, 2) + f.vector(13, 3, 1)
    yield from same(75, 0) + list(pattern(f)) + same(98, 1) + f.point(10, 7005, 8005)
    yield from same(450, 1) + in_radians(f.angle(460, 20))


@sample("MPOLYGON")
def polygon_with_an_offset(f):
    yield from f.elevation(12) + same(91, 1) + same(92, 2) + f.vector(10, 3, 4) + f.signed(42, 0.5)
    yield from same(76, 1) + f.point(11, 7000, 8000) + same(98, 1) + f.point(10, 7005, 8005)


def _multileader(f, content, style):
    yield from same(300, "CONTEXT_DATA{") + f.points(10, 110) + f.lengths(41, 140, 145) + content
    yield from f.text_direction(111, 20) + f.direction(112, 110, f.new_text_angle(20) + 90)
    yield from same(302, "LEADER{") + f.points(10, 12, 13) + f.direction(11, 20) + f.lengths(40)
    yield from same(304, "LEADER_LINE{") + f.points(10, 10, 11, 12) + f.lengths(40)
    yield from same(305, "}") + same(303, "}") + same(301, "}") + f.lengths(41, 42) + style


@sample("MULTILEADER", "MLEADER")
@context("MLEADER")
def multileader_with_text(f):
    content = f.points(12) + f.text_direction(13, 20) + in_radians(f.text_angle(42, 20))
    content += f.lengths(43, 44, 142, 143, 144) + changed(171, 1, f.either(1, 3))
    return _multileader(f, content, [])


@sample("MULTILEADER")
def multileader_with_a_block(f):
    def placing(scale, rotation):
        scales = f.signed_length(scale, 3) + f.lengths(scale + 10) + same(scale + 20, 4)
        return scales + in_radians(f.block_angle(rotation, 20))

    columns = f.vector(0, 3, 1, 0), f.vector(0, -1, 2, 0), f.vector(0, 1, 1, 0), f.points(0)
    matrix = [tag._replace(code=47) for row in zip(*columns, strict=True) for tag in row]
    content = f.points(15) + placing(16, 46) + matrix + same(47, 0, 0, 0, 1)
    return _multileader(f, content, placing(10, 43))
