"""One reading, or stop: tables in which another column, row or sheet could be taken for points."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from placement import KINDS, TOWNS, built_up, job
from support import DATA, LAT, LON, close, converted, forward, published_inverse

import istown

POINTS = [(8012.345, 7020.110), (8105.870, 6954.420), (7931.260, 7088.935), (8190.515, 7142.680)]
RIGHT = np.transpose(forward("isa", *np.transpose(POINTS)))


@pytest.fixture(autouse=True)
def files(isolated):
    shutil.copytree(DATA / "tables", ".", dirs_exist_ok=True)


def large(text):
    """The ISN93 coordinates in a text, each pair in the order of the file."""
    found = re.findall(r"\d{6}[.,]\d{3}", text)
    return np.array([number.replace(",", ".") for number in found], float).reshape(-1, 2)


def convert(name, source="isa", target="isn93", **options):
    output = io.BytesIO()
    given = name if Path(name[:99]).is_file() else io.BytesIO(name.encode())
    convert.summary = converted(given, output, source=source, target=target, **options)
    return output.getvalue().decode(errors="replace")


@pytest.mark.parametrize(
    ("name", "source", "header"),
    [
        ("header-grid-w-grid-n.csv", "isa", "Point,north,east"),
        ("header-local-n-local-w.csv", "isa:map", "Point,north,east"),
        ("header-x-n-y-w.csv", "isa:map", "Point,north,east"),
        ("header-y1-x1.csv", "isa", "Nafn;nordur;austur"),
        ("header-shorter-than-rows.txt", "isa", "east north Z"),
        ("header-repeated.csv", "isa", "nafn;austur;norður;hæð"),
        ("gmt-segments.txt", "isa", "> lóð 1"),
        ("ditto-marks-in-names.csv", "isa", "nafn;austur;nordur"),
        ("degrees-minutes-seconds-in-columns.csv", "lonlat", "name,north,,,east,,"),
    ],
)
def test_converts_without_a_warning(name, source, header):
    text = convert(name, source)
    first = text.splitlines()[0]
    assert first == header and not convert.summary.warnings
    assert text.count(first) == 1 + ("repeated" in name)
    close(large(text)[:, :: -1 if re.search("nor.*(east|aust)", first) else 1], RIGHT, 0.003)


@pytest.mark.parametrize(
    "names",
    ["GRIDW,GRIDN", "yPos,xPos", "V-hnit,N-hnit", "Target Y,Target X", "Vest.,Norð.", "W1,N1"],
)
def test_a_direction_is_found_in_any_spelling(names):
    text = convert(f"dX,dY,{names},Wall height,Level\n0.1,0.2,7000,8000,3,4\n")
    assert text.endswith("0.1,0.2,625509.160,313754.492,3,4\n")


def test_other_headers():
    close(
        large(convert("header-abbreviated-icelandic.csv", "sey:map"))[0],
        (538340.005, 733148.364),
        0,
    )
    assert "P1,66.150661376,-18.912255860" in convert(
        "isn93-header-grid-n-grid-e.csv", "isn93", "lonlat"
    )
    assert '"POINT (288361.817 583922.237)",P1,600,1974' in convert("wkt-column.csv", "bil")
    assert ",1.800,76.217" in convert(
        "antenna-height.csv", height_from="isa", height_to="ellipsoid"
    )


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("code-before-coordinates.kof", RIGHT[0]),
        ("advice-number-and-code.txt", RIGHT[0]),
        ("chainage-before-coordinates.txt", forward("isa", 8000, 7000)),
        ("X Y Z\n5001 8012 7020 12\n5002 8105 6954 9\n", forward("isa", 8012, 7020)),
        ("101 8000 7000 12.5\n", forward("isa", 8000, 7000)),
        ("101 8000 7000\n", forward("isa", 8000, 7000)),
        ("5001 8000 7000\n", forward("isa", 8000, 7000)),
    ],
)
def test_a_counter_a_code_or_a_chainage_is_no_coordinate(name, first):
    close(large(convert(name))[0], first, 0.001)


def test_two_named_pairs_stop_with_advice_that_works(cli):
    status, out, err = cli("convert pipe-start-and-end.csv --from isa --to isn93")
    assert (status, out) == (1, "") and "--columns 2,3 or --columns 4,5" in err
    assert "first point as 8012.345" in err
    out = cli("convert pipe-start-and-end.csv --from isa --to isn93 --columns 2,3 --columns 4,5")[1]
    close(large(out)[:2], RIGHT[:2], 0.001)


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("name-with-space.txt", "bil", "line 2.*fields 3 and 4 fit"),
        ("ditto-marks-in-coordinates.txt", "bil", "line 2"),
        ("leica.gsi", "isa:en", "GSI.*Export"),
        ("P1 2412.3 1320.1 1.5\nP2 2400.1 1300.2 2.5\nBolti 2 2505.8 1254.4\n", "bil", "line 3"),
        ("P1 2412.3 1320.1 1.5\nP2 2400.1 1300.2 2.5\n2505.8 1254.4 3.5\n", "bil", "line 3"),
        ('x;y;n\n8000;7000;a\n8001;7000;"\n8002;7000;"\n', "isa", "line 3.*ditto"),
        ('WKT,n\n"SRID=1;POINT (8000 7000)",a\n', "isa", "SRID"),
    ],
)
def test_stops_at_the_row(name, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert(name, source)


def test_repeated_names_pair_with_their_neighbours():
    with pytest.raises(istown.InputError, match=r"meant: --columns 2,1 or --columns 4,3\n"):
        convert("y,x,y,x\n7000,8000,7001,8001\n")


@pytest.mark.parametrize("names", ["1 2 3", "P1 P2 P3", "9 4 7"])
def test_a_short_header_is_laid_over_the_fields_as_a_whole(names):
    ends = zip(names.split(), POINTS, POINTS[1:], strict=False)
    text = "x1 y1 x2 y2\n" + "".join(f"{n} {a} {b} {c} {d}\n" for n, (a, b), (c, d) in ends)
    with pytest.raises(istown.InputError, match=r"meant: --columns 2,3 or --columns 4,5\n"):
        convert(text)
    close(large(convert(text, columns=[[2, 3], [4, 5]]))[:2], RIGHT[:2], 0.001)


def test_a_short_header_over_two_pairs_of_whole_numbers_stops():
    with pytest.raises(istown.InputError, match="--columns 2,3"):
        convert("x1 y1 x2 y2\n1 8012 7020 8105 6954\n2 8105 6954 7931 7088\n")


def named_rows(points, gap=" "):
    return "".join(f"P{at}{gap}{x:.3f}{gap}{y:.3f}\n" for at, (x, y) in enumerate(points))


@pytest.mark.parametrize(
    "footer", ["Samtals 4 punktar", "Alls: 4", "Meðaltal - - 12.5", "TOTAL 84.5 m"]
)
@pytest.mark.parametrize("gap", " ;")
def test_a_footer_below_the_points_is_left_as_it_is(footer, gap):
    footer = footer.replace(" ", gap) + "\n"
    text = convert(f"nr{gap}x{gap}y\n" + named_rows(POINTS, gap) + footer)
    close(large(text), RIGHT, 0.001)
    assert text.endswith(footer) and "line 6 (and any like it)" in convert.summary.warnings[0]


@pytest.mark.parametrize("row", ["Varða 8000 vantar", "P5 meðaltal 7000", "Allsherjarvarða 4"])
def test_half_a_point_is_no_total(row):
    with pytest.raises(istown.InputError, match="line 6"):
        convert("nr x y\n" + named_rows(POINTS) + row + "\n")


@pytest.mark.parametrize("size", [4, 3000])
def test_subtotals_and_their_total_are_left_as_they_are(size):
    parts = np.random.default_rng(size).uniform(7000, 8000, (3, size, 2)).round(3)
    totals = ["Samtals {:.3f} {:.3f}\n".format(*part.sum(axis=0)) for part in parts]
    overall = "Alls {:.3f} {:.3f}\n".format(*parts.sum(axis=(0, 1)))
    given = "".join(named_rows(part) + total for part, total in zip(parts, totals, strict=True))
    text = convert(given + overall)
    assert all(total in text for total in [*totals, overall])
    assert convert.summary.points == 3 * size and len(convert.summary.warnings) == 1


def test_what_is_left_unconverted_is_named():
    text = convert("total-row.csv", "bil")
    assert "288753,919;582488,346" in text and "Samtals;3049,475;2463,465" in text
    assert "line 5" in convert.summary.warnings[0]
    convert("x,y,x2,y2,WKT\n8000,7000,8001,7001,POINT (8000 7000)\n")
    assert [re.findall(r"\((\w+)\)", w) for w in convert.summary.warnings] == [
        ["WKT"],
        ["x2", "y2"],
    ]
    assert convert("1012.3 820.1\n1105.8 754.4\n2118.1 1574.5\n", "bil").endswith("2118.1 1574.5\n")
    assert "line 3 (and any like it) is a total" in convert.summary.warnings[0]
    convert("isn93-north-first.csv", "isn93", "lonlat")
    assert re.search("in the sea.*--columns 3,2", convert.summary.warnings[0])
    assert "66.071367852,-23.116377920" in convert(
        "isn93-north-first.csv", "isn93", "lonlat", columns="3,2"
    )


@pytest.mark.parametrize(
    "text",
    [
        "66 4 16.57352 23 6 57.29508 12.5\n",
        "P1;66;04;16,57352;N;23;06;57,29508;V\n",
        "P1,W,23,6.9549181,N,66,4.2762254\n",
        "nr,gr,mín,sek,gr,mín,sek\n1,-23,-6,-57.29508,66,4,16.57352\n",
    ],
)
def test_degrees_in_separate_columns(text):
    for lines in text, text + text.splitlines(keepends=True)[-1] * 200:
        assert re.search("8000.000.*7000.000", convert(lines, "lonlat", "isa").splitlines()[-1])


def test_titles_at_page_breaks_and_wkt_shapes():
    page = "Hnitaskrá bls. {}\nnr x y\n1 8000.0 7000.0\n"
    assert convert(page.format(1) + "\f" + page.format(2)).count("nr east north\n1 313754.492") == 2
    shape = 'WKT\n"LINESTRING ZM (8000 7000 10 4,8000 7000 0 5)"\n'
    moved = convert(shape, target="isa:en", height_from="isa", height_to="msl", decimals=1)
    assert "ZM (-7000.0 8000.0 9.9 4,-7000.0 8000.0 -0.1 5)" in moved
    Path("a.csv").write_text("WKT,nafn\nPOINT (8000 7000),a\n")
    istown.convert("a.csv", "a.geojson", source="isa")
    (feature,) = json.loads(Path("a.geojson").read_text())["features"]
    close(feature["geometry"]["coordinates"], (LON, LAT), 1e-9)
    with pytest.warns(istown.IstownWarning, match="GeoJSON readers take it as ellipsoidal"):
        stream = io.BytesIO(b"8000 7000 10\n")
        istown.convert(stream, "a.geojson", source="isa", height_from="isa", height_to="msl")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("fit-isn93-north-first.csv", "in the sea.*--columns 1,2,3,5,4"),
        ("fit-point-named-hash.csv", "line 3.*starts with #"),
        ("fit-far-point.csv", "cannot check point P5"),
    ],
)
def test_control_points(name, message):
    with pytest.warns(istown.IstownWarning, match=message):
        istown.fit_file(name, code="test")
    assert istown.fit_file("fit-antenna-height.csv", code="test").grid.heights.z84 is None


def random_table(random, code, points, plain):
    """Known points among decoy columns: the text, and the columns of north and west."""
    x, y = published_inverse(code, points.real, points.imag)
    size = len(x)
    decoys = {
        "nr": np.arange(size) + random.choice([1, 101, 2001, 5001]),
        "nafn": [f"P{n}" for n in range(size)],
        "kóði": random.choice([12, 1300, 2400, 7002, 8250], size),
        "stöð": [f"{s:.2f}" for s in np.cumsum([x[0] // 2, *np.abs(np.diff(points))])],
        "ár": random.integers(1950, 1999, size),
        "dýpi": [f"{z:.2f}" for z in random.uniform(0, 600, size)],
    }
    before = [] if plain else list(random.choice(list(decoys), random.integers(3), replace=False))
    after = (
        ["dýpi"] if plain else list(random.choice(list(decoys), random.integers(3), replace=False))
    )
    names = random.choice(["", "", "x y", "X1 Y1", "hnit1 hnit2", "Grid_N Grid_W"]).split()
    names = [] if plain or code == "nes" else names
    pair = [[f"{value:.3f}" for value in values] for values in (x, y)]
    order = -1 if names and "hnit1" not in names and random.random() < 0.5 else 1
    columns = [*map(decoys.get, before), *pair[::order], *map(decoys.get, after)]
    rows = [[*before, *names[::order], *after]] * bool(names) + list(zip(*columns, strict=True))
    gap, text = random.choice([" ", ",", ";", "\t"]), io.StringIO()
    csv.writer(text, delimiter=gap).writerows(rows)
    return text.getvalue().replace(".", "," if gap == ";" else "."), order


@pytest.mark.parametrize("plain", [True, False])
def test_right_or_stopped_and_never_wrong(plain):
    random, outcomes = np.random.default_rng(1999), []
    for code in TOWNS:
        houses = built_up(code)
        for kind in KINDS * (2 if plain else 8):
            points = job(kind, houses, random)
            text, order = random_table(random, code, points, plain)
            try:
                found = large(convert(text, code))
                outcomes.append(True)
            except istown.InputError as error:
                option = re.search(r"--columns (\S+)", str(error))[1]
                found = large(convert(text, code, columns=option))
                outcomes.append(False)
            assert found.shape == (12, 2), text
            assert np.abs(found[:, ::order] @ [1, 1j] - points).max() < 0.002, text
    print(f"{np.mean(outcomes):.1%} of {len(outcomes)} tables convert without options")
    assert np.mean(outcomes) >= (1 if plain else 0.95)
