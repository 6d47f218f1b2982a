"""GIS layers. A file is copied and its geometry rewritten; GDAL only goes between formats."""

from pathlib import Path
from typing import TYPE_CHECKING

from istown.formats.format import Format, Holds, Lazy, Reader, Scanner, Writer, Writers

if TYPE_CHECKING:
    from istown.formats.layers.layer import LayerFile
    from istown.formats.tables.layout import Table


def _geopackage_reader() -> Reader["LayerFile"]:
    from istown.formats.layers.geopackage import GeoPackage

    return GeoPackage


def _shapefile_reader() -> Reader["LayerFile"]:
    from istown.formats.layers.shapefile import Shapefile

    return Shapefile


def _geojson_reader() -> Reader["LayerFile"]:
    from istown.formats.layers.geojson import GeoJson

    return GeoJson


def _scanner() -> Scanner["LayerFile"]:
    from istown.formats.layers.layer import scan

    return scan


def _layer_writer() -> Writer["LayerFile", Path]:
    from istown.formats.layers.writing import write

    return write


def _table_writer() -> Writer["Table", Path]:
    from istown.formats.layers.from_table import write_table

    return write_table


def _geojson_table_writer() -> Writer["Table", Path]:
    from istown.formats.tables.features import write_geojson

    return write_geojson


_OPTIONS = ("layer", "override_crs")
_WRITERS = Writers(layers=Lazy(_layer_writer), table=Lazy(_table_writer, "gis"))

GEOPACKAGE: Format["LayerFile"] = Format(
    name="a GeoPackage (.gpkg)",
    suffixes=(".gpkg",),
    holds=Holds.LAYERS,
    reader=Lazy(_geopackage_reader),
    scanner=Lazy(_scanner),
    writers=_WRITERS,
    options=(*_OPTIONS, "encoding"),
)
SHAPEFILE: Format["LayerFile"] = Format(
    name="a Shapefile (.shp)",
    suffixes=(".shp",),
    holds=Holds.LAYERS,
    reader=Lazy(_shapefile_reader),
    scanner=Lazy(_scanner),
    writers=_WRITERS,
    options=(*_OPTIONS, "encoding"),
)
GEOJSON: Format["LayerFile"] = Format(
    name="GeoJSON (.geojson)",
    suffixes=(".geojson", ".json"),
    holds=Holds.LAYERS,
    reader=Lazy(_geojson_reader),
    scanner=Lazy(_scanner),
    writers=Writers(layers=Lazy(_layer_writer), table=Lazy(_geojson_table_writer)),
    options=_OPTIONS,
    system="lonlat",
)
