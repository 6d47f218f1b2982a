"""Runs in the QGIS desktop, as a user would: qgis --code. It writes results.json and pictures."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
from qgis import core, gui, utils
from qgis.PyQt import QtWidgets, sip
from qgis.PyQt.QtCore import QEvent, QItemSelectionModel, QLocale, QPoint, QSize, Qt, QTimer
from qgis.PyQt.QtTest import QTest

iface, project, seen = utils.iface, core.QgsProject.instance(), {}
window, canvas = iface.mainWindow(), iface.mapCanvas()
Crs, App = core.QgsCoordinateReferenceSystem, QtWidgets.QApplication
Ok = QtWidgets.QDialogButtonBox.StandardButton.Ok


def finish(*error):
    """Also called for any exception, in the plugin or here."""
    seen["errors"] = traceback.format_exception(*error) if error else []
    Path("results.json").write_text(json.dumps(seen))
    os._exit(0)


def action(text):
    return next(a for a in window.findChildren(QtWidgets.QAction) if a.text() == text)


def child(parent, kind):
    """As findChild, which misses the widgets that QGIS itself made."""
    widgets = parent.findChildren(QtWidgets.QWidget)
    return sip.cast(next(w for w in widgets if w.inherits(kind.__name__)), kind)


def search():
    return child(window, gui.QgsLocatorWidget)


def ours():
    App.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    shown = [a for w in window.findChildren(QtWidgets.QWidget) for a in w.actions()]
    actions = {a.text() for a in shown if "town" in a.text()}
    filters = search().locator().filters()
    providers = core.QgsApplication.processingRegistry().providers()
    return sorted(actions) + [
        each.name() for each in filters + providers if each.name() == "istown"
    ]


def picture(name):
    QTest.qWait(300)
    canvas.waitWhileRendering()
    QTest.qWait(300)
    App.primaryScreen().grabWindow(0).save(f"{name}.png")


def landing(layer, x, y):
    return tuple(
        core.QgsCoordinateTransform(layer.crs(), Crs("EPSG:3057"), project).transform(x, y)
    )


def press_ok(dialog):
    dialog.findChild(QtWidgets.QDialogButtonBox, "buttonBox").button(Ok).click()


def in_dialog(opener, fill):
    """Trigger an action that opens a modal dialog, and hand that to `fill`."""

    def wait():
        if App.activeModalWidget() is None:
            return QTimer.singleShot(200, wait)
        fill(App.activeModalWidget())

    QTimer.singleShot(500, wait)
    opener.trigger()


def press_ok_in_options():
    in_dialog(iface.actionOptions(), press_ok)


def reopen():
    project.write("project.qgs")
    project.read("project.qgs")


def choose(layer, town, axes):
    QTest.qWait(100)
    iface.setActiveLayer(layer)
    action("Set town grid…").trigger()
    dialog = utils.plugins["istown_qgis"].dialog
    dialog.move(20, 440)
    dialog.town.setCurrentIndex(dialog.town.findText(town, Qt.MatchFlag.MatchStartsWith))
    dialog.axes.button(axes).click()
    return dialog


def entries():
    return [e.name for e in core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList()]


def messages():
    return [item.text() for item in iface.messageBar().items()]


def place_a_layer():
    action("Set town grid…").trigger()
    seen["no layer"] = messages()
    layer = iface.addVectorLayer("old.shp", "old", "ogr")
    choose(layer, "isa", 0).reject()
    seen["cancelled"] = layer.crs().isValid(), len(entries())
    dialog = choose(layer, "isa", 1)
    seen["preview"] = landing(layer, 7000, 8000), tuple(canvas.center())
    seen["dialog"] = [label.text() for label in dialog.findChildren(QtWidgets.QLabel)]
    dialog.keep.click()
    seen["kept"] = entries()
    return layer


def points():
    search().search("Ísafjörður:map 7000,0 8000,0")
    QTest.qWait(1500)
    picture("locator")
    QTest.keyClick(search().findChild(QtWidgets.QLineEdit), Qt.Key.Key_Return)
    QTest.qWait(500)
    seen["located"] = tuple(canvas.center())
    action("Copy town coordinates").trigger()
    middle = QPoint(canvas.viewport().width() // 2, canvas.viewport().height() // 2)
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    seen["copied"] = App.clipboard().text(), canvas.mapUnitsPerPixel()
    picture("pick")


def export():
    import processing

    layer = project.mapLayersByName("old")[0]
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.ct = core.QgsCoordinateTransform(layer.crs(), Crs("EPSG:3057"), project)
    core.QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, "exported.gpkg", project.transformContext(), options
    )
    values = {"INPUT": layer, "TOWN": 6, "AXES": 1, "OUTPUT": "converted.gpkg"}
    dialog = processing.createAlgorithmDialog("istown:convertlayer", values)
    dialog.show(), dialog.resize(900, 640), dialog.move(0, 0)
    picture("processing")
    dialog.runButton().click()  # in a thread of its own, as for users
    for _ in range(100):
        if not dialog.results():
            QTest.qWait(100)
    dialog.close()


def new_user():
    before = ours()
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    seen["added"] = ours()
    place_a_layer()
    points()
    scan = iface.addRasterLayer("scan.tif", "scan")
    choose(scan, "isa", 2).keep.click()
    seen["raster"] = landing(scan, -7000, 8000)
    choose(scan, "sey", 2)
    project.removeMapLayer(scan)  # with the dialog open
    action("Add all town CRSs").trigger()
    for entry in core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList():
        layer = core.QgsVectorLayer("Point", entry.name.split()[0], "memory")
        layer.setCrs(Crs(f"USER:{entry.id}"))
        project.addMapLayer(layer, False)
    for _ in range(2):
        press_ok_in_options()
        reopen()
    seen["landings"] = {x.name(): landing(x, 8000, 7000) for x in project.mapLayers().values()}
    export()
    utils.unloadPlugin("istown_qgis")
    seen["left"] = before, ours()


def georeference():
    """The manual's steps for a scan, whose pixel 0, 0 is at west 7200, north 8200."""
    action("Georeferencer…").trigger()
    tool = next(w for w in App.topLevelWidgets() if w.objectName() == "QgsGeorefPluginGuiBase")
    tool.setGeometry(0, 0, 1000, 700)
    entry = core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList()
    crs = next(Crs(f"USER:{e.id}") for e in entry if e.name.startswith("isa:en"))

    def open_scan(dialog):
        dialog.findChild(QtWidgets.QLineEdit).setText(os.path.abspath("plain.tif"))
        QTest.keyClick(dialog.findChild(QtWidgets.QLineEdit), Qt.Key.Key_Return)

    def settings(dialog):
        kinds = dialog.findChild(QtWidgets.QComboBox, "cmbTransformType")
        kinds.setCurrentText("Polynomial 1")
        child(dialog, gui.QgsProjectionSelectionWidget).setCrs(crs)
        picture("georeferencer")
        press_ok(dialog)

    in_dialog(tool.findChild(QtWidgets.QAction, "mActionOpenRaster"), open_scan)
    in_dialog(tool.findChild(QtWidgets.QAction, "mActionTransformSettings"), settings)
    tool.findChild(QtWidgets.QAction, "mActionAddPoint").trigger()
    sheet = child(tool, gui.QgsMapCanvas)
    for column, row in (50, 50), (350, 60), (60, 350), (340, 340):
        pixel = sheet.getCoordinateTransform().transform(column, -row).toQPointF().toPoint()
        x, y = sheet.getCoordinateTransform().toMapCoordinates(pixel)
        QTest.mouseClick(sheet.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
        QTest.qWait(300)
        form = next(
            w for w in App.topLevelWidgets() if w.isVisible() and "Coords" in w.objectName()
        )
        QTest.keyClicks(form.findChild(QtWidgets.QLineEdit, "leXCoord"), f"{x - 7200:.4f}")
        QTest.keyClicks(form.findChild(QtWidgets.QLineEdit, "leYCoord"), f"{y + 8200:.4f}")
        press_ok(form)
        App.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    tool.findChild(QtWidgets.QAction, "mActionStartGeoref").trigger()
    scan = core.QgsRasterLayer("plain_modified.tif")
    seen["scan"] = landing(scan, *scan.extent().center())


def text_points():
    """The manual's steps for a text file with semicolons and decimal commas."""
    manager = window.findChild(QtWidgets.QAction, "mActionAddDelimitedText")
    manager.trigger()
    QTest.qWait(1000)
    page = next(w for w in App.allWidgets() if w.objectName() == "QgsDelimitedTextSourceSelectBase")
    child(page, gui.QgsFileWidget).setFilePath(os.path.abspath("survey.csv"))
    page.findChild(QtWidgets.QComboBox, "cmbEncoding").setCurrentText("windows-1252")
    for name in "delimiterChars", "cbxDelimSemicolon", "cbxPointIsComma", "geomTypeXY":
        page.findChild(QtWidgets.QAbstractButton, name).setChecked(True)
    page.findChild(QtWidgets.QAbstractButton, "cbxDelimComma").setChecked(False)
    for name, field in ("cmbXField", "x"), ("cmbYField", "y"):
        page.findChild(QtWidgets.QComboBox, name).setCurrentText(field)
    child(page, gui.QgsProjectionSelectionWidget).setCrs(Crs("EPSG:3057"))
    picture("text")
    next(b for b in page.findChildren(QtWidgets.QPushButton) if b.text() == "&Add").click()
    page.window().close()
    layer = project.mapLayersByName("survey")[0]
    choose(layer, "isa", 1).keep.click()
    seen["letters"] = next(layer.getFeatures()).attributes()[-1]
    seen["text"] = landing(layer, *next(layer.getFeatures()).geometry().asPoint())


def manual():
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    text_points()
    action("Add all town CRSs").trigger()
    georeference()
    newer = core.QgsCoordinateTransform(Crs("EPSG:3057"), Crs("EPSG:8088"), project)
    seen["isn2016"] = tuple(newer.transform(*seen["text"]))


def open_on(nodes):
    view = iface.layerTreeView()
    view.selectionModel().clear()
    for node in nodes:
        index = view.node2index(node)
        view.selectionModel().select(index, QItemSelectionModel.SelectionFlag.Select)
    action("Set town grid…").trigger()
    dialog = utils.plugins["istown_qgis"].dialog
    dialog.move(10, 770 - dialog.height())
    return dialog


def cancelling(layer):
    """Whether the project is marked as unsaved after Cancel, by what happened meanwhile."""
    meanwhile = {
        "nothing": lambda: None,
        "saved": lambda: project.write("project.qgs"),
        "renamed": lambda: layer.setName("renamed"),
    }
    for name, happen in meanwhile.items():
        QTest.qWait(300)
        project.write("project.qgs")
        dialog = choose(layer, "isa", 0)
        happen()
        dialog.reject()
        seen[name] = project.isDirty()


def run_with_defaults(name, layer):
    import processing

    values = {"INPUT": layer, "TOWN": 6, "AXES": 1}
    dialog = processing.createAlgorithmDialog(f"istown:{name}", values)
    dialog.show(), dialog.resize(900, 640), dialog.move(0, 0)
    picture(name)
    dialog.runButton().click()
    for _ in range(100):
        if not dialog.results():
            QTest.qWait(100)
    QTest.qWait(300)
    seen[name] = bool(dialog.results()), dialog.findChild(QtWidgets.QTextEdit, "txtLog").toHtml()
    dialog.close()


def copy_beside(layer, x, y):
    """With snapping on, in the Icelandic locale."""
    snapping = project.snappingConfig()
    snapping.setEnabled(True), snapping.setMode(core.Qgis.SnappingMode.AllLayers)
    project.setSnappingConfig(snapping)
    QLocale.setDefault(QLocale("is_IS"))
    iface.setActiveLayer(layer)
    action("Copy town coordinates").trigger()
    pixel = canvas.getCoordinateTransform().transform(*landing(layer, x, y)).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel + QPoint(3, 2))
    return App.clipboard().text()


