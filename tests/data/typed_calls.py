"""Calls for strict mypy. It must accept the good ones, which the tests also run.

Each bad call has an ignore comment. Strict mypy fails if such a comment is not needed.
"""

import gzip
import io
import zipfile
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, assert_type

import numpy as np
import pandas  # type: ignore[import-untyped, unused-ignore]
import pyproj
from numpy.typing import NDArray

import istown

Floats = np.ndarray[Any, np.dtype[np.float64]]


class Column:
    """A pandas column, as mypy sees it when pandas-stubs is installed."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array([7500.0])


def good_coordinates(z: float | None = None, heights: str | None = None) -> None:
    assert_type(istown.transform("isa", "isn93", 8000, 7000.5), tuple[float, float])
    assert_type(istown.transform("isa", "isn93", 8000, 7000, 3), tuple[float, float, float])
    assert_type(istown.transform("isa", "isn93", Decimal(8000), Fraction(7000))[0], float)
    assert_type(istown.transform("isa", "isn93", np.float32(8000), np.int64(7000))[0], float)
    whole, array = [8000, 7900], np.array([7000.0, 7100.0])
    assert_type(istown.transform("isa", "isn93", whole, array)[0], list[float])
    assert_type(istown.transform("isa", "isn93", [8000.5], [7000], [None])[2], list[float])
    assert_type(istown.transform("isa", "isn93", (8000, 7900), whole)[0], tuple[float, ...])
    assert_type(istown.transform("isa", "isn93", array, whole, 3)[2], Floats)
    assert_type(istown.transform("isa", "isn93", Column(), Column())[0], Floats)
    istown.transform("isa", "isn93", range(8000, 8002), array.view(np.ma.MaskedArray))
    istown.transform("isa", "isn93", [[8000.0], [7900.0]], [[7000], [7100]])
    istown.transform("isa", "isn93", [array], [array])
    istown.transform("isa", "isn93", [8000, None], [7000, None])
    istown.transform("isa", "isn93", pandas.Series(whole), pandas.Series(array))
    istown.transform("isa", "isn93", 8000, 7000, z, height_from=heights, height_to=heights)
    istown.transform(source="isa", target="isn93", x=8000, y=7000, allow_fallback=True)
    assert_type(istown.identify(whole, array, 3, town="isa"), list[istown.Candidate])


def good_systems() -> None:
    grid = istown.get("isa")
    assert_type(istown.grids(), tuple[istown.Grid, ...])
    istown.transform(grid, 3057, 8000, 7000, 3, height_from=grid, height_to="msl")
    assert_type(istown.transformer(pyproj.CRS(3057), np.int64(4659)), pyproj.Transformer)
    assert_type(istown.pipeline(("EPSG", 3057), pyproj.CRS(4659).to_json_dict()), str)
    assert_type(istown.crs(["EPSG", "3057"]), pyproj.CRS)
    assert_type(istown.export(istown.crs("isa:en"), "prj"), str)


def good_control_points() -> None:
    assert_type(istown.check(7000, 8000, 313754.49, 625509.16, source=None), istown.Check)
    x, y = np.array([0, 500, 500, 0, 250]), (0, 0, 400, 400, 200)
    east, north = [734000.0 - each for each in y], pandas.Series(517000 + x)
    result = istown.fit(x, y, east, north, code="esk", names=range(5), drop={"4"}, target=3057)
    assert_type(result.standard_error, float | None)


def good_files(examples: Path) -> None:
    survey, done = examples / "survey.csv", list[int]()
    istown.convert(survey, "a.csv", source="isa:map", target=3057, columns=["x", 3])
    istown.convert(str(survey), io.BytesIO(), source="isa:map", target="isn93", columns=[[2, 3]])
    with survey.open("rb") as file:
        summary = istown.convert(file, Path("b.geojson"), source="isa:map", progress=done.append)
    assert_type(summary.warnings, tuple[str, ...])
    istown.fit_file(examples / "control-points.csv", code="esk", drop=["P5"]).save(Path("esk.toml"))
    assert_type(istown.load_grids(Path("esk.toml")), tuple[istown.Grid, ...])
    istown.check_file(examples / "benchmarks.csv", decimal_mark="comma", tolerance=1)
    assert_type(istown.plan(examples / "archive", "plan.csv").rows[0], istown.PlanRow)
    delivery = istown.convert_plan(examples / "archive", "plan.csv", Path("new"), target=3057)
    assert_type(delivery.complete, bool)


def good_streams(examples: Path) -> None:
    with zipfile.ZipFile("old.zip", "w") as archive:
        archive.write(examples / "survey.csv", "survey.csv")
    with (
        zipfile.ZipFile("old.zip") as archive,
        archive.open("survey.csv") as member,
        gzip.open("new.csv.gz", "wb") as output,
    ):
        istown.convert(member, output, source="isa:map", target="isn93")
    with gzip.open("new.csv.gz") as file:
        istown.convert(file, "back.csv", source="isn93", target="isa:map")


def bad_calls() -> None:
    istown.transform(3.5, None, "a", {})  # type: ignore
    istown.transform(3.5, "isn93", 1, 2)  # type: ignore
    istown.transform("isa", None, 1, 2)  # type: ignore
    istown.transform("isa", "isn93", "1", 2)  # type: ignore
    istown.transform("isa", "isn93", 1, {})  # type: ignore
    istown.transform("isa", "isn93", 1, None)  # type: ignore
    istown.transform("isa", "isn93", 1, 2, heigth_to="msl")  # type: ignore
    _, _, _ = istown.transform("isa", "isn93", 1, 2)  # type: ignore
    istown.identify(["1"], [2])  # type: ignore
    istown.transformer("isa", None)  # type: ignore
    istown.crs(Path("a.prj"))  # type: ignore
    istown.export("isa", "wkt3")  # type: ignore
    istown.convert("a.dxf", "b.dxf", unit="km")  # type: ignore
    istown.convert("a.tif", "b.tif", resample="cubic")  # type: ignore
    istown.convert("a.csv", "b.csv", decimal_mark=",")  # type: ignore
    istown.convert(io.StringIO(), "b.csv")  # type: ignore
    istown.convert(gzip.open("a.csv.gz", "rt"), "b.csv")  # type: ignore  # noqa: SIM115
    istown.fit([1], [2], [3], [4], code="esk", axes="ne")  # type: ignore
    istown.fit_file("a.csv", code="esk", axes="ne")  # type: ignore
    istown.convert_plan("old", "plan.csv", "new")  # type: ignore
    istown.check(None, 2, 3, 4)  # type: ignore
    istown.check_file("a.csv", decimal_mark=",")  # type: ignore
