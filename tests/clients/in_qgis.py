"""Runs add.py twice in QGIS, then takes cases.json to ISN93."""

import json
import os
from pathlib import Path

from qgis import core

application = core.QgsApplication([], False)
application.initQgis()
for _ in range(2):
    exec(Path("add.py").read_text(), {})
entries = core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList()
Path("names.json").write_text(json.dumps([entry.name for entry in entries]))
Crs = core.QgsCoordinateReferenceSystem


def solve(case):
    if "name" in case:
        crs = next(
            Crs(f"USER:{entry.id}") for entry in entries if entry.name.startswith(case["name"])
        )
    elif "file" in case:
        kind = core.QgsRasterLayer if case["file"].endswith(".tif") else core.QgsVectorLayer
        crs = kind(case["file"]).crs()
    else:
        crs = (Crs.fromProj if case["form"] == "proj" else Crs.fromWkt)(case["text"])
    transform = core.QgsCoordinateTransform(crs, Crs("EPSG:3057"), core.QgsProject.instance())
    moved = [transform.transform(core.QgsPointXY(*point)) for point in case["points"]]
    return [(point.x(), point.y()) for point in moved] if crs.isValid() else None


cases = json.loads(Path("cases.json").read_text())
Path("results.json").write_text(json.dumps(list(map(solve, cases))))
os._exit(0)  # QGIS can crash while Python tears it down
