"""A sheet's cells as XML. openpyxl cannot save a formula's value or mark a spill, and is slow at long sheets."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from typing import Any
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula

from pvecon_xl.cells import Cell, CellError, printable
from pvecon_xl.workbook.writer.page import Page

_ROWS_AT_ONCE = 5_000
_MARKUP = re.compile("[&<>]")


def sheet_data(page: Page) -> tuple[str, Iterator[bytes]]:
    """The block that the sheet uses, and its <sheetData> element as it is needed: a year of minutes is 100 MB."""
    cells = defaultdict(list)
    for (row, _), cell in sorted(page.sheet._cells.items()):
        cells[row].append(_cell(cell, page))
    sizes: Any = page.sheet.row_dimensions
    rows = [
        f'<row r="{row}"{_attributes(sizes.get(row, ()))}>{"".join(cells[row])}</row>'
        for row in sorted(cells.keys() | sizes.keys())
    ]
    bulk = max((len(grid) - 1 for _, grid in page.bulk), default=0)
    used = f"A1:{get_column_letter(page.width)}{page.row + bulk}" if bulk else page.sheet.calculate_dimension()
    pieces = (_bulk_rows(page, start).encode() for start in range(0, bulk, _ROWS_AT_ONCE))
    return used, chain([b"<sheetData>", "".join(rows).encode()], pieces, [b"</sheetData>"])


def _attributes(settings: Any) -> str:
    return "".join(f' {name}="{value}"' for name, value in settings)


def _cell(cell: Any, page: Page) -> str:
    address, value, is_styled = cell.coordinate, cell.value, cell.has_style
    if value is None and not is_styled:
        return ""
    start = f'<c r="{address}" s="{cell.style_id}"' if is_styled else f'<c r="{address}"'
    if address in page.cached:
        kind, text = _typed(page.cached[address])
        spill = ' cm="1"' if address in page.spills else ""
        return f"{start}{kind}{spill}>{_formula(value) if cell.data_type == 'f' else ''}<v>{text}</v></c>"
    if value is None or value == "":
        return f"{start}/>"
    if cell.data_type == "f":
        return f"{start}>{_formula(value)}</c>"
    if cell.data_type == "s":
        spaces = ' xml:space="preserve"' if value != value.strip() else ""
        return f'{start} t="inlineStr"><is><t{spaces}>{escape(value)}</t></is></c>'
    if cell.data_type == "e":
        return f'{start} t="e"><v>{value}</v></c>'
    number = float(to_excel(value) if cell.data_type == "d" else value)
    kind = ' t="b"' if cell.data_type == "b" else ""
    return f"{start}{kind}><v>{number:.16g}</v></c>" if math.isfinite(number) else f"{start}/>"


def _formula(formula: Any) -> str:
    if isinstance(formula, ArrayFormula):
        return f"<f{_attributes(formula)}>{escape(str(formula.text)[1:])}</f>"
    return f"<f>{escape(formula[1:])}</f>"


def _typed(value: Cell) -> tuple[str, str]:
    if isinstance(value, CellError):
        return ' t="e"', value.value
    if isinstance(value, bool):
        return ' t="b"', str(int(value))
    if isinstance(value, int | float):
        return "", repr(float(value) + 0.0)
    return ' t="str"', escape("\n".join(map(printable, str(value or "").split("\n"))))


def _bulk_rows(page: Page, start: int) -> str:
    """The next rows of the long blocks. A column at a time is several times faster than a row at a time."""
    parts = [(first, grid[1 + start : 1 + start + _ROWS_AT_ONCE]) for first, grid in page.bulk]
    numbers = [str(page.row + start + n) for n in range(max(len(rows) for _, rows in parts))]
    columns = (
        _bulk_cells(get_column_letter(column), numbers, values)
        for first, rows in parts
        for column, values in enumerate(zip_longest(*rows), first)
        if values.count(None) < len(values)
    )
    openings = [f'<row r="{number}">' for number in numbers]
    return "".join(chain.from_iterable(zip_longest(openings, *columns, ["</row>"] * len(numbers), fillvalue="")))


def _bulk_cells(letter: str, numbers: list[str], values: Sequence[Any]) -> list[str]:
    if _MARKUP.search("".join([value for value in values if isinstance(value, str)])):
        values = [escape(value) if isinstance(value, str) else value for value in values]
    return [
        ""
        if value is None
        else f'<c r="{letter}{number}" t="inlineStr"><is><t>{value}</t></is></c>'
        if isinstance(value, str)
        else f'<c r="{letter}{number}"><v>{value}</v></c>'
        for number, value in zip(numbers, values, strict=False)
    ]
