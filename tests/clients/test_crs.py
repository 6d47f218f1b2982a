"""The CRS of each system, in pyproj."""

import geopandas
import pytest
from pyproj import Transformer
from support import (
    CODES,
    DATA,
    EAST,
    NORTH,
    SUFFIXES,
    across,
    addresses,
    close,
)

import istown


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("code", CODES)
def test_crs_and_its_exports(code, suffix):
    town, isn93 = across(code, suffix)
    crs = istown.crs(code + suffix)
    forms = ["wkt", "projjson"] + ["wkt1", "prj", "proj"] * (suffix != ":map")
    for form in [crs, *(istown.export(code + suffix, name) for name in forms)]:
        for always_xy in False, True:
            transformer = Transformer.from_crs(form, 3057, always_xy=always_xy)
            close(transformer.transform(*town), isn93, 1e-6)
        assert istown.pipeline(form, "isn93") == istown.pipeline(code + suffix, "isn93")
    assert crs.geodetic_crs.datum.name == "Islands Net 1993"
    assert crs.name.startswith(f"{code}{suffix} (")
    assert istown.get(crs.name.partition(") ")[2].removesuffix(" town grid")).code == code
    assert all(word in crs.remarks for word in ("VI-G99005-UR03", "rms", "Axes"))
    assert crs.to_wkt().isascii()
    west, south, east, north = crs.area_of_use.bounds
    lon, lat = addresses(code)
    assert west < lon.min() < lon.max() < east < west + 0.4
    assert south < lat.min() < lat.max() < north < south + 0.2


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_layer_with_the_released_crs_is_recognised(suffix):
    crs = (DATA / "release-0.1" / "isa_en.wkt").read_text("utf-8")
    geopandas.GeoSeries.from_xy([-7000], [8000], crs=crs).to_file("a" + suffix)
    assert "from: isa:en (" in str(istown.convert("a" + suffix, "b.gpkg", target="isn93"))
    close(geopandas.read_file("b.gpkg").total_bounds[:2], (EAST, NORTH), 1e-5)


def test_the_single_conic_of_isafjordur():
    values = {p.name: p.value for p in istown.crs("isa").coordinate_operation.params}
    expected = [80.74232016315077, 0.9998343195757603, 2862937.134393549, -3180570.7118269466]
    assert list(values.values())[1:] == pytest.approx(expected, rel=1e-14)


def test_national_crss():
    names = "isn93", "isn2004", "isn2016", "lonlat", "EPSG:4326"
    assert [istown.crs(name).to_epsg() for name in names] == [3057, 5325, 8088, 4659, 4326]
