"""Finding the vertices of an old-style polyline that can be moved together.

Each VERTEX is a record in the file, and a map has very many of them. A run of plain vertices with
the same group codes and flags is kept as one record that repeats.
"""

from istown.formats.drawings.codes import (
    FLAGS,
    HANDLE,
    IN_PAPER_SPACE,
    LAYER,
    OWNER,
    POINT,
    POINT_Z,
    RECORD_TYPE,
    SUBCLASS,
    TO_Y,
)

_PLACE_IN_DRAWING = {RECORD_TYPE, HANDLE, OWNER, SUBCLASS, LAYER, IN_PAPER_SPACE}
#: Its point and flags; then its two widths, its bulge and its tangent.
_GEOMETRY = {POINT, POINT + TO_Y, POINT_Z, FLAGS, 40, 41, 42, 50}
#: Line type and its scale, visibility, colour, identifier, line weight, true colour, transparency.
_PROPERTIES = {6, 48, 60, 62, 91, 370, 420, 440}
#: A vertex with any other tag, such as extended data or an extrusion, is moved by itself.
_PLAIN = _PLACE_IN_DRAWING | _GEOMETRY | _PROPERTIES


def run_length(codes: list[int], lines: list[bytes], start: int, stop: int) -> int:
    """Return how many records are in the run that begins with the tags from `start` to `stop`.

    A record that is no plain vertex is a run of 1.
    """
    kind = lines[2 * start + 1]
    if kind != lines[2 * stop + 1] or kind.strip() != b"VERTEX":
        return 1
    own = codes[start:stop]
    if POINT not in own or not _PLAIN.issuperset(own):
        return 1
    # A vertex is whole only if the next record is seen to begin.
    whole, size = [*own, RECORD_TYPE], len(own)
    flags_line = 2 * own.index(FLAGS) + 1 if FLAGS in own else None
    while (
        codes[stop : stop + size + 1] == whole
        and lines[2 * stop + 1] == kind
        and (flags_line is None or lines[2 * stop + flags_line] == lines[2 * start + flags_line])
    ):
        stop += size
    return (stop - start) // size
