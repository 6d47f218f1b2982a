"""The whole job on examples/archive: two commands and one edit of the plan."""

from pathlib import Path

import pyproj
import pytest
from archive_support import (
    SYSTEMS,
    assert_record_is_true,
    by_formula,
    copy_example,
    edit_plan,
    hashes,
    points_of,
    rows_of,
)
from support import TOWNS, close

WITH_POINTS = [name for name in SYSTEMS if not name.endswith(".png")]
DECISIONS = {
    "Verk 1997/lóð 14.csv": {"action": "convert"},
    "Verk 1997/magntölur.csv": {"action": "copy"},
    "Verk 1997/mælt 2001.txt": {"height_from": "isa"},
}


@pytest.fixture(autouse=True)
def planned(isolated, cli):
    copy_example()
    return cli("plan old -o plan.csv")


def test_the_plan_ends_with_how_many_rows_need_the_user(planned):
    status, out, _ = planned

    assert (status, out.splitlines()[-1].split(".")[0]) == (0, "2 rows need you")


def test_the_plan_has_every_files_system():
    sources = {row["file"]: row["from"] for row in rows_of("plan.csv")}

    assert {name: sources[name] for name in SYSTEMS} == SYSTEMS


def test_every_file_is_right_in_isn93(cli):
    edit_plan(DECISIONS)

    status, _, said = cli("convert old --plan plan.csv --to isn93 -o new")

    assert status == 0 and "warning" not in said
    for name in WITH_POINTS:
        old, new = points_of(Path("old", name)), points_of(Path("new", name))
        close(new[:, :2], by_formula(SYSTEMS[name], old), 0.001)
        close(new[:, 2], old[:, 2], 1e-9)
    assert_record_is_true()


def test_every_file_is_right_in_isn2016_with_ish2004_heights(cli, national):
    edit_plan(DECISIONS)
    shift, geoid = (national / f"is_lmi_{n}.tif" for n in ("ISN93_ISN2016", "Icegeoid_ISN93"))
    lambert = "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 +ellps=GRS80"
    by_proj = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +inv {lambert} +x_0=500000 +y_0=500000"
        f' +step +inv +proj=vgridshift +grids="{geoid}" +multiplier=1'
        f' +step +proj=hgridshift +grids="{shift}" +step {lambert} +x_0=2700000 +y_0=300000'
    )

    status, _, said = cli(
        "convert old --plan plan.csv --to isn2016 --height-to ish2004 --max-error 0.05 -o new"
    )

    assert status == 0 and "warning" not in said
    for name in WITH_POINTS:
        old, new = points_of(Path("old", name)), points_of(Path("new", name))
        z84 = TOWNS["sey" if "1996" in name else "isa"]["heights"]["z84"]
        east, north, height = by_proj.transform(*by_formula(SYSTEMS[name], old).T, old[:, 2] + z84)
        close(new[:, :2].T, (east, north), 0.002)
        close(new[:, 2], height, 0.05 if name.endswith(".dxf") else 0.001)


def test_open_rows_are_named_and_not_converted(cli):
    status, _, said = cli("convert old --plan plan.csv --to isn93 -o new")

    assert status == 1 and "Verk 1997/lóð 14.csv: the plan still says ask" in said
    assert not Path("new/Verk 1997/lóð 14.csv").exists()
    assert Path("new/Verk 1997/brunnar.csv").exists()


def test_the_archive_is_never_changed(cli):
    before = hashes("old")

    cli("plan old -o second.csv --plot maps.pdf")
    cli("convert old --plan plan.csv --to isn93 -o new")

    assert hashes("old") == before


@pytest.mark.parametrize(
    "flags", ["--from isa", "--height-from isa", "--unit mm", "--plot a.png", "--append"]
)
def test_a_flag_for_single_files_is_refused(cli, flags):
    status, _, said = cli(f"convert old --plan plan.csv --to isn93 -o new {flags}")

    assert status == 1 and f"{flags.split()[0]} cannot be used with --plan" in said
    assert not Path("new").exists()
