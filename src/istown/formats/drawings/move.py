"""Moving DXF entities by a similarity that keeps z to scale, and may mirror.

ezdxf does the geometry. It mirrors by turning an entity over (extrusion -Z), which CAD tools
mishandle and which shows text from behind, so that is undone here.
"""

from collections.abc import Iterable

from ezdxf import entities as dxf
from ezdxf.bbox import extents
from ezdxf.document import Drawing
from ezdxf.entities.polygon import DXFPolygon
from ezdxf.math import OCS, Z_AXIS, Matrix44, Vec2, Vec3
from ezdxf.math.transformtools import TransformError
from ezdxf.upright import upright

from istown.formats.drawings import lettering
from istown.formats.drawings.lettering import is_mirror, readable, turned

_TEXTS = ("TEXT", "MTEXT", "DIMENSION", "ARC_DIMENSION", "MULTILEADER", "MLEADER", "TOLERANCE")
_DIMENSION_POINTS = (
    "defpoint",
    "defpoint2",
    "defpoint3",
    "defpoint4",
    "leader_point1",
    "leader_point2",
    "chord_point",
    "override_center",
    "jog_point",
)


def is_movable(entity: dxf.DXFEntity) -> bool:
    """False for what has its geometry in a closed format: ACIS solids, proxies, OLE, tables."""
    return (
        isinstance(entity, dxf.DXFGraphic)
        and type(entity).transform is not dxf.DXFGraphic.transform
        and not isinstance(entity, dxf.Body)
    )


class Mover:
    def __init__(self, document: Drawing, matrix: Matrix44) -> None:
        self.document, self.matrix = document, matrix
        self.unmoved: list[dxf.DXFGraphic] = []
        self._dimension_blocks: set[str] = set()
        #: The name of each block's mirror image, or None if it needs none.
        self._mirrored: dict[str, str | None] = {}
        paper = (e for layout in document.layouts if layout.is_any_paperspace for e in layout)
        self._on_paper = self._blocks_under(paper)

    def notes(self) -> list[str]:
        if not is_mirror(self.matrix):
            return []
        names = ", ".join(sorted(filter(None, self._mirrored.values())))
        blocks = f"; blocks with text are redefined: {names}" if names else ""
        return [f"mirrored, with text turned to stay readable{blocks}"]

    def move(self, entity: dxf.DXFGraphic, matrix: Matrix44 | None = None) -> None:
        m = self.matrix if matrix is None else matrix
        try:
            if not is_movable(entity):
                raise NotImplementedError
            if isinstance(entity, dxf.Dimension):
                self._dimension(entity, m)
            elif isinstance(entity, dxf.Insert):
                self._insert(entity, m)
            else:
                _move(entity, m)
        except (NotImplementedError, TransformError):
            self.unmoved.append(entity)

    def _dimension(self, dimension: dxf.Dimension, m: Matrix44) -> None:
        """ezdxf skips default angles, and the picture of a dimension that has an offset."""
        data = dimension.dxf
        ocs = OCS(data.extrusion)
        if not ocs.uz.is_parallel(Z_AXIS):
            raise NotImplementedError
        for key in filter(data.hasattr, _DIMENSION_POINTS):
            data.set(key, m.transform(data.get(key)))
        for key in filter(data.hasattr, ("text_midpoint", "defpoint5")):
            data.set(key, m.transform(ocs.to_wcs(data.get(key))))
        if data.hasattr("insert"):
            data.insert = m.transform_direction(ocs.to_wcs(data.insert))
        if dimension.dxftype() == "DIMENSION" and dimension.dimtype == 0:
            data.angle = turned(data.angle, m, ocs).angle_deg
        if data.get("text_rotation"):
            data.text_rotation = readable(turned(data.text_rotation, m, ocs), m).angle_deg
        horizontal = turned(-data.get("horizontal_direction", 0), m, ocs)
        data.horizontal_direction = -readable(horizontal, m).angle_deg % 360
        if data.is_supported("oblique_angle") and data.hasattr("oblique_angle") and is_mirror(m):
            data.oblique_angle = -data.oblique_angle
        data.discard("extrusion")
        dimension.post_transform(m)
        block = dimension.get_geometry_block() if data.hasattr("geometry") else None
        if block is not None and block.name not in self._dimension_blocks:
            self._dimension_blocks.add(block.name)
            for entity in block:
                self.move(entity, m)

    def _insert(self, insert: dxf.Insert, m: Matrix44) -> None:
        data = insert.dxf
        _transform(insert, m)
        if insert.mcount > 1:
            data.column_spacing *= m.ux.magnitude
            data.row_spacing *= -m.ux.magnitude if is_mirror(m) else m.ux.magnitude
        if not is_mirror(m):
            return
        upright(insert)
        for attribute in insert.attribs:
            lettering.face_up(attribute)
        # A negative scale would mirror the block's text too. So the block itself is mirrored.
        if name := self._mirror_block(data.name):
            data.name, data.xscale = name, -data.xscale
            if data.xscale < 0 and data.yscale < 0:
                data.xscale, data.yscale = -data.xscale, -data.yscale
                data.rotation = (data.rotation + 180) % 360
                if insert.mcount > 1:
                    data.column_spacing, data.row_spacing = -data.column_spacing, -data.row_spacing

    def _mirror_block(self, name: str) -> str | None:
        """The name of the block's mirror image, if it has text and so needs one."""
        block = self.document.blocks.get(name)
        if block is None:
            return None
        if block.name in self._mirrored:
            return self._mirrored[block.name]
        nested = [self.document.blocks[inner] for inner in self._blocks_under(block)]
        if not any(_shows_text(entity) for part in (block, *nested) for entity in part):
            self._mirrored[block.name] = None
            return None
        original, base = block.name, Vec3(block.base_point)
        if original in self._on_paper:  # the paper layouts still need it as it is
            name = original.lstrip("*") + "_MIRRORED"
            while name in self.document.blocks:
                name += "_"
            copy = self.document.blocks.new(name, base)
            for entity in block:
                if is_movable(entity):
                    copy.add_entity(entity.copy())
                else:
                    self.unmoved.append(entity)
            block = copy
        self._mirrored[original] = block.name
        flip = Matrix44.scale(-1, 1, 1) @ Matrix44.translate(2 * base.x, 0, 0)
        for entity in block:
            self.move(entity, flip)
        return str(block.name)

    def _blocks_under(self, entities: Iterable[dxf.DXFGraphic]) -> set[str]:
        """The blocks that these entities insert, at any depth."""
        found: set[str] = set()
        pending = list(entities)
        while pending:
            entity = pending.pop()
            block = entity.block() if isinstance(entity, dxf.Insert) else None
            if block is not None and block.name not in found:
                found.add(block.name)
                pending += block
        return found


