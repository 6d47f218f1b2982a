"""Text tables as people keep them. 8000 7000 in isa is 313754.492 625509.160 in ISN93."""

import io
import json
import warnings
from pathlib import Path

import pytest
from support import LAT, LON, close

import istown


def convert(data, source="isa", target="isn93", **options):
    output = io.BytesIO()
    stream = io.BytesIO(data if isinstance(data, bytes) else data.encode())
    convert.summary = istown.convert(stream, output, source=source, target=target, **options)
    return output.getvalue() if isinstance(data, bytes) else output.getvalue().decode()


def filled(text):
    """<E and <N stand for the result with a point, <e and <n with a comma."""
    for key, value in ("E", "313754.492"), ("N", "625509.160"):
        text = text.replace(f"<{key}", value).replace(f"<{key.lower()}", value.replace(".", ","))
    return text


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("8000 7000", "<E <N"),
        ("  8000.0\t 7e3  12.50\n\n# x\n", "  <E\t <N  12.50\n\n# x\n"),
        ("8000.0 7000.0 12.5 3\n", "<E <N 12.5 3\n"),
        ("8000 7000 12.5 3\n", "<E <N 12.5 3\n"),
        ("8000,0 7000,0 1,5\n", "<e <n 1,5\n"),
        ("P1 8000 7000 við hús\nP2\nP3 8000 7000\n", "P1 <E <N við hús\nP2\nP3 <E <N\n"),
        ('"Stóri steinn" 8000 7000\n', '"Stóri steinn" <E <N\n'),
        ("101 8000 7000\n102 8000 7000\nA3 8000 7000\n", "101 <E <N\n102 <E <N\nA3 <E <N\n"),
        ("Ísafjörður 1998\n8000 7000\n", "Ísafjörður 1998\n<E <N\n"),
        ("Gamlar mælingar\n8000 7000\n", "Gamlar mælingar\n<E <N\n"),
        ("Mælt 12 05 1998\nnr x y\n7 8000 7000\n", "Mælt 12 05 1998\nnr east north\n7 <E <N\n"),
        ("x (m) y (m) z (m)\n8000 7000 1\n", "east north z (m)\n<E <N 1\n"),
        ("# x y\n8000 7000\n", "# x y\n<E <N\n"),
        ("# west north\n7000 8000\n", "# north east\n<N <E\n"),
        ("8000, 7000, a\n", "<E, <N, a\n"),
        (
            "id,X,Y,z\n007,8000,7000,1.50\n,,,\n8,,,2\n",
            "id,east,north,z\n007,<E,<N,1.50\n,,,\n8,,,2\n",
        ),
        ("y,note,x\n7000,a,8000\n", "north,note,east\n<N,a,<E\n"),
        ("#;x;y\n1;8000;7000\n", "#;east;north\n1;<e;<n\n"),
        ("x,y\nm,m\n8000,7000\n", "east,north\nm,m\n<E,<N\n"),
        ("x,y,lengd,breidd\n8000,7000,4,5\n", "austur,nordur,lengd,breidd\n<E,<N,4,5\n"),
        ("x,y,east\n8000,7000,a\n", "east_isn93,north_isn93,east\n<E,<N,a\n"),
        (
            "Nafn;VESTUR;Norður\nÁ;7.000,00;8 000,0\n",
            "Nafn;norður;austur\nÁ;<n;<e\n",
        ),
        ("norðurhnit\tvesturhnit\n8000\t7000\n", "austur\tnorður\n<E\t<N\n"),
        ("nr;hnit 1;hnit 2\n5;8000;7000\n", "nr;austur;nordur\n5;<e;<n\n"),
        ("sep=;\nSkrá, 1998;;\nx;y\n8000;7000\n", "sep=;\nSkrá, 1998;;\neast;north\n<e;<n\n"),
        ("x;y\n8000.0;7000.0\n", "east;north\n<E;<N\n"),
        ('"x","y"\n"8000,0","7000,0"\n', '"east","north"\n"<e","<n"\n'),
        ('n,x,y\n"a,""b""\n8000,1\n",8000,7000\n', 'n,east,north\n"a,""b""\n8000,1\n",<E,<N\n'),
        ('n,x,y\n2" pipe,8000,7000\n', 'n,east,north\n2" pipe,<E,<N\n'),
        ("n,x,y\n#N/A,8000,7000\n", "n,east,north\n#N/A,<E,<N\n"),
        ('"x\n(m)",y\n8000,7000\n', '"east",north\n<E,<N\n'),
        ("P1\t8000\t7000\t\nP 2\t8000\t7000\ta b\n", "P1\t<E\t<N\t\nP 2\t<E\t<N\ta b\n"),
        ("8000\t7000\n8000 7000\n", "<E\t<N\n<E <N\n"),
        ("nr;a;b\n1;8000;7000\n", "nr;east;north\n1;<e;<n\n"),
        ("x,y\n", "east,north\n"),
    ],
)
def test_forms(given, expected):
    assert convert(given) == filled(expected)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "bom"),
    [(e, "") for e in ("utf-8", "cp1252", "latin-1", "utf-16-le")]
    + [(e, "\ufeff") for e in ("utf-8", "utf-16-le", "utf-16-be")],
)
def test_encodings_and_line_ends(encoding, bom, end):
    def saved(header, row):
        return (bom + end.join(["Þórður", header, *[row] * 300])).encode(encoding)

    given = saved("nafn;norður;vestur", "Ærá;8000,0;7000")
    assert convert(given) == saved("nafn;austur;norður", filled("Ærá;<e;<n"))


