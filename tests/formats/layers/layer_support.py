"""Making, converting and reading layers. They all lie in Ísafjörður."""

import datetime
import shutil
import sqlite3
import warnings
from contextlib import closing

import pyarrow as pa
import pyogrio
import shapely
from support import DATA, converted, forward

import istown

EN = {"source": "isa:en", "target": "isn93"}
HEIGHTS = {"height_from": "isa", "height_to": "ellipsoid"}
#: In metres: what HEIGHTS adds.
LIFT = 63.767
#: The first two points of many files in tests/data/layers, in ISN93.
A, B = (313754.492, 625509.160), (313744.422, 625519.091)
FIELDS = {
    "nafn": pa.array(["Þórðarhöfði", None, "007"]),
    "fjöldi": pa.array([2**53 + 1, None, -1]),
    "hæð": pa.array([1.25, 0.1, None]),
    "virkt": pa.array([True, None, False]),
    "dags": pa.array([datetime.date(1999, 4, 1), None, None]),
}
POINTS = ["POINT Z (8000 7000 12.5)", None, "POINT Z (8100 7100 -1)"]


def copy_samples():
    shutil.copytree(DATA / "layers", ".", dirs_exist_ok=True)


def moved(source, vertex):
    """Where the report's formula and HEIGHTS put x, y, z and m, from "isa" or "isa:map"."""
    x, y, z, m = vertex
    east, north = forward("isa", x, y) if source == "isa" else forward("isa", y, x)
    return east, north, z + LIFT, m


def write(path, shapes=POINTS, crs="isa", kind="Point Z", fields=FIELDS, **options):
    wkb = pa.array(shapely.to_wkb(shapely.from_wkt(shapes), flavor="iso"), pa.binary())
    table = pa.table({k: v[: len(shapes)] for k, v in fields.items()} | {"geometry": wkb})
    with warnings.catch_warnings(action="ignore"):
        wkt = crs and istown.crs(crs).to_wkt()
        pyogrio.write_arrow(
            table, path, geometry_name="geometry", geometry_type=kind, crs=wkt, **options
        )


def warnings_of(name, output="out.gpkg", **options):
    """Convert, to ISN93 unless it is to GeoJSON. Return the warnings as one text."""
    default = {} if output.endswith("json") else {"target": "isn93"}
    summary = converted(name, output, **default | options)
    return " ".join(summary.warnings)


def read(path, layer=None):
    meta, table = pyogrio.read_arrow(path, layer)
    shapes = shapely.from_wkb(table.column(table.num_columns - 1).to_pylist())
    return table.select(list(meta["fields"])).to_pydict(), shapes


def fields(path="out.gpkg"):
    table = pyogrio.read_arrow(path)[1]
    return table.drop_columns(table.column_names[-1]).to_pydict()


def shapes(path="out.gpkg"):
    return shapely.from_wkb(pyogrio.read_arrow(path)[1].columns[-1].to_pylist())


def coordinates(path, layer=None):
    return shapely.get_coordinates(read(path, layer)[1])


def sql(path, query):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(query).fetchall()


def run_script(path, script, **functions):
    with closing(sqlite3.connect(path)) as database, database:
        for name, function in functions.items():
            database.create_function(name, 1, function, deterministic=True)
        database.executescript(script)
