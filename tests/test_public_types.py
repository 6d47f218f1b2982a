"""The types of the public names, as mypy, help() and inspect see them."""

import copy
import dataclasses
import importlib.util
import inspect
import pickle
import re
import typing
from pathlib import Path

import pytest
from support import DATA, need, run

import istown

PUBLIC = {name: getattr(istown, name) for name in istown.__all__}
CLASSES = [name for name in PUBLIC if inspect.isclass(PUBLIC[name])]
RECORDS = [name for name in CLASSES if not issubclass(PUBLIC[name], Exception)]
FUNCTIONS = [name for name in PUBLIC if name not in CLASSES]
CALLS = DATA / "typed_calls.py"


def test_mypy_accepts_the_good_calls_and_rejects_the_bad():
    need(importlib.util.find_spec("mypy"), "mypy")
    Path("mypy.ini").write_text("[mypy]\nstrict = True\nfollow_imports = silent\n")
    package = Path(istown.__file__).parent
    # mypy finds an installed package by itself, and refuses site-packages in its path.
    path = {} if package.parent.name == "site-packages" else {"MYPYPATH": str(package.parent)}

    done = run("python", "-m", "mypy", CALLS, env=path)

    assert done.returncode == 0, done.out + done.err


def test_the_good_calls_work():
    spec = importlib.util.spec_from_file_location("typed_calls", CALLS)
    calls = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(calls)

    calls.good_coordinates()
    calls.good_systems()
    calls.good_control_points()
    calls.good_files(DATA.parents[1] / "examples")
    calls.good_streams(DATA.parents[1] / "examples")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_and_result_has_a_real_type(name):
    hints = typing.get_type_hints(PUBLIC[name])

    assert set(hints) == {*inspect.signature(PUBLIC[name]).parameters, "return"}
    assert not [each for each in hints if hints[each] in (typing.Any, typing.Any | None)]


@pytest.mark.parametrize("name", RECORDS)
def test_every_attribute_has_a_type(name):
    fields = {field.name for field in dataclasses.fields(PUBLIC[name])}

    assert set(typing.get_type_hints(PUBLIC[name])) == fields


@pytest.mark.parametrize("name", FUNCTIONS + RECORDS)
def test_the_signature_prints_short(name):
    """It does if the module has `from __future__ import annotations`."""
    signature = str(inspect.signature(PUBLIC[name]))

    assert not re.search(r"\b(istown|numpy|pyproj|collections|typing)\.", signature)


@pytest.mark.parametrize("name", CLASSES)
def test_the_source_of_a_class_is_found(name):
    assert re.match(rf"(@.*\n)*class {name}\b", inspect.getsource(PUBLIC[name]))


@pytest.mark.parametrize("name", RECORDS)
@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_pickle_does_not_name_the_module_of_its_class(name, protocol):
    """Give the class `@public`. Its code can then move, and users' pickles still load."""
    stored = pickle.dumps(object.__new__(PUBLIC[name]), protocol)

    assert PUBLIC[name].__module__.encode() not in stored
    assert type(pickle.loads(stored)) is PUBLIC[name]


class OwnArea(istown.Area):
    pass


@pytest.mark.parametrize("record", [istown.get("isa"), OwnArea(x=(0, 1), y=(2, 3))])
def test_a_record_can_be_copied_and_pickled(record):
    assert record == copy.copy(record) == copy.deepcopy(record)
    assert record == pickle.loads(pickle.dumps(record))


def test_the_types_load_no_library():
    script = """if True:
        import sys, istown
        istown.transform("isa", "isn93", 8000, 7000), istown.convert, istown.identify
        print(*{"pyproj", "pandas", "numpy.typing", "istown.portable.joins"} & set(sys.modules))
    """
    assert run("python", "-c", script, check=True).out.split() == []
