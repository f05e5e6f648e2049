"""A workbook being drafted, and its sheets as pages that are written from the top down."""

import math
import textwrap
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
from typing import Any
from weakref import WeakKeyDictionary

from openpyxl import Workbook
from openpyxl.styles import PatternFill
from openpyxl.styles.borders import DEFAULT_BORDER
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils import get_column_letter, quote_sheetname, range_to_tuple
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from pvecon_xl import names
from pvecon_xl.cells import Cell, CellError, Cells, Rows, printable
from pvecon_xl.components.money.outputs import unit_text
from pvecon_xl.engine.outputs import TEXT, YES_NO
from pvecon_xl.engine.result import Result
from pvecon_xl.inputs.declaring import CURRENCY
from pvecon_xl.language import current_language, tr
from pvecon_xl.workbook.formulas.compiler import Formula, quoted
from pvecon_xl.workbook.formulas.live_model import LiveModel
from pvecon_xl.workbook.input_cells import data_grids
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.style import Style

GRID = (12.5,) * 8  # the columns of a portrait page
_A4_POINTS = (595.0, 842.0)
_MARGIN_INCHES = 0.55
_ROW_POINTS = 15.0
_MOST_SHRUNK = 1.25  # pages that are still easy to read when printed on one
_MOST_SHRUNK_IN_A_REPORT = 1.4
_MOST_BREAKS = 4
_CHARACTER_POINTS = 5.6  # of a column's width, in print
_LOCALES = {"es": "[$-C0A]"}  # as a number format names them
_styles_seen: WeakKeyDictionary[Workbook, dict[tuple[object, ...], tuple[Style, Any]]] = WeakKeyDictionary()


class Draft:
    """A workbook being written. Its formulas' `scope` is complete before any sheet is."""

    def __init__(self, result: Result, *, template: bool = False) -> None:
        self.result, self.model, self.study = result, result.model, result.declaration
        self.book = Workbook()
        self.book.remove(self.book.worksheets[0])
        self.is_template, self.live = template, LiveModel(result, template=template)
        self.scope, self.data = self.live.scope, data_grids(result)
        self.pages: list[Page] = []
        self.plots: dict[tuple[str, str], Any] = {}  # by table and first curve, for page one to repeat
        self._blocks: dict[str, tuple[Page, int, int, int, int]] = {}
        self._buttons = 0

    def page(self, name: str, widths: Sequence[float] = GRID, *, landscape: bool = False) -> "Page":
        self.pages.append(Page(self, name, widths, landscape))
        return self.pages[-1]

    def move_to_end(self, *pages: "Page") -> None:
        for page in pages:
            self.book.move_sheet(page.sheet, len(self.pages) - 1 - self.book.index(page.sheet))

    def define(self, name: str, page: "Page", *block: int) -> None:
        row, column, rows, columns = block
        self._blocks[name] = (page, row, column, rows, columns)
        self.book.defined_names[name] = DefinedName(name, attr_text=page.address(*block))

    def has(self, name: str) -> bool:
        return name in self._blocks

    def read(self, name: str) -> Cells:
        """A named block as a spreadsheet will show it."""
        page, top, left, rows, columns = self._blocks[name]
        for key, series in self.data.items():
            if name == names.data_name(key):
                return [list(row) for row in series[:]]
        cells = page.sheet.iter_rows(top, top + rows - 1, left, left + columns - 1)
        return [[page.cached.get(cell.coordinate, cell.value) for cell in row] for row in cells]

    def values_at(self, address: str) -> list[Cell]:
        """The cells of a row or a column, as a spreadsheet will show them."""
        title, (left, top, right, bottom) = range_to_tuple(address.replace("$", ""))
        page = next(page for page in self.pages if page.sheet.title == title.replace("''", "'"))
        cells = (cell for row in page.sheet.iter_rows(top, bottom, left, right) for cell in row)
        return [page.cached.get(cell.coordinate, cell.value) for cell in cells]

    def read_around(self, name: str, rows: int) -> tuple[Cells, Cells]:
        """Nobody has added a row to a draft."""
        return [], []

    def row_of(self, name: str) -> int:
        """The first row of a named block."""
        return self._blocks[name][1]

    def unit(self, unit: str) -> str:
        return unit_text(unit, self.model.x.currency)

    def live_unit(self, unit: str) -> str | Formula:
        """A unit that follows the currency cell."""
        if CURRENCY not in unit:
            return tr(unit)
        parts = (quoted(part) if part else "" for part in tr(unit).split(CURRENCY))
        return Formula(f"&{names.input_name('currency')}&".join(parts).strip("&"), self.unit(unit))

    def with_marks(self, number_format: str) -> str:
        """A report's format with its language's separators. Calc obeys; Excel keeps to those of the computer."""
        if self.is_template or number_format in ("", TEXT) or number_format.startswith((";", '"')):
            return number_format
        return _LOCALES.get(current_language(), "") + number_format

    def button_name(self, macro: str) -> str:
        self._buttons += 1
        return f"button_{self._buttons}_{macro}"


