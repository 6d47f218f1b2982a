"""A plan as a CSV file."""

from collections.abc import Iterable
from pathlib import Path

from istown.archives import excel_csv
from istown.archives.contents import Contents
from istown.archives.results import PlanRow

COLUMNS = "file", "action", "from", "height_from", "options", "why"
#: A column that changes results cannot be left out, since it may only have been renamed.
_NEEDED = COLUMNS[:-1]


def write(path: Path, rows: Iterable[PlanRow]) -> None:
    cells = ((r.file, r.action, r.source, r.height_from, r.options, r.why) for r in rows)
    excel_csv.write(path, COLUMNS, cells)


def read(path: Path, contents: Contents) -> dict[int, PlanRow]:
    """Return the rows of a plan by their numbers in Excel. They are not checked yet."""
    lines = excel_csv.read(path, _NEEDED, lambda name: contents.has(_plain(name)))
    return {
        number: PlanRow(
            file=_plain(cells["file"]),
            action=cells["action"].lower(),
            source=cells["from"],
            height_from=cells["heightfrom"],
            options=cells["options"],
            why=cells.get("why", ""),
        )
        for number, cells in lines
    }


def _plain(name: str) -> str:
    """Return a name with / between its folders, as a user on Windows may not have typed it."""
    return name.replace("\\", "/").removeprefix("./")
