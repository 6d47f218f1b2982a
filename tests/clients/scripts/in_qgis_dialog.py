"""Runs in QGIS without a screen: a user's steps in the dialog "Set town grid…".

Each public function is one story. It starts with an empty project, and saves in its own folder.
"""

import html
import os
import resource
from pathlib import Path

from istown_qgis import dialog as dialog_module
from istown_qgis import towns
from qgis import core, gui
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QSize, QSizeF, Qt, QVariant
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest

project = core.QgsProject.instance()
root = project.layerTreeRoot()
Crs = core.QgsCoordinateReferenceSystem
Label = core.QgsPalLayerSettings
#: In ISN93: the part of Ísafjörður where the test layers lie.
VIEW = core.QgsRectangle(313450, 625430, 313900, 625880)


class Interface:
    """The widgets of the QGIS desktop that the dialog uses."""

    def __init__(self):
        self.canvas, self.bar = gui.QgsMapCanvas(), gui.QgsMessageBar()
        self.tree, self.window = gui.QgsLayerTreeView(), QtWidgets.QMainWindow()
        project.crsChanged.connect(lambda: self.canvas.setDestinationCrs(project.crs()))

    def mainWindow(self):
        return self.window

    def mapCanvas(self):
        return self.canvas

    def layerTreeView(self):
        return self.tree

    def messageBar(self):
        return self.bar


iface = Interface()
folder = Path()


def tell(story, **arguments):
    global folder
    folder = Path(arguments.pop("into", story)).absolute()
    folder.mkdir(exist_ok=True)
    QtWidgets.QFileDialog.getExistingDirectory = lambda *_: str(folder)
    core.QgsSettings().remove("istown")
    seen = globals()[story](**arguments)
    iface.bar.clearWidgets()
    project.clear()  # which closes the new files
    return seen


def _add(file, grid=None, parent=root):
    """Add a file as QGIS does, beneath the other layers. A drawing gives several layers."""
    flag = core.Qgis.SublayerQueryFlag.ResolveGeometryType
    options = core.QgsProviderSublayerDetails.LayerOptions(project.transformContext())
    parts = core.QgsProviderRegistry.instance().querySublayers(os.path.abspath(file), flag)
    layers = [part.toLayer(options) for part in parts if part.providerKey() in ("ogr", "gdal")]
    layers = [layer for layer in layers if layer.isSpatial()]
    for layer in layers:
        if grid:
            layer.setCrs(towns.find(grid).crs())
        parent.addLayer(project.addMapLayer(layer, False))
    return layers


def _open(layers=None):
    dialog = dialog_module.SetGridDialog(iface, layers or [n.layer() for n in root.findLayers()])
    dialog.show()
    return dialog


def _choose(dialog, label):
    town, axes = towns.place_in_lists(towns.find(label))
    dialog.town.setCurrentIndex(town)
    dialog.axes.button(axes).click()


def _shown(dialog):
    items = map(dialog.list.topLevelItem, range(dialog.list.topLevelItemCount()))
    columns = {"grid": 1, "state": 2, "why": 3}
    return {
        "rows": {i.text(0): {key: i.text(n) for key, n in columns.items()} for i in items},
        "text": f"{dialog.reason.text()}\n{dialog.verdict.text()}",
        "has list": dialog.list.isVisible(),
        "has heights": dialog.heights.isVisible(),
        "may save": dialog.save.isEnabled(),
    }


def _tree(group=root):
    """The Layers panel. A group is a dict, and a hidden layer's name is in brackets."""
    return [
        {node.name(): _tree(node)}
        if core.QgsLayerTree.isGroup(node)
        else (node.name() if node.isVisible() else f"({node.name()})")
        for node in group.children()
    ]


def _draw(name):
    """Draw the map as the project shows it, and return its labels."""
    settings = core.QgsMapSettings()
    settings.setLayers([x for x in root.layerOrder() if x in root.checkedLayers()])
    settings.setDestinationCrs(Crs("EPSG:3057")), settings.setEllipsoid("EPSG:7019")
    settings.setOutputSize(QSize(900, 900)), settings.setExtent(VIEW)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start(), job.waitForFinished()
    job.renderedImage().save(str(folder / f"{name}.png"))
    results = job.takeLabelingResults()
    return {
        label.labelText: [tuple(corner) for corner in label.cornerPoints]
        for label in results.labelsWithinRect(VIEW)
    }


