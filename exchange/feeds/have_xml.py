"""Builders for EDXL-HAVE's XML, including the CIQ and GML elements for a name and a location."""

import re
from collections.abc import Iterable
from typing import Any

from lxml import etree

from facilities.models import Facility

Node = etree._Element
HAVE = "urn:oasis:names:tc:emergency:EDXL:HAVE:1.0"
NAMESPACES: dict[Any, str] = {
    None: HAVE,
    "xpil": "urn:oasis:names:tc:ciq:xpil:3",
    "xnl": "urn:oasis:names:tc:ciq:xnl:3",
    "xal": "urn:oasis:names:tc:ciq:xal:3",
    "gml": "http://www.opengis.net/gml",
}
# XML 1.0 cannot hold these, even escaped.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def node(name: str, *content: Node | str | None, **attributes: str) -> Node | None:
    """Return an XML element with this content, or None if it would be empty.

    Consumers read some empty elements as their default values.
    """
    held = [each for each in content if each is not None and each != ""]
    if not held:
        return None
    prefix, _, local = name.rpartition(":")
    namespace = NAMESPACES[prefix or None]
    element = etree.Element(f"{{{namespace}}}{local}")
    for key, value in attributes.items():
        element.set(f"{{{namespace}}}{key}", _legal(value))
    for each in held:
        if isinstance(each, str):
            element.text = _legal(each)
        else:
            element.append(each)
    return element


def nested(path: str, text: str) -> Node | None:
    name, _, rest = path.partition("/")
    return node(name, nested(rest, text) if rest else text)


def organization(facility: Facility, notes: Iterable[str]) -> Node | None:
    name = node("xnl:NameElement", facility.name)
    address = node(
        "xpil:Address",
        nested("xal:AdministrativeArea/xal:NameElement", facility.state),
        nested("xal:Locality/xal:NameElement", facility.city),
        nested("xal:Thoroughfare/xal:NameElement", facility.address),
        nested("xal:PostCode/xal:Identifier", facility.zip),
    )
    information = node(
        "OrganizationInformation",
        node("xnl:OrganisationName", name, OrganisationID=facility.code),
        node("xpil:Addresses", address),
        nested("xpil:ContactNumbers/xpil:ContactNumber/xpil:ContactNumberElement", facility.phone),
    )
    located = facility.latitude is not None and facility.longitude is not None
    point = f"{facility.latitude} {facility.longitude}" if located else ""
    place = nested("OrganizationGeoLocation/gml:Point/gml:pos", point)
    return node("Organization", information, place, *(node("CommentText", n) for n in notes))


def _legal(text: str) -> str:
    return _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text)
