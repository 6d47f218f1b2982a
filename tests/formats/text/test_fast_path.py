"""The fast path must write the bytes of the general one."""

import io
import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EAST, NORTH, converted

import istown
from istown.cli import stdkei
from istown.formats.tables.numbers import Style
from istown.formats.tables.point_reader import PointReader
from istown.formats.text import block_points, digits, fields, lines, pieces
from istown.formats.text.dialect import Dialect
from istown.tasks.identify import identify_file

values = st.floats(-20000, 20000) | st.floats(3000, 15000)
plain = st.builds("{:.{}{}}".format, values, st.integers(0, 14), st.sampled_from("fffe"))
odd = st.text('0123456789.,-+e #"\t\r\0;', max_size=5) | st.sampled_from(
    ["8.000", "-0", "1.", ".5"]
)
names = st.sampled_from(["P1", "007", "Þórður", "a#", '"q"', "a-rather-long-point-name"])
remarks = st.sampled_from(
    [
        *("", "a", "long " * 14, "longer " * 700, '"a, b; ' + "c" * 80 + '"', 'by "the" wall'),
        *('"two\nlines"', '"two\r\nlines"', '"1\n2"', '"', '12" pipe', "\x01", "8001.5"),
    ]
)
paddings = st.sampled_from(["{}", "{}", " {}", "{} ", "{:>14}", "{:<14}", "{:^90}", "\t{}"])


@st.composite
def tables(draw):
    gap = draw(st.sampled_from([" ", "\t", ",", ";", "   ", ", "]))
    mark = "." if "," in gap else draw(st.sampled_from(".,"))
    before, after = draw(st.integers(0, 1)), draw(st.integers(0, 2))
    number = plain.map(lambda text: text.replace(".", mark))
    row = st.tuples(*[names] * before, number, number, number, *[names] * after).map(list)
    rows = draw(st.lists(row, min_size=1, max_size=6))
    for _ in range(draw(st.sampled_from([0, 0, 1, 2]))):
        cells = draw(st.sampled_from(rows))
        cells[draw(st.integers(0, len(cells) - 1))] = draw(odd)
    longer = [*rows[0], draw(names)]
    extra = st.sampled_from([[], ["# a"], [" #" + longer[0], *longer[1:-1]], longer, longer[:-2]])
    for _ in range(draw(st.sampled_from([0, 0, 1, 2]))):
        rows.insert(draw(st.integers(0, len(rows))), draw(extra))
    end = draw(st.sampled_from(["\n", "\r\n", "\r", " \n"]))
    text = "".join(gap.join(cells) + end for cells in rows)
    return text.encode(), f"{before + 1},{before + 2},{before + 3}"


@st.composite
def spreadsheets(draw):
    """CSV with padded fields, remarks of any length, and up to 60 columns."""
    gap, end = draw(st.sampled_from(",;\t")), draw(st.sampled_from(["\n", "\r\n"]))
    number = st.floats(6000, 9000).map("{:.3f}".format)
    number = st.one_of(*[number] * 8, number.map('"{}"'.format), st.sampled_from(["", '"1\n2"']))
    more = [f"{column * 1.25}" for column in range(draw(st.sampled_from([0, 0, 2, 55])))]
    rows = [["name", "x", "y", "z", "remark", *(f"m{at}" for at in range(len(more)))]]
    for _ in range(draw(st.integers(1, 5))):
        cells = [draw(names | remarks), draw(number), draw(number), draw(number), draw(remarks)]
        rows.append([draw(paddings).format(cell) for cell in cells] + more)
    return "".join(gap.join(cells) + end for cells in rows).encode(), "2,3,4"


def both_ways(action):
    results = []
    for threshold in 1, 1 << 60:
        with mock.patch.object(block_points, "FAST_FROM", threshold):
            results.append(action())
    return results


def outcome(data, **options):
    """What is written, and what is said."""
    output = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):
            end = istown.convert(io.BytesIO(data), output, source="isa", **options)
    except istown.IstownError as error:
        end = error
    return output.getvalue(), str(end)


heights = st.sampled_from([{}, {"height_from": "isa", "height_to": "msl"}])


