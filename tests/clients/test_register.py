"""Registered names in pyproj, and the settings that `istown env` prints."""

import json
import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pytest
from pyproj import datadir
from support import (
    CODES,
    DATA,
    EAST,
    LAT,
    LON,
    NORTH,
    ROOT,
    close,
    numbers,
    run,
    tool,
)
from systems.made_up_grids import on_plane, write_grids

import istown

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


def after_register(expression, before=""):
    """Return the value of an expression in a new Python, in which the names are registered."""
    script = f"""if True:
        import json, istown, pyproj
        from pyproj import CRS
        from pyproj.aoi import AreaOfInterest
        from pyproj.database import get_codes, query_crs_info
        {before}
        istown.register()
        print(json.dumps({expression}))
    """
    return json.loads(run("python", "-c", script, check=True).out)


def after_env(command, **options):
    """Return what a command prints in a shell that has the settings of `istown env`."""
    tool("sh"), tool(command.split()[0])
    settings = run("istown", "env", "--shell", "sh", check=True).out
    return run("sh", "-c", settings + command, check=True, **options).out


def test_a_registered_name_has_its_area():
    bounds = after_register("CRS('ISTOWN:ISA_EN').area_of_use.bounds")

    assert bounds == [-23.324, 66.016, -22.988, 66.139]


def test_a_search_by_area_finds_the_town():
    here = "AreaOfInterest(-23.12, 66.07, -23.11, 66.08)"

    found = after_register(f"[i.code for i in query_crs_info('ISTOWN', area_of_interest={here})]")

    assert found == ["ISA", "ISA_EN"]


def test_every_prj_is_identified_as_its_own_name(awkward):
    names = [code.upper() + suffix for code in [*CODES, "old"] for suffix in ("", "_EN")]

    found = after_register(f"[CRS(istown.export(n, 'prj')).to_authority() for n in {names}]")

    assert found == [["ISTOWN", name] for name in names]


def test_a_prj_with_a_towns_name_but_other_numbers_is_not_identified():
    prj = istown.export("isa:en", "prj").replace("199158.", "199159.")

    assert after_register(f"CRS({prj!r}).to_authority()") is None


def test_epsg_look_ups_are_the_same_after_register():
    look_ups = (
        "[CRS(3057).to_wkt(), CRS(CRS(8088).to_wkt('WKT1_ESRI')).to_epsg(), "
        "len(get_codes('EPSG', 'CRS')), pyproj.Transformer.from_crs(4658, 3057).description, "
        "[i.code for i in query_crs_info('EPSG', None, AreaOfInterest(-23, 66, -22, 67))]]"
    )

    before, after = after_register(f"[before, {look_ups}]", before=f"before = {look_ups}")

    assert before == after


def test_projinfo_identifies_a_prj():
    prj = ROOT / "proj_data/crs/sey_en.prj"

    assert "ISTOWN:SEY_EN: 100 %" in after_env(f"projinfo --identify '@{prj}'")


def test_projinfo_says_the_same_of_an_epsg_code():
    assert after_env("projinfo EPSG:3057") == run("projinfo", "EPSG:3057").out


def test_a_layer_that_gdal_identified_is_right_without_the_names():
    geopandas.GeoSeries.from_xy([-7000], [8000], crs=istown.crs("isa:en")).to_file("a.shp")

    after_env("ogr2ogr b.gpkg a.shp")

    close(geopandas.read_file("b.gpkg").to_crs(3057).total_bounds[:2], (EAST, NORTH), 1e-5)


TO_ISN2016 = """
import json, multiprocessing, pyproj

def use():
    return pyproj.Transformer.from_crs("ISTOWN:ISA", "EPSG:8088").transform(8000, 7000)

if __name__ == "__main__":
    import istown
    pyproj.Transformer.from_crs(3057, 8088)  # PROJ must forget that it had no grid file
    istown.register()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(json.dumps([use(), pool.apply(use)]))
"""


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("ISTOWN_PROJ_GRIDS", "Þór's grids"),
        ("ISTOWN_PROJ_GRIDS", f'absent{os.pathsep}"Þór\'s grids"'),
        ("PROJ_DATA", f"{datadir.get_data_dir()}{os.pathsep}Þór's grids"),
    ],
)
def test_register_passes_on_the_grid_files_that_istown_finds(variable, value):
    write_grids("grids").rename("Þór's grids")
    Path("script.py").write_text(TO_ISN2016, "utf-8")

    done = run("python", "script.py", env={variable: value}, check=True)

    close(json.loads(done.out), [on_plane("isn2016", LON, LAT)] * 2, 1e-4)


def test_a_second_register_adds_no_folder_twice(monkeypatch):
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(write_grids("grids")))
    path = "pyproj.datadir.get_data_dir()"

    first, second = after_register(f"[first, {path}]", f"istown.register(); first = {path}")

    assert first == second


def test_env_passes_on_the_grid_files_for_any_working_folder(monkeypatch):
    write_grids("grids")
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", "grids")
    os.mkdir("elsewhere")

    out = after_env("cs2cs -d 5 ISTOWN:ISA EPSG:8088", input="8000 7000\n", cwd="elsewhere")

    close(numbers(out).ravel(), on_plane("isn2016", LON, LAT), 1e-4)


def test_a_grid_folder_that_cannot_be_on_a_search_path_is_refused(cli, monkeypatch):
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(write_grids(f"a{os.pathsep}b")))

    status, out, err = cli("env")

    assert (status, out) == (1, "")
    assert f"a folder without {os.pathsep!r}" in err
