import warnings

import numpy as np
import pandas as pd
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
        ("isa", "isn93", (8_000_000, 7_000_000), "if they are millimetres"),
        ("isa", "isn93", (800_000, 700_000), "if they are centimetres"),
        ("isa", "sig", (8000, 7000), "area of use of sig"),
    ],
)
def test_one_warning_says_what_fits(source, target, point, advice):
    with pytest.warns(istown.OutsideAreaWarning, match=advice) as caught:
        istown.transform(source, target, [point[0]] * 3, [point[1]] * 3)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert "3 of 3" in str(caught[0].message)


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


@pytest.mark.parametrize(("name", "suffix"), [("ISA", ""), ("ISA_EN", ":en"), ("isa_map", ":map")])
def test_the_registered_spelling_needs_no_registering(name, suffix):
    point = in_axes("isa", suffix, 8000, 7000)

    close(istown.transform(f"ISTOWN:{name}", "isn93", *point), (EAST, NORTH), 1e-6)


def test_heights_change_along_with_the_axes_of_one_town():
    heights = {"height_from": "isa", "height_to": "msl"}

    close(istown.transform("isa", "isa:en", 8000, 7000, 10, **heights), (-7000, 8000, 9.902), 1e-6)


def test_height_systems_without_z_are_refused():
    with pytest.raises(istown.IstownError, match="but no z"):
        istown.transform("isa", "isn93", 8000, 7000, height_from="isa", height_to="msl")


def test_every_public_name_exists():
    assert all(callable(getattr(istown, name)) for name in istown.__all__)


@pytest.mark.parametrize("pair", [("isa", "isn93"), ("isn93", "nes:map"), ("ofj:en", "of2")])
def test_the_affine_shortcut_is_projs_result(pair):
    x, y = np.random.default_rng(0).uniform(0, 700_000, (2, 1000))
    heights = {"height_from": "isa", "height_to": "ellipsoid"}
    with warnings.catch_warnings(action="ignore"):
        result = istown.transform(*pair, x, y, x / 1000, **heights)
    close(result, istown.transformer(*pair, **heights).transform(x, y, x / 1000), 1e-9)


@pytest.mark.parametrize("given", ["height_from", "height_to"])
def test_one_height_system_alone_is_refused(given):
    with pytest.raises(istown.IstownError, match="give both height systems"):
        istown.transform("isa", "isn93", 8000, 7000, 5, **{given: "isa"})


@pytest.mark.parametrize("point", [(np.nan, 7000), (8000, np.nan)])
def test_a_point_that_lacks_one_coordinate_gets_neither(point):
    assert np.isnan(istown.transform("isa", "isa:map", *point)).all()


def test_a_pipeline_takes_the_heights_that_two_3d_crss_declare():
    with pytest.raises(istown.MissingGridFileError, match="Icegeoid"):
        istown.pipeline("EPSG:4945", "EPSG:3057+8089")
