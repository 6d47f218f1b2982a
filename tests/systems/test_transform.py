import multiprocessing
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    CODES,
    EAST,
    LAT,
    LON,
    NORTH,
    SUFFIXES,
    TOWNS,
    close,
    forward,
    in_axes,
    published_inverse,
    reference,
    run,
)

import istown


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("code", CODES)
def test_reference_points(code, suffix):
    x, y, east, north, lon, lat = reference(code)
    system, town = code + suffix, in_axes(code, suffix, x, y)
    close(istown.transform(system, "isn93", *town), (east, north), 1e-6)
    close(istown.transform(system, "lonlat", *town), (lon, lat), 1e-11)
    close(istown.transform("lonlat", system, lon, lat), town, 2e-6)
    inverse = in_axes(code, suffix, *published_inverse(code, east, north))
    close(istown.transform("isn93", system, east, north), inverse, 1e-4)
    assert np.array_equal(istown.transform(code, system, x, y), town)


def test_land_survey_lambert_value():
    close(istown.transform("lonlat", "isn93", -17, 66), (590800.4329, 612932.6164), 1e-4)


systems = st.tuples(st.sampled_from(CODES), st.sampled_from(SUFFIXES))
others = systems.map("".join) | st.sampled_from(["isn93", "lonlat"])


@given(systems, others, st.floats(0, 1), st.floats(0, 1))
def test_round_trip_by_any_other_system(system, other, u, v):
    code, suffix = system
    x, y = (np.interp(t, (0, 1), TOWNS[code]["area"][k]) for t, k in ((u, "x"), (v, "y")))
    point = in_axes(code, suffix, x, y)
    there = istown.transformer(code + suffix, other).transform(*point)
    close(istown.transformer(other, code + suffix).transform(*there), point, 1e-6)
    close(istown.transformer(other, "isn93").transform(*there), forward(code, x, y), 1e-6)


def test_pipelines_have_only_the_steps_they_need():
    text = istown.pipeline("isa", "isn93")
    assert text.count("+step") == 1
    assert "+proj=affine +xoff=320810.714 +yoff=617557.5664 +s11=-0.0069789595378 " in text
    assert "+step +inv +proj=lcc" in istown.pipeline("isa", "lonlat")
    assert "lcc" not in istown.pipeline("ofj", "of2")


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("isa", "ellipsoid", 73.767),
        ("ellipsoid", "Ísafjörður", -53.767),
        ("isa", "msl", 9.902),
        ("MSL", "isa", 10.098),
        ("isa", "isa", 10),
    ],
)
@pytest.mark.parametrize("system", ["isn93", "lonlat", "isa"])
def test_heights(system, start, end, expected):
    point = {"isn93": (EAST, NORTH), "lonlat": (LON, LAT), "isa": (8000, 7000)}[system]
    options = {"height_from": start, "height_to": end}
    close(istown.transform(system, system, *point, 10, **options), (*point, expected), 1e-9)
    result = istown.transformer(system, "isn93", **options).transform(*point, 10)
    close(result, (EAST, NORTH, expected), 2e-6)


def test_town_heights_meet_by_way_of_the_ellipsoid():
    result = istown.transformer("ofj", "of2", height_from="ofj", height_to="of2").transform(0, 0, 0)
    assert result[2] == pytest.approx(64.994 - 65.046)


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ("ofj", "msl", "no offset to mean sea level is known for ofj"),
        ("msl", "sey", "no offset"),
        ("nes", "msl", "no offset"),
        ("msl", "ellipsoid", "must be a town"),
        ("isa", None, "both height systems"),
        ("isa", "elipsoid", "Did you mean ellipsoid"),
    ],
)
def test_heights_that_are_refused(start, end, cause):
    with pytest.raises(istown.IstownError, match=cause):
        istown.pipeline("isn93", "isn93", height_from=start, height_to=end)


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda v: v, float),
        (np.float32, float),
        (lambda v: [v, v], list),
        (lambda v: (v,), tuple),
        (lambda v: np.array([float(v)]), np.ndarray),
        (lambda v: np.full((2, 3), v, float, order="F")[:, ::2], np.ndarray),
        (lambda v: pd.Series([v, v], index=[5, 3], dtype="Int64"), np.ndarray),
        (lambda v: np.array([]), np.ndarray),
    ],
)
def test_input_kinds(make, kind):
    x, y, z = make(8000), make(7000), make(5)
    result = istown.transform("isa", "isn93", x, y, z)
    for value, expected in zip(result, (EAST, NORTH, 5), strict=True):
        assert type(value) is kind
        assert np.shape(value) == np.shape(x)
        close(value, expected, 1e-6)
    assert np.all(np.equal(x, 8000)) and np.all(np.equal(y, 7000))


