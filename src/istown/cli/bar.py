"""The progress bar at a terminal. tqdm is loaded only once a run has lasted a second."""

import os
import sys
import time
from typing import TYPE_CHECKING, Any, NoReturn

from istown.progress import BYTE, Progress

if TYPE_CHECKING:
    from tqdm import tqdm

#: No bar is shown for work that ends sooner than this.
_DELAY_S = 1
#: Larger totals are written as 1.2M and the like.
_MOST_IN_FULL = 99_999
#: The size that is assumed for a terminal that does not know its own.
_DEFAULT_COLUMNS = 80
_DEFAULT_ROWS = 24
_WITH_SHARE = "{desc}: {percentage:3.0f}%|{bar}| {n_fmt} of {total_fmt} {unit}s, {remaining} left"


class Bar:
    """Shows progress on standard error, on one line that is cleared afterwards."""

    def __init__(self) -> None:
        self._run_began = self._file_began = time.monotonic()
        self._which_file = ""
        self._has_share = False
        self._shown: tqdm[NoReturn] | None = None
        self._shown_for: object = None

    def begin_file(self, number: int, files: int) -> None:
        """Start on one of several files. Show its number if the run has lasted long enough."""
        self._file_began, self._has_share = time.monotonic(), False
        self._which_file = f"file {number} of {files}"
        if self._file_began >= self._run_began + _DELAY_S:
            look = "{desc}: {percentage:3.0f}%|{bar}|"
            self._show("files", number - 1, desc=self._which_file, total=files, bar_format=look)

    def show_share(self, progress: Progress) -> None:
        """Show how much of the current step is done, if the file has taken long enough."""
        self._has_share = True
        if self._is_due():
            step, unit, done, total = progress
            self._show(
                (step, unit, total),
                done,
                desc=", ".join(filter(None, [self._which_file, step])),
                total=total,
                unit=unit,
                unit_scale=unit == BYTE or total > _MOST_IN_FULL,
                bar_format=_WITH_SHARE,
            )

    def show_points(self, points: int) -> None:
        """Show how many points are done. This is for a pipe, whose size is not known."""
        if self._is_due() and not self._has_share:
            self._show("points", points, bar_format="{n} points done")

    def clear(self) -> None:
        if self._shown is not None:
            self._shown.close()
        self._shown = None

    def _is_due(self) -> bool:
        return time.monotonic() >= self._file_began + _DELAY_S

    def _show(self, what: object, done: int, **look: Any) -> None:
        from tqdm import tqdm

        if self._shown is None or what != self._shown_for or done < self._shown.n:
            self.clear()
            self._shown = tqdm(initial=done, leave=False, file=sys.stderr, **_size(), **look)
            self._shown_for = what
        self._shown.update(done - self._shown.n)


def _size() -> dict[str, Any]:
    """Return the size of the terminal, as arguments for tqdm.

    Without them, tqdm shows nothing on a terminal that does not know its size.
    """
    try:
        columns, rows = os.get_terminal_size(sys.stderr.fileno())
    except OSError:
        columns = rows = 0
    return {"ncols": (columns or _DEFAULT_COLUMNS) - 1, "nrows": rows or _DEFAULT_ROWS}
