"""From a draft to a file: openpyxl's package, with the cells and the parts that it leaves out."""

import io
import re
from datetime import datetime
from itertools import chain
from xml.sax.saxutils import quoteattr

from openpyxl.utils import get_column_letter

from pvecon_xl.language import tr
from pvecon_xl.workbook.writer.charts import add_cached_data
from pvecon_xl.workbook.writer.package import MAIN, RELATIONSHIPS, WORKBOOK, Package
from pvecon_xl.workbook.writer.page import Draft, Page
from pvecon_xl.workbook.writer.sheet_cells import sheet_data

_NO_CELLS = re.compile(r'<dimension ref="[^"]*"(.*?)(?:<sheetData\s*/>|<sheetData></sheetData>)', re.DOTALL)
_AFTER_LINKS = re.compile("(?=<printOptions|<pageMargins)")
_TIME = re.compile(rb"(<dcterms:(?:created|modified)[^>]*>)[^<]*")
_FONT_ORDER = (
    "b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign", "sz", "color", "name", "family",
    "charset", "scheme",
)  # fmt: skip
# Without this part and cm="1" on the cell, Excel shows a spilling formula in braces and never lets it grow.
_SPILL_METADATA = (
    f'<metadata xmlns="{MAIN}" xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1" '
    'pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" clearComments="1" assign="1" '
    'coerce="1" cellMeta="1"/></metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"><xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext>'
    '</extLst></bk></futureMetadata><cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


def finished(draft: Draft, made: datetime, *, recalculate: bool) -> bytes:
    """The file's bytes, which use the draft up. `recalculate` asks for every formula to be worked out on opening."""
    draft.book.properties.creator, draft.book.properties.title = "pvecon_xl", tr(draft.study.title)
    draft.book.calculation.fullCalcOnLoad, draft.book.calculation.calcId = recalculate, 191029
    for page in draft.pages:
        if not page.sheet.print_area and page.sheet.sheet_state == "visible":
            page.sheet.print_area = f"A1:{get_column_letter(page.width)}{page.row - 1}"
    add_cached_data(draft)
    cells = [sheet_data(page) for page in draft.pages]
    links = [_links(page) for page in draft.pages]
    for page in draft.pages:  # so that openpyxl writes everything but the cells
        page.sheet._cells.clear()
        page.sheet.row_dimensions.clear()
    buffer = io.BytesIO()
    draft.book.save(buffer)
    package = Package(buffer.getvalue())
    parts, long_parts = package.sheet_parts(), {}
    for page, (used, data), linked in zip(draft.pages, cells, links, strict=True):
        part = parts[page.sheet.title]
        start, settings, end = _NO_CELLS.split(package.parts[part].decode(), maxsplit=1)
        end = _AFTER_LINKS.sub(linked, end, count=1)
        content = chain([f'{start}<dimension ref="{used}"{settings}'.encode()], data, [end.encode()])
        if page.bulk:
            long_parts[part] = content
        else:
            package.parts[part] = b"".join(content)
    if any(page.spills for page in draft.pages):
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
        package.add("xl/metadata.xml", _SPILL_METADATA.encode(), kind)
        package.relate(WORKBOOK, "rIdSpills", f"{RELATIONSHIPS}/sheetMetadata", "xl/metadata.xml")
    order_fonts(package)
    stamp = f"{made:%Y-%m-%dT%H:%M:%S}Z".encode()
    package.parts["docProps/core.xml"] = _TIME.sub(rb"\g<1>" + stamp, package.parts["docProps/core.xml"])
    return package.to_bytes(long_parts)


def _links(page: Page) -> str:
    """The cells' links to places in the workbook."""
    cells = (cell for cell in page.sheet._cells.values() if cell.hyperlink)
    links = "".join(f'<hyperlink ref="{c.coordinate}" location={quoteattr(c.hyperlink.location)}/>' for c in cells)
    return links and f"<hyperlinks>{links}</hyperlinks>"


def order_fonts(package: Package) -> None:
    """openpyxl writes a font's settings in another order than the Open XML SDK accepts."""

    def font(match: re.Match[str]) -> str:
        settings = sorted(re.findall(r"(<(\w+)[^<>]*/>)", match[1]), key=lambda each: _FONT_ORDER.index(each[1]))
        return f"<font>{''.join(element for element, _ in settings)}</font>"

    styles = package.parts["xl/styles.xml"].decode()
    package.parts["xl/styles.xml"] = re.sub("<font>(.*?)</font>", font, styles).encode()
