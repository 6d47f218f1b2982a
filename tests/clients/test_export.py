"""Systems written out for other programs."""

import dataclasses
import json
import os
from pathlib import Path

import pytest
from pyproj import CRS, Transformer
from support import (
    CODES,
    DATA,
    LAT,
    LON,
    across,
    close,
)

import istown
from istown.clients.export import FORMATS


@pytest.mark.parametrize("name", ["Ærlækur", "北京", "＂a＂ ｛b｝ “c”"])
def test_every_export_is_ascii_whatever_the_name(name):
    grid = dataclasses.replace(istown.load_grids(DATA / "format-1.toml")[0], name=name, source=name)
    for form in FORMATS:
        assert istown.export(grid, form).isascii()
    assert istown.crs(grid).name.startswith("old (north, west) ")


@pytest.mark.parametrize("form", ["proj", "wkt1", "prj", "postgis"])
def test_a_mirror_image_is_refused(cli, form):
    status, out, err = cli("export isa:map --format", form)
    assert (status, out) == (1, "")
    assert "isa:en" in err


def test_a_proj_string_is_one_line(cli):
    assert cli("export isa --format proj")[1].count("\n") == 1


def test_the_exported_pipeline_gives_degrees(cli):
    pipeline = cli("export isa --format pipeline")[1]
    close(Transformer.from_pipeline(pipeline).transform(8000, 7000), (LON, LAT), 1e-11)


def test_all_systems_as_one_json_list(cli):
    assert len(json.loads(cli("export --all --format projjson")[1])) == 39


def test_all_systems_that_a_prj_can_hold_go_to_a_folder(cli):
    assert "left out" in cli("export --all --format prj -o out")[2]
    assert len(os.listdir("out")) == 26
    town, isn93 = across("sey", ":en")
    crs = CRS(Path("out/sey_en.prj").read_text("utf-8"))
    close(Transformer.from_crs(crs, 3057).transform(*town), isn93, 1e-6)


#: What tells each format from the others.
MARKS = {
    "proj": "+proj=lcc +lat",
    "pipeline": "+proj=pipeline",
    "wkt": "PROJCRS[",
    "wkt1": 'GEOGCS["ISN93"',
    "prj": 'GEOGCS["GCS_',
    "projjson": '"type": "ProjectedCRS"',
    "postgis": "spatial_ref_sys",
    "qgis": "from qgis",
}


@pytest.mark.parametrize("form", FORMATS)
def test_the_command_writes_each_format(cli, form):
    assert cli("export isa:en -o out --format", form)[0] == 0
    assert MARKS[form] in Path("out").read_text("utf-8")


@pytest.mark.parametrize("suffix", ["", ":en"])
def test_postgis_numbers_stay_as_users_have_stored_them(suffix):
    for number, code in enumerate(CODES):
        srid = 910010 + 10 * number + bool(suffix)
        assert f"({srid}, E'{code}{suffix}'," in istown.export(code + suffix, "postgis")
