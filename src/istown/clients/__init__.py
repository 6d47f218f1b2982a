"""What other programs are given: CRSs, exports, registered names and the QGIS plugin."""
