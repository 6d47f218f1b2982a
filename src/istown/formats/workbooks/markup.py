"""XML read by expat, and edited in place by the byte offsets that it gives."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from xml.parsers import expat

#: Only ever matched where the parser has found a tag.
_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")


def new_parser() -> "expat.XMLParserType":
    """Return an XML parser that keeps the prefixes of names.

    It refuses a DTD, because entities could expand without limit.
    """

    def refuse(*_: object) -> None:
        raise ValueError("it has a document type declaration")

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    return parser


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def tag_end(data: bytes | bytearray, start: int) -> int:
    tag = _TAG.match(data, start)
    assert tag
    return tag.end()


def element(name: str, attributes: Mapping[str, object], content: str | None = None) -> str:
    """Return the XML of an element. Without content, it is an empty tag."""
    start = start_tag(name, attributes)
    return f"{start[:-1]}/>" if content is None else f"{start}{content}</{name}>"


def start_tag(name: str, attributes: Mapping[str, object]) -> str:
    pairs = (f' {key}="{_escaped(str(value))}"' for key, value in attributes.items())
    return f"<{name}{''.join(pairs)}>"


def _escaped(value: str) -> str:
    return escape(value).replace("\n", "&#10;")


@dataclass
class Node:
    #: With its prefix.
    name: str
    attributes: dict[str, str]
    #: Where it starts and ends, and where its content does.
    start: int
    content_start: int
    content_end: int = 0
    end: int = 0
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    @property
    def prefix(self) -> str:
        return self.name.removesuffix(local_name(self.name))

    @property
    def is_empty_tag(self) -> bool:
        return self.end == self.content_start

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default)

    def is_set(self, attribute: str) -> bool:
        return self.get(attribute) in ("1", "true")

    def all(self, *path: str) -> Iterator["Node"]:
        """Yield the elements at a path of local names."""
        first, *rest = path
        for child in self.children:
            if local_name(child.name) == first:
                yield from child.all(*rest) if rest else [child]

    def find(self, *path: str) -> "Node | None":
        return next(self.all(*path), None)


class Document:
    """A part of a workbook. Edits must not overlap."""

    def __init__(self, data: bytes, only: Collection[str] | None = None) -> None:
        """Parse the XML. With `only`, the root keeps just these children, as others may be huge."""
        self.data, self._only = data, only
        self._edits: list[tuple[int, int, str]] = []
        top = Node("", {}, 0, 0)
        #: The elements that are open. None stands for one that is not wanted.
        self._open: list[Node | None] = [top]
        self._parser = new_parser()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._parser.Parse(data, True)
        (self.root,) = top.children

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent, is_under_root = self._open[-1], len(self._open) == 2
        if parent is None or (is_under_root and self._only and local_name(name) not in self._only):
            self._open.append(None)
            return
        start = self._parser.CurrentByteIndex
        node = Node(name, attributes, start, tag_end(self.data, start))
        parent.children.append(node)
        self._open.append(node)

    def _end(self, name: str) -> None:
        if node := self._open.pop():
            if self.data[node.content_start - 2 : node.content_start] == b"/>":
                node.content_end = node.end = node.content_start
            else:
                node.content_end = self._parser.CurrentByteIndex
                node.end = tag_end(self.data, node.content_end)

    def _text(self, text: str) -> None:
        node = self._open[-1]
        if node and not node.children:
            node.text += text

    def content(self, node: Node) -> str | None:
        """Return the XML inside an element, or None for an empty tag."""
        if node.is_empty_tag:
            return None
        return self.data[node.content_start : node.content_end].decode()

    def source(self, node: Node) -> str:
        return self.data[node.start : node.end].decode()

    def insert(self, at: int, xml: str) -> None:
        self._edits.append((at, at, xml))

    def replace(self, node: Node, xml: str) -> None:
        self._edits.append((node.start, node.end, xml))

    def set(self, node: Node, attributes: Mapping[str, object]) -> None:
        """Change or add attributes, and leave its content to other edits."""
        every = {**node.attributes, **attributes}
        tag = element(node.name, every) if node.is_empty_tag else start_tag(node.name, every)
        self._edits.append((node.start, node.content_start, tag))

    @property
    def is_edited(self) -> bool:
        return bool(self._edits)

    def edited(self, start: int = 0, end: int | None = None) -> bytes:
        """Return the document's bytes with the edits made, between two of the old offsets."""
        end = len(self.data) if end is None else end
        parts, done = [], start
        for first, last, xml in sorted(self._edits, key=lambda edit: edit[:2]):
            if start <= first and last <= end:
                parts += [self.data[done:first], xml.encode()]
                done = last
        return b"".join([*parts, self.data[done:end]])
