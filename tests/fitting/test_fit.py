import cmath
import math
from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer
from support import CODES, SUFFIXES, TOWNS, across, close, forward, run

import istown

X = np.array([7000.0, 9000, 9200, 6800, 8100, 7600])
Y = np.array([6000.0, 6200, 8100, 7900, 7000, 8800])
E, N = forward("isa", X, Y)


def table(header="name,x,y,east,north", *columns):
    rows = zip("ABCDEF", *(columns or (X, Y, E, N)), strict=True)
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    Path("points.csv").write_text(text.strip() + "\n", "utf-8")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("code", CODES)
def test_recovers_the_published_sets(code, suffix):
    town, isn93 = across(code, suffix)
    axes = "report" if (code, suffix) == ("nes", ":en") else suffix[1:] or "report"
    result = istown.fit(*town, *isn93, code="new", axes=axes)
    new, old = result.grid.helmert, TOWNS[code]["helmert"]
    close((new.d1, new.o1), (old["d1"], old["o1"]), 1e-12)
    close(forward(code, new.xm, new.ym), (new.xe, new.ye), 1e-7)
    assert list(result.grid.axes) == TOWNS[code]["axes"]
    result.save("new.toml")
    assert istown.load_grids("new.toml") == (result.grid,)
    close(istown.transform("new" + suffix, "isn93", *town), isn93, 1e-7)


def solve(x, y, east, north):
    """The textbook way: the observation equations of d1, o1 and two shifts."""
    x, y, east, north = x - 8000, y - 7000, east - 313_000, north - 625_000  # for conditioning
    one, zero = np.ones_like(x), np.zeros_like(x)
    design = np.vstack([np.column_stack([x, y, one, zero]), np.column_stack([y, -x, zero, one])])
    d1, o1, e0, n0 = np.linalg.lstsq(design, np.concatenate([east, north]), rcond=None)[0]
    e0, n0 = e0 + 313_000 - d1 * 8000 - o1 * 7000, n0 + 625_000 + o1 * 8000 - d1 * 7000
    return d1, o1, lambda x, y: (d1 * x + o1 * y + e0, -o1 * x + d1 * y + n0)


@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_an_independent_solution(seed):
    east, north = np.array([E, N]) + np.random.default_rng(seed).normal(0, 0.01, (2, 6))
    result = istown.fit(X, Y, east, north, code="esk")
    d1, o1, apply = solve(X, Y, east, north)
    misses = np.subtract((east, north), apply(X, Y))
    close(result.scale_ppm, (math.hypot(d1, o1) - 1) * 1e6, 1e-4)
    close(result.rotation, math.degrees(math.atan2(-o1, d1)), 1e-8)
    close([(r.east, r.north) for r in result.residuals], misses.T, 1e-6)
    accuracy = result.grid.accuracy
    close((accuracy.rms_east, accuracy.rms_north), np.sqrt((misses**2).mean(axis=1)), 1e-6)
    without = solve(X[1:], Y[1:], east[1:], north[1:])[2](X[0], Y[0])
    close(result.residuals[0].left_out, math.dist(without, (east[0], north[0])), 1e-6)


def test_a_bad_point_is_flagged_and_dropped_only_on_request(cli):
    table("name,x,y,east,north", X, Y, E + np.array([0, 0.01, 0.5, 0, -0.01, 0]), N)
    status, out, err = cli("fit points.csv --code esk -o esk.toml --plot a.svg")
    assert status == 0
    assert [line[0] for line in out.splitlines() if "DISAGREES" in line] == ["C"]
    assert "at 6 benchmarks" in out and "--drop C" in err
    assert "disagrees" in Path("a.svg").read_text("utf-8")
    _, out, err = cli("fit points.csv --code esk -o esk.toml --drop C")
    assert "at 5 benchmarks" in out and "dropped" in out and "warning" not in err


def test_two_points_give_no_check():
    with pytest.warns(istown.IstownWarning) as caught:
        result = istown.fit(X[:2], Y[:2], E[:2], N[:2], code="esk")
    assert any("no check" in str(w.message) for w in caught)
    assert result.grid.accuracy.rms_east is None


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ((Y, X, E, N), {}, "left-handed.*--axes map"),
        ((X, Y, E, N), {"axes": "map"}, "leave out --axes map"),
        ((X, Y, E, N), {"axes": "en"}, "does not point east"),
        ((X / 0.3048, Y / 0.3048, E, N), {}, "scale comes out as 0.3048"),
        ((X, Y, E + 2_200_000, N), {}, "not in Iceland"),
        (([*X, X[0]], [*Y, Y[0]], [*E, E[0]], [*N, N[0]]), {}, "1 and 7 coincide"),
        ((X[:1], Y[:1], E[:1], N[:1]), {}, "needs 2 points"),
        (([*X[:5], np.nan], Y, E, N), {}, "point 6"),
        ((X, Y, E, N), {"drop": ["Q"]}, "no point 'Q'"),
        ((X, Y, E, N), {"code": "isa"}, "built-in grid isa"),
        ((X, Y, E, N), {"name": "Flateyri"}, "built-in grid fla"),
        ((X, Y, E, N), {"code": "msl"}, "name of a system"),
        ((X, Y, E, N), {"code": "a b"}, "key 'code'"),
    ],
)
def test_refusals(points, options, message):
    with pytest.raises(istown.IstownError, match=message):
        istown.fit(*points, **{"code": "esk"} | options)