def test_a_stated_code_page():
    given = "vestur;norður\n7000;8000\n".encode("cp861")
    assert convert(given, encoding="cp861") == filled("norður;austur\n<n;<e\n").encode("cp861")


def test_unicode_minus_and_a_header_that_stays_true():
    assert convert("North;East\n8000;−7000\n", "isa:en") == filled("North;East\n<n;<e\n")


@pytest.mark.parametrize(
    "given",
    [
        "-23.11591530086 66.07127042252",
        "breidd;lengd\n66,07127042252;-23,11591530086",
        "66°04'16.57352\"N,23°06'57.29508\"W",
        "23°06′57,29508″V;66°04′16,57352″N",
        "N66°04.2762254' W23°06.9549181'",
        "66 04 16.57352 N 23 06 57.29508 W",
        "66° 04' 16.57352\" N   23° 06' 57.29508\" V",
        "-23:06:57.29508 66:04:16.57352",
        "lon,lat\n-23 06 57.29508,66 04 16.57352",
        "66.07127042252N 23.11591530086W",
    ],
)
def test_degrees(given):
    last = convert(given, "lonlat", "isa").splitlines()[-1]
    values = [last[:8].replace(",", "."), last[-8:].replace(",", ".")]
    assert values == ["8000.000", "7000.000"][:: -1 if "breidd" in given else 1]


def test_decimals():
    assert convert("8000 7000\n", target="lonlat") == "-23.115915301 66.071270423\n"
    assert convert("8000 7000\n", decimals=0) == "313754 625509\n"


@pytest.mark.parametrize(
    ("given", "options", "expected"),
    [
        ("101 8000 7000 12.5\n", {"columns": "2,3"}, "101 <E <N 12.5\n"),
        ("a,B,Ç\n1,7000,8000\n", {"columns": ["ç", "b"]}, "a,north,east\n1,<N,<E\n"),
        ("8.000;7.000\n", {"decimal_mark": "comma"}, "<e;<n\n"),
        ("8000 7000 1\n", {"append": True}, "8000 7000 1 <E <N\n"),
        (
            "x,y,z\n8000,7000\n,,5\n",
            {"append": True},
            "x,y,z,east_isn93,north_isn93\n8000,7000,,<E,<N\n,,5,,\n",
        ),
        ("8000 7000 10\n", {"height_from": "isa", "height_to": "msl"}, "<E <N 9.902\n"),
        (
            "z_town;x;y\n10;8000;7000\n;8000;7000\n",
            {"height_from": "isa", "height_to": "ellipsoid"},
            "z_ellipsoid;east;north\n73,767;<e;<n\n;<e;<n\n",
        ),
    ],
)
def test_options(given, options, expected):
    assert convert(given, **options) == filled(expected)


