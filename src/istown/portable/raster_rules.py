"""What a raster holds, where its voids are, how it is resampled and what its corners get.

The package and the plugin both go by these rules, and only their calls to GDAL differ.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from .advice import command, unused_name
from .census import HUGE, MAX_LISTED, USUAL_MARKS, Census, Facts, Profiles, fits
from .recipe import WHITE, Recipe

if TYPE_CHECKING:
    from pathlib import Path

    from .census import Cells, Colour, Floats, Mask

#: A grid of classes has at most so many values, or MAX_LISTED if they form large patches.
MAX_CLASSES = 32
#: More values than this may be gentle ground, unless they jump about or form patches.
FEW_CLASSES = 8
MIN_CELLS_OF_A_CLASS = 4
#: The share of cells that equal their neighbour, in patches and in large patches.
EQUAL_IN_PATCHES = 0.6
EQUAL_IN_LARGE_PATCHES = 0.9
#: Gentle ground in whole metres or decimetres rises by one of them at this share of its steps.
SHARE_OF_UNIT_STEPS = 0.9
_DECIMETRE = 0.1
#: A step of up to this many units is a step of one unit, as stored decimals are not exact.
_ONE_UNIT = 1.01
#: In stored values. An outlier is this far from the other values, and from 0.
OUTLIER_GAP = 500
#: Its distance from the other values is also this many times their span.
OUTLIER_SPANS = 3
#: A void that differs from the no-data value by less than this share is that value, rounded.
_SAME_NO_DATA = 1e-5

#: Paper is at least this bright, and most of it lies this near its median. White is 1.
PAPER_BRIGHTNESS = 0.75
PAPER_GRAIN = 0.04
#: Some ink on it is at least this dark.
DARKEST_INK = 0.7
_WHITE_BYTE = 255
#: Ground is steeper than this, in metres up for each metre along, at few of its cells.
MAX_SLOPE = 2
MAX_SHARE_OF_CLIFFS = 0.01
#: Heights in decimetres or centimetres seem that steep at this share of the cells, or more.
SHARE_TOO_STEEP = 0.6

#: Models read a plain number from the header of an ASCII grid.
MAX_NO_DATA_IN_TEXT = 1e7
_NO_DATA_IN_TEXT = (-9999, -99999, -999999, -9999999)
#: Metres in a unit, by a pattern of the first word of its name.
METRES_IN = {
    r"|m|met(er|re|r)\w*|masl|mys": 1.0,
    r"dm|de[cs][ií]met\w*": 0.1,
    r"cm|[cs]ent[ií]met\w*": 0.01,
    r"mm|mill[ií]met\w*": 0.001,
    r"ft|foot|feet": 0.3048,
}
#: Names of metadata. rasterio takes the last two for its own arguments.
_OF_THE_OLD_CELLS = re.compile(r"STATISTICS_.*|AREA_OR_POINT|NODATA_VALUES|EXIF_.*|bidx|ns")
#: What programs write in a text grid for a cell with no number. GDAL reads most of them as 0.
VOID_WORD = re.compile(r"(?i)(?<!\S)[-+]?(?:nan(?:\(\w*\))?|na|inf(?:inity)?|1\.#\w+)(?!\S)")


class RasterError(ValueError):
    """A raster that cannot be converted as asked. The text follows the raster's name."""


class NoHeightsError(RasterError):
    """Heights were to be converted, but the raster has none."""


class Kind(Enum):
    PICTURE = "a picture"
    CLASSES = "classes"
    #: Or any other quantity that varies smoothly, such as the depth of snow.
    HEIGHTS = "heights"


