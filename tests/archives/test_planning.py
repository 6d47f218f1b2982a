"""What the plan proposes for each kind of file."""

import os
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import openpyxl
import pytest
from archive_support import IN_ISA, IN_SEY, by_formula, copy_example, make, planned, points_of
from PIL import Image
from support import ROOT

import istown

NEIGHBOURS = dict.fromkeys(["a.csv", "b.csv", "c.csv"], IN_ISA)
ISA_MAP = points_of(ROOT / "examples/archive/Verk 1997/brunnar.csv")
ISA_EN = ISA_MAP * (-1, 1, 1)
ISN93 = np.column_stack([by_formula("isa:map", ISA_MAP), ISA_MAP[:, 2]])


def row_of(name, content=None):
    make(NEIGHBOURS | ({} if content is None else {name: content}))
    return planned()[name]


def save_layer(name, points, crs=None, **options):
    Path("old").mkdir(exist_ok=True)
    shapes = geopandas.points_from_xy(*points.T)
    geopandas.GeoDataFrame(geometry=shapes, crs=crs).to_file(Path("old", name), **options)


def save_workbook(**sheets):
    book = openpyxl.Workbook()
    for title, points in sheets.items():
        sheet = book.create_sheet(title)
        for row in [["x", "y", "z"], *points.tolist()]:
            sheet.append(row)
    Path("old").mkdir(exist_ok=True)
    book.save("old/book.xlsx")


def save_drawing(points):
    drawing = ezdxf.new()
    for point in points:
        drawing.modelspace().add_point(point)
    Path("old").mkdir(exist_ok=True)
    drawing.saveas("old/map.dxf")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("report.pdf", b"%PDF-1.4"),
        ("memo.docx", b"PK\x03\x04"),
        ("logo.bmp", b"BM"),
        ("empty.txt", b""),
        ("note.txt", "Mælt í júní 1996.\nVerð 1.250,00 og 2.300,50 kr.\n"),
        ("settings.json", '{"colour": "red"}'),
        ("style.qml", "<qgis/>"),
        ("wages.csv", "nafn;laun;skattur\nJón;451200,5;167300,25\nÁsa;-512000,5;18900,75\n"),
    ],
)
def test_a_file_without_coordinates_is_copied(name, content):
    assert row_of(name, content).action == "copy"


def test_a_photograph_is_copied():
    make(NEIGHBOURS)
    Image.new("RGB", (8, 8)).save("old/photo.jpg")

    assert planned()["photo.jpg"].action == "copy"


