"""File formats, private to istown. Each takes a transform and knows no town."""
