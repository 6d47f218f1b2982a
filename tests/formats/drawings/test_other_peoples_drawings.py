"""The public drawings in ISTOWN_TEST_DRAWINGS, held against GDAL's reading of them."""

import csv
import os
import re
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from support import DATA, converted, forward

import istown

#: What GDAL draws wrongly: wipeouts, and dimensions that are not linear and have no picture.
MISDRAWN = "Wipeout|(Radial|Diametric|Angular|Ordinate)Dimension"
PUBLIC = Path(os.environ.get("ISTOWN_TEST_DRAWINGS", DATA / "absent"))


def public_files():
    if not (PUBLIC / "drawings.csv").is_file():
        return [pytest.param({}, marks=pytest.mark.skip("needs the folder ISTOWN_TEST_DRAWINGS"))]
    with (PUBLIC / "drawings.csv").open(encoding="utf-8") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


def through_gdal(path):
    """The type, layer and shape of each entity in model space, and whether it is text."""
    with warnings.catch_warnings(action="ignore"):
        meta, _, shapes, columns = pyogrio.raw.read(path, encoding="latin-1")
    fields = dict(zip(meta["fields"], columns, strict=True))
    shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    rows = zip(fields["SubClasses"], fields["Layer"], shapes, fields["Text"], strict=True)
    return [row for row, paper in zip(rows, fields["PaperSpace"], strict=True) if paper != 1]


@pytest.mark.parametrize("row", public_files())
def test_other_peoples_drawings(row):
    with zipfile.ZipFile(PUBLIC / "drawings.zip") as archive:
        Path("in.dxf").write_bytes(archive.read(row["file"]))
    for axes in "en", "map":
        try:
            converted("in.dxf", "out.dxf", source=f"isa:{axes}", target="isn93")
        except istown.InputError:
            assert row[axes] in ("refused", "traceback")
            continue
        is_binary = Path("in.dxf").read_bytes().startswith(b"AutoCAD Binary")
        if row[axes] != "right" or (is_binary and pyogrio.__gdal_version__ < (3, 12)):
            continue
        before, after = through_gdal("in.dxf"), through_gdal("out.dxf")
        assert Counter(each[:2] for each in before) == Counter(each[:2] for each in after)
        for (kind, _, old, text), (_, _, new, _) in zip(before, after, strict=True):
            if old is None or old.is_empty or re.search(MISDRAWN, str(kind)):
                continue
            sign = -1 if axes == "en" else 1
            old = shapely.transform(
                old, lambda p, s=sign: np.transpose(forward("isa", p[:, 1], s * p[:, 0]))
            )
            size = np.ptp(shapely.get_coordinates(old), axis=0).max()
            miss = shapely.hausdorff_distance(old, new)
            if not (axes == "map" and text):
                assert miss < 0.001 + 0.002 * size, (axes, kind, miss, size)