@dataclass(frozen=True)
class Content:
    """What a raster holds."""

    facts: Facts
    kind: Kind
    #: Whether a value between two of its values would mean nothing.
    has_classes: bool = False
    #: The values that occur in it and stand for no data.
    voids: tuple[float, ...] = ()
    #: Of the values that are no voids. The list is empty if they are many, or were not counted.
    values: tuple[float, ...] = ()
    lowest: float = math.inf
    highest: float = -math.inf
    median: float = math.nan
    #: Whether it is smooth, in whole numbers, and mostly steeper than ground in metres can be.
    is_too_steep: bool = False
    outlier: float | None = None
    is_colour: bool = False

    @property
    def undeclared_voids(self) -> list[float]:
        if self.kind is Kind.PICTURE:
            return []
        declared = math.nan if self.facts.no_data is None else self.facts.no_data
        finite = filter(math.isfinite, self.voids)
        return [void for void in finite if not math.isclose(void, declared, rel_tol=_SAME_NO_DATA)]

    @property
    def has_one_kind_of_void(self) -> bool:
        """Whether one no-data value describes all its voids. GDAL resamples with only one."""
        return self.is_colour or (len(self.voids) <= 1 and not self.facts.hides_cells)

    @property
    def shows_the_ground(self) -> bool:
        """Whether its values may be taken as heights, to judge where it lies."""
        return self.kind is Kind.HEIGHTS and self.facts.bands == 1 and self.facts.dtype.itemsize > 1

    def is_void(self, cells: Cells, opacity: Cells | None) -> Mask:
        is_void = self.facts.is_hidden(cells, opacity)
        for void in self.voids:
            is_void |= np.isnan(cells) if math.isnan(void) else cells == void
        return is_void

    def in_metres(self, stored: Any) -> Any:
        return (stored * self.facts.scale + self.facts.offset) * (metres_in(self.facts.unit) or 1)


def examine(facts: Facts, read: Callable[[int, int], tuple[Cells, Cells | None]]) -> Content:
    """Decide what a raster holds.

    `read` is given a first row and a number of rows. It returns their cells, by band, row and
    column, and their alpha band or mask if there is one.
    """
    if _is_colour(facts):
        declared = () if facts.no_data is None else (facts.no_data,)
        return Content(facts, Kind.PICTURE, voids=declared, is_colour=True)
    census = Census(facts)
    for top, rows in facts.strips():
        census.add(top, *read(top, rows))

    has_palette = bool(facts.palette) or facts.bits < 8
    is_picture = has_palette or _is_grey_picture(census)
    voids = _find_voids(census, is_picture)
    profiles = census.profiles(without=voids)
    values = sorted((census.values | census.marks) - set(voids))
    are_all_listed = len(values) <= MAX_LISTED and len(census.values) <= MAX_LISTED
    extremes = values if are_all_listed else [census.lowest, census.highest, *values]
    has_classes = has_palette or _has_classes(values, profiles)
    if is_picture or (not has_classes and _is_photograph(facts, profiles)):
        kind = Kind.PICTURE
    else:
        kind = Kind.CLASSES if has_classes else Kind.HEIGHTS
    return Content(
        facts,
        kind,
        has_classes,
        voids,
        values=tuple(values) if are_all_listed else (),
        lowest=min(extremes, default=math.inf),
        highest=max(extremes, default=-math.inf),
        median=_median(profiles.values),
        is_too_steep=kind is Kind.HEIGHTS and _is_too_steep(facts, profiles),
        outlier=_find_outlier(profiles) if kind is Kind.HEIGHTS else None,
    )


def _is_colour(facts: Facts) -> bool:
    if facts.dtype == np.uint8 and facts.bands in (3, 4):
        return True
    return facts.says_rgb and facts.dtype in (np.uint8, np.uint16)


def _may_be_grey(facts: Facts) -> bool:
    is_plain = facts.scale == 1 and facts.offset == 0 and not facts.unit
    return facts.bands == 1 and facts.dtype in (np.uint8, np.uint16) and is_plain


def _is_grey_picture(census: Census) -> bool:
    """Return whether it is in a format for pictures, or is mostly paper."""
    facts = census.facts
    if not _may_be_grey(facts):
        return False
    if facts.is_png_or_jpeg and facts.dtype == np.uint8:
        return True
    if _white_is_a_void(census):
        return False
    white = np.iinfo(facts.dtype).max
    declared = () if facts.no_data is None else (facts.no_data,)
    brightness = census.profiles(without=declared).values / white
    median = _median(brightness)
    is_even = _median(np.abs(brightness - median)) <= PAPER_GRAIN
    return median >= PAPER_BRIGHTNESS and is_even and census.lowest <= DARKEST_INK * white


def _white_is_a_void(census: Census) -> bool:
    """Return whether the type's limit stands apart from other values that are smooth ground."""
    white = np.iinfo(census.facts.dtype).max
    others = census.values - {white}
    if len(others) <= MAX_CLASSES or white not in census.values | census.marks:
        return False
    highest = census.highest if white in census.marks else max(others)
    is_smooth = not census.profiles(without=(white,)).changes_in_steps or highest < white / 2
    return bool(white - highest > _cliff(census.facts) and is_smooth)