def _shows_text(entity: dxf.DXFGraphic) -> bool:
    if isinstance(entity, dxf.AttDef):
        return entity.is_const
    return entity.dxftype() in _TEXTS or (isinstance(entity, dxf.Insert) and bool(entity.attribs))


def _transform(entity: dxf.DXFGraphic, m: Matrix44) -> None:
    try:
        entity.transform(m)
    except TransformError:
        # A tilted circle or block keeps its shape only if z is scaled too. Doing that about its
        # own centre keeps its height.
        box = extents([entity], fast=True)
        z = box.center.z if box.has_data else 0
        scale = Matrix44.scale(1, 1, m.ux.magnitude)
        entity.transform(Matrix44.translate(0, 0, -z) @ scale @ Matrix44.translate(0, 0, z) @ m)


def _move(entity: dxf.DXFGraphic, m: Matrix44) -> None:
    data = entity.dxf
    ocs = OCS(data.extrusion) if data.is_supported("extrusion") else OCS()
    if isinstance(entity, dxf.Shape) and not ocs.transform:
        data.insert, data.size = m.transform(data.insert), data.size * m.ux.magnitude
        data.rotation = turned(data.rotation, m, ocs).angle_deg
        if is_mirror(m):
            data.rotation, data.xscale, data.oblique = (
                data.rotation + 180,
                -data.xscale,
                -data.oblique,
            )
        return
    if isinstance(entity, dxf.Shape):
        raise NotImplementedError
    if isinstance(entity, dxf.MLine):  # its sign says on which side the lines run
        scale = data.scale_factor * m.ux.magnitude * (-1 if is_mirror(m) else 1)
        entity.transform(m)
        entity.set_scale_factor(scale)
        return
    if isinstance(entity, dxf.Polyline) and entity.is_2d_polyline and not ocs.transform:
        _flat_polyline(entity, m)
        return
    text = entity.text if isinstance(entity, dxf.MText) else None
    _transform(entity, m)
    if isinstance(entity, dxf.MText) and text is not None:
        entity.text = text  # ezdxf rescales, and rounds, the heights inside it
    if isinstance(entity, DXFPolygon):
        _fill(entity, m, ocs)
    if is_mirror(m):
        lettering.face_up(entity)
        if isinstance(entity, dxf.Leader):
            data.normal_vector = Z_AXIS
        elif isinstance(entity, dxf.Line | dxf.Point) and Vec3(data.extrusion).isclose(-Z_AXIS):
            data.thickness = -data.thickness
            data.discard("extrusion")
        upright(entity)


def _flat_polyline(line: dxf.Polyline, m: Matrix44) -> None:
    """Programs keep a contour's height in the header or in the vertices; ezdxf only the first."""
    level, lift = line.dxf.elevation.z, m.origin.z
    heights = [vertex.dxf.location.z for vertex in line.vertices]
    line.transform(m)
    upright(line)
    line.dxf.elevation = Vec3(0, 0, level + lift)
    for vertex, z in zip(line.vertices, heights, strict=True):
        unused = z == 0 and level != 0
        vertex.dxf.location = vertex.dxf.location.replace(z=0 if unused else z + lift)


def _fill(hatch: DXFPolygon, m: Matrix44, before: OCS) -> None:
    """The parts of a hatch that ezdxf leaves: seed points, gradient, and the mirrored pattern."""
    turned_over = is_mirror(m) and Vec3(hatch.dxf.extrusion).isclose(-Z_AXIS)
    after = OCS() if turned_over else OCS(hatch.dxf.extrusion)
    hatch.seeds = [after.from_wcs(m.transform(before.to_wcs(Vec3(s)))).xyz[:2] for s in hatch.seeds]
    if hatch.gradient:
        hatch.gradient.rotation = after.from_wcs(
            turned(hatch.gradient.rotation, m, before)
        ).angle_deg
    if turned_over and hatch.pattern:
        hatch.dxf.pattern_angle = -hatch.dxf.pattern_angle % 360
        for line in hatch.pattern.lines:
            line.angle = (180 - line.angle) % 360
            line.base_point = Vec2(-line.base_point.x, line.base_point.y)
            line.offset = Vec2(-line.offset.x, line.offset.y)
