"""Which two columns are the coordinates: the weights, and the choice by the lead."""

import csv
import io
import re

import numpy as np
import pytest
from placement import KINDS, TOWNS, built_up, job
from support import ROOT, close, forward, published_inverse
from table_support import POINTS, RIGHT, TABLES, filled

import istown
from istown.formats.tables import score

IN_BIL = [(2412.345, 1320.110), (2505.870, 1254.420), (2331.260, 1388.935)]


def sample(rows, header=None, source="isa", points=POINTS[:3]):
    """A table, its system and its points. `rows` has a form for each row, or one for all."""
    forms = [rows] * len(points) if isinstance(rows, str) else rows
    lines = [
        form.format(x=f"{x:.3f}", y=f"{y:.3f}") for form, (x, y) in zip(forms, points, strict=True)
    ]
    return "\n".join([header, *lines] if header else lines) + "\n", source, points


#: For each kind of evidence, a table that is read rightly and without doubt only because of it.
SAMPLES = {
    "is_named": sample("8015.250,7024.500,{x},{y}", "a1,b1,x,y"),
    "may_be_named": sample("P {x} {y} 7800.125", "x y aths"),
    "has_qualifier": sample("{x},{y},8015.250,7024.500", "x,y,x2,y2"),
    "has_other_axes": sample("{x},{y},4.5,2.5", "hnit1,hnit2,lengd,breidd"),
    "has_plainer_rival": sample("{x},{y},8015.250,7024.500", "x,y,x2,y2"),
    "is_called_something_else": sample("{x},{y},7950.125", "hnit1,hnit2,z"),
    "is_geometry": sample("POINT ({x} {y}),8100,7000", "WKT,a1,b1"),
    "is_outside": sample("P 313734.295 625521.365 a {x} {y}"),
    "ground": sample("P {x} {y} 3000.250"),
    "only_one_is_whole": sample("7002 {x} {y}"),
    "decimals_differ": sample("7950.5 {x} {y}"),
    "left_counts_up": (
        "8001 8012 7020\n8002 8105 6954\n8003 7931 7088\n",
        "isa",
        [(8012, 7020), (8105, 6954), (7931, 7088)],
    ),
    "has_chainage": sample(["7500.000 {x} {y}", "7614.290 {x} {y}", "7834.707 {x} {y}"]),
    "left_is_small": sample("12.450 {x} {y}", source="bil", points=IN_BIL),
    "right_is_small": sample("{x},{y},0.012,0.009", "hnit1,hnit2,sX,sY", "bil", IN_BIL),
    "measured_further_left": sample("P {x} {y} a 7950.125 7001.125", "nr x y"),
}
every_weight = pytest.mark.parametrize(
    "evidence", score.WEIGHTS, ids=lambda evidence: evidence.amount.__name__
)


def outcome(convert_text, evidence):
    text, source, points = SAMPLES[evidence.amount.__name__]  # a new weight needs a sample
    try:
        result = convert_text(text, source)
    except istown.InputError as error:
        assert "several pairs of columns" in str(error)
        return "stopped"
    if any("not certain" in warning for warning in result.warnings):
        return "in doubt"
    right = [f"{value:.3f}" for value in np.ravel(forward(source, *np.transpose(points)))]
    return "right" if all(value in result.text for value in right) else "wrong"


@every_weight
def test_the_sample_of_a_weight_is_read_rightly(convert_text, evidence):
    assert outcome(convert_text, evidence) == "right"


@every_weight
def test_the_sample_of_a_weight_needs_that_weight(convert_text, monkeypatch, evidence):
    without = [each._replace(weight=0) if each is evidence else each for each in score.WEIGHTS]
    monkeypatch.setattr(score, "WEIGHTS", without)
    assert outcome(convert_text, evidence) != "right"


def test_every_sample_has_its_weight():
    assert set(SAMPLES) == {evidence.amount.__name__ for evidence in score.WEIGHTS}


def test_the_manual_shows_the_weights():
    manual = (ROOT / "docs/decisions.md").read_text("utf-8")
    for weight, _, description in score.WEIGHTS:
        assert f"| {description} | {weight:+} |" in manual


@pytest.mark.parametrize(
    ("table", "first"),
    [
        (TABLES / "code-before-coordinates.kof", RIGHT[0]),
        (TABLES / "advice-number-and-code.txt", RIGHT[0]),
        (TABLES / "chainage-before-coordinates.txt", forward("isa", 8000, 7000)),
        ("X Y Z\n5001 8012 7020 12\n5002 8105 6954 9\n", forward("isa", 8012, 7020)),
        ("101 8000 7000 12.5\n", forward("isa", 8000, 7000)),
        ("101 8000 7000\n", forward("isa", 8000, 7000)),
        ("5001 8000 7000\n", forward("isa", 8000, 7000)),
    ],
)
def test_a_counter_a_code_or_a_chainage_is_no_coordinate(convert_text, table, first):
    close(convert_text(table).isn93[0], first, 0.001)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("8000.0 7000.0 12.5 3\n", "<E <N 12.5 3\n"),
        ("8000 7000 12.5 3\n", "<E <N 12.5 3\n"),
        ("101 8000 7000\n102 8000 7000\nA3 8000 7000\n", "101 <E <N\n102 <E <N\nA3 <E <N\n"),
        ("x,y,lengd,breidd\n8000,7000,4,5\n", "austur,nordur,lengd,breidd\n<E,<N,4,5\n"),
    ],
)
def test_the_other_columns_of_numbers_are_kept(convert_text, given, expected):
    result = convert_text(given)
    assert result.text == filled(expected) and not result.warnings


