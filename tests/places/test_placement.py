"""The ground, the warning about wrong axes, and identify."""

import io
import json
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import ezdxf
import numpy as np
import placement
import pytest
from support import CODES, EAST, LAT, LON, NORTH, ROOT, addresses, in_axes, published_inverse

import istown
from istown.definitions.registry import SYSTEM_NAMES
from istown.places import ground
from istown.places.landing import better
from istown.systems.resolve import resolve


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


def test_the_data_is_small():
    files = list((ROOT / "src" / "istown" / "places").glob("*.npy"))

    assert len(files) == 2 and sum(file.stat().st_size for file in files) < 300_000


def test_the_houses_are_on_land():
    assert ground.at_sea(ground.houses()[::10]).mean() < 0.02


def known_places():
    """Hofsjökull, the middle of Faxaflói, and Eskifjörður's church."""
    east, north = istown.transform("lonlat", "isn93", [-18.8, -22.7, -14.035], [64.8, 64.4, 65.077])
    return np.array(east) + 1j * np.array(north)


def test_only_the_bay_is_at_sea():
    assert ground.at_sea(known_places()).tolist() == [False, True, False]


def test_the_church_is_by_a_house_and_the_glacier_is_not():
    glacier, _, church = ground.to_house(known_places())

    assert church < 200 < glacier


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


@pytest.mark.parametrize(("point", "rival"), [((LON, LAT), "lonlat"), ((LAT, LON), "lonlat:ne")])
def test_degrees_that_are_read_as_a_town_grid_are_told(point, rival):
    _, suggested = better(resolve("isa"), *np.transpose([point]))

    assert suggested.system.label == rival


def test_north_first_by_mistake_is_told():
    _, suggested = better(resolve("isn93:ne"), np.array([EAST]), np.array([NORTH]))

    assert suggested.system.label == "isn93"


def test_the_sample_is_from_the_whole_file():
    good, bad = (houses("sey", suffix) for suffix in ("", ":map"))
    write("a.txt", np.hstack([np.tile(good, 40), np.tile(bad, 900)]))
    with pytest.warns(istown.PlacementWarning):
        istown.convert("a.txt", io.BytesIO(), source="sey", target="isn93")


def test_transform_does_not_look_at_the_ground():
    with warnings.catch_warnings(record=True, action="always") as caught:
        istown.transform("sey", "isn93", *houses("sey", ":map"))

    assert not caught


@pytest.mark.parametrize("code", CODES)
def test_identify_each_town(code):
    for suffix in "", ":map", ":en":
        found = [candidate.system for candidate in istown.identify(*houses(code, suffix))]
        assert found[0] == (code + suffix).replace("of2", "ofj").replace("nes:en", "nes")
        assert not {"of2", "nes:en"} & set(found) and not {"isa", "bol"} <= set(found)


class Limits(NamedTuple):
    """In per cent, a little worse than what placement.rates measures."""

    least_caught: float
    most_alarms: float
    least_first: float
    least_in_first_three: float


LIMITS = {
    "town": Limits(93, 0.5, 99, 99),
    "lot": Limits(90, 0.5, 95, 99),
    "slope": Limits(53, 1, 72, 98),
    "hill": Limits(36, 3, 44, 90),
    "harbour": Limits(62, 2, 70, 97),
}


@pytest.mark.parametrize("kind", placement.KINDS)
def test_the_promised_rates(kind):
    caught, alarms, first, three = placement.rates(kind, 45)

    assert caught >= LIMITS[kind].least_caught
    assert alarms <= LIMITS[kind].most_alarms
    assert first >= LIMITS[kind].least_first
    assert three >= LIMITS[kind].least_in_first_three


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
        ("23.1159 66.0713\n", "", "longitudes are west(.|\n)*Best: --from lonlat;"),
        ("66°04'16.6\"N 23°06'57.3\"W\n", "", "Best: --from lonlat;"),
        ("vestur;norður\n7000;8000\n", "--town isa", "Best: --from isa;"),
        (f"P1,{EAST},{NORTH}\n", "", "Ísafjörður(.|\n)*Best: --from isn93;"),
    ],
)
def test_plain_answers(cli, text, options, answer):
    Path("a.csv").write_text(text, "utf-8")
    assert re.search(answer, "".join(cli(f"identify a.csv {options}")[1:]))


@pytest.mark.parametrize("nothing", [[], [np.nan]])
def test_no_points_have_no_candidates(nothing):
    assert istown.identify(nothing, nothing) == []


def test_a_candidate_gives_its_evidence():
    """Ten addresses, and one point far outside the town and out at sea."""
    x, y = np.column_stack([houses("sey", ":map")[:, :10], (4000, 200_000)])

    best = istown.identify(x, y)[0]

    assert (best.system, best.name, best.axes) == ("sey:map", "Seyðisfjörður", ("west", "north"))
    assert (best.points, best.inside, best.at_sea) == (11, 10, 1)
    assert best.to_house < 30


@pytest.mark.parametrize("system", SYSTEM_NAMES)
@pytest.mark.filterwarnings("ignore::istown.DatumWarning")
def test_identify_each_national_system_in_either_order(system):
    x, y = istown.transform("sey", system, *houses("sey"), allow_fallback=True)

    assert istown.identify(x, y)[0].system == system
    assert istown.identify(y, x)[0].system == f"{system}:ne"


def test_plots(cli):
    write("a.txt", houses("sey", ":map"))
    for line in "identify a.txt", "convert a.txt --from sey --to isn93":
        assert cli(f"{line} --plot a.svg")[0] == 0
        picture = Path("a.svg").read_text("utf-8")
        for text in "Seyðisfjörður", "sey:map (west", "if ", "OpenStreetMap", "50 m":
            assert text in picture


def test_convert_without_a_source_points_to_identify(cli):
    write("a.txt", houses("sey"))

    assert "istown identify a.txt" in cli("convert a.txt --to isn93")[2]


def test_identify_gives_the_columns_that_convert_needs_too(cli):
    write("a.txt", houses("sey", ":map"))

    assert "Best: --from sey --columns 2,1;" in cli("identify a.txt --columns 2,1")[1]


def test_identify_gives_the_unit_that_convert_needs_too(cli):
    write("a.dxf", 1000 * houses("sey"))

    assert "Best: --from sey --unit mm;" in cli("identify a.dxf --unit mm")[1]
