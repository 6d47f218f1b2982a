"""Getting a version of istown, and the outcomes of runs in it."""

import hashlib
import importlib.metadata
import io
import os
import pickle
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from runs import ROOT

HERE = Path(__file__).parent
CACHE = ROOT / "build" / "compare"
RUN_BY_WORKERS = "worker.py", "contents.py", "interface.py", "runs.py"


def git(*arguments):
    done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True)
    if done.returncode:
        sys.exit(f"the comparison needs the git history: {done.stderr.decode().strip()}")
    return done.stdout


def outcomes_of_commit(commit, runs):
    """Return the outcomes of runs in a commit, by the name of each run.

    A commit never changes, so its outcomes are stored for the next time.
    """
    full_name = git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    store = CACHE / f"{full_name[:12]}-{surroundings()}.pickle"
    known = pickle.loads(store.read_bytes()) if store.is_file() else {}
    keys = {run.name: digest(run) for run in runs}
    if missing := [run for run in runs if keys[run.name] not in known]:
        with tempfile.TemporaryDirectory() as tree:
            archive = git("archive", "--format=zip", full_name, "src", "proj_data")
            zipfile.ZipFile(io.BytesIO(archive)).extractall(tree)
            for name, outcome in outcomes_of_tree(Path(tree), missing).items():
                known[keys[name]] = outcome
        CACHE.mkdir(parents=True, exist_ok=True)
        unfinished = store.with_suffix(f".{os.getpid()}")  # another comparison may be reading it
        unfinished.write_bytes(pickle.dumps(known))
        unfinished.replace(store)
    return {name: known[key] for name, key in keys.items()}


def surroundings():
    """Return a digest of what else an outcome depends on: Python, packages and the worker."""
    packages = {(each.name, each.version) for each in importlib.metadata.distributions()}
    others = sorted(package for package in packages if package[0] != "istown")
    code = [(HERE / name).read_bytes() for name in RUN_BY_WORKERS]
    return digest([sys.version, others, code])


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def outcomes_of_tree(tree, runs):
    """Return the outcomes of runs in a source tree, by the name of each run.

    The runs are divided among one worker for each processor.
    """
    environment = {key: value for key, value in os.environ.items() if "ISTOWN" not in key}
    environment |= {"PYTHONPATH": str(tree.resolve() / "src"), "PYTHONHASHSEED": "0"}
    number = min(os.cpu_count() or 1, len(runs))
    with tempfile.TemporaryDirectory() as folder:
        workers = {}
        for index in range(number):
            file = Path(folder, f"{index}.pickle")
            file.write_bytes(pickle.dumps(runs[index::number]))
            command = [sys.executable, HERE / "worker.py", file]
            workers[file] = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL)
        if any([worker.wait() for worker in workers.values()]):  # noqa: C419 (wait for all)
            sys.exit(f"istown in {tree} could not be run; see above")
        outcomes = {}
        for file in workers:
            outcomes |= pickle.loads(file.read_bytes())
    return outcomes
