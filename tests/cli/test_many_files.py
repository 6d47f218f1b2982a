"""Many inputs and one output folder."""

import os
import shutil
from pathlib import Path

import pytest
from PIL import Image
from support import DATA

OPTIONS = "--from isa:en --to isn93"


@pytest.fixture(autouse=True)
def files(isolated):
    os.mkdir("Þórsgata")
    for name in "a.csv", "b [1].csv", "Þórsgata/A.csv":
        Path(name).write_text("x,y\n-7000,8000\n")
    Path("bad.csv").write_text("x,y\n-7000,8000\n-7000,?\n")


def test_a_bad_file_does_not_stop_the_others(cli):
    status, _, err = cli(f"convert *.csv {OPTIONS} -o out Þórsgata/A.csv none*.csv a.csv")
    assert (status, sorted(os.listdir("out"))) == (1, ["a.csv", "b [1].csv"])
    assert Path("out/a.csv").read_text() == "east,north\n313754.492,625509.160\n"
    lines = err.splitlines()[-5:]
    assert [line.split()[0] for line in lines] == ["ok", "ok", "FAILED", "FAILED", "FAILED"]
    assert "line 3" in lines[2] and "already the output of a.csv" in lines[3]


def test_a_folder_with_a_shapefile(cli):
    for part in DATA.glob("layers/plain.*"):
        shutil.copy(part, "Þórsgata")
    assert cli(f"convert Þórsgata {OPTIONS} -o út")[0] == 0
    assert {"A.csv", "plain.shp", "plain.prj"} <= set(os.listdir("út"))


def test_no_input_is_overwritten(cli):
    shutil.copy("a.csv", "Þórsgata/c.csv"), shutil.copy("a.csv", "c.csv")
    status, _, err = cli(f"convert c.csv Þórsgata/c.csv {OPTIONS} -o Þórsgata")
    assert status == 1 and err.count("would overwrite") == 2
    assert Path("Þórsgata/c.csv").read_text() == Path("a.csv").read_text()


@pytest.mark.parametrize("output", ["", "-o out.csv", "-o bad.csv"])
def test_many_files_need_a_folder(cli, output):
    status, out, err = cli(f"convert *.csv {OPTIONS} {output}")
    assert (status, out) == (1, "") and "name of a folder" in err


def test_one_file_with_brackets_in_its_name_goes_to_standard_output(cli):
    assert cli("convert", "b [1].csv", *OPTIONS.split())[1].startswith("east,north")


def test_a_pattern_that_matches_one_file_still_goes_to_a_folder(cli):
    assert cli(f"convert a*.csv {OPTIONS} -o out")[0] == 0 and os.listdir("out") == ["a.csv"]


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


OLD, NEW = "x,y\n-7000,8000\n", "x,y\n313754.49197,625509.15981\n"


def test_recursive_keeps_the_tree(cli):
    write("in/1995/a.csv", OLD), write("in/1998/x/a.csv", OLD)

    assert cli(f"convert in {OPTIONS} -o out --recursive")[0] == 0
    assert Path("out/1995/a.csv").read_text() == Path("out/1998/x/a.csv").read_text() != OLD


def test_recursive_keeps_the_tree_below_a_pattern(cli):
    write("in/1995/a.csv", OLD), write("in/1998/a.csv", OLD)

    assert cli(f"convert in/**/*.csv {OPTIONS} -o out --recursive")[0] == 0
    assert sorted(os.listdir("out")) == ["1995", "1998"]


def test_recursive_does_not_enter_its_own_output(cli):
    write("in/a.csv", OLD), write("in/out/a.csv", NEW)

    assert cli(f"convert in {OPTIONS} -o in/out --recursive")[0] == 0
    assert os.listdir("in/out") == ["a.csv"]


def test_a_folder_of_folders_names_them_and_the_flag(cli):
    write("in/1995/a.csv", OLD)

    status, _, said = cli(f"convert in {OPTIONS} -o out")

    assert status == 1 and "1995: a subfolder, which is not entered without --recursive" in said


def test_documents_and_notes_are_skipped(cli):
    write("in/a.csv", OLD), write("in/b.pdf", b"%PDF"), write("in/c.docx", b"PK\x03\x04")
    write("in/LESTU.TXT", "Mælt í júní.\n")

    status, _, said = cli(f"convert in {OPTIONS} -o out")

    assert (status, said.count("\nskipped"), os.listdir("out")) == (0, 3, ["a.csv"])


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("b.xml", '<?xml version="1.0"?>\n<LandXML>', "export the points"),
        ("b.dbf", b"\x03\x60", "save it as .xlsx"),
        ("b.txt", "Boltinn er í X=7012,31 og þar er Y=8020,77 líka\n", "--columns"),
    ],
)
def test_a_file_that_may_hold_points_is_not_skipped(cli, name, content, advice):
    write("in/a.csv", OLD), write(f"in/{name}", content)

    status, _, said = cli(f"convert in {OPTIONS} -o out")

    assert status == 1 and advice in said.splitlines()[-1]


