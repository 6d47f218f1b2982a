"""The map under a plot: its extent, its scale bar, its arrows and its inset."""

from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from support import EAST, NORTH, close, forward

from istown.places import ground
from istown.systems.resolve import resolve
from istown.tasks import basemap

#: In the highlands, with no house near, and in Ísafjörður.
INLAND, IN_TOWN = 520_000 + 470_000j, EAST + NORTH * 1j


@cache
def drawn(middle=INLAND, size=1000 + 0j, area="isn93", far=()):
    """Return the map of two points that span `size`."""
    axes, points = Figure().subplots(), middle + np.array([-0.5, 0.5]) * size
    basemap.draw(axes, points, resolve(area), np.array(far, complex))
    return axes


def labelled(artists, label):
    return [each for each in artists if each.get_label() == label]


def arrows(axes):
    """Return each arrow's tail, tip and label, by its text. Places are shares of the map."""
    shafts = [text for text in axes.texts if isinstance(text, Annotation)]
    labels = [axes.texts[list(axes.texts).index(shaft) + 1] for shaft in shafts]
    return {
        label.get_text(): (np.array(shaft.xyann), np.array(shaft.xy), label)
        for shaft, label in zip(shafts, labels, strict=True)
    }


@pytest.mark.parametrize(("size", "half"), [(1000 + 10j, 800), (10 + 2000j, 1600), (0j, 400)])
def test_the_map_is_a_square_around_the_points(size, half):
    axes = drawn(size=size)
    close(axes.get_xlim(), (520_000 - half, 520_000 + half), 1e-6)
    close(axes.get_ylim(), (470_000 - half, 470_000 + half), 1e-6)
    assert axes.get_aspect() == 1


def test_the_ticks_are_whole_coordinates():
    axis = drawn().xaxis
    assert "520000" in axis.get_major_formatter().format_ticks(axis.get_majorticklocs())


def test_the_land_is_drawn_on_a_sea_of_another_colour():
    axes = drawn()
    (land,) = axes.collections
    assert any(path.contains_point((INLAND.real, INLAND.imag)) for path in land.get_paths())
    assert not any(path.contains_point((250_000, 350_000)) for path in land.get_paths())
    assert axes.get_facecolor() not in [(1, 1, 1, 1), tuple(land.get_facecolor()[0])]


def houses_on(axes):
    (west, east), (south, north), houses = axes.get_xlim(), axes.get_ylim(), ground.houses()
    x, y = houses.real, houses.imag
    return set(houses[(west < x) & (x < east) & (south < y) & (y < north)])


def test_every_house_on_the_map_is_drawn():
    axes = drawn(IN_TOWN, area="isa")
    (dots,) = labelled(axes.collections, "houses today")
    assert houses_on(axes) <= {complex(x, y) for x, y in dots.get_offsets()}


def test_a_map_near_a_town_reaches_enough_houses_to_know_it_by():
    assert 60 <= len(houses_on(drawn(IN_TOWN - 2500j, 0j))) < len(ground.houses()) / 2


@pytest.mark.parametrize(
    ("size", "metres", "text"),
    [(0, 200, "200 m"), (1300, 500, "500 m"), (2500, 1000, "1 km"), (60_000, 20_000, "20 km")],
)
def test_the_scale_bar_is_as_long_as_it_says(size, metres, text):
    axes = drawn(size=complex(size))
    (bar,) = axes.lines
    ends = axes.transData.inverted().transform(bar.get_transform().transform(bar.get_xydata()))
    close(ends[1] - ends[0], (metres, 0), 1e-3)
    (label,) = [each for each in axes.texts if each.get_text() == text]
    assert label.get_transform() == axes.transAxes


def test_the_area_of_use_is_outlined():
    (outline,) = labelled(drawn(IN_TOWN, area="isa").lines, "area of use of isa")
    corners = forward("isa", [2500, 15100, 15100, 2500, 2500], [1600, 1600, 15900, 15900, 1600])
    close(outline.get_xydata().T, corners, 1e-6)


def test_a_national_map_has_only_an_arrow_to_the_north():
    ((text, (tail, tip, _)),) = arrows(drawn()).items()
    assert text == "N" and tip[0] == tail[0] and 0 < tail[1] < tip[1] < 1


@pytest.mark.parametrize(
    ("area", "text", "step", "alignment"),
    [
        ("sey", "1st: north", (1, 0), ("center", "bottom")),
        ("sey", "2nd: west", (0, 1), ("right", "center")),
        ("sey:map", "1st: west", (0, 1), ("right", "center")),
        ("sey:en", "1st: east", (0, -1), ("left", "center")),
    ],
)
def test_an_arrow_shows_the_way_of_each_axis_and_is_labelled_beyond_its_tip(
    area, text, step, alignment
):
    tail, tip, label = arrows(drawn(area=area))[text]
    way = np.subtract(forward("sey", *step), forward("sey", 0, 0))
    for offset in tip - tail, label.get_position() - tip:
        close(offset / np.hypot(*offset), way, 1e-3)
    assert (label.get_horizontalalignment(), label.get_verticalalignment()) == alignment
    assert all(0 < share < 1 for share in (*tail, *label.get_position()))


@pytest.mark.parametrize(("size", "side"), [(1000, 24_000), (60_000, 96_000)])
def test_the_inset_frames_the_map_on_all_of_iceland(size, side):
    (inset,) = drawn(size=complex(size)).child_axes
    (frame,) = inset.patches
    close(frame.get_bbox().bounds, (520_000 - side / 2, 470_000 - side / 2, side, side), 1e-6)
    assert not frame.get_fill()
    assert houses_on(inset) == set(ground.houses())


def test_points_beyond_the_inset_sit_just_inside_its_edge():
    (inset,) = drawn(far=(400_000 + 9e6j, -9e6 + 600_000j)).child_axes
    (x, top), (left, y) = inset.collections[-1].get_offsets()
    assert (x, y) == (400_000, 600_000)
    assert 0 < inset.get_ylim()[1] - top < 20_000 and 0 < left - inset.get_xlim()[0] < 20_000
