"""The examples in the README and the manual, as they are written."""

import os
import re
import shutil
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import rasterio
from support import EAST, NORTH, ROOT, close, run, tool

import istown

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.stem}-{index}")
        for page in PAGES
        for index, block in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.fixture(autouse=True)
def examples(isolated):
    shutil.copytree(ROOT / "examples", "examples")


@pytest.mark.parametrize("code", blocks("python"))
def test_python(code):
    Path("example.py").write_text(code, "utf-8")
    done = run("python", "-W", "error::UserWarning", "example.py", check=True)
    assert done.out.splitlines() == re.findall(r"^print\(.*\)  # (.*)", code, re.MULTILINE)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize("block", blocks("console"))
def test_console(block):
    for program in "sh", *re.findall(r"\b(cs2cs|cct|gdalwarp)\b", block):
        tool(program)
    if "scan.tif" in block:  # a spot at west 7000, north 8000
        with rasterio.open("scan.tif", "w", width=400, height=400, count=1, dtype="uint8") as scan:
            scan.write(np.pad(np.full((6, 6), 255, "uint8"), 197), 1)
    steps = re.findall(r"^\$ (.*)\n((?:\n|[^$].*\n)*)", block, re.MULTILINE)
    # A summary goes to standard error. The manual shows it where the data goes to a file.
    shows_summary = {command for command, shown in steps if shown.startswith("Converted")}
    script = "".join(f"{c}{' 2>&1' * (c in shows_summary)}\necho @@@\n" for c, _ in steps)
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    outputs = run("sh", "-ec", script, env={"PATH": path}, check=True).out.split("@@@\n")
    for (command, shown), output in zip(steps, outputs[:-1], strict=True):
        assert not shown or output == shown, command
    if "scan.tif" in block:
        with rasterio.open("scan_isn93.tif") as warped:
            weights = warped.read(1)
            row, column = (np.average(i, weights=weights) for i in np.indices(weights.shape))
            close(warped.xy(row, column), (EAST, NORTH), 0.05)


def test_the_readmes_first_command():
    line = re.search(r"python tools/run\.py (istown convert .*)", PAGES[0].read_text("utf-8"))
    run(*line[1].split(), check=True)
    assert "001;313754,492;625509,160;2,45;bolti í klöpp" in Path("out.csv").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("command", ["convert", "plan", "identify", "check", "fit"])
def test_every_flag_is_in_the_reference(command):
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    section = page.split(f"\n## {command}\n")[1].split("\n## ")[0]
    flags = set(
        re.findall(r"^  (?:-\w(?: \S+)?, )?(--[\w-]+)", run("istown", command, "-h").out, re.M)
    )

    assert set(re.findall(r"`(--[\w-]+)", section)) == flags - {"--help"}


def test_the_reference_of_warnings_quotes_their_own_words():
    sources = (path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))
    messages = re.sub(r'"\s+f?"', "", "\n".join(sources))
    cells = re.findall(r"^\| (.*?) \|", (ROOT / "docs/warnings.md").read_text("utf-8"), re.M)
    quotes = [part.strip() for cell in cells for part in re.split("[;…]", cell)]
    descriptions = "The warning says", "or that "

    assert [q for q in quotes if q not in messages and not q.startswith(descriptions)] == []


def test_the_citation_names_the_report_and_this_version():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert "VÍ-G99005-ÚR03" in citation and f"version: {istown.__version__}\n" in citation
