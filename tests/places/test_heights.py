"""Heights as evidence of where points lie. The slopes are made up, where real ones are."""

import json
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pytest
from placement import built_up
from support import ROOT, converted, run

import istown
from istown.cli import main
from istown.places import ground
from istown.places.landing import place
from istown.systems.resolve import resolve

SHEET = np.loadtxt(ROOT / "examples/slope.asc", skiprows=6)
#: In isa:map, on the slope above the town.
WEST, NORTH = (
    axis.ravel() for axis in np.meshgrid(7412.5 + 25 * np.arange(12), 9137.5 - 25 * np.arange(10))
)
UP = SHEET.ravel()


def write(name, x, y, z):
    rows = np.column_stack([x, y, z]).tolist()
    if name.endswith(".dxf"):
        drawing = ezdxf.new()
        for first, second, height in rows:
            contour = [(first, second), (first + 3, second - 3)]
            drawing.modelspace().add_lwpolyline(contour, dxfattribs={"elevation": height})
        drawing.saveas(name)
    elif name.endswith(".geojson"):
        Path(name).write_text(json.dumps({"type": "MultiPoint", "coordinates": rows}))
    elif name.endswith(".xlsx"):
        book = openpyxl.Workbook()
        for row in ("x", "y", "hæð"), *rows:
            book.active.append(row)
        book.save(name)
    else:
        Path(name).write_text("".join(f"P {a:.2f} {b:.2f} {c:.2f} steinn\n" for a, b, c in rows))


def said(name, source):
    options = {"override_crs": True} if name.endswith("json") else {}
    output = "out.tif" if name.endswith(".asc") else "out" + Path(name).suffix
    summary = converted(name, output, source=source, target="isn93", **options)
    return " ".join(text for text in summary.warnings if "axes may be wrong" in text)


@pytest.mark.parametrize("name", ["a.txt", "a.xlsx", "a.dxf", "a.geojson", "slope.asc"])
def test_a_swapped_sheet_in_isafjordur_is_told_by_its_heights(name):
    if name == "slope.asc":
        name = str(ROOT / "examples" / name)
    else:
        write(name, WEST, NORTH, UP)
    assert " m up would lie in the sea; with --" in said(name, "isa")
    assert not said(name, "isa:map")


def test_a_starting_zone_in_thingeyri_is_not_sent_down_among_the_houses():
    houses = built_up("tin")
    east, north = np.median(houses.real), np.median(houses.imag)
    y, x = istown.transform(
        "isn93", "tin", east + np.arange(12) * 7.3, north + np.arange(12) % 4 * 9.1
    )
    write("a.txt", x, y, np.zeros(12))
    assert "among the houses" in said("a.txt", "tin")
    inland = ground.to_coast(place(resolve("tin"), x, y))
    write("a.txt", x, y, 250 + 0.5 * (inland - inland.min()))
    assert not said("a.txt", "tin")


@pytest.mark.parametrize(
    ("town", "foot", "top"),
    [
        ("bil", (819, 3028, 25), (1574, 3293, 334)),
        ("sey", (6743, 4829, 32), (5960, 4665, 221)),
        ("sue", (6351, 5453, 9), (6954, 4927, 262)),
    ],
)
def test_a_swapped_profile_is_told_though_it_climbs_another_hill(town, foot, top):
    write("a.txt", *np.linspace(foot, top, 12).T)
    assert f"with --from {town}:map" in said("a.txt", town)
    assert not said("a.txt", f"{town}:map")


@pytest.mark.parametrize(
    "junk",
    [0, 350, -9999, 1978, 301 + np.arange(120), np.random.default_rng(1).uniform(0, 900, 120)],
    ids=["zero", "code", "no data", "year", "count", "random"],
)
def test_junk_changes_nothing(junk):
    x, y = WEST[:100], NORTH[:100]
    assert istown.identify(x, y, np.broadcast_to(junk, 120)[:100]) == istown.identify(x, y)


def test_identify_takes_heights():
    with_z, without = (
        {each.system: each.score for each in istown.identify(WEST, NORTH, z, town="isa")}
        for z in (UP, None)
    )
    assert with_z["isa:map"] > without["isa:map"] + 1.5 and with_z["isa"] < without["isa"] - 1.5


@pytest.mark.parametrize(
    ("rise", "reason"), [(0, "most of the points would be at sea"), (1, "heights do not suit it")]
)
def test_the_only_reading_is_not_best_for_that(capsys, rise, reason):
    write("a.txt", *istown.transform("isa", "isn93", WEST, NORTH), rise * UP)
    main(["identify", "a.txt", "--town", "isa"])
    text = capsys.readouterr().out
    assert reason in text and "Best" not in text


def test_the_score_needs_only_numpy():
    folder = str(ROOT / "src/istown/places")
    code = f"import sys; sys.path.append({folder!r}); import ground, numpy; "
    code += "print(ground.at_sea(numpy.array([0j])), {'istown', 'pyproj'} & set(sys.modules))"
    assert run("python", "-c", code, check=True).out.strip() == "[ True] set()"
