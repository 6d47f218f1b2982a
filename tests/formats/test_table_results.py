"""The score of the columns, the checks of the result, and headers that say more than names."""

import io
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from placement import built_up
from support import DATA, ROOT, close, converted, forward, lines_of, published_inverse

import istown
from istown.formats.tables.score import WEIGHTS

SUV_HEIGHTS = "--from suv --height-from suv --height-to ellipsoid"
SEY = 733217.965, 538342.116
#: Enough ordinary rows to end the sample, and to reach the fast path.
MANY = "".join(f"P{n};{8000 + n / 7:.3f};{7000 + n % 90:.1f};3.5\n" for n in range(3000))


@pytest.fixture(autouse=True)
def files(isolated):
    shutil.copytree(DATA / "tables", ".", dirs_exist_ok=True)


@pytest.fixture
def convert(cli):
    """For a file's name or its text: the exit code, the output, and the warnings or the error."""

    def call(table, options):
        if "\n" in table:
            Path("table.txt").write_text(table, "utf-8")
            table = "table.txt"
        status, out, err = cli(f"convert {table} --to isn93 {options}")
        return status, out, err if status else "".join(re.findall("warning: .*\n", err))

    return call


def has(line, *values):
    return all(f"{value:.3f}" in line.replace(",", ".") for value in values)


@pytest.mark.parametrize(
    ("table", "options", "first", "kept"),
    [
        ("sigmas.csv", "--from bil", (288431.063, 583914.857), "3,250;0,012;0,009"),
        ("header-words.txt", "--from bil", (288431.063, 583914.857), "Nr  austur    norður    Hæð"),
        ("header-short.txt", "--from tin", (295418.420, 605047.385), "3.250"),
        ("title.txt", "--from tin", (295418.420, 605047.385), "Hnitaskrá, x og y"),
        ("years.csv", "--from sue", (295594.129, 632723.534), "stika;norður;austur;1998;2005"),
        ("packed.csv", "--from lonlat", SEY, "P1"),
        ("list.txt", "--from suv", (319196.578, 620591.809), "Z=   3.250"),
        ("mean.csv", "--from isa", (313803.923, 625519.756), "P3;meðaltal;313632,406"),
        ("dms.txt", "--from lonlat", SEY, "70.25"),
        ("dms-columns.csv", "--from lonlat", SEY, "nr;north"),
        ("west.csv", "--from lonlat", SEY, "nafn;norður;austur"),
        ("wrong-offers.txt", "--from sey:map", SEY, "east north"),
        ("A;B;σx;σy\n2410,25;1250,5;0,012;0,009\n", "--from bil", (288431.063,), "0,012;0,009"),
        (";vestur;norður\nnr;x;y\n1;6100,5;4700,25\n", "--from sue", (295594.129,), "nr;x;y"),
        ("n;vestur;norður\n;hnit;hnit\n1;6100,5;4700,25\n", "--from sue", (295594.129,), ";hnit"),
        (
            "# vestur norður\nS1 6100.5 4700.25 1.2\n",
            "--from sue",
            (295594.129,),
            "# norður austur",
        ),
        (
            "Punktur númer vestur norður\nS1 6100.5 4700.25 1.2\nS2 6130.5 4660.25 2.4\n",
            "--from sue",
            (295594.129, 632723.534),
            "Punktur númer norður austur",
        ),
        ("P1;65,261183039;N;14,001998334;W\n", "--from lonlat", SEY, "P1"),
        ("lat,lon,\n65.261183039,14.001998334,W\n", "--from lonlat", SEY, "north,east"),
        ("lat DDMMSS.ss,lon DDMMSS.ss\n651540.25894,-140007.194\n", "--from lonlat", SEY, "north"),
        ("Name Lat Lon\n1 65 15 40.25894 14 00 07.194\n", "--from lonlat", SEY, "Name north east"),
        ("x;y;Hæð garðs;Landhæð\n3710,25;10150,5;8;3,25\n", SUV_HEIGHTS, (66.132,), ";8;"),
    ],
)
def test_converts_without_a_warning(convert, table, options, first, kept):
    status, out, said = convert(table, options)
    assert (status, said) == (0, "") and kept in out
    assert any(has(line, *first) for line in out.splitlines())


