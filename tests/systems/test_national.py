"""ISN2004, ISN2016, ISH2004, and CRSs from pyproj."""

import shutil

import numpy as np
import pytest
from pyproj import CRS, Transformer
from support import CODES, EAST, LAT, LON, NORTH, addresses, close, run

import istown


@pytest.mark.parametrize("target", ["isn2016", "EPSG:8088", 8088, CRS(8088).to_wkt("WKT1_ESRI")])
def test_land_survey_isn2016_value(national, target):
    result = istown.transform("isn93", target, 545293.098, 670683.324)
    close(result, (2745292.996, 470683.759), 0.05)
    close(istown.transform(target, "isn93", *result), (545293.098, 670683.324), 1e-5)


@pytest.mark.parametrize(
    ("source", "target", "point"),
    [(3057, 5325, (EAST, NORTH)), (5325, 8088, (1513754, 425509)), (8086, 3057, (LON, LAT))],
)
def test_same_as_proj_with_its_own_choice_of_grids(national, source, target, point):
    script = f"""if True:
        import pyproj
        pyproj.datadir.append_data_dir({str(national)!r})
        chosen = pyproj.Transformer.from_crs({source}, {target}, always_xy=True, only_best=True)
        print(*chosen.transform(*{point}))
    """
    expected = np.array(run("python", "-c", script).out.split(), float)
    close(istown.transform(source, target, *point), expected, 1e-5)


@pytest.mark.parametrize("code", [c for c in CODES if c not in ("ofj", "sey", "nes")])
def test_geoid_agrees_with_mean_sea_level(national, code):
    lon, lat = np.median(addresses(code), axis=1)
    z = istown.transform("lonlat", code, lon, lat, 0, height_from=code, height_to="ish2004")[2]
    assert abs(z - istown.get(code).heights.msl) < 0.265
    back = istown.transform("lonlat", "isn2016", lon, lat, z, height_from="ish2004", height_to=code)
    assert back[2] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("system", ["isn2016", "isn2004", "EPSG:8088", "EPSG:8086", "EPSG:5324"])
def test_a_missing_grid_file_is_refused(system):
    for pair in ("isa", system), (system, "EPSG:4326"):
        with pytest.raises(istown.MissingGridFileError, match="pyproj sync --file is_lmi_ISN"):
            istown.transformer(*pair)


def test_fallback_is_by_option_and_never_for_the_geoid():
    with pytest.warns(istown.DatumWarning, match="half a metre"):
        result = istown.transform("isa", "isn2016", 8000, 7000, allow_fallback=True)
    close(result, (EAST + 2_200_000, NORTH - 200_000), 1e-6)
    with pytest.raises(istown.MissingGridFileError, match="Icegeoid"):
        istown.pipeline("isa", "isa", height_from="isa", height_to="ish2004", allow_fallback=True)


def test_no_file_is_needed_within_one_datum():
    close(istown.transform("isn2016", "EPSG:8086", 2_700_000, 300_000), (-19, 65), 1e-11)


@pytest.mark.parametrize("variable", ["ISTOWN_PROJ_GRIDS", "PROJ_DATA"])
def test_grid_folder_with_an_icelandic_name(national, tmp_path, monkeypatch, variable):
    folder = shutil.copytree(national, tmp_path / "Þórður +step x")
    expected = istown.transform("isa", "isn2016", 8000, 7000)
    monkeypatch.delenv("ISTOWN_PROJ_GRIDS")
    monkeypatch.setenv(variable, str(folder))
    assert istown.transform("isa", "isn2016", 8000, 7000) == expected


def test_a_damaged_grid_file(tmp_path, monkeypatch):
    (tmp_path / "is_lmi_ISN93_ISN2016.tif").write_text("<html>")
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(tmp_path))
    with pytest.raises(istown.MissingGridFileError, match="damaged"):
        istown.pipeline("isa", "isn2016")


def test_beyond_the_grid_file(national):
    with pytest.raises(istown.IstownError, match="outside the Land Survey's grid"):
        istown.transform("lonlat", "isn2016", -10, 60)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32627", "EPSG:3857", "WGS 84", CRS(3057)])
def test_any_crs_is_east_first(crs):
    expected = Transformer.from_crs(4659, crs, always_xy=True).transform(LON, LAT)
    close(istown.transform("isa", crs, 8000, 7000), expected, 2e-6)
    close(istown.transform(crs, "isa", *expected), (8000, 7000), 2e-6)


@pytest.mark.parametrize(
    ("crs", "caveat"),
    [("EPSG:4658", "only good to"), ("+proj=utm +zone=27 +ellps=GRS80", "names no datum")],
)
def test_rough_datum_steps_warn(crs, caveat):
    with pytest.warns(istown.DatumWarning, match=caveat):
        istown.pipeline("isa", crs)


@pytest.mark.parametrize(
    ("crs", "cause"),
    [
        ("+proj=longlat +ellps=intl", "knows no transformation"),
        ("EPSG:4978", "Geocentric"),
        ("EPSG:3057+8089", "z would pass unchanged"),
        (
            "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 +x_0=2700000 +y_0=300000 "
            "+ellps=GRS80",
            "Write isn2016",
        ),
    ],
)
def test_crss_that_would_mislead(crs, cause):
    with pytest.raises(istown.IstownError, match=cause):
        istown.pipeline("isa", crs)
