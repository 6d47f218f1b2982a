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
from istown.formats.text import digits, fields, lines, pieces, write
from istown.formats.text.dialect import Dialect

values = st.floats(-20000, 20000) | st.floats(3000, 15000)
plain = st.builds("{:.{}{}}".format, values, st.integers(0, 14), st.sampled_from("fffe"))
odd = st.text('0123456789.,-+e #"\t\r\0;', max_size=5) | st.sampled_from(
    ["8.000", "-0", "1.", ".5"]
)
names = st.sampled_from(["P1", "007", "Þórður", "a#", '"q"', "a-rather-long-point-name"])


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


def both_ways(action):
    results = []
    for threshold in 1, 1 << 60:
        with mock.patch.object(write, "FAST_FROM", threshold):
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


@given(tables(), st.sampled_from(["isn93", "lonlat", "isa:en"]), st.integers(0, 10), st.data())
def test_convert(table, target, decimals, data):
    options = {"columns": table[1], "decimals": decimals, "append": data.draw(st.booleans())}
    options |= data.draw(heights)
    fast, general = both_ways(lambda: outcome(table[0], target=target, **options))
    assert fast == general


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


@given(tables())
def test_stdkei(table):
    def action():
        streams = [io.TextIOWrapper(io.BytesIO(data)) for data in (table[0], b"", b"")]
        with mock.patch.multiple("sys", stdin=streams[0], stdout=streams[1], stderr=streams[2]):
            status = stdkei(["isa"])
        streams[2].flush()
        return status, streams[1].buffer.getvalue(), streams[2].buffer.getvalue()

    fast, general = both_ways(action)
    assert fast == general


@pytest.mark.parametrize(
    "row", ["8000.5 7000 1\n", '"Þór";8000,5;7000\r\n', "a, 8000, 7000\n", "8000 7000 a\n\n# b\n"]
)
def test_ordinary_files_do_take_it(row):
    with mock.patch.object(PointReader, "_read_pair", side_effect=AssertionError):
        stream = io.BytesIO(row.encode() * 1000)
        assert istown.convert(stream, io.BytesIO(), source="isa", target="isn93").points == 1000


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
