"""Mending what XlsxWriter has no option for."""

import zipfile
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO

from stockbound.calculator.file.package import links_part

_KIND = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/externalLink"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"


def edited(
    package: bytes,
    prefix: str,
    edit: Callable[[bytes], bytes],
    added: Mapping[str, bytes] | None = None,
) -> bytes:
    """A workbook file in which each part whose name starts with ``prefix`` has been edited."""
    stream = BytesIO()
    with zipfile.ZipFile(BytesIO(package)) as source, zipfile.ZipFile(stream, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            target.writestr(part, edit(content) if part.filename.startswith(prefix) else content)
        for name, content in (added or {}).items():
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def with_links(package: bytes, links: Sequence[tuple[bytes, bytes]]) -> bytes:
    """With links to other workbooks, each a part and its relationships. Formulas count from [1]."""
    if not links:
        return package
    parts: dict[str, bytes] = {}
    types = relationships = references = ""
    for number, (link, targets) in enumerate(links, 1):
        name = f"externalLinks/externalLink{number}.xml"
        parts[f"xl/{name}"] = link
        if targets:
            parts[links_part(f"xl/{name}")] = targets
        types += f'<Override PartName="/xl/{name}" ContentType="{_TYPE}"/>'
        relationships += f'<Relationship Id="link{number}" Type="{_KIND}" Target="{name}"/>'
        references += f'<externalReference r:id="link{number}"/>'

    def replace(part: str, old: str, new: str, added: Mapping[str, bytes] | None = None) -> bytes:
        return edited(package, part, lambda xml: xml.replace(old.encode(), new.encode()), added)

    package = replace("[Content_Types].xml", "</Types>", f"{types}</Types>")
    package = replace("xl/_rels/workbook", "</Relationships>", f"{relationships}</Relationships>")
    listed = f"</sheets><externalReferences>{references}</externalReferences>"
    return replace("xl/workbook.xml", "</sheets>", listed, parts)
