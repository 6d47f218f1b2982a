"""Whether -o names a file or a folder."""

from pathlib import Path

import pytest

import istown
from istown.tasks import folder

TWO = [Path("a.txt"), Path("b.hnit")]


@pytest.mark.parametrize("output", ["new", "new.2026", "new/", "new.csv/"])
def test_several_inputs_go_to_a_folder(output):
    assert folder.output_is_folder(["a.txt", "b.hnit"], TWO, output)


@pytest.mark.parametrize("output", [None, "-", "new.gpkg", "new.hnit"])
def test_several_inputs_cannot_go_to_one_file(output):
    with pytest.raises(istown.IstownError, match="there are 2 inputs"):
        folder.output_is_folder(["a.txt", "b.hnit"], TWO, output)


@pytest.mark.parametrize(
    ("name", "output", "is_folder"),
    [
        ("a.txt", "new", False),
        ("a.txt", "new.txt", False),
        ("a.txt", "new/", True),
        ("*.txt", "new", True),
        ("*.txt", "new.txt", False),
        ("*.txt", "-", False),
    ],
)
def test_one_input_goes_to_a_folder_only_if_one_is_meant(name, output, is_folder):
    assert folder.output_is_folder([name], TWO[:1], output) == is_folder


def test_side_files_in_capitals_are_inputs_if_there_is_nothing_else():
    Path("A.DBF").touch()
    assert folder.expand(["A.DBF"]).files == [Path("A.DBF")]


def test_one_plot_of_several_files_is_refused(cli):
    for name in "a.txt", "b.txt":
        Path(name).write_text("8000 7000\n", "ascii")
    status, _, said = cli("convert a.txt b.txt --from isa --to isn93 -o new --plot p.png")
    assert status and "--plot draws one file" in said
