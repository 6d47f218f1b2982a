"""Which system a layer is read in, and the check of the CRS that was written."""

import pytest

from istown import InputError
from istown.formats import stored_crs
from istown.formats.conversion import Conversion
from istown.formats.format import Options
from istown.formats.job import Job
from istown.formats.report import Report
from istown.formats.source import Source
from istown.systems.resolve import resolve


def job_from(stated, *heights):
    return Job(Conversion(stated and resolve(stated), resolve("isn93"), *heights), Report())


def choose(job, crs, override=False, **others):
    stored_crs.choose_source(
        Source("a.gpkg"), job, crs, "hus", Options(override_crs=override), **others
    )
    return job.conversion.source.label


@pytest.mark.parametrize(
    "crs", [None, "", 'LOCAL_CS["a"]', ' engcrs["a"]', "{B286C06B-0879}", "EPSG:0", "EPSG:-1"]
)
def test_a_crs_that_names_no_place_leaves_it_to_from(crs):
    job = job_from("isa")
    assert choose(job, crs) == "isa"
    assert job.report.declared_crs == []


def test_an_overridden_crs_is_still_known_to_be_declared():
    job = job_from("isa")
    assert choose(job, "EPSG:3057", override=True) == "isa"
    assert job.report.declared_crs == ["EPSG:3057"]


def test_a_layer_with_its_own_crs_in_a_mixed_file_is_read_by_it_and_named():
    job = job_from("isa")
    assert choose(job, "EPSG:3057", others_lack_crs=True) == "isn93"
    assert job.report.notes == ["hus has a CRS of its own, so --from does not apply to it"]


@pytest.mark.parametrize("crs", [None, "isa"])
def test_from_holds_again_after_a_layer_with_its_own_crs(crs):
    job = job_from("isa")
    choose(job, "EPSG:3057", others_lack_crs=True)
    assert choose(job, crs, others_lack_crs=True) == "isa"


def test_a_crs_that_contradicts_from_is_refused():
    with pytest.raises(InputError, match=r"^hus declares isn93 .* but --from says isa "):
        choose(job_from("isa"), "EPSG:3057")


def test_a_crs_that_agrees_with_from_needs_no_warning():
    job = job_from("EPSG:32627")
    choose(job, "EPSG:32627")
    assert job.report.warnings == []


def test_a_crs_that_cannot_be_read_is_refused_with_advice():
    with pytest.raises(InputError, match=r"^hus declares a CRS that istown cannot use.*--override"):
        choose(job_from(None), "PROJCS[broken")


def test_a_layer_without_a_crs_is_named():
    with pytest.raises(InputError, match=r"^hus has no CRS.*istown identify a\.gpkg$"):
        choose(job_from(None), None)


@pytest.mark.parametrize("read_back", [None, "EPSG:32627"])
def test_a_crs_that_is_lost_or_changed_in_writing_is_refused(read_back):
    with pytest.raises(InputError, match=r"^a\.shp cannot hold the CRS of isn93"):
        stored_crs.check_stored_crs(resolve("isn93"), read_back, "a.shp")


@pytest.mark.parametrize(
    ("heights", "notes", "warnings"),
    [((), 1, 0), (("isa", "ellipsoid"), 0, 0), (("ellipsoid", "isa"), 0, 1)],
)
def test_a_z_in_geojson_is_remarked_on_unless_it_is_ellipsoidal(heights, notes, warnings):
    job = job_from("isa", *heights)
    stored_crs.remark_on_geojson_z(job)
    assert (len(job.report.notes), len(job.report.warnings)) == (notes, warnings)
