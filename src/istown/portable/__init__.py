"""Rules that the package shares with the QGIS plugin, whose ZIP carries this folder.

Its modules need only numpy, run on Python 3.9, and import each other by relative names.
"""
