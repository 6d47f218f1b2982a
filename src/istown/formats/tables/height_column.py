"""Which column of a table is the height, and which of its numbers are no heights."""

import re

import numpy as np

from istown.errors import InputError
from istown.formats.refusals import HasNoHeightsError
from istown.formats.tables.headers import heading, is_no_coordinate
from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.formats.tables.row import Row
from istown.formats.tables.sample import Sample
from istown.places.ground import HIGHEST, LOWEST
from istown.systems.steps import Floats, Mask
from istown.text import fold, words

_NINES = -999, -999.9, -999.99, -999.999
_OTHER_UNITS = {"cm", "mm", "dm", "ft", "feet", "foot", "fet", "km"}
#: An Icelandic compound such as stikuhæð is the height of something. These are of the ground.
_COMPOUND = re.compile(r"(\w+)haedm?")
_HEIGHT_WORD = re.compile(r"[zh]\d?|\w*(?:haed|kot[ie]|height|level)\w*|elev\w*|alt(?:itude)?")
_OF_THE_GROUND = ("land", "yfirbords", "jardvegs", "punkt", "punkta")
#: A column that stays within this may hold standard deviations, and is not taken for heights.
_MAX_DEVIATION_M = 0.2
#: A height of this size or more, up or down, stands for no data.
_NO_DATA_FROM_M = 9999


def is_no_data(z: Floats) -> Mask:
    """Return which heights stand for no data, as -9999, -32768 and -999.99 do."""
    return np.asarray((np.abs(z) >= _NO_DATA_FROM_M) | (z[..., None] == _NINES).any(axis=-1))


def with_height(sample: Sample, layout: Layout, pair: Pair) -> Pair:
    """Return the pair with its column of heights, if exactly one column holds them in metres.

    Otherwise raise if heights are to be converted, or return the pair as it is.
    """
    if pair.is_wkt:
        return pair
    candidates = [pair.z] if pair.z is not None else _candidates(sample, layout, pair)
    if len(candidates) == 1 and not _other_unit(layout, *candidates):
        return pair._replace(z=candidates[0])
    if sample.expected.needs_heights:
        has_none = not candidates and not possible_heights(sample, layout, pair)
        refusal = HasNoHeightsError if has_none else InputError
        raise refusal(f"{sample.name}: {_problem(layout, pair, candidates)}")
    return pair


def possible_heights(sample: Sample, layout: Layout, pair: Pair) -> list[int]:
    """Return the columns that may hold heights, by their names or else by their numbers."""
    found = []
    for column in (each for each in sample.numeric if each not in pair.columns):
        name = str(layout.header.cell(column)) if layout.header else ""
        is_unknown = column > 0 and not is_no_coordinate(name) and not heading(name).role
        if may_name_heights(name) or (is_unknown and _looks_like_heights(sample, pair, column)):
            found.append(column)
    return found


def may_name_heights(name: str) -> bool:
    """Return whether the name of a column or a field speaks of a height of any kind."""
    return any(map(_HEIGHT_WORD.fullmatch, words(name)))


def likely_height(sample: Sample, layout: Layout) -> int | None:
    """Return the column that probably holds the heights, or None.

    It is only for the score on the ground, which ignores numbers that are not like heights.
    """
    [pair] = layout.pairs
    if pair.z is not None or pair.is_wkt:
        return pair.z
    if layout.header:
        named = _by_name(layout.header, pair)
        return next((column for column in named if not _other_unit(layout, column)), None)
    after = max(pair.columns) + 1
    return after if after in sample.numeric else None


def _problem(layout: Layout, pair: Pair, candidates: list[int]) -> str:
    if not candidates:
        return (
            f"found no column of heights to convert; name it with {pair.option},Z, where Z is "
            "that column's number"
        )
    if len(candidates) > 1:
        options = " or ".join(f"{pair.option},{column + 1}" for column in candidates)
        labels = " and ".join(map(layout.label, candidates))
        return f"found several columns of heights to convert: {labels}. Say which, with {options}"
    return (
        f"the heights in {layout.label(*candidates)} are in {_other_unit(layout, *candidates)}, "
        "and istown converts only metres. Give them in metres, or leave out --height-from and "
        "--height-to"
    )


def _other_unit(layout: Layout, column: int) -> str | None:
    found = (word for cell in layout.headings(column) for word in words(cell))
    return next((word for word in found if word in _OTHER_UNITS), None)


def _candidates(sample: Sample, layout: Layout, pair: Pair) -> list[int]:
    if len(layout.pairs) > 1:
        return []
    if layout.header:
        return _by_name(layout.header, pair)
    after = max(pair.columns) + 1
    if after not in sample.numeric:
        return []
    if not sample.expected.needs_heights:
        return [after] if after == sample.width - 1 else []
    return _by_values(sample, pair, after)


def _by_name(header: Row, pair: Pair) -> list[int]:
    cells = {c: str(cell) for c, cell in enumerate(header.cells) if c not in pair.columns}
    named = [column for column, cell in cells.items() if heading(cell).role == "height"]
    stems = {c: found[1] for c, cell in cells.items() if (found := _COMPOUND.fullmatch(fold(cell)))}
    # "Level" has many meanings, so a plain name of another kind outranks it.
    others = [column for column in named if "level" not in cells[column].lower()]
    if any(not heading(cells[column]).qualifier for column in others):
        return others
    of_the_ground = [column for column, stem in stems.items() if stem in _OF_THE_GROUND]
    return of_the_ground + named


def _by_values(sample: Sample, pair: Pair, after: int) -> list[int]:
    """Return the column after the coordinates, and others if they look more like heights."""
    if _looks_like_heights(sample, pair, after):
        return [after]
    others = (column for column in sample.numeric if column > 0 and column not in pair.columns)
    return [*(column for column in others if _looks_like_heights(sample, pair, column)), after]


def _looks_like_heights(sample: Sample, pair: Pair, column: int) -> bool:
    """Return whether a column looks like heights, and not like codes or standard deviations."""
    values = sample.numbers(column)
    values = values[~is_no_data(values)]
    if not values.any():
        return True
    is_code = sample.is_whole(column) and not sample.is_whole(min(pair.columns))
    is_possible = values.min() > LOWEST and values.max() < HIGHEST
    return bool(is_possible and np.abs(values).max() > _MAX_DEVIATION_M and not is_code)
