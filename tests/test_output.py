"""Outputs appear whole or not at all, and never in place of an input."""

import os
from pathlib import Path

import pytest

import istown
from istown.output import check_outputs, check_plot, staged

SHAPEFILE = "a.shp", "a.shx", "a.dbf"


def make(*names, content=b"old"):
    for name in names:
        Path(name).write_bytes(content)


def write(output, *beside):
    with staged(Path(output)) as scratch:
        make(scratch, *map(scratch.with_name, beside), content=b"new")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_the_old_file_stays_until_the_new_one_is_whole():
    make("a.csv")

    with staged(Path("a.csv")) as scratch:
        scratch.write_bytes(b"new")
        assert Path("a.csv").read_bytes() == b"old"

    assert contents() == {"a.csv": b"new"}


def test_a_failure_while_writing_leaves_nothing_behind():
    make("a.csv")

    with pytest.raises(ZeroDivisionError), staged(Path("a.csv")) as scratch:
        scratch.write_bytes(b"half")
        raise ZeroDivisionError

    assert contents() == {"a.csv": b"old"}


@pytest.mark.parametrize("failing_move", range(7))  # four old files move out, and three new ones in
def test_a_failure_at_any_move_restores_the_whole_old_set(monkeypatch, failing_move):
    make(*SHAPEFILE, "a.qix")
    before, moves, replace = contents(), iter(range(100)), Path.replace

    def replace_or_fail(origin, place):
        if next(moves) == failing_move:
            raise PermissionError(13, "Permission denied")
        return replace(origin, place)

    monkeypatch.setattr(Path, "replace", replace_or_fail)
    with pytest.raises(istown.IstownError, match="open in another program"):
        write(*SHAPEFILE)

    assert contents() == before


def test_the_index_and_the_crs_of_a_replaced_shapefile_go_with_it():
    make(*SHAPEFILE, "a.qix", "a.prj", "a.shp.xml")

    write(*SHAPEFILE)

    assert contents() == dict.fromkeys(SHAPEFILE, b"new")


def test_the_old_georeference_of_a_replaced_raster_goes_with_it():
    make("a.tif", "a.tfw", "a.tif.aux.xml", "a.tif.ovr")

    write("a.tif")

    assert contents() == {"a.tif": b"new"}


def test_a_side_file_that_another_data_set_shares_is_not_removed():
    make("a.tif", "a.png", "a.wld")

    write("a.tif")

    assert contents() == {"a.tif": b"new", "a.png": b"old", "a.wld": b"old"}


def test_another_data_sets_crs_is_not_replaced():
    make(*SHAPEFILE, "a.prj")
    before = contents()

    with pytest.raises(istown.IstownError, match=r"a\.prj, which belongs to a\.shp"):
        write("a.asc", "a.prj")

    assert contents() == before


def test_another_data_sets_crs_is_shared_if_it_is_the_same():
    make("a.shp"), make("a.prj", content=b"new")

    write("a.asc", "a.prj")

    assert contents() == {"a.shp": b"old", "a.asc": b"new", "a.prj": b"new"}


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_replaced_file_keeps_its_permissions():
    make("a.csv")
    Path("a.csv").chmod(0o640)

    write("a.csv")

    assert Path("a.csv").stat().st_mode & 0o777 == 0o640


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_writing_to_a_link_replaces_the_file_behind_it():
    make("a.csv")
    Path("link.csv").symlink_to("a.csv")

    write("link.csv")

    assert Path("link.csv").is_symlink() and Path("a.csv").read_bytes() == b"new"


@pytest.mark.parametrize(
    ("output", "given"),
    [("a.csv", "a.csv"), ("a.SHP", "a.shp"), ("a.dbf", "a.shp"), ("a.shp", "a.dbf")],
)
def test_an_output_cannot_share_a_file_with_an_input(output, given):
    make(*SHAPEFILE, "a.csv")

    with pytest.raises(istown.IstownError, match="would overwrite"):
        check_outputs([Path(output)], [Path(given)])