def save_in(folder, press):
    """`press` opens the dialog that asks for a folder."""
    os.mkdir(folder)

    def pick_folder(picker):
        picker.findChild(QtWidgets.QLineEdit).setText(os.path.abspath(folder))
        QTest.keyClick(picker.findChild(QtWidgets.QLineEdit), Qt.Key.Key_Return)

    in_dialog(QtWidgets.QAction(triggered=lambda: press()), pick_folder)


def add_files(*names):
    """Add files beneath each other, as the Browser does. A drawing gives a group of layers."""
    flag = core.Qgis.SublayerQueryFlag.ResolveGeometryType
    options = core.QgsProviderSublayerDetails.LayerOptions(project.transformContext())
    for name in reversed(names):
        parts = core.QgsProviderRegistry.instance().querySublayers(os.path.abspath(name), flag)
        parent = project.layerTreeRoot()
        if len(parts) > 1:
            parent = parent.insertGroup(0, Path(name).stem)
        for part in reversed(parts):
            parent.insertLayer(0, project.addMapLayer(part.toLayer(options), False))
        QTest.qWait(100)


def maps_of_towns(when):
    """Draw the layers that the map shows, in each of two towns."""
    QTest.qWait(300)
    corners = {"isa": (313450, 625430), "sue": (295700, 632800)}
    for town, (east, north) in corners.items():
        settings = core.QgsMapSettings(canvas.mapSettings())
        settings.setOutputSize(QSize(900, 900))
        settings.setExtent(core.QgsRectangle(east, north, east + 450, north + 450))
        job = core.QgsMapRendererSequentialJob(settings)
        job.start(), job.waitForFinished()
        job.renderedImage().save(f"{town}-{when}.png")
        labels = job.takeLabelingResults()
        for label in labels.labelsWithinRect(settings.extent()):
            seen[f"{when} text"] = [tuple(corner) for corner in label.cornerPoints]


