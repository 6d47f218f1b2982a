"""Every tag of every kind of entity, in a plain and in a mirrored conversion."""

import math

import pytest
from drawing_support import LIFT, SOURCES
from entity_samples import CONTEXT_SAMPLES, ENTITY_SAMPLES
from expected_tags import Formula, changed, convert_tags, same, section, wrong_tags
from support import close

from istown.formats.drawings.entities import CONTEXTS, ENTITIES, OMITTED

pytestmark = pytest.mark.parametrize("source", SOURCES)
#: The kinds whose place a file may leave out if it is the origin.
PLACED = {"ARC", "ATTDEF", "ATTRIB", "CIRCLE", "ELLIPSE", "INSERT", "MTEXT", "POINT", "TEXT"}


def cases(table, samples):
    """Each sample, and a case that fails for each kind in the table that has none."""
    lacking = [pytest.param(kind, None, id=kind) for kind in table if kind not in dict(samples)]
    return lacking + [pytest.param(kind, s, id=f"{kind}-{s.__name__}") for kind, s in samples]


def drawing_of(f, kind, tags):
    """A block reference comes first, as an attribute has to follow one."""
    reference = same(0, "INSERT") + f.points(10) + f.signed_length(41, 1) + f.lengths(42)
    return section("ENTITIES", [*reference, *f.block_angle(50, 0), *same(0, kind), *tags])


def annotative_drawing_of(f, kind, tags):
    """An entity, and the three dictionaries that lead from it to its form at another scale."""
    entity = same(102, "{ACAD_XDICTIONARY") + same(360, "A") + same(102, "}") + f.points(10)
    objects = []
    path = (
        ("A", "AcDbContextDataManager", "B"),
        ("B", "ACDB_ANNOTATIONSCALES", "C"),
        ("C", "*A1", "D"),
    )
    for handle, name, entry in path:
        objects += same(0, "DICTIONARY") + same(5, handle) + same(3, name) + same(360, entry)
    objects += [*same(0, f"ACDB_{kind}OBJECTCONTEXTDATA_CLASS"), *same(5, "D"), *tags]
    return drawing_of(f, "POINT", entity) + section("OBJECTS", objects)


@pytest.mark.parametrize(("kind", "sample"), cases(ENTITIES, ENTITY_SAMPLES))
def test_every_tag_of_an_entity_is_moved(kind, sample, source):
    assert sample, f"add a sample of {kind} to entity_samples.py"
    f = Formula(source)
    tags = drawing_of(f, kind, sample(f))
    assert wrong_tags(convert_tags(tags, source), tags) == []


@pytest.mark.parametrize(("kind", "sample"), cases(CONTEXTS, CONTEXT_SAMPLES))
def test_every_tag_of_an_annotation_scale_is_moved(kind, sample, source):
    assert sample, f"add a sample of {kind} to entity_samples.py"
    f = Formula(source)
    tags = annotative_drawing_of(f, kind, sample(f))
    assert wrong_tags(convert_tags(tags, source), tags) == []


def last_values(kind, tags, source):
    """Convert one entity. Return the last text that was written for each group code."""
    written = convert_tags(drawing_of(Formula(source), kind, tags), source)
    start = max(at for at, tag in enumerate(written) if tag == (0, kind))
    return dict(written[start:])


@pytest.mark.parametrize("kind", sorted({*OMITTED, *PLACED, "LINE", "VERTEX"}))
def test_a_point_that_is_left_out_is_the_origin(kind, source):
    values = last_values(kind, same(8, "0"), source)
    for code in (10, 11) if kind == "LINE" else (10,):
        point = [float(values[code + axis]) for axis in (0, 10, 20)]
        close(point, [*Formula(source).new_point(0, 0), LIFT], 1e-6)


@pytest.mark.parametrize("kind", ["MTEXT", "TOLERANCE", "ACAD_TABLE", "LEADER"])
def test_a_direction_that_is_left_out_is_the_x_axis(kind, source):
    f = Formula(source)
    values = last_values(kind, f.points(10), source)
    expected = f.direction(211, 0) if kind == "LEADER" else f.text_direction(11, 0)
    close([float(values[tag.code]) for tag in expected], [tag.new for tag in expected], 1e-9)


def test_a_polyline_without_an_elevation_is_given_one(source):
    values = last_values("LWPOLYLINE", Formula(source).point(10, 7000, 8000), source)
    close(float(values[38]), LIFT, 1e-9)


def test_a_length_that_is_not_set_stays_so(source):
    tags = Formula(source).points(10) + same(41, "1e+20")
    assert last_values("MTEXT", tags, source)[41] == "1e+20"


def test_the_stored_picture_of_the_old_place_is_dropped(source):
    picture = changed(92, 2, None) + changed(310, "ABCD", None)
    values = last_values("POINT", picture + Formula(source).points(10), source)
    assert values.keys() == {0, 10, 20, 30}


@pytest.mark.parametrize("ends", [(1, 1 + math.tau), (0, 6.2832), (math.tau, 0)])
def test_a_whole_ellipse_keeps_its_parameters(ends, source):
    tags = Formula(source).points(10) + same(41, ends[0]) + same(42, ends[1])
    values = last_values("ELLIPSE", tags, source)
    assert (float(values[41]), float(values[42])) == ends


def test_a_helix_without_a_handedness_is_right_handed(source):
    f = Formula(source)
    values = last_values("HELIX", f.points(10) + same(100, "AcDbHelix") + f.points(10), source)
    assert values.get(290) == f.either(None, "0")
