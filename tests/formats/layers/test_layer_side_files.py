"""Side files stay with their owners, and stale ones go."""

import os
from pathlib import Path

import pytest
from layer_support import EN, A, coordinates, copy_samples
from support import close

import istown


@pytest.fixture(autouse=True)
def samples(isolated):
    copy_samples()


def test_an_inputs_side_files_are_never_changed():
    before = {name: Path(name).read_bytes() for name in ("marks.prj", "marks.qmd")}
    with pytest.raises(istown.IstownError, match=r"marks.prj, which belongs to marks.csv"):
        istown.convert("marks.csv", "marks.shp", source="isn93", target="isa:en")
    assert {name: Path(name).read_bytes() for name in before} == before
    os.remove("marks.prj")
    for target in "isa:en", "isn93":  # the second time, the .prj is the Shapefile's own
        istown.convert("marks.csv", "marks.shp", source="isn93", target=target)
    assert Path("marks.qmd").read_bytes() == before["marks.qmd"]
    close(coordinates("marks.shp")[0], A, 0.001)


def test_a_replaced_shapefile_loses_its_stale_side_files():
    istown.convert("unknown_crs.shp", "out.shp", **EN)
    stale = [Path(f"out.{end}") for end in ("qix", "qmd", "shp.xml")]
    for file in stale:
        file.write_text("old", "ascii")
    istown.convert("unknown_crs.shp", "out.shp", **EN)
    assert not any(map(Path.exists, stale))


def test_a_style_goes_with_its_layer():
    summary = istown.convert("project/hus.shp", "out.shp", target="isa:en")
    assert Path("out.qml").read_bytes() == Path("project/hus.qml").read_bytes()
    assert "not carried over: hus.qmd, hus.shp.xml" in summary.notes


def test_a_folder_as_qgis_saved_it(cli):
    for name in "verk.qgz", "kort.tfw", "hus.shp.1.sr.lock":
        Path("project", name).write_text("1.0 2.0\n3.0 4.0\n", "ascii")
    status, _, err = cli("convert project --from isn93 --to isa:en -o out")
    assert status == 0 and "Converted 2 of 2 files" in err
    skipped = [Path(line.split()[1]).name for line in err.splitlines() if line[:7] == "skipped"]
    assert skipped == ["kort.tfw:", "verk.qgz:", "eldra:"]
    assert Path("out/hus.qml").read_bytes() == Path("project/hus.qml").read_bytes()