def _cliff(facts: Facts) -> float:
    """Return the step between two cells, in whole metres, that ground seldom exceeds."""
    rounding = 1
    return rounding + MAX_SLOPE * facts.cell_size


def _is_photograph(facts: Facts, profiles: Profiles) -> bool:
    """Return whether a band of bytes is too rough to be ground in whole metres."""
    is_bytes = _may_be_grey(facts) and facts.dtype == np.uint8
    return is_bytes and profiles.share_of_steps_over(_cliff(facts)) > MAX_SHARE_OF_CLIFFS


def _is_too_steep(facts: Facts, profiles: Profiles) -> bool:
    is_whole = facts.scale == 1 and not facts.unit and not (profiles.values % 1).any()
    is_steep = profiles.share_of_steps_over(_cliff(facts)) > SHARE_TOO_STEEP
    return is_whole and is_steep and not profiles.changes_in_steps


def _find_voids(census: Census, is_picture: bool) -> tuple[float, ...]:
    """Return the values that are voids. A usual mark is one only far from the other values."""
    facts = census.facts
    voids = [mark for mark in sorted(census.marks) if mark == facts.no_data or abs(mark) >= HUGE]
    if is_picture:
        is_clear = [index for index, colour in enumerate(facts.palette) if colour[3] == 0]
        voids += [index for index in is_clear if index in census.values]
    else:
        for mark in sorted(census.marks - set(voids)):
            if census.lowest > mark / 2 if mark < 0 else census.highest < mark / 2:
                voids.append(mark)
        if facts.dtype == np.uint8 and _WHITE_BYTE not in voids and _white_is_a_void(census):
            voids.append(_WHITE_BYTE)
    return (*voids, math.nan) if census.has_nan else tuple(voids)


def _find_outlier(profiles: Profiles) -> float | None:
    """Return a value that recurs far from all the others, as an unusual mark of a void does."""
    values, times = np.unique(profiles.values, return_counts=True)
    if len(values) <= FEW_CLASSES:
        return None
    for end, others in (0, values[1:]), (-1, values[:-1]):
        gap = np.abs(others - values[end]).min()
        is_far = gap > max(OUTLIER_GAP, OUTLIER_SPANS * np.ptp(others))
        if is_far and abs(values[end]) > OUTLIER_GAP and times[end] >= MIN_CELLS_OF_A_CLASS:
            return float(values[end])
    return None


def _has_classes(values: list[float], profiles: Profiles) -> bool:
    """Return whether there are few values, which change in steps rather than along slopes."""
    steps = profiles.steps
    share_equal = float((steps == 0).sum() / max(steps.size, 1))
    if len(values) > (MAX_LISTED if share_equal >= EQUAL_IN_LARGE_PATCHES else MAX_CLASSES):
        return False
    if profiles.values.size < 2 * MIN_CELLS_OF_A_CLASS * len(values):  # each cell is in it twice
        return False
    is_whole = all(value % 1 == 0 for value in values)
    rounding = 1 if is_whole else _DECIMETRE
    is_small = (steps > 0) & (steps < _ONE_UNIT * rounding)
    may_be_ground = is_small.sum() > SHARE_OF_UNIT_STEPS * (steps > 0).sum()
    may_be_ground |= not is_whole and share_equal < EQUAL_IN_PATCHES
    if len(values) <= FEW_CLASSES:
        return profiles.changes_in_steps or share_equal >= EQUAL_IN_PATCHES
    return profiles.changes_in_steps and not may_be_ground


def _median(values: Floats) -> float:
    return float(np.median(values)) if values.size else math.nan


def metres_in(unit: str) -> float | None:
    """Return the metres in a band's unit, or None if the unit is not known."""
    first_word = re.split(r"[\s._]", unit.strip().lower())[0]
    for pattern, metres in METRES_IN.items():
        if re.fullmatch(pattern, first_word):
            return metres
    return None


def remark_on_voids(content: Content) -> str | None:
    if not content.undeclared_voids:
        return None
    marks = " or ".join(f"{void:.7g}" for void in content.undeclared_voids)
    return f"cells of {marks} are taken as no data, though the file does not say so"


