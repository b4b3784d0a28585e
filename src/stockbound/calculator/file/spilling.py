"""The workbook-wide record by which Excel tells a formula that spills from a fixed array."""

import posixpath

from lxml import etree

from stockbound.calculator.file import markup
from stockbound.calculator.file.package import Package, links_part

_METADATA = (
    '<metadata xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" '
    'pasteAll="1" pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" '
    'clearComments="1" assign="1" coerce="1" cellMeta="1"/></metadataTypes>'
    '<futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    '<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    '<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)
_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sheetMetadata"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"


def dynamic_mark(package: Package, workbook_part: str) -> str | None:
    """The ``cm`` attribute for a formula that spills, adding the record if there is none.

    None where the record serves other purposes only; the formula is then saved as a fixed array.
    """
    for part in package.linked(workbook_part, "sheetMetadata"):
        root = package.tree(part)
        kinds = [kind.get("name") for kind in root.iterfind("{*}metadataTypes/*")]
        for number, record in enumerate(root.iterfind("{*}cellMetadata/{*}bk/{*}rc"), 1):
            if kinds[int(record.attrib["t"]) - 1] == "XLDAPR":
                return str(number)
        return None
    part = posixpath.join(posixpath.dirname(workbook_part), "metadata.xml")
    package.replaced[part] = markup.serialised(etree.fromstring(_METADATA))
    link = {"Id": "rIdMetadata", "Type": _LINK, "Target": "metadata.xml"}
    _append(package, links_part(workbook_part), "Relationship", link)
    _append(
        package, "[Content_Types].xml", "Override", {"PartName": f"/{part}", "ContentType": _TYPE}
    )
    return "1"


def _append(package: Package, part: str, tag: str, attributes: dict[str, str]) -> None:
    root = package.tree(part)
    etree.SubElement(root, etree.QName(etree.QName(root).namespace, tag), attributes)
    package.replaced[part] = markup.serialised(root)