def _save(dialog):
    """Press Enter, and return all that the user can see before and after."""
    seen = _shown(dialog) | {"old labels": _draw("old")}
    old = dialog.trial.layers
    QTest.keyClick(dialog.list if dialog.list.isVisible() else dialog.town, Qt.Key.Key_Return)
    seen |= {"new labels": _draw("new"), "tree": _tree(), "is closed": not dialog.isVisible()}
    if dialog.isVisible():
        dialog.reject()
    message = iface.bar.currentItem()
    seen["html"] = message.text() if message else ""
    seen["message"] = html.unescape(seen["html"])
    seen["is green"] = bool(message) and message.level() == core.Qgis.MessageLevel.Success
    seen["crs"] = {layer.name(): _crs_name(layer.crs()) for layer in old}
    return seen


def _crs_name(crs):
    declared = towns.declared(crs)
    return declared[0].label if declared else crs.authid()


def files(names, placed=None, grid=None, confirm=False, heights=None, points_as=None):
    """Add files, select all, and save. `grid` is chosen for all of them."""
    for name in names:
        _add(name, (placed or {}).get(name))
    dialog = _open()
    if grid or confirm:
        dialog.select_all.click()
    if grid:
        _choose(dialog, grid)
    if confirm:
        dialog.confirm.click()
    dialog.heights.setCurrentIndex(max(dialog.heights.findData(heights), 0))
    dialog.points_as.setCurrentIndex(max(dialog.points_as.findData(points_as), 0))
    return _save(dialog)


def one_changed():
    _add("isafjordur.shp"), _add("flateyri.shp")
    dialog = _open()
    dialog.list.setCurrentItem(dialog.list.topLevelItem(1))
    _choose(dialog, "sue:map")
    return _save(dialog)


def one_unticked():
    _add("isafjordur.shp"), _add("named.shp")
    dialog = _open()
    dialog.list.topLevelItem(1).setCheckState(0, Qt.CheckState.Unchecked)
    return _save(dialog)


def kept():
    layers = [*_add("isafjordur.shp"), *_add("one_point.shp")]
    _open().keep.click()
    return [_crs_name(layer.crs()) for layer in layers], iface.bar.currentItem().text()


def local_crs(name):
    (layer,) = _add(name)
    project.setCrs(layer.crs())  # as QGIS does with the first layer
    dialog = _open()
    seen = {"crs": project.crs().authid(), "centre": tuple(iface.canvas.center())}
    dialog.reject()
    return seen | {"is undone": project.crs() == layer.crs() and not layer.crs().authid()}


def one_part_placed():
    first, *_ = _add("colours.dxf")
    first.setCrs(towns.find("isa").crs())
    return _save(_open())


def one_part_selected():
    parts = _add("colours.dxf", "isa:map", root.addGroup("drawing"))
    lines = [x for x in parts if x.featureCount() > 1]
    return _save(_open(lines))


def drawing_reopened():
    """The GeoPackage of a drawing, in a new project."""
    _add("colours.dxf", "isa:map")
    seen = _save(_open())
    sources = [node.layer().source() for node in root.findLayers() if node.isVisible()]
    project.clear()
    for source in sources:
        root.addLayer(project.addMapLayer(core.QgsVectorLayer(source), False))
    return seen | {"reopened labels": _draw("reopened")}


def zipped_drawings():
    for name in "colours", "texts":
        source = f"/vsizip/{os.path.abspath('drawings.zip')}/{name}.dxf|geometrytype=Point25D"
        project.addMapLayer(core.QgsVectorLayer(source, name)).setCrs(towns.find("isa:map").crs())
    return _save(_open())


def filtered(subset):
    (layer,) = _add("isafjordur.shp", "isa:map")
    layer.setSubsetString(subset)
    return _save(_open())


def points_above_a_scan():
    group = root.addGroup("old")
    (points,), (scan,) = _add("isafjordur.shp", "isa:map", group), _add("rgb.tif", "isa:map", group)
    points.setOpacity(0.8), scan.renderer().setOpacity(0.5)
    return _save(_open())


def today_between():
    _add("isafjordur.shp", "isa:map"), _add("today.shp"), _add("rgb.tif", "isa:map")
    return _save(_open())


def hidden_layer():
    _add("isafjordur.shp", "isa:map"), _add("named.shp", "isa:map")
    root.findLayers()[1].setItemVisibilityChecked(False)
    return _save(_open())


def saved_twice(first_grid, remove=False):
    """Two layers are saved. Then the upper one is saved again, from isa:map."""
    (layer,), _ = _add("isafjordur.shp", first_grid), _add("rgb.tif", "isa:map")
    _save(_open())
    iface.bar.clearWidgets()
    if remove:
        project.removeMapLayer(project.mapLayersByName("isafjordur_isn93")[0])
    dialog = _open([layer])
    _choose(dialog, "isa:map")
    return _save(dialog)


def in_a_group(selected):
    group = root.addGroup("old")
    names = "isafjordur.shp", "named.shp", "rgb.tif"
    layers = [layer for name in names for layer in _add(name, "isa:map", group)]
    return _save(_open([layers[selected]]))


