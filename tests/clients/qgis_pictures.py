"""Comparing the pictures that QGIS draws of old and saved layers."""

import functools
import itertools
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

OLD_LAYERS = Path(__file__).parent / "old_layers"
#: The top left corner of the pictures of in_qgis_dialog.py, and their metres to a pixel.
LEFT, TOP, PIXEL = 313450, 625880, 0.5
#: Two colours are alike if no channel differs by more than this.
ALIKE = 24


def pixels(picture):
    with Image.open(picture) as image:
        return np.asarray(image.convert("RGB")).astype("int16")


def count_colour(picture, colour):
    return int((np.abs(pixels(picture) - colour).max(axis=2) <= 3 * ALIKE).sum())


def share_alike(old_picture, new_picture, apart_from=None, slack=0):
    """The share of the drawn pixels that are alike.

    `apart_from` is an outline in ISN93. A colour may have moved by `slack` pixels, as the nearest
    cell moves a line by up to half a cell.
    """
    old, new = pixels(old_picture), pixels(new_picture)
    is_drawn = (old < 255).any(axis=2) | (new < 255).any(axis=2)
    if apart_from:
        mask = Image.new("L", old.shape[1::-1])
        outline = [((east - LEFT) / PIXEL, (TOP - north) / PIXEL) for east, north in apart_from]
        ImageDraw.Draw(mask).polygon(outline, fill=255)
        is_drawn &= np.asarray(mask.filter(ImageFilter.MaxFilter(9))) == 0
    assert is_drawn.sum() > 100, "the pictures are empty"
    return (has_match(old, new, slack) & has_match(new, old, slack))[is_drawn].mean()


def has_match(picture, other, slack):
    shifts = itertools.product(range(-slack, slack + 1), repeat=2)
    differences = (np.abs(picture - np.roll(other, shift, (0, 1))).max(axis=2) for shift in shifts)
    return functools.reduce(np.minimum, differences) <= ALIKE
