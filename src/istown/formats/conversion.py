"""What moves a file's points."""

from collections.abc import Callable

from istown.definitions.grid import Grid
from istown.errors import InputError
from istown.systems.area import explain_failure
from istown.systems.operation import Operation
from istown.systems.steps import Floats
from istown.systems.system import System, between

#: Names the place in the file of the point with this index.
Where = Callable[[int], str]
_LEFT_HANDED = ("north", "east"), ("west", "north"), ("south", "west"), ("east", "south")


class Conversion:
    """One target, and a source that may change from layer to layer.

    `stated` is what --from says. Without it, each layer's own CRS is the source.
    """

    def __init__(
        self,
        stated: System | None,
        target: System,
        height_from: str | Grid | None = None,
        height_to: str | Grid | None = None,
        allow_fallback: bool = False,
    ) -> None:
        self.stated, self.target = stated, target
        self._settings = height_from, height_to, allow_fallback
        #: One for each source so far. The last is in use.
        self.operations: list[Operation] = []
        if stated:
            self.use_source(stated)

    def use_source(self, source: System) -> None:
        operation = next((each for each in self.operations if each.source == source), None)
        if operation:
            self.operations.remove(operation)
        else:
            operation = Operation(source, self.target, *self._settings)
        self.operations.append(operation)

    @property
    def operation(self) -> Operation:
        return self.operations[-1]

    @property
    def source(self) -> System:
        return self.operation.source

    @property
    def converts_heights(self) -> bool:
        return bool(self.operation.heights)

    @property
    def is_similarity(self) -> bool:
        """Whether positions are only turned, mirrored, scaled and shifted."""
        steps = between(self.source, self.target)
        return all(step.text.startswith(("+proj=affine", "+proj=axisswap")) for step in steps)

    @property
    def mirrors(self) -> bool:
        """Whether just one of the two systems is left-handed."""
        return (self.source.directions in _LEFT_HANDED) != (self.target.directions in _LEFT_HANDED)

    def apply(self, x: Floats, y: Floats, z: Floats | None, where: Where) -> tuple[Floats, ...]:
        """Transform points, or raise at the first that fails."""
        result = self.operation.apply(x, y, z)
        failed = self.operation.failed(x, y, result)
        if failed.any():
            first = int(failed.argmax())
            cause = explain_failure(self.operation, x[first], y[first])
            raise InputError(f"{where(first)}: {cause}")
        return result
