"""The record is true, also after an interrupt, and a second run finishes the job."""

import os
import re
from pathlib import Path

import pyproj
import pytest
from archive_support import (
    IN_ISA,
    assert_record_is_true,
    copy_example,
    deliver,
    hashes,
    make,
    rows_of,
    write_plan,
)
from support import EAST, NORTH, close, run

import istown

ROWS = [f"{name};convert;isa:map" for name in ("a.csv", "sub/b.csv", "c.csv")]
#: Ends its process without any clean-up, just before or after the nth file is moved.
KILLED = """
import os, pathlib, sys, istown
replace, moves = pathlib.Path.replace, []
def dying(path, target):
    moves.append(target)
    if len(moves) == int(sys.argv[1]):
        os._exit(9)
    return replace(path, target)
pathlib.Path.replace = dying
istown.convert_plan("old", "plan.csv", "new", target="isn93")
"""


@pytest.fixture(autouse=True)
def archive(isolated):
    make(dict.fromkeys(["a.csv", "sub/b.csv", "c.csv"], IN_ISA))


def interrupt_at(stop):
    def progress(number, files):
        if number == stop:
            raise KeyboardInterrupt

    return progress


def test_a_row_says_what_was_done():
    deliver(*ROWS)

    row = rows_of("new/istown-record.csv")[1]

    assert row["input_sha256"] == hashes("old")["sub/b.csv"]
    assert row["output_sha256"] == hashes("new")["sub/b.csv"]
    facts = [row[name] for name in ("file", "action", "outcome", "output", "from", "to", "points")]
    assert facts == ["sub/b.csv", "convert", "converted", "sub/b.csv", "isa:map", "isn93", "3"]
    assert row["version"] == f"istown {istown.__version__}"
    assert re.fullmatch(r"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\dZ", row["date"])


def test_the_pipeline_repeats_the_conversion():
    deliver(*ROWS)

    pipeline = rows_of("new/istown-record.csv")[0]["pipeline"].removeprefix("'")

    close(pyproj.Transformer.from_pipeline(pipeline).transform(7000, 8000), (EAST, NORTH), 1e-5)


def test_each_part_of_a_shapefile_has_its_hash():
    os.rename("old", "first")
    copy_example()

    row = deliver("Verk 1997/hús.shp;convert;isa:en").rows[0]

    assert {name: hashes("old/Verk 1997")[name] for name, _ in row.input_sha256} == dict(
        row.input_sha256
    )
    assert dict(row.output_sha256) == hashes("new/Verk 1997") and len(row.input_sha256) == 4


def test_after_an_interrupt_the_record_is_true():
    with pytest.raises(KeyboardInterrupt):
        deliver(*ROWS, progress=interrupt_at(3))

    outcomes = [row["outcome"] for row in rows_of("new/istown-record.csv")]
    assert outcomes == ["converted", "converted", "not done"]
    assert_record_is_true()


def test_running_again_does_only_the_rest():
    with pytest.raises(KeyboardInterrupt):
        deliver(*ROWS, progress=interrupt_at(3))
    seen = []

    assert deliver(progress=lambda *counts: seen.append(counts)).complete
    assert seen == [(1, 1)]
    assert_record_is_true()


@pytest.mark.parametrize("move", [1, 3, 4, 8])
def test_running_again_finishes_a_run_that_was_killed(move):
    write_plan(*ROWS)
    assert run("python", "-c", KILLED, move).returncode == 9

    delivery = deliver()

    assert delivery.complete and not delivery.warnings
    assert sorted(hashes("new")) == ["a.csv", "c.csv", "istown-record.csv", "sub/b.csv"]
    assert_record_is_true()


def test_while_a_second_run_works_the_record_has_the_kept_results():
    deliver(*ROWS)

    def check_record(number, files):
        assert [row["file"] for row in rows_of("new/istown-record.csv")] == ["a.csv", "sub/b.csv"]
        assert_record_is_true()

    assert deliver(*ROWS[:2], "c.csv;convert;isa", progress=check_record).complete


def test_an_interrupted_run_to_another_target_leaves_no_mix():
    deliver(*ROWS)

    with pytest.raises(KeyboardInterrupt):
        deliver(target="lonlat", progress=interrupt_at(2))

    assert sorted(hashes("new")) == ["a.csv", "istown-record.csv"]
    assert_record_is_true()


