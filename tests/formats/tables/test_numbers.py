"""Numbers and angles as people write them, each in one cell."""

import pytest
from table_support import filled

import istown
from istown.formats.tables import numbers

#: A few rows go the general way, and many go the fast one.
few_or_many = pytest.mark.parametrize("rows", [1, 300])


@few_or_many
@pytest.mark.parametrize("minus", "-−–‐‑")
def test_every_kind_of_minus(convert_text, minus, rows):
    result = convert_text(f"{minus}7000,0;8000,0\n" * rows, "isa:en")
    assert result.lines == [filled("<e;<n")] * rows


@few_or_many
@pytest.mark.parametrize("separator", ". \xa0\u202f\u2009")
def test_every_kind_of_thousands_separator(convert_text, separator, rows):
    result = convert_text(f"8{separator}000,0;7{separator}000,0\n" * rows)
    assert result.lines == [filled("<e;<n")] * rows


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
def test_every_form_of_degrees(convert_text, given):
    result = convert_text(given, "lonlat", "isa")
    last = result.lines[-1].replace(",", ".")
    assert [last[:8], last[-8:]] == ["8000.000", "7000.000"][:: -1 if "breidd" in given else 1]
    assert not result.warnings


#: A point with each letter of a hemisphere, and its longitude and latitude.
HEMISPHERES = {
    "E": ("14°30'00\"E,65°15'00\"N", "14.50,65.25"),
    "A": ("14°30'00\"A,65°15'00\"N", "14.50,65.25"),
    "W": ("14°30'00\"W,65°15'00\"N", "-14.50,65.25"),
    "V": ("14°30'00\"V,65°15'00\"N", "-14.50,65.25"),
    "N": ("W14.5,N65.25", "-14.50,65.25"),
    "S": ("14°30'00\"W,65°15'00\"S", "-14.50,-65.25"),
}


@few_or_many
@pytest.mark.parametrize("letter", HEMISPHERES | numbers._HEMISPHERES)
def test_every_hemisphere_gives_its_sign(convert_text, letter, rows):
    given, expected = HEMISPHERES[letter]
    result = convert_text(f"{given}\n" * rows, "lonlat", "lonlat", decimals=2)
    assert result.lines == [expected] * rows


@few_or_many
def test_a_longitude_without_a_sign_is_west_in_iceland(convert_text, rows):
    result = convert_text("14.5,65.25\n" * rows, "lonlat", "lonlat", decimals=2)
    assert result.lines == ["-14.50,65.25"] * rows and not result.warnings


@few_or_many
def test_a_longitude_without_a_sign_is_east_elsewhere_and_is_warned_of(convert_text, rows):
    result = convert_text("10.5,60.25\n" * rows, "lonlat", "lonlat", decimals=2)
    assert result.lines == ["10.50,60.25"] * rows and result.summary.outside == rows


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("-23.1 66.07\n66.07N 23.1W\n", "lonlat", "line 2.*other's column"),
        ("-23.1 66.07\n-23°06'W 66°61'N\n", "lonlat", "line 2.*minus and a hemisphere"),
    ],
)
def test_a_letter_that_contradicts_stops(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)


@few_or_many
@pytest.mark.parametrize(
    ("latitude", "cause"),
    [
        ("66°60'00\"N", "60 or more"),
        ("66°04'60\"N", "60 or more"),
        ("66°04.5'16\"N", "decimals before its last part"),
        ("N66°04'16\"S", "not an angle"),
    ],
)
def test_an_impossible_angle_stops(convert_text, latitude, cause, rows):
    given = "23°06'57\"W;66°04'16\"N\n" * rows + f"23°06'57\"W;{latitude}\n"
    with pytest.raises(istown.InputError, match=f"line {rows + 1}.*{cause}"):
        convert_text(given, "lonlat")