def click(widget):
    seen["clicks"] = seen.get("clicks", 0) + 1
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def two_towns():
    """Layers from two towns, one in ISN93, a coloured drawing and a black and white scan."""
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    window.findChild(QtWidgets.QDockWidget, "Browser").hide()
    add_files("today.shp", "sudureyri.shp", "isafjordur.shp", "colours.dxf", "one_bit.tif")
    iface.messageBar().clearWidgets()
    dialog = open_on(project.layerTreeRoot().children())
    seen["grids"] = {row.data_set.name: row.system and row.system.label for row in dialog.rows}
    picture("layers")
    click(dialog.select_all)
    if dialog.confirm.isVisible():
        click(dialog.confirm)
    maps_of_towns("old")
    save_in("new", lambda: QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return))
    maps_of_towns("new")
    picture("saved")
    seen["messages"] = messages()
    seen["shown"] = [layer.name() for layer in canvas.layers()]


def nonearth():
    """A MapInfo file gives an empty project its CRS, which cannot be transformed."""
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    window.findChild(QtWidgets.QDockWidget, "Browser").hide()
    iface.addVectorLayer("nonearth.tab", "", "ogr")
    QTest.qWait(500)
    iface.messageBar().clearWidgets()
    dialog = open_on(project.layerTreeRoot().children())
    picture("dialog")
    seen["nonearth"] = project.crs().authid(), tuple(canvas.center()), messages()
    seen["shows ground"] = dialog.trial.shows_ground
    dialog.reject()
    picture("cancelled")
    seen["after cancel"] = project.crs().authid(), messages()
    twenty()


