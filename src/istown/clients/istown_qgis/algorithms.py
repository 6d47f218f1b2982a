"""The Processing algorithms: a layer from a town grid, and to one."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingProvider,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QIcon

from . import datums, geopackage, heights, ranking, towns
from .moving import Move, check_kind
from .table_columns import TableColumns

_AUTOMATIC = "automatic"
_RESAMPLING = {
    _AUTOMATIC: "nearest for palettes and classes, and otherwise bilinear",
    "nearest": "each new cell gets the value of one old cell",
    "bilinear": "each new cell gets a mean of four old cells",
}
_HELP = """<p><b>Axes</b> say what the town coordinates are. A wrong choice often still lands in
the town, so check a known point, as with the command <code>istown check</code>.
"Set town grid…" shows each choice on the map.</p>
<p>Attributes and M values are copied. Z is converted only if you choose heights. Arcs stay arcs
between town grids and ISN93, and otherwise become segments within 1 cm. ISN2016 and ISN2004 need
the Land Survey's grid files, and are refused without them.</p>"""
_RASTER_HELP = """<p>Cells keep their size, and the new corners are empty. Choose the resampling
"nearest" if the values are codes, such as zones. The layer's no-data settings count.
Choose heights only for an elevation model.</p>"""


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "istown"

    def name(self) -> str:
        return "istown"

    def longName(self) -> str:
        return "istown: old Icelandic town grids"

    def icon(self) -> QIcon:
        return towns.icon()

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(FromTown())
        self.addAlgorithm(ToTown())
        self.addAlgorithm(RasterFromTown())


class _Conversion(QgsProcessingAlgorithm):
    #: Whether the town grid is the source.
    leaving: bool

    def createInstance(self) -> _Conversion:
        return type(self)()

    def icon(self) -> QIcon:
        return towns.icon()

    def tags(self) -> list[str]:
        return ["iceland", "isn93", "helmert", "reproject", "staðarkerfi", "bæjarkerfi"]

    def shortHelpString(self) -> str:
        return f"<p>{self.shortDescription()}</p>" + _HELP.replace("\n", " ")

    def initAlgorithm(self, config: Any = None) -> None:
        given, output = self.input_and_output()
        names = [f"{town.code}: {town.town}" for town in towns.towns()]
        height_text = "Convert town heights to" if self.leaving else "Convert to town heights from"
        height_options = _options(heights.TARGETS)
        for parameter in (
            given,
            QgsProcessingParameterEnum("TOWN", "Town", names),
            QgsProcessingParameterEnum("AXES", "Axes of the town grid", _options(towns.AXES)),
            QgsProcessingParameterCrs("TARGET_CRS", "Target CRS", "EPSG:3057")
            if self.leaving
            else QgsProcessingParameterCrs("SOURCE_CRS", "CRS, if the layer has none", None, True),
            QgsProcessingParameterEnum("HEIGHTS", height_text, height_options, False, 0, True),
            *self.own_parameters(),
            output,
        ):
            self.addParameter(parameter)

    def own_parameters(self) -> list[Any]:
        """Return the parameters that only this tool has."""
        return []

    def input_and_output(self) -> tuple[Any, Any]:
        vectors = [QgsProcessing.SourceType.TypeVectorAnyGeometry]
        return (
            QgsProcessingParameterFeatureSource("INPUT", "Input layer", vectors),
            QgsProcessingParameterFeatureSink("OUTPUT", "Converted"),
        )

    def choices(
        self, parameters: Any, context: Any, own_crs: Any, feedback: Any
    ) -> tuple[towns.System, Any, str]:
        """Return the town system, the CRS at the other end, and the chosen heights."""
        town, axes, height = (
            self.parameterAsEnum(parameters, key, context) for key in ("TOWN", "AXES", "HEIGHTS")
        )
        system, key = towns.pick(town, axes), "TARGET_CRS" if self.leaving else "SOURCE_CRS"
        stated = self.parameterAsCrs(parameters, key, context)
        other = self.other_crs(system, own_crs, stated, feedback)
        feedback.pushInfo(f"Town grid: {system}, {system.town}; {system.accuracy}.")
        if caveat := datums.caveat(other):
            feedback.pushWarning(caveat)
        return system, other, list(heights.TARGETS)[height]

    def output_name(self, parameters: Any, context: Any) -> str:
        """Return the name of the output.

        It is asked for in a separate context, because asking registers one more layer to load.
        """
        aside = QgsProcessingContext()
        aside.setExpressionContext(context.expressionContext())
        return str(self.parameterAsOutputLayer(parameters, "OUTPUT", aside))

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        source = self.parameterAsSource(parameters, "INPUT", context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, "INPUT"))
        system, other, height = self.choices(parameters, context, source.sourceCrs(), feedback)
        file = self.output_name(parameters, context)
        kind, fields, options = source.wkbType(), source.fields(), []
        height_offset = _height_offset(system, height, QgsWkbTypes.hasZ(kind), feedback)
        move = Move(system, other, self.leaving, height_offset)
        if _is_geopackage(file):
            table = geopackage.table_for(fields, kind, lambda request: _features(source, request))
            kind, fields, options = table.kind, table.fields, table.options
            for warning in table.warnings:
                feedback.pushWarning(warning)
        move.expect(source.featureCount())
        kind = kind if move.keeps_arcs else QgsWkbTypes.linearType(kind)
        target = other if self.leaving else system.crs()
        axes = _axis_names(other) if self.leaving else system.directions
        columns = TableColumns(fields, kind, file, axes)
        crs = _stored(target, file, feedback)
        sink, name = self.parameterAsSink(
            parameters, "OUTPUT", context, columns.fields, kind, crs, layerOptions=options
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(parameters, "OUTPUT"))
        for done, feature in enumerate(_features(source, QgsFeatureRequest())):
            if feedback.isCanceled():
                break
            if not feature.geometry().isEmpty():
                check_kind(feature, kind)
                feature.setGeometry(move(feature.geometry(), feature.id()))
            columns.fill(feature)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(
                    f"Feature {feature.id()} could not be written: {sink.lastError()}"
                )
            feedback.setProgress(100 * done / max(source.featureCount(), done + 1))
        for warning in filter(None, [*move.warnings(), move.warning_of_axes()]):
            feedback.pushWarning(warning)
        return {"OUTPUT": name}


