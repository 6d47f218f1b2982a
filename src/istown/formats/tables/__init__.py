"""Which column of a table is what, and its rows as points, for text and workbooks alike."""

from istown.formats.format import Code

OPTIONS = ("columns", "decimals", "decimal_mark", "skip_bad_rows")
SCAN = Code("tables.point_reader.scan")