@given(
    tables() | spreadsheets(),
    st.sampled_from(["isn93", "lonlat", "isa:en"]),
    st.integers(0, 10),
    st.data(),
)
def test_convert(table, target, decimals, data):
    options = {"columns": table[1], "decimals": decimals, "append": data.draw(st.booleans())}
    options |= data.draw(heights)
    fast, general = both_ways(lambda: outcome(table[0], target=target, **options))
    assert fast == general


@settings(max_examples=40)
@given(tables() | spreadsheets())
def test_identify(table):
    def action():
        try:
            return identify_file(io.BytesIO(table[0]), town="isa", columns=table[1])
        except istown.IstownError as error:
            return str(error)

    fast, general = both_ways(action)
    assert fast == general


def test_identify_does_take_it():
    with mock.patch.object(PointReader, "_read_pair", side_effect=AssertionError):
        assert "1000 points" in identify_file(io.BytesIO(b"8000.5 7000.5 3.5\n" * 1000))


@settings(max_examples=40)
@given(st.sampled_from(" \t,;"), heights, st.booleans(), st.data())
def test_whole_blocks_unlike_the_first_rows(gap, options, skip_bad_rows, data):
    usual = data.draw(
        st.sampled_from(["{x} {y} {z}", "P {x} {y} {z}", "P {x} {y} {z} a", "{x} {y} {z} {x} {y}"])
    ).split()
    later = usual[: data.draw(st.integers(1, len(usual)))]
    later += data.draw(st.lists(st.sampled_from(["", "a", "7", "{x}", "{y}"]), max_size=2))
    text = "".join(
        gap.join(cells).format(x=8000.25 + at, y=7000.5 + at % 9, z=5.5 + at % 7) + "\n"
        for at, cells in enumerate([usual] * 210 + [later] * 90)
    )
    options = options | {"target": "isn93", "skip_bad_rows": skip_bad_rows}
    with mock.patch.object(lines, "BLOCK", 200):
        fast, general = both_ways(lambda: outcome(text.encode(), **options))
    assert fast == general


def test_a_list_may_go_on_without_its_heights():
    data = b"8000.5 7000.5 12.5\n" * 300 + b"8000.0 7000.0\n" * 50_000
    written, _ = outcome(data, target="isn93", height_from="isa", height_to="msl")
    assert written.endswith(f"{EAST:.3f} {NORTH:.3f}\n".encode() * 50_000)


def test_the_shortest_lines():
    data = b"1 2\n3 4\n5 6\n" * 300
    assert outcome(data, target="isa", decimals=0)[0] == data


def stdkei_outcome(data):
    streams = [io.TextIOWrapper(io.BytesIO(each)) for each in (data, b"", b"")]
    with mock.patch.multiple("sys", stdin=streams[0], stdout=streams[1], stderr=streams[2]):
        status = stdkei(["isa"])
    streams[2].flush()
    return status, streams[1].buffer.getvalue(), streams[2].buffer.getvalue()


@given(tables())
def test_stdkei(table):
    fast, general = both_ways(lambda: stdkei_outcome(table[0]))
    assert fast == general


@pytest.mark.parametrize(
    "row", ["8000.5 7000 1\n", '"Þór";8000,5;7000\r\n', "a, 8000, 7000\n", "8000 7000 a\n\n# b\n"]
)
def test_ordinary_files_do_take_it(row):
    with mock.patch.object(PointReader, "_read_pair", side_effect=AssertionError):
        stream = io.BytesIO(row.encode() * 1000)
        assert istown.convert(stream, io.BytesIO(), source="isa", target="isn93").points == 1000


@pytest.mark.parametrize(
    "row",
    [
        pytest.param("P1    ;    {}  ;  {}    ;  \n", id="padded"),
        pytest.param('P1, {}, {}, "a, b" \n', id="padded quotes"),
        pytest.param("P1,{},{}" + ",1.25" * 57 + "\n", id="60 columns"),
        pytest.param("P1;{};{};" + "remark " * 1000 + "\n", id="long remark"),
        pytest.param('P1;{};{};"two\nlines"\r\n', id="remark of two lines"),
    ],
)
def test_spreadsheets_take_it_and_keep_their_other_bytes(row):
    data = row.format("8000.000", "7000.000").encode() * 100
    with mock.patch.object(PointReader, "_read_pair", side_effect=AssertionError):
        written, _ = outcome(data, target="isn93", columns="2,3")
    assert written == row.format(f"{EAST:.3f}", f"{NORTH:.3f}").encode() * 100


