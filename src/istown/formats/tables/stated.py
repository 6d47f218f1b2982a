"""The reading that --columns names."""

from istown.errors import InputError
from istown.formats.tables import readings
from istown.formats.tables.evidence import NoCoordinatesError
from istown.formats.tables.readings import Reading
from istown.formats.tables.sample import Pair, Sample, is_position, positions


def stated(sample: Sample, names: tuple[str, ...], named: list[Reading]) -> Reading:
    header, found = sample.any_header, []
    width = max(sample.width, len(header.cells) if header else 0)
    for name in names:
        group = (
            [int(n) - 1 for n in name.split("+")] if is_position(name) else positions(header, name)
        )
        several = len(group) > 1 and not is_position(name)
        if several or not group or not all(0 <= column < width for column in group):
            above = [row for row in sample.rows if sample.data and row.line < sample.data[0].line]
            top = header or next(iter(above[-1:] or sample.rows), None)
            have = ", ".join(repr(str(cell)[:30]) for cell in top.cells[:30]) if top else "none"
            problem = "are several columns" if several else "is no column"
            raise NoCoordinatesError(
                f"{sample.name}: --columns: there {problem} {name!r}; the columns are {have}"
            )
        found.append(tuple(group))
    if len(found) == 1:
        if (reading := Reading(Pair(found[0], found[0]))) not in readings.geometries(sample):
            raise InputError(f"{sample.name}: --columns takes 2 or 3 columns, or one of WKT")
        return reading
    if {*found[0]} & {*found[1]}:
        raise InputError(f"{sample.name}: --columns names one column twice")
    if not sample.wanted.angular and len(found[0] + found[1]) > 2:
        raise InputError(f"{sample.name}: --columns: + joins degrees and minutes, not metres")
    pair = readings.widened(sample, Pair(found[0], found[1], found[2][0] if found[2:] else None))
    if (
        header
        and len(header.cells) < sample.width
        and not is_position(names[0])
        and sample.delimiter != ""
    ):
        spare = sample.width - len(header.cells)
        moved = Pair((found[0][0] + spare,), (found[1][0] + spare,))
        if sample.fits(moved) and (not sample.fits(pair) or sample.is_whole(min(pair.columns))):
            raise sample.error(
                header, f"the header is shorter than the rows; is it {moved.option}?"
            )
    for reading in named:
        if reading.pair.columns == pair.columns and reading.said:
            said = reading.said if reading.pair.first == pair.first else reading.said[::-1]
            return reading._replace(pair=pair, said=said)
    return Reading(pair)
