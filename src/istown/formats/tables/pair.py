"""Where in a row a point is."""

from typing import NamedTuple

#: The columns of one coordinate: one, or those of an angle's degrees, minutes, seconds and letter.
Group = tuple[int, ...]


class Pair(NamedTuple):
    """The columns of the first and second axis, and of the height. A WKT column is both axes."""

    first: Group
    second: Group
    z: int | None = None
    #: As it is in columns of degrees and minutes.
    unsigned_is_west: bool = False
    #: Whether only the values told the columns apart, so that the results take the usual order.
    unlabelled: bool = False
    #: Whether the letters X and Y stand before the numbers in each row that has a point.
    follows_letters: bool = False

    @classmethod
    def of(cls, first: int, second: int) -> "Pair":
        return cls((first,), (second,))

    @property
    def is_wkt(self) -> bool:
        return self.first == self.second

    @property
    def columns(self) -> set[int]:
        return {*self.first, *self.second}

    @property
    def groups(self) -> tuple[Group, ...]:
        return (self.first,) if self.is_wkt else (self.first, self.second)

    @property
    def leading(self) -> tuple[int, int]:
        """The first column of each axis."""
        return self.first[0], self.second[0]

    @property
    def written(self) -> tuple[int, ...]:
        """The columns that the position replaces."""
        columns = [group[0] for group in self.groups]
        return tuple(sorted(columns) if self.unlabelled else columns)

    def swapped(self) -> "Pair":
        return self._replace(first=self.second, second=self.first)

    @property
    def option(self) -> str:
        groups = ("+".join(str(column + 1) for column in group) for group in self.groups)
        return "--columns " + ",".join(groups)
