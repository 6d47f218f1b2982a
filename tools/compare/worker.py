"""Replaces a file of runs with their outcomes, in the istown that PYTHONPATH leads to."""

import contextlib
import io
import os
import pickle
import sys
import tempfile
import zlib
from pathlib import Path

import contents
import interface

import istown
from istown.cli import main


def outcome(run):
    """The exit code, the lines that were printed, and the files that are new, changed or gone."""
    if run.arguments is None:
        return {"exit": 0, "said": list(interface.describe(call)), "files": {}}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, data in run.files.items():
            Path(name).write_bytes(data)
        status, said = call(run.arguments)
        files = {name: zlib.compress(b"gone") for name in run.files if not Path(name).exists()}
        for path in sorted(Path().rglob("*")):
            if path.is_file() and path.read_bytes() != run.files.get(path.as_posix()):
                files[path.as_posix()] = zlib.compress(contents.stable(path), 1)
    return {"exit": status, "said": said.splitlines(), "files": files}


def call(arguments):
    """The exit code of a command, and all that it printed."""
    printed = io.BytesIO()
    stream = io.TextIOWrapper(printed, "utf-8", write_through=True)
    with contextlib.redirect_stdout(stream), contextlib.redirect_stderr(stream):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        except Exception as error:
            status = f"traceback ({error!r})"
    return status, printed.getvalue().decode(errors="replace")


if __name__ == "__main__":
    if not Path(istown.__file__).is_relative_to(os.environ["PYTHONPATH"]):
        sys.exit(f"the wrong istown was imported: {istown.__file__}")
    file = Path(sys.argv[1])
    runs = pickle.loads(file.read_bytes())
    file.write_bytes(pickle.dumps({run.name: outcome(run) for run in runs}))
