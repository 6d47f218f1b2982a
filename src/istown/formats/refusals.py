"""The refusals that a run of many files, or a plan, must tell from others."""

from istown.errors import InputError


class HoldsNoPointsError(InputError):
    """The file is a note, a table of other numbers, or a picture without a place."""

    #: What the file is, in a few words.
    what = "it holds no coordinates"


class HasNoPlaceError(HoldsNoPointsError):
    """The file is a photograph, or a scan that was never placed."""

    what = "a picture with no coordinates and no world file"


class HasNoHeightsError(InputError):
    """Heights are to be converted, and the file surely has none."""


class NotTextError(InputError):
    """The file is of no kind that istown knows."""
