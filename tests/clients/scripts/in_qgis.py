"""Runs in QGIS without a screen: the script, the exports and the plugin's algorithms."""

import json
import os
import resource
import sys
import traceback
import zipfile
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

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


def new_layer(name, shapes, crs=""):
    geometries = [core.QgsGeometry.fromWkt(shape) for shape in shapes]
    kind = core.QgsWkbTypes.displayString(geometries[0].wkbType())
    layer = core.QgsVectorLayer(f"{kind}?field=nafn:string", name, "memory")
    layer.setCrs(Crs(crs))
    for geometry in geometries:
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(geometry), feature.setAttributes(["Þúfa"])
        layer.dataProvider().addFeature(feature)
    return layer


def algorithm(name, shapes, crs="", **parameters):
    layer = new_layer("in", shapes, crs)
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


def raster_layer(file, no_data=None):
    layer = core.QgsRasterLayer(file, Path(file).stem)
    if no_data is not None:  # as in Properties > Transparency
        layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(no_data, no_data)])
    return layer


def raster(INPUT, no_data=None, largest_file=None, **parameters):
    tool = core.QgsApplication.processingRegistry().createAlgorithmById("istown:convertraster")
    feedback, layer = Feedback(), raster_layer(INPUT, no_data)
    values = {"INPUT": layer, "TOWN": 6, "AXES": 1, **parameters}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file or limits[0], limits[1]))
    tool.run(values, core.QgsProcessingContext(), feedback)
    resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    return " ".join(feedback.said)


def draw(layer, picture):
    """Save what the map shows of a layer, with a pixel for each cell. Empty cells are clear."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer]), settings.setExtent(layer.extent())
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(layer.width(), layer.height()))
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start(), job.waitForFinished()
    job.renderedImage().save(picture)


def render(file, picture):
    draw(raster_layer(file), picture)


def save_rasters(files, system):
    """Save as the dialog does. Each new layer is drawn, with the style that it got, to a .png."""
    project = core.QgsProject.instance()
    old = project.addMapLayers([raster_layer(file) for file in files])
    outcome = save_layers(old, system)
    for layer in project.mapLayers().values():
        if layer not in old:
            draw(layer, f"{layer.name()}.png")
    project.clear()
    return outcome.warnings


def save_layers(layers, system):
    from istown_qgis import data_sets, saving, towns

    grids = dict.fromkeys(data_sets.data_sets_of(layers), towns.find(system))
    return saving.save_all(None, grids, saving.Options(Path.cwd()))


def locate(text):
    from istown_qgis import points

    return [(system.label, x, y) for system, x, y in points._readings(text)]


def save(name, shape, system):
    before = set(Path().iterdir())
    save_layers([core.QgsProject.instance().addMapLayer(new_layer(name, [shape]))], system)
    core.QgsProject.instance().clear()  # which closes the new file
    return [path.name for path in set(Path().iterdir()) - before]


def story(**arguments):
    import in_qgis_dialog

    return in_qgis_dialog.tell(**arguments)


def faults_of_geopackages(pattern):
    """What GDAL's validator finds in each file."""
    from osgeo_utils.samples import validate_gpkg

    return {
        str(file): validate_gpkg.check(str(file), abort_at_first_error=False, extra_checks=True)
        for file in Path().glob(pattern)
    }


def model(file, parameters):
    saved = core.QgsProcessingModelAlgorithm()
    saved.fromFile(file)
    feedback = Feedback()
    _, ok = saved.run(parameters, core.QgsProcessingContext(), feedback)
    return ok, feedback.said


sys.excepthook = traceback.print_exception  # for an error in a slot of Qt
try:
    calls = json.loads(Path("calls.json").read_text())
    Path("results.json").write_text(json.dumps([globals()[f](**given) for f, given in calls]))
except Exception:
    traceback.print_exc()
os._exit(0)  # QGIS can crash while Python tears it down