class FromTown(_Conversion):
    leaving = True

    def name(self) -> str:
        return "convertlayer"

    def displayName(self) -> str:
        return "Convert layer from a town grid"

    def shortDescription(self) -> str:
        return "Takes a layer in an old town grid, with or without a CRS, to any other CRS."

    def other_crs(self, system: towns.System, own: Any, stated: Any, feedback: Any) -> Any:
        declared = towns.declared(own)
        if declared and system not in declared:
            raise QgsProcessingException(
                f"The layer's CRS is {declared[0]}, but Town and Axes say {system}. Correct "
                'them, or correct the layer with "Set town grid…".'
            )
        if own.isValid() and not declared:
            feedback.pushInfo(f"The layer's own CRS, {own.userFriendlyIdentifier()}, is ignored.")
        if not stated.isValid():
            raise QgsProcessingException("Choose a target CRS.")
        return stated


class RasterFromTown(FromTown):
    def name(self) -> str:
        return "convertraster"

    def displayName(self) -> str:
        return "Convert raster from a town grid"

    def shortDescription(self) -> str:
        return "Takes a scan or an elevation model in an old town grid to a north-up GeoTIFF."

    def shortHelpString(self) -> str:
        return f"<p>{self.shortDescription()}</p>" + _RASTER_HELP.replace("\n", " ")

    def own_parameters(self) -> list[Any]:
        options = _options(_RESAMPLING)
        return [QgsProcessingParameterEnum("RESAMPLING", "Resampling", options, False, 0, True)]

    def input_and_output(self) -> tuple[Any, Any]:
        return (
            QgsProcessingParameterRasterLayer("INPUT", "Input raster"),
            QgsProcessingParameterRasterDestination("OUTPUT", "Converted"),
        )

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        from .carried import raster_rules
        from .rasters import Raster
        from .warping import warp

        layer = self.parameterAsRasterLayer(parameters, "INPUT", context)
        if layer is None or layer.providerType() != "gdal":
            raise QgsProcessingException("Choose a raster that is a file.")
        system, target, height = self.choices(parameters, context, layer.crs(), feedback)
        is_turned = any(each.directions != ["east", "north"] for each in towns.declared(target))
        if target.isGeographic() or is_turned:
            raise QgsProcessingException("Choose a north-up CRS in metres, such as EPSG:3057.")
        file = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        if not file.lower().endswith((".tif", ".tiff")):
            raise QgsProcessingException("The output is a GeoTIFF, so its name must end in .tif.")
        height_offset = None
        if height != heights.UNCHANGED:
            height_offset = _height_offset(system, height, True, feedback)
        chosen = list(_RESAMPLING)[self.parameterAsEnum(parameters, "RESAMPLING", context)]
        resampling = None if chosen == _AUTOMATIC else chosen
        try:
            warp(Raster(layer), Path(file), system, target, height_offset, resampling, feedback)
        except raster_rules.RasterError as error:
            raise QgsProcessingException(f"{Path(layer.source()).name} {error}") from None
        except RuntimeError as error:
            raise QgsProcessingException(f"GDAL stopped: {error}") from None
        except OSError as error:
            raise QgsProcessingException(f"Cannot write {file}: {error.strerror}.") from None
        sample = ranking.Sample(ranking.points_of_grid(layer))
        if not sample.fits(system):
            feedback.pushWarning(f"The raster lies outside the area of use of {system}.")
        if warning := sample.warning_of_axes(system):
            feedback.pushWarning(warning)
        return {"OUTPUT": file}


