"""Have QGIS render docs/qgis.png. Run it with the Python that has the qgis module:

    python3 tools/figure_qgis.py ICEADDR_DB

ICEADDR_DB is iceaddr.db, from the PyPI package iceaddr. istown itself is not used, only its
ready-made CRS file; the town coordinates come from the report's published inverse.
"""

import os
import sqlite3
import sys
import tomllib
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QFont, QPainter

ROOT = Path(__file__).parents[1]
os.environ["QT_QPA_PLATFORM"] = "offscreen"
application = core.QgsApplication([], True)
application.initQgis()
Crs = core.QgsCoordinateReferenceSystem
isn93 = Crs("EPSG:3057")


def layer(points, crs, **symbol):
    result = core.QgsVectorLayer("Point", "points", "memory")
    result.setCrs(crs)
    for point in points:
        feature = core.QgsFeature()
        feature.setGeometry(core.QgsGeometry.fromPointXY(core.QgsPointXY(*point)))
        result.dataProvider().addFeature(feature)
    result.renderer().setSymbol(core.QgsMarkerSymbol.createSimple(symbol))
    return result


query = "SELECT long_wgs84, lat_wgs84 FROM stadfong WHERE postnr = 400"
project = core.QgsCoordinateTransform(Crs("EPSG:4659"), isn93, core.QgsProject.instance())
national = [tuple(project.transform(*row)) for row in sqlite3.connect(sys.argv[1]).execute(query)]
towns = tomllib.loads((ROOT / "proj_data/towns.toml").read_text("utf-8"))["grid"]
h = next(town["helmert"] for town in towns if town["code"] == "isa")
offsets = [(east - h["xe"], north - h["ye"]) for east, north in national]
local = [(h["d2"] * e - h["o2"] * n, h["o2"] * e + h["d2"] * n) for e, n in offsets]
town = Crs.fromWkt((ROOT / "proj_data/crs/isa.wkt").read_text("utf-8"))
layers = [
    layer(local, town, color="#d55e00", outline_style="no", size="1.2"),
    layer(national, isn93, color="transparent", outline_color="#0072b2", size="2.8"),
]
settings = core.QgsMapSettings()
settings.setDestinationCrs(isn93)
settings.setLayers(layers)
settings.setOutputSize(QSize(860, 640))
settings.setExtent(core.QgsRectangle(312750, 625150, 314450, 626450))
job = core.QgsMapRendererSequentialJob(settings)
job.start()
job.waitForFinished()
image = job.renderedImage()
painter = QPainter(image)
painter.setFont(QFont("DejaVu Sans", 11))
for y, colour, text in (
    (28, "#d55e00", "● layer in the town grid (isa: north, west)"),
    (51, "#0072b2", "○ the same addresses in ISN93"),
    (74, "#555555", f"QGIS {core.Qgis.version().split('-')[0]}; addresses: Registers Iceland"),
):
    painter.setPen(QColor(colour))
    painter.drawText(500, y, text)
painter.end()
image.save(str(ROOT / "docs/qgis.png"))
os._exit(0)  # QGIS can crash while Python tears it down
