"""Column widths, so that Excel shows the results in full."""

from istown.formats.workbooks.markup import Document, element

#: In characters. It is Excel's default.
_DEFAULT_WIDTH = 8.43
#: The attributes of a <col>, which is about the columns from "min" to "max".
_Span = dict[str, str]


def widen(sheet: Document, widths: dict[int, int], unhide: bool) -> None:
    """Make these columns at least so wide."""
    root = sheet.root
    stated = (each.get("defaultColWidth") for each in root.all("sheetFormatPr"))
    default = float(next(stated, "") or _DEFAULT_WIDTH)
    spans = old = [column.attributes for column in root.all("cols", "col")]
    for column, width in widths.items():
        spans = _with_width(spans, column + 1, width, default, unhide)
    if spans == old:
        return
    for columns in root.all("cols"):
        sheet.replace(columns, "")
    (rows,) = root.all("sheetData")
    new = "".join(element(f"{root.prefix}col", span) for span in spans)
    sheet.insert(rows.start, element(f"{root.prefix}cols", {}, new))


def _with_width(
    spans: list[_Span], number: int, width: int, default: float, unhide: bool
) -> list[_Span]:
    """Return the spans with one column at least this wide.

    A column that is too narrow is taken out of its span, and gets a span of its own.
    """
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
