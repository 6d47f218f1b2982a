"""The decimals of the results, and what happens at a bad row."""

import pytest
from support import LAT, LON
from table_support import TO_MSL, filled

import istown


def test_degrees_get_nine_decimals(convert_text):
    result = convert_text("8000 7000\n", target="lonlat")
    assert result.text == "-23.115915301 66.071270423\n" and not result.warnings


def test_the_decimals_may_be_chosen(convert_text):
    result = convert_text("8000 7000\n", decimals=0)
    assert result.text == "313754 625509\n" and not result.warnings


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"target": "lonlat"}, "-23.115915301 66.071270423 9.902\n"),
        ({"target": "lonlat", "decimals": 1}, "-23.1 66.1 9.902\n"),
        ({"target": "isn93", "decimals": 1}, "313754.5 625509.2 9.9\n"),
    ],
)
def test_heights_follow_the_decimals_of_metres_and_not_of_degrees(convert_text, options, expected):
    assert convert_text("8000 7000 10\n", **options, **TO_MSL).text == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimals": -1}, "0 to 15"),
        ({"layer": "a"}, "does not apply"),
    ],
)
def test_options_that_do_not_fit_a_table_are_refused(convert_text, options, message):
    with pytest.raises(istown.IstownError, match=message):
        convert_text("north,west\n8000,7000\n", **options)


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("x,y\n8000,7000\n8000,\n", "isa", r"line 3: column 2 \(y\) is empty"),
        ("a\t8000\t7000\t1\nb\t8000\t\t7000\n", "isa", "line 2: column 3 is empty"),
        ("8000 7000\nNaN inf\n", "isa", "line 2: 'NaN'"),
        ("-23.1 66.07\n-23.1 95\n", "lonlat", "line 2.*not degrees"),
    ],
)
def test_a_bad_row_stops_with_its_place_and_cause(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)


def test_skipped_rows_are_left_out_and_counted(convert_text):
    result = convert_text("8000 7000\n" + "8000 ?\n" * 7, skip_bad_rows=True)
    assert result.text == filled("<E <N\n")
    assert (result.summary.points, result.summary.skipped) == (1, 7)
    assert "line 2" in result.warnings[0]


def test_the_rows_after_a_point_that_cannot_be_moved_get_their_own_results(convert_text):
    given = f"a {LON} {LAT}\n" + "b -23.1 95\n" * 30 + f"c {LON} {LAT}\n" * 40
    result = convert_text(given, "lonlat", skip_bad_rows=True)
    assert result.text == filled("a <E <N\n" + "c <E <N\n" * 40) and result.summary.skipped == 30


def test_skipping_every_row_is_an_error(convert_command):
    result = convert_command("x;y\n8000;?\n", "--from isa --skip-bad-rows")
    assert result.status == 1 and "no point is converted" in result.err


INSTRUMENT = "1 8000.0 7000.0\nSTÖÐ 2\n2 8000.0 7000.0\n3 0.0 0.0\n"


def test_keeping_bad_rows_is_offered_before_skipping_them(convert_text):
    with pytest.raises(istown.InputError, match=r"line 2.*--keep-bad-rows.*--skip-bad-rows"):
        convert_text(INSTRUMENT)


def test_bad_rows_and_placeholders_are_copied_and_counted(convert_command):
    result = convert_command(INSTRUMENT, "--from isa --keep-bad-rows")
    assert result.out == filled("1 <E <N\nSTÖÐ 2\n2 <E <N\n3 0.0 0.0\n")
    assert "copied 2 bad rows" in result.warnings[-1]


def test_a_long_row_that_is_kept_loses_nothing_when_appending(convert_text):
    result = convert_text("x,y\n8000,7000\n8000,7000\na,b,c,d\n", keep_bad_rows=True, append=True)
    assert result.lines[-1] == "a,b,c,d"


def test_bad_rows_cannot_be_both_kept_and_skipped(convert_text):
    with pytest.raises(istown.IstownError, match="not both"):
        convert_text(INSTRUMENT, keep_bad_rows=True, skip_bad_rows=True)


RECORDS = (
    "JOB HOFN 2019 03 12\nSS 10 2329.147 1405.834 21.65\nSS 11 2511.975 1394.498 11.07\n"
    "SS 12 2366.686 1219.829 6.93\nSS 13 2295.634 1252.326 19.28\nSS 20 0.000 0.000 0.00\n"
)


def test_an_observation_is_copied_among_the_bad_rows(convert_text):
    result = convert_text(f"{RECORDS}OBS 21 123.456 99.876 45.12\n", "bil", keep_bad_rows=True)
    assert result.lines[-1] == "OBS 21 123.456 99.876 45.12"


def test_small_numbers_in_a_record_of_a_point_are_converted(convert_text):
    result = convert_text(f"{RECORDS}SS 21 123.456 99.876 45.12\n", "bil", keep_bad_rows=True)
    assert result.summary.points == 5


def test_a_dated_job_record_does_not_look_like_a_point(convert_text):
    result = convert_text(RECORDS, "bil", keep_bad_rows=True)
    assert not any("looks like a point" in warning for warning in result.warnings)
