"""Starting QGIS 3.22, 3.40 or 3.44 on the files of the current folder."""

import contextlib
import json
import os
import shutil
import tempfile
from pathlib import Path

from exports import CLIENTS
from support import ROOT, need, run, system_python

VERSIONS = ["3.22", "3.40", "3.44"]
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


def in_344(*command):
    """With the settings that conda-forge's packages need, and no others."""
    home = need(
        os.environ.get("ISTOWN_TEST_QGIS_344"), "QGIS 3.44 in the folder ISTOWN_TEST_QGIS_344"
    )
    env = [f"CONDA_PREFIX={home}", f"PATH={home}/bin:/usr/bin:/bin", f"HOME={Path.cwd()}"]
    scripts = '"$CONDA_PREFIX"/etc/conda/activate.d/{gdal,proj4,qgis}-activate.sh'
    activated = f'for script in {scripts}; do . "$script"; done; exec env "$@"'
    run("env", "-i", *env, "LANG=C.UTF-8", "bash", "-c", activated, "bash", *command, check=True)


def headless(version, calls):
    """The results of calls to the functions of in_qgis.py."""
    for script in "in_qgis.py", "in_qgis_dialog.py":
        shutil.copy(CLIENTS / script, ".")
    Path("calls.json").write_text(json.dumps(calls))
    Path("results.json").unlink(missing_ok=True)
    env = ["QT_QPA_PLATFORM=offscreen", "PROJ_NETWORK=OFF", "PROJ_USER_WRITABLE_DIRECTORY=proj"]
    if version == "3.40":
        in_340(*env, "python3", "in_qgis.py")
    elif version == "3.44":
        in_344(*env, "python", "in_qgis.py")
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
    # QGIS marks a layer as temporary if its file is in the folder for temporary files.
    in_340("TMPDIR=/var/tmp", "sh", "-c", f"xvfb-run {screen} {qgis}")
    seen = json.loads(Path("results.json").read_text())
    assert not seen["errors"], "".join(seen["errors"])
    return seen
