"""How readings are ranked, doubted, described and overruled, by the rules of docs/decisions.md."""

from dataclasses import replace

import numpy as np
import pytest
from support import EAST, NORTH

from istown.places import ground
from istown.systems.resolve import resolve

OPEN_SEA = 200_000 + 300_000j


def reading(score=-1, system="isa", *, size=10, at=EAST + NORTH * 1j, **evidence):
    """Return a landing with this score on the ground."""
    plain = ground.Landing(
        resolve(system), at + np.arange(size), size, 0, np.full(size, 50.0), score, None, score
    )
    return replace(plain, **evidence)


def heights(correlation=None, impossible=0):
    return ground.Relief(correlation, impossible, "too high")


IMPOSSIBLE = heights(impossible=0.6)


def is_overruled(own, rival):
    return ground.much_better(own, [rival]) is not None


@pytest.mark.parametrize(
    ("landing", "words"),
    [
        (reading(inside=5), "5 of 10 points are outside the area of use"),
        (reading(system="isn93", size=1, inside=0), "1 of 1 point is outside Iceland"),
        (reading(inside=6), "all are among the houses"),
        (reading(size=2), "all are among the houses"),
        (reading(size=1), "1 of 1 point is among the houses"),
        (reading(size=2, metres=np.array([100, 100.5])), "1 of 2 points is among the houses"),
        (reading(-1.55), "all are among the houses"),
        (reading(-1.6), "the points lie about 50 m from the nearest house"),
        (reading(-4, at_sea=4), "4 of 10 points are in the sea"),
        (reading(-4, size=9, at_sea=3), "the points lie about 50 m from the nearest house"),
        (reading(-7, at_sea=3, metres=np.full(10, 5000)), "7 of 10 points are on land"),
        (reading(relief=heights(None, 0.25)), "too high"),
        (reading(relief=heights(None, 0.2)), "all are among the houses"),
    ],
)
def test_a_reading_is_described_by_what_tells_most(landing, words):
    assert str(landing) == words


@pytest.mark.parametrize(
    ("relief", "trend"),
    [(heights(0.55), "rise"), (heights(0.5), "do not rise"), (heights(0.5, 0.25), "do not rise")],
)
def test_the_trend_of_the_heights_is_told(relief, trend):
    expected = f"all are among the houses, and the heights {trend} from the shore and the houses"
    assert str(reading(relief=relief)) == expected


@pytest.mark.parametrize(
    ("first", "second", "scores"),
    [
        (None, None, [-2, -3]),
        (heights(0.5), None, [-2, -3]),
        (heights(0.75), None, [-0.75, -2]),
        (None, heights(impossible=0.5), [-2, -3]),
        (None, heights(impossible=0.75), [-3, -6.5]),
        (IMPOSSIBLE, IMPOSSIBLE, [-2, -3]),
    ],
)
def test_heights_count_once_they_suit_one_reading_or_rule_out_only_some(first, second, scores):
    found = ground.ranked([reading(-3, relief=first), reading(-2, "isa:map", relief=second)])
    assert [each.score for each in found] == scores


@pytest.mark.parametrize(("apart", "kept"), [(1.5, ["bol"]), (2, ["isa", "bol"])])
def test_of_two_twins_the_one_with_more_points_in_its_area_stays(apart, kept):
    twins = [reading(-1, "isa", at=0j, inside=9), reading(-2, "bol", at=complex(-apart))]
    assert [each.system.label for each in ground.ranked(twins)] == kept


def test_readings_that_share_only_one_point_are_no_twins():
    other = reading(-2, "bol", points=-np.arange(10))
    assert len(ground.ranked([reading(-1, "isa", at=0j), other])) == 2


def test_scores_within_one_are_equally_good():
    found = [reading(-1), reading(-1.9), reading(-2)]
    assert ground.equally_good(found) == found[:2]