def twenty():
    project.clear()
    add_files(*sorted(str(path) for path in Path("twenty").glob("*.shp")))
    iface.messageBar().clearWidgets()
    started = time.monotonic()
    dialog = open_on(project.layerTreeRoot().children())
    seen["seconds to open"] = time.monotonic() - started
    picture("twenty")
    click(dialog.select_all)
    if dialog.confirm.isVisible():
        click(dialog.confirm)
    save_in("new", lambda: click(dialog.save))
    seen["messages"] = messages()


def pile():
    """A drawing and an elevation grid, with no map of today, and no town or axes known."""
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    layers = [
        project.addMapLayer(core.QgsVectorLayer(f"old.dxf|geometrytype={kind}", "old"))
        for kind in ("Point", "LineString")
    ]
    layers.append(project.addMapLayer(core.QgsRasterLayer("slope.asc", "slope")))
    QTest.qWait(500)
    dialog = open_on(project.layerTreeRoot().findLayer(each) for each in layers[:1])
    seen["ranking"] = [(each.system.label, each.score) for each in dialog.rows[0].sample.ranking]
    dialog.reject()
    group = project.layerTreeRoot().addGroup("old things")
    for layer in layers:
        node = project.layerTreeRoot().findLayer(layer)
        group.addLayer(layer), project.layerTreeRoot().removeChildNode(node)
    dialog = open_on([group])
    seen["said"] = [label.text() for label in dialog.findChildren(QtWidgets.QLabel)]
    dialog.heights.setCurrentIndex(1), dialog.move(10, 250)
    picture("pile")
    dialog.heights.setCurrentIndex(0)
    dialog.select_all.click(), dialog.confirm.click()
    save_in("new", dialog.save.click)
    seen["messages"], seen["project"] = messages(), (project.count(), project.crs().authid())
    cancelling(layers[0])
    run_with_defaults("convertlayer", layers[0])
    run_with_defaults("convertraster", layers[2])
    seen["snapped"] = copy_beside(layers[0], 7000, 8000)
    from istown_qgis.points import _readings

    seen["typed"] = [
        [xy for _, *xy in _readings(t)] for t in ("bil 1.200 1.500", "isa 8.000,5 7000")
    ]


