"""Steps of a PROJ pipeline, and running a chain of them."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError

from istown.errors import IstownError

# Spelled out, since importing numpy.typing would slow the start of every command.
Floats = np.ndarray[Any, np.dtype[np.float64]]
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


def build(pipeline: str) -> Transformer:
    try:
        return Transformer.from_pipeline(pipeline)
    except ProjError as error:
        raise IstownError(f"PROJ cannot set up this transformation: {error}") from None


cached = lru_cache(maxsize=256)(build)


def all_finite(*columns: Floats) -> bool:
    """True only if no value is NaN or inf. A sum is the quickest way to tell."""
    with np.errstate(all="ignore"):
        return all(np.isfinite(column.sum()) for column in columns)


def run(transformer: Transformer, *columns: Floats) -> tuple[Floats, ...]:
    """Transform copies of the columns. A point that fails comes out as inf."""
    copies = tuple(np.array(column, dtype=np.float64, order="C") for column in columns)
    if copies[0].size == 1:  # pyproj would take a one-element array for a scalar
        point = transformer.transform(*(copy.item() for copy in copies))  # type: ignore[call-overload]
        return tuple(np.full(copies[0].shape, value) for value in point)
    if copies[0].size:
        transformer.transform(*copies, inplace=True)  # type: ignore[call-overload]
    return copies
