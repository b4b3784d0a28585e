"""The zip of parts that a workbook is."""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import BinaryIO
from urllib.parse import unquote

from lxml import etree

from stockbound import limits
from stockbound.calculator.file import markup
from stockbound.errors import FileError

MAX_MARKUP_BYTES = 400_000_000
"""About ten million cells, all of which are held in memory."""


class Package:
    """A workbook's parts. Those that are not replaced are saved byte for byte."""

    def __init__(self, data: bytes, label: str) -> None:
        self.data, self.label = data, label
        self.replaced: dict[str, bytes] = {}
        with self.reading("its list of parts"):
            self._zip = zipfile.ZipFile(BytesIO(data))
        self._parts = {_key(info.filename): info for info in self._zip.infolist()}
        markup_size = sum(i.file_size for name, i in self._parts.items() if name.endswith(".xml"))
        limits.check_bytes(f"Unzipped, {label}", markup_size, MAX_MARKUP_BYTES)

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        """Turn whatever goes wrong with a damaged part into a refusal."""
        try:
            yield
        except (
            *(ValueError, LookupError, OverflowError, EOFError, RuntimeError),
            *(zipfile.BadZipFile, zlib.error),
        ) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise FileError(
                f"{self.label} is damaged: {what} cannot be read ({cause}). Open it in Excel, "
                "let Excel repair it, and save it again."
            ) from error

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def read(self, part: str) -> bytes:
        return self.replaced.get(part) or self._zip.read(self._parts[_key(part)])

    def tree(self, part: str) -> etree._Element:
        size = self._parts[_key(part)].file_size
        limits.check_bytes(f"The part {part} of {self.label}", size, limits.PART_BYTES)
        return markup.tree(self.read(part))

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the part of each relationship that ``part`` has, by its id."""
        relationships = links_part(part)
        if relationships not in self:
            return {}
        folder = "/" + posixpath.dirname(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.tree(relationships)
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [target for found, target in self.links(part).values() if found == kind]

    def write(self, stream: BinaryIO) -> None:
        if not self.replaced:
            stream.write(self.data)
            return
        new = {_key(part): part for part in self.replaced}
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for old in self._zip.infolist():
                part = new.pop(_key(old.filename), None)
                with self.reading(old.filename):
                    data = self.replaced[part] if part else self._zip.read(old)
                archive.writestr(_entry(old.filename, old.date_time), data, zipfile.ZIP_DEFLATED)
            for part in new.values():
                archive.writestr(_entry(part), self.replaced[part], zipfile.ZIP_DEFLATED)


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _entry(
    name: str, time: tuple[int, int, int, int, int, int] = (1980, 1, 1, 0, 0, 0)
) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name, time)
    entry.create_system = 0  # the same bytes on every platform
    return entry


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lower()
