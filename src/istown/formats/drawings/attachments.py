"""A drawing's external references and attached scans, which must follow the files that they show.

If the drawing moves by M, and the file that it refers to by R, a reference T becomes M T R⁻¹.
This module makes it T R⁻¹. It is then moved like any other entity.
"""

import cmath
import math

from istown.errors import InputError
from istown.formats.drawings import images, references, user_axes
from istown.formats.drawings.blocks import MODEL
from istown.formats.drawings.codes import (
    EXTENSION_DICTIONARY,
    EXTRUSION,
    HANDLE,
    NAME,
    POINT,
    TEXT_VALUE,
)
from istown.formats.drawings.drawing import Drawing
from istown.formats.drawings.planes import Move
from istown.formats.drawings.references import Placing
from istown.formats.drawings.tags import Part, Record
from istown.formats.links import Link, Links, MovedDrawing
from istown.formats.report import Findings
from istown.portable.frame import Frame

#: In drawing units and in degrees. Two numbers that differ by less are the same.
_TOLERANCE = 1e-7


class Attachments:
    def __init__(self, drawing: Drawing, own: MovedDrawing, links: Links, move_alike: bool) -> None:
        """Look up each file. With `move_alike`, a drawing that is not found moves as this one."""
        self._drawing, self._own, blocks = drawing, own, drawing.blocks
        #: By a block's name, and by the handle of an image's definition.
        self._of_blocks: dict[bytes, Link] = {}
        self._of_images: dict[bytes, Link] = {}
        #: By the extension dictionary of a reference, how the file that it shows moves.
        self._of_clips: dict[bytes, Move] = {}
        for name, block in blocks.items():
            if block.path is None:
                continue
            path = self._drawing.decode_path(block.path)
            if link := links(path):
                self._of_blocks[name] = link
            elif move_alike:
                self._of_blocks[name] = Link(path, own._replace(old_base=(block.base, 0)))
        for handle, written in blocks.image_paths.items():
            if link := links(self._drawing.decode_path(written)):
                self._of_images[handle] = link

    @property
    def has_links(self) -> bool:
        return bool(self._of_blocks or self._of_images)

    def follow(self, record: Record, space: bytes | None) -> bool:
        """Let a record follow its file. Return whether it has then reached its final place."""
        if record.kind == "INSERT":
            link = self._of_blocks.get(record.value(NAME).upper())
            if link and isinstance(link.change, MovedDrawing):
                return self._follow_reference(record, link.change, space)
        elif record.kind == "IMAGE":
            link = self._of_images.get(record.value(images.DEFINITION).upper())
            if link and isinstance(link.change, Frame):
                images.show_resampled(record.body(), link.change)
        elif record.kind == "BLOCK":
            if link := self._of_blocks.get(record.value(NAME).upper()):
                self._redirect_block(record.body(), link)
        elif record.kind == "IMAGEDEF":
            if link := self._of_images.get(record.value(HANDLE).upper()):
                self._redirect_image(record.body(), link)
        elif record.kind == "SPATIAL_FILTER":
            owner = self._drawing.blocks.top_dictionary(record.value(HANDLE).upper())
            if move := self._of_clips.get(owner):
                references.move_clip(record.body(), move)
        return False

    def _set_path(self, part: Part, link: Link) -> None:
        text = link.path.encode(self._drawing.stream.codec, "istown.dxf")
        if (at := part.find(TEXT_VALUE)) is None:
            part.add(TEXT_VALUE, text, after=part.stop - 1)
        elif self._drawing.decode_path(part.raw(at)) != link.path:
            part.put(at, text)

    def _redirect_block(self, part: Part, link: Link) -> None:
        self._set_path(part, link)
        if isinstance(link.change, MovedDrawing):
            old_xy, _ = link.change.old_base
            if old_xy and abs(part.xy(POINT) - old_xy) < _TOLERANCE:
                part.set_point(POINT, *_new_base(link.change))

    def _redirect_image(self, part: Part, link: Link) -> None:
        self._set_path(part, link)
        if isinstance(link.change, Frame):
            images.define_resampled(part, link.change)

    def _follow_reference(self, record: Record, other: MovedDrawing, space: bytes | None) -> bool:
        references.supply_placing(record)
        part = record.body()
        if EXTENSION_DICTIONARY in part.codes:
            self._of_clips[part.text(EXTENSION_DICTIONARY)] = other.move
        moves_alike = space == MODEL and other.transformation == self._own.transformation
        if moves_alike and _shows_file_as_it_is(part, other):
            part.set_point(POINT, *_new_base(other))
            return True
        if not _can_be_turned(part, other.move):
            raise InputError(
                f"{self._drawing.name}: the external reference {self._drawing.describe(record)} is "
                "stretched or repeated in rows, so it cannot follow its converted file. Bind it in "
                "your CAD program, or leave that file unconverted"
            )
        _undo_move(part, other, undoes_heights=self._own.move.height_offset != 0)
        return False

    def report_on(self, findings: Findings) -> None:
        """Say which files are followed, and warn of those that must stay as they are."""
        blocks, name = self._drawing.blocks, self._drawing.name
        links = [*self._of_blocks.values(), *self._of_images.values()]
        if followed := sorted({link.path for link in links if link.change}):
            findings.notes.append(f"refers to the converted {', '.join(followed)}")
        findings.warnings += sorted({f"{name} {link.warning}" for link in links if link.warning})

        shown = blocks.under(MODEL)
        drawings = {blocks[each].path for each in shown - self._of_blocks.keys()}
        for path in sorted(map(self._drawing.decode_path, filter(None, drawings))):
            findings.warnings.append(
                f"{name} has an external reference to {path}. The reference is moved, so leave "
                f"{path} as it is: converted too, it would show moved twice. If it is to be "
                "converted, convert both files in one run, or add --references-converted"
            )
        handles = {handle for each in shown | {MODEL} for handle in blocks[each].images}
        scans = {blocks.image_paths.get(each) for each in handles - self._of_images.keys()}
        for path in sorted(map(self._drawing.decode_path, filter(None, scans))):
            findings.warnings.append(
                f"{name} has the picture {path} attached. It is moved with the drawing, so leave "
                f"{path} as it is: converted too, it would show moved twice. If it is to be "
                "converted, convert both files in one run"
            )
        findings.references = self._drawing.references()