@pytest.mark.parametrize(
    ("table", "kept"),
    [
        (TABLES / "sigmas.csv", "3,250;0,012;0,009"),
        ("A;B;σx;σy\n2410,25;1250,5;0,012;0,009\n", "0,012;0,009"),
    ],
)
def test_standard_deviations_are_no_coordinates(convert_command, table, kept):
    result = convert_command(table, "--from bil")
    assert result.status == 0 and not result.warnings
    assert result.has_row_with(288431.063, 583914.857) and kept in result.out


def test_a_small_lead_converts_and_names_the_runner_up(convert_command):
    result = convert_command(
        "B-1;28,66;1400,00;2400,00\nB-2;1,79;1400,00;2405,00\n", "--from bil:map"
    )
    (warning,) = result.warnings
    assert result.status == 0 and "--columns 2,3" in warning


def test_two_named_pairs_stop_and_are_both_offered(convert_command):
    result = convert_command(TABLES / "pipe-start-and-end.csv", "--from isa")
    assert (result.status, result.out) == (1, "")
    assert "--columns 2,3 or --columns 4,5" in result.err
    assert "first point as 8012.345" in result.err


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("a 8012 7020 8015 7024\n", "isa", "line 1.*several pairs.*--columns 2,3"),
        ("x,y,east,north\n1,2,3,4\n", "nes", "--columns 1,2 or --columns 3,4"),
    ],
)
def test_pairs_that_are_as_likely_stop(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)


def test_words_alone_have_no_coordinates(convert_text):
    with pytest.raises(istown.InputError, match="no two columns"):
        convert_text("just words\n")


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
def test_right_or_stopped_and_never_wrong(convert_text, plain):
    random, outcomes = np.random.default_rng(1999), []
    for code in TOWNS:
        houses = built_up(code)
        for kind in KINDS * (2 if plain else 8):
            points = job(kind, houses, random)
            text, order = random_table(random, code, points, plain)
            try:
                found = convert_text(text, code).isn93
                outcomes.append(True)
            except istown.InputError as error:
                option = re.search(r"--columns (\S+)", str(error))[1]
                found = convert_text(text, code, columns=option).isn93
                outcomes.append(False)
            assert found.shape == (12, 2), text
            assert np.abs(found[:, ::order] @ [1, 1j] - points).max() < 0.002, text
    print(f"{np.mean(outcomes):.1%} of {len(outcomes)} tables convert without options")
    assert np.mean(outcomes) >= (1 if plain else 0.95)


def test_many_measurements_further_left_do_not_outweigh_the_area(convert_text):
    result = convert_text(TABLES / "measured-first.csv")
    assert result.lines[1].endswith("0,35;313666,751;625520,889") and not result.warnings


def test_a_pair_outside_the_area_does_not_win_in_silence(convert_text):
    result = convert_text("x,y,a1,b1\n18000.5,17000.5,3000.5,3000\n")
    assert "--columns 3,4 reads the first point as 3000.5, 3000 (inside" in result.warnings[0]


@pytest.mark.parametrize(
    "table",
    [
        TABLES / "section.txt",
        TABLES / "levelling.txt",
        "lengd hæð\n10 5.0\n50 6.7\n",
        "Pt,BS,FS,RL\nA,1.511,1.477,10.2\nB,1.822,2.054,10.4\n",
        "0 5.0\n50 6.7\n100 11.8\n150 20.2\n",
    ],
)
@pytest.mark.parametrize("source", ["bil:map", "isa"])
def test_a_table_with_no_coordinates_stops(convert_text, table, source):
    with pytest.raises(istown.InputError, match="holds no coordinates"):
        convert_text(table, source)


def test_a_table_with_no_coordinates_is_listed_as_that_among_many(cli):
    files = TABLES / "section.txt", TABLES / "straight.txt"
    _, _, err = cli("convert --from bil --to isn93 -o new", *files)
    assert re.search("skipped .*section.txt: it holds no coordinates", err)


def test_columns_overrule_a_header_that_names_no_coordinates(convert_text):
    assert convert_text(TABLES / "section.txt", "bil:map", columns="1,2").summary.points == 12


@pytest.mark.parametrize(
    "table",
    [
        "Lóð;Flatarmál (m2);Rúmmál (m3)\nL0;2007;1323\nL1;1994;1072\n",
        "Hús;Byggingarár;Flatarmál\nH0;1953;891\nH1;1992;1078\n",
        "Snið;Skering m3;Fylling m3\nS0;2055,0;1100,6\nS1;1899,3;1488,1\n",
        "Punktur;Lárétt horn;Lóðrétt horn\nP0;250,7860;99,9932\nP1;35,6550;97,7231\n",
        "Stöð;Land;Vegur\n0;12,00;12,40\n20;12,30;12,65\n40;12,60;12,90\n60;12,90;13,15\n",
    ],
)
def test_quantities_angles_and_sections_are_no_coordinates(convert_text, table):
    with pytest.raises(istown.InputError, match="holds no coordinates"):
        convert_text(table, "bil")