@pytest.mark.parametrize(
    ("found", "doubt"),
    [
        ([reading(), reading(-4)], None),
        ([reading(-3)], None),
        ([reading(-3, "isn93"), reading(-5)], None),
        ([reading(relief=IMPOSSIBLE)], "the heights do not suit it"),
        ([reading(-3), reading(-5)], "no candidate lies among the houses"),
        ([reading(-3), reading()], "no candidate lies among the houses"),
        ([reading(-3, relief=heights(1)), reading()], "only the heights speak for it"),
        ([reading(-3, relief=heights(1)), reading(-5)], "no candidate lies among the houses"),
        ([reading(-3, relief=heights(1)), reading(inside=0)], "no candidate lies among the houses"),
        ([reading(at_sea=5)], None),
        ([reading(at_sea=6)], "most of the points would be at sea"),
    ],
)
def test_the_best_reading_is_doubted_with_a_reason(found, doubt):
    assert ground.doubt(found) == doubt


@pytest.mark.parametrize(
    ("own", "rival", "is_told"),
    [
        (reading(-5.25), reading(-2), True),
        (reading(-5), reading(-2), False),
        (reading(-2.25), reading(-1), True),
        (reading(-2), reading(-1), False),
        (reading(-2.75, at_sea=10), reading(-1), True),
        (reading(-2.5, at_sea=10), reading(-1), False),
        (reading(-2.25, at_sea=1), reading(-1), True),
        (reading(-2.25, at_sea=2), reading(-1), False),
    ],
)
def test_a_rival_must_lead_by_3_or_in_town_by_1_5_or_by_1_ashore(own, rival, is_told):
    assert is_overruled(own, rival) == is_told


@pytest.mark.parametrize(
    ("own", "is_told"),
    [
        (reading(-7, size=3), True),
        (reading(-7, size=2), False),
        (reading(-7, points=np.full(10, OPEN_SEA)), False),
        (reading(-7, "isn93", size=1), True),
    ],
)
def test_a_town_job_needs_three_different_points(own, is_told):
    assert is_overruled(own, reading()) == is_told


@pytest.mark.parametrize(
    ("own", "rival_at_sea", "is_told"),
    [
        (reading(-8, "isn93", at=OPEN_SEA, at_sea=10), 2, True),
        (reading(-8, "isn93", at=OPEN_SEA, at_sea=10), 3, False),
        (reading(-8, "isn93", at=OPEN_SEA, at_sea=9), 0, False),
        (reading(-8, "isn93", at_sea=10), 0, False),
        (reading(-8, "isa", at=OPEN_SEA, at_sea=10), 0, False),
    ],
)
def test_away_from_the_towns_only_the_open_sea_tells(own, rival_at_sea, is_told):
    assert is_overruled(own, reading(-7, at_sea=rival_at_sea)) == is_told


@pytest.mark.parametrize(
    ("own", "rival", "is_told"),
    [
        (reading(-3, relief=heights(0)), reading(-4.25, relief=heights(0.75)), True),
        (reading(-3, relief=heights(0)), reading(-4.5, relief=heights(0.75)), False),
        (reading(-3, relief=heights(0)), reading(-3, relief=heights(0.5)), False),
        (reading(-3), reading(-3, relief=heights(1)), False),
        (reading(-3, "isn93", relief=heights(0)), reading(-3, relief=heights(1)), False),
        (reading(relief=IMPOSSIBLE), reading(-7, relief=heights(0, 0.09)), True),
        (reading(relief=IMPOSSIBLE), reading(-7, relief=heights(0, 0.1)), False),
    ],
)
def test_a_rival_may_lead_by_its_heights(own, rival, is_told):
    assert is_overruled(own, rival) == is_told


@pytest.mark.parametrize(
    ("own", "rival", "is_told"),
    [
        (None, IMPOSSIBLE, False),
        (heights(1), heights(-1), False),
        (heights(1), None, True),
        (IMPOSSIBLE, IMPOSSIBLE, True),
    ],
)
def test_heights_can_rule_out_a_rival_among_the_houses(own, rival, is_told):
    assert is_overruled(reading(-5, relief=own), reading(-1, relief=rival)) == is_told


def test_the_rival_with_the_best_ground_is_named():
    own, rivals = reading(-7), [reading(-3), reading(-1), reading(-2)]
    assert ground.much_better(own, rivals) == (own, rivals[1])


def test_the_rival_with_the_best_heights_is_named():
    own = reading(-7, relief=heights(0))
    rivals = [reading(-3, relief=heights(0.6)), reading(-3.5, relief=heights(1))]
    assert ground.much_better(own, rivals) == (own, rivals[1])
