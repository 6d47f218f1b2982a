"""ISN2004, ISN2016, ISH2004, and CRSs from pyproj."""

import re
import shutil
from pathlib import Path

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


def test_the_fallback_leaves_out_the_shift_and_warns():
    with pytest.warns(istown.DatumWarning, match="half a metre"):
        result = istown.transform("isa", "isn2016", 8000, 7000, allow_fallback=True)
    close(result, (EAST + 2_200_000, NORTH - 200_000), 1e-6)


def test_the_fallback_never_leaves_out_the_geoid():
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
    [
        ("EPSG:4658", "only good to"),
        ("EPSG:4657", "about 200 m"),
        ("+proj=utm +zone=27 +ellps=GRS80", "names no datum"),
        ("+proj=utm +zone=27 +ellps=intl +towgs84=-73,47,-83", "unknown accuracy"),
        (
            CRS(3055).to_wkt("WKT1_GDAL").replace('"7022"]],', '"7022"]],TOWGS84[-73,47,-83],'),
            "good|unknown",
        ),
    ],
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


#: The Land Survey's test point (is_lmi/ISL in PROJ-data): east, north and ellipsoidal height.
SURVEYED = {
    "isn93": (545293.098, 670683.324, 75.737),
    "isn2004": (1745293.041, 470683.539, 75.653),
    "isn2016": (2745292.998, 470683.759, 75.618),
}
ELLIPSOIDS = {"isn93": "ellipsoid", "isn2004": "ellipsoid2004", "isn2016": "ellipsoid2016"}
RTK = (-17.98161635, 66.52741876, 75.618)


@pytest.mark.parametrize("source", SURVEYED)
def test_each_datums_ellipsoidal_height(national, source):
    point, own = SURVEYED[source], ELLIPSOIDS[source]
    z = istown.transform(source, source, *point, height_from=own, height_to="ish2004")[2]
    close(z, 11.6145, 0.005)
    for target, expected in SURVEYED.items():
        heights = {"height_from": own, "height_to": ELLIPSOIDS[target]}
        close(istown.transform(source, target, *point, **heights), expected, 0.02)


def test_a_3d_crs_implies_its_heights(national):
    close(istown.transform("EPSG:8085", "isn93", *RTK, height_to="ish2004")[2], 11.6143, 0.005)
    close(istown.transform("EPSG:8085", "EPSG:3057+8089", *RTK)[2], 11.6143, 0.005)
    close(istown.transform("EPSG:8085", "EPSG:5323", *RTK)[2], 75.653, 0.005)
    with pytest.raises(istown.IstownError, match="give ellipsoid2016"):
        istown.transform("EPSG:8085", "isn93", *RTK, height_from="ellipsoid", height_to="ish2004")
    for source, point in ("isn2016", SURVEYED["isn2016"]), ("EPSG:8086", RTK):
        with pytest.warns(istown.DatumWarning, match="use ellipsoid2016"):
            istown.transform(source, "isn93", *point, height_from="ellipsoid", height_to="ish2004")


@pytest.mark.parametrize(
    "crs", [CRS(4658).to_3d(), "EPSG:4985", "+proj=longlat +datum=WGS84 +vunits=ft"]
)
def test_other_3d_heights_are_refused(crs):
    with pytest.raises(istown.IstownError, match="cannot convert"):
        istown.transform("isa", crs, 8000, 7000, 10, height_from="isa", height_to="ellipsoid")


@pytest.mark.parametrize("variable", ["ISTOWN_PROJ_GRIDS", "PROJ_USER_WRITABLE_DIRECTORY"])
@pytest.mark.parametrize("size", [100, 100_000, -3000])
def test_a_download_that_stopped(national, size, variable):
    Path("cut").mkdir(), Path("p.csv").write_text("nr,x,y,z\n1,8000,7000,10\n")
    for file in national.glob("*.tif"):
        Path("cut", file.name).write_bytes(file.read_bytes()[:size])
    for options in "--to isn2016", "--to isn93 --height-from isa --height-to ish2004":
        command = f"istown convert p.csv --from isa {options} -o out.csv".split()
        done = run(*command, env={"ISTOWN_PROJ_GRIDS": "", variable: str(Path("cut").absolute())})
        assert done.returncode == 1 and not Path("out.csv").exists()
        assert re.search(r"cut.is_lmi_\w+.tif is damaged.*Delete that file", done.err)


@pytest.mark.parametrize("tie", ["", "+towgs84=0,0,0", "+towgs84=0,0,0,0,0,0,0"])
@pytest.mark.parametrize("parallels", ["+lat_1=65.75 +lat_2=64.25", "+lat_2=65.75 +lat_1=64.25"])
@pytest.mark.filterwarnings("ignore:You will likely lose")
def test_a_projection_is_judged_whatever_its_spelling(parallels, tie):
    conic = f"+proj=lcc {parallels} +lat_0=65 +lon_0=-19 +ellps=GRS80 {tie}"
    for origin, name in (2_700_000, "isn2016"), (1_700_000, "isn2004"):
        with pytest.raises(istown.IstownError, match=f"Write {name}"):
            istown.pipeline("isa", f"{conic} +x_0={origin} +y_0=300000")
    for crs in f"{conic} +x_0=500000 +y_0=500000", f"{CRS(9947).to_proj4()} {tie}":
        with pytest.warns(istown.DatumWarning, match="names no datum"):
            istown.pipeline("isa", crs)


def test_a_step_must_cover_iceland():
    for code in 4230, 23028:
        with pytest.raises(istown.IstownError, match="knows no transformation"):
            istown.pipeline("isa", code)


def test_a_step_that_moves_nothing_holds_anywhere():
    with pytest.warns(istown.DatumWarning, match="2 m"):
        close(istown.transform("isa", "EPSG:4258", 8000, 7000), (LON, LAT), 1e-9)


def test_hjorsey_1955_at_the_land_surveys_points():
    with pytest.warns(istown.DatumWarning, match="only good to"):
        plane = istown.transform("EPSG:4658", "EPSG:3053", -17, 66)
        close(istown.transform(4658, CRS(3053).to_wkt("WKT1_ESRI"), -17, 66), plane, 1e-6)
        moved = istown.transform("EPSG:4658", "isn93", -21.9933555556, 64.1533913888889)
    close(plane, (454587.8410, 611870.0974), 1e-3)
    close(moved, (354399.1771, 409035.1420), 1)


def test_reykjavik_1900_at_the_land_surveys_point():
    with pytest.warns(istown.DatumWarning, match="about 200 m"):
        plane = istown.transform("EPSG:4657", "EPSG:3052", -17, 66)
    close(plane, (-91794.9450, 112953.3882), 1e-3)  # EPSG counts westwards


def test_north_first():
    close(istown.transform("isn93:ne", "lonlat:ne", NORTH, EAST), (LAT, LON), 1e-9)


def test_north_first_has_no_crs():
    with pytest.raises(istown.IstownError, match="has no CRS; use isn93"):
        istown.crs("isn93:ne")
