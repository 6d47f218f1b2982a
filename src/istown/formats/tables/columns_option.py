"""The choices of columns that --columns names."""

from istown.errors import InputError
from istown.formats.tables import angle_columns, column_choices
from istown.formats.tables.column_choices import ColumnChoice
from istown.formats.tables.find_header import is_position
from istown.formats.tables.pair import Group, Pair
from istown.formats.tables.sample import NoCoordinatesError, Sample


def stated_choices(sample: Sample, known: list[ColumnChoice]) -> list[ColumnChoice]:
    """Return a choice for each --columns. `known` are those that the table itself suggests."""
    found = [_stated_choice(sample, names, known) for names in sample.options.columns or ()]
    columns = [column for choice in found for column in choice.pair.columns]
    columns += [choice.pair.z for choice in found if choice.pair.z is not None]
    if len(set(columns)) < len(columns):
        raise _named_twice(sample)
    return found


def _stated_choice(
    sample: Sample, names: tuple[str, ...], known: list[ColumnChoice]
) -> ColumnChoice:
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
    choice = ColumnChoice(Pair(group, group))
    if choice not in column_choices.geometries(sample):
        raise InputError(f"{sample.name}: --columns takes 2 or 3 columns, or one of WKT")
    return choice


def _check_short_header(sample: Sample, pair: Pair, first: int, second: int) -> None:
    """Raise if the header seems to lack the name of the first field.

    Every name would then lie over a wrong column.
    """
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
    for choice in known:
        if choice.pair.columns == pair.columns and choice.names:
            same_order = choice.pair.first == pair.first
            names = choice.names if same_order else choice.names.swapped()
            return choice._replace(pair=pair, names=names)
    return ColumnChoice(pair)


def _named_twice(sample: Sample) -> InputError:
    return InputError(f"{sample.name}: --columns names one column twice")


def _not_found(sample: Sample, problem: str) -> NoCoordinatesError:
    return NoCoordinatesError(
        f"{sample.name}: --columns: {problem}; the columns are {_list_columns(sample)}"
    )


def _list_columns(sample: Sample) -> str:
    """List the cells of the header, or else of the row above the data, or else the first row."""
    if not sample.header and not sample.rows:
        return "none"
    above = [row for row in sample.rows if sample.data and row.line < sample.data[0].line]
    row = sample.header or (above[-1] if above else sample.rows[0])
    return ", ".join(repr(str(cell)[:30]) for cell in row.cells[:30])
