"""Labels that state coordinates or heights keep their old numbers, and are named."""

import ezdxf
import ezdxf.path
import pytest
from drawing_support import HEIGHTS, convert_with_warnings, write_tags
from support import converted


def test_labels_that_state_old_numbers_are_named():
    _, warnings = convert_with_warnings("stated-coordinates.dxf", **HEIGHTS)
    assert "1 ordinate dimension" in warnings
    assert "coordinates are still stated in 1 text, such as 'X=6988.000 Y=8030.000'" in warnings
    assert "heights are still stated in 1 text, such as '12.34'" in warnings
    assert "heights" not in convert_with_warnings("stated-coordinates.dxf")[1]


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("N 8001,25", "coordinates"),
        ("7000", "coordinates"),
        (r"{\fArial|b0;x=8000.0\Py=7000.0}", "coordinates"),
        ("Kóti 14,2", "heights"),
        ("+3.75", "heights"),
        ("Aðalstræti 12", None),
        ("Mælt 1978, 1:2000", None),
        ("12.50", None),
        ("Lóð nr. 8011", None),
    ],
)
def test_only_coordinates_and_heights_count_as_stated(text, stated):
    drawing = ezdxf.new()
    drawing.modelspace().add_point((-7000, 8000, 3.75))
    drawing.modelspace().add_mtext(text, {"insert": (-7001, 8002)})
    drawing.saveas("in.dxf")
    _, warnings = convert_with_warnings("in.dxf", **HEIGHTS)
    assert f"the old {stated}" in warnings if stated else not warnings


def warnings_about(texts, at, source="isa:en", target="isn93", **options):
    """Convert a drawing with these texts at one place, and return its warnings about labels."""
    drawing = ezdxf.new()
    for text in texts:
        drawing.modelspace().add_mtext(text, {"insert": at})
    drawing.saveas("in.dxf")
    _, warnings = convert_with_warnings("in.dxf", source, target, **options)
    return warnings if "still stated" in warnings else ""


def test_grid_labels_with_thousands_separators_are_named():
    _, warnings = convert_with_warnings("grid-labels.dxf", "isn93", "isa:en")
    assert "coordinates are still stated in 3 texts, such as 'A 313.800'" in warnings


def test_an_area_and_a_scale_are_no_coordinates():
    assert convert_with_warnings("lot-area.dxf", "tin:en")[1] == ""


@pytest.mark.parametrize(
    "text",
    [
        "313.800",
        "313,800",
        "313 800",
        "A=313.794,49",
        "E 313,794.49",
        "N 625 500 m",
        "625500mN",
        "313 800 625 500",
        "313794.49,625509.16",
        "1: 313794,49",
    ],
)
def test_a_national_coordinate_is_found_however_it_is_written(text):
    assert "old coordinates" in warnings_about([text], (313801, 625501), "isn93", "isa:en")


@pytest.mark.parametrize(
    "text", ["X=8.000,00", "8 000", "8\xa0000", "8.000", "X=8.012", "y=\u22127 000", r"12\P8 000"]
)
def test_a_town_coordinate_is_found_however_it_is_written(text):
    assert "old coordinates" in warnings_about([text], (-7001, 8002))


@pytest.mark.parametrize(
    "text",
    [
        "1:2000",
        "M 1 : 2.000",
        "1/2000",
        "1200,0 m2",
        "1.200,0 m²",
        "A=1 200 m2",
        r"A=1200,0 m\U+00B2",
        r"A=1200,0 m{\H0.7x;\S2^ ;}",
        "1200 fm",
        "L=1200,5 m",
        "2.000 kr.",
        "12.05.2000",
        "H=1.200",
        "1,205",
        r"1\P200",
        r"\U+",
    ],
)
def test_a_number_of_another_kind_is_no_coordinate(text):
    assert warnings_about([text], (-1205, 2003), "tin:en") == ""


def test_a_round_height_among_heights_with_three_decimals_is_no_coordinate():
    assert warnings_about(["7.912", "8.000", "8.137"], (-7001, 8002)) == ""


def test_an_area_is_no_height():
    assert warnings_about(["12,5 m2"], (-7001, 8002, 12.5), **HEIGHTS) == ""


AT = "10 7000 20 8000"


def stated(entities, source="isa", target="isn93", **options):
    """Convert these tags, and return the warnings about labels."""
    write_tags(entities)
    summary = converted("in.dxf", "out.dxf", source=source, target=target, **options)
    return " ".join(text for text in summary.warnings if "still stated" in text)


@pytest.mark.parametrize(
    ("text", "is_named"),
    [
        ("7029.5", True),
        ("7030.0", False),
        ("7970.5", True),
        ("7969.5", False),
        ("-7000.5", True),
        ("X=7012", True),
        ("7012", False),
        ("X=7012m", True),
        ("X=7012kg", False),
    ],
)
def test_a_coordinate_is_within_thirty_metres_of_its_label(text, is_named):
    assert bool(stated(f"0 TEXT {AT} 1 {text}")) == is_named


@pytest.mark.parametrize(
    ("text", "is_named"),
    [("X=490.5", True), ("X=490", False), ("490.5", False), ("500", True), ("500.5", True)],
)
def test_a_coordinate_under_500_needs_an_axis_and_decimals(text, is_named):
    assert bool(stated(f"0 TEXT 10 495 20 2000 1 {text}", "tin")) == is_named


