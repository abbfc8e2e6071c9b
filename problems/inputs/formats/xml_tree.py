"""XML with entities off, as a small tree. Prefixes are dropped: many files use some that they never declare."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from overflight.problems.errors import InputError
from overflight.problems.inputs.text import Decoded, decode

MAX_ELEMENTS = 1_000_000
MAX_DEPTH = 64

_START = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|[A-Za-z][\w:.-]*(\s+[\w:.-]+\s*=|\s*/?>\s*(<|$)))")
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,60}encoding=[\"']([\w-]{1,30})")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_BARE_DOCTYPE = re.compile(r"<!DOCTYPE[^\[>]{0,300}>")
_PROLOGUE_CHARACTERS = 2000


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def child_text(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")

    def all(self, *tags: str) -> Iterator["Element"]:
        """The outermost elements of these tags within this one, in order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            else:
                yield from child.all(*tags)

    def leaves(self) -> Iterator["Element"]:
        for child in self.children:
            yield from child.leaves() if child.children else (child,)


def is_xml(text: str) -> bool:
    return _START.match(text) is not None


def decode_marked_up(content: bytes, source: str) -> Decoded:
    """A file's text. Where it is not UTF-8 and starts with an XML declaration, that is believed."""
    if declared := _DECLARED_ENCODING.match(content):
        for encoding in ("utf-8", declared[1].decode()):
            try:
                if codecs.lookup(encoding).name not in ("punycode", "idna"):
                    return decode(content.decode(encoding).encode(), source)
            except (LookupError, UnicodeError):
                continue
    return decode(content, source)


def parse_xml(text: str, source: str) -> Element:
    """The root element. Nothing that the file points to is fetched."""
    from defusedxml import DefusedXmlException, sax

    if text.count("<") - text.count("</") > MAX_ELEMENTS or text.count("=") > 3 * MAX_ELEMENTS:
        raise InputError(f"{source}: the XML holds more than the limit of {MAX_ELEMENTS:,} elements.")
    prologue = text[:_PROLOGUE_CHARACTERS]
    for pattern in (_DECLARATION, _BARE_DOCTYPE):
        prologue = pattern.sub(lambda match: "\n" * match[0].count("\n"), prologue, count=1)
    builder = _Builder(source)
    try:
        sax.parseString((prologue + text[_PROLOGUE_CHARACTERS:]).encode(), builder, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{source}: the file declares XML entities or a DTD, which are never read.") from None
    except SAXParseException as error:
        raise InputError(f"{source}, line {error.getLineNumber()}: not valid XML: {error.getMessage()}.") from None
    return builder.document.children[0]


class _Builder(ContentHandler):
    def __init__(self, source: str):
        super().__init__()
        self.document = Element("", {}, 0)
        self._source = source
        self._open: list[tuple[Element, list[str]]] = [(self.document, [])]

    def setDocumentLocator(self, locator: Any) -> None:
        self._place = locator

    def startElement(self, name: str, attrs: Any) -> None:
        element = Element(name.rpartition(":")[2], dict(attrs), self._place.getLineNumber())
        if len(self._open) > MAX_DEPTH:
            raise InputError(f"{self._source}, line {element.line}: nested deeper than the limit of {MAX_DEPTH}.")
        self._open[-1][0].children.append(element)
        self._open.append((element, []))

    def characters(self, content: str) -> None:
        if (pieces := self._open[-1][1]) or not content.isspace():
            pieces.append(content)

    def endElement(self, name: str) -> None:
        element, pieces = self._open.pop()
        element.text = "".join(pieces).strip()
