"""Splitting lines into fields, so that they can be joined again byte for byte."""

import re
from dataclasses import dataclass
from functools import cached_property

from istown.text import decode

_QUOTED = rb'"[^"]*"(?![^ \t])'
_TOKEN = _QUOTED + rb"|[^ \t]+"
#: "x (m)", "X hnit" and "Point ID" are one header each.
_SECOND_WORD = (
    rb"(?i:hnit|coord\w*|koord\w*)|(?i:nr|no)\.|(?:(?<=oint )|(?<=unktur ))(?i:id|nr|no|n\S+[mb]er)"
)
_HEADING = rb"[^ \t]+(?: (?:%s))?(?: [(\[][^)\]]{1,20}[)\]])?(?![^ \t])" % _SECOND_WORD
#: A number after its label, as in AutoCAD's X=8000.000. The label is part of the gap.
_LABELLED = rb"(?<![^ \t=])(?![XYZxyz] ?=|=)[^ \t]+"
_MARK = rb"(?:[^\w \t.,+-]{1,6})"  # a degree, minute or second sign, in any encoding
_DEGREES = rb"\d{1,3}(?:[.,]\d+)?"
_SIXTIETHS = rb"[0-5]?\d(?:[.,]\d+)?"
_SPACED = rb"%s%s?(?:(?<!\d) ?| )" % (rb"\d{1,3}", _MARK)
_BODY = rb"(?:%s(?:\d{1,2}%s?(?:(?<!\d) ?| ))?%s|%s)%s?" % (
    _SPACED,
    _MARK,
    _SIXTIETHS,
    _DEGREES,
    _MARK,
)
_SIGNED = rb"-?\d{1,3}%s ?(?:\d{1,2}%s ?)?%s%s" % (_MARK, _MARK, _SIXTIETHS, _MARK)
_ANGLE = rb"(?:[NSEWVA] ?%s|%s ?[NSEWVA]|%s)(?![^ \t])|" % (_BODY, _BODY, _SIGNED)
_COMMENT = re.compile(rb"[ \t]*#(?!N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|#{3,}[,;\t]\S)|\x1a$")
_BARE = re.compile(rb'[^\x00-\x09\x0b-\x20"\x80-\xff]*').fullmatch


class OpenQuoteError(ValueError):
    """A quoted field goes on in the next line."""


@dataclass(frozen=True)
class Dialect:
    #: None for runs of spaces and tabs.
    delimiter: bytes | None = None
    #: Whether an angle with spaces in it, such as 66 04 16 N, is one field.
    spaced_angles: bool = False
    #: Whether X= and Y= come before the numbers.
    labelled: bool = False
    #: A pattern of the gap that ends the first field, where that is not the delimiter.
    name_end: bytes | None = None
    #: As the original awk script: no quoting, and fields rejoined by single spaces.
    awk: bool = False
    encoding: str | None = None

    @cached_property
    def _field(self) -> re.Pattern[bytes]:
        if self.delimiter is not None:
            d = re.escape(self.delimiter)
            return re.compile(rb' *+"(?:[^"]|"")*+" *(?=%s|\Z)|(?! *")[^%s]*' % (d, d))
        if self.awk:
            return re.compile(rb"([^ \t]+)")
        if self.labelled:
            return re.compile(b"(%s)" % _LABELLED)
        if self.spaced_angles:
            return re.compile(b"(%s)" % (_ANGLE + _TOKEN))
        return re.compile(b"(%s)" % _TOKEN)

    def is_comment(self, line: bytes) -> bool:
        return line.lstrip().startswith(b"#") if self.awk else bool(_COMMENT.match(line))

    def split(self, line: bytes, header: bool = False) -> list[bytes]:
        """Split a line into gaps and fields in turn, so that field i is at 2*i + 1.

        Raise ValueError if its quotes are wrong.
        """
        if self.name_end and (gap := re.search(self.name_end, line)):
            lead, *rest = self._split(line[gap.end() :], header)
            return [b"", line[: gap.start()], gap[0] + lead, *rest]
        return self._split(line, header)

    def _split(self, line: bytes, header: bool) -> list[bytes]:
        if self.delimiter is None:
            return self._split_words(line, header and not self.labelled)
        if b'"' in line:
            fields = self._split_quoted(line, self.delimiter)
        else:
            fields = line.split(self.delimiter)
        parts = [self.delimiter] * (2 * len(fields) + 1)
        parts[1::2], parts[0], parts[-1] = fields, b"", b""
        return parts

    def _split_words(self, line: bytes, header: bool) -> list[bytes]:
        return (
            re.split(b"(%s|%s)" % (_QUOTED, _HEADING), line) if header else self._field.split(line)
        )

    def _split_quoted(self, line: bytes, delimiter: bytes) -> list[bytes]:
        fields, at = [], 0
        while at <= len(line):
            match = self._field.match(line, at)
            fields.append(match[0] if match else _oddly_quoted(line, at, delimiter))
            at += len(fields[-1]) + 1
        return fields

    def stays_open(self, line: bytes) -> bool:
        """Return whether a line that starts inside quotes also ends inside quotes."""
        try:
            self.split(b'"\n' + line)
        except ValueError as error:
            return isinstance(error, OpenQuoteError)
        return False

    def cells(self, parts: list[bytes]) -> list[str]:
        """Return the text of the fields, without padding and quotes."""
        joined = b"\n".join(parts[1::2])
        if _BARE(joined) and len(parts) > 1:  # ASCII without quotes or padding, as most are
            return joined.decode().split("\n")
        cells = []
        for field in parts[1::2]:
            text = field.decode(self.encoding, "replace") if self.encoding else decode(field)
            text = text.strip(" \t\xa0")
            if len(text) > 1 and text[0] == text[-1] == '"' and not self.awk:
                text = text[1:-1].replace('""', '"')
            cells.append(text if text.strip() else "")
        return cells

    def field(self, value: bytes, old: bytes = b"") -> bytes:
        """Return `value` as a field, with the padding and the quotes of the `old` field."""
        core = old.strip(b" \t")
        if not value and self.delimiter is None:
            return b""
        if core.startswith(b'"') or (self.delimiter or b" ") in value:
            value = b'"%s"' % value.replace(b'"', b'""')
        return old.replace(core, value, 1) if core else value


def _oddly_quoted(line: bytes, at: int, delimiter: bytes) -> bytes:
    """Return a field that starts with a quote, but is not a whole quoted field. Or raise."""
    rest = line[at:]
    if b"\n" not in line and rest.startswith(b'"' + delimiter):  # a ditto mark
        return b'"'
    if re.fullmatch(rb' *"(?:[^"]|"")*+', rest):
        raise OpenQuoteError("a quote is never closed")
    field, _, _ = rest.partition(delimiter)  # as in "Stóri" steinn
    if field.count(b'"') % 2:
        raise ValueError("a quoted field has text after its closing quote")
    return field
