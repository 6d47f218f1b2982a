"""Checking every row of a plan, and turning it into an order, before anything is written."""

import argparse
import os
import re
import shlex
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple, NoReturn

from istown.archives import plan_file
from istown.archives.contents import Contents, Entry, is_inside
from istown.archives.results import PlanRow
from istown.errors import InputError, IstownError, MissingGridFileError
from istown.formats import catalogue
from istown.formats.format import AnyFormat, Holds
from istown.formats.source import Source
from istown.formats.text import TEXT
from istown.systems.heights import resolve_heights
from istown.systems.resolve import resolve
from istown.systems.system import System, locate, town
from istown.tasks import folder
from istown.tasks.flags import add_file_flags
from istown.tasks.many import problem_of
from istown.tasks.request import Request
from istown.text import count, name_key

_ACTIONS = "convert", "copy", "skip", "ask"
#: In the column height_from, it says that the file's z values are no heights to convert.
UNCHANGED = "unchanged"
_MAX_MISTAKES_SHOWN = 20


class Order(NamedTuple):
    """What is to be done with one file."""

    row: PlanRow
    #: None if the file is gone, which does not matter for one that is left out.
    entry: Entry | None
    #: The path of its result within the delivery, if it gets one.
    output: PurePosixPath | None = None
    #: For a file that is converted.
    request: Request | None = None
    #: The PROJ pipeline, unless only the file's own CRS tells it.
    pipeline: str = ""
    #: Whether it is in the target system already.
    keeps_numbers: bool = False


def read_orders(plan: Path, contents: Contents, delivery: Path, shared: Request) -> list[Order]:
    """Return an order for each row of a plan, or raise with all of its mistakes."""
    orders, mistakes = [], []
    first_rows: dict[Path, int] = {}
    outputs: dict[str, int] = {}
    for number, row in plan_file.read(plan, contents).items():
        try:
            order = _order(row, contents, shared)
            if order.entry and first_rows.setdefault(order.entry.path, number) != number:
                raise InputError(f"row {first_rows[order.entry.path]} has this file too")
            if order.output:
                _check_stays_in(delivery, order.output)
                if (first := outputs.setdefault(name_key(str(order.output)), number)) != number:
                    raise InputError(f"on Windows, its result would replace that of row {first}")
            orders.append(order)
        except MissingGridFileError:
            raise
        except IstownError as error:
            mistakes.append(f"row {number} ({row.file}): {' '.join(str(error).split())}")
    if mistakes:
        shown = "".join(f"\n  {mistake}" for mistake in mistakes[:_MAX_MISTAKES_SHOWN])
        more = "\n  ..." if len(mistakes) > _MAX_MISTAKES_SHOWN else ""
        raise InputError(
            f"{plan} has {count(len(mistakes), 'mistake')}, so nothing was written:{shown}{more}"
        )
    return orders


def _order(row: PlanRow, contents: Contents, shared: Request) -> Order:
    if row.action not in _ACTIONS:
        raise InputError(f"the action is {row.action!r}; write convert, copy, skip or ask")
    if not row.file:
        raise InputError("the column file is empty")
    entry = contents.find(row.file)
    if entry is None and not is_inside(row.file):
        raise InputError("this path leads out of the archive; give the file's path within it")
    if entry:
        row = replace(row, file=entry.name)
    if row.action in ("skip", "ask"):
        return Order(row, entry)
    if entry is None:
        if owner := contents.owner_of(row.file):
            raise InputError(f"this is a side file, which goes with {owner.name}; delete the row")
        raise InputError(f"{contents.folder} has no such file; correct the name, or write skip")
    if why := contents.why_unusable(entry):
        raise InputError(f"{why}; write skip")
    own_name = PurePosixPath(entry.path.relative_to(contents.folder).as_posix())
    if row.action == "copy":
        return Order(row, entry, own_name)
    order = Order(row, entry, own_name, _request(row, shared))
    return _with_conversion(order, contents, shared)


def _request(row: PlanRow, shared: Request) -> Request:
    own = Request.of(**_keywords(row.options))
    source = resolve(row.source) if row.source else None
    converts_heights = shared.height_to and row.height_from.lower() not in ("", UNCHANGED)
    if converts_heights and source:
        _check_heights_suit(source, row.height_from)
    return Request(
        source=source,
        target=shared.target,
        height_from=row.height_from if converts_heights else None,
        height_to=shared.height_to if converts_heights else None,
        allow_fallback=own.allow_fallback or shared.allow_fallback,
        strict=own.strict or shared.strict,
        options=own.options,
    )


