"""A record of a drawing: the tags from one group 0 to the next, and edits to some of them."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

from istown.formats.drawings.codes import (
    BRACES,
    EXTENDED_DATA,
    POINT,
    RECORD_TYPE,
    SUBCLASS,
    TO_Y,
    TO_Z,
)

#: Where a point's x, y and z are. The last two may be missing.
Spot = tuple[int, int | None, int | None]
#: Zero is added to a number before it is written, so that -0 becomes 0.
_NUMBER_FORM = b"%.15g"
#: For a tag that is written out whatever its value.
NO_DEFAULT = math.nan
_NO_TAGS = range(0)
#: How much of a damaged line an error quotes.
QUOTED_BYTES = 40


class DamageError(ValueError):
    """The file has a tag that cannot be read. The message names its line, if that is known."""


class Record:
    """One record, or a run of vertices whose lines repeat the same group codes."""

    __slots__ = ("added", "codes", "dropped", "kind", "line", "lines")

    def __init__(self, lines: list[bytes], codes: list[int], line: int) -> None:
        #: Each tag's code and value, as they stand in the file.
        self.lines, self.codes, self.line = lines, codes, line
        self.kind = lines[1].strip().upper().decode("latin-1") if codes[0] == RECORD_TYPE else ""
        #: New tags, by the tag that they follow, and tags to leave out.
        self.added: dict[int, list[bytes]] = {}
        self.dropped = _NO_TAGS

    def value(self, code: int) -> bytes:
        """Return the value of the first tag with this code, as it is written, or b""."""
        return self.lines[2 * self.codes.index(code) + 1].strip() if code in self.codes else b""

    def values(self, code: int) -> list[bytes]:
        """Return the value of every tag with this code, as it is written."""
        return [self.lines[2 * at + 1].strip() for at in self.whole().every(code)]

    def without_links(self) -> "Record":
        """Return a copy without the groups in braces, which name reactors and dictionaries."""
        if BRACES not in self.codes:
            return Record(self.lines.copy(), self.codes.copy(), self.line)
        kept, inside = [], False
        for at, code in enumerate(self.codes):
            if code == BRACES:
                inside = b"{" in self.lines[2 * at + 1]
            elif not inside:
                kept.append(at)
        lines = [line for at in kept for line in self.lines[2 * at : 2 * at + 2]]
        return Record(lines, [self.codes[at] for at in kept], self.line)

    def supply(self, code: int, default: float = 0, after: int | None = None) -> None:
        """Add a tag if it was left out.

        It goes after the tag with the code `after`, or else last before the extended data.
        """
        if code in self.codes:
            return
        at = self.body().stop if after is None else self.codes.index(after) + 1
        end = b"\r" if self.lines[0].endswith(b"\r") else b""
        self.codes[at:at] = [code]
        self.lines[2 * at : 2 * at] = [b"%3d" % code + end, b"%.1f" % default + end]

    def whole(self) -> "Part":
        return Part(self, 0, len(self.codes))

    def body(self) -> "Part":
        """Return the tags before the extended data."""
        codes = self.codes
        return Part(self, 0, codes.index(EXTENDED_DATA) if EXTENDED_DATA in codes else len(codes))

    def written(self) -> list[bytes]:
        """Return the lines to write, with the added tags and without the dropped ones."""
        if not self.added and not self.dropped:
            return self.lines
        lines = self.lines.copy()
        for at in sorted({*self.added, *self.dropped}, reverse=True):
            end = 2 * at + 2
            start = end - 2 if at in self.dropped else end
            lines[start:end] = self.added.get(at, ())
        return lines


class Part:
    """Some consecutive tags of a record, in which each group code has one meaning."""

    __slots__ = ("codes", "lines", "record", "start", "stop")

    def __init__(self, record: Record, start: int, stop: int) -> None:
        self.record, self.start, self.stop = record, start, stop
        self.lines, self.codes = record.lines, record.codes[start:stop]

    def find(self, code: int) -> int | None:
        """Return the index in the record of the first tag with this code, or None."""
        return self.start + self.codes.index(code) if code in self.codes else None

    def every(self, code: int) -> list[int]:
        """Return the indexes of the tags with this code. In a run, return those of all vertices."""
        number = self.codes.count(code)
        if number == 0:
            return []
        size, total = len(self.record.codes), len(self.lines) // 2
        if number == 1:
            return list(range(self.start + self.codes.index(code), total, size))
        places = [at for at, each in enumerate(self.codes, self.start) if each == code]
        if size == total:
            return places
        return [start + at for start in range(0, total, size) for at in places]

    def cut(self, at: int | None) -> tuple["Part", "Part"]:
        """Return the tags before an index, and the rest. For None, the rest is empty."""
        if at is None:
            return self, Part(self.record, self.stop, self.stop)
        return Part(self.record, self.start, at), Part(self.record, at, self.stop)

    def cut_at(self, code: int) -> tuple["Part", "Part"]:
        """Return the tags before the first tag with this code, and the rest."""
        return self.cut(self.find(code))

    def marker(self, code: int, start: bytes) -> int | None:
        """Return the index of the first tag with this code whose value begins with `start`."""
        return next((at for at in self.every(code) if self.raw(at).startswith(start)), None)

    def split(self, code: int) -> Iterator["Part"]:
        """Yield one part for each tag with this code. Each part ends where the next begins."""
        starts = self.every(code)
        for start, stop in zip(starts, [*starts[1:], self.stop], strict=False):
            yield Part(self.record, start, stop)

    def raw(self, at: int) -> bytes:
        """Return the value of the tag at an index, without the spaces at its ends."""
        return self.lines[2 * at + 1].strip()

    def with_spaces(self, at: int) -> bytes:
        """Return a text with any spaces at its ends."""
        return self.lines[2 * at + 1].removesuffix(self._line_end())

    def as_written(self, code: int) -> bytes:
        at = self.find(code)
        return b"" if at is None else self.raw(at)

    def text(self, code: int) -> bytes:
        """Return a name or a handle in upper case, so that two spellings of it are equal."""
        return self.as_written(code).upper()

    def at(self, at: int | None, default: float = 0.0) -> float:
        """Return the number at an index, or the default for None. Raise if it is no number."""
        if at is None:
            return default
        try:
            if math.isfinite(value := float(self.lines[2 * at + 1])):
                return value
        except ValueError:
            pass
        shown = self.raw(at)[:QUOTED_BYTES].decode("latin-1")
        raise DamageError(f"line {self.record.line + 2 * at + 1}: {shown!r} is not a number")

    def get(self, code: int, default: float = 0.0) -> float:
        """Return the number in the first tag with this code, or the default."""
        return self.at(self.find(code), default)

    def put(self, at: int, value: float | bytes) -> None:
        """Change the value at an index. A number that stays the same keeps its spelling."""
        if isinstance(value, bytes) or value != self.at(at):
            self.lines[2 * at + 1] = self._spell(value)

    def add(self, code: int, value: float | bytes, after: int) -> None:
        """Add a tag after an index. It appears only when the record is written."""
        self.record.added.setdefault(after, []).extend(
            [self._spell(b"%3d" % code), self._spell(value)]
        )

    def set(self, code: int, value: float, default: float = 0.0, beside: int = POINT) -> None:
        """Change a tag. If it is missing, add it unless the value is the default.

        A new tag goes at the end of the subclass that has the code `beside`.
        """
        if (at := self.find(code)) is not None:
            self.put(at, value)
        elif value != default:
            near = self.find(beside)
            ends = (at for at in self.every(SUBCLASS) if near is not None and at > near)
            self.add(code, value, next(ends, self.stop) - 1)

    def spots(self, code: int) -> list[Spot]:
        """Return the indexes of the x, y and z of each point with this code."""
        return list(self._each_spot(code))

    def _each_spot(self, code: int) -> Iterable[Spot]:
        xs, ys, zs = self.every(code), self.every(code + TO_Y), self.every(code + TO_Z)
        if len(xs) == len(ys) and len(zs) in (0, len(xs)):
            return itertools.zip_longest(xs, ys, zs)
        y_of, z_of = ({bisect.bisect(xs, at) - 1: at for at in some} for some in (ys, zs))
        return [(x, y_of.get(number), z_of.get(number)) for number, x in enumerate(xs)]

    def spot(self, code: int) -> Spot | None:
        return next(iter(self.spots(code)), None)

    def read(self, spot: Spot) -> tuple[complex, float]:
        x_at, y_at, z_at = spot
        return complex(self.at(x_at), self.at(y_at)), self.at(z_at)

    def read_xy(self, spot: Spot) -> complex:
        xy, _ = self.read(spot)
        return xy

    def write(self, spot: Spot, xy: complex, z: float | None = None) -> None:
        """Change the point at a spot. Add its y if that is missing, and its z unless that is 0."""
        x_at, y_at, z_at = spot
        code = self.record.codes[x_at % len(self.record.codes)]
        self.put(x_at, xy.real)
        if y_at is None:
            self.add(code + TO_Y, xy.imag, x_at)
        else:
            self.put(y_at, xy.imag)
        if z is not None and z_at is not None:
            self.put(z_at, z)
        elif z:
            self.add(code + TO_Z, z, y_at or x_at)

    def move_points(
        self, code: int, new_xy: Callable[[complex], complex], new_z: Callable[[float], float]
    ) -> tuple[list[complex], list[float]]:
        """Move every point with this code, and return the old points and their heights.

        Most of a drawing's numbers pass here. So this does the work of `read` and `write` itself,
        and leaves them only the points that are damaged or lack a tag.
        """
        lines, form = self.lines, _NUMBER_FORM + self._line_end()
        points, heights = [], []
        for x_at, y_at, z_at in self._each_spot(code):
            try:
                x = float(lines[2 * x_at + 1])
                y = 0.0 if y_at is None else float(lines[2 * y_at + 1])
                z = 0.0 if z_at is None else float(lines[2 * z_at + 1])
            except ValueError:
                x = y = z = math.nan
            if not math.isfinite(x + y + z):
                self.read((x_at, y_at, z_at))  # raises an error that names the line
            old = complex(x, y)
            points.append(old)
            heights.append(z)
            new, height = new_xy(old), new_z(z)
            if y_at is None or (z_at is None and height):
                self.write((x_at, y_at, z_at), new, height)
                continue
            if new.real != x:
                lines[2 * x_at + 1] = form % (new.real + 0.0)
            if new.imag != y:
                lines[2 * y_at + 1] = form % (new.imag + 0.0)
            if height != z and z_at is not None:
                lines[2 * z_at + 1] = form % (height + 0.0)
        return points, heights

    def point(self, code: int, xy: complex = 0j, z: float = 0.0) -> tuple[complex, float]:
        """Return the xy and the z of the first point with this code, or the defaults."""
        if code not in self.codes and code + TO_Z not in self.codes:
            return xy, z
        return complex(self.get(code), self.get(code + TO_Y)), self.get(code + TO_Z)

    def xy(self, code: int) -> complex:
        xy, _ = self.point(code)
        return xy

    def set_xy(self, code: int, xy: complex) -> None:
        self.set(code, xy.real)
        self.set(code + TO_Y, xy.imag)

    def set_point(self, code: int, xy: complex, z: float, beside: int = POINT) -> None:
        """Change a point, or add all three of its tags."""
        if spot := self.spot(code):
            self.write(spot, xy, z)
        else:
            for each, value in (code, xy.real), (code + TO_Y, xy.imag), (code + TO_Z, z):
                self.set(each, value, NO_DEFAULT, beside)

    def _spell(self, value: float | bytes) -> bytes:
        text = value if isinstance(value, bytes) else _NUMBER_FORM % (value + 0.0)
        return text + self._line_end()

    def _line_end(self) -> bytes:
        """Return what is left of a line's end, once the file is split at its line feeds."""
        return b"\r" if self.lines[0][-1:] == b"\r" else b""