@pytest.mark.parametrize(
    "x",
    [
        [8000, np.nan],
        [8000, None],
        pd.Series([8000, pd.NA], dtype="Int64"),
        np.ma.array([8000, 1], mask=[0, 1]),
    ],
)
def test_missing_values_give_nan(x):
    close(istown.transform("isa", "lonlat", x, [7000, 7000]), [[LON, np.nan], [LAT, np.nan]], 1e-9)


def test_a_missing_height_spares_the_position():
    result = istown.transform(
        "isa", "isn93", 8000, 7000, np.nan, height_from="isa", height_to="msl"
    )
    close(result, (EAST, NORTH, np.nan), 1e-6)


@pytest.mark.parametrize(
    ("source", "point", "cause"),
    [
        ("lonlat", (EAST, NORTH), "already ISN93"),
        ("lonlat", (-23, -90), "cannot be transformed"),
        ("isa", ([8000, np.inf], [7000, 7000]), "point 1"),
        ("isa", (8000, 7000, np.inf), "infinite"),
        ("isa", (["8000,5"], [7000]), "must hold numbers"),
        ("isa", (pd.Series(["8.000"]), [7000]), "must hold numbers"),
        ("isa", ([1, 2], [1]), "one shape"),
    ],
)
def test_refusals(source, point, cause):
    with pytest.raises(istown.IstownError, match=cause):
        istown.transform(source, "isn93", *point)


@pytest.mark.parametrize(
    ("source", "target", "point", "advice"),
    [
        ("isa", "isn93", (17900, 12600), "area of bol"),
        ("isa:map", "isn93", (12600, 17900), "area of bol:map"),
        ("isn93", "isa", (308084, 635370), "area of bol"),
        ("isa", "isn93", (-7000, 8000), "fit as isa:en"),
        ("ofj", "isn93", (9500, 20200), "fit as ofj:map"),
        ("isa", "lonlat", (EAST, NORTH), "already ISN93"),
        ("isa", "isn93", (LON, LAT), "already degrees"),
        ("lonlat", "isa", (LAT, LON), "latitude and longitude swapped"),
        ("EPSG:4326", "isn93", (LAT, LON), "latitude and longitude swapped"),
        ("lonlat", "isa", (-LON, LAT), "west is negative"),
        ("isn93", "isa", (NORTH, EAST), "north and east swapped"),
        ("isn93", "isa", (2513754, 425509), "ISN2016"),
        ("pat", "isn93", (20200, 9500), "another town: ofj, of2"),
        ("isa", "sig", (8000, 7000), "area of use of sig"),
    ],
)
def test_one_warning_says_what_fits(source, target, point, advice):
    with pytest.warns(istown.OutsideAreaWarning, match=advice) as caught:
        istown.transform(source, target, [point[0]] * 3, [point[1]] * 3)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert "3 of 3" in str(caught[0].message)


def test_a_town_height_has_an_area_too():
    with pytest.warns(istown.OutsideAreaWarning, match="area of use of suv"):
        istown.transform("isn93", "isn93", EAST, NORTH, 0, height_from="suv", height_to="msl")


def test_transformers_in_threads_pickles_and_processes():
    transformer = istown.transformer("isa", "lonlat")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(transformer.transform, [8000] * 50, [7000] * 50))
    results.append(pickle.loads(pickle.dumps(transformer)).transform(8000, 7000))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results.append(pool.apply(transformer.transform, (8000, 7000)))
    close(results, [(LON, LAT)] * 52, 1e-11)