def _check_heights_suit(source: System, height_from: str) -> None:
    """Raise if the heights are another town's, as when only `from` was corrected."""
    height, _ = resolve_heights(height_from, height_from)
    if source.grid is None or height.grid is None or height.grid == source.grid:
        return
    own, other = town(source.grid), town(height.grid)
    assert own.box and other.box
    x, y = locate(own, other, *own.box.ring())
    box = other.box
    if x.max() < box.x_min or x.min() > box.x_max or y.max() < box.y_min or y.min() > box.y_max:
        raise InputError(
            f"from is a grid of {source.grid.name}, but height_from is {height.grid.name}"
        )


def _with_conversion(order: Order, contents: Contents, shared: Request) -> Order:
    """Return the order with what follows from its file's format."""
    row, entry, own_name, request, *_ = order
    assert entry and own_name and request
    output = own_name.with_name(_free_name(entry, contents))
    formats = _formats(entry.path, Path(output))
    if formats is None:  # it fails in its turn, which is no mistake in the plan
        return order
    reader, writer = formats
    request.options.check_apply(reader, writer)
    if request.source is None and (request.options.override_crs or not reader.may_declare_crs):
        raise InputError("the column from is empty; write the file's system there")
    options = shared.options.that_apply(reader, writer).given | request.options.given
    request = replace(request, options=replace(request.options, **options))
    conversion = request.conversion(writer)
    if conversion.stated is None:
        return Order(row, entry, output, request)
    gets_new_crs = reader.holds is Holds.RASTER and request.options.override_crs
    to_target = request.conversion(TEXT).operation  # GeoJSON's own system does not count here
    keeps_numbers = not to_target.steps and not gets_new_crs
    pipeline = (to_target if keeps_numbers else conversion.operation).pipeline
    output = own_name if keeps_numbers else output
    return Order(row, entry, output, request, pipeline, keeps_numbers)


def _formats(file: Path, output: Path) -> tuple[AnyFormat, AnyFormat] | None:
    """Return the formats of a file and its result. Raise if istown never converts its kind."""
    if what := folder.why_no_data(file):
        raise InputError(f"it is {what}, so it cannot be converted; write copy or skip")
    try:
        with Source(file) as given:
            return given.format, catalogue.of_output(output, given, None)
    except IstownError as error:
        if str(error).startswith("cannot read"):
            return None
        raise InputError(f"{problem_of(error, file)}. To go on, write copy or skip") from None


def _free_name(entry: Entry, contents: Contents) -> str:
    """Return the name of a file's result. If another file has that name, the old type is added."""
    name = PurePosixPath(folder.output_name(entry.path))
    if name.name == entry.path.name:
        return name.name
    siblings = contents.namesakes_of(entry)
    taken = {name_key(each) for path in siblings for each in (path.name, folder.output_name(path))}
    if name_key(name.name) in taken:
        return f"{name.stem}_{entry.path.suffix.lstrip('.')}{name.suffix}"
    return name.name


def _check_stays_in(delivery: Path, output: PurePosixPath) -> None:
    if not Path(os.path.realpath(delivery / output)).is_relative_to(os.path.realpath(delivery)):
        raise InputError(f"a link in {delivery} would lead its result out of that folder")


class _FlagsParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"in the column options, {message}")


@cache
def _parser() -> _FlagsParser:
    parser = _FlagsParser(add_help=False, allow_abbrev=False)
    add_file_flags(parser)
    return parser


def _keywords(options: str) -> dict[str, object]:
    """Return the keywords of convert that a cell of options stands for."""
    if options.startswith("#"):
        raise InputError(
            f"Excel took the options for a formula, and saved {options}. Type an apostrophe "
            "before them, as in '--unit mm"
        )
    # Excel puts = before a minus, and Word and Outlook make dashes and curly quotes.
    text = re.sub(r"(?<!\S)[–—]-?", "--", options.removeprefix("="))
    lexer = shlex.shlex(re.sub("[“”„]", '"', text), posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        words = list(lexer)
    except ValueError:
        raise InputError("in the column options, a quote is not closed") from None
    parsed, unknown = _parser().parse_known_args(words)
    if unknown:
        raise InputError(
            f"the column options cannot have {unknown[0]}. It takes the flags of istown convert "
            "that name no system and no output"
        )
    return vars(parsed)
