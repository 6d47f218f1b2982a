"""Splitting the first lines in every likely way, and choosing the way that finds the points."""

import re
from dataclasses import replace
from typing import NamedTuple

from istown.formats.expectation import Expectation
from istown.formats.format import Options
from istown.formats.tables import column_choices
from istown.formats.tables.pair import Pair
from istown.formats.tables.sample import WHITE_SPACE, Sample
from istown.formats.text.dialect import Dialect
from istown.formats.text.records import split_records

#: The delimiters that are never part of a number, as the comma can be.
_FIRM_DELIMITERS = b"\t", b";", b"|"
_X_THEN_Y = rb"(?i)\bX ?= *-?[\d.,]+[ \t]+Y ?= *-?\d"
_Y_THEN_X = rb"(?im)^[^=]*\bY ?= *-?[\d.,]+[ \t]+X ?="
#: Where a name of any number of words ends: before X 8012.3, or at the colon of Varða:64.1,-21.9.
_NAME_ENDS = rb"(?<=\S) +(?=[XY] +-?\d)", rb"(?<=[^\d\s]):(?= ?-?[\d.]*,)"
_ONLY_A_GEOMETRY = rb"(?im)^[A-Z ]+\([-+\d .,()E]+\) *\r?$"


class _Score(NamedTuple):
    has_header: bool
    fitting_rows: int
    numeric_rows: int
    header_is_exact: bool


def find_dialect(
    lines: list[bytes], expected: Expectation, options: Options, name: str, encoding: str | None
) -> tuple[Dialect, Sample]:
    def sample_of(dialect: Dialect, skip: int = 0) -> Sample:
        records, _ = split_records(lines[skip:], 1 + skip, dialect, sampling=True)
        delimiter = dialect.delimiter.decode("latin-1") if dialect.delimiter else WHITE_SPACE
        return Sample([record.row for record in records], expected, options, name, delimiter)

    if stated := re.fullmatch(rb'(?i)"?sep=(.)"?[;,\t]*\s*', lines[0]):
        dialect = Dialect(stated[1], encoding=encoding)
        return dialect, sample_of(dialect, skip=1)
    samples = {each: sample_of(each) for each in _dialects(lines, expected.angular, encoding)}
    best = _best(samples, lines) if len(samples) > 1 else next(iter(samples))
    sample = samples[best]
    for name_end in _NAME_ENDS:
        if not options.columns and not best.labelled and re.search(name_end, b"".join(lines)):
            for dialect in (replace(each, name_end=name_end) for each in samples):
                if _score(other := sample_of(dialect)).fitting_rows > _score(sample).fitting_rows:
                    best, sample = dialect, other
    return best, sample


def _dialects(lines: list[bytes], angular: bool, encoding: str | None) -> list[Dialect]:
    text = b"".join(lines)
    if re.search(_X_THEN_Y, text) and not re.search(_Y_THEN_X, text):
        return [Dialect(labelled=True, encoding=encoding), *_unlabelled(text, angular, encoding)]
    return _unlabelled(text, angular, encoding)


def _unlabelled(text: bytes, angular: bool, encoding: str | None) -> list[Dialect]:
    found = [Dialect(d, encoding=encoding) for d in (*_FIRM_DELIMITERS, b",") if d in text]
    if re.search(_ONLY_A_GEOMETRY, text):  # a tab leaves each line as one field
        found.insert(0, Dialect(b"\t", encoding=encoding))
    found.append(Dialect(encoding=encoding))
    if angular:
        found.append(Dialect(spaced_angles=True, encoding=encoding))
    return found


def _best(samples: dict[Dialect, Sample], lines: list[bytes]) -> Dialect:
    scores = {dialect: _score(sample) for dialect, sample in samples.items()}
    best = max(scores, key=scores.__getitem__)
    if best.delimiter is not None:
        return best
    # White space would swallow an empty field and shift the rest of its row. So a firm delimiter
    # wins when it is on every row, even if some rows are bad.
    rows = [lines[row.line - 1] for row in samples[best].data]
    for dialect, score in scores.items():
        delimiter = dialect.delimiter
        if delimiter in _FIRM_DELIMITERS and _is_half_as_good(score, scores[best]):
            if all(delimiter in row for row in rows):
                return dialect
    return best


def _is_half_as_good(score: _Score, best: _Score) -> bool:
    doubled = score.has_header, 2 * score.fitting_rows
    return score.numeric_rows > 0 and doubled >= (best.has_header, best.fitting_rows)


def _score(sample: Sample) -> _Score:
    pairs, header = _possible_pairs(sample), sample.naming_header
    either_way = [*pairs, *(pair.swapped() for pair in pairs)]
    has_columns = pairs or header or sample.options.columns
    # A header counts if it has data below it, or nothing at all.
    has_header = header is not None and (bool(sample.data) or header is sample.rows[-1])
    return _Score(
        has_header=has_header,
        fitting_rows=max(map(sample.count_fitting, either_way), default=0),
        numeric_rows=len(sample.data) if has_columns else 0,
        header_is_exact=sample.header_is_exact,
    )


def _possible_pairs(sample: Sample) -> list[Pair]:
    pairs = [choice.pair for choice in column_choices.geometries(sample)] + column_choices.unnamed(
        sample
    )
    if sample.delimiter != "," or sample.expected.angular or sample.naming_header:
        return pairs
    # 8000,5 700,5 is not 8000 and 5 700.
    spaced = {c for row in sample.data for c in sample.numeric if " " in str(row.cell(c))}
    return [pair for pair in pairs if not pair.columns & spaced]
