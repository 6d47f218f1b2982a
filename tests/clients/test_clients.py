"""The exports in the programs that they are for, against the report's formula."""

import json
import os
import shutil
import tempfile
from glob import glob
from pathlib import Path

import geopandas
import pytest
import rasterio
from exports import CLIENTS, CONICS, MIRRORS, TOLERANCE, check, exported, write_files
from support import (
    CODES,
    DATA,
    LAT,
    LON,
    ROOT,
    across,
    close,
    lines_of,
    need,
    numbers,
    run,
    system_python,
    tool,
)

import istown


def ask(command, cases, **options):
    """Send cases to a script in clients/. Each comes back as ISN93 points, or None if refused."""
    Path("cases.json").write_text(json.dumps(cases))
    run(*command, check=True, **options)
    results = json.loads(Path("results.json").read_text())
    assert len(results) == len(cases)
    return results


@pytest.mark.parametrize("system", CONICS + MIRRORS)
def test_cct_runs_the_pipelines_unchanged(system):
    town, isn93 = across(*system)
    there = istown.export("".join(system), "pipeline").split()
    lonlat = run(tool("cct"), "-d13", "-z0", "-t0", *there, input=lines_of(town)).out
    back = istown.pipeline("lonlat", "isn93").split()
    close(numbers(run("cct", "-d7", *back, input=lonlat).out), isn93, TOLERANCE)
    direct = istown.pipeline("isn93", "".join(system)).split()
    close(numbers(run("cct", "-d7", "-z0", "-t0", *direct, input=lines_of(isn93)).out), town, 1e-6)


@pytest.mark.parametrize("system", CONICS + MIRRORS)
def test_cs2cs(system):
    town, isn93 = across(*system)
    for form in ["wkt", "projjson"] + ["proj", "wkt1", "prj"] * (system in CONICS):
        text = istown.export("".join(system), form)
        arguments = [*text.split(), "+to"] if form == "proj" else [text]
        done = run(tool("cs2cs"), "-d", 7, *arguments, "EPSG:3057", input=lines_of(town))
        if system in CONICS or done.returncode == 0:
            close(numbers(done.out), isn93, TOLERANCE)


def test_env_gives_the_names_to_cs2cs_cct_and_gdal(tmp_path):
    tool("sh"), tool("cs2cs"), tool("gdaltransform")
    env = {"PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path / "it's $HOME")}
    settings = run("istown", "env", "--shell", "sh", env=env).out
    for system in CONICS:
        town, isn93 = across(*system)
        name = "ISTOWN:" + "".join(system).replace(":", "_").upper()
        for command in (
            f"cs2cs -d 7 {name} EPSG:3057",
            f"gdaltransform -s_srs {name} -t_srs EPSG:3057",
        ):
            done = run("sh", "-c", settings + command, input=lines_of(town), check=True)
            close(numbers(done.out), isn93, TOLERANCE)
    done = run("sh", "-c", settings + "cct -d 11 +init=ISTOWN:isa", input="8000 7000 0 0\n")
    close(numbers(done.out).ravel(), (LON, LAT), 1e-10)
    assert run("sh", "-c", settings + "cs2cs ISTOWN:ISA_MAP EPSG:3057", input="1 1\n").returncode


def test_the_shipped_init_file():
    env = {"PROJ_DATA": str(ROOT / "proj_data")}
    done = run(tool("cct"), "-d", 11, "+init=ISTOWN:isa_en", input="-7000 8000 0 0\n", env=env)
    close(numbers(done.out).ravel(), (LON, LAT), 1e-10)


def test_gdal_reads_the_exports():
    cases = exported(CONICS, "proj", "wkt", "wkt1", "prj", "projjson")
    cases += exported(MIRRORS, "wkt", "projjson")
    check(cases, ask([system_python("osgeo"), CLIENTS / "in_gdal.py"], cases))


@pytest.mark.parametrize("reader", ["in_geopandas.py", "in_gdal.py"])
def test_files_are_right_without_istown(reader):
    python = system_python("osgeo") if reader == "in_gdal.py" else "python"
    cases = [each for system in CONICS for each in write_files(system)]
    assert not glob("*.aux.xml")
    check(cases, ask([python, CLIENTS / reader], cases))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".tif"])
