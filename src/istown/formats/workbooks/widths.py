"""Column widths, so that Excel shows the results in full."""

import re

_DEFAULT_WIDTH = 8.43
#: The attributes of a <col>, which is about the columns from "min" to "max".
_Span = dict[str, str]


def widen(head: str, widths: dict[int, int], unhide: bool) -> str:
    """The XML before a sheet's rows, with these columns at least so wide."""
    start = re.search(r"<(\w+:|)sheetData\b", head)
    if not start:
        return head
    prefix, stated = start[1], re.search(r'defaultColWidth="([\d.]+)"', head)
    default = float(stated[1]) if stated else _DEFAULT_WIDTH
    found = re.findall(rf"<{prefix}col\s([^>]*)>", head)
    spans = old = [dict(re.findall(r"""([\w:]+)=["']([^"']*)""", text)) for text in found]
    for column, width in widths.items():
        spans = _with_width(spans, column + 1, width, default, unhide)
    if spans == old:
        return head
    texts = (" ".join(f'{key}="{value}"' for key, value in span.items()) for span in spans)
    columns = "".join(f"<{prefix}col {text}/>" for text in texts)
    before = re.sub(
        rf"(?s)<{prefix}cols\b[^>]*?(?:/>|>.*?</{prefix}cols>)", "", head[: start.start()]
    )
    return f"{before}<{prefix}cols>{columns}</{prefix}cols>{head[start.start() :]}"


def _with_width(
    spans: list[_Span], number: int, width: int, default: float, unhide: bool
) -> list[_Span]:
    """A column that is too narrow is cut out of its span, and gets one of its own."""
    span = next((each for each in spans if int(each["min"]) <= number <= int(each["max"])), {})
    must_show = unhide and span.get("hidden") in ("1", "true")
    if not must_show and float(span.get("width") or default) >= width:
        return spans
    own = span | {"min": str(number), "max": str(number), "width": str(width + 1)}
    own["customWidth"] = "1"
    if must_show:
        own["hidden"] = "0"
    new = [*(each for each in spans if each is not span), own]
    if span and int(span["min"]) < number:
        new.append(span | {"max": str(number - 1)})
    if span and int(span["max"]) > number:
        new.append(span | {"min": str(number + 1)})
    return sorted(new, key=lambda each: int(each["min"]))
