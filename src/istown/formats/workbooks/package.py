"""The parts of an .xlsx file, and the XML of a sheet as a stream of whole rows."""

import codecs
import html
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from defusedxml import ElementTree

from istown.errors import InputError

MAX_UNPACKED = 200_000_000
_CHUNK = 1 << 17
_PLAIN = re.compile(r"(?:<is>)?<t>([^<&_\s][^<&_]*)</t>(?:</is>)?").fullmatch
_TEXT = re.compile(r"<(?:\w+:)?t(?:\s[^>]*?)?(?<!/)>([^<]*)")


@contextmanager
def readable(name: str) -> Iterator[None]:
    """Turn what a damaged zip or XML file raises into a refusal."""
    try:
        yield
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        SyntaxError,
        LookupError,
        ValueError,
        RuntimeError,
        StopIteration,
    ) as error:
        raise InputError(f"{name} is not a readable .xlsx workbook: {error}") from None


def check_size(archive: zipfile.ZipFile, name: str) -> None:
    if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB; "
            "save the sheet as CSV, which has no limit"
        )


def tree(archive: zipfile.ZipFile, member: str) -> Any:
    return ElementTree.fromstring(archive.read(member))


def links(archive: zipfile.ZipFile, member: str) -> dict[str, tuple[str, str]]:
    """What a part refers to: by id, the kind and the member."""
    folder, file = posixpath.split(member)
    name = posixpath.join(folder, "_rels", f"{file}.rels")
    return {
        link.get("Id"): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in (tree(archive, name) if name in archive.namelist() else ())
    }


def pieces(archive: zipfile.ZipFile, member: str, tag: str) -> Iterator[str]:
    """A part's text, cut only after closing tags of this name."""
    decoder, rest = codecs.getincrementaldecoder("utf-8")(), ""
    last = re.compile(rf"(?s).*</(?:\w+:)?{tag}>")
    with archive.open(member) as file:
        while chunk := file.read(max(_CHUNK, len(rest))):
            rest += decoder.decode(chunk)
            if whole := last.match(rest):
                yield whole[0]
                rest = rest[whole.end() :]
    yield rest


def text_of(xml: str) -> str:
    """The text of a shared or inline string, without its phonetic guides."""
    if plain := _PLAIN(xml):
        return plain[1]
    xml = re.sub(r"(?s)<(\w+:|)rPh\b.*?</\1rPh>", "", xml) if "rPh" in xml else xml
    return unescape("".join(_TEXT.findall(xml)))


def unescape(text: str) -> str:
    text = html.unescape(text) if "&" in text else text
    if "_x" in text:
        text = re.sub("_x(00[0-9a-fA-F]{2})_", lambda match: chr(int(match[1], 16)), text)
    return text if text.strip() else ""


def shared_strings(archive: zipfile.ZipFile, member: str) -> list[str]:
    item = re.compile(r"(?s)<(\w+:|)si\b[^>]*?(?:/>|>(.*?)</\1si>)")
    return [
        text_of(xml) for piece in pieces(archive, member, "si") for _, xml in item.findall(piece)
    ]
