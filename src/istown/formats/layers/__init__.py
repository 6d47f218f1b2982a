"""GIS layers. A file is copied and its geometry rewritten; GDAL only goes between formats."""

from istown.formats.format import Code, Format

_OPTIONS = ("layer", "override_crs")
_SCAN = Code("layers.layer.scan")
_WRITE = {"layers": Code("layers.writing.write"), "table": Code("layers.gdal.write_table", "gis")}

GEOPACKAGE = Format(
    name="a GeoPackage (.gpkg)",
    suffixes=(".gpkg",),
    holds="layers",
    read=Code("layers.geopackage.GeoPackage"),
    scan=_SCAN,
    write=_WRITE,
    options=_OPTIONS,
)
SHAPEFILE = Format(
    name="a Shapefile (.shp)",
    suffixes=(".shp",),
    holds="layers",
    read=Code("layers.shapefile.Shapefile"),
    scan=_SCAN,
    write=_WRITE,
    options=(*_OPTIONS, "encoding"),
)
GEOJSON = Format(
    name="GeoJSON (.geojson)",
    suffixes=(".geojson", ".json"),
    holds="layers",
    read=Code("layers.geojson.GeoJson"),
    scan=_SCAN,
    write=_WRITE | {"table": Code("tables.features.write_geojson")},
    options=_OPTIONS,
    system="lonlat",
)
