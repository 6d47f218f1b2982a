"""A file's name means only that file, and a failure leaves no file behind."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layer_support import EN, copy_samples, shapes, warnings_of, write
from support import DATA

import istown


@pytest.fixture(autouse=True)
def samples(isolated):
    copy_samples()


@settings(max_examples=25)
@given(
    st.lists(
        st.sampled_from(["!", ".zip", "vsizip", "Þ ", "#", "%20", "'", "zip;", "plain"]),
        min_size=1,
        max_size=3,
    )
)
def test_a_path_is_a_path(parts):
    name = "".join(parts) + "x"
    os.mkdir(name)
    before = {file: file.read_bytes() for file in Path().glob("*.*") if file.is_file()}
    chain = ["plain.shp", *(f"{name}/{name}!plain.{end}" for end in ("shp", "gpkg", "geojson"))]
    warnings_of(chain[0], chain[1], **EN)
    warnings_of(chain[1], chain[2])
    warnings_of(chain[2], chain[3])
    assert len(json.loads(Path(chain[3]).read_bytes())["features"]) == len(shapes("plain.shp"))
    assert len(os.listdir(name)) == 7 and all(f.read_bytes() == data for f, data in before.items())
    shutil.rmtree(name)


@pytest.mark.parametrize("name", ["/vsizip/a.zip/plain.shp", "zip://plain.shp", "!plain.shp"])
def test_no_other_file_is_read(name):
    with pytest.raises(istown.InputError, match="cannot read"):
        warnings_of(name, **EN)


@pytest.mark.parametrize(
    ("name", "output", "options", "message"),
    [
        ("in.shp", "out.shp", {"target": "isa:map"}, "Use isa:en"),
        ("in.shp", "out.shp", {"target": "isn93", "strict": True}, "feature 1.*area of bol"),
        ("in.shp", "in.SHP", {"target": "isn93"}, "would overwrite"),
        ("bad.gpkg", "out.shp", {"target": "isn93"}, r"cannot read bad\.gpkg"),
    ],
)
def test_a_failure_leaves_nothing(name, output, options, message):
    write("in.shp", ["POINT Z (17900 12600 0)"])
    Path("bad.gpkg").write_bytes(b"no")
    before = sorted(os.listdir())
    with pytest.raises(istown.IstownError, match=message):
        istown.convert(name, output, **options)
    assert sorted(os.listdir()) == before


@settings(max_examples=60)
@given(st.sampled_from(["parts.shp", "parts.shx", "parts.dbf", "circle.gpkg"]), st.data())
def test_damage_gives_a_result_or_a_refusal(name, data):
    whole = (DATA / "layers" / name).read_bytes()
    at = data.draw(st.sampled_from([at for at, byte in enumerate(whole) if byte][-4000:]))
    Path(name).write_bytes(
        whole[:at] + data.draw(st.sampled_from([b"\xff", b"\0", b"\x7f"])) + whole[at + 1 :]
    )
    output = data.draw(st.sampled_from(["out.gpkg", "out.shp"]))
    Path(output).unlink(missing_ok=True)
    try:
        warnings_of(re.sub("shx|dbf", "shp", name), output, **EN, override_crs=True)
        assert Path(output).exists()
    except istown.IstownError:
        assert not Path(output).exists()
    Path(name).write_bytes(whole)
