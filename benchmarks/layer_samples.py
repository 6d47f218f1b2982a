"""Large seeded layers and lists in Ísafjörður's grid, for run.py."""

import numpy as np
import pyarrow as pa
import pyogrio
import samples
import shapely

import istown

VERTICES = 500
#: A vertex takes 16 bytes.
CONTOURS_IN_A_MEGABYTE = 1_000_000 // (16 * VERTICES)


def contours(path, megabytes):
    """Write wandering lines, each with its height as an attribute."""
    random = np.random.default_rng(1999)
    schema = pa.schema({"haed": pa.float64(), "g": pa.binary()})

    def one_megabyte():
        starts = random.uniform((7000, 6500), (9000, 8000), (CONTOURS_IN_A_MEGABYTE, 1, 2))
        steps = random.normal(0, 1, (CONTOURS_IN_A_MEGABYTE, VERTICES, 2))
        lines = shapely.to_wkb(shapely.linestrings(starts + steps.cumsum(1)))
        return pa.record_batch([5.0 * random.integers(0, 100, len(lines)), lines], schema=schema)

    stream = pa.RecordBatchReader.from_batches(schema, (one_megabyte() for _ in range(megabytes)))
    crs = istown.crs("isa").to_wkt()
    pyogrio.write_arrow(stream, path, geometry_name="g", geometry_type="LineString", crs=crs)


def point_list(path, size):
    """Write a CSV file with a name, x, y and z."""
    named = np.column_stack([np.arange(size), *samples.points(size)])
    np.savetxt(path, named, "P%d,%.3f,%.3f,%.3f", header="name,x,y,z", comments="")
