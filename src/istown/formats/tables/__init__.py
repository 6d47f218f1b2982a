"""Which column of a table is what, and its rows as points, for text and workbooks alike."""
