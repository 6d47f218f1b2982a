"""Runs in QGIS without a screen: the script, the exports and the plugin's algorithms."""

import json
import os
import sys
import traceback
import zipfile
from pathlib import Path

from qgis import core

os.environ["QGIS_CUSTOM_CONFIG_PATH"] = os.path.abspath("qgis")
os.environ.setdefault("QGIS_PREFIX_PATH", "/usr")
application = core.QgsApplication([], False)
application.createDatabase()
application.initQgis()
Crs = core.QgsCoordinateReferenceSystem
registry = core.QgsApplication.coordinateReferenceSystemRegistry()


def script(file):
    exec(Path(file).read_text("utf-8"), {})
    return [(entry.name, entry.wkt) for entry in registry.userCrsList()]


def to_isn93(points, name=None, file=None, form=None, text=None):
    if name:
        crs = next(Crs(f"USER:{e.id}") for e in registry.userCrsList() if e.name.startswith(name))
    elif file:
        crs = (core.QgsRasterLayer if file.endswith(".tif") else core.QgsVectorLayer)(file).crs()
    else:
        crs = (Crs.fromProj if form == "proj" else Crs.fromWkt)(text)
    transform = core.QgsCoordinateTransform(crs, Crs("EPSG:3057"), core.QgsProject.instance())
    return [tuple(transform.transform(core.QgsPointXY(*point))) for point in points]


def plugin():
    zipfile.ZipFile("plugin.zip").extractall("plugins")
    sys.path.insert(0, "plugins")
    import istown_qgis

    plugin.loaded = istown_qgis.classFactory(None)
    plugin.loaded.initProcessing()


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.said = []

    def pushWarning(self, text):
        self.said.append(text)

    def reportError(self, text, fatal=False):
        self.said.append(text)


def algorithm(name, shapes, crs="", **parameters):
    geometries = [core.QgsGeometry.fromWkt(shape) for shape in shapes]
    kind = core.QgsWkbTypes.displayString(geometries[0].wkbType())
    layer = core.QgsVectorLayer(f"{kind}?field=nafn:string", "in", "memory")
    layer.setCrs(Crs(crs))
    for geometry in geometries:
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(geometry), feature.setAttributes(["Þúfa"])
        layer.dataProvider().addFeature(feature)
    tool = core.QgsApplication.processingRegistry().createAlgorithmById(f"istown:{name}")
    for key in {"TOWN", "AXES", "HEIGHTS"} & set(parameters):
        options = [option.split(":")[0] for option in tool.parameterDefinition(key).options()]
        parameters[key] = options.index(parameters[key])
    context, feedback = core.QgsProcessingContext(), Feedback()
    results, ok = tool.run({"INPUT": layer, "OUTPUT": "memory:", **parameters}, context, feedback)
    if not ok:
        return {"refused": " ".join(feedback.said)}
    output = core.QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context)
    return {
        "shapes": [feature.geometry().asWkt(11) for feature in output.getFeatures()],
        "names": [feature["nafn"] for feature in output.getFeatures()],
        "crs": output.crs().isValid() and (output.crs().authid() or output.crs().description()),
        "warnings": " ".join(feedback.said),
    }


def raster(**parameters):
    tool = core.QgsApplication.processingRegistry().createAlgorithmById("istown:convertraster")
    feedback = Feedback()
    tool.run({"TOWN": 6, "AXES": 1, **parameters}, core.QgsProcessingContext(), feedback)
    return " ".join(feedback.said)


def model(file, parameters):
    saved = core.QgsProcessingModelAlgorithm()
    saved.fromFile(file)
    feedback = Feedback()
    _, ok = saved.run(parameters, core.QgsProcessingContext(), feedback)
    return ok, feedback.said


try:
    calls = json.loads(Path("calls.json").read_text())
    Path("results.json").write_text(json.dumps([globals()[f](**given) for f, given in calls]))
except Exception:
    traceback.print_exc()
os._exit(0)  # QGIS can crash while Python tears it down
