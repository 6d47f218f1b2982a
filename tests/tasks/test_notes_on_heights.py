"""What the summary says of converted heights."""

import pytest
from support import DATA

import istown

LIBRARY = DATA / "library"


def notes(name, output, height_to, source="isa:en", target="isn93"):
    options = {"source": source, "target": target, "height_from": "isa", "height_to": height_to}
    return " ".join(istown.convert(name, output, **options).notes)


@pytest.mark.parametrize(("height_to", "is_said"), [("ellipsoid", True), ("msl", False)])
def test_the_accuracy_of_heights_is_given(height_to, is_said):
    said = notes(LIBRARY / "level.csv", "out.csv", height_to, "isa")
    assert ("rms 0.043 m" in said and "tilt by decimetres" in said) == is_said


@pytest.mark.parametrize(("name", "source"), [("heights.shp", "isa:en"), ("level.csv", "isa")])
def test_a_layer_that_follows_the_note_is_not_converted_twice(national, name, source):
    assert "--to EPSG:8088+8089" in notes(LIBRARY / name, "a.gpkg", "ish2004", source, "isn2016")

    notes(LIBRARY / name, "once.gpkg", "ish2004", source, "EPSG:8088+8089")

    with pytest.raises(istown.IstownError, match="declares ish2004 heights"):
        notes("once.gpkg", "twice.gpkg", "ish2004", None, "isn2016")
