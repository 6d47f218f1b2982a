"""An attached scan whose file is resampled. Its cells change, and it must show what it showed."""

from ezdxf.math import Vec3

from istown.formats.drawings.codes import FLAGS, POINT, TO_Y
from istown.formats.drawings.tags import DamageError, Part
from istown.portable.frame import Frame

#: The handle of the IMAGEDEF, which names the file.
DEFINITION = 340
#: The vectors along one cell's bottom edge and up its left edge, and the size in cells.
_ALONG, _UP, _SIZE = 11, 12, 13
_CLIP_VERTEX, _CLIP_KIND, _CLIP_VERTICES, _IS_CLIPPED, _IS_CLIP_INVERTED = 14, 71, 91, 280, 290
_POLYGON = 2
_USES_CLIP_FLAG = 4
#: A clip's vertices count from the centre of the top left cell.
_HALF_CELL = 0.5 + 0.5j


def define_resampled(definition: Part, frame: Frame) -> None:
    """Give an IMAGEDEF the size of the new file."""
    definition.set_xy(POINT, complex(frame.width, frame.height))


def show_resampled(image: Part, frame: Frame) -> None:
    """Place the new cells so that every spot of the scan stays where it was in the drawing."""
    size = image.xy(_SIZE)
    corner, along, up = (_vector(image, code) for code in (POINT, _ALONG, _UP))
    if not (size.real > 0 and size.imag > 0):
        raise DamageError(f"line {image.record.line}: an IMAGE has no size")
    old_width, old_height = frame.old_size

    def in_drawing(column: float, row: float) -> Vec3:
        old_column, old_row = frame.old_cells.locate(*frame.cells.apply(column, row))
        across, down = old_column / old_width, old_row / old_height
        return corner + along * (across * size.real) + up * ((1 - down) * size.imag)

    new_corner = in_drawing(0, frame.height)
    new_along = (in_drawing(frame.width, frame.height) - new_corner) / frame.width
    new_up = (in_drawing(0, 0) - new_corner) / frame.height
    for code, vector in (POINT, new_corner), (_ALONG, new_along), (_UP, new_up):
        image.set_point(code, complex(vector.x, vector.y), vector.z)
    image.set_xy(_SIZE, complex(frame.width, frame.height))
    _move_clip(image, size, frame)


def _vector(image: Part, code: int) -> Vec3:
    xy, z = image.point(code)
    return Vec3(xy.real, xy.imag, z)


def _move_clip(image: Part, size: complex, frame: Frame) -> None:
    """Move the boundary. A scan that had none gets its old edge, which hides the new corners."""
    spots = image.spots(_CLIP_VERTEX)
    if len(spots) < 2:
        return
    vertices = [image.read_xy(spot) + _HALF_CELL for spot in spots]
    is_clipped = image.get(_IS_CLIPPED) and int(image.get(FLAGS)) & _USES_CLIP_FLAG
    if len(vertices) == 2:  # two opposite corners of a rectangle
        low, high = vertices if is_clipped else (0j, size)
        vertices = [low, complex(high.real, low.imag), high, complex(low.real, high.imag), low]
        if not is_clipped:
            image.set(_IS_CLIPPED, 1)
            image.set(_IS_CLIP_INVERTED, 0)
            image.set(FLAGS, int(image.get(FLAGS)) | _USES_CLIP_FLAG)
        image.set(_CLIP_KIND, _POLYGON)
        image.set(_CLIP_VERTICES, len(vertices))

    old_width, old_height = frame.old_size
    last_x, last_y, _ = spots[-1]
    for index, vertex in enumerate(vertices):
        column, row = vertex.real / size.real * old_width, vertex.imag / size.imag * old_height
        new = complex(*frame.cells.locate(*frame.old_cells.apply(column, row))) - _HALF_CELL
        if index < len(spots):
            image.write(spots[index], new)
        else:
            image.add(_CLIP_VERTEX, new.real, after=last_y or last_x)
            image.add(_CLIP_VERTEX + TO_Y, new.imag, after=last_y or last_x)
