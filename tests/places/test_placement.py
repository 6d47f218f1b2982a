"""The ground, the warning about wrong axes, and identify."""

import io
import json
import re
import warnings
from pathlib import Path

import ezdxf
import numpy as np
import placement
import pytest
from support import CODES, EAST, LAT, LON, NORTH, ROOT, addresses, in_axes, published_inverse

import istown
from istown.places import ground


def houses(code, suffix=""):
    """Twelve real addresses, by the report's formula."""
    east, north = istown.transform("lonlat", "isn93", *addresses(code)[:, 5::17][:, :12])
    return np.array(in_axes(code, suffix, *published_inverse(code, east, north)))


def write(name, points):
    rows = np.transpose(points).tolist()
    if name.endswith(".dxf"):
        document = ezdxf.new()
        document.modelspace().add_lwpolyline(rows)
        document.saveas(name)
    elif name.endswith(".geojson"):
        Path(name).write_text(json.dumps({"type": "LineString", "coordinates": rows}))
    else:
        Path(name).write_text("".join(f"{x:.7f} {y:.7f}\n" for x, y in rows))


def test_the_data_is_small_and_the_houses_are_on_land():
    folder = ROOT / "src" / "istown" / "places"
    assert sum(file.stat().st_size for file in folder.glob("*.npy")) < 300_000
    assert ground.at_sea(ground.houses()[::10]).mean() < 0.02
    # Hofsjökull; the middle of Faxaflói; Eskifjörður's church
    east, north = istown.transform("lonlat", "isn93", [-18.8, -22.7, -14.035], [64.8, 64.4, 65.077])
    points = np.array(east) + 1j * np.array(north)
    assert ground.at_sea(points).tolist() == [False, True, False]
    assert ground.to_house(points)[2] < 200 < ground.to_house(points)[0]


@pytest.mark.parametrize("name", ["a.txt", "a.dxf", "a.geojson"])
def test_swapped_axes_warn_and_change_nothing_else(cli, name):
    write(name, houses("sey", ":map"))
    line = f"convert {name} --to isn93 --strict -o out{name}" + " --override-crs" * ("json" in name)
    line = line.replace("outa.geojson", "out.gpkg")
    status, _, err = cli(f"{line} --from sey")
    assert status == 0 and re.search("read as sey, .*with --from sey:map.* among the houses", err)
    assert "warning" not in cli(f"{line} --from sey:map")[2]
    assert "Best: --from sey:map" in cli(f"identify {name}")[1]


@pytest.mark.parametrize(("system", "point"), [("isn93", (NORTH, EAST)), ("lonlat", (LAT, LON))])
def test_north_first(cli, system, point):
    write("a.txt", np.transpose([point])), write("a.geojson", np.transpose([point] * 2))
    assert "with --columns 2,1" in cli(f"convert a.txt --from {system} --to isn93")[2]
    line = "convert a.geojson --override-crs --to isn93 -o a.gpkg --from"
    assert f"with --from {system}:ne" in cli(f"{line} {system}")[2]
    assert "warning" not in cli(f"{line} {system}:ne")[2]
    assert istown.identify(*point)[0].system == f"{system}:ne"


def test_the_sample_is_from_the_whole_file_and_transform_is_quiet():
    good, bad = (houses("sey", suffix) for suffix in ("", ":map"))
    write("a.txt", np.hstack([np.tile(good, 40), np.tile(bad, 900)]))
    with pytest.warns(istown.PlacementWarning):
        istown.convert("a.txt", io.BytesIO(), source="sey", target="isn93")
    with warnings.catch_warnings(action="error"):
        istown.transform("sey", "isn93", *bad)


@pytest.mark.parametrize("code", CODES)
def test_identify_each_town(code):
    for suffix in "", ":map", ":en":
        found = [candidate.system for candidate in istown.identify(*houses(code, suffix))]
        assert found[0] == (code + suffix).replace("of2", "ofj").replace("nes:en", "nes")
        assert not {"of2", "nes:en"} & set(found) and not {"isa", "bol"} <= set(found)


@pytest.mark.parametrize("kind", placement.KINDS)
def test_the_promised_rates(kind):
    caught, alarms, first, three = placement.rates(kind, 45)
    least = {"town": (85, 98), "lot": (75, 95)}.get(kind, (0, 0))
    assert caught >= least[0] and first >= least[1] and three >= 90
    assert alarms <= (5 if kind in ("hill", "harbour") else 2)


@pytest.mark.parametrize(
    ("text", "options", "answer"),
    [
        ("x,y\n", "", "no points"),
        ("", "", "is empty"),
        ("NaN NaN\n", "", "no two columns"),
        ("5000 5000\n", "", "cannot tell"),
        ("8000 7000\n", "--town bil", "none fits"),
        ("8000000 7000000\n", "", "none fits.*millimetres"),
        ("2.35 48.85\n", "", "none fits"),
        ("23.1159 66.0713\n", "", "none fits.*minus"),
        ("66°04'16.6\"N 23°06'57.3\"W\n", "", "Best: --from lonlat;"),
        ("vestur;norður\n7000;8000\n", "--town isa", "Best: --from isa;"),
        (f"P1,{EAST},{NORTH}\n", "", "Ísafjörður(.|\n)*Best: --from isn93;"),
    ],
)
def test_plain_answers(cli, text, options, answer):
    Path("a.csv").write_text(text, "utf-8")
    assert re.search(answer, "".join(cli(f"identify a.csv {options}")[1:]))
    assert istown.identify([np.nan], [np.nan]) == istown.identify([], []) == []


def test_plots(cli):
    write("a.txt", houses("sey", ":map"))
    for line in "identify a.txt", "convert a.txt --from sey --to isn93":
        assert cli(f"{line} --plot a.svg")[0] == 0
        picture = Path("a.svg").read_text("utf-8")
        for text in "Seyðisfjörður", "sey:map (west", "if ", "OpenStreetMap", "50 m":
            assert text in picture
    assert "istown identify a.txt" in cli("convert a.txt --to isn93")[2]
