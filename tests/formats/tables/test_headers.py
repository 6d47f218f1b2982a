"""What the words of a header mean."""

import pytest
from support import LAT, LON, close
from table_support import RIGHT, TABLES, TO_MSL, filled

import istown
from istown.formats.tables import headers

#: Written out anew, so that a word that is dropped from the source, or moved in it, is noticed.
WORDS = {
    "x": "x xb xl",
    "y": "y yb yl",
    "east": "east easting eastings e austur aust a",
    "north": "north northing northings n nordur nord nordr northur",
    "west": "west westing w vestur vest v",
    "south": "south southing sudur s",
    "longitude": "longitude lon long lng lengd lengdargrada lengdargradur",
    "latitude": "latitude lat breidd breiddargrada breiddargradur",
    "height": "z h haed hed height elev elevation alt altitude kote koti level",
    "name": "name nafn heiti id nr no numer number point punktur pkt pnr pt fid station stod",
    "other": "d delta diff sd std stdev sigma rms err error skekkja mismunur fravik",
    "thing": "antenna ant loftnet loftnets instrument inst taeki taekis target prism prisma "
    "reflector spegill spegils rod pole staff stong stangar tripod geoid wall vegg veggjar tree "
    "building mast masturs fence snow snjo snjor gards varnargards dam huss girdingar",
}


def test_every_word_of_the_source_is_tested():
    assert WORDS == headers._WORDS


@pytest.mark.parametrize(
    ("meaning", "source", "header", "row", "expected"),
    [
        ("x", "isa", "y,{}", "7000,8000", "<N,<E"),
        ("y", "isa", "{},x", "7000,8000", "<N,<E"),
        ("north", "isa", "west,{}", "7000,8000", "<N,<E"),
        ("west", "isa", "{},north", "7000,8000", "<N,<E"),
        ("east", "isa:en", "north,{}", "8000,-7000", "<N,<E"),
        ("longitude", "lonlat", "lat,{}", f"{LAT},{LON}", "<N,<E"),
        ("latitude", "lonlat", "{},lon", f"{LAT},{LON}", "<N,<E"),
    ],
)
def test_every_word_for_an_axis_decides_its_column(
    convert_text, meaning, source, header, row, expected
):
    for word in WORDS[meaning].split():
        result = convert_text(f"{header.format(word)}\n{row}\n", source)
        assert result.lines[1] == filled(expected), word


def test_no_word_for_south_is_taken_for_north(convert_text):
    for word in WORDS["south"].split():
        with pytest.raises(istown.InputError, match="axes of isa are north, west"):
            convert_text(f"{word},west\n8000,7000\n")


def test_every_word_for_a_height_names_its_column(convert_text):
    for word in WORDS["height"].split():
        result = convert_text(f"x,y,kóði,{word}\n8000,7000,20,10\n", **TO_MSL)
        assert result.lines[1] == filled("<E,<N,20,9.902"), word


def test_every_word_for_a_name_starts_a_header(convert_text):
    for word in WORDS["name"].split():
        result = convert_text(f"{word} fyrra seinna\nP1 8000 7000\n")
        assert "fyrra" not in result.lines[0] and result.lines[1] == filled("P1 <E <N"), word


@pytest.mark.parametrize("meaning", ["other", "thing"])
def test_the_height_of_a_thing_or_an_error_in_height_is_no_height(convert_text, meaning):
    for word in WORDS[meaning].split():
        result = convert_text(f"x,y,{word} height,z\n8000,7000,1.8,10\n", **TO_MSL)
        assert result.lines[1] == filled("<E,<N,1.8,9.902"), word


@pytest.mark.parametrize(
    ("name", "source", "header"),
    [
        ("header-grid-w-grid-n.csv", "isa", "Point,north,east"),
        ("header-local-n-local-w.csv", "isa:map", "Point,north,east"),
        ("header-x-n-y-w.csv", "isa:map", "Point,north,east"),
        ("header-y1-x1.csv", "isa", "Nafn;nordur;austur"),
    ],
)
def test_the_header_gives_the_order_of_the_columns(convert_text, name, source, header):
    result = convert_text(TABLES / name, source)
    assert result.lines[0] == header and result.text.count(header) == 1 and not result.warnings
    close(result.isn93[:, ::-1], RIGHT, 0.003)


@pytest.mark.parametrize(
    "names",
    ["GRIDW,GRIDN", "yPos,xPos", "V-hnit,N-hnit", "Target Y,Target X", "Vest.,Norð.", "W1,N1"],
)
def test_a_direction_is_found_in_any_spelling(convert_text, names):
    result = convert_text(f"dX,dY,{names},Wall height,Level\n0.1,0.2,7000,8000,3,4\n")
    assert result.text.endswith("0.1,0.2,625509.160,313754.492,3,4\n")


def test_abbreviated_icelandic_directions(convert_text):
    result = convert_text(TABLES / "header-abbreviated-icelandic.csv", "sey:map")
    close(result.isn93[0], (538340.005, 733148.364), 0)


def test_isn93_with_north_first_in_the_header(convert_text):
    result = convert_text(TABLES / "isn93-header-grid-n-grid-e.csv", "isn93", "lonlat")
    assert "P1,66.150661376,-18.912255860" in result.text


def test_repeated_names_pair_with_their_neighbours(convert_text):
    with pytest.raises(istown.InputError, match=r"meant: --columns 2,1 or --columns 4,3\n"):
        convert_text("y,x,y,x\n7000,8000,7001,8001\n")


@pytest.mark.parametrize(
    ("given", "source", "message"),
    [
        ("vestur;norður\n7000;8000\n", "isa:en", "vestur.*--from"),
        ("east,north\n8000,7000\n", "isa", "axes of isa are north, west"),
        ("lon,lat\n-23,66\n", "isn93", "axes of isn93"),
    ],
)
def test_the_axes_of_another_system_stop(convert_text, given, source, message):
    with pytest.raises(istown.InputError, match=message):
        convert_text(given, source)
