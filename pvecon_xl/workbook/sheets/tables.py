"""The sheets that a study declares as data: tables, charts and the table inputs beside them."""

from collections.abc import Container, Mapping, Sequence
from itertools import accumulate, groupby, pairwise

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Border

from pvecon_xl import names
from pvecon_xl.cells import Cell, Cells
from pvecon_xl.engine.outputs import (
    CENTS,
    DECIMAL,
    HOURS_OF_A_DAY,
    MIXED,
    MONEY,
    PERCENT,
    PRICE,
    SHARE,
    TEXT,
    Chart,
    Column,
    Sheet,
    Table,
)
from pvecon_xl.inputs import TableInput
from pvecon_xl.language import tr
from pvecon_xl.language.months import SHORT_MONTHS
from pvecon_xl.workbook.formulas.compiler import Formula
from pvecon_xl.workbook.input_cells import table_width
from pvecon_xl.workbook.sheets.blocks import HEADER_ROWS, width
from pvecon_xl.workbook.sheets.inputs import write_table_input
from pvecon_xl.workbook.writer import charts, style
from pvecon_xl.workbook.writer.page import GRID, Draft, Page

Item = Table | Chart | TableInput
_WIDEST_PORTRAIT = 10
_LONG_TEXT_SPAN = 4
_MOST_TICKS = 7
_SPARE_ROWS = 2  # for rows that a later release adds
# An axis needs fewer decimals than its table.
_AXIS_FORMATS = {CENTS: MONEY, PERCENT: "0.0%", SHARE: "0%", PRICE: "0.000", DECIMAL: "General"}


def page_for(draft: Draft, sheet: Sheet) -> Page:
    """A new page that is wide enough for the sheet's tables."""
    widths = [width(item) for item in sheet.items if isinstance(item, Table)]
    widths += [table_width(draft.result, item) for item in sheet.items if isinstance(item, TableInput)]
    columns = max(len(GRID), *widths)
    is_wide = columns > _WIDEST_PORTRAIT and draft.is_template  # a report's pages all stand upright
    return draft.page(tr(sheet.name), GRID[:1] * (columns + columns % 2), landscape=is_wide)


def write_sheet(
    page: Page,
    sheet: Sheet,
    blocks: Mapping[str, Cells],
    flag: Formula | None,
    *,
    skip: Container[str] = (),
) -> None:
    """In a template the sheet has a button, and every block has its full size and some rows to spare."""
    reserve_rows = page.draft.is_template
    page.title(tr(sheet.title), with_hint(sheet) if reserve_rows else tr(sheet.note))
    if reserve_rows:
        page.buttons([sheet.button.name], page.row, page.width - 1)
    if flag:
        page.put(page.row, 1, flag, style.FLAG, span=page.width - 2 if reserve_rows else page.width)
        page.heighten(page.row, 28 if reserve_rows else 15)
        if reserve_rows:  # a page that is out of date must say so wherever it ends up
            page.repeat_in_print(page.row)
        page.row += 1
    tables = {item.key: item for item in sheet.items if isinstance(item, Table)}
    lengths = {key: len(blocks[key]) - HEADER_ROWS for key in tables}
    if reserve_rows:
        lengths = {key: max(length, tables[key].max_rows) for key, length in lengths.items()}
    tops: dict[str, int] = {}
    places: list[tuple[charts.Place, Chart]] = []
    parts = _parts(sheet, tables, is_template=reserve_rows)
    printed = max((n + 1 for n, part in enumerate(parts) if _rank(part[0], tables, reserve_rows) == 0), default=0)
    for number, part in enumerate(parts):
        item = part[0]
        if number == printed:
            page.stop_printing()
        if isinstance(item, Chart):
            drawn = [chart for chart in part if isinstance(chart, Chart) and lengths[chart.table] and page.is_shown]
            drawn = [c for c in drawn if reserve_rows or _has_points(c, tables[c.table], blocks[c.table])]
            places += zip(charts.reserve(page, len(drawn)), drawn, strict=True)
        elif isinstance(item, TableInput):
            if item.key not in skip:
                write_table_input(page, item)
        elif lengths[item.key]:
            spare = _SPARE_ROWS if reserve_rows else 0
            tops[item.key] = write_table(page, item, blocks[item.key], lengths[item.key] + spare)
    for place, chart in places:
        plot = _plot(page, chart, tables[chart.table], tops[chart.table], lengths[chart.table])
        if headers := tables[chart.table].headers:
            if not reserve_rows and chart.kind == "histogram":
                plot = plot._replace(x_axis=plot.x_axis._replace(title=headers(page.draft.model)[chart.x]))
            else:
                plot = plot._replace(legend=True)  # only the legend follows the header, which says what is plotted
        if chart.markers and not reserve_rows and not plot.x_axis.ticks:
            plot = plot._replace(x_axis=plot.x_axis._replace(ticks=_ticks_at(page.draft.values_at(plot.x))))
        page.draft.plots[chart.table, chart.ys[0]] = plot
        charts.draw(page, place, plot)


