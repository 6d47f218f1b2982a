"""How large a raster may be."""

from istown.errors import InputError

#: In cells.
_MAX_SIDE = 50_000
_MAX_BANDS = 16
#: A turned raster needs a larger frame.
_MAX_SIDE_OF_RESULT = 75_000


def check_size(name: str, width: int, height: int, bands: int = 1) -> None:
    if max(width, height) > _MAX_SIDE or bands > _MAX_BANDS:
        raise InputError(
            f"{name} claims {width} by {height} by {bands} cells, and the limit is {_MAX_SIDE} by "
            f"{_MAX_SIDE}, in {_MAX_BANDS} bands. If that is its real size, cut it into sheets"
        )


def check_size_of_result(name: str, width: int, height: int) -> None:
    if max(width, height) > _MAX_SIDE_OF_RESULT:
        raise InputError(
            f"{name} would become {width} by {height} cells, and the limit is "
            f"{_MAX_SIDE_OF_RESULT} a side. Check its cell size, or cut it into sheets"
        )
