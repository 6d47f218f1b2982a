"""The types of the coordinates that a caller may give. Text is not among them."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np


class ExactNumber(Protocol):
    """A number such as a Decimal or a Fraction."""

    def as_integer_ratio(self) -> tuple[int, int]: ...


class Array(Protocol):
    """A numpy array, a pandas column, or anything else that numpy reads as an array."""

    def __array__(self) -> np.ndarray[Any, Any]: ...


Number = float | np.integer[Any] | np.floating[Any] | ExactNumber
#: None in a list is a missing value.
_Item = Number | Array | None
#: A list, a tuple or a range. The depth is written out, as a recursive type would accept text.
Nested = Sequence[_Item | Sequence[_Item | Sequence[_Item]]]
Coordinates = Number | Array | Nested
