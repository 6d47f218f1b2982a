"""CRSs, exports and registration, in pyproj."""

import dataclasses
import json
import os
import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas
import pytest
from pyproj import CRS, Transformer
from support import (
    CODES,
    DATA,
    EAST,
    LAT,
    LON,
    NORTH,
    ROOT,
    SUFFIXES,
    across,
    addresses,
    close,
    run,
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


@pytest.mark.parametrize("name", ["Ærlækur", "北京", "＂a＂ ｛b｝ “c”"])
def test_every_export_is_ascii_whatever_the_name(name):
    grid = dataclasses.replace(istown.load_grids(DATA / "format-1.toml")[0], name=name, source=name)
    for form in "proj", "pipeline", "wkt", "wkt1", "prj", "projjson", "postgis", "qgis":
        assert istown.export(grid, form).isascii()
    assert istown.crs(grid).name.startswith("old (north, west) ")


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


@pytest.mark.parametrize("form", ["proj", "wkt1", "prj", "postgis"])
def test_a_mirror_image_is_refused(cli, form):
    status, out, err = cli("export isa:map --format", form)
    assert (status, out) == (1, "")
    assert "isa:en" in err


def test_export_command(cli):
    assert cli("export isa --format proj")[1].count("\n") == 1
    pipeline = cli("export isa --format pipeline")[1]
    close(Transformer.from_pipeline(pipeline).transform(8000, 7000), (LON, LAT), 1e-11)
    assert len(json.loads(cli("export --all --format projjson")[1])) == 39
    assert "left out" in cli("export --all --format prj -o out")[2]
    assert len(os.listdir("out")) == 26
    assert CRS(Path("out/sey_en.prj").read_text()).is_projected


def text_of(path):
    if path.suffix != ".zip":
        return path.read_text("utf-8")
    with zipfile.ZipFile(path) as archive:
        return "".join(name + archive.read(name).decode("latin-1") for name in archive.namelist())


def test_generated_files_are_current(tmp_path):
    """If this fails, run tools/make_proj_data.py."""
    run("python", ROOT / "tools/make_proj_data.py", tmp_path / "new", check=True)
    stored, fresh = (
        {p.relative_to(top): p for p in top.rglob("*") if p.is_file() and p.suffix != ".pyc"}
        for top in (ROOT / "proj_data", tmp_path / "new")
    )
    assert stored.keys() - {Path("towns.toml")} == fresh.keys()
    for name, path in fresh.items():
        # The last digit may differ between maths libraries.
        old, new = (re.split(r"(\d+\.\d+)", text_of(p)) for p in (stored[name], path))
        assert old[::2] == new[::2], name
        assert list(map(float, old[1::2])) == pytest.approx(list(map(float, new[1::2])), rel=1e-12)


REGISTERED = """
import json, multiprocessing, os, sys
from concurrent.futures import ThreadPoolExecutor
import pyproj

def use():
    return [
        pyproj.Transformer.from_crs("ISTOWN:ISA", "EPSG:3057").transform(8000, 7000),
        pyproj.Transformer.from_crs(pyproj.CRS("ISTOWN:ISA_EN"), 3057).transform(-7000, 8000),
        pyproj.Transformer.from_pipeline("+init=ISTOWN:isa").transform(8000, 7000),
        pyproj.Transformer.from_pipeline("+init=ISTOWN:isa_map").transform(7000, 8000),
    ]

if __name__ == "__main__":
    import istown
    pyproj.CRS(3057)
    istown.register()
    state = dict(os.environ), pyproj.datadir.get_data_dir()
    istown.register()
    assert state == (dict(os.environ), pyproj.datadir.get_data_dir())
    with ThreadPoolExecutor() as threads, multiprocessing.get_context("spawn").Pool(1) as pool:
        print(json.dumps([use(), threads.submit(use).result(), pool.apply(use)]))
"""


@pytest.mark.parametrize("writable", [True, False])
def test_register_reaches_threads_and_spawned_processes(tmp_path, writable):
    Path("script.py").write_text(REGISTERED)
    folder = tmp_path / "Þór's folder" if writable else tmp_path / "script.py" / "no"
    env = {"PROJ_USER_WRITABLE_DIRECTORY": str(folder), "TMPDIR": str(tmp_path)}
    results = json.loads(run("python", "script.py", env=env, check=True).out)
    close(results, [[(EAST, NORTH)] * 2 + [(LON, LAT)] * 2] * 3, 1e-6)


def test_register_keeps_the_users_settings_and_other_projs(tmp_path):
    Path("MINE").write_text("<a> +proj=affine +xoff=5 <>\n")
    with closing(sqlite3.connect("mine.db")) as database:
        database.execute("CREATE TABLE authority_list (auth_name TEXT)")
    script = f"""if True:
        import os, pyproj, istown
        pyproj.datadir.append_data_dir({str(tmp_path)!r})
        istown.register()
        istown.load_grids({str(DATA / "format-1.toml")!r})
        istown.register()
        assert [os.path.basename(p) for p in os.environ["PROJ_AUX_DB"].split(os.pathsep)] == [
            "mine.db", "istown.db"]
        assert pyproj.Transformer.from_pipeline("+init=MINE:a").transform(0, 0) == (5, 0)
        assert "Gamlibaer" in pyproj.CRS("ISTOWN:OLD_EN").name
        assert pyproj.CRS(pyproj.CRS(3057).to_wkt("WKT1_ESRI")).to_epsg() == 3057
        import geopandas, rasterio.warp
        for crs in "EPSG:3057", "ISTOWN:ISA":
            geopandas.GeoSeries.from_xy([8000], [7000], crs=crs).to_file("a.gpkg")
            print(*geopandas.read_file("a.gpkg").to_crs(3057).total_bounds[:2])
        print(*sum(rasterio.warp.transform("EPSG:4659", "EPSG:3057", [{LON}], [{LAT}]), []))
    """
    done = run("python", "-c", script, env={"PROJ_AUX_DB": str(tmp_path / "mine.db")}, check=True)
    close(list(map(float, done.out.split())), [8000, 7000, EAST, NORTH, EAST, NORTH], 2e-6)
    assert done.err == ""


def test_register_refuses_to_serve_a_changed_grid_from_projs_cache():
    Path("a.toml").write_bytes((DATA / "format-1.toml").read_bytes())
    script = """if True:
        import pathlib, pyproj, istown
        path = pathlib.Path("a.toml")
        for digit in b"1", b"2", b"3":
            path.write_bytes(path.read_bytes().replace(b"xe = 734000.", b"xe = 734000." + digit))
            istown.load_grids(path)
            try:
                istown.register()
                print("registered")
            except istown.IstownError as error:
                print(error)
            if digit == b"2":
                pyproj.Transformer.from_pipeline("+init=ISTOWN:old")
    """
    first, second, third = run("python", "-c", script).out.splitlines()
    assert first == second == "registered"
    assert "Restart Python" in third


def test_env_for_powershell(tmp_path):
    env = {"PROJ_DATA": str(tmp_path / "it's")}
    lines = run("istown", "env", "--shell", "powershell", env=env).out.splitlines()
    assert lines[0].startswith(f"$env:PROJ_DATA = '{tmp_path / 'it'}''s{os.pathsep}")
    assert re.fullmatch(r"\$env:PROJ_AUX_DB = '.*istown\.db'", lines[1])
