"""Whole archives: a plan of every file, its conversion, and the record of what was done."""
