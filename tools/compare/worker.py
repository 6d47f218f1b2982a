"""Replaces a file of runs with their outcomes, in the istown that PYTHONPATH leads to."""

import contextlib
import io
import os
import pickle
import sys
import tempfile
import zlib
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import contents
import interface
from differences import Outcome
from runs import STANDARD_INPUT, STANDARD_OUTPUT

import istown
import istown.cli


class Printed(NamedTuple):
    status: int | str
    output: bytes
    errors: bytes


def outcome(run):
    if run.is_interface:
        return Outcome(0, sorted(interface.describe(help_of)), {})
    given = dict(run.files)
    typed = given.pop(STANDARD_INPUT, b"")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, data in given.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(data)
        with mock.patch.dict(os.environ, run.environment):
            printed = call(run.command, typed)
        files = changed_files(given)
    said = printed.errors.replace(os.fsencode(os.path.realpath(folder)), b"FOLDER")
    if not run.prints_data:
        said = printed.output + b"<standard error>\n" + said
    elif printed.output:
        files[STANDARD_OUTPUT] = printed.output
    compressed = {name: zlib.compress(data, 1) for name, data in files.items()}
    return Outcome(printed.status, said.decode(errors="replace").splitlines(), compressed)


def changed_files(given):
    """Return the files in this folder that are new, changed or gone."""
    files = {name: b"gone" for name in given if not Path(name).exists()}
    for path in sorted(Path().rglob("*")):
        if path.is_file() and path.read_bytes() != given.get(path.as_posix()):
            files[path.as_posix()] = contents.stable(path)
    return files


def help_of(*command):
    return call(["istown", *command, "--help"]).output.decode()


def call(command, typed=b""):
    program, *arguments = command
    main = getattr(istown.cli, "main" if program == "istown" else program)
    keyboard, output, errors = (
        io.TextIOWrapper(io.BytesIO(data), "utf-8", write_through=True)
        for data in (typed, b"", b"")
    )
    with mock.patch.multiple(sys, stdin=keyboard, stdout=output, stderr=errors):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        except Exception as error:
            status = "traceback"
            print(repr(error), file=errors)
    return Printed(status, output.buffer.getvalue(), errors.buffer.getvalue())


if __name__ == "__main__":
    if not Path(istown.__file__).is_relative_to(os.environ["PYTHONPATH"]):
        sys.exit(f"the wrong istown was imported: {istown.__file__}")
    file = Path(sys.argv[1])
    runs = pickle.loads(file.read_bytes())
    file.write_bytes(pickle.dumps({run.name: outcome(run) for run in runs}))