@pytest.mark.parametrize(
    ("table", "options", "cause", "remedy", "first"),
    [
        ("thousands.txt", "--from tin", "2.094 or 2094", "--decimal-mark comma", (295620.440,)),
        ("code-height.txt", SUV_HEIGHTS, "columns of heights", "--columns 2,3,5", (66.132,)),
        ("advice.csv", "--from sey", "decimal commas", "--columns 2,3", (733218.479, 538341.897)),
    ],
)
def test_stops_with_an_option_that_works(convert, table, options, cause, remedy, first):
    status, _, said = convert(table, options)
    assert status == 1 and cause in said and re.search(r"--\S+ \S+", said)[0] == remedy
    assert has(convert(table, f"{options} {remedy}")[1], *first)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("spaced-name.txt", "--from fla", "line 3.*fields 3 and 4 fit"),
        ("gap.txt", "--from bil", "line 3.*coordinate missing"),
        ("slipped-row.xlsx", "--from bil", "line 5.*fields 3 and 4 fit"),
        ("shifted-list.xlsx", "--from bil", "line 6"),
        ("x;y;Hæð (cm)\n3710,25;10150,5;325\n", SUV_HEIGHTS, r"Hæð \(cm\).*in cm"),
        ("x;y;z\nm;m;mm\n3710,25;10150,5;3250\n", SUV_HEIGHTS, "in mm"),
        ("lat (DD.MMSS),lon (DD.MMSS)\n65.2611830,-14.0079983\n", "--from lonlat", "60 or more"),
        (
            "Svæðið vestur og norður af bænum\nS1 6100.5 4700.25\n",
            "--from sue",
            "3,2 or --columns 2,3",
        ),
        ("Munið að skrá x og y næst\n", "--from isa", "no two columns"),
        ("x;y;a;b\n;;8000,5;7000,5\n", "--from isa --columns 1,2", "no point is converted.*line 2"),
        ("x;y\n8000;?\n", "--from isa --skip-bad-rows", "no point is converted"),
    ],
)
def test_stops_and_names_the_cause(convert, table, options, message):
    status, _, said = convert(table, options)
    assert status == 1 and re.search(message, said)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("zeros.csv", "--from tin", "line 3: the point lies 2.3 km"),
        ("count-line.bln", "--from bil", "line 1: the point lies 2.7 km"),
        ("hash.txt", "--from isa", "line 2 .*starts with #"),
        ("x y z\n3710.25 10150.5 3.25\n3560.75 10310.25 -9999\n", SUV_HEIGHTS, "line 3.*no data"),
        (
            "B-1;28,66;1400,00;2400,00\nB-2;1,79;1400,00;2405,00\n",
            "--from bil:map",
            "--columns 2,3",
        ),
        (MANY + "Q;10500.1;7000.2;3.5\n" + MANY, "--from isa", "line 3001: the point lies"),
        (MANY + "#Q;8100.1;7000.2\n" + MANY, "--from isa", "line 3001 .*starts with #"),
        (MANY + "Q;;;;8100.1;7000.2\n" + MANY, "--from isa", "line 3001.*--columns 5,6"),
    ],
    ids=lambda value: value[:30],
)
def test_one_warning_names_the_line(convert, table, options, message):
    status, out, said = convert(table, options)
    assert status == 0 and said.count("warning:") == 1 and re.search(message, said)
    assert ("-9999" in table) == out.rstrip().endswith("-9999")


@pytest.mark.parametrize(
    ("table", "source", "line", "second"),
    [
        ("two-ends.csv", "sig", 2, (503888.581, 628149.927)),
        ("second-list.xlsx", "isa", 4, (313803.892, 625560.010)),
        ("L1 8000.5 7000.5 12.5 8900.25 8100.75\n", "isa", 1, forward("isa", 8900.25, 8100.75)),
    ],
)
def test_a_second_pair_is_named_with_the_option_that_converts_it(
    convert, table, source, line, second
):
    status, _, said = convert(table, f"--from {source}")
    assert status == 0 and f"from line {line}." in said
    options = said.rpartition("To convert those too, use ")[2]
    assert has(convert(table, f"--from {source} {options}")[1], *second)


def test_ordinary_spreads_raise_no_alarm(convert):
    houses = built_up("isa")
    hnifsdalur = houses[houses.imag.argmax()]
    one_in_hnifsdalur = np.append(
        houses[np.argsort(abs(houses - 313754 - 625509j))[:9]], hnifsdalur
    )
    profile = 313754 + 625509j + (-0.7 + 0.7j) * np.array([0, 10, 30, 80, 200, 500, 1300])
    for points in one_in_hnifsdalur, profile:
        table = lines_of(np.round(published_inverse("isa", points.real, points.imag), 3))
        assert convert(table, "--from isa")[::2] == (0, "")
    iceland = "-21.94 64.15\n-21.9 64.11\n-18.09 65.68\n-14.4 65.26\n-23.12 66.07\n-20.27 63.44\n"
    assert convert(iceland, "--from lonlat")[::2] == (0, "")


@pytest.mark.parametrize("gap", [",", " "])
def test_appended_results_keep_their_columns_on_ragged_rows(convert, gap):
    table = Path("append.csv").read_text().replace(",", gap)
    rows = [line.split(gap) for line in convert(table, "--from isa --append")[1].splitlines()]
    columns = {next(at for at, cell in enumerate(row) if cell.startswith("313")) for row in rows}
    assert len(columns) == 1 and "bolti" in rows[1]


def test_identify_and_fit_read_the_same_way(cli):
    assert "Best: --from sey:map" in cli("identify wrong-offers.txt")[1]
    for columns in None, "1,2,3,4,5":
        fit = istown.fit_file("fit-remarks.txt", code="prufa", columns=columns)
        close([(each.east, each.north) for each in fit.residuals], np.zeros((4, 2)), 0.001)


def test_empty_rows_and_no_data_deep_in_a_list():
    rows = MANY + "Q;;;\nR;8000;7000;-9999\nS;8000;7000;\n" + MANY
    output = io.BytesIO()
    heights = {"height_from": "isa", "height_to": "msl"}
    summary = converted(io.BytesIO(rows.encode()), output, source="isa", target="isn93", **heights)
    middle = "\nQ;;;\nR;313754.492;625509.160;-9999\nS;313754.492;625509.160;\n"
    assert middle in output.getvalue().decode() and summary.points == 6002
    assert len(summary.warnings) == 1 and "line 3002" in summary.warnings[0]


def test_the_manual_shows_the_weights():
    manual = (ROOT / "docs/tables.md").read_text("utf-8")
    for weight, _, description in WEIGHTS:
        assert f"| {description} | {weight:+} |" in manual