@pytest.mark.parametrize(
    "row", ["c.csv;convert;isa", "c.csv;convert;isa:map;;--decimals 1", "c.csv;copy"]
)
def test_a_changed_row_is_done_again(row):
    deliver(*ROWS)
    before = hashes("new")["c.csv"]

    assert deliver(*ROWS[:2], row).complete
    assert hashes("new")["c.csv"] != before


def test_a_changed_input_is_converted_again():
    deliver(*ROWS)
    make({"c.csv": "7000 8000\n"})

    deliver()

    assert Path("new/c.csv").read_text() == "313754.492 625509.160\n"


@pytest.mark.parametrize("rows", [["sub/b.csv;skip"], ["sub/b.csv;ask"], []])
def test_a_stale_result_is_removed_and_named(rows):
    deliver(*ROWS)

    delivery = deliver(ROWS[0], ROWS[2], *rows)

    assert (
        "out-of-date results removed: sub/b.csv" in delivery.notes and not Path("new/sub").exists()
    )
    assert_record_is_true()


def test_the_result_of_a_file_that_now_fails_is_removed():
    deliver(*ROWS)
    make({"c.csv": IN_ISA + "7000;?;1\n"})

    assert deliver().rows[2].outcome == "failed" and not Path("new/c.csv").exists()


def test_a_stale_result_that_was_edited_stays_and_is_named():
    deliver(*ROWS)
    Path("new/c.csv").write_text("my work")

    delivery = deliver(*ROWS[:2], "c.csv;skip")

    assert Path("new/c.csv").read_text() == "my work" and delivery.warnings[0].endswith("c.csv")


def test_a_file_that_istown_did_not_write_is_not_replaced():
    make({"c.csv": "my work"}, folder="new")

    row = deliver(*ROWS).rows[2]

    assert Path("new/c.csv").read_text() == "my work"
    assert row.outcome == "failed" and "istown did not write it" in row.problem


def test_if_one_part_was_edited_the_whole_data_set_stays():
    os.rename("old", "first")
    copy_example()
    deliver("Verk 1997/hús.shp;convert;isa:en")
    with open("new/Verk 1997/hús.dbf", "ab") as table:
        table.write(b" ")
    before = hashes("new/Verk 1997")

    deliver("Verk 1997/hús.shp;skip")

    assert hashes("new/Verk 1997") == before


def test_a_result_that_cannot_be_removed_is_removed_by_a_later_run(monkeypatch):
    deliver(*ROWS)

    def locked(path, missing_ok):
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", locked)
        row = deliver(*ROWS[:2], "c.csv;convert;isa").rows[2]

    assert row.outcome == "failed" and "open in another program" in row.problem
    assert deliver().complete


def test_a_locked_result_of_a_file_that_is_gone_is_named_and_removed_later(monkeypatch):
    deliver(*ROWS)
    os.remove("old/c.csv")

    def locked(path, missing_ok):
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", locked)
        assert deliver(*ROWS[:2]).warnings[0].endswith("c.csv")

    assert deliver().complete and not Path("new/c.csv").exists()


def test_a_record_cannot_make_istown_remove_a_file_outside_the_delivery():
    deliver(*ROWS)
    record = Path("new/istown-record.csv")
    text = record.read_text("utf-8").replace(";c.csv;", ";../old/c.csv;")
    record.write_text(text.replace(hashes("new")["c.csv"], hashes("old")["c.csv"]), "utf-8")

    deliver(*ROWS[:2], "c.csv;skip")

    assert Path("old/c.csv").exists()


def test_a_record_that_excel_saved_still_tells_istowns_results():
    deliver(*ROWS)
    record = Path("new/istown-record.csv")
    record.write_bytes(record.read_text("utf-8-sig").encode("cp1252"))

    deliver(*ROWS[:2], "c.csv;skip")

    assert not Path("new/c.csv").exists()


def test_the_results_of_another_archive_are_not_taken_as_stale():
    deliver(*ROWS)
    os.rename("old", "first")
    make({"other.csv": IN_ISA})

    with pytest.raises(istown.InputError, match="results of another archive"):
        deliver("other.csv;convert;isa:map")
    assert_record_is_true()