def test_appended_columns_are_found_again():
    again = convert(convert("x,y\n8000,7000\n", append=True), "isn93", "isa", decimals=2)
    assert again == "x,y,north,west\n8000,7000,8000.00,7000.00\n"


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("a 8012 7020 8015 7024\n", "isa", "line 1.*several pairs.*--columns 2,3"),
        ("P,2400,5,1300,5\n", "bil", "decimal commas"),
        ("x;y\n8000,5;7000\n8.000;7000\n", "isa", "line 3: '8.000'.*--decimal-mark"),
        ("8.000;7.000\n", "isa", "--decimal-mark"),
        ("8.000\t7.000\n", "isa", "--decimal-mark"),
        ("vestur;norður\n7000;8000\n", "isa:en", "vestur.*--from"),
        ("east,north\n8000,7000\n", "isa", "axes of isa are north, west"),
        ("lon,lat\n-23,66\n", "isn93", "axes of isn93"),
        ("x,y,east,north\n1,2,3,4\n", "nes", "--columns 1,2 or --columns 3,4"),
        ("x,y\n8000,7000\n8000,5,7000,5\n", "isa", "line 3: the row has 4 fields"),
        ("x,y\n8000,7000\n8000,\n", "isa", r"line 3: column 2 \(y\) is empty"),
        ("n,x,y\na,8000,7000\nb 8000 7000\n", "isa", "line 3"),
        ("b 8000 7000\na,8000,7000\nc,8000,7000\n", "isa", "line 1"),
        ("80O0 7000 1\n8000 7000 1\n", "isa", "line 1: '80O0' in column 1 is not a number"),
        ("abc 7000\n8000 7000\n", "isa", "line 1: 'abc'"),
        ("8000 7000\nx y\n8000 7000\n", "isa", "line 1.*above the header"),
        ("a 8000 7000\nb 8000 7000\nc 12 8000 7000\n", "isa", "line 3.*fields 3 and 4 fit"),
        ("a\t8000\t7000\t1\nb\t8000\t\t7000\n", "isa", "line 2: column 3 is empty"),
        ('8000,7000,"a\n8000,7000,b\n8000,7000,c\n', "isa", "line 1|no two columns"),
        ('8000,7000\n8000,7000,"a\n8000,7000,"b\n', "isa", "line 2: a quoted field"),
        ("8000 7000\nNaN inf\n", "isa", "line 2: 'NaN'"),
        ("-23.1 66.07\n-23.1 95\n", "lonlat", "line 2.*not degrees"),
        ("-23.1 66.07\n66.07N 23.1W\n", "lonlat", "line 2.*other's column"),
        ("-23.1 66.07\n-23°06'W 66°61'N\n", "lonlat", "line 2.*minus and a hemisphere"),
        ("just words\n", "isa", "no two columns"),
        ("\0\1\2\3\4\5\6\7", "isa", "not a text file"),
    ],
)
def test_stops_with_the_place_and_cause(given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert(given, source)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "a,b"}, "no column 'a'; the columns are 'north', 'west'"),
        ({"columns": "1,9"}, "no column '9'"),
        ({"columns": "1"}, "2 or 3"),
        ({"columns": "1,1"}, "twice"),
        ({"columns": "west,north"}, "use --columns 1,2"),
        ({"height_from": "isa", "height_to": "msl"}, "no column of heights"),
        ({"decimals": -1}, "0 to 15"),
        ({"layer": "a"}, "does not apply"),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises(istown.IstownError, match=message):
        convert("north,west\n8000,7000\n", **options)


def test_skipped_rows_are_left_out_and_counted():
    with warnings.catch_warnings(action="ignore"):
        assert convert("8000 7000\n" + "8000 ?\n" * 7, skip_bad_rows=True) == filled("<E <N\n")
    assert (convert.summary.points, convert.summary.skipped) == (1, 7)
    assert "line 2" in convert.summary.warnings[0]


def test_a_point_that_is_commented_out_is_mentioned():
    with pytest.warns(istown.IstownWarning, match="line 2.*starts with #"):
        assert convert("a;8000;7000\n#1;8000;7000\n") == filled("a;<e;<n\n#1;8000;7000\n")


def test_line_numbers_far_into_a_file():
    many = "8000.000 7000.000\r\n" * 40_000
    with pytest.warns(istown.OutsideAreaWarning, match="1 of 80001.*bol.*line 40001"):
        convert(many + "17900 12600\r\n" + many)
    with pytest.raises(istown.InputError, match="line 40001: '7OOO'"):
        convert(many + "8000 7OOO\r\n" + many)


def test_quoted_line_breaks_across_blocks():
    note = '"' + '8000,7000,""a""\n' * 30_000 + '"'
    assert convert(f"x,y,n\n8000,7000,a\n8000,7000,{note}\n8000,7000,b\n") == filled(
        f"east,north,n\n<E,<N,a\n<E,<N,{note}\n<E,<N,b\n"
    )
    with pytest.raises(istown.InputError, match=r"line 2: a quote is not closed .* 1 MB"):
        convert('x,y,n\n8000,7000,"a\n' + "b\n" * 600_000)


def test_an_endless_line_is_refused():
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"1" * size

    with pytest.raises(istown.InputError, match=r"line 1: .* 1 MB"):
        istown.convert(Endless(), io.BytesIO(), source="isa", target="isn93")


def test_geojson():
    Path("a.csv").write_text("nafn;x;y;z;z\n007;8000;7000;1,5;Þ\nb;;;;\n\n", "cp1252")
    with pytest.warns(istown.IstownWarning, match="always in longitude"):
        istown.convert("a.csv", "a.geojson", source="isa", target="isn93")
    first, second = json.loads(Path("a.geojson").read_text("utf-8"))["features"]
    close(first["geometry"]["coordinates"], (LON, LAT), 1e-9)
    assert first["properties"] == {"nafn": "007", "z": "1,5", "z_5": "Þ"}
    assert (second["geometry"], second["properties"]["z"]) == (None, None)