@pytest.mark.parametrize(
    "files",
    [
        {"b.mif": 'Version 300\nCharset "WindowsLatin1"', "b.mid": "138211,612.5\n"},
        {"b.tab": "!table\n!version 300", "b.dat": b"\x03\0", "b.id": b"\0", "b.map": b"\0"},
    ],
)
def test_the_parts_of_a_mapinfo_table_are_never_converted_alone(cli, files):
    for name, content in files.items():
        write(f"in/{name}", content)

    assert cli(f"convert in {OPTIONS} -o out")[2].count("FAILED") == 1
    assert "a part of a MapInfo table" in cli(f"convert in/{list(files)[1]} {OPTIONS}")[2]


def test_a_list_beside_a_tab_separated_one_is_no_part_of_it(cli):
    write("in/b.tab", "-7000\t8000\n"), write("in/b.dat", "-7000 8000\n")

    assert cli(f"convert in {OPTIONS} -o out")[0] == 0 and len(os.listdir("out")) == 2


def test_an_option_applies_to_the_files_that_can_use_it(cli):
    for part in DATA.glob("layers/plain.*"):
        shutil.copy(part, "Þórsgata")

    assert cli(f"convert Þórsgata {OPTIONS} -o out --override-crs --decimals 1")[0] == 0
    assert Path("out/A.csv").read_text() == "east,north\n313754.5,625509.2\n"


def test_an_option_that_no_file_can_use_is_refused(cli):
    status, _, said = cli(f"convert Þórsgata {OPTIONS} -o out --unit mm")

    assert status == 1 and "--unit does not apply to any of these files" in said


def test_among_many_files_one_without_heights_is_only_moved(cli):
    write("in/a.csv", OLD), write("in/b.pgw", "2\n0\n0\n-2\n-7000\n8000\n")
    Image.new("L", (9, 9), 77).save("in/b.png")

    status, _, said = cli(f"convert in {OPTIONS} -o out --height-from isa --height-to ellipsoid")

    assert (status, said.count("it has no heights")) == (0, 2)
    with Image.open("out/b.tif") as scan:
        assert scan.convert("L").getpixel((5, 5)) == 77


def test_a_table_whose_heights_may_have_another_name_still_fails(cli):
    write("in/a.csv", "x,y,pq\n-7000,8000,12.5\n")

    assert cli(f"convert in {OPTIONS} -o out --height-from isa --height-to ellipsoid")[0] == 1


@pytest.mark.parametrize("flags", ["", "--strict"])
def test_a_file_in_the_target_is_copied_and_named(cli, flags):
    write("in/new.csv", NEW), write("in/old.csv", OLD)

    status, _, said = cli(f"convert in {OPTIONS} -o out {flags}")

    assert (status, Path("out/new.csv").read_text()) == (0, NEW)
    assert "it is in the target system already" in said and "warning" not in said


def test_a_table_that_also_has_old_coordinates_is_not_taken_to_be_in_the_target(cli):
    write("in/both.csv", "x,y,east,north\n8000,7000,313754.492,625509.160\n")

    assert "copied" not in cli(f"convert in {OPTIONS} -o out")[2]


def test_a_file_in_another_national_system_is_refused(cli):
    write("in/new.csv", "-23.1159 66.0713\n"), write("in/old.csv", OLD)

    status, _, said = cli(f"convert in {OPTIONS} -o out")

    assert (status, os.listdir("out")) == (1, ["old.csv"]) and "they look like lonlat" in said


def test_the_copy_of_a_scan_in_the_target_never_replaces_an_input(cli):
    for folder, grey in ("in", 10), ("out", 20):
        write(f"{folder}/b.pgw", "2\n0\n0\n-2\n313700\n625500\n")
        Image.new("L", (9, 9), grey).save(f"{folder}/b.png")
    before = Path("out/b.png").read_bytes()

    assert cli(f"convert in/b.png out/b.png {OPTIONS} -o out")[0] == 1
    assert Path("out/b.png").read_bytes() == before


def test_a_grid_and_a_layer_of_one_name_both_convert(cli):
    write(
        "in/plain.asc", "ncols 2\nnrows 1\nxllcorner -7000\nyllcorner 8000\ncellsize 5\n1.5 2.5\n"
    )
    for part in DATA.glob("layers/plain.*"):
        shutil.copy(part, "in")

    assert cli("convert in --from isa:en --to isa:en -o out")[0] == 0


def test_a_replaced_output_is_named(cli):
    write("out/A.csv", NEW)

    assert "replaced an earlier file" in cli(f"convert Þórsgata {OPTIONS} -o out")[2]


def test_an_earlier_output_of_a_file_that_fails_is_named(cli):
    write("out/bad.csv", NEW)

    assert "bad.csv is still there" in cli(f"convert a.csv bad.csv {OPTIONS} -o out")[2]


def test_the_systems_are_printed_once_and_each_warning_after_its_file(cli):
    write("far.csv", "x,y\n-70000,80000\n")

    lines = cli(f"convert a.csv far.csv {OPTIONS} -o out")[2].splitlines()

    assert sum(line.startswith("  from: isa:en") for line in lines) == 1
    assert lines[-2].startswith("ok      far.csv") and "outside the area of use" in lines[-1]
