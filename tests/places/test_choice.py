"""The rule by which a plan and the QGIS plugin choose the systems of many files."""

from pathlib import PurePosixPath

import numpy as np
import pytest

from istown.places import ground
from istown.places.choice import Evidence, Fitting, choose, choose_all, evidence_of
from istown.systems.system import ISN93


def fitting(system, score, objection=None, is_wide_survey=False):
    return Fitting(system, system[:3], score, "", objection, True, is_wide_survey)


def evidence(*fittings, is_clear=True):
    return Evidence(fittings, is_clear)


def clearly_in(town):
    return evidence(fitting(town, 0))


#: On a slope in Ísafjörður, and about as good in Seyðisfjörður.
ON_A_SLOPE = evidence(fitting("sey", -3), fitting("isa", -3.5), is_clear=False)


def choice_for_slope(path, neighbours):
    files = {name: clearly_in(town) for name, town in neighbours.items()} | {path: ON_A_SLOPE}
    return choose_all({PurePosixPath(name): each for name, each in files.items()})[
        PurePosixPath(path)
    ]


@pytest.mark.parametrize(("neighbours", "is_decided"), [("ab", False), ("abc", True)])
def test_three_clear_files_give_a_folder_its_town(neighbours, is_decided):
    chosen = choice_for_slope("job/x", {f"job/{name}": "isa" for name in neighbours})

    assert (chosen.doubt is None) == is_decided


def test_a_folder_without_a_town_takes_its_parents():
    chosen = choice_for_slope("job/slope/x", {f"job/houses/{name}": "isa" for name in "abc"})

    assert (chosen.best.system, chosen.runner_up.system, chosen.doubt) == ("isa", "sey", None)


def test_the_nearest_folder_with_a_town_counts():
    neighbours = {f"{town}/{name}": town for town in ("isa", "sey") for name in "abc"}

    assert choice_for_slope("isa/x", neighbours).best.system == "isa"
    assert choice_for_slope("x", neighbours).doubt


def test_a_folder_does_not_take_the_towns_of_a_parent_that_has_several():
    neighbours = {f"{town}/{name}": town for town in ("isa", "bil") for name in "abc"}

    assert choice_for_slope("third/x", neighbours).doubt


def test_a_folder_whose_files_fit_elsewhere_does_not_take_its_parents_town():
    neighbours = {f"houses/{name}": "isa" for name in "abc"} | {"job/a": "tin", "job/b": "fla"}

    assert choice_for_slope("job/x", neighbours).doubt


def test_a_small_file_that_fits_another_town_far_better_is_guessed_to_be_there():
    chosen = choose(evidence(fitting("sey", -0.5), fitting("isa", -4)), {"isa"})

    assert chosen.best.system == "sey" and chosen.doubt


def test_the_user_may_name_the_town():
    assert choose_all({PurePosixPath("x"): ON_A_SLOPE}, "isa")[PurePosixPath("x")].doubt is None


@pytest.mark.parametrize(
    ("towns", "is_wide_survey", "lead"),
    [({"isa"}, False, 2.5), (set(), False, 3.5), ({"isa"}, True, 1.5), (set(), True, 1.5)],
)
def test_the_lead_that_decides(towns, is_wide_survey, lead):
    def doubt(by):
        best = fitting("isa", 0, is_wide_survey=is_wide_survey)
        return choose(evidence(best, fitting("isa:map", -by)), towns).doubt

    assert doubt(lead) is None and doubt(lead - 0.01)


@pytest.mark.parametrize(("is_wide_survey", "guess"), [(False, "isa"), (True, "sey")])
def test_a_file_that_fits_another_town_better_is_left_open(is_wide_survey, guess):
    stranger = evidence(fitting("sey", -2, is_wide_survey=is_wide_survey), fitting("isa", -3))

    chosen = choose(stranger, {"isa"})

    assert chosen.best.system == guess and "another town" in chosen.doubt


def test_an_objection_leaves_even_the_only_candidate_open():
    assert choose(evidence(fitting("isa", 0, "at sea")), {"isa"}).doubt == "at sea"


def test_a_lone_file_that_identify_is_unsure_of_is_left_open():
    assert choose(evidence(fitting("isa", -3), is_clear=False), set()).doubt


def test_no_system_fits():
    assert choose(evidence(), {"isa"}).best is None


@pytest.mark.parametrize(("radius", "is_wide"), [(60, False), (400, True)])
def test_a_survey_is_wide_if_it_spans_many_streets(radius, is_wide):
    houses = ground.houses()
    points = houses[np.abs(houses - (313650 + 625650j)) < radius]

    (found,) = evidence_of([ground.land(ISN93, points, len(points))], str).fittings

    assert found.is_wide_survey == is_wide


def test_points_at_sea_are_an_objection():
    points = 316000 + 630000j + np.arange(3)

    (found,) = evidence_of([ground.land(ISN93, points, 3)], str).fittings

    assert found.objection == "most of the points would be at sea"
