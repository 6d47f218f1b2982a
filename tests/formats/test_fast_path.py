"""The fast path must write the bytes of the general one."""

import io
import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import istown
from istown.cli import stdkei
from istown.formats.text import fast as _fast
from istown.formats.text import write as _text_convert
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
        with mock.patch.object(_text_convert, "FAST_FROM", threshold):
            results.append(action())
    return results


@given(tables(), st.sampled_from(["isn93", "lonlat", "isa:en"]), st.integers(0, 10), st.data())
def test_convert(table, target, decimals, data):
    options = {"columns": table[1], "decimals": decimals, "append": data.draw(st.booleans())}
    options |= data.draw(st.sampled_from([{}, {"height_from": "isa", "height_to": "msl"}]))

    def action():
        output = io.BytesIO()
        try:
            with warnings.catch_warnings(action="ignore"):
                end = istown.convert(
                    io.BytesIO(table[0]), output, source="isa", target=target, **options
                )
        except istown.IstownError as error:
            end = error
        return output.getvalue(), str(end)

    fast, general = both_ways(action)
    assert fast == general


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
    with mock.patch.object(_text_convert.Converter, "_point", side_effect=AssertionError):
        stream = io.BytesIO(row.encode() * 1000)
        assert istown.convert(stream, io.BytesIO(), source="isa", target="isn93").points == 1000


@pytest.mark.parametrize("decimals", range(10))
def test_numbers_are_pythons_own_even_at_ties(decimals):
    random = np.random.default_rng(decimals)
    ties = (random.integers(-(10**5), 10**5, 3000) + 0.5) / 10**decimals
    spread = random.uniform(-1, 1, 3000) * 10.0 ** random.integers(-10, 6, 3000)
    values = np.concatenate([ties, np.nextafter(ties, 0), spread, [0.0, -0.0]])
    text = _fast.join([_fast.number(values, decimals, "."), _fast.literal(b"\n")], len(values))
    assert text.decode().split() == [f"{value:z.{decimals}f}" for value in values]
    parsed = _fast.parse(_fast.split(text, Dialect()), 0, ".")
    assert parsed.tolist() == [float(word) for word in text.split()]
