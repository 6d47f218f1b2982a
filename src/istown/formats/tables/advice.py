"""How to have a table read with other axes, where --from alone is not the way."""

from istown.formats.tables.layout import Layout
from istown.formats.tables.pair import Pair
from istown.systems.system import System


def how_to_read_as(layout: Layout, rival: System, with_heights: bool) -> str | None:
    """Return advice on how to read a table as `rival`, or None if --from alone does that."""
    assert layout.system
    is_swap = layout.system.directions == rival.directions[::-1]
    if layout.header_gives_directions:
        if is_swap:
            return "the two headers exchanged"
        return f"--from {rival.label} and headers to match"
    if is_swap and not layout.system.grid and not layout.pairs[0].is_wkt:
        return " ".join(_swapping_option(pair, with_heights) for pair in layout.pairs)
    return None


def _swapping_option(pair: Pair, with_heights: bool) -> str:
    option = pair.swapped().option
    if with_heights and pair.z is not None:
        option += f",{pair.z + 1}"
    return option
