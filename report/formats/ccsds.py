"""What the orbit data messages of CCSDS 502.0 have in common."""

import unicodedata
import xml.etree.ElementTree as ElementTree
from collections.abc import Sequence
from datetime import UTC, datetime

from overflight.report.flight import ArcChain

_LONGEST_NAME = 200  # A line has at most 254 characters.

Block = tuple[str, dict[str, str]]
"""Its name in XML, and its keywords with their values."""


def origin_keywords() -> dict[str, str]:
    return {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "OVERFLIGHT"}


def object_keywords(satellite: ArcChain, frame: str) -> dict[str, str]:
    names = {"OBJECT_NAME": ascii_name(satellite.name), "OBJECT_ID": ascii_name(satellite.designator)}
    return names | {"CENTER_NAME": "EARTH", "REF_FRAME": frame, "TIME_SYSTEM": "UTC"}


def keyword_lines(keywords: dict[str, str]) -> list[str]:
    return [f"{key} = {value}" for key, value in keywords.items()]


def message_text(kind: str, comment: str, metadata: dict[str, str], data: Sequence[Block], as_xml: bool) -> str:
    """An OMM or an OPM."""
    if not as_xml:
        blocks = origin_keywords(), metadata, *(keywords for _, keywords in data)
        lines = [line for keywords in blocks for line in keyword_lines(keywords)]
        return "\n".join([f"CCSDS_{kind}_VERS = 2.0", f"COMMENT {comment}", *lines]) + "\n"
    root = message = ElementTree.Element(kind.lower(), id=f"CCSDS_{kind}_VERS", version="2.0")
    if kind == "OMM":  # as catalogues wrap theirs
        (root := ElementTree.Element("ndm")).append(message)
    _add(message, "header", {"COMMENT": comment} | origin_keywords())
    _add(segment := _add(_add(message, "body", {}), "segment", {}), "metadata", metadata)
    holder = _add(segment, "data", {})
    for name, keywords in data:
        _add(holder, name, keywords)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add(parent: ElementTree.Element, name: str, values: dict[str, str]) -> ElementTree.Element:
    block = ElementTree.SubElement(parent, name)
    for key, value in values.items():
        ElementTree.SubElement(block, key).text = value
    return block


def ascii_name(name: str) -> str:
    """The standard allows printable ASCII only: accents are dropped, and other characters spelt as in U+5317."""
    letters = unicodedata.normalize("NFKD", " ".join(name.split()))
    spelt = (c if " " <= c <= "~" else f"U+{ord(c):04X}" for c in letters if not unicodedata.combining(c))
    return "".join(spelt)[:_LONGEST_NAME].strip() or "UNKNOWN"
