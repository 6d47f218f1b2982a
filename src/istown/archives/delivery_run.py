"""One run over the orders of a plan. At every moment the record is true of the delivery.

Stale results are removed first. Each new result is made in a scratch folder, is added to the
record, and is only then moved into place. So no result is ever there without its row.
"""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from istown import __version__, side_files
from istown.archives import remarks, results
from istown.archives.contents import Contents
from istown.archives.earlier import EarlierResults
from istown.archives.making import make
from istown.archives.orders import Order
from istown.archives.record import Hashes, Record, hashes_of, results_of, sha256
from istown.archives.results import Delivery, RecordRow
from istown.errors import InputError, IstownError
from istown.formats.format import flag_of
from istown.output import move_all_or_none
from istown.systems.heights import resolve_heights
from istown.systems.resolve import resolve
from istown.tasks.many import problem_of, warnings_of_joins, warnings_of_missing
from istown.tasks.references import Member, Members
from istown.tasks.request import Request
from istown.text import name_key

if TYPE_CHECKING:
    from istown.portable.joins import Footprint

_SCRATCH = ".istown-work"
_VERSION = f"istown {__version__}"
#: What must be the same for an earlier result to be kept, besides the input's hashes.
_SETTINGS = (
    "action",
    "output",
    "source",
    "target",
    "height_from",
    "height_to",
    "options",
    "pipeline",
)
#: A delivery is of another archive if the archive has fewer than this share of its files.
_LEAST_SHARE_OF_SAME_FILES = 0.25