def with_hint(sheet: Sheet) -> str:
    """The note under a template's title."""
    return " ".join(tr(text) for text in (sheet.note, sheet.hint) if text)


def _parts(sheet: Sheet, tables: Mapping[str, Table], *, is_template: bool) -> list[list[Item]]:
    """Each table alone, and neighbouring charts together. A report puts what it prints first."""
    parts: list[list[Item]] = []
    for (is_chart, _), items in groupby(sheet.items, lambda i: (isinstance(i, Chart), _rank(i, tables, is_template))):
        group = list(items)
        parts += [group] if is_chart else [[item] for item in group]
    return parts if is_template else sorted(parts, key=lambda part: _rank(part[0], tables, is_template))


def _rank(item: Item, tables: Mapping[str, Table], is_template: bool) -> int:
    """0 for what is printed; then the settings behind it, and last the charts' data."""
    if isinstance(item, TableInput):
        return int(not is_template)
    table = tables[item.table] if isinstance(item, Chart) else item
    return 0 if (is_template or table.in_report) and (table.printed or isinstance(item, Chart)) else 2


def _month_names(column: Column) -> list[str]:
    """For a column that numbers the twelve months. Its cells keep their numbers, and only show the names."""
    return list(map(tr, SHORT_MONTHS)) if (column.key, column.format) == ("month", "0") else []


def write_table(page: Page, table: Table, block: Cells | list[list[Formula]], length: int) -> int:
    """Returns the row of its labels."""
    page.heading(tr(table.title), room=15 * (min(length, 14) + 4))
    if table.note:
        page.line(tr(table.note), style.NOTE)
    top, is_report, ruled = page.row, not page.draft.is_template, 1
    for column, left in zip(table.columns, _lefts(table), strict=False):
        if is_report and left > 1 and not any(row[left - 1] for row in block):  # a column that this project lacks
            continue
        ruled = left + column.span - 1
        align = ("left", int(left > 1)) if column.format == TEXT else ("right", 0)
        body = style.BODY if column.format in (TEXT, MIXED) else style.FIGURE
        looks = [look.aligned(*align) for look in (style.HEADER, style.HEADER_UNIT, body)]
        months = _month_names(column)
        for offset in range(length + HEADER_ROWS):
            value = block[offset][left - 1] if offset < len(block) else None
            number_format = column.format if offset >= HEADER_ROWS and column.format != TEXT else ""
            if months and HEADER_ROWS <= offset < HEADER_ROWS + len(months):
                number_format = f'"{months[offset - HEADER_ROWS]}"'
            if is_report and column.ticks == HOURS_OF_A_DAY and isinstance(value, float) and column.format == DECIMAL:
                number_format = f'"{value // 1:.0f}:{60 * (value % 1):02.0f}"'  # 0.50 would read as ten to one
            page.put(top + offset, left, value, looks[min(offset, HEADER_ROWS)], number_format, column.span)
            if offset >= len(block) and column.span >= _LONG_TEXT_SPAN and column.format == TEXT:
                page.heighten(top + offset, 28)  # a later fill cannot change heights
        if column.highlight_below:
            cells, first = _body(page, top, left, length, column.span)
            limit = _lefts(table)[[each.key for each in table.columns].index(column.highlight_below)]
            below = f"AND(ISNUMBER({first}),{first}<${_body(page, top, limit, length, 1)[1]})"
            page.sheet.conditional_formatting.add(cells, FormulaRule([below], fill=style.fill(style.GOOD_PALE)))
    if table.headers and page.draft.is_template:
        page.heighten(top, 41)  # a later fill may write longer headers
    if not any(column.unit for column in table.columns):
        page.sheet.row_dimensions[top + 1].height = 3
    cells, first = _body(page, top, 1, length, ruled)
    page.sheet.conditional_formatting.add(cells, FormulaRule([f'${first}<>""'], border=Border(bottom=style.HAIRLINE)))
    page.name(names.table_name(table.key), top, 1, length + HEADER_ROWS, width(table))
    page.row = top + length + HEADER_ROWS
    return top


