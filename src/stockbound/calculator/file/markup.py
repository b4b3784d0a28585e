"""The little XML that a cell needs, handled as text so that its neighbours keep their bytes."""

import re
from functools import lru_cache
from xml.parsers import expat

from lxml import etree

_ATTRIBUTE = re.compile(r'([\w:.-]+)\s*=\s*"([^"]*)"')
_ENTITY = re.compile(r"&(?:#x([0-9a-fA-F]+)|#(\d+)|(\w+));")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
# Excel spells the characters that XML cannot hold as _xHHHH_.
_SPELLED = re.compile(r"_x([0-9a-fA-F]{4})_")
_TO_SPELL = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")
_RUN = re.compile(r"<(?:\w+:)?rPh\b.*?</(?:\w+:)?rPh>|<(?:\w+:)?t(?:\s[^>/]*)?>([^<]*)<", re.S)


def check(data: bytes) -> None:
    """Raise ValueError unless this is well-formed XML without entities of its own."""

    def refuse(*_: object) -> None:
        raise ValueError("it has a DOCTYPE, which no workbook has")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(str(error)) from error


def tree(data: bytes) -> etree._Element:
    check(data)
    parser = etree.XMLParser(remove_comments=True, remove_pis=True, resolve_entities=False)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise ValueError(str(error)) from error


def serialised(root: etree._Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def plain_text(data: bytes) -> str | None:
    """The part as text, or None if it has comments, CDATA or an encoding other than UTF-8."""
    check(data)
    declared = re.search(rb"""encoding\s*=\s*["']([^"']*)""", data[:100])
    if b"<!" in data or b"\0" in data[:4] or (declared and declared[1].lower() != b"utf-8"):
        return None
    return data.decode()


@lru_cache(maxsize=4096)
def attributes(text: str) -> dict[str, str]:
    """The attributes in a start tag. The result is shared, so copy it before changing it."""
    return dict(_ATTRIBUTE.findall(text))


def attribute_text(values: dict[str, str]) -> str:
    return "".join([f' {name}="{value}"' for name, value in values.items()])


def decoded(text: str) -> str:
    """What the content of an element says."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "&" in text:
        text = _ENTITY.sub(_entity, text)
    return unspelled(text)


def unspelled(text: str) -> str:
    return _SPELLED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def encoded(text: str) -> str:
    """Any text as the content of an element."""
    text = _TO_SPELL.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def rich_text(markup: str) -> str:
    """The runs of a string joined up, without their phonetic guides."""
    return decoded("".join(_RUN.findall(markup)))


def _entity(match: re.Match[str]) -> str:
    if match[3]:
        return _ENTITIES[match[3]]
    return chr(int(match[1], 16) if match[1] else int(match[2]))
