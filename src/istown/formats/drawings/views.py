"""Making a drawing's extents and views follow it."""

from typing import Any

from ezdxf.document import Drawing
from ezdxf.math import Z_AXIS, BoundingBox, Matrix44, Vec3

from istown.formats.drawings.lettering import is_mirror


def update_views(document: Drawing, m: Matrix44, extents: BoundingBox) -> None:
    model, low, high = document.modelspace(), extents.extmin, extents.extmax
    model.dxf.extmin, model.dxf.extmax = low, high
    model.dxf.limmin, model.dxf.limmax = low.vec2, high.vec2
    for key, value in {
        "$EXTMIN": low.xyz,
        "$EXTMAX": high.xyz,
        "$LIMMIN": low.xyz[:2],
        "$LIMMAX": high.xyz[:2],
    }.items():
        document.header[key] = value
    height = 1.1 * max(extents.size.x, extents.size.y, 1)
    document.set_modelspace_vport(height, extents.center.vec2)
    for view in document.views:
        _follow(view.dxf, m, "center", "target", "direction", "view_twist", "height")
    for layout in document.layouts:
        for port in layout.query("VIEWPORT") if layout.is_any_paperspace else ():
            if port is not layout.main_viewport():  # type: ignore[attr-defined]
                keys = "view_center_point", "view_target_point", "view_direction_vector"
                _follow(port.dxf, m, *keys, "view_twist_angle", "view_height")


def _follow(data: Any, m: Matrix44, *keys: str) -> None:
    """Point a view at the same ground, and turn it with the drawing."""
    centre_key, target_key, direction_key, twist_key, height_key = keys
    centre, target, direction, twist, height = map(data.get_default, keys)
    if not Vec3(direction).is_parallel(Z_AXIS):
        data.set(target_key, m.transform(target))
        data.set(direction_key, m.transform_direction(direction))
        return
    middle = m.transform(Vec3(target) + Vec3(centre).rotate_deg(-twist))
    twist = 0 if is_mirror(m) else (twist - m.ux.angle_deg) % 360
    data.set(centre_key, middle.rotate_deg(twist).vec2)
    data.set(target_key, Vec3(0, 0, middle.z))
    data.set(twist_key, twist)
    data.set(height_key, height * m.ux.magnitude)