@pytest.mark.parametrize("code", ["isa", "nes"])
def test_a_mirror_image_in_a_file_is_right_or_refused(code, suffix):
    (x, y), isn93 = across(code, ":map")
    crs, path = istown.crs(f"{code}:map"), "a" + suffix
    try:
        if suffix == ".tif":
            grid = {"width": 1, "height": 1, "count": 1, "dtype": "uint8"}
            transform = rasterio.Affine(2, 0, 0, 0, -2, 0)
            rasterio.open(path, "w", crs=crs, transform=transform, **grid).close()
            with rasterio.open(path) as raster:
                stored = raster.crs and raster.crs.to_wkt(version="WKT2_2019")
        else:
            geopandas.GeoSeries.from_xy(x, y, crs=crs).to_file(path)
            stored = geopandas.read_file(path).crs
    except Exception:
        stored = None
    if stored:
        moved = geopandas.GeoSeries.from_xy(x, y, crs=stored).to_crs(3057)
        close((moved.x, moved.y), isn93, TOLERANCE)


def test_proj4js():
    found = not run(tool("node"), "-e", "require('proj4')").returncode
    need(found, "proj4js, in a folder named by NODE_PATH")
    cases = exported(CONICS, "proj", "wkt", "wkt1", "prj", "projjson")
    check(cases, ask(["node", CLIENTS / "in_proj4.js"], cases))
    cases = exported(MIRRORS, "wkt", "projjson")
    for each, result in zip(cases, ask(["node", CLIENTS / "in_proj4.js"], cases), strict=True):
        if result is not None:
            check([each], [result])


@pytest.fixture
def psql():
    """A throwaway server that listens only on a socket in its own folder."""
    folders = [Path(p).parent for p in glob("/usr/lib/postgresql/*/bin/initdb")]
    share = "/usr/share/postgresql/{}/extension/postgis.control"
    folders = [f for f in folders if Path(share.format(f.parent.name)).exists()]
    programs = need(folders, "PostgreSQL with PostGIS")[0]
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        if user:
            shutil.chown(folder, "postgres")
        options = {"cwd": folder, "check": True, **user}
        run(programs / "initdb", "-D", "db", "-U", "t", "-E", "UTF8", "--no-sync", **options)
        control = [programs / "pg_ctl", "-D", "db", "-l", "log", "-w"]
        run(*control, "-o", f"-k {folder} -c listen_addresses=''", "start", **options)

        def query(sql, check=True):
            flags = ["-h", folder, "-U", "t", "-XqAtF", " ", "-v", "ON_ERROR_STOP=1", "postgres"]
            return run(programs / "psql", *flags, input=sql, check=check)

        try:
            query("CREATE EXTENSION postgis")
            yield query
        finally:
            run(*control, "-m", "immediate", "stop", **options)


def test_postgis(psql, awkward):
    script = run("istown", "export", "--all", "--format", "postgis").out
    ours = "SELECT count(*) FROM spatial_ref_sys WHERE auth_name = 'ISTOWN'"
    psql("INSERT INTO spatial_ref_sys VALUES (910071, 'ME', 1, 'mine', 'mine')")
    assert "SRID 910071 is already used" in psql(script, check=False).err
    assert psql(ours).out == "0\n"
    assert psql("DELETE FROM spatial_ref_sys WHERE srid = 910071 RETURNING srtext").out == "mine\n"
    psql((DATA / "release-0.1" / "postgis.sql").read_text("utf-8"))
    psql(script + script + istown.export("isa", "postgis"))
    assert psql(ours).out == "28\n"
    assert "$istown$; DROP" in psql("SELECT srtext FROM spatial_ref_sys WHERE srid = 930000").out
    for code, suffix in CONICS:
        town, isn93 = across(code, suffix)
        srid = 910010 + 10 * CODES.index(code) + bool(suffix)
        sql = "".join(
            f"SELECT ST_X(p), ST_Y(p) FROM ST_Transform(ST_Point({x}, {y}, {srid}), 3057) p;"
            for x, y in town.T
        )
        close(numbers(psql(sql).out), isn93, TOLERANCE)