class ToTown(_Conversion):
    leaving = False

    def name(self) -> str:
        return "converttotown"

    def displayName(self) -> str:
        return "Convert layer to a town grid"

    def shortDescription(self) -> str:
        return "Takes a layer in any CRS to an old town grid."

    def other_crs(self, system: towns.System, own: Any, stated: Any, feedback: Any) -> Any:
        if own.isValid() and stated.isValid() and own != stated:
            raise QgsProcessingException(
                f"The layer's CRS is {own.userFriendlyIdentifier()}, not "
                f"{stated.userFriendlyIdentifier()}. Leave the CRS out, or correct the layer's."
            )
        if not own.isValid() and not stated.isValid():
            raise QgsProcessingException("The layer has no CRS. Say which one it is in.")
        return own if own.isValid() else stated


def _features(source: Any, request: Any) -> Any:
    """Return the features of a source, also those with an invalid geometry."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return source.getFeatures(request, unchecked)


def _is_geopackage(output: str) -> bool:
    """Return whether the output is a GeoPackage, or a table in one."""
    return bool(re.search(r"\.gpkg($|['\"|])", output, re.IGNORECASE))


def _axis_names(crs: Any) -> list[str]:
    if declared := towns.declared(crs):
        return declared[0].directions
    return ["lon", "lat"] if crs.isGeographic() else ["east", "north"]


def _options(meanings: dict[str, str]) -> list[str]:
    return [f"{key}: {text}" for key, text in meanings.items()]


def _height_offset(system: towns.System, target: str, has_z: bool, feedback: Any) -> float:
    if target == heights.UNCHANGED:
        return 0
    if not has_z:
        raise QgsProcessingException("The layer has no Z values, and no attribute is converted.")
    offset = heights.offset(system, target)
    feedback.pushInfo(heights.accuracy(system, target))
    return offset


def _stored(crs: Any, file: str, feedback: Any) -> Any:
    """Return the CRS to write. It is none if the output cannot hold the right one."""
    if file.lower().endswith("json") and not crs.authid().startswith(("EPSG:", "OGC:")):
        raise QgsProcessingException(
            "GeoJSON cannot hold this CRS, and would reopen as EPSG:4326. Write a GeoPackage."
        )
    declared = towns.declared(crs)
    holds_any_crs = file.startswith("memory:") or _is_geopackage(file)
    if declared and not declared[0].storable and not holds_any_crs:
        feedback.pushWarning(
            f"This format cannot hold the CRS {declared[0]}, so the output has none. Write a "
            f"GeoPackage, or use {declared[0].code}:en."
        )
        return QgsCoordinateReferenceSystem()
    return crs