def namesakes():
    for town, name, grid in ("Flateyri", "flateyri", "fla:map"), ("Eyri", "isafjordur", "isa:map"):
        _add(f"{name}.shp", grid, root.addGroup(town))[0].setName("Hús")
    return _save(_open())


def kept_in_another_town():
    _add("seydisfjordur.shp")
    dialog = _open()
    _choose(dialog, "isa:map")
    dialog.keep.click()
    message = iface.bar.currentItem().text()
    iface.bar.clearWidgets()
    return _save(_open()) | {"message of keep": message}


def named_parts():
    for name, subset in ("Vatn", "FID < 3"), ("Skolp", "FID >= 3"):
        source = f"{os.path.abspath('colours.dxf')}|geometrytype=LineString|subset={subset}"
        project.addMapLayer(core.QgsVectorLayer(source, name)).setCrs(towns.find("isa:map").crs())
    return _save(_open())


def styled(how, expression="", name="named.shp", grid="isa:map"):
    (layer,) = _add(name, grid)
    symbol, labels = core.QgsMarkerSymbol.createSimple({"name": "arrow"}), Label()
    labels.fieldName, column = "nr", core.QgsProperty.fromField("nr")
    if how == "symbol angle":
        symbol.setAngle(30)
    elif how == "symbol column":
        symbol.setDataDefinedAngle(column)
    elif how == "label angle":
        labels.angleOffset = 30
    elif how == "label column":
        labels.dataDefinedProperties().setProperty(Label.Property.LabelRotation, column)
    elif how == "generator":
        settings = {"geometryModifier": expression, "SymbolType": "Line"}
        symbol.appendSymbolLayer(core.QgsGeometryGeneratorSymbolLayer.create(settings))
    renderer = core.QgsRuleBasedRenderer(symbol)
    if how == "rule":
        renderer.rootRule().children()[0].setFilterExpression(expression)
    layer.setRenderer(renderer)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(labels)), layer.setLabelsEnabled(True)
    dialog = _open()
    dialog.confirm.click()
    return _save(dialog)


def faded_group():
    if not hasattr(core, "QgsGroupLayer"):
        return None
    group = root.addGroup("faded")
    layers = _add("isafjordur.shp", "isa:map", group)
    whole = group.convertToGroupLayer(core.QgsGroupLayer.LayerOptions(project.transformContext()))
    project.addMapLayer(whole, False).setOpacity(0.3)
    return _save(_open(layers))


def relation_and_themes():
    (houses,), (names,) = _add("isafjordur.shp", "isa:map"), _add("named.shp", "isa:map")
    relation = core.QgsRelation()
    relation.setId("owners"), relation.setName("Owners")
    relation.setReferencedLayer(houses.id()), relation.setReferencingLayer(names.id())
    relation.addFieldPair("nr", "nr")
    project.relationManager().addRelation(relation)
    for name, layer in ("Houses", houses), ("Names", names):
        theme = core.QgsMapThemeCollection.MapThemeRecord()
        theme.addLayerRecord(core.QgsMapThemeCollection.MapThemeLayerRecord(layer))
        project.mapThemeCollection().insert(name, theme)
    return _save(_open([houses]))


def coloured_heights(ramp):
    (layer,) = _add("voids.asc", "isa:map")
    layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(-9999, -9999)])
    if ramp:
        renderer = core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
        renderer.setClassificationMin(200), renderer.setClassificationMax(273)
        renderer.createShader(core.QgsGradientColorRamp(QColor("blue"), QColor("red")))
        layer.setRenderer(renderer)
    else:
        stretch = layer.renderer().contrastEnhancement()
        stretch.setMinimumValue(200), stretch.setMaximumValue(273)
    dialog = _open()
    dialog.heights.setCurrentIndex(dialog.heights.findData("ellipsoid"))
    global VIEW
    town, VIEW = VIEW, iface.canvas.extent()
    seen, VIEW = _save(dialog), town
    return seen


def _labels(x, y):
    settings = Label()
    settings.fieldName = "nr"
    settings.dataDefinedProperties().setProperty(Label.Property.PositionX, x)
    settings.dataDefinedProperties().setProperty(Label.Property.PositionY, y)
    return settings


def _stored_as_by_move_label(layer):
    hidden = project.auxiliaryStorage().createAuxiliaryLayer(layer.fields().field("nr"), layer)
    layer.setAuxiliaryLayer(hidden)
    settings = Label()
    settings.fieldName = "nr"
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    keys = Label.Property.PositionX, Label.Property.PositionY
    columns = [core.QgsAuxiliaryLayer.createProperty(key, layer) for key in keys]
    for old in list(layer.getFeatures())[:2]:  # the other labels were never moved
        for column, value in zip(columns, (old["lx"], old["ly"]), strict=True):
            layer.changeAttributeValue(old.id(), column, value)


