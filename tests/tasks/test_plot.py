"""What a plot shows, read from its figure. Places are by the report's formula."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from support import EAST, NORTH, close, converted, forward

import istown

#: In Ísafjörður, as north and west.
TOWN = [(8000, 7000), (8100, 7050), (8050, 6900)]
#: Beyond the end of its area of use, by 1 km and by 100 km.
NEAR, FAR = (16_100, 7000), (115_100, 7000)


@pytest.fixture
def maps(monkeypatch):
    """The maps of the figure that is saved. It is not rendered, which is slow."""
    found = []

    def save(figure, path, **options):
        found[:] = [axes for axes in figure.axes if axes.get_title()]
        Path(path).touch()

    monkeypatch.setattr(Figure, "savefig", save)
    return found


def in_isn93(points):
    return np.transpose(forward("isa", *np.transpose(points)[:2]))


def write(rows):
    Path("a.txt").write_text("".join(" ".join(f"{n:.3f}" for n in row) + "\n" for row in rows))


def plot(rows, source="isa", target="isn93"):
    write(rows)
    converted("a.txt", "b.txt", source=source, target=target, plot="a.png")


def marks(axes, label):
    found = [each.get_offsets() for each in axes.collections if each.get_label() == label]
    return np.vstack([np.empty((0, 2)), *found])


def coloured(axes):
    dots = [each for each in axes.collections if isinstance(each, PathCollection)]
    return [each for each in dots if each.get_array() is not None]


def shows(axes, points):
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    return [bool(west < x < east and south < y < north) for x, y in points]


def test_points_inside_and_outside_the_area_are_marked_apart(maps):
    plot([*TOWN, NEAR])
    close(marks(maps[0], "points inside"), in_isn93(TOWN), 1e-6)
    close(marks(maps[0], "points outside"), in_isn93([NEAR]), 1e-6)


def test_the_legend_names_only_what_is_drawn(maps):
    plot(TOWN)
    (legend,) = maps[0].figure.figure.subfigs[1].legends
    names = {text.get_text() for text in legend.get_texts()}
    assert names == {"houses today", "area of use of isa", "points inside"}


def test_the_map_reaches_a_near_stray_and_the_inset_has_the_far_one(maps):
    plot([*TOWN, NEAR, FAR])
    assert shows(maps[0], in_isn93([*TOWN, NEAR, FAR])) == [True] * 4 + [False]
    (inset,) = maps[0].child_axes
    close(inset.collections[-1].get_offsets(), in_isn93([NEAR, FAR]), 1e-6)


def test_if_all_points_are_outside_the_map_shows_the_area_and_the_near_ones(maps):
    near = (30_000, 8000)
    plot([near, FAR])
    assert shows(maps[0], in_isn93([(2500, 1600), (15_100, 15_900), near, FAR])) == [1, 1, 1, 0]


def test_a_national_map_spans_the_points_in_iceland(maps):
    points = [(EAST, NORTH), (700_000, 500_000), (EAST, NORTH + 10), (3e6, 3e6)]
    plot(points, "isn93", "lonlat")
    assert shows(maps[0], points) == [True, True, True, False]


def test_points_with_possible_heights_are_coloured_by_them(maps):
    heights = [-199, 2199, -200, 2200, 5]
    rows = [(*point, z) for point, z in zip([*TOWN, TOWN[0], NEAR], heights, strict=True)]
    plot(rows)
    (dots,) = coloured(maps[0])
    close(dots.get_offsets(), in_isn93(rows[:2]), 1e-6)
    assert dots.get_array().tolist() == heights[:2]
    assert dots.colorbar.ax.get_ylabel() == "height in the file, m"
    close(marks(maps[0], "points inside"), in_isn93(rows[2:4]), 1e-6)


@pytest.mark.parametrize(("heights", "scales"), [((5, 5, 5), 0), ((5, 5, 6), 1)])
def test_heights_that_are_all_the_same_give_no_colours(maps, heights, scales):
    plot(np.column_stack([TOWN, heights]))
    assert len(coloured(maps[0])) == scales


def test_many_points_are_drawn_smaller_than_few(maps):
    def size(rows):
        plot(rows)
        return maps[0].collections[-1].get_sizes()[0]

    assert size(TOWN * 67) < size(TOWN * 66)


def test_each_line_is_drawn_by_itself(maps):
    lines = [TOWN, TOWN[:2], [TOWN[2], (8000, 7500)]]
    drawing = ezdxf.new()
    for line in lines:
        drawing.modelspace().add_lwpolyline(line)
    drawing.saveas("a.dxf")
    converted("a.dxf", "b.dxf", source="isa", target="isn93", plot="a.png")
    (drawn,) = [each for each in maps[0].collections if isinstance(each, LineCollection)]
    for segment, line in zip(drawn.get_segments(), lines, strict=True):
        close(segment, in_isn93(line), 1e-6)


@pytest.mark.parametrize(
    ("rows", "source", "target", "title"),
    [
        (TOWN, "isa", "sey", "Ísafjörður, read as isa (north, west)\n"),
        (in_isn93(TOWN), "isn93", "lonlat", "Ísafjörður, read as isn93 (east, north)\n"),
        (in_isn93(TOWN), "isn93", "sey", "Seyðisfjörður, read as isn93 (east, north)\n"),
        ([(5e5, 5e5)], "isn93", "lonlat", "Iceland, read as isn93 (east, north)\n1 of 1 point"),
        ([(5e5, 72e5)], "EPSG:32627", "isn93", "Iceland, read as EPSG:32627 (east, north)\n"),
    ],
)
def test_the_title_names_the_place_and_the_reading(maps, rows, source, target, title):
    plot(rows, source, target)
    assert maps[0].get_title().startswith(title)


@pytest.mark.parametrize(("number", "is_sample"), [(100, False), (101, True)])
def test_the_title_says_if_its_verdict_is_of_a_sample(maps, number, is_sample):
    plot([TOWN[0]] * number)
    assert ("\nin a sample, " in maps[0].get_title()) == is_sample


def test_a_file_without_points_gets_a_map_of_the_area(maps):
    Path("a.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    converted("a.geojson", "b.gpkg", source="isa", target="isn93", override_crs=True, plot="a.png")
    assert [axes.get_title() for axes in maps] == ["read as isa (north, west)"]


def test_a_much_better_reading_is_drawn_beside_the_given_one(maps):
    plot([(-west, north) for north, west in TOWN])
    _, better = maps
    assert "if read as isa:en" in better.get_title()
    close(marks(better, "points inside"), in_isn93(TOWN), 1e-6)


def test_identify_draws_each_candidate_where_it_lands(maps, cli):
    write(TOWN)
    cli("identify a.txt --town isa --plot a.png")
    found = {axes.get_title().split()[2]: marks(axes, "points inside") for axes in maps}
    close(found["isa"], in_isn93(TOWN), 1e-6)
    close(found["isa:map"], in_isn93(np.fliplr(TOWN)), 1e-6)


#: A rectangle of 1200 by 300 m, and two points in it.
CONTROL = np.add([(0, 0), (300, 0), (300, 1200), (0, 1200), (150, 600), (100, 200)], (8000, 7000))
#: The corners are off by 5 cm, in a way that no similarity takes up.
ERRORS = [(0.03, 0.04), (-0.03, -0.04), (0.03, 0.04), (-0.03, -0.04), (0, 0), (3, 4)]
MEASURED = in_isn93(CONTROL) + ERRORS


def plot_fit(drop=()):
    rows = [
        f"P{n},{x},{y},{e},{m}\n" for n, (x, y, e, m) in enumerate(np.hstack([CONTROL, MEASURED]))
    ]
    Path("a.csv").write_text("name,x,y,east,north\n" + "".join(rows))
    istown.fit_file("a.csv", code="own", name="Bær", drop=drop, plot="a.png")


def control_marks(axes, label):
    return np.vstack([line.get_xydata() for line in axes.lines if line.get_label() == label])


def test_residuals_are_drawn_from_their_points_at_the_stated_size(maps):
    plot_fit(drop=["P5"])
    (axes,) = maps
    assert axes.get_title() == "Bær: residuals, drawn 4000 times their size"
    arrows = [text for text in axes.texts if getattr(text, "arrow_patch", None)]
    strokes = [(arrow.xyann, arrow.xy) for arrow in arrows if arrow.xycoords == "data"]
    expected = np.stack([MEASURED, MEASURED + 4000 * np.array(ERRORS)], axis=1)
    close(strokes, expected[:5], 0.1)
    assert all(shows(axes, MEASURED))


def test_each_control_point_is_labelled_with_its_residual(maps):
    plot_fit(drop=["P5"])
    labels = {text.get_text(): text.xy for text in maps[0].texts if text.get_text()[:1] == "P"}
    assert list(labels) == [*(f"P{n}: 50 mm" for n in range(4)), "P4: 0 mm", "P5: 5.00 m"]
    close(list(labels.values()), MEASURED, 1e-6)


@pytest.mark.filterwarnings("ignore:point P5 disagrees", "ignore:the scale")
@pytest.mark.parametrize(("drop", "kind"), [(["P5"], "dropped"), ([], "disagrees")])
def test_a_bad_control_point_is_marked_apart(maps, drop, kind):
    plot_fit(drop)
    close(control_marks(maps[0], "used"), MEASURED[:5], 1e-6)
    close(control_marks(maps[0], kind), MEASURED[5:], 1e-6)


@pytest.mark.parametrize(("north", "is_shown"), [(22_500, True), (23_500, False)])
def test_the_map_reaches_a_stray_within_15_km(maps, north, is_shown):
    plot([*TOWN, (north, 7000)])
    assert shows(maps[0], in_isn93([(north, 7000)])) == [is_shown]


def test_an_empty_area_is_not_shrunk_for_a_point_over_25_km_away(maps):
    plot([(36_000, 8750)])
    assert shows(maps[0], in_isn93([(36_000, 8750)])) == [False]