def second_thoughts():
    """Today's map chosen by mistake, a CRS set meanwhile, a whole drawing, and Cancel in a save."""
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    old = project.addMapLayer(core.QgsVectorLayer("old.dxf|geometrytype=Point", "old"))
    today = project.addMapLayer(core.QgsRasterLayer("today.tif", "today"))
    QTest.qWait(500)
    dialog = open_on([project.layerTreeRoot().findLayer(today)])
    seen["today"] = dialog.reason.text(), dialog.keep.isEnabled()
    dialog.reject()
    dialog = choose(old, "isa", 1)
    seen["default"] = project.crs().authid()
    project.setCrs(Crs("EPSG:32627"))
    dialog.reject()
    dialog = choose(old, "isa", 1)
    seen["chosen"] = project.crs().authid()
    dialog.reject()
    run_with_defaults("convertlayer", "old.dxf")

    from istown_qgis import data_sets, saving, towns

    def cancel():
        window.findChild(QtWidgets.QProgressDialog).findChild(QtWidgets.QPushButton).click()

    os.mkdir("new")
    scan = core.QgsRasterLayer("large.tif", "large")
    QTimer.singleShot(150, cancel)
    grids = dict.fromkeys(data_sets.data_sets_of([scan, old]), towns.find("isa:map"))
    outcome = saving.save_all(window, grids, saving.Options(Path("new")))
    seen["cancelled"] = len(outcome.saved), os.listdir("new")


def old_user():
    """The first release's script and a saved project, which OK in Options then damages."""
    exec(Path("released.py").read_text(), {})
    for entry in core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList():
        layer = core.QgsVectorLayer("Point", entry.name.split("(")[1].split(": ")[0], "memory")
        layer.setCrs(Crs(f"USER:{entry.id}"))
        project.addMapLayer(layer, False)
    for _ in range(2):
        press_ok_in_options()
        reopen()
    project.write("project.qgs")


def upgrade():
    pyplugin_installer.instance().installFromZipFile("plugin.zip")
    project.read("project.qgs")
    press_ok_in_options()
    reopen()
    seen["entries"] = entries()
    seen["landings"] = {x.name(): landing(x, 8000, 7000) for x in project.mapLayers().values()}


def main():
    window.setGeometry(0, 0, 1280, 800)
    globals()[Path("story.txt").read_text()]()
    finish()


sys.excepthook = finish
QTimer.singleShot(500, main)
faulthandler.dump_traceback_later(250, exit=True, file=2)  # says where a dialog is stuck