def _new_base(drawing: MovedDrawing) -> tuple[complex, float]:
    return user_axes.moved_base(*drawing.old_base, drawing.move)


def _shows_file_as_it_is(part: Part, other: MovedDrawing) -> bool:
    """Return whether a reference shows each point of its file at that point's own coordinates."""
    (xy, z), (base_xy, base_z) = part.point(POINT), other.old_base
    placing, (normal_xy, normal_z) = references.placing_of(part), part.point(EXTRUSION, 0j, 1)
    differences = [
        xy - base_xy,
        z - base_z,
        math.remainder(placing.degrees, 360),
        normal_xy,
        normal_z - 1,
    ]
    is_unscaled = placing.x_scale == placing.y_scale == references.z_scale_of(part) == 1
    is_in_place = max(map(abs, differences)) < _TOLERANCE
    return is_unscaled and is_in_place and not references.is_array(part)


def _can_be_turned(part: Part, move: Move) -> bool:
    """Return whether a reference can undo a move. Under unequal scales, a turn becomes a skew."""
    placing = references.placing_of(part)
    if move.factor == 1 and not move.mirror:
        return True
    is_evenly_scaled = math.isclose(abs(placing.x_scale), abs(placing.y_scale), rel_tol=1e-9)
    return is_evenly_scaled and placing.x_scale != 0 and not references.is_array(part)


def _undo_move(part: Part, other: MovedDrawing, undoes_heights: bool) -> None:
    """Change a reference so that it shows the moved file where it showed the old one.

    A drawing whose own heights stay, such as a flat one, shows the other file's new heights.
    """
    old, back = references.placing_of(part), other.move.inverse()
    way = cmath.rect(1, math.radians(old.degrees))

    def shown(offset: complex) -> complex:
        return way * complex(old.x_scale * offset.real, old.y_scale * offset.imag)

    (old_xy, old_z), (new_xy, new_z) = other.old_base, _new_base(other)
    xy, z = part.point(POINT)
    xy += shown(back.point(new_xy) - old_xy)
    base_z = back.height(new_z) if undoes_heights else new_z
    z += references.z_scale_of(part) * (base_z - old_z)
    part.set_point(POINT, xy, z)

    x_axis, y_axis = shown(back.vector(1)), shown(back.vector(1j))
    degrees = math.degrees(cmath.phase(x_axis)) % 360
    y_scale = (y_axis * cmath.rect(1, -cmath.phase(x_axis))).imag
    references.set_placing(part, Placing(degrees, abs(x_axis), y_scale))