def test_line_numbers_count_the_breaks_inside_quotes():
    data = b'P;8000.5;7000.5;"two\nlines"\n' * 2000 + b"Q;8000.5;x;a\n"
    assert "line 4001:" in outcome(data, target="isn93")[1]


def test_seconds_are_not_taken_for_missing_minutes():
    data = b"P;23;6;57.5;66;4;16.5\n" * 300 + b"P;23;;57.5;66;4;16.5\n"
    with pytest.raises(istown.InputError, match="line 301"):
        converted(io.BytesIO(data), io.BytesIO(), source="lonlat", target="isn93")


def test_a_second_list_deep_in_a_wide_table_is_found():
    rows = ["P,8000.5,7000.5" + ",1.25" * 57] * 900
    rows[700] = "P,8000.5,7000.5" + ",1.25" * 55 + ",8010.5,7010.5"
    _, said = outcome("\n".join([*rows, ""]).encode(), target="isn93")
    assert "--columns 59,60" in said


@pytest.mark.parametrize("decimals", range(10))
def test_numbers_are_pythons_own_even_at_ties(decimals):
    random = np.random.default_rng(decimals)
    ties = (random.integers(-(10**5), 10**5, 3000) + 0.5) / 10**decimals
    spread = random.uniform(-1, 1, 3000) * 10.0 ** random.integers(-10, 6, 3000)
    values = np.concatenate([ties, np.nextafter(ties, 0), spread, [0.0, -0.0]])
    text = pieces.join([pieces.number(values, decimals, "."), pieces.literal(b"\n")], len(values))
    assert text.decode().split() == [f"{value:z.{decimals}f}" for value in values]
    parsed = digits.parse(fields.split(text, Dialect()), (0,), digits.Notation(Dialect(), Style()))
    assert parsed.tolist() == [float(word) for word in text.split()]


def in_words(value, style):
    degrees, minutes, seconds = int(value), int(value * 60 % 60), value * 3600 % 60
    return style.format(degrees, minutes, seconds, value % 1 * 60)


@pytest.mark.parametrize(
    ("source", "row"),
    [
        ("isa", lambda x, y: f"{x:,.3f} {y:,.2f} 1"),
        ("isa", lambda x, y: f'"a, ""b""","{x:,.3f}","{y:,.1f}"'),
        ("isa", lambda x, y: f"P;{x:_.3f};{y:_.3f}".replace(".", ",").replace("_", ".")),
        ("isa", lambda x, y: f"P;{x:_.3f};{y:_.1f}".replace(".", ",").replace("_", "\xa0")),
        ("isa", lambda x, y: f'"a b" {x:.3f} "{y:.3f}"'),
        ("isa", lambda x, y: f'"{x:.2f}";"{y:.2f}"'.replace(".", ",").replace(";", ",")),
        ("isa", lambda x, y: f"> a\r\n{x:.2f} {y:.2f}"),
        *(
            (
                "lonlat",
                lambda x, y, s=style, angle=angle: s.replace("@", "W").format(
                    *map(in_words, (23 + y / 6e4, 66 + x / 1e5), [angle] * 2)
                ),
            )
            for style, angle in [
                ("{}@,{}N", "{}°{:02}'{:05.2f}\""),
                ("P {} @ {} N", "{} {} {:.3f}"),
                ("P;-{};{};a", "{0}°{3:.4f}'"),
                ("P;{};{}", "{};{};{:.3f}"),
                ("{} {} a", "{} {} {:.3f}"),
            ]
        ),
    ],
)
@pytest.mark.parametrize("append", [False, True])
def test_separators_quotes_and_minutes_take_it_too(source, row, append):
    points = np.random.default_rng(0).uniform(6000, 11000, (400, 2)).tolist()
    data = "".join(row(x, y) + "\r\n" for x, y in points).encode()

    def action():
        output = io.BytesIO()
        converted(io.BytesIO(data), output, source=source, target="isn93", append=append)
        return output.getvalue()

    fast, general = both_ways(action)
    assert fast == general
    with mock.patch.object(PointReader, "_read_pair", side_effect=AssertionError):
        action()


