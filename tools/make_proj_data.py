"""Write the generated files of proj_data/ from towns.toml: python tools/make_proj_data.py [DIR]"""

import math
import os
import sys
from pathlib import Path

from istown import pipeline
from istown.clients.export import export, export_all, init_file, key, town_systems
from istown.clients.plugin import plugin_zip

GIE_HEADER = """\
Control values for the town grids, for PROJ's test program gie. README.md says how to run it.

They are computed from the report's formula and the textbook formulas of the Lambert conic, without
PROJ. They show that a definition agrees with the report, and not how accurate it is on the ground.
Every expected value is in metres, since gie would apply its tolerance to degrees as if they were.
"""
GRS80_SEMI_MAJOR_AXIS = 6378137.0
GRS80_FLATTENING = 1 / 298.257222101
ECCENTRICITY = math.sqrt(GRS80_FLATTENING * (2 - GRS80_FLATTENING))
#: Each round gains two digits of the latitude.
LATITUDE_ROUNDS = 12


def report_formula(helmert, x_b, y_b):
    """Return east and north in ISN93, as the report computes them."""
    dx, dy = x_b - helmert.xm, y_b - helmert.ym
    return (
        helmert.d1 * dx + helmert.o1 * dy + helmert.xe,
        -helmert.o1 * dx + helmert.d1 * dy + helmert.ye,
    )


def ellipsoid_term(latitude):
    e_sin = ECCENTRICITY * math.sin(latitude)
    return ((1 - e_sin) / (1 + e_sin)) ** (ECCENTRICITY / 2)


def inverse_lambert(east, north):
    """Return the longitude and latitude of a point in ISN93. The symbols are those of EPSG 9802."""

    def m(latitude):
        return math.cos(latitude) / math.sqrt(1 - (ECCENTRICITY * math.sin(latitude)) ** 2)

    def t(latitude):
        return math.tan(math.pi / 4 - latitude / 2) / ellipsoid_term(latitude)

    first, second, origin = map(math.radians, (64.25, 65.75, 65))
    n = math.log(m(first) / m(second)) / math.log(t(first) / t(second))
    a_f = GRS80_SEMI_MAJOR_AXIS * m(first) / (n * t(first) ** n)
    east_of_apex, south_of_apex = east - 500_000, a_f * t(origin) ** n - (north - 500_000)
    t_of_point = (math.hypot(east_of_apex, south_of_apex) / a_f) ** (1 / n)
    latitude = origin
    for _ in range(LATITUDE_ROUNDS):
        latitude = math.pi / 2 - 2 * math.atan(t_of_point * ellipsoid_term(latitude))
    return math.degrees(math.atan2(east_of_apex, south_of_apex)) / n - 19, math.degrees(latitude)


def in_axes(system, x_b, y_b):
    """Return a point of the report in the axes of a system."""
    if system.axes == "map":
        return y_b, x_b
    if system.axes == "en" and system.grid.axes == ("north", "west"):
        return -y_b, x_b
    return x_b, y_b


def gie_tests(system):
    """Return the tests of one system, at three corners of its area of use."""
    (x_min, x_max), (y_min, y_max) = system.grid.area.x, system.grid.area.y
    to_isn93, from_degrees = [], []
    for corner in (x_min, y_min), (x_max, y_min), (x_max, y_max):
        x, y = in_axes(system, *corner)
        east, north = report_formula(system.grid.helmert, *corner)
        longitude, latitude = inverse_lambert(east, north)
        to_isn93 += [f"accept {x:.3f} {y:.3f}", f"expect {east:.6f} {north:.6f}"]
        from_degrees += [f"accept {longitude:.11f} {latitude:.11f}", f"expect {x:.3f} {y:.3f}"]
    lines = ["", f"# {system.label}: {', '.join(system.directions)}"]
    lines += gie_operation(pipeline(system, "isn93"), "forward", to_isn93)
    lines += gie_operation(f"+init=ISTOWN:{key(system)}", "inverse", from_degrees)
    if system.axes != "map":
        lines += gie_operation(export(system, "proj"), "forward", from_degrees)
    return lines


def gie_operation(definition, direction, tests):
    return [f"operation {definition}", "tolerance 0.01 mm", f"direction {direction}", *tests]


def gie_file():
    tests = [line for system in town_systems() for line in gie_tests(system)]
    return "\n".join([GIE_HEADER, "<gie-strict>", *tests, "", "</gie-strict>"])


def main(folder):
    os.environ.pop("ISTOWN_GRIDS", None)
    files = {"ISTOWN": init_file().rstrip(), **export_all("postgis"), **export_all("qgis")}
    files["istown.gie"] = gie_file()
    for form in "wkt", "prj":
        files |= {f"crs/{name}": text for name, text in export_all(form).items()}
    (folder / "crs").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode() + b"\n")
    (folder / "istown_qgis.zip").write_bytes(plugin_zip())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "proj_data")
