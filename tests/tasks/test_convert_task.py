"""What a conversion does whatever the format: its source, its limits, its counts and its sample."""

import io
import json
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import pytest
from support import EAST, LAT, LON, NORTH, close, converted
from systems.made_up_grids import geoid, write_grids

import istown
from istown.formats.sampling import PointSample

TO_ISH2004 = {"source": "isa:en", "target": "isn93", "height_from": "isa", "height_to": "ish2004"}


def convert_text(text, **options):
    return converted(
        io.BytesIO(text.encode()), io.BytesIO(), source="isa", target="isn93", **options
    )


def write_line(start, end):
    drawing = ezdxf.new()
    drawing.modelspace().add_line(start, end)
    drawing.saveas("a.dxf")


def write_layer():
    geopandas.GeoSeries.from_xy([-7000], [8000], crs=istown.crs("isa:en")).to_file("a.gpkg")


@pytest.fixture
def line_over_a_sloping_geoid(monkeypatch):
    """It runs 2 km east, over which the geoid rises by 22 mm."""
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(write_grids("grids")))
    write_line((-8000, 8000, 10), (-6000, 8000, 10))


def test_a_similarity_that_is_off_in_height_alone_is_refused(line_over_a_sloping_geoid):
    with pytest.raises(istown.InputError, match=r"0\.011\d m off in height.*--max-error 0\.012"):
        converted("a.dxf", "out.dxf", **TO_ISH2004)


def test_a_similarity_takes_the_height_offset_of_the_middle(line_over_a_sloping_geoid):
    converted("a.dxf", "out.dxf", max_error=0.012, **TO_ISH2004)

    (line,) = ezdxf.readfile("out.dxf").modelspace()
    close([line.dxf.start.z, line.dxf.end.z], 10 + 63.767 - geoid("ellipsoid", LON), 1e-4)


def test_a_similarity_that_is_off_in_the_plane_is_refused():
    write_line((-8000, 7000), (-6000, 9000))

    with pytest.raises(istown.InputError, match="m off over the drawing"):
        converted("a.dxf", "out.dxf", source="isa:en", target="EPSG:3857")


def test_the_summary_counts_points_strays_and_bad_rows():
    text = "8000 7000\n8100 7000\n8000 ?\n17900 12600\n8000 7100\n17900 12700\n"

    summary = convert_text(text, skip_bad_rows=True)

    assert (summary.points, summary.outside, summary.skipped) == (5, 2, 1)


def test_the_first_point_outside_is_named():
    summary = convert_text("8000 7000\n8100 7000\n17900 12600\n8000 7100\n17900 12700\n")

    assert any(
        text.endswith("The first is at standard input, line 3.") for text in summary.warnings
    )


def test_five_bad_rows_are_named_and_all_are_counted():
    summary = convert_text("8000 7000\n" * 20 + "8000 ?\n" * 7, skip_bad_rows=True)

    assert sum(text.startswith("skipped standard input") for text in summary.warnings) == 5
    assert "skipped 7 bad rows in all" in summary.warnings


def test_a_skipped_datum_shift_is_a_warning_in_the_summary_and_in_python():
    options = {"source": "isa", "target": "isn2016", "allow_fallback": True}

    with pytest.warns(istown.DatumWarning, match="half a metre"):
        summary = istown.convert(io.BytesIO(b"8000 7000\n"), io.BytesIO(), **options)

    assert "half a metre" in summary.warnings[0]


def test_a_point_without_a_result_stops_the_conversion():
    given = io.BytesIO(b"lon lat\n-23.1 66.07\n-23.1 -90\n")

    with pytest.raises(istown.InputError, match=r"line 3: .*cannot be transformed"):
        converted(given, io.BytesIO(), source="lonlat", target="isn93")


def test_a_vertex_without_a_result_stops_the_conversion():
    geopandas.GeoSeries.from_xy([LON, LON], [LAT, -90], crs=4659).to_file("a.gpkg")

    with pytest.raises(istown.InputError, match=r"-90\) cannot be transformed"):
        converted("a.gpkg", "out.gpkg", target="isn93")

    assert not Path("out.gpkg").exists()


def test_a_source_that_agrees_with_the_files_crs_is_taken():
    write_layer()

    converted("a.gpkg", "out.gpkg", source="isa:en", target="isn93")

    close(geopandas.read_file("out.gpkg").total_bounds[:2], (EAST, NORTH), 1e-5)


@pytest.mark.parametrize("source", ["isa", "isa:map", "bol:en"])
def test_a_source_that_contradicts_the_files_crs_is_refused(source):
    write_layer()

    with pytest.raises(istown.InputError, match=r"declares isa:en .* but --from says"):
        converted("a.gpkg", "out.gpkg", source=source, target="isn93")


def test_overriding_a_files_crs_needs_a_source():
    write_layer()

    with pytest.raises(istown.InputError, match="with --from"):
        converted("a.gpkg", "out.gpkg", target="isn93", override_crs=True)


def test_geojson_is_in_degrees_whatever_the_target():
    Path("a.txt").write_bytes(b"8000 7000\n")

    with pytest.warns(istown.IstownWarning, match="always in longitude and latitude, not isn93"):
        istown.convert("a.txt", "a.geojson", source="isa", target="isn93")

    (feature,) = json.loads(Path("a.geojson").read_bytes())["features"]
    close(feature["geometry"]["coordinates"], (LON, LAT), 1e-8)


@pytest.mark.parametrize(("height", "is_warned"), [("msl", True), ("ellipsoid", False)])
def test_geojson_heights_that_are_not_ellipsoidal_are_warned_of(height, is_warned):
    Path("a.txt").write_bytes(b"x y z\n8000 7000 10\n")

    summary = converted("a.txt", "a.geojson", source="isa", height_from="isa", height_to=height)

    assert any("65 m more" in text for text in summary.warnings) == is_warned


def test_a_style_is_copied_and_metadata_is_named():
    write_layer()
    Path("a.qml").write_bytes(b"style"), Path("a.qmd").write_bytes(b"extent")

    summary = converted("a.gpkg", "out.gpkg", target="isn93")

    assert Path("out.qml").read_bytes() == b"style" and not Path("out.qmd").exists()
    assert "not carried over: a.qmd" in summary.notes


def test_a_style_does_not_replace_that_of_another_data_set():
    write_layer()
    Path("a.qml").write_bytes(b"style"), Path("out.qml").write_bytes(b"other")
    Path("out.shp").touch()

    summary = converted("a.gpkg", "out.gpkg", target="isn93")

    assert Path("out.qml").read_bytes() == b"other"
    assert "not carried over: a.qml" in summary.notes


@pytest.mark.parametrize("batches", [1, 7, 300])
def test_the_sample_is_evenly_spread_however_the_points_come(batches):
    sample = PointSample()

    for x in np.array_split(np.arange(3000.0), batches):
        sample.add(x, x + 1, x + 2)

    assert sample.xyz.T.tolist() == [[x, x + 1, x + 2] for x in range(0, 3000, 8)]
