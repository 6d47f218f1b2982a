"""Number formats, so that Excel shows the results with their decimals."""

import html
import re
import zipfile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from istown.formats.workbooks import package

_XF = re.compile(r"(?s)<(\w+:|)xf\b[^>]*?(?:/>|>.*?</\1xf>)")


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
        if code != "General":
            shown = re.search(r"\.([0#?]+)", code)
            places = len(shown[1]) if shown else 0
        thousands = "," if "," in code else ""
        literal = sum(map(len, re.findall(r'"([^"]*)"', code)))
        return len(format(value, f"{thousands}.{places}f")) + literal + 1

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