def test_an_output_cannot_replace_an_inputs_style():
    make("a.shp", "a.qml")

    with pytest.raises(istown.IstownError, match="would overwrite"):
        check_outputs([Path("a.qml")], [Path("a.shp")])


def test_two_outputs_cannot_be_one_file():
    with pytest.raises(istown.IstownError, match="would overwrite"):
        check_outputs([Path("a.svg"), Path("a.svg").absolute()], [])


@pytest.mark.parametrize("attempt", [write, lambda name: check_outputs([Path(name)], [])])
@pytest.mark.parametrize(
    ("output", "reason"), [("folder", "it is a folder"), ("absent/a.csv", "no folder absent")]
)
def test_an_output_needs_a_place(attempt, output, reason):
    Path("folder").mkdir()

    with pytest.raises(istown.IstownError, match=reason):
        attempt(output)


def test_a_read_only_file_is_not_replaced(monkeypatch):
    make("a.csv")
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # root may write anything

    with pytest.raises(istown.IstownError, match="it is read-only"):
        write("a.csv")


@pytest.mark.skipif(os.name != "posix", reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")

    with staged(Path("pipe")) as scratch:
        assert scratch == Path("pipe")

    assert Path("pipe").is_fifo()


@pytest.mark.parametrize(
    ("error", "reason"), [(OSError(28, "No space left"), "No space left"), (OSError("odd"), "odd")]
)
def test_a_failure_of_the_disk_is_told_in_its_own_words(error, reason):
    with pytest.raises(istown.IstownError) as refusal, staged(Path("a.csv")):
        raise error

    assert str(refusal.value) == f"cannot write a.csv: {reason}"


def test_a_second_name_for_the_input_is_the_input():
    make("a.csv")
    os.link("a.csv", "b.csv")

    with pytest.raises(istown.IstownError, match=r"writing b\.csv would overwrite a\.csv"):
        check_outputs([Path("b.csv")], [Path("a.csv")])


def test_a_shared_side_file_that_is_the_same_is_not_touched():
    make("a.shp"), make("a.prj", content=b"new")
    os.utime("a.prj", (1e9, 1e9))

    write("a.asc", "a.prj")

    assert Path("a.prj").stat().st_mtime == 1e9


def test_a_new_data_set_leaves_metadata_that_was_there_before_it():
    make("a.qmd")

    write("a.tif")

    assert contents() == {"a.tif": b"new", "a.qmd": b"old"}


def test_a_replaced_table_keeps_its_metadata():
    make("a.csv", "a.qmd")

    write("a.csv")

    assert contents() == {"a.csv": b"new", "a.qmd": b"old"}


def test_a_replaced_shapefile_takes_its_crs_though_a_table_has_its_name():
    make(*SHAPEFILE, "a.prj", "a.csv")

    write(*SHAPEFILE, "a.prj")

    assert Path("a.prj").read_bytes() == b"new"


def test_an_owner_is_found_though_its_name_looks_like_a_pattern():
    make("a[1].shp", "a[1].prj")

    with pytest.raises(istown.IstownError, match="belongs to"):
        write("a[1].asc", "a[1].prj")


def test_a_plot_in_an_unknown_format_is_refused():
    check_plot(Path("a.PNG"))

    with pytest.raises(istown.IstownError, match=r"not a\.jpg"):
        check_plot(Path("a.jpg"))


def test_an_output_cannot_become_a_part_that_the_input_lacks():
    make(*SHAPEFILE)

    with pytest.raises(istown.IstownError, match="would overwrite"):
        check_outputs([Path("a.prj")], [Path("a.shp")])


def test_the_new_file_is_on_the_disk_before_it_replaces_the_old(monkeypatch):
    make("a.csv")
    at_sync = []
    monkeypatch.setattr(os, "fsync", lambda _: at_sync.append(Path("a.csv").read_bytes()))

    write("a.csv")

    assert at_sync == [b"old"]


def test_a_new_side_file_is_written_beside_a_data_set_of_the_same_name():
    make("a.png", "a.pgw")

    write("a.asc", "a.prj")

    assert contents() == {"a.png": b"old", "a.pgw": b"old", "a.asc": b"new", "a.prj": b"new"}
