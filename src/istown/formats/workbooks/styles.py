"""Number formats and fonts, so that Excel shows the results in full."""

import math
import re

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from istown.formats.workbooks.markup import Document, Node, element
from istown.formats.workbooks.package import Package

GENERAL = "General"
TEXT = "@"
#: Excel keeps the ids of number formats up to this one for itself.
_LAST_BUILT_IN = 163
#: Bold digits are taken to be this many times as wide.
_BOLD = 1.1
#: Excel's default.
_FONT_POINTS = 11


class Styles:
    """The styles of a workbook. A style is an index into its list of cell formats."""

    def __init__(self, package: Package, member: str | None) -> None:
        self.member = member
        self._document = package.document(member) if member else Document(b"<styleSheet/>")
        root = self._document.root
        own = root.all("numFmts", "numFmt")
        self._codes = BUILTIN_FORMATS | {int(f.get("numFmtId")): f.get("formatCode") for f in own}
        self._styles = list(root.all("cellXfs", "xf"))
        numbers = (int(style.get("numFmtId", "0")) for style in self._styles)
        self._formats = [self._codes.get(number, GENERAL) for number in numbers]
        self._fonts = list(root.all("fonts", "font"))
        self.dates = {style for style, code in enumerate(self._formats) if is_date_format(code)}
        #: By old style and new format.
        self._added: dict[tuple[int, str], int] = {}

    def format(self, style: int) -> str:
        return self._formats[style] if style < len(self._formats) else GENERAL

    def with_decimals(self, style: int, places: int) -> int:
        """Return a style like this one that shows these decimals.

        General stays as it is, as it shows all the decimals that there is room for.
        """
        if self.format(style) == GENERAL:
            return style
        code = f"{0:.{places}f}"
        if (style, code) not in self._added:
            self._added[style, code] = len(self._formats)
            self._formats.append(code)
            self._styles.append(self._styles[style])
        return self._added[style, code]

    def width(self, style: int, value: float, places: int) -> int:
        """Return the width that a value and a minus need, in characters of the first font."""
        code, *_ = self.format(style).split(";")
        if code != GENERAL:
            shown = re.search(r"\.([0#?]+)", code)
            places = len(shown[1]) if shown else 0
        thousands = "," if "," in code else ""
        literal = sum(map(len, re.findall(r'"([^"]*)"', code)))
        characters = len(format(value, f"{thousands}.{places}f")) + literal + 1
        return math.ceil(characters * self._font_scale(style) - 0.001)

    def _font_scale(self, style: int) -> float:
        number = int(self._styles[style].get("fontId", "0")) if style < len(self._styles) else 0
        if not 0 < number < len(self._fonts):
            return 1
        return max(_font_width(self._fonts[number]) / _font_width(self._fonts[0]), 1)

    def edited(self) -> dict[str, bytes]:
        """Return the part with the added styles by its member, or nothing if none were added."""
        document, root = self._document, self._document.root
        styles, formats = root.find("cellXfs"), root.find("numFmts")
        if not self._added or not self.member or styles is None:
            return {}
        new_styles = [document.source(style) for style in styles.all("xf")]
        new_formats = [document.source(each) for each in root.all("numFmts", "numFmt")]
        for number, (style, code) in enumerate(self._added, max(_LAST_BUILT_IN, *self._codes) + 1):
            new_formats.append(
                element(f"{root.prefix}numFmt", {"numFmtId": number, "formatCode": code})
            )
            new_styles.append(self._with_format(self._styles[style], number))
        document.replace(styles, _counted(styles.name, new_styles))
        document.insert(root.content_start, _counted(f"{root.prefix}numFmts", new_formats))
        if formats:
            document.replace(formats, "")
        return {self.member: document.edited()}

    def _with_format(self, style: Node, number: int) -> str:
        new = {"numFmtId": str(number), "applyNumberFormat": "1"}
        return element(style.name, new | style.attributes | new, self._document.content(style))


def _font_width(font: Node) -> float:
    size = next((float(each.get("val") or 0) for each in font.all("sz")), 0) or _FONT_POINTS
    is_bold = any(each.get("val", "1") in ("1", "true") for each in font.all("b"))
    return size * _BOLD if is_bold else size


def _counted(name: str, items: list[str]) -> str:
    return element(name, {"count": len(items)}, "".join(items))
