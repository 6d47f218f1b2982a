"""Every name in istown.__all__ is explained, and its examples run."""

import dataclasses
import doctest
import inspect
import re
import shutil
from pathlib import Path

import pytest
from support import ROOT, run

import istown

PUBLIC = {name: getattr(istown, name) for name in istown.__all__}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
RECORDS = {name: each for name, each in CLASSES.items() if not issubclass(each, Exception)}
METHODS = {
    f"{name}.{member}": value
    for name, record in RECORDS.items()
    for member, value in inspect.getmembers(record, inspect.isfunction)
    if not member.startswith("_")
}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if name not in CLASSES} | METHODS
#: Their examples run in a process of their own, as nothing can undo them.
CHANGE_THE_PROCESS = ["register"]


def sections(thing):
    """Return the text under each heading of a numpydoc docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def explained(thing, heading):
    """Return the names under a heading that have an indented explanation below them."""
    entries = re.findall(r"^(\S.*)\n    \S", sections(thing).get(heading, ""), re.MULTILINE)
    return [name for entry in entries for name in entry.partition(" : ")[0].split(", ")]


@pytest.mark.parametrize("name", PUBLIC | METHODS)
def test_the_first_line_is_a_sentence(name):
    assert re.fullmatch(r"[A-Z].*\.", (PUBLIC | METHODS)[name].__doc__.splitlines()[0])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_is_explained(name):
    parameters = set(inspect.signature(FUNCTIONS[name]).parameters) - {"self"}

    assert sorted(explained(FUNCTIONS[name], "Parameters")) == sorted(parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_result_is_explained(name):
    has_result = inspect.signature(FUNCTIONS[name]).return_annotation not in (None, "None")

    assert bool(explained(FUNCTIONS[name], "Returns")) == has_result


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_errors_and_warnings_are_public_classes(name):
    errors, warnings = (explained(FUNCTIONS[name], heading) for heading in ("Raises", "Warns"))

    assert errors or name in METHODS
    assert all(issubclass(CLASSES[error], istown.IstownError) for error in errors)
    assert all(issubclass(CLASSES[warning], istown.IstownWarning) for warning in warnings)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_that_takes_coordinates_says_their_order(name):
    if "x" in inspect.signature(FUNCTIONS[name]).parameters:
        text = sections(FUNCTIONS[name])["Parameters"]
        assert "longitude" in text and re.search("axis order|directions", text)


@pytest.mark.parametrize("name", RECORDS)
def test_every_attribute_is_explained(name):
    record = RECORDS[name]
    members = {field.name for field in dataclasses.fields(record)} | set(dir(record))
    attributes = [each for each in members if each[0] != "_" and f"{name}.{each}" not in METHODS]

    assert sorted(explained(record, "Attributes")) == sorted(attributes)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_calls_the_function(name):
    assert f".{FUNCTIONS[name].__name__}(" in sections(FUNCTIONS[name])["Examples"]


@pytest.mark.parametrize("name", FUNCTIONS | RECORDS)
def test_the_examples_run(name):
    shutil.copytree(ROOT / "examples", "examples")
    text = inspect.getdoc((FUNCTIONS | RECORDS)[name])
    if name in CHANGE_THE_PROCESS:
        Path("example.txt").write_text(text, "utf-8")
        script = "import doctest; doctest.testfile('example.txt', False, encoding='utf-8')"
        assert run("python", "-W", "error::UserWarning", "-c", script, check=True).out == ""
    else:
        examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        assert not runner.run(examples).failed
