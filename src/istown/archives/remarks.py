"""What is said of a delivery as a whole."""

from collections import Counter
from pathlib import Path

from istown.archives.contents import RECORD_NAME, is_among
from istown.archives.record import results_of
from istown.archives.results import RecordRow
from istown.tasks import listing
from istown.text import count, name_key

_MAX_NAMED = 20
#: How the notes begin that many files share.
_OF_SYSTEMS = "from:", "to:", "heights:", "accuracy of"
_NO_HEIGHTS = "heights: unchanged"


def on_systems(rows: list[RecordRow], wants_heights: bool) -> list[str]:
    """Return each system and its accuracy once."""
    notes = Counter(note for row in rows for note in row.notes)
    lines = [note for start in _OF_SYSTEMS for note in notes if note.startswith(start)]
    if wants_heights and _NO_HEIGHTS in notes:
        lines.remove(_NO_HEIGHTS)
        lines.append(f"no heights were converted in {count(notes[_NO_HEIGHTS], 'file')}")
    return lines


def on_earlier_results(kept: int, removed: list[str]) -> list[str]:
    """Return how many earlier results were kept, and which were removed and not made again."""
    lines = []
    if kept:
        lines.append(f"kept from an earlier run: {count(kept, 'result')}")
    if removed:
        lines.append(f"out-of-date results removed: {_some_of(removed)}")
    return lines


def on_other_files(delivery: Path, rows: list[RecordRow], plan: Path) -> list[str]:
    """Return a warning of the files in a delivery that the record does not have."""
    own = {name_key(name) for row in rows for name in results_of(row)} | {RECORD_NAME}
    files = (file for some in listing.walk(delivery) for file in some if not is_among(file, [plan]))
    names = (file.relative_to(delivery).as_posix() for file in files)
    others = [name for name in names if name_key(name) not in own]
    if not others:
        return []
    return [
        f"{delivery} also holds files that are no results of this plan, and may be out of date. "
        f"They are left as they are: {_some_of(others)}"
    ]


def _some_of(names: list[str]) -> str:
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + more