def axis(draft: Draft, column: Column, title: str = "") -> charts.Axis:
    """A chart's axis for a column, titled with its label and unit."""
    text, unit = tr(title or column.label), draft.unit(column.unit)
    number_format = "General" if column.format == TEXT else _AXIS_FORMATS.get(column.format, column.format)
    title = f"{text} ({unit})" if unit and unit not in "×%" else text
    return charts.Axis(title, number_format, column.ticks)


def _ticks_at(cells: Sequence[Cell]) -> tuple[float, float, float] | None:
    """A tick under each of a few evenly spaced points. Calc's own are so many that their labels touch."""
    points = [cell for cell in cells if isinstance(cell, int | float)]
    steps = {round(after - before, 9) for before, after in pairwise(points)}
    if len(steps) != 1 or min(steps) <= 0 or len(points) > _MOST_TICKS:
        return None
    return points[0], points[-1], min(steps)


def _has_points(chart: Chart, table: Table, block: Cells) -> bool:
    lefts = [left for column, left in zip(table.columns, _lefts(table), strict=False) if column.key in chart.ys]
    return any(row[left - 1] is not None for row in block[HEADER_ROWS:] for left in lefts)


def _lefts(table: Table) -> list[int]:
    return list(accumulate((column.span for column in table.columns), initial=1))


def _body(page: Page, top: int, left: int, rows: int, columns: int) -> tuple[str, str]:
    """A block's cells under its headers, and the first of them."""
    cells = page.relative(top + HEADER_ROWS, left, rows, columns)
    return cells, cells.partition(":")[0]


def _plot(page: Page, chart: Chart, table: Table, top: int, length: int) -> charts.Plot:
    columns = {column.key: (column, left) for column, left in zip(table.columns, _lefts(table), strict=False)}

    def values(key: str) -> str:
        return page.address(top + HEADER_ROWS, columns[key][1], length)

    x, y = columns[chart.x][0], columns[chart.ys[0]][0]
    months = _month_names(x) if chart.kind != "line" else []
    for row, name in enumerate(months, top + HEADER_ROWS):  # an axis needs them as text, so they stand beside the page
        page.put(row, page.width + 2, name, style.PLAIN)
    return charts.Plot(
        tr(chart.title),
        chart.kind,
        page.address(top + HEADER_ROWS, page.width + 2, len(months)) if months else values(chart.x),
        [(page.address(top, columns[key][1]), values(key)) for key in chart.ys],
        axis(page.draft, x, chart.x_title),
        axis(page.draft, y, chart.y_title),
        chart.markers,
        text_x=x.format == TEXT or bool(months),
        from_zero=chart.from_zero,
    )