@pytest.mark.parametrize(
    ("source", "target", "squares"),
    [
        ("isa", "isn93", 0.006**2 + 0.010**2),
        ("lonlat", "pat:map", 0.011**2 + 0.010**2),
        ("pat", "bil:en", 0.011**2 + 0.010**2 + 0.013**2 + 0.021**2),
        ("ofj", "isn93", 0.024**2),
        ("pat", "EPSG:32627", 0.011**2 + 0.010**2 + 1),
        ("isa", "isa:map", 0),
        ("isn93", "lonlat:ne", 0),
        ("EPSG:4326", "EPSG:32627", 0),
    ],
)
def test_accuracy_is_the_reports_with_that_of_the_datum_step(source, target, squares):
    transformer = istown.transformer(source, target)
    close(
        [transformer.accuracy, pickle.loads(pickle.dumps(transformer)).accuracy], squares**0.5, 1e-6
    )


@pytest.mark.parametrize(
    "target", ["+proj=longlat +ellps=GRS80", "+proj=longlat +ellps=intl +towgs84=-73,46,-86", 3052]
)
def test_an_unknown_step_makes_the_accuracy_unknown(target):
    with pytest.warns(istown.DatumWarning):
        assert istown.transformer("isa", target).accuracy == -1


def test_accuracy_with_the_grid_files(national):
    close(istown.transformer("pat", "isn2016").accuracy, np.hypot(0.014866, 0.05), 1e-6)
    close(istown.transformer("isn2004", "isn93").accuracy, np.hypot(0.05, 0.05), 1e-6)


def test_accuracy_without_the_grid_file():
    with pytest.warns(istown.DatumWarning):
        assert istown.transformer("pat", "isn2016", allow_fallback=True).accuracy == -1


@pytest.mark.parametrize(
    "target",
    ["isn93", "isn93:ne", "lonlat", "lonlat:ne", "isa:map", "nes:map", 4326, 32627, 32661],
)
def test_a_transformers_crss_have_its_own_axis_order(target):
    ours = istown.transformer("isa", target)
    projs = pyproj.Transformer.from_crs(ours.source_crs, ours.target_crs)
    close(ours.transform(8000, 7000), projs.transform(8000, 7000), 1e-5)


def test_a_transformer_has_the_known_crss_and_takes_bounds():
    transformer = istown.transformer("isa", "isn93")
    assert (transformer.source_crs, transformer.target_crs.to_epsg()) == (istown.crs("isa"), 3057)
    bounds = istown.transformer("isa", "lonlat").transform_bounds(8000, 7000, 8000.001, 7000.001)
    close(bounds, (LON, LAT, LON, LAT), 1e-7)


def test_the_core_changes_nothing_and_loads_no_formats():
    script = """if True:
        import os, re, sys, pyproj
        pattern = r"istown.(formats|cli|tasks|places)\\b|ezdxf|matplotlib|openpyxl|pyarrow|pyogrio"
        before = dict(os.environ), pyproj.datadir.get_data_dir()
        import istown
        istown.transform("isa", "lonlat", 8000, 7000), istown.crs("isa")
        print(before == (dict(os.environ), pyproj.datadir.get_data_dir()))
        print([m for m in sys.modules if re.match(pattern, m)])
    """
    assert run("python", "-c", script).out.split() == ["True", "[]"]


def test_every_public_name_exists():
    assert all(callable(getattr(istown, name)) for name in istown.__all__)


@pytest.mark.parametrize("pair", [("isa", "isn93"), ("isn93", "nes:map"), ("ofj:en", "of2")])
def test_the_affine_shortcut_is_projs_result(pair):
    x, y = np.random.default_rng(0).uniform(0, 700_000, (2, 1000))
    heights = {"height_from": "isa", "height_to": "ellipsoid"}
    with warnings.catch_warnings(action="ignore"):
        result = istown.transform(*pair, x, y, x / 1000, **heights)
    close(result, istown.transformer(*pair, **heights).transform(x, y, x / 1000), 1e-9)