class DeliveryRun:
    def __init__(
        self, contents: Contents, orders: list[Order], delivery: Path, shared: Request, plan: Path
    ) -> None:
        self._contents, self._orders, self._delivery = contents, orders, delivery
        self._shared, self._plan = shared, plan
        self._record, self._scratch = Record(delivery), delivery / _SCRATCH
        #: The rows of the orders, in their order, and then the others.
        self._rows = list(map(self._first_row, orders)) + self._rows_that_the_plan_lacks()
        self._members = Members(
            {
                order.entry.path: Member(
                    delivery / order.output, None if order.keeps_numbers else order.request
                )
                for order in orders
                if order.entry and order.output
            }
        )
        self._footprints: dict[str, Footprint] = {}
        self._removed: list[str] = []

    def _first_row(self, order: Order) -> RecordRow:
        """Return an order's row as it is before the work."""
        file, action = order.row.file, order.row.action
        outcome = {"skip": results.SKIPPED, "ask": results.UNDECIDED}.get(action, results.NOT_DONE)
        row = RecordRow(file=file, action=action, outcome=outcome, version=_VERSION)
        if (request := order.request) is None:
            return row
        assert request.target
        heights = resolve_heights(request.height_from, request.height_to)
        height_from, height_to = [height.label for height in heights] or ["", ""]
        return replace(
            row,
            source=resolve(request.source).short_name if request.source else "",
            target=resolve(request.target).short_name,
            height_from=height_from,
            height_to=height_to,
            options=self._all_options(order, request),
            pipeline=order.pipeline,
        )

    def _all_options(self, order: Order, request: Request) -> str:
        """Return a row's own flags, after those of the whole run that its file uses."""
        shared, used = self._shared, request.options.given
        flags = [f"{flag_of(n)} {v}" for n, v in shared.options.given.items() if used.get(n) == v]
        flags += [flag_of(name) for name in ("allow_fallback", "strict") if getattr(shared, name)]
        return " ".join([*flags, order.row.options]).strip()

    def _rows_that_the_plan_lacks(self) -> list[RecordRow]:
        planned = {order.entry.path for order in self._orders if order.entry}
        return [
            RecordRow(file=entry.name, action="", outcome=results.NOT_IN_PLAN, version=_VERSION)
            for entry in self._contents.entries
            if entry.path not in planned
        ]

    def run(self, progress: Callable[[int, int], None] | None) -> Delivery:
        earlier_rows = self._record.read()
        self._check_is_same_archive(earlier_rows)
        self._delivery.mkdir(parents=True, exist_ok=True)
        for left_by_a_killed_run in self._delivery.glob(".istown-*"):
            shutil.rmtree(left_by_a_killed_run, ignore_errors=True)
        self._settle_earlier_results(EarlierResults(self._delivery, earlier_rows))
        pending = [
            at for at in range(len(self._orders)) if self._rows[at].outcome == results.NOT_DONE
        ]
        try:
            for number, index in enumerate(pending, 1):
                if progress:
                    progress(number, len(pending))
                self._carry_out(index)
            self._warn_of_missing_references()
        finally:
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._record.write(self._rows)
        kept = sum(order.output is not None for order in self._orders) - len(pending)
        gone = [name for name in self._removed if not (self._delivery / name).exists()]
        notes = [
            *remarks.on_systems(self._rows, wants_heights=bool(self._shared.height_to)),
            *remarks.on_earlier_results(kept, gone),
        ]
        warnings = [
            *warnings_of_joins(self._footprints),
            *remarks.on_other_files(self._delivery, self._rows, self._plan),
        ]
        return Delivery(
            record=self._record.path,
            rows=tuple(self._rows),
            notes=tuple(notes),
            warnings=tuple(warnings),
        )

    def _check_is_same_archive(self, earlier_rows: list[RecordRow]) -> None:
        delivered = [row.file for row in earlier_rows if row.output]
        if sum(map(self._contents.has, delivered)) < _LEAST_SHARE_OF_SAME_FILES * len(delivered):
            raise InputError(
                f"{self._delivery} holds the results of another archive, or most of its files "
                "were renamed since. Choose another folder for -o"
            )

    def _settle_earlier_results(self, earlier: EarlierResults) -> None:
        """Keep the results that are still right, and remove the others that istown wrote."""
        for index, order in enumerate(self._orders):
            old = earlier.whole.get(order.row.file)
            if old and self._is_still_right(old, order, self._rows[index]):
                self._rows[index] = old
        kept = [row for row in self._rows if row.output]
        stale = earlier.stale(kept)
        # The record must be writable, and must name them, until they are gone.
        self._record.write([*kept, *(_row_of_stale(file, parts) for file, parts in stale.items())])
        left = {file: earlier.remove(parts) for file, parts in stale.items()}
        self._removed = [parts[0][0] for file, parts in stale.items() if not left[file]]
        for index, row in enumerate(self._rows):
            if parts := left.pop(row.file, ()):
                self._rows[index] = replace(row, stale_sha256=parts)
        self._rows += [_row_of_stale(file, parts) for file, parts in left.items() if parts]
        if stale:
            self._record.write(row for row in self._rows if row.output or row.stale_sha256)

    def _is_still_right(self, old: RecordRow, order: Order, new: RecordRow) -> bool:
        if not (order.entry and order.output) or old.depends_on or old.version != _VERSION:
            return False
        if old.warnings:  # a change of the plan that is no setting may end them
            return False
        new = replace(new, output=str(order.output))
        if any(getattr(old, name) != getattr(new, name) for name in _SETTINGS):
            return False
        if self._shared.height_to and order.request and not order.row.height_from:
            return False  # only reading it tells whether it has heights to warn of
        with suppress(OSError):
            return old.input_sha256 == hashes_of(order.entry.files, order.entry.path.parent)
        return False

    def _carry_out(self, index: int) -> None:
        order, before = self._orders[index], self._rows[index]
        assert order.entry and order.output
        try:
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._scratch.mkdir()
            inputs = hashes_of(order.entry.files, order.entry.path.parent)
            before = replace(before, input_sha256=inputs)
            links = self._members.links_of(order.entry.path)
            row, footprint = make(order, before, self._scratch, links, bool(self._shared.height_to))
            self._put_in_place(index, self._finished(row, order))
            if footprint:
                self._footprints[str(order.entry.path)] = footprint
        except Exception as error:
            problem = self._as_delivered(problem_of(error, order.entry.path), order)
            self._rows[index] = replace(
                before, outcome=results.FAILED, problem=problem, date=_now()
            )

    def _finished(self, row: RecordRow, order: Order) -> RecordRow:
        """Return a row with its result's hashes, the main file's first."""
        assert order.output
        main = self._scratch / order.output.name
        parts = sorted(filter(Path.is_file, self._scratch.rglob("*")), key=lambda p: (p != main, p))
        return replace(
            row,
            output=str(order.output),
            output_sha256=hashes_of(parts, self._scratch),
            warnings=tuple(self._as_delivered(text, order) for text in row.warnings),
            date=_now(),
        )

    def _as_delivered(self, text: str, order: Order) -> str:
        """Return a message with the result's own folder in place of the scratch folder."""
        assert order.output
        return text.replace(str(self._scratch), str(self._delivery / order.output.parent))

    def _put_in_place(self, index: int, row: RecordRow) -> None:
        folder = (self._delivery / row.output).parent
        new = [name for name, digest in row.output_sha256 if self._is_free(folder / name, digest)]
        self._check_no_old_parts(self._delivery / row.output, row.output_sha256)
        for name in new:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        self._record.append(row)
        try:
            move_all_or_none([(self._scratch / name, folder / name) for name in new])
        finally:  # also after an interrupt, which may come just after the last move
            if all(os.path.exists(folder / name) for name in new):
                self._rows[index] = row

    def _is_free(self, place: Path, digest: str) -> bool:
        """Return False if this very file is there already. Raise if another file is there."""
        if not os.path.lexists(place):
            return True
        if place.is_file() and not place.is_symlink() and sha256(place) == digest:
            return False
        name = place.relative_to(self._delivery).as_posix()
        for row in self._rows:
            if name in results_of(row):
                raise IstownError(f"its {place.name} would replace that of {row.file}")
            if name in dict(row.stale_sha256):
                raise IstownError(f"cannot replace {place} (is it open in another program?)")
        raise IstownError(_is_in_the_way(place))

    def _check_no_old_parts(self, output: Path, new: Hashes) -> None:
        """Raise if a result would get an index or a world file that was made for an older one."""
        own = {name_key(name) for name, _ in new}
        for part in side_files.parts(output)[1:]:
            is_harmless = part.name.lower().endswith((".aux.xml", "-shm"))
            if name_key(part.name) not in own and not is_harmless and part.is_file():
                if part.stat().st_size and not side_files.other_owner(part, output):
                    raise IstownError(_is_in_the_way(part))

    def _warn_of_missing_references(self) -> None:
        failed = {row.file for row in self._rows if row.outcome == results.FAILED}
        for index, order in enumerate(self._orders):
            row = self._rows[index]
            if order.entry and row.output:
                needed = map(self._contents.name_of, self._members.needed_by[order.entry.path])
                if warnings := warnings_of_missing(failed.intersection(needed)):
                    self._rows[index] = replace(row, warnings=(*row.warnings, *warnings))


def _row_of_stale(file: str, parts: Hashes) -> RecordRow:
    return RecordRow(file=file, action="", outcome=results.NOT_DONE, stale_sha256=parts)


def _is_in_the_way(place: Path) -> str:
    return (
        f"{place} is there already. istown did not write it, or it was changed since, so it is "
        "not replaced. Move it away"
    )


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