@pytest.mark.parametrize(
    "label",
    [
        "TEXT 10 0 20 0 72 1 11 7000 21 8000 1 7000.5",
        f"INSERT 2 A {AT} 0 ATTRIB {AT} 2 X 1 7012",
        f"MULTILEADER 300 CONTEXT_DATA{{ {AT} 304 7000.5 301 }}",
        "TEXT 10 -7000 20 5000 1 7000.5",
        "TEXT 10 5000 20 -7000 1 7000.5",
    ],
)
def test_each_kind_of_label_is_read_at_its_own_place(label):
    assert "coordinates are still stated in 1 text" in stated(f"0 {label}")


@pytest.mark.parametrize("text", ["7000.5", "8000.5"])
def test_a_drawing_in_millimetres_has_its_labels_in_metres(text):
    assert "old coordinates" in stated(f"0 TEXT 10 7000000 20 8000000 1 {text}", unit="mm")


@pytest.mark.parametrize(("target", "is_named"), [("isa", 0), ("isa:map", 1), ("isa:en", 1)])
@pytest.mark.parametrize("label", [f"0 TEXT {AT} 1 7000.5", f"0 DIMENSION 70 6 {AT}"])
def test_coordinates_are_old_only_if_the_drawing_moves(label, target, is_named):
    assert bool(stated(label, "isa", target)) == is_named


def test_a_dimension_of_a_length_states_no_coordinates():
    assert stated(f"0 DIMENSION 70 0 {AT}") == ""


@pytest.mark.parametrize(
    ("others", "is_named"),
    [
        ([("A", "8.137")], True),
        ([("A", "8.137"), ("A", "8.138")], False),
        ([("B", "8.137"), ("B", "8.138")], True),
        ([("A", "18.137"), ("A", "18.138")], True),
        ([("A", "8.100"), ("A", "8.200")], True),
    ],
)
def test_a_grid_label_is_outvoted_only_by_decimals_of_its_layer_and_length(others, is_named):
    texts = [f"0 TEXT 8 {layer} {AT} 1 {text}" for layer, text in [("A", "8.000"), *others]]
    assert bool(stated(" ".join(texts))) == is_named


def test_a_round_number_that_is_the_labels_own_height_is_no_grid_label():
    assert stated(f"0 TEXT {AT} 30 8 1 8.000") == ""


@pytest.mark.parametrize(
    ("tags", "is_named"),
    [
        ("1 H=12.5", True),
        ("1 H12", False),
        ("1 Hæð=12", True),
        ("1 Hæð=12m", True),
        ("1 Hæð=12cm", False),
        ("8 Hæðir 1 12", True),
        ("8 Hæðir 1 Nr=12", False),
        ("30 12.54 1 12.5", True),
        ("30 12.56 1 12.5", False),
        ("30 12.44 1 12.5", False),
        ("38 12 1 12", True),
        ("30 12 1 3/12", True),
        ("1 0.00", False),
    ],
)
def test_a_height_is_called_so_or_is_the_labels_own_z(tags, is_named):
    assert ("old heights" in stated(f"0 TEXT {AT} {tags}", **HEIGHTS)) == is_named


@pytest.mark.parametrize(
    ("text", "is_named"),
    [("12.00", True), ("12.01", False), ("12", False), ("12.00/3", False), ("12.00/3kg", False)],
)
def test_a_lone_decimal_number_may_be_the_height_of_another_entity(text, is_named):
    assert bool(stated(f"0 POINT {AT} 30 12 0 TEXT {AT} 1 {text}", **HEIGHTS)) == is_named


@pytest.mark.parametrize(
    "entity",
    [
        f"0 POINT {AT} 30 12500",
        f"0 POLYLINE 70 8 0 VERTEX {AT} 30 1000 0 VERTEX {AT} 30 12500 0 SEQEND",
    ],
)
def test_heights_in_millimetres_are_labelled_in_metres(entity):
    assert "old heights" in stated(f"{entity} 0 TEXT {AT} 1 12.50", unit="mm", **HEIGHTS)


def test_a_long_label_is_quoted_by_its_start():
    assert f"such as 'X=7000.5{'_' * 32}' in TEXT" in stated(f"0 TEXT {AT} 1 X=7000.5{'_' * 50}")


def test_coordinates_are_old_if_the_drawing_is_only_shifted():
    shifted = "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 +x_0=0 +y_0=0 +ellps=GRS80"
    assert "old coordinates" in stated("0 TEXT 10 313800 20 625500 1 313800.5", "isn93", shifted)


def test_a_whole_number_that_fits_is_named_whatever_else_its_layer_has():
    others = f"0 TEXT {AT} 1 1234 0 TEXT {AT} 1 1235"
    assert "in 1 text, such as '8000'" in stated(f"0 TEXT {AT} 1 8000 {others}")


@pytest.mark.parametrize("text", ["Ø150 L=8000", "R=8000,00", "nr 8000"])
def test_a_named_measure_is_no_coordinate(text):
    assert not warnings_about([text], (-7000, 8000))