def has_void_word(text: str) -> bool:
    """Return whether VOID_WORD is in a line of a text grid. Most lines are ruled out quickly."""
    return any(sign in text for sign in "nN#") and VOID_WORD.search(text) is not None


def warning_of_outlier(content: Content, file: Path) -> str | None:
    """Return the warning about a value that may be a void. It follows the raster's name."""
    if content.outlier is None:
        return None
    value = f"{content.outlier:.9g}"
    copy = unused_name(file.with_name(f"{file.stem}_voids.tif"))
    return (
        f"has cells of {value}, far from all its other values. They were blended with their "
        "neighbours. If they mean no data, convert the result of this: "
        + command("gdal_translate -a_nodata", value, file, copy)
    )


def carried_tags(tags: dict[str, str]) -> dict[str, str]:
    """Return the metadata that still holds for the new cells."""
    return {key: text for key, text in tags.items() if not _OF_THE_OLD_CELLS.fullmatch(key)}


def check_heights(content: Content, ground: tuple[float, float], file: Path) -> list[str]:
    """Raise unless heights can be converted, and return the warnings about them.

    `ground` is the least and the greatest height in Iceland. Each text follows the raster's name.
    """
    facts = content.facts
    has_classes = content.kind is Kind.CLASSES and len(content.values) > 1
    if content.kind is Kind.PICTURE:
        raise NoHeightsError("is a picture, so it has no heights")
    if facts.bands > 1:
        raise NoHeightsError("has several bands, so it is no elevation model")
    if has_classes and facts.dtype == np.uint8 and _may_be_grey(facts):
        raise NoHeightsError("holds classes, so it has no heights")
    warnings = []
    if has_classes:
        warnings.append(
            f"has only {len(content.values)} different values, as zones have. They were converted "
            "as heights. If they are no heights, convert it again without heights"
        )
    if metres_in(facts.unit) is None:
        warnings.append(f"has the unit {facts.unit!r}, which was taken to be metres")
    return warnings + _check_metres(content, ground, file)


def _check_metres(content: Content, ground: tuple[float, float], file: Path) -> list[str]:
    """Raise if most heights are impossible. Warn if some are, or if the slopes are."""
    if math.isnan(content.median):
        return []
    least, greatest = ground
    lowest, highest = sorted(map(content.in_metres, (content.lowest, content.highest)))
    out_of_range = (
        f"has heights from {lowest:.7g} to {highest:.7g} m, but the ground in Iceland lies between "
        f"{least} and {greatest} m"
    )
    unit, scale = ("decimetres", 0.1) if highest / 10 <= greatest else ("centimetres", 0.01)
    scaled = unused_name(file.with_name(f"{file.stem}_metres.tif"))
    how_to_scale = f"If they are {unit}, convert the result of this: " + command(
        "gdal_translate -a_scale", scale, file, scaled
    )
    if not least <= content.in_metres(content.median) <= greatest:
        raise RasterError(f"{out_of_range}. {how_to_scale}")
    if content.is_too_steep:
        return [f"has heights that rise too steeply to be metres. {how_to_scale}"]
    if (lowest < least or highest > greatest) and content.outlier is None:
        return [f"{out_of_range}. Such a value may mark a void. {how_to_scale}"]
    return []


def recipe_for(
    content: Content,
    height_offset: float | None = None,
    resampling: str | None = None,
    fill: float | None = None,
    as_text: bool = False,
) -> Recipe:
    """Decide how the new cells are made and stored.

    `height_offset` is the metres to add, if heights are converted.
    `resampling` and `fill` are what the user asked for, if anything.
    `as_text` is for an ASCII grid.
    """
    facts = content.facts
    keeps_classes = content.has_classes and height_offset is None
    resampling = resampling or ("nearest" if keeps_classes else "bilinear")
    if content.kind is Kind.PICTURE and not as_text:
        return _recipe_for_picture(content, resampling, fill)
    stored_offset = (height_offset or 0) / (metres_in(facts.unit) or 1) / facts.scale
    stored_fill = None if fill is None else (fill - facts.offset) / facts.scale
    recipe = Recipe(
        resampling, facts.bands, facts.dtype, height_offset=stored_offset, fill=stored_fill
    )
    return _recipe_for_grid(content, recipe, as_text)


