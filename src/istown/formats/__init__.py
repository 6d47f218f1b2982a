"""File formats, one folder each. A format is given a job, and knows no town."""
