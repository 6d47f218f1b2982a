"""The CRS that a layer declares, and the one that is written."""

import json
import os
from pathlib import Path

import pytest
from layer_support import EN, A, B, coordinates, copy_samples, read, run_script, warnings_of, write
from support import EAST, LAT, LON, NORTH, close, forward

import istown


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("target", ["isa", "isa:en", "lonlat", "isn2016"])
def test_the_output_crs_leads_back(national, target, suffix):
    feature = {"type": "Feature", "id": 7, "geometry": {"type": "Point", "coordinates": [LON, LAT]}}
    Path("in.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]}), "utf-8"
    )
    istown.convert("in.geojson", f"out.{suffix}", target=target)
    istown.convert(f"out.{suffix}", "back.gpkg", source=target, target="isn93")
    fields, shapes = read("back.gpkg")
    close(shapes[0].coords[0], (EAST, NORTH), 1e-5)
    assert fields == {"id": [7]}


@pytest.mark.parametrize("wrong", ["isa:en", "bol", "isn93", "lonlat"])
def test_from_is_checked_against_the_file(wrong):
    write("in.shp")
    with pytest.raises(istown.InputError, match=r"declares isa .*--override-crs"):
        istown.convert("in.shp", "out.gpkg", source=wrong, target="isn93")


def test_the_declared_crs_can_be_overridden():
    write("in.shp")
    istown.convert("in.shp", "out.gpkg", source="isa:map", target="isn93", override_crs=True)
    close(coordinates("out.gpkg")[0], forward("isa", 7000, 8000), 1e-6)


def test_a_layer_without_a_crs_needs_from():
    write("in.shp")
    os.remove("in.prj")
    with pytest.raises(istown.InputError, match="has no CRS"):
        istown.convert("in.shp", "out.gpkg", target="isn93")


def test_isn2016_is_not_taken_for_isn93_in_degrees(national):
    write("in.gpkg", [f"POINT ({LON} {LAT})"], "EPSG:8086", "Point")
    with pytest.raises(istown.InputError, match="declares"):
        istown.convert("in.gpkg", "out.gpkg", source="lonlat", target="isn93")


def test_an_unknown_crs_counts_as_none():
    copy_samples()
    istown.convert("unknown_crs.shp", "out.shp", strict=True, **EN)
    close(coordinates("out.shp")[0], A, 0.001)


def test_a_local_crs_counts_as_none():
    copy_samples()
    assert not warnings_of("local-cs.shp", **EN)


def test_a_crs_without_a_datum_is_named():
    copy_samples()
    assert "names no datum" in warnings_of("no-datum.shp", source="isn93", target="isa:en")


def test_a_prj_in_arc_infos_form_is_read():
    copy_samples()
    prj = "Projection UTM\nZone 27\nDatum WGS84\nUnits METERS\nParameters\n"
    Path("plain.prj").write_text(prj, "ascii")
    with pytest.raises(istown.InputError, match=r"declares.*UTM zone 27"):
        warnings_of("plain.shp", **EN)


@pytest.mark.parametrize(("code", "definition"), [(0, "undefined"), (999_123, None)])
def test_a_crs_under_a_number_that_means_nothing(code, definition):
    copy_samples()
    wkt = definition or istown.export("isa:en", "wkt1").replace("'", "''")
    run_script(
        "numbered.gpkg",
        f"""INSERT INTO gpkg_spatial_ref_sys VALUES ('own', 77, 'EPSG', {code}, '{wkt}', '');
        UPDATE gpkg_geometry_columns SET srs_id = 77;""",
    )
    istown.convert("numbered.gpkg", "out.gpkg", source=definition and "isa:en", target="isn93")
    close(coordinates("out.gpkg")[0], A, 0.001)


@pytest.mark.parametrize(("layer", "point"), [("gamalt", A), ("nytt", B)])
def test_from_is_only_for_the_layers_that_lack_a_crs(layer, point):
    copy_samples()
    istown.convert("half_done.gpkg", "out.gpkg", strict=True, **EN)
    close(coordinates("out.gpkg", layer)[0], point, 0.001)
