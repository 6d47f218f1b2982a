"""Converting a drawing, reading the result, and where the report's formula puts things."""

import warnings
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
from ezdxf.disassemble import recursive_decompose
from ezdxf.math import Matrix44, Vec3
from support import DATA, converted, forward, in_axes

import istown
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.writing import scan
from istown.formats.format import Options
from istown.formats.report import ScanResult
from istown.formats.source import Source

#: The made drawings are near 7000 8000, which is in Ísafjörður on either pair of axes.
#: The second pair mirrors a drawing.
SOURCES = ["isa", "isa:map"]
HEIGHTS = {"height_from": "isa", "height_to": "ellipsoid"}
#: In metres: what HEIGHTS adds.
LIFT = 63.767


def en(east, north):
    """ISN93 for a point in Seyðisfjörður, where the files of `convert_sample` lie."""
    return tuple(map(float, forward("sey", north, -east)))


A, B, C, M = en(-7000, 5000), en(-6900, 5000), en(-6900, 5100), en(-6950, 5000)
D, E = en(-7100, 5000), en(-7100, 5100)
SCALE, TURN = 0.999871, 3.4609


def by_formula(source, points):
    """ISN93 for points in one of SOURCES. Any heights stay."""
    points = np.array([tuple(point) for point in points], float)
    x, y = points.T[:2] if source == "isa" else points.T[1::-1]
    return np.column_stack([*forward("isa", x, y), *points.T[2:]])


def report_matrix(suffix):
    """The report's formula for Ísafjörður, with heights left as they are."""
    x, y = np.array([0.0, 1e4, 0]), np.array([0.0, 0, 1e4])
    town = np.column_stack([*in_axes("isa", suffix, x, y), np.ones(3)])
    ux, uy, origin = np.linalg.solve(town, np.column_stack(forward("isa", x, y)))
    return Matrix44.ucs(Vec3(ux), Vec3(uy), Vec3(0, 0, 1), Vec3(origin))


def convert(source="isa:map", target="isn93", **options):
    """Convert in.dxf and read the result. Any warning but one of placement is an error."""
    with warnings.catch_warnings(action="ignore", category=istown.PlacementWarning):
        istown.convert("in.dxf", "out.dxf", source=source, target=target, **options)
    return ezdxf.readfile("out.dxf")


def convert_with_warnings(name, source="isa:en", target="isn93", **options):
    """Convert a file from here or from tests/data. Return the result and its warnings."""
    given = name if Path(name).exists() else DATA / "drawings" / name
    summary = converted(given, "out.dxf", source=source, target=target, **options)
    return ezdxf.readfile("out.dxf"), " ".join(summary.warnings)


def convert_sample(name, **options):
    """Convert a file of Seyðisfjörður to out.dxf, and return the summary."""
    source = "sey:map" if name.startswith("mirror") else "sey:en"
    path = DATA / "drawings" / f"{name}.dxf"
    return converted(path, "out.dxf", source=source, target="isn93", **options)


def sample_document(name):
    convert_sample(name)
    return ezdxf.readfile("out.dxf")


def sample_tags(name, kind, **options):
    """The tags of each converted record whose type has `kind` in it."""
    convert_sample(name, **options)
    return [tags for each, tags in records("out.dxf") if kind in each]


def records(path):
    """Each record as its type and a dictionary of lists, read without istown or ezdxf."""
    lines, found = Path(path).read_text("latin-1").strip().splitlines(), []
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=False):
        if code == 0:
            found.append((value.strip(), {}))
        elif found:
            try:
                found[-1][1].setdefault(code, []).append(float(value) if code > 9 else value)
            except ValueError:
                found[-1][1][code].append(value)
    return found


def points(tags, code=10):
    return np.transpose([tags[code], tags[code + 10]])


def vertices(entity):
    return [tuple(vertex) for vertex in ezdxf.path.make_path(entity).control_vertices()]


def readable_texts(drawing):
    texts = [e for e in recursive_decompose(drawing.modelspace()) if e.dxftype() == "TEXT"]
    assert all(text.dxf.extrusion.z > 0 and not text.is_backward for text in texts)
    return [text.ocs().to_wcs(text.dxf.insert).xyz for text in texts]


def write_tags(entities, **sections):
    """Write in.dxf from codes and values with spaces between. OBJECTS comes after the entities."""
    objects = {"OBJECTS": sections.pop("OBJECTS")} if "OBJECTS" in sections else {}
    every = sections | {"ENTITIES": entities} | objects
    text = "".join(f"0 SECTION 2 {name} {tags} 0 ENDSEC " for name, tags in every.items())
    Path("in.dxf").write_bytes("\n".join([*text.split(), "0", "EOF", ""]).encode("cp1252"))


def new_tags(kind, source="isa", **options):
    """Convert in.dxf, and return the tags of each record of this type."""
    converted("in.dxf", "out.dxf", source=source, target="isn93", **options)
    return [tags for each, tags in records("out.dxf") if each == kind]


def scanned(unit=None):
    """Return the points and lines of in.dxf that `identify` scores and plots."""
    survey = ScanResult(for_plot=True)
    with Source("in.dxf") as given:
        scan(Drawing(given, None, Options(unit=unit)), survey)
    return survey.sample
