"""The readings that --columns names."""

from istown.errors import InputError
from istown.formats.tables import angle_columns, readings
from istown.formats.tables.find_header import is_position
from istown.formats.tables.pair import Group, Pair
from istown.formats.tables.readings import ColumnChoice
from istown.formats.tables.sample import NoCoordinatesError, Sample


def stated_readings(sample: Sample, known: list[ColumnChoice]) -> list[ColumnChoice]:
    """One for each --columns. `known` are the readings that the table itself suggests."""
    found = [_reading(sample, names, known) for names in sample.options.columns or ()]
    columns = [column for reading in found for column in reading.pair.columns]
    columns += [reading.pair.z for reading in found if reading.pair.z is not None]
    if len(set(columns)) < len(columns):
        raise _named_twice(sample)
    return found


def _reading(sample: Sample, names: tuple[str, ...], known: list[ColumnChoice]) -> ColumnChoice:
    groups = [_find_group(sample, name) for name in names]
    if len(groups) == 1:
        return _geometry(sample, *groups)
    first, second, *height = groups
    if set(first) & set(second):
        raise _named_twice(sample)
    if not sample.expected.angular and len(first + second) > 2:
        raise InputError(f"{sample.name}: --columns: + joins degrees and minutes, not metres")
    z = height[0][0] if height else None
    pair = angle_columns.widened(sample, Pair(first, second, z))
    if not is_position(names[0]):
        _check_short_header(sample, pair, first[0], second[0])
    return _with_names(pair, known)


def _find_group(sample: Sample, name: str) -> Group:
    header = sample.header
    if is_position(name):
        columns = [int(position) - 1 for position in name.split("+")]
    else:
        columns = header.columns_named(name) if header else []
        if len(columns) > 1:
            raise _not_found(sample, f"there are several columns {name!r}")
    width = max(sample.width, len(header.cells)) if header else sample.width
    if not columns or not all(0 <= column < width for column in columns):
        raise _not_found(sample, f"there is no column {name!r}")
    return tuple(columns)


def _geometry(sample: Sample, group: Group) -> ColumnChoice:
    reading = ColumnChoice(Pair(group, group))
    if reading not in readings.geometries(sample):
        raise InputError(f"{sample.name}: --columns takes 2 or 3 columns, or one of WKT")
    return reading


def _check_short_header(sample: Sample, pair: Pair, first: int, second: int) -> None:
    """A header that leaves out the name of the first field gives every name a wrong column."""
    if sample.header is None or sample.is_workbook:
        return
    spare = sample.width - len(sample.header.cells)
    if spare <= 0:
        return
    flush_right = Pair.of(first + spare, second + spare)
    is_doubtful = not sample.fits(pair) or sample.is_whole(min(pair.columns))
    if is_doubtful and sample.fits(flush_right):
        problem = f"the header is shorter than the rows; is it {flush_right.option}?"
        raise sample.error(sample.header, problem)


def _with_names(pair: Pair, known: list[ColumnChoice]) -> ColumnChoice:
    for reading in known:
        if reading.pair.columns == pair.columns and reading.names:
            same_order = reading.pair.first == pair.first
            names = reading.names if same_order else reading.names.swapped()
            return reading._replace(pair=pair, names=names)
    return ColumnChoice(pair)


def _named_twice(sample: Sample) -> InputError:
    return InputError(f"{sample.name}: --columns names one column twice")


def _not_found(sample: Sample, problem: str) -> NoCoordinatesError:
    return NoCoordinatesError(
        f"{sample.name}: --columns: {problem}; the columns are {_list_columns(sample)}"
    )


def _list_columns(sample: Sample) -> str:
    """From the header, or else the row above the data, or else the first row."""
    if not sample.header and not sample.rows:
        return "none"
    above = [row for row in sample.rows if sample.data and row.line < sample.data[0].line]
    row = sample.header or (above[-1] if above else sample.rows[0])
    return ", ".join(repr(str(cell)[:30]) for cell in row.cells[:30])
