"""A Shapefile's records and index."""

import warnings
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layer_support import EN, A, B, coordinates, copy_samples, read, shapes, sql, warnings_of, write
from support import close, forward

import istown


@pytest.mark.parametrize("output", ["out.shp", "out.gpkg"])
@pytest.mark.parametrize("name", ["cut-dbf", "cut-shp"])
def test_a_damaged_shapefile_is_refused(name, output):
    copy_samples()
    with pytest.raises(istown.InputError, match=rf"{name}\.... is damaged"):
        warnings_of(f"{name}.shp", output, **EN)


@pytest.mark.parametrize("output", ["out.shp", "out.gpkg"])
def test_a_deleted_record_gives_no_warning(output):
    copy_samples()
    istown.convert("deleted.shp", output, strict=True, **EN)
    close(coordinates(output)[:2], [A, B], 0.001)


def test_a_mirrored_shapefile_keeps_its_holes_and_measures():
    outline = "(7000 8000 1 5, 7000 8100 2 6, 7100 8100 3 7, 7000 8000 1 8)"
    hole = "(7010 8050 0 0, 7020 8060 0 0, 7010 8060 0 0, 7010 8050 0 0)"
    shape = shapely.from_wkt(f"POLYGON ZM ({outline}, {hole})")
    table = pa.table({"g": [shapely.to_wkb(shape, flavor="iso", output_dimension=4)]})
    with pytest.warns(UserWarning, match="crs"):
        pyogrio.write_arrow(table, "a.shp", geometry_name="g", geometry_type="Measured 3D Polygon")
    warnings_of("a.shp", "out.shp", source="isa:map")
    with pytest.warns(UserWarning, match="Measured"):
        (new,) = shapes("out.shp")
    assert len(new.interiors) == 1 and not new.exterior.is_ccw
    x, y, z, m = shapely.get_coordinates(shape.exterior, include_z=True, include_m=True)[::-1].T
    close(np.transpose(new.exterior.coords), [*forward("isa", y, x), z, m], 1e-6)


@pytest.mark.parametrize(
    "shape", ["POINT M (8000 7000 4)", "LINESTRING ZM (8000 7000 3 4, 8001 7000 3 5)"]
)
def test_measures_reach_a_shapefile(shape):
    write("in.gpkg", [shape], kind="Unknown")
    istown.convert("in.gpkg", "out.shp", target="isa")
    with warnings.catch_warnings(action="ignore"):
        assert read("out.shp")[1][0].wkt == shape


def test_measures_are_kept_though_the_first_shape_has_none():
    copy_samples()
    istown.convert("late_measures.shp", "out.gpkg", **EN)
    _, (blob,) = sql("out.gpkg", "SELECT geom FROM out")
    assert memoryview(blob[-48:]).cast("d").tolist()[2::3] == [100, 114]


def test_every_record_is_moved_once_when_there_are_several_batches(monkeypatch):
    monkeypatch.setattr("istown.formats.layers.vertices.BATCH_BYTES", 100)
    x, y = np.arange(8000, 8020), np.arange(7000, 7020)
    write("in.shp", shapely.to_wkt(shapely.points(x, y)), kind="Point", fields={})
    istown.convert("in.shp", "out.shp", target="isn93")
    close(coordinates("out.shp").T, forward("isa", x, y), 1e-6)


def test_records_are_taken_in_the_order_of_the_index():
    write("in.shp", ["POINT (8000 7000)", "POINT (8100 7100)"], kind="Point")
    index = Path("in.shx").read_bytes()
    Path("in.shx").write_bytes(index[:100] + index[108:] + index[100:108])
    istown.convert("in.shp", "out.shp", target="isn93")
    close(coordinates("out.shp").T, forward("isa", [8100, 8000], [7100, 7000]), 1e-6)
