"""The parts of an .xlsx file, and the links between them."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from istown import progress
from istown.errors import InputError
from istown.formats.workbooks.markup import Document, local_name, new_parser

#: In bytes.
MAX_UNPACKED = 200_000_000
_CHUNK = 1 << 16
_CONTENT_TYPES = "[Content_Types].xml"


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
        ExpatError,
        LookupError,
        ValueError,
        RuntimeError,
    ) as error:
        raise InputError(f"{name} is not a readable .xlsx workbook: {error}") from None


def check_size(archive: zipfile.ZipFile, name: str) -> None:
    if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB; "
            "save the sheet as CSV, which has no limit"
        )


class Link(NamedTuple):
    #: Such as "worksheet" or "table".
    kind: str
    member: str


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._members = {_key(name): name for name in archive.namelist()}

    def find(self, name: str) -> str | None:
        """Return the member that a name means, whatever its case, slashes and escapes, or None."""
        return self._members.get(_key(name))

    def document(self, name: str) -> Document:
        return Document(self.archive.read(self.find(name) or name))

    def chunks(self, member: str) -> Iterator[bytes]:
        size = self.archive.getinfo(member).file_size
        with self.archive.open(member) as file:
            while chunk := file.read(_CHUNK):
                yield chunk
                progress.report("reading", progress.BYTE, file.tell(), size)

    def links(self, member: str) -> dict[str, Link]:
        """Return the links from a part to other members, by id.

        The part "" is the package itself.
        """
        folder, file = posixpath.split(member.replace("\\", "/"))
        listing = self.find(posixpath.join(folder, "_rels", f"{file}.rels"))
        if listing is None:
            return {}
        found = {}
        for link in self.document(listing).root.children:
            if target := self.find(posixpath.join(folder, link.get("Target"))):
                found[link.get("Id")] = Link(link.get("Type").rpartition("/")[2], target)
        return found

    def linked(self, member: str, kind: str) -> list[str]:
        return [link.member for link in self.links(member).values() if link.kind == kind]

    def content_type(self, member: str) -> str:
        types = self.document(_CONTENT_TYPES).root
        own = (each for each in types.all("Override") if self.find(each.get("PartName")) == member)
        usual = (e for e in types.all("Default") if member.endswith(f".{e.get('Extension')}"))
        return next((each.get("ContentType") for each in (*own, *usual)), "")

    def texts(self, member: str, names: tuple[str, ...]) -> Iterator[tuple[str, dict[str, str]]]:
        """Yield the text and attributes of the elements with these local names, in any part."""
        parser, found, text = new_parser(), list[tuple[str, dict[str, str]]](), list[str]()
        attributes: dict[str, str] = {}

        def start(_: str, given: dict[str, str]) -> None:
            nonlocal attributes
            attributes = given
            text.clear()

        def end(name: str) -> None:
            if local_name(name) in names:
                found.append(("".join(text), attributes))

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text.append
        for chunk in self.chunks(member):
            parser.Parse(chunk)
            yield from found
            found.clear()

    def shared_strings(self, member: str) -> list[str]:
        parser, strings, reader = new_parser(), list[str](), RichText()

        def end(name: str) -> None:
            if local_name(name) == "si":
                strings.append(reader.take())
            else:
                reader.end(local_name(name))

        parser.StartElementHandler = lambda name, _: reader.start(local_name(name))
        parser.EndElementHandler, parser.CharacterDataHandler = end, reader.characters.append
        for chunk in self.chunks(member):
            parser.Parse(chunk)
        parser.Parse(b"", True)
        return strings


def _key(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


class RichText:
    """A collector of a shared or inline string from its runs, without its phonetic guides."""

    def __init__(self) -> None:
        self.characters: list[str] = []
        self._runs: list[str] = []
        self._is_in_guide = False

    def start(self, name: str) -> None:
        self.characters.clear()
        self._is_in_guide |= name == "rPh"

    def end(self, name: str) -> None:
        if name == "t" and not self._is_in_guide:
            self._runs += self.characters
        elif name == "rPh":
            self._is_in_guide = False

    def take(self) -> str:
        text, self._runs = "".join(self._runs), []
        return unescape(text)


def unescape(text: str) -> str:
    """Restore the control characters that Excel writes as _x000D_. White space alone gives ""."""
    if "_x" in text:
        text = re.sub("_x(00[0-9a-fA-F]{2})_", lambda match: chr(int(match[1], 16)), text)
    return text if text.strip() else ""
