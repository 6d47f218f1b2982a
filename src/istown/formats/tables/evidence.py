"""Striking out readings until one is left, or stopping to show those that are."""

import numpy as np

from istown.errors import InputError
from istown.formats.tables import readings
from istown.formats.tables.headers import heading
from istown.formats.tables.pair import Pair
from istown.formats.tables.readings import Reading
from istown.formats.tables.sample import Sample

#: In metres: the heights that any town may have, and the highest above any of them.
_LIKELY_HEIGHT, _HIGHEST = 700, 1250
#: How much better a score on the ground must be to count.
_CLEARLY = 1.5


class NoCoordinatesError(InputError):
    """The table has nothing that looks like coordinates."""


def choose(sample: Sample, named: list[Reading]) -> Reading:
    """Headers and counters settle it. Weaker evidence only confirms the first reading, or stops."""
    left = _without_names(sample, _by_header(sample, _in_line(sample, named)))
    if len(left) == 1:
        return left[0]
    first, doubt = left[0], _doubt(sample, left)
    left = [r for r in left if not _is_height(sample, r, left, bool(doubt))] or left
    fitting = [r for r in left if sample.fits(r.pair)]
    left = fitting or left
    if first.header_axes or sample.expected.has_other_points:
        left = [r for r in left if r.rank == min(other.rank for other in left)]
        # The same names, laid over other fields: that needs a reason.
        if first in left and not (_odd(sample, first.pair) or _counts(sample, first.pair)):
            left = [r for r in left if r.shift == first.shift]
        if len(left) == 1 or (sample.expected.has_other_points and not first.header_axes):
            return left[0]
    else:
        sound = [r for r in left if not _odd(sample, r.pair)]
        # In one or two rows, a measurement may be whole by chance.
        left = [r for r in left if r in sound or (r == first and len(sample.data) < 3)] or left
        doubt = doubt or (_odd(sample, first.pair) if len(left) > 1 else None)
        if left[0] == first and not doubt:
            rivals = [sample.score(r.pair) for r in left[1:] if fitting]
            if not rivals or sample.score(first.pair) > max(rivals) + _CLEARLY:
                return first
    raise _stop(sample, first, left, doubt)


def _in_line(sample: Sample, named: list[Reading]) -> list[Reading]:
    """A header lies over the fields as a whole: if its first pair is off, so are its others."""
    shifted = [r for r in named if r.shift]
    if not shifted or named[0].shift:
        return named
    first = named[0].pair
    is_off = not sample.fits(first) or _odd(sample, first)
    twin = [r.pair for r in shifted if r.pair.first[0] - r.shift == first.first[0]]
    if is_off and any(sample.fits(pair) and not _odd(sample, pair) for pair in twin):
        return [named[0], *shifted]
    return named


def _by_header(sample: Sample, named: list[Reading]) -> list[Reading]:
    """The readings that the header leaves."""
    unnamed = readings.geometries(sample) or readings.unnamed(sample)
    if header := sample.header:
        names = [c for c, cell in enumerate(header.cells) if heading(cell).role == "name"]
        unnamed = [r for r in unnamed if min(r.pair.columns) not in names or r.pair.is_wkt]

    def outdone(reading: Reading) -> bool:
        others = (r.pair for r in unnamed if not r.pair.columns & reading.pair.columns)
        return not sample.fits(reading.pair) and any(map(sample.fits, others))

    named = [r for r in named if not (r.qualified and outdone(r))]
    found = [r for r in named if r.header_axes in sample.expected.axes] or named[:1] or unnamed
    if not found:
        shown = f"; line {sample.rows[0].line} has {sample.rows[0].show()}" if sample.rows else ""
        raise NoCoordinatesError(
            f"{sample.name}: found no two columns of coordinates{shown}. "
            "If they are there, name them with --columns"
        )
    return found


def _without_names(sample: Sample, left: list[Reading]) -> list[Reading]:
    """Strike out the readings that begin with a counter or with names, if a sound one remains."""

    def is_name(pair: Pair) -> bool:
        column = min(pair.columns)
        if len(pair.columns) != 2:
            return False
        values = sample.values(column)[np.isfinite(sample.values(column))]
        if len(values) < len(sample.filled(column)):  # some of it is text
            return not sample.fits(pair)
        steps = np.diff(values)
        if not steps.size or steps.min() <= 0 or not sample.is_whole(column):
            return False
        signs = _counts(sample, pair), _is_code(sample, pair, column)
        return sum(map(int, signs)) + (not sample.fits(pair)) > 1

    rest = [r for r in left if not is_name(r.pair)]
    sound = any(sample.fits(r.pair) and not _odd(sample, r.pair) for r in rest)
    return rest if sound else left


