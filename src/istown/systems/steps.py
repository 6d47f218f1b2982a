"""Steps of a PROJ pipeline, and running a chain of them."""

import re
from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from istown.errors import IstownError

if TYPE_CHECKING:
    from pyproj import Transformer

# Spelled out, since importing numpy.typing would slow the start of every command.
Floats = np.ndarray[Any, np.dtype[np.float64]]
Ints = np.ndarray[Any, np.dtype[np.int64]]
Mask = np.ndarray[Any, np.dtype[np.bool_]]


class Step(NamedTuple):
    text: str
    inverse: bool = False


Steps = tuple[Step, ...]

TO_RADIANS = Step("+proj=unitconvert +xy_in=deg +xy_out=rad")
_TO_DEGREES = "+proj=unitconvert +xy_in=rad +xy_out=deg"
_IDENTITY = {"s11": 1.0, "s12": 0.0, "s21": 0.0, "s22": 1.0, "xoff": 0.0, "yoff": 0.0, "zoff": 0.0}


def lambert(x_0: int, y_0: int) -> Step:
    """Return Iceland's Lambert conic. The national planes differ only in their false origin."""
    return Step(
        "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 "
        f"+x_0={x_0} +y_0={y_0} +ellps=GRS80"
    )


ISN93_LAMBERT = lambert(500_000, 500_000)


def affine(**parameters: float) -> Step:
    """Return an affine step that has every digit of its parameters."""
    return Step("+proj=affine " + " ".join(f"+{k}={v + 0.0!r}" for k, v in parameters.items()))


def invert(steps: Steps) -> Steps:
    return tuple(Step(step.text, not step.inverse) for step in reversed(steps))


def simplify(steps: Iterable[Step]) -> Steps:
    """Remove each pair of neighbouring steps that undo each other."""
    kept: list[Step] = []
    for step in steps:
        if kept and kept[-1] == (step.text, not step.inverse):
            kept.pop()
        else:
            kept.append(step)
    return tuple(kept)


def shifts_datum(steps: Steps) -> bool:
    return any(re.search("helmert|gridshift|molo", step.text) for step in steps)


def render(steps: Steps) -> str:
    texts = [_render_step(step) for step in steps] or ["+proj=noop"]
    return "+proj=pipeline +step " + " +step ".join(texts)


def _render_step(step: Step) -> str:
    if not step.inverse:
        return step.text
    return _TO_DEGREES if step.text == TO_RADIANS.text else f"+inv {step.text}"


def parse(pipeline: str) -> Steps:
    """Return the steps of a pipeline string that PROJ wrote."""
    steps = []
    for part in pipeline.split("+step"):
        tokens = part.split()
        text = " ".join(token for token in tokens if token != "+inv")
        if text == _TO_DEGREES:
            steps.append(Step(TO_RADIANS.text, "+inv" not in tokens))
        elif text not in ("+proj=pipeline", "+proj=noop"):
            steps.append(Step(text, "+inv" in tokens))
    return tuple(steps)


def build(pipeline: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_pipeline(pipeline)
    except ProjError as error:
        raise IstownError(f"PROJ cannot set up this transformation: {error}") from None


_cached = lru_cache(maxsize=256)(build)


def all_finite(*columns: Floats) -> bool:
    """Return True only if no value is NaN or inf. A sum is the quickest way to find out."""
    with np.errstate(all="ignore"):
        return all(np.isfinite(column.sum()) for column in columns)


def run(steps: Steps, *columns: Floats) -> tuple[Floats, ...]:
    """Transform copies of the columns. A point that fails is not finite."""
    if all(step.text.startswith("+proj=affine") for step in steps):
        with np.errstate(all="ignore"):
            return reduce(_run_affine, steps, columns) if steps else tuple(map(np.array, columns))
    transformer = _cached(render(steps))
    copies = tuple(np.array(column, dtype=np.float64, order="C") for column in columns)
    if copies[0].size == 1:  # pyproj would take a one-element array for a scalar
        point = transformer.transform(*(copy.item() for copy in copies))  # type: ignore[call-overload]
        return tuple(np.full(copies[0].shape, value) for value in point)
    if copies[0].size:
        transformer.transform(*copies, inplace=True)  # type: ignore[call-overload]
    return copies


def _run_affine(columns: tuple[Floats, ...], step: Step) -> tuple[Floats, ...]:
    """Run an affine step in numpy, with the same arithmetic as PROJ.

    Loading pyproj would double the time of a short command.
    """
    _, *settings = re.findall(r"\+(\w+)=(\S+)", step.text)
    term = _IDENTITY | {key: float(value) for key, value in settings}
    s11, s12, s21, s22 = term["s11"], term["s12"], term["s21"], term["s22"]
    x, y, *heights = columns
    if not step.inverse:
        new_x, new_y = term["xoff"] + s11 * x + s12 * y, term["yoff"] + s21 * x + s22 * y
        return new_x, new_y, *(term["zoff"] + z for z in heights)
    x, y, determinant = x - term["xoff"], y - term["yoff"], s11 * s22 - s12 * s21
    new_x = s22 / determinant * x - s12 / determinant * y
    new_y = s11 / determinant * y - s21 / determinant * x
    return new_x, new_y, *(z - term["zoff"] for z in heights)
