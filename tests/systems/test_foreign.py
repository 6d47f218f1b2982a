"""CRSs that are given as PROJ has them."""

import numpy as np
import pytest
from made_up_grids import EPSG, geoid, on_plane, write_grids
from pyproj import CRS, Transformer
from support import EAST, LAT, LON, NORTH, SUFFIXES, close, forward

import istown
from istown.systems.foreign import same_place
from istown.systems.resolve import resolve

LAMBERT = "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 +ellps=GRS80"


@pytest.mark.parametrize("datum", EPSG)
def test_a_national_plane_has_its_epsg_code_and_name(datum):
    assert istown.crs(datum).to_epsg() == EPSG[datum][1]
    assert resolve(datum).name == CRS(EPSG[datum][1]).name


@pytest.mark.parametrize("datum", EPSG)
def test_the_epsg_code_of_a_national_plane_is_recognised(datum):
    assert resolve(f"EPSG:{EPSG[datum][1]}").label == datum


@pytest.mark.parametrize("datum", EPSG)
def test_degrees_reach_the_plane_of_their_own_datum_unshifted(datum):
    expected = Transformer.from_crs(*EPSG[datum], always_xy=True).transform(LON, LAT)
    close(istown.transform(EPSG[datum][0], datum, LON, LAT), expected, 1e-6)


def test_a_crs_may_be_given_by_its_whole_name():
    close(istown.transform("isa", "ISN93 / Lambert 1993", 8000, 7000), (EAST, NORTH), 1e-5)


@pytest.mark.parametrize(
    ("crs", "directions"),
    [(4659, ("east", "north")), (3413, ("east", "north")), (3053, ("west", "north"))],
)
def test_the_axes_are_named_in_the_order_in_which_they_are_read(crs, directions):
    assert resolve(crs).directions == directions


def test_a_plane_without_a_datum_is_not_called_isn93():
    assert resolve(f"{LAMBERT} +x_0=500000 +y_0=500000").label == "CRS"


@pytest.mark.parametrize("unit", ["m", "ft", "km"])
def test_the_projection_of_isn2016_without_its_datum_is_refused_in_any_unit(unit):
    with pytest.raises(istown.IstownError, match="projection of ISN2016"):
        istown.pipeline(f"{LAMBERT} +x_0=2700000 +y_0=300000 +units={unit}", "isn93")


def test_another_prime_meridian_is_not_taken_for_isn93():
    with pytest.raises(istown.IstownError, match="does not guess"):
        istown.pipeline("+proj=longlat +ellps=GRS80 +pm=copenhagen", "isn93")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_towns_crs_is_recognised_with_its_axes(suffix):
    assert resolve(istown.crs("isa" + suffix).to_wkt()).label == "isa" + suffix


def test_systems_a_centimetre_apart_are_not_the_same():
    assert not same_place(resolve("isn93"), resolve(f"{LAMBERT} +x_0=500000.01 +y_0=500000"))


@pytest.mark.parametrize("name", ["ISTOWN:ISA_EN", "istown:isa_en", " Istown:Isa_En "])
def test_the_registered_spelling_is_read_in_any_case(name):
    close(istown.transform(name, "isn93", -7000, 8000), (EAST, NORTH), 1e-5)


@pytest.fixture
def in_isn2016(monkeypatch):
    """Faultless benchmarks of Ísafjörður, as a receiver that is set to ISN2016 gives them."""
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(write_grids("grids")))
    x, y = np.array([8000, 8400, 7700, 9100.0]), np.array([7000, 7350, 7150, 7600.0])
    lon, lat = Transformer.from_crs(3057, 4659, always_xy=True).transform(*forward("isa", x, y))
    east, north = on_plane("isn2016", lon, lat)
    h = 63.767 + geoid("ellipsoid2016", lon) - geoid("ellipsoid", lon)
    return {"x": x, "y": y, "east": east, "north": north, "z": np.zeros(4), "h": h}


def test_a_check_takes_heights_on_the_ellipsoid_of_the_positions(in_isn2016):
    first = istown.check(**in_isn2016, target="isn2016").residuals[0]
    close([first.east, first.north, first.height], [0, 0, 0], 1e-3)


def test_a_fit_takes_heights_on_the_ellipsoid_of_the_positions(in_isn2016):
    close(istown.fit(**in_isn2016, target="isn2016", code="new").grid.heights.z84, 63.767, 1e-3)