def moved_labels(how):
    (layer,) = _add("named.shp", "isa:map")
    columns = _labels(*map(core.QgsProperty.fromField, ("lx", "ly")))
    if how == "columns":
        layer.setLabeling(core.QgsVectorLayerSimpleLabeling(columns))
    elif how == "expressions":
        settings = _labels(*map(core.QgsProperty.fromExpression, ("lx + 0", '"ly" * 1')))
        layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    elif how == "rules":
        rules = core.QgsRuleBasedLabeling.Rule(None)
        rules.appendChild(core.QgsRuleBasedLabeling.Rule(columns))
        layer.setLabeling(core.QgsRuleBasedLabeling(rules))
    else:
        _stored_as_by_move_label(layer)
    layer.setLabelsEnabled(True)
    return _save(_open())


def moved_callout():
    (layer,) = _add("named.shp", "isa:map")
    settings = _labels(*map(core.QgsProperty.fromExpression, ("lx + 20", "ly")))
    callout = core.QgsSimpleLineCallout()
    callout.setEnabled(True)
    keys = core.QgsCallout.Property
    for key, column in (keys.DestinationX, "lx"), (keys.DestinationY, "ly"):
        callout.dataDefinedProperties().setProperty(key, core.QgsProperty.fromField(column))
    settings.setCallout(callout)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings)), layer.setLabelsEnabled(True)
    return _save(_open())


def moved_diagram():
    (layer,) = _add("named.shp", "isa:map")
    look = core.QgsDiagramSettings()
    look.categoryAttributes, look.categoryColors = ["nr"], [QColor("red")]
    look.categoryLabels, look.size = ["nr"], QSizeF(8, 8)
    renderer = core.QgsSingleCategoryDiagramRenderer()
    renderer.setDiagram(core.QgsPieDiagram()), renderer.setDiagramSettings(look)
    settings = core.QgsDiagramLayerSettings()
    keys = core.QgsDiagramLayerSettings.Property
    for key, column in (keys.PositionX, "lx"), (keys.PositionY, "ly"):
        settings.dataDefinedProperties().setProperty(key, core.QgsProperty.fromField(column))
    layer.setDiagramRenderer(renderer), layer.setDiagramLayerSettings(settings)
    return _save(_open())


def custom_order():
    _add("rgb.tif", "isa:map"), _add("isafjordur.shp", "isa:map")
    root.setHasCustomLayerOrder(True), root.setCustomLayerOrder(root.layerOrder()[::-1])
    return _save(_open()) | {"order": [layer.name() for layer in root.layerOrder()]}


def virtual_field():
    (layer,) = _add("named.shp", "isa:map")
    layer.addExpressionField("nr * 2", core.QgsField("twice", QVariant.Int))
    seen = _save(_open())
    return seen | {"columns": project.mapLayersByName("named_isn93")[0].fields().names()}


def decimal_fid():
    layer = core.QgsVectorLayer("Point?field=fid:double&field=geom:string", "scratch", "memory")
    layer.setCrs(towns.find("isa:map").crs())
    feature = core.QgsFeature(layer.fields())
    feature.setGeometry(core.QgsGeometry.fromWkt("Point (7000 8000)"))
    feature.setAttributes([1.5, "Þúfa"])
    layer.dataProvider().addFeature(feature)
    project.addMapLayer(layer)
    return _save(_open())


def text_file(name, encoding, points_as):
    """The layer that the manual's steps for a text file make."""
    options = f"encoding={encoding}&delimiter=;&decimalPoint=,&xField=x&yField=y&crs=EPSG:3057"
    source = f"{Path(name).absolute().as_uri()}?{options}"
    project.addMapLayer(core.QgsVectorLayer(source, "survey", "delimitedtext"))
    dialog = _open()
    _choose(dialog, "isa:map")
    dialog.points_as.setCurrentIndex(dialog.points_as.findData(points_as))
    return _save(dialog)


def full_disk():
    _add("isafjordur.shp", "isa:map")
    dialog = _open()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, limits[1]))
    seen = _save(dialog)
    resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    return seen


def by_the_tool(name):
    """The Processing tool, on each layer of a file."""
    tool = core.QgsApplication.processingRegistry().createAlgorithmById("istown:convertlayer")
    for number, layer in enumerate(_add(name)):
        output = str(folder / f"{number}.gpkg")
        values = {"INPUT": layer, "TOWN": 6, "AXES": 1, "OUTPUT": output}
        _, succeeded = tool.run(values, core.QgsProcessingContext(), core.QgsProcessingFeedback())
        assert succeeded, name
