"""Whitespace lists, CSV and TSV, rewritten byte for byte."""
