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


def lambert(x_0: int, y_0: int) -> Step:
    """Iceland's Lambert conic. The national planes differ only in their false origin."""
    return Step(
        "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 "
        f"+x_0={x_0} +y_0={y_0} +ellps=GRS80"
    )


ISN93_LAMBERT = lambert(500_000, 500_000)


def affine(**parameters: float) -> Step:
    """An affine step that carries every digit of its parameters."""
    return Step("+proj=affine " + " ".join(f"+{k}={v + 0.0!r}" for k, v in parameters.items()))


def invert(steps: Steps) -> Steps:
    return tuple(Step(step.text, not step.inverse) for step in reversed(steps))


def simplify(steps: Iterable[Step]) -> Steps:
    """Drop every step that is at once undone."""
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
    texts = [
        _TO_DEGREES if (text, inverse) == (TO_RADIANS.text, True) else "+inv " * inverse + text
        for text, inverse in steps
    ]
    return "+proj=pipeline +step " + " +step ".join(texts or ["+proj=noop"])


def parse(pipeline: str) -> Steps:
    """The steps of a pipeline string that PROJ wrote."""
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
    """True only if no value is NaN or inf. A sum is the quickest way to tell."""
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
    """PROJ's own arithmetic, in its order. Loading pyproj would double a short command's time."""
    p = {key: float(value) for key, value in re.findall(r"\+(\w+)=(\S+)", step.text)[1:]}
    a, b, c, d = p.get("s11", 1), p.get("s12", 0), p.get("s21", 0), p.get("s22", 1)
    (x, y, *z), x_0, y_0, z_0 = columns, p.get("xoff", 0), p.get("yoff", 0), p.get("zoff", 0)
    if not step.inverse:
        return x_0 + a * x + b * y, y_0 + c * x + d * y, *(z_0 + each for each in z)
    x, y, size = x - x_0, y - y_0, a * d - b * c
    return d / size * x - b / size * y, a / size * y - c / size * x, *(each - z_0 for each in z)
