"""What Excel is strict about and LibreOffice forgives, checked on the XML of every study's files."""

import posixpath
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from openpyxl.utils import range_boundaries

from pvecon_xl.workbook.writer.package import MAIN, Package
from tests.support import books

CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
# A template's sheets that need an input which the papers lack. They say so, and keep their charts for the first fill.
AWAITING_INPUT = {"Ways to pay", "Additions", "Power", "Battery use"}
SHEET_ORDER = [
    "sheetPr",
    "dimension",
    "sheetViews",
    "sheetFormatPr",
    "cols",
    "sheetData",
    "autoFilter",
    "mergeCells",
    "conditionalFormatting",
    "dataValidations",
    "hyperlinks",
    "printOptions",
    "pageMargins",
    "pageSetup",
    "headerFooter",
    "rowBreaks",
    "colBreaks",
    "drawing",
    "legacyDrawing",
]


@pytest.fixture(
    scope="module",
    params=[(build, case) for build in (books.template, books.report) for case in books.ONE_CASE_PER_STUDY],
    ids=lambda param: f"{param[0].__name__}-{param[1]}",
)
def content(request):
    return request.param[0](request.param[1])


@pytest.fixture(scope="module")
def trees(content):
    return {name: ElementTree.fromstring(part) for name, part in Package(content).parts.items()}


def sheets(trees):
    return [tree for name, tree in trees.items() if re.fullmatch(r"xl/worksheets/\w+\.xml", name)]


def test_every_part_has_a_type_and_every_relationship_a_target(trees):
    typed = {each.get("PartName") for each in trees["[Content_Types].xml"]} - {None}
    assert typed == {f"/{name}" for name in trees if not name.endswith((".rels", "[Content_Types].xml"))}
    for name, tree in trees.items():
        if name.endswith(".rels"):
            assert len({each.get("Id") for each in tree}) == len(tree)
            folder = "/" + posixpath.dirname(posixpath.dirname(name))
            assert {posixpath.normpath(posixpath.join(folder, each.get("Target"))) for each in tree} <= typed


def test_elements_rows_and_cells_are_in_order_and_merges_do_not_overlap(trees):
    for sheet in sheets(trees):
        order = [SHEET_ORDER.index(child.tag.partition("}")[2]) for child in sheet]
        assert order == sorted(order)
        cells = [range_boundaries(cell.get("r"))[1::-1] for cell in sheet.iter(f"{{{MAIN}}}c")]
        assert cells == sorted(set(cells))
        merges = [range_boundaries(merge.get("ref")) for merge in sheet.iter(f"{{{MAIN}}}mergeCell")]
        merged = [
            (r, c) for left, top, right, end in merges for r in range(top, end + 1) for c in range(left, right + 1)
        ]
        assert len(merged) == len(set(merged))


def test_formulas_are_within_excels_limits_and_hold_their_values(trees):
    for sheet in sheets(trees):
        for cell in sheet.iter(f"{{{MAIN}}}c"):
            if (formula := cell.find(f"{{{MAIN}}}f")) is not None:
                assert cell.find(f"{{{MAIN}}}v").text or cell.get("t") == "str"
                assert len(formula.text) <= 8192
                assert all(len(text) <= 257 for text in re.findall(r'"(?:[^"]|"")*"', formula.text))
                assert not re.search(r"OFFSET\(|INDIRECT\(|(?<!_xlfn\.)(IFNA|TEXTJOIN)\(", formula.text)
                assert (formula.get("t") == "array") == (cell.get("cm") == "1")
                assert formula.get("t") != "array" or len(formula.text) < 255
                assert cell.get("cm") is None or "xl/metadata.xml" in trees
        for rule in sheet.iter(f"{{{MAIN}}}dataValidation"):
            assert len(rule.get("errorTitle")) <= 32 and len(rule.get("error")) <= 255
            assert "e+" not in rule.get("error")
            assert all(len(bound.text) <= 257 for bound in rule)


def test_names_are_valid_and_unique(trees):
    workbook = trees["xl/workbook.xml"]
    defined = [each for each in workbook.iter(f"{{{MAIN}}}definedName") if each.get("localSheetId") is None]
    assert len({each.get("name").lower() for each in defined}) == len(defined)
    assert all(re.fullmatch(r"(?![A-Za-z]{1,3}\d+$)[A-Za-z]\w+", each.get("name"), re.ASCII) for each in defined)
    assert all(re.fullmatch(r"[^\[\]:*?/\\]{1,31}", each.get("name")) for each in workbook.iter(f"{{{MAIN}}}sheet"))


def test_charts_say_what_excel_would_otherwise_get_wrong(trees):
    charts = [tree for name, tree in trees.items() if name.startswith("xl/charts/")]
    assert charts
    for chart in charts:
        for tag in ("delete", "overlay", "varyColors", "roundedCorners"):
            assert {each.get("val") for each in chart.iter(CHART + tag)} == {"0"}, tag
        for series in chart.findall(f".//{CHART}barChart/{CHART}ser"):
            assert series.find(CHART + "invertIfNegative").get("val") == "0"
        axes = [axis for tag in ("catAx", "valAx") for axis in chart.iter(CHART + tag)]
        assert len(axes) == 2 and all("".join(axis.find(CHART + "title").itertext()) for axis in axes)


def test_every_chart_carries_the_data_of_its_cells(content, trees):
    book = books.opened(content)
    for reference in (
        each for tree in trees.values() for tag in ("numRef", "strRef") for each in tree.iter(CHART + tag)
    ):
        sheet, address = reference.find(CHART + "f").text.rsplit("!", 1)
        cells = np.ravel(np.array(book[sheet.strip("'")][address.replace("$", "")], object))
        kinds = int | float if reference.tag.endswith("numRef") else int | float | str
        points = {int(point.get("idx")): point[0].text for point in reference.iter(CHART + "pt") if point[0].text}
        expected = {n: cell.value for n, cell in enumerate(cells) if isinstance(cell.value, kinds) and cell.value != ""}
        assert int(reference.find(f".//{CHART}ptCount").get("val")) == len(cells)
        assert {n: v if isinstance(expected[n], str) else float(v) for n, v in points.items()} == books.roughly(
            expected
        )


def test_a_fonts_settings_are_in_the_schemas_order(trees):
    order = ["b", "i", "u", "sz", "color", "name", "family", "scheme"]
    for font in trees["xl/styles.xml"].iter(f"{{{MAIN}}}font"):
        positions = [order.index(child.tag.partition("}")[2]) for child in font]
        assert positions == sorted(positions)


def test_no_chart_is_empty(content, trees):
    book = books.opened(content)
    for tree in trees.values():
        ranges = [each.find(f".//{CHART}f").text for tag in ("val", "yVal") for each in tree.iter(CHART + tag)]
        blocks = [book[sheet.strip("'")][cells.replace("$", "")] for sheet, cells in (r.rsplit("!", 1) for r in ranges)]
        cells = [cell for block in blocks for cell in np.ravel(np.array(block, object))]
        if ranges and cells[0].parent.title in AWAITING_INPUT and "nothing to show" in str(cells[0].parent["A3"].value):
            continue
        assert not ranges or any(isinstance(cell.value, int | float) for cell in cells), ranges[0]


def test_visible_sheets_print_on_a4_and_show_no_error(content):
    for sheet in books.opened(content):
        if sheet.sheet_state == "visible":
            assert (int(sheet.page_setup.paperSize), sheet.sheet_properties.pageSetUpPr.fitToPage) == (9, True)
            assert not [cell.coordinate for row in sheet for cell in row if cell.data_type == "e"], sheet.title