@pytest.mark.parametrize("append", [False, True])
@pytest.mark.parametrize(
    ("usual", "odd_row"),
    [
        ("P;8000.5;7000.5;a\n", row)
        for row in [
            "P;8000.5;7000.5;a;b\n",
            "P;8000.5;7000.5\n",
            "P;8000.5;;a\n",
            "P;;7000.5;a\n",
            "P;;;a\n",
            "P\n",
            "P 8000.5 7000.5\n",
            "P;1e999;7000.5;a\n",
            "P;8000.5;7000.5;a\r\n",
            'P;8000.5;7000.5;"\nQ;8001.5;7000.5;"\n',
            '#;"\nP;8000.5;7000.5;a"\n',
            '"P;"a;8000.5;7000.5;a\n',
            '"P" a;8000.5;7000.5;a\n',
            "P;8000.5;7000.5;\x01\n",
        ]
    ]
    + [
        ("P 8000.5 7000.5 a\n", row)
        for row in ["P\x0b1 8000.5 7000.5 a\n", 'P 8000.5 7000.5 "a\nP 8000.5 7000.5 b"\n']
    ]
    + [('P,"8000,5","7000,5",a\n', "P,8000,7000,a\n")],
)
def test_one_odd_row_has_the_same_outcome(usual, odd_row, append):
    header = usual.replace("8000", "x").replace("7000", "y").replace(".5", "").replace(",5", "")
    data = (header + usual * 3 + odd_row + usual).encode()
    options = {"target": "isn93", "columns": "2,3", "append": append}
    fast, general = both_ways(lambda: outcome(data, **options))
    assert fast == general


@pytest.mark.parametrize(
    "odd_row", ["8000", " # 8000 7000", '"8000" 7000', "8000 7000" + " a" * 40]
)
def test_one_odd_row_has_the_same_outcome_in_stdkei(odd_row):
    data = f"8000 7000\n{odd_row}\n8000 7000\n".encode()
    fast, general = both_ways(lambda: stdkei_outcome(data))
    assert fast == general


def test_stdkei_copies_an_indented_comment():
    assert stdkei_outcome(b" # 8000 7000\n")[:2] == (0, b" # 8000 7000\n")


def test_angles_with_spaces_in_them_take_it():
    data = "P 23° 06' 57.29508\" W 66° 04' 16.57352\" N bolti\n".encode() * 100
    output = io.BytesIO()
    with mock.patch.object(PointReader, "_read_pair", side_effect=AssertionError):
        converted(io.BytesIO(data), output, source="lonlat", target="isn93")
    assert output.getvalue() == f"P {EAST:.3f} {NORTH:.3f} bolti\n".encode() * 100


@pytest.mark.parametrize("mark", ".,")
def test_a_second_pair_of_whole_numbers_among_dates_and_words_is_found(mark):
    rows = [f"P;8000{mark}5;7000{mark}5;;12.05.1998;2a4\n"] * 400
    rows[300] = f"P;8000{mark}5;7000{mark}5;;8010;7010\n"
    assert "--columns 5,6" in outcome("".join(rows).encode(), target="isn93")[1]


def test_a_short_row_with_two_pairs_has_the_same_outcome():
    data = b"8000.5;7000.5;8010.5;7010.5\n" * 3 + b"8000.5;7000.5\n"
    fast, general = both_ways(lambda: outcome(data, target="isn93", columns=[[1, 2], [3, 4]]))
    assert fast == general


def test_a_point_that_cannot_be_moved_stops_a_long_list():
    data = b"-23.1 66.07\n" * 300 + b"-23.1 95.00\n"
    with pytest.raises(istown.InputError, match="line 301"):
        converted(io.BytesIO(data), io.BytesIO(), source="lonlat", target="isn93")


def test_identify_stops_at_a_quote_that_is_never_closed():
    with pytest.raises(istown.InputError, match="line 4: a quote is not closed"):
        identify_file(io.BytesIO(b"8000.5;7000.5;a\n" * 3 + b'8000.5;7000.5;"a\n'))
