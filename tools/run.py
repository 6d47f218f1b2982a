"""Run a command in this checkout's own virtual environment, which is set up on first use.

python tools/run.py istown list
python tools/run.py pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main(command="istown", *arguments):
    if sys.version_info < (3, 11):  # noqa: UP036
        return "istown needs Python 3.11 or newer"
    folder = Path(os.environ.get("ISTOWN_VENV", ROOT / ".venv")).absolute()
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    extra = {"istown": "all", "stdkei": "all", "keistd": "all", "pytest": "test"}.get(
        command, "dev"
    )
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:12]
    installed = folder / f"installed-{extra}-{digest}"
    if not installed.exists():
        print(f"Installing istown[{extra}] into {folder}", file=sys.stderr)
        if not any(programs.glob("pip*")):
            venv.create(folder, symlinks=os.name != "nt", with_pip=True)
        install = [programs / "python", "-m", "pip", "install", "-q", "-e", f"{ROOT}[{extra}]"]
        if subprocess.call(install, stdout=sys.stderr):
            return "the installation failed; see above"
        installed.touch()
    return subprocess.call([programs / command, *arguments])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
