"""Starting QGIS 3.22, or 3.40 in its own Debian folder, on the files of the current folder."""

import contextlib
import json
import os
import shutil
import tempfile
from pathlib import Path

from exports import CLIENTS
from support import ROOT, need, run, system_python

OFFLINE = """\
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[plugins]
automatically-check-for-updates=false
[qgis]
checkVersion=false
"""


def in_340(*command):
    """Off the network, in a copy of this folder, which is then copied back."""
    root = need(os.environ.get("ISTOWN_TEST_QGIS"), "QGIS 3.40 in the folder ISTOWN_TEST_QGIS")
    with tempfile.TemporaryDirectory(dir=Path(root, "tmp")) as folder:
        shutil.copytree(".", folder, dirs_exist_ok=True)
        inside = f"/tmp/{Path(folder).name}"
        env = ["env", "-i", "-C", inside, "PATH=/usr/bin", f"HOME={inside}", "LANG=C.UTF-8"]
        run("unshare", "-n", "chroot", root, *env, *command, check=True)
        shutil.copytree(folder, ".", dirs_exist_ok=True)


def headless(version, calls):
    """The results of calls to the functions of in_qgis.py."""
    shutil.copy(CLIENTS / "in_qgis.py", ".")
    Path("calls.json").write_text(json.dumps(calls))
    Path("results.json").unlink(missing_ok=True)
    env = ["QT_QPA_PLATFORM=offscreen", "PROJ_NETWORK=OFF", "PROJ_USER_WRITABLE_DIRECTORY=proj"]
    if version == "3.40":
        in_340(*env, "python3", "in_qgis.py")
    else:
        run("env", *env, system_python("qgis"), "in_qgis.py", check=True)
    return json.loads(Path("results.json").read_text())


def in_one_session(version, folder, calls):
    """The result of each named call. Starting QGIS takes longer than all of them."""
    with contextlib.chdir(folder):
        shutil.copy(ROOT / "proj_data/istown_qgis.zip", "plugin.zip")
        _, *results = headless(version, [("plugin", {}), *calls.values()])
    return dict(zip(calls, results, strict=True))


def desktop(story):
    """What a function of in_qgis_desktop.py saw."""
    shutil.copy(CLIENTS / "in_qgis_desktop.py", ".")
    Path("story.txt").write_text(story)
    settings = Path("qgis/profiles/default/QGIS/QGIS3.ini")
    if not settings.exists():
        settings.parent.mkdir(parents=True)
        settings.write_text(OFFLINE)
    qgis = 'qgis --noversioncheck --nologo --profiles-path "$PWD/qgis" --code in_qgis_desktop.py'
    screen = f'-n {100 + os.getpid() % 800} -a -s "-screen 0 1280x800x24"'
    in_340("sh", "-c", f"xvfb-run {screen} {qgis}")
    seen = json.loads(Path("results.json").read_text())
    assert not seen["errors"], "".join(seen["errors"])
    return seen
