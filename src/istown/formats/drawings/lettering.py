"""Making mirrored DXF text readable, at the same anchor and along the same line."""

import math

from ezdxf import entities as dxf
from ezdxf.entities.attrib import BaseAttrib
from ezdxf.lldxf import const
from ezdxf.math import OCS, Z_AXIS, Matrix44, Vec3

_BACK = OCS(-Z_AXIS)


def is_mirror(m: Matrix44) -> bool:
    return bool(m.ux.cross(m.uy).z < 0)


def turned(degrees: float, m: Matrix44, ocs: OCS) -> Vec3:
    """Where a direction in an entity's plane points after the move."""
    return m.transform_direction(ocs.to_wcs(Vec3.from_deg_angle(degrees)))


def readable(baseline: Vec3, m: Matrix44 | None = None) -> Vec3:
    """Of the two ways along a mirrored baseline, the one that reads from left to right."""
    backwards = baseline.x < -1e-9 or (baseline.x < 1e-9 and baseline.y < 0)
    return -baseline if backwards and (m is None or is_mirror(m)) else baseline


def face_up(entity: dxf.DXFGraphic) -> None:
    """Turn text that a mirroring has left facing down."""
    data = entity.dxf
    if isinstance(entity, dxf.MultiLeader):
        _multileader(entity)
    elif isinstance(entity, BaseAttrib) and entity.has_embedded_mtext_entity:
        mtext = entity.virtual_mtext_entity()
        face_up(mtext)
        entity.set_mtext(mtext, graphic_properties=False)
    elif not (data.is_supported("extrusion") and Vec3(data.extrusion).isclose(-Z_AXIS)):
        return
    elif isinstance(entity, dxf.Text):
        _text(entity)
    elif isinstance(entity, dxf.MText):
        baseline = Vec3(data.text_direction).normalize()
        row, column = divmod(data.attachment_point - 1, 3)  # so that it covers the same ground
        row, column = (2 - row, column) if readable(baseline) == baseline else (row, 2 - column)
        data.attachment_point, data.text_direction = 3 * row + column + 1, readable(baseline)
        data.discard("extrusion")
    elif isinstance(entity, dxf.Tolerance):
        data.x_axis_vector = readable(Vec3(data.x_axis_vector))
        data.discard("extrusion")


def _text(text: dxf.Text) -> None:
    data = text.dxf
    baseline = _BACK.to_wcs(Vec3.from_deg_angle(data.rotation))
    rotation = readable(baseline).angle_deg
    start, anchor = _BACK.to_wcs(data.insert), _BACK.to_wcs(data.align_point)
    if data.halign in (3, 5):  # stretched between its two points
        start, anchor = (start, anchor) if readable(baseline) == baseline else (anchor, start)
    elif data.halign or data.valign:  # the start is stored too, and lies as before from the anchor
        offset = Vec3(data.insert) - Vec3(data.align_point)
        start = anchor + offset.rotate_deg(rotation - data.rotation)
    data.insert, data.align_point, data.rotation = start, anchor, rotation
    data.text_generation_flag &= ~(const.MIRROR_X | const.MIRROR_Y)
    if data.hasattr("thickness"):
        data.thickness = -data.thickness
    data.discard("extrusion")


def _multileader(leader: dxf.MultiLeader) -> None:
    context = leader.context
    if not context.plane_z_axis.isclose(-Z_AXIS) and not context.plane_normal_reversed:
        return
    context.plane_x_axis = readable(context.plane_x_axis)
    context.plane_y_axis = Z_AXIS.cross(context.plane_x_axis)
    context.plane_normal_reversed = 0
    if (mtext := context.mtext) and mtext.extrusion.isclose(-Z_AXIS):
        if readable(mtext.text_direction) != mtext.text_direction:
            mtext.alignment = 4 - mtext.alignment  # left for right
        mtext.text_direction, mtext.extrusion = readable(mtext.text_direction), Z_AXIS
        mtext.rotation = mtext.text_direction.angle
    if (block := context.block) and block.extrusion.isclose(-Z_AXIS):
        block.rotation, block.extrusion = math.pi - block.rotation, Z_AXIS
        block.scale = Vec3(block.scale.x, -block.scale.y, block.scale.z)
        leader.dxf.block_rotation, leader.dxf.block_scale_vector = block.rotation, block.scale
    leader.proxy_graphic = None  # the stored picture is of the mirrored text