@pytest.mark.parametrize(
    ("name", "content", "why"),
    [
        ("map.dwg", b"AC1014" + bytes(20), "DXF"),
        ("survey.xml", "<LandXML></LandXML>", "LandXML"),
        ("points.dbf", b"\x03\x60", "dBASE"),
        ("project.qgs", "<qgis/>", "old CRS"),
        ("more.zip", b"PK\x03\x04", "istown works with"),
        ("data.bin", bytes(range(256)), "export them"),
        ("broken.dxf", "0\nSECTION\n2\nENTITIES\n0\nPOINT\n10", "cut off"),
        ("broken.xlsx", b"PK\x03\x04", "not a readable"),
        ("note.txt", "Fastmerkið er við kirkjuna (X=7012,31) og (Y=8020,77).", "like coordinates"),
        ("long.txt", "Lýsing.\n" * 300 + "1 7000 8000\n" * 3, "like coordinates"),
        ("far.csv", "x;y\n77000,5;98000,5\n77010,5;98020,5\n", "fit none"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_may_hold_coordinates_is_a_row_to_decide(name, content, why):
    row = row_of(name, content)

    assert row.action == "ask" and why in row.why


@pytest.mark.parametrize(
    "content",
    [
        "verk;magn;verð\na;7000,00;8000,00\nb;6812,35;8312,35\nc;7125,25;7749,50\n",
        "item,quantity,price\na,7000,8000\nb,6812,8312\nc,7125,7749\n",
        "gröftur 7000 8000\nfylling 6812 8312\nlagnir 7125 7749\n",
        "1 5200.5 6100.25\n2 5400.5 6300.75\n3 5650.5 5900.25\n",
    ],
    ids=["named", "named in English", "whole numbers", "far from the houses"],
)
def test_a_table_of_other_numbers_is_never_converted(content):
    assert row_of("other.csv", content).action != "convert"


def test_a_file_from_another_town_does_not_get_the_folders_town():
    assert row_of("other.txt", IN_SEY).source == "sey:map"


def test_nor_does_it_get_the_town_that_the_user_names():
    make({"other.txt": IN_SEY})

    assert planned(town="Ísafjörður")["other.txt"].source == "sey:map"


@pytest.mark.parametrize(
    ("folder", "action"),
    [
        ("Þingeyri", "ask"),
        ("Verk á Seyðisfirði", "ask"),
        ("ISAFJORDUR 1997", "convert"),
        ("Hnífsdal", "convert"),
        ("Flateyri/Ísafirði", "convert"),
    ],
)
def test_a_folder_that_names_another_town_leaves_its_files_to_the_user(folder, action):
    make(NEIGHBOURS, folder=f"old/{folder}")

    assert planned()[f"{folder}/a.csv"].action == action


@pytest.mark.parametrize(
    ("title", "action"), [("Hjörsey 1955", "ask"), ("ISN 2016", "ask"), ("ISN93", "convert")]
)
def test_degrees_that_are_said_to_be_in_another_datum_are_left_to_the_user(title, action):
    content = f"Hnit í {title}\nlengd;breidd\n-23,1159;66,0713\n-23,1170;66,0720\n"

    assert row_of("gps.csv", content).action == action


@pytest.mark.parametrize("header", ["Hæð ISH2004", "Sporvöluhæð", "Hæð (cm)"])
def test_heights_that_may_not_be_the_towns_are_left_to_the_user(header):
    row = row_of("heights.csv", IN_ISA.replace("z", header))

    assert row.height_from == "" and "fill in height_from" in row.why


def test_a_list_of_points_may_be_called_doc():
    assert row_of("hnit.doc", IN_ISA).action == "convert"


def test_side_files_have_no_rows():
    copy_example()
    make({"Verk 1997/hús.qml": "", "Verk 1997/hús.shp.xml": "", "Thumbs.db": ""})

    assert [name for name in planned() if "hús." in name or "blað" in name or "Th" in name] == [
        "Verk 1996/Teikningar/blað.png",
        "Verk 1997/hús.shp",
    ]


def test_a_bad_row_is_named_with_the_flag_that_passes_it():
    row = row_of("bad.csv", IN_ISA + "7100,00;óljóst;2,0\n")

    assert (row.action, row.source, row.options) == ("ask", "isa:map", "--keep-bad-rows")
    assert "line 5" in row.why


def test_a_workbook_with_points_on_two_sheets_gets_all_sheets():
    save_workbook(first=ISA_MAP[:4], second=ISA_MAP[4:])
    row = row_of("book.xlsx")

    assert (row.action, row.source, row.options) == ("convert", "isa:map", "--all-sheets")


@pytest.mark.parametrize("other", [ISN93[:3], ISA_MAP[:3, [1, 0, 2]]], ids=["ISN93", "other axes"])
def test_sheets_in_different_systems_are_left_to_the_user(other):
    save_workbook(first=np.tile(ISA_MAP, (3, 1)), second=other)
    row = row_of("book.xlsx")

    assert row.action == "ask" and "sheet second" in row.why


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_layers_in_different_systems_are_left_to_the_user():
    save_layer("all.gpkg", np.tile(ISA_EN, (3, 1)), layer="old")
    save_layer("all.gpkg", ISN93[:3], layer="new")
    row = row_of("all.gpkg")

    assert row.action == "ask" and "layer new" in row.why


def test_a_files_own_crs_decides():
    save_layer("new.shp", ISN93, 3057)
    row = row_of("new.shp")

    assert (row.action, row.source, row.height_from) == ("convert", "isn93", "")


def test_a_crs_that_the_points_do_not_fit_is_left_to_the_user():
    save_layer("wrong.shp", ISA_EN, 3057)
    row = row_of("wrong.shp")

    assert (row.action, row.source, row.options) == ("ask", "isa:en", "--override-crs")


def test_a_drawing_that_fits_nowhere_is_tried_in_millimetres():
    save_drawing(ISA_EN * 1000)
    row = row_of("map.dxf")

    assert (row.action, row.source, row.options) == ("convert", "isa:en", "--unit mm")


def test_a_drawing_with_entities_that_cannot_be_moved_is_left_to_the_user():
    save_drawing(ISA_EN)
    Path("old/map.dxf").write_text(
        Path("old/map.dxf").read_text().replace("\nPOINT\n", "\n3DSOLID\n", 1)
    )
    row = row_of("map.dxf")

    assert (row.action, row.options) == ("ask", "--allow-unmoved")


@pytest.mark.parametrize(("z", "height_from"), [(1, "isa"), (0, "")], ids=["heights", "flat"])
def test_only_a_file_with_heights_gets_height_from(z, height_from):
    save_drawing(ISA_EN * (1, 1, z))

    assert row_of("map.dxf").height_from == height_from


def test_whole_numbers_after_unnamed_coordinates_are_not_taken_for_heights():
    lines = "".join(f"{x:.2f} {y:.2f} {20 + n % 2}\n" for n, (x, y, _) in enumerate(ISA_MAP))
    row = row_of("codes.txt", lines)

    assert (row.action, row.height_from) == ("convert", "")


@pytest.mark.skipif(os.name == "nt", reason="Windows lets only administrators make links")
def test_a_link_out_of_the_archive_is_not_followed():
    make({"secret.csv": IN_ISA}, folder="elsewhere")
    make(NEIGHBOURS)
    os.symlink("../elsewhere", "old/folder")
    os.symlink("../elsewhere/secret.csv", "old/link.csv")

    rows = planned()

    assert [rows[name].action for name in ("folder", "link.csv")] == ["ask", "ask"]
    assert len(rows) == 5


def test_a_plan_is_never_replaced():
    make(NEIGHBOURS)
    Path("plan.csv").write_text("my work")

    with pytest.raises(istown.IstownError, match="never replaces a plan"):
        istown.plan("old", "plan.csv")
    assert Path("plan.csv").read_text() == "my work"


def test_a_plan_and_its_maps_may_lie_in_the_archive():
    make(NEIGHBOURS)
    istown.plan("old", "old/plan.csv", plot="old/plan.pdf")

    assert istown.convert_plan("old", "old/plan.csv", "new", target="isn93").complete
    assert sorted(os.listdir("new")) == [*NEIGHBOURS, "istown-record.csv"]


def test_the_maps_never_replace_a_file_of_the_archive():
    make(NEIGHBOURS | {"report.pdf": b"%PDF"})

    with pytest.raises(istown.IstownError, match="is a file of the archive"):
        istown.plan("old", plot="old/report.pdf")


def test_the_open_files_are_drawn_first_and_beside_their_runner_up(monkeypatch):
    from matplotlib.backends.backend_pdf import PdfPages

    copy_example()
    titles, savefig = [], PdfPages.savefig

    def noting_titles(pages, figure):
        titles.extend(axes.get_title("left").replace("\n", " ") for axes in figure.axes)
        savefig(pages, figure)

    monkeypatch.setattr(PdfPages, "savefig", noting_titles)
    istown.plan("old", plot="maps.pdf")

    assert titles[:2] == [
        "Verk 1997/lóð 14.csv best guess: isa, Ísafjörður",
        "Verk 1997/lóð 14.csv runner-up: isa:map, Ísafjörður",
    ]
    assert len(titles) == 9 + 2 * 2 and Path("maps.pdf").read_bytes().startswith(b"%PDF")


def test_progress_counts_the_files():
    make(NEIGHBOURS)
    seen = []

    istown.plan("old", progress=lambda *counts: seen.append(counts))

    assert seen == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.parametrize(("folder", "cause"), [("none", "no such folder"), (".", "has no files")])
def test_a_folder_that_is_no_archive(folder, cause):
    with pytest.raises(istown.InputError, match=cause):
        istown.plan(folder)