@pytest.mark.parametrize(
    ("header", "option"),
    [
        ("name,x,y,east,north,z,h", ""),
        ("Nafn,X,Y,Austur,Norður,hæð,sporvöluhæð", ""),
        ("", ""),
        ("a,b,c,d,e,f,g", "--columns a,b,c,d,e,6,7"),
    ],
)
def test_tables_with_heights(cli, header, option):
    z = np.arange(6.0)
    table(header, X, Y, E, N, z, z + 63.767 + [0.01, -0.01] * 3)
    path = Path("points.csv")
    path.write_text(path.read_text("utf-8").replace(",", ";").replace(".", ","), "utf-16")
    assert "63.767 m, rms 0.010 m at 6" in cli(f"fit points.csv --code x -o x.toml {option}")[1]
    istown.load_grids("x.toml")
    result = istown.transform("x", "isn93", X[0], Y[0], 0, height_from="x", height_to="ellipsoid")
    close(result, (E[0], N[0], 63.767), 1e-6)


@pytest.mark.parametrize(
    "header", ["name,h,north,y,z,east,x", "nafn,z_isn93,norður,y,hæð,austur,x"]
)
def test_columns_go_by_their_headers_in_any_order(header):
    z = np.arange(6.0)
    table(header, z + 63.767, N, Y, z, E, X)

    grid = istown.fit_file("points.csv", code="esk").grid

    result = istown.transform(grid, "isn93", X, Y, z, height_from=grid, height_to="ellipsoid")
    close(result, (E, N, z + 63.767), 1e-6)


def test_an_empty_height_is_not_zero():
    table("name,x,y,east,north,z,h", X, Y, E, N, ["", 1, 1, 1, 1, 1], [90, *[64.767] * 5])

    heights = istown.fit_file("points.csv", code="esk").grid.heights

    assert (heights.z84, heights.benchmarks) == (63.767, 5)


def test_a_point_that_looks_like_a_comment_is_named():
    table()
    path = Path("points.csv")
    path.write_text(path.read_text("utf-8").replace("C,", "#3,"), "utf-8")

    with pytest.warns(istown.IstownWarning, match="line 4 looks like a point but starts with #"):
        result = istown.fit_file("points.csv", code="esk")

    assert [residual.name for residual in result.residuals] == list("ABDEF")


def test_east_and_north_swapped_along_with_x_and_y_are_told():
    """Two mirror images fit perfectly, so only the ground can show it."""
    table("name,x,y,east,north", Y, X, N, E)

    with pytest.warns(istown.PlacementWarning, match="east and north may be swapped"):
        istown.fit_file("points.csv", code="esk", columns="1,2,3,4,5")


def test_a_fit_does_not_replace_a_file_that_is_no_definition(cli):
    table()
    Path("notes.toml").write_bytes(b"notes")

    assert cli("fit points.csv --code esk -o notes.toml")[0] == 1
    assert Path("notes.toml").read_bytes() == b"notes"


def test_a_bad_number_is_named(cli):
    table("name,x,y,east,north", X, [*Y[:5], "?"], E, N)
    assert "line 7: '?' in column 3" in cli("fit points.csv --code esk")[2]


def test_a_missing_column_is_named(cli):
    table("name,p,y,east,north")
    assert "no column for x" in cli("fit points.csv --code esk")[2]


def test_a_column_cannot_be_named_twice(cli):
    table()
    assert "one column twice" in cli("fit points.csv --code esk --columns 1,2,2,4,5")[2]


def test_the_definition_cannot_replace_the_points(cli):
    table()
    assert "would overwrite" in cli("fit points.csv --code esk -o points.csv")[2]


def test_the_definition_cannot_replace_that_of_another_grid(cli):
    table()
    assert cli("fit points.csv --code tál -o a.toml")[0] == 0
    assert "other than esk" in cli("fit points.csv --code esk -o a.toml")[2]


def test_a_fitted_grid_works_everywhere(cli, monkeypatch):
    table()
    cli("fit points.csv --code esk -o esk.toml")
    monkeypatch.setenv("ISTOWN_GRIDS", "esk.toml")
    assert istown.get("eskifjordur") == istown.grids()[13]
    assert run("stdkei", "esk", input="8000 7000\n").out == "313754.49 625509.16\n"
    assert "Eskifj" in cli("list")[1] and "Eskifj" in cli("info esk")[1]
    assert cli("convert points.csv --from esk --to esk:en -o a.gpkg")[0] == 0
    assert "esk" in cli("export esk --format postgis")[1]
    with pytest.warns(istown.OutsideAreaWarning):
        istown.transform("esk", "isn93", 10_000, 7000)
    with pytest.raises(istown.IstownError, match="does not take it as zero"):
        istown.pipeline("esk", "isn93", height_from="esk", height_to="ellipsoid")


@pytest.mark.parametrize("degrees", [*range(-180, 180, 45), -154, 154, 160, -160, 170])
@pytest.mark.parametrize("centre", [270_000 + 575_000j, 748_000 + 526_000j])
def test_crs_at_any_rotation(degrees, centre):
    place = centre + (X + 1j * Y) * cmath.rect(1.0001, math.radians(degrees))
    grid = istown.fit(X, Y, place.real, place.imag, code="new").grid
    crs = istown.crs(grid)
    assert ("Derived" in crs.type_name) == (abs(degrees) > 154)
    for always_xy in False, True:
        moved = Transformer.from_crs(crs, 3057, always_xy=always_xy).transform(X, Y)
        close(moved, (place.real, place.imag), 1e-6)


@pytest.mark.parametrize(
    "footer", ["Samtals,6,punktar", "Alls:,6,,,", f"S,{X.sum()},{Y.sum()},{E.sum()},{N.sum()}"]
)
def test_a_total_below_the_points_is_named(footer):
    table()
    with open("points.csv", "a", encoding="utf-8") as file:
        file.write(footer + "\n")
    with pytest.warns(istown.IstownWarning, match="line 8 is a total, so it is left out"):
        istown.fit_file("points.csv", code="test")
