"""What GDAL knows of a drawing's entities, and QGIS does not pass on."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from osgeo import gdal, ogr

from .data_sets import Source
from .rasters import checked

#: A block that mixes points, lines and areas, and two kinds of 3D surface.
_UNUSUAL = ogr.wkbGeometryCollection, ogr.wkbPolyhedralSurface, ogr.wkbTIN
#: GDAL gives this as the anchor of a MapInfo text, but its point is always the lower left corner.
_JUSTIFICATION = re.compile(r',p:\d(?=,f:"[^"]*"\)$)')


@dataclass
class Entities:
    """The entities of one table, by their feature numbers."""

    #: GDAL's style strings, such as PEN(c:#ff0000).
    styles: dict[int, str] = field(default_factory=dict)
    #: Those that QGIS may put in no layer of the map.
    unusual: set[int] = field(default_factory=set)


def read_entities(source: Source) -> Entities:
    """Read the whole table that a layer shows a part of."""
    file = checked(gdal.OpenEx(source.file, gdal.OF_VECTOR))
    table = checked(file.GetLayer(source.table))
    entities, is_mapinfo = Entities(), file.GetDriver().ShortName == "MapInfo File"
    for feature in table:
        style = _decoded(feature.GetStyleString() or "")
        entities.styles[feature.GetFID()] = _JUSTIFICATION.sub("", style) if is_mapinfo else style
        geometry = feature.GetGeometryRef()
        if geometry and ogr.GT_Flatten(geometry.GetGeometryType()) in _UNUSUAL:
            entities.unusual.add(feature.GetFID())
    return entities


def _decoded(style: str | bytes) -> str:
    """Return a style as text. DGN and older MapInfo files do not name their Windows-1252."""
    data = style if isinstance(style, bytes) else style.encode("utf-8", "surrogateescape")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