def _counts(sample: Sample, pair: Pair) -> bool:
    """Whether its leftmost column is whole numbers that mostly go up by one."""
    column = min(pair.columns)
    steps = np.diff(sample.values(column)[np.isfinite(sample.values(column))])
    return sample.is_whole(column) and 0 < steps.size <= 2 * int((steps == 1).sum())


def _is_code(sample: Sample, pair: Pair, column: int) -> bool:
    """Whole numbers, beside a partner that is measured with decimals."""
    (partner,) = pair.columns - {column}
    return sample.is_whole(column) and not sample.is_whole(partner)


def _odd(sample: Sample, pair: Pair) -> str | None:
    """What a column of the pair looks like, if not like a coordinate."""
    if len(pair.columns) != 2:
        return None
    places = {column: sample.decimals(column) for column in pair.columns}
    for column in sorted(pair.columns):
        if _is_code(sample, pair, column):
            return f"field {column + 1} may be a point name or a code"
        steps = np.diff(sample.values(column))
        for start in column + 1, column - 2:
            if steps.size > 1 and steps.min() > 0 and {start, start + 1} <= set(sample.numeric):
                walked = np.hypot(np.diff(sample.values(start)), np.diff(sample.values(start + 1)))
                if (
                    np.allclose(walked, steps, rtol=0.02)
                    and sample.values(start + 1).max() > _LIKELY_HEIGHT
                ):
                    return f"field {column + 1} may be a chainage"
    if None not in places.values() and len(set(places.values())) > 1:
        return f"{_fields(pair)} are not written with the same decimals"
    return None


def _doubt(sample: Sample, left: list[Reading]) -> str | None:
    """A whole number before a pair may be its name, unless the three are simply x y z."""
    a = min(left[0].pair.columns)
    after = Pair((a + 1,), (a + 2,))
    if left[0].header_axes or Reading(after) not in left or not sample.is_whole(a):
        return None
    longer = a + 3 in sample.numeric and (a == 0 or _is_code(sample, left[0].pair, a))
    too_high = np.nanmin(np.abs(sample.values(a + 2))) > _HIGHEST
    if sample.fits(left[0].pair):
        doubtful = sample.fits(after) and (longer or too_high)
    else:
        doubtful = sample.fits(after) or longer
    return f"field {a + 1} may be a point name" if doubtful else None


def _is_height(sample: Sample, reading: Reading, left: list[Reading], doubted: bool) -> bool:
    """Whether it takes the height of the pair before it for a coordinate."""
    start = min(reading.pair.columns)
    before = next((r for r in left if max(r.pair.columns) == start), None)
    if before is None or len(reading.pair.columns) != 2 or (doubted and before == left[0]):
        return False
    highest = np.nanmax(np.abs(sample.values(start + 1)), initial=0)
    if highest > _HIGHEST:
        return False
    if highest < _LIKELY_HEIGHT and not _odd(sample, before.pair):
        return True
    if not sample.fits(reading.pair):
        return True
    better = sample.score(reading.pair) - sample.score(before.pair)
    return better < (-_CLEARLY if _odd(sample, before.pair) else _CLEARLY)


def _stop(sample: Sample, first: Reading, left: list[Reading], doubt: str | None) -> InputError:
    row = sample.data[0] if sample.data else sample.header
    assert row
    left = sorted(left, key=lambda r: -sample.score(r.pair) * (not r.header_axes))[:4]
    causes = [_odd(sample, first.pair) or doubt] if not first.header_axes else []
    if not sample.fits(first.pair) and sample.fits(left[0].pair):
        causes.append(
            f"{_fields(first.pair)} fall outside the area, but {_fields(left[0].pair)} fit"
        )
    cause = "; ".join(filter(None, causes)) or "several pairs of columns could be the coordinates"
    options = [r.pair.option for r in left]
    text = f"in {row.show()}, {cause}. Say which are meant: {' or '.join(options)}"
    for reading, option in zip(left, options, strict=True) if sample.data else ():
        x, y = (f"{values[0]:.12g}" for values in sample.points(reading.pair))
        where = "inside" if sample.fits(reading.pair) else "outside"
        text += f"\n  {option}  reads the first point as {x}, {y} ({where} the area)"
    if len(left) > 1 and not left[0].pair.columns & left[1].pair.columns:
        text += "\nRepeat the option to convert several pairs."
    return sample.error(row, text)


def _fields(pair: Pair) -> str:
    return "fields " + " and ".join(str(column + 1) for column in sorted(pair.columns))