class Page:
    """One sheet of a draft, with the values to cache for its formulas and its settings for print."""

    def __init__(self, draft: Draft, name: str, widths: Sequence[float], landscape: bool) -> None:
        self.draft, self.width = draft, len(widths)
        self.sheet = sheet = draft.book.create_sheet(name)
        self.row = 1  # the next free one
        self.cached: dict[str, Cell] = {}
        self.charts: list[Any] = []
        self.spills: set[str] = set()
        self.bulk: list[tuple[int, Rows]] = []  # long blocks by first column; their rows after the first go at `row`
        self._heights: dict[int, float] = {}
        self._page_top, self._printed_rows = 1, 0
        self._block_tops: list[int] = []  # the rows where a printed page may start
        self.set_widths(widths)
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = 9, 0  # A4, one page wide
        sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        margins: Any = sheet.page_margins
        margins.left = margins.right = margins.top = _MARGIN_INCHES
        margins.bottom, margins.footer = _MARGIN_INCHES + 0.15, 0.3
        footer: Any = sheet.oddFooter
        footer.left.text, footer.right.text = tr(draft.study.title), "&A  ·  &P / &N"
        footer.left.size = footer.right.size = 8
        across, down = (side - 144 * _MARGIN_INCHES for side in (_A4_POINTS[::-1] if landscape else _A4_POINTS))
        self._page_points = (down - 25) * max(1.0, _CHARACTER_POINTS * sum(widths) / across)

    @property
    def is_shown(self) -> bool:
        return bool(self.sheet.sheet_state == "visible")

    @is_shown.setter
    def is_shown(self, shown: bool) -> None:
        self.sheet.sheet_state = "visible" if shown else "hidden"
        if not shown:
            self.sheet.print_area = ""  # Calc prints a hidden sheet that has one

    def set_widths(self, widths: Sequence[float]) -> None:
        """Any beyond the page's own columns stand beside it, and its lines do not span them."""
        self.widths = tuple(widths)
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width

    def put(
        self, row: int, column: int, value: Cell | Formula, look: Style, number_format: str = "", span: int = 1
    ) -> None:
        cell: Any = self.sheet.cell(row, column)
        shown = value.value if isinstance(value, Formula) else value
        is_typed_in = look.font is style.INPUT.font  # Calc would read what is typed by the format's language
        write_cell(cell, value, look, number_format if is_typed_in else self.draft.with_marks(number_format))
        if isinstance(value, Formula):
            self.cached[cell.coordinate] = shown
        if span > 1:
            for covered in range(column + 1, column + span):  # a merged block's border is that of its cells
                apply_style(self.sheet.cell(row, covered), look, "")
            self.sheet.merged_cells.ranges.add(CellRange(None, column, row, column + span - 1, row))
        if isinstance(shown, str) and look.alignment.wrap_text:
            self.make_room(row, shown, look, column, span)

    def spill(self, name: str, text: str, values: Cells) -> str:
        """One formula that spills over the next rows, which get `name`."""
        top = self.row
        for row, cells in enumerate(values, top):
            for column, value in enumerate(cells, 1):
                self.put(row, column, None, style.NUMBER)
                self.cached[f"{get_column_letter(column)}{row}"] = value
        address = f"A{top}:{get_column_letter(len(values[0]))}{top + len(values) - 1}"
        self.sheet[f"A{top}"] = ArrayFormula(address, "=" + text)
        self.spills.add(f"A{top}")
        self.row += len(values) + 1
        return self.name(name, top, 1, len(values), len(values[0]))

    def make_room(self, row: int, text: str, look: Style, column: int = 1, span: int = 1) -> None:
        """Heighten a row to fit `text`: Excel does not do so for merged cells or formulas."""
        size = look.font.size or 10
        characters = sum(self.widths[column - 1 : column - 1 + span]) * (11.6 if look.font.bold else 12.2) / size
        width = max(int(characters - 1.5 * look.alignment.indent - 1), 1)
        lines = len(textwrap.wrap(text, width)) if len(text) > width else int(bool(text.strip()))
        self.heighten(row, lines * size * 1.3 + 2 + 2 * (lines > 1))

    def heighten(self, row: int, points: float) -> None:
        if points > self._heights.get(row, _ROW_POINTS):
            self._heights[row] = self.sheet.row_dimensions[row].height = min(round(points, 1), 409)

    def line(self, value: Cell | Formula, look: Style) -> int:
        """A row of its own, across the page."""
        self.put(self.row, 1, value, look, span=self.width)
        self.row += 1
        return self.row - 1

    def title(self, text: str | Formula, note: str = "") -> None:
        self.heighten(self.line(text, style.TITLE), 30)
        if note:
            self.line(note, style.NOTE)

    def heading(self, text: str, room: float = 60) -> None:
        self.keep_together(room + 24)
        self.heighten(self.line(text, style.HEADING), 24)

    def header(self, labels: Sequence[str], left: Sequence[int] = (1,), spans: Sequence[int] = ()) -> None:
        column = 1
        for number, label in enumerate(labels, 1):
            span = spans[number - 1] if spans else 1
            look = style.HEADER.aligned("left", int(number > 1)) if number in left else style.HEADER
            self.put(self.row, column, label, look, span=span)
            column += span
        self.heighten(self.row, 18)
        self.row += 1

    def buttons(self, macros: Sequence[str], row: int, column: int = 1, span: int = 2) -> None:
        """Mark where an .xlsm template gets its buttons, side by side."""
        self.heighten(row, 24)
        for index, macro in enumerate(macros):
            self.name(self.draft.button_name(macro), row, column + index * span, columns=span)

    def keep_together(self, points: float) -> None:
        """Start a new printed page here unless `points` more fit on this one."""
        self._block_tops.append(self.row)
        used = 0.0
        for row in range(self._page_top, self.row):
            height = self._heights.get(row, _ROW_POINTS)
            used = height if used + height > self._page_points else used + height
        if used + points > self._page_points and points <= self._page_points and used > 120:
            self.sheet.row_breaks.append(Break(self.row - 1))
            self._page_top = self.row

    def repeat_in_print(self, row: int) -> None:
        """At the top of every later page."""
        self.sheet.print_title_rows = f"{row}:{row}"
        self._page_points -= self._heights.get(row, _ROW_POINTS)

    def fold(self, row: int) -> None:
        """Out of sight and out of print, until the reader opens its group."""
        self._heights[row] = 0
        self.sheet.row_dimensions[row].hidden, self.sheet.row_dimensions[row].outlineLevel = True, 1

    def hide(self, row: int) -> None:
        """Out of sight for good."""
        self._heights[row], self.sheet.row_dimensions[row].hidden = 0, True

    def stop_printing(self) -> None:
        """The rows from here on are for the screen only."""
        if self.is_shown and not self.sheet.print_area:
            self._printed_rows = self.row - 1
            self.sheet.print_area = self.absolute(1, 1, self._printed_rows, self.width)

    def avoid_stray_page(self) -> None:
        """Shrink a sheet that only just runs over its first page."""
        points = sum(self._heights.get(row + 1, _ROW_POINTS) for row in range(self._printed_rows or self.row - 1))
        if points <= _MOST_SHRUNK * self._page_points:
            self.sheet.page_setup.fitToHeight, self.sheet.row_breaks.brk = 1, ()

    def paginate(self) -> None:
        """Share the sheet's blocks evenly among the fewest printed pages, so that the last is not nearly empty."""
        end = self._printed_rows + 1 if self._printed_rows else self.row
        above = [0.0, 0.0, *accumulate(self._heights.get(row, _ROW_POINTS) for row in range(1, end))]
        if above[end] <= _MOST_SHRUNK_IN_A_REPORT * self._page_points:
            self.sheet.page_setup.fitToHeight, self.sheet.row_breaks.brk = 1, ()
            return
        tops = sorted({row for row in self._block_tops if 4 < row < end and self._heights.get(row) != 0})

        def heights(starts: tuple[int, ...]) -> list[float]:
            return [above[last] - above[first] for first, last in pairwise((1, *starts, end))]

        for count in range(1, min(len(tops), _MOST_BREAKS) + 1):
            fitting = [each for each in combinations(tops, count) if max(heights(each)) <= self._page_points]
            if fitting:
                self.sheet.row_breaks.brk = [Break(row - 1) for row in max(fitting, key=lambda s: min(heights(s)))]
                return

    def fit_on_one_page(self) -> None:
        self.sheet.page_setup.orientation, self.sheet.page_setup.fitToHeight = "portrait", 1
        self.sheet.print_options.horizontalCentered = True
        self.sheet.row_breaks.brk = ()

    def address(self, row: int, column: int, rows: int = 1, columns: int = 1) -> str:
        """A block as any sheet refers to it: Inputs!$A$1:$B$9."""
        return f"{quote_sheetname(self.sheet.title)}!{self.absolute(row, column, rows, columns)}"

    def absolute(self, row: int, column: int, rows: int = 1, columns: int = 1) -> str:
        """A block without its sheet: $A$1:$B$9."""
        corners = dict.fromkeys([(row, column), (row + rows - 1, column + columns - 1)])
        return ":".join(f"${get_column_letter(c)}${r}" for r, c in corners)

    def relative(self, row: int, column: int, rows: int = 1, columns: int = 1) -> str:
        """A block without its sheet or anchors: A1:B9."""
        return self.absolute(row, column, rows, columns).replace("$", "")

    def name(self, name: str, row: int, column: int, rows: int = 1, columns: int = 1) -> str:
        self.draft.define(name, self, row, column, rows, columns)
        return name


def write_cell(cell: Any, value: Cell | Formula, look: Style, number_format: str = "") -> None:
    """Only a Formula becomes a formula: text stays text, whatever it starts with."""
    apply_style(cell, look, number_format)
    if isinstance(value, Formula):
        cell.value = "=" + value.text
    elif isinstance(value, str | CellError):
        if text := printable(str(value)):
            cell.value, cell.data_type = text, "s"
        if text.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that editing the cell does not turn it into a formula
    elif not isinstance(value, float) or math.isfinite(value):
        cell.value = value


def apply_style(cell: Any, look: Style, number_format: str) -> None:
    """openpyxl compares a whole font or border on every assignment, which was half the time of writing a report."""
    known = _styles_seen.setdefault(cell.parent.parent, {})
    key = (*map(id, look), number_format)
    if key in known:
        cell._style = StyleArray(known[key][1])
        return
    cell.font, cell.alignment, cell.fill = look.font, look.alignment, look.fill or PatternFill()
    cell.border = look.border or DEFAULT_BORDER
    cell.number_format = f'"{tr("yes")}";;"{tr("no")}"' if number_format == YES_NO else number_format or "General"
    known[key] = (look, StyleArray(cell._style))  # holding the look keeps its ids from being used again
