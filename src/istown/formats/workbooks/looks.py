"""Number formats and column widths, so that Excel shows the results in full."""

import html
import re
import zipfile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from istown.formats.workbooks import package

_XF = re.compile(r"(?s)<(\w+:|)xf\b[^>]*?(?:/>|>.*?</\1xf>)")
_DEFAULT_WIDTH = 8.43


class Styles:
    def __init__(self, archive: zipfile.ZipFile, member: str | None) -> None:
        self.archive, self.member = archive, member
        self._codes: dict[int, str] = dict(BUILTIN_FORMATS)
        self.formats: list[str] = []
        if member:
            root = package.tree(archive, member)
            for each in root.iterfind("{*}numFmts/{*}numFmt"):
                self._codes[int(each.get("numFmtId"))] = each.get("formatCode", "")
            used = (int(xf.get("numFmtId", 0)) for xf in root.iterfind("{*}cellXfs/{*}xf"))
            self.formats = [self._codes.get(number, "General") for number in used]
        self.dates = {style for style, code in enumerate(self.formats) if is_date_format(code)}
        self._added: dict[tuple[int, str], int] = {}

    def format(self, style: int) -> str:
        return self.formats[style] if style < len(self.formats) else "General"

    def with_decimals(self, style: int, places: int) -> int:
        """A style like this one that shows these decimals. General shows what there is room for."""
        if self.format(style) == "General":
            return style
        key = style, f"{0:.{places}f}"
        if key not in self._added:
            self._added[key] = len(self.formats)
            self.formats.append(key[1])
        return self._added[key]

    def width(self, style: int, value: float, places: int) -> int:
        """The characters that a value needs, with room for a minus."""
        code = self.format(style).split(";")[0]
        shown = re.search(r"\.([0#?]+)", code)
        places = places if code == "General" else len(shown[1]) if shown else 0
        literal = sum(map(len, re.findall(r'"([^"]*)"', code)))
        return len(format(value, f"{',' * (',' in code)}.{places}f")) + literal + 1

    def patched(self) -> dict[str, str]:
        """The part with the added styles, if there are any."""
        if not self._added or not self.member:
            return {}
        xml = self.archive.read(self.member).decode()
        block = re.search(r"(?s)<(\w+:|)cellXfs\b[^>]*>(.*?)</\1cellXfs>", xml)
        assert block
        prefix, old = block[1], [match[0] for match in _XF.finditer(block[2])]
        own = [
            match[0] for match in re.finditer(rf"<{prefix}numFmt\b[^>]*>", xml.split("fonts")[0])
        ]
        own = [text if text.endswith("/>") else text[:-1] + "/>" for text in own]
        for number, (style, code) in enumerate(self._added, max(163, *self._codes) + 1):
            own.append(f'<{prefix}numFmt numFmtId="{number}" formatCode="{html.escape(code)}"/>')
            bare = re.sub(r'\s(numFmtId|applyNumberFormat)="[^"]*"', "", old[style])
            old.append(bare.replace("xf", f'xf numFmtId="{number}" applyNumberFormat="1"', 1))
        styles = f'<{prefix}cellXfs count="{len(old)}">{"".join(old)}</{prefix}cellXfs>'
        xml = xml[: block.start()] + styles + xml[block.end() :]
        xml = re.sub(rf"(?s)<{prefix}numFmts\b[^>]*?(?:/>|>.*?</{prefix}numFmts>)", "", xml)
        formats = f'<{prefix}numFmts count="{len(own)}">{"".join(own)}</{prefix}numFmts>'
        return {self.member: re.sub(r"styleSheet\b[^>]*>", lambda m: m[0] + formats, xml, count=1)}


def widen(head: str, widths: dict[int, int], unhide: bool) -> str:
    """The XML before a sheet's rows, with these columns at least so wide."""
    start = re.search(r"<(\w+:|)sheetData\b", head)
    if not start:
        return head
    prefix, default = start[1], re.search(r'defaultColWidth="([\d.]+)"', head)
    found = re.findall(rf"<{prefix}col\s([^>]*)>", head)
    spans = [dict(re.findall(r"""([\w:]+)=["']([^"']*)""", text)) for text in found]
    changed = False
    for number, width in ((column + 1, width) for column, width in widths.items()):
        span = next((s for s in spans if int(s["min"]) <= number <= int(s["max"])), {})
        hidden = unhide and span.get("hidden") in ("1", "true")
        if (
            hidden
            or float(span.get("width") or (default[1] if default else _DEFAULT_WIDTH)) < width
        ):
            spans, changed = [s for s in spans if s is not span], True
            new = {
                "min": str(number),
                "max": str(number),
                "width": str(width + 1),
                "customWidth": "1",
            }
            spans.append(span | new | ({"hidden": "0"} if hidden else {}))
            if span and int(span["min"]) < number:
                spans.append(span | {"max": str(number - 1)})
            if span and int(span["max"]) > number:
                spans.append(span | {"min": str(number + 1)})
    if not changed:
        return head
    spans.sort(key=lambda span: int(span["min"]))
    texts = (" ".join(f'{key}="{value}"' for key, value in span.items()) for span in spans)
    columns = "".join(f"<{prefix}col {text}/>" for text in texts)
    before = re.sub(
        rf"(?s)<{prefix}cols\b[^>]*?(?:/>|>.*?</{prefix}cols>)", "", head[: start.start()]
    )
    return f"{before}<{prefix}cols>{columns}</{prefix}cols>{head[start.start() :]}"