def _recipe_for_grid(content: Content, recipe: Recipe, as_text: bool) -> Recipe:
    """Choose a type, and a no-data value that no cell has. Models do not read masks."""
    dtype, fill = recipe.dtype, recipe.fill
    if recipe.height_offset and dtype.kind != "f":
        dtype = np.dtype("float32")
    if fill is not None and not fits(fill, dtype):
        dtype = np.promote_types(dtype, "int32" if fits(fill, np.dtype("int32")) else "float32")

    def is_free(value: float) -> bool:
        if recipe.keeps_values and content.values:
            return value not in content.values
        lowest, highest = content.lowest, content.highest
        return (
            not min(lowest, lowest + recipe.height_offset)
            <= value
            <= max(highest, highest + recipe.height_offset)
        )

    # A fill that is a usual mark of a void must not become a pit.
    fills_with_void = fill is not None and (math.isnan(fill) or fill in USUAL_MARKS)
    known = [fill] if fills_with_void else []
    known += [content.facts.no_data, *content.undeclared_voids]
    for wide_enough in dtype, np.promote_types(dtype, "int16"), np.dtype("float64"):
        usual = _NO_DATA_IN_TEXT if as_text else _usual_no_data(wide_enough)
        for value in (*known, *usual):
            if value is None or not fits(value, wide_enough) or not is_free(value):
                continue
            if as_text and not abs(value) < MAX_NO_DATA_IN_TEXT:
                continue
            if value != fill or fills_with_void:
                return replace(recipe, dtype=wide_enough, no_data=wide_enough.type(value).item())
    raise RasterError("leaves no plain number free for no data; write a GeoTIFF (.tif)")


def _usual_no_data(dtype: np.dtype[Any]) -> tuple[float, ...]:
    if dtype.kind == "f":
        return (math.nan,)
    limits = np.iinfo(dtype if dtype.itemsize < 8 else f"{dtype.kind}4")  # GDAL garbles larger ones
    if dtype.kind == "i":
        return limits.min, limits.max
    return limits.max, limits.max - 1


def _recipe_for_picture(content: Content, resampling: str, fill: float | None) -> Recipe:
    """Return the recipe for a picture.

    CAD programs and plain viewers show the corners, so they are made as white as possible.
    """
    facts = content.facts
    white = np.iinfo(facts.dtype).max
    if fill is not None and not fits(fill, facts.dtype):
        raise RasterError(f"is a picture, so its corners take a whole number from 0 to {white}")
    recipe = Recipe(resampling, facts.bands, facts.dtype, is_colour=content.is_colour, fill=fill)
    if facts.palette or facts.bits < 8:
        return _with_palette(content, recipe)
    if facts.has_alpha:
        return replace(recipe, has_alpha=True)
    if facts.no_data is not None:
        return replace(recipe, no_data=facts.no_data)
    if content.is_colour:
        return recipe
    # QGIS stretches grey over the values that it finds, and some versions look under a mask.
    if content.highest < white and fill != white:
        return replace(recipe, no_data=white)
    if resampling == "nearest" and content.has_classes:  # it may be zones, for a model
        return replace(recipe, no_data=_highest_unused(content, fill))
    return recipe


def _with_palette(content: Content, recipe: Recipe) -> Recipe:
    """Give the corners a spare entry. QGIS shows a palette with a mask as a green square."""
    facts = content.facts
    palette = list(facts.palette or _grey_palette(facts.bits))
    entries = np.iinfo(facts.dtype).max + 1
    palette += [WHITE] * (entries - len(palette))
    is_translucent = any(palette[int(index)][3] < WHITE[3] for index in content.values)
    spare = _highest_unused(content, recipe.fill) if facts.no_data is None else facts.no_data
    if spare is None or is_translucent:
        wider = np.promote_types(facts.dtype, "int32")
        return replace(recipe, dtype=wider, no_data=entries, colours=tuple(palette))
    if facts.no_data is None:
        palette[int(spare)] = WHITE
    return replace(recipe, no_data=spare, palette=tuple(palette))


def _grey_palette(bits: int) -> list[Colour]:
    levels = np.linspace(0, 255, 2**bits).round().astype(int).tolist()
    return [(level, level, level, 255) for level in levels]


def _highest_unused(content: Content, fill: float | None) -> int | None:
    used = set(content.values) or range(int(max(content.highest, 0)) + 1)
    for value in range(np.iinfo(content.facts.dtype).max, -1, -1):
        if value not in used and value != fill:
            return value
    return None
