"""The parts of an .xlsx file that we have just written, for the edits that openpyxl cannot make."""

import io
import posixpath
import zipfile
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor

from defusedxml.ElementTree import fromstring

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
WORKBOOK = "xl/workbook.xml"
_QUICK_LEVEL = 2  # a year of data packs three times as fast, and a fifth larger
_NO_RELATIONSHIPS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"></Relationships>'
)


class Package:
    """The files inside an .xlsx, by name."""

    def __init__(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}

    def to_bytes(self, long_parts: Mapping[str, Iterable[bytes]] | None = None) -> bytes:
        """The same parts always give the same bytes. `long_parts` stand in for those of their names."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICK_LEVEL) as archive:
            for name in sorted(self.parts, key=lambda name: (name != "[Content_Types].xml", name)):
                if long_parts and name in long_parts:
                    _pack_as_made(archive, name, long_parts[name])
                else:
                    archive.writestr(zipfile.ZipInfo(name), self.parts[name], zipfile.ZIP_DEFLATED)
        return buffer.getvalue()

    def sheet_parts(self) -> dict[str, str]:
        """Each sheet's part, by the sheet's name."""
        targets = {each.get("Id"): each.get("Target", "") for each in fromstring(self.parts[_relationships(WORKBOOK)])}
        sheets = fromstring(self.parts[WORKBOOK]).iter(f"{{{MAIN}}}sheet")
        return {
            sheet.get("name", ""): posixpath.join("/xl", targets[sheet.get(f"{{{RELATIONSHIPS}}}id")]).lstrip("/")
            for sheet in sheets
        }

    def replace(self, part: str, old: str, new: str) -> None:
        if old.encode() not in self.parts[part]:
            raise ValueError(f"{part} does not hold {old!r}")
        self.parts[part] = self.parts[part].replace(old.encode(), new.encode(), 1)

    def add(self, part: str, content: bytes, content_type: str) -> None:
        self.parts[part] = content
        override = f'<Override PartName="/{part}" ContentType="{content_type}"/>'
        self.replace("[Content_Types].xml", "</Types>", override + "</Types>")

    def relate(self, source: str, identifier: str, kind: str, target: str) -> None:
        """Point the part `source` ("" for the package) at the part `target`. `kind` is the relationship's full type."""
        self.parts.setdefault(_relationships(source), _NO_RELATIONSHIPS.encode())
        relative = posixpath.relpath("/" + target, "/" + posixpath.dirname(source))
        relationship = f'<Relationship Id="{identifier}" Type="{kind}" Target="{relative}"/>'
        self.replace(_relationships(source), "</Relationships>", relationship + "</Relationships>")


def _pack_as_made(archive: zipfile.ZipFile, name: str, content: Iterable[bytes]) -> None:
    """Another core packs each portion while the next is made."""
    with archive.open(name, "w") as part, ThreadPoolExecutor(1) as packer:
        for packed in [packer.submit(part.write, portion) for portion in content]:
            packed.result()


def _relationships(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")
