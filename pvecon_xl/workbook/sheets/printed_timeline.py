"""What a report prints of its Timeline: a sample of years from the whole life, without the rows that are empty."""

from collections.abc import Iterator, Sequence

import numpy as np

from pvecon_xl.cells import Cell
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.outputs import Fixed, Line
from pvecon_xl.inputs import Heading
from pvecon_xl.language import tr
from pvecon_xl.workbook.formulas import money_lines
from pvecon_xl.workbook.formulas.compiler import YEAR_ZERO_COLUMN, Formula
from pvecon_xl.workbook.sheets.assumptions import may_lack_some
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Page

_GAP, _WIDTHS = 4, (42, 8, *[11] * 8)
_LEAP = 1.5


def sample_years(life: int, notable: Sequence[int] = ()) -> list[int]:
    """Years 0 to 2, in which each step can be followed, the last, and four between, the first `notable` among them.

    >>> sample_years(25), sample_years(4), sample_years(25, [13, 12, 24])
    ([0, 1, 2, 5, 10, 15, 20, 25], [0, 1, 2, 3, 4], [0, 1, 2, 5, 12, 13, 24, 25])
    """
    years = {*range(min(life, 2) + 1), life}
    between = sorted({round(life * fifth / 5) for fifth in range(1, 5)} - years)
    for year in [year for year in notable if year not in years][: len(between)]:
        between.remove(min(between, key=lambda other: abs(other - year)))
        years.add(year)
    return sorted(years.union(between))


def _replacement_years(model: Model) -> list[int]:
    """Those whose costs leap above the year before's, the dearest first."""
    costs = model.timeline.during_life(model.money.system_costs + model.drivers.other_costs)[:, 0]
    leaps = np.flatnonzero(costs[1:] > _LEAP * np.abs(costs[:-1])) + 1
    return [int(index) + 1 for index in sorted(leaps, key=lambda index: -costs[index])]


def write_printed_timeline(page: Page) -> None:
    """It stands below and beside the timeline, clear of the frozen years and labels, and points at its cells."""
    draft, left, top = page.draft, page.width + 2, page.row + 1
    years = sample_years(int(draft.model.x.years), _replacement_years(draft.model))
    width = 2 + len(years)

    def line(value: str | Formula, look: style.Style, points: float = 0) -> None:
        page.put(page.row, left, value, look, span=width)
        page.heighten(page.row, points)
        page.row += 1

    page.row = top
    page.set_widths((*page.widths, _GAP, *_WIDTHS))
    line(tr("Timeline"), style.TITLE, 30)
    line(tr("A sample of years, without the rows that are zero in them. The workbook has every year."), style.NOTE)
    if not draft.model.earns:
        line(tr("Without energy prices the savings are zero, and only the costs mean anything."), style.NOTE)
    line(may_lack_some(), style.FLAG)
    labels: list[str | int] = [tr("Year"), "", *years]
    for column, label in enumerate(labels, left):
        page.put(page.row, column, label, style.HEADER if column > left else style.HEADER.aligned("left"))
    page.row += 1
    for item in _worth_printing(page, years):
        if isinstance(item, Heading):
            line(tr(item.title), style.HEADING, 19)
            continue
        bold, row = getattr(item, "total", False), draft.row_of(f"row_{item.key}")
        page.put(page.row, left, tr(item.label), style.STRONG if bold else style.LABEL)
        page.put(page.row, left + 1, draft.live_unit(item.unit), style.REMARK)
        for column, (year, value) in enumerate(zip(years, _values(page, item, years), strict=True), left + 2):
            figure = Formula(page.relative(row, YEAR_ZERO_COLUMN + year), value)
            page.put(page.row, column, figure, style.TOTAL if bold else style.NUMBER, item.format)
        page.row += 1
    page.sheet.print_area = page.absolute(top, left, page.row - top, width)
    page.fit_on_one_page()


def _values(page: Page, item: Line | Fixed, years: list[int]) -> list[Cell]:
    row = page.draft.read(f"row_{item.key}")[0]
    return [row[year] for year in years]


def _worth_printing(page: Page, years: list[int]) -> Iterator[Heading | Line | Fixed]:
    """Each row that has a figure and does not repeat the row above, under its heading."""
    draft, heading, above = page.draft, None, None
    for item in draft.live.on_sheet(yearly=True):
        if item is money_lines.SEARCH:
            return
        if isinstance(item, Heading):
            heading = item
            continue
        values = _values(page, item, years)
        if any(values) and (item.label, values) != above and item.key != "chart_year":
            yield from filter(None, (heading, item))
            heading, above = None, (item.label, values)
