"""The Data sheet, with a block for each series input, and the summary of one series."""

from dataclasses import replace
from typing import Any

from pvecon_xl import names
from pvecon_xl.cells import Cells
from pvecon_xl.energy.series import Series
from pvecon_xl.engine.outputs import (
    DECIMAL,
    HOURS_OF_A_DAY,
    MIXED,
    SHARE,
    TEXT,
    Button,
    Chart,
    Column,
    Group,
    Sheet,
    Table,
)
from pvecon_xl.language import tr
from pvecon_xl.readers import summary
from pvecon_xl.readers.common.own_layout import BLOCK_WIDTH
from pvecon_xl.workbook.input_cells import series_inputs
from pvecon_xl.workbook.sheets.blocks import table_block
from pvecon_xl.workbook.sheets.tables import page_for, write_sheet
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Draft

IMPORT = Button(
    "import_data",
    "Import data",
    "Read a meter, weather or price file into the Data sheet.",
    icon="import",
    group=Group.START,
    on_bar=True,
)
_PRINTED_ROWS = 30
_AMOUNT, _RATE = "amount", "rate"  # stand for units that depend on the kind of series
_HOUR = Column("hour", "Hour", "", "0", ticks=HOURS_OF_A_DAY)
_MONTHS = tuple(Column(key, key.capitalize(), _RATE, "#,##0.000") for key in summary.MONTHS)


def _notes(series: Series) -> dict[str, Any]:
    notes = summary.note_sentences(series) or [tr("Nothing was assumed or repaired.")]
    return {"note": notes if len(notes) <= 10 else [*notes[:9], " ".join(notes[9:])]}


def _last_months(series: Series) -> dict[str, Any]:
    return {key: column[-24:] for key, column in summary.monthly_totals(series).items()}


# fmt: off
SUMMARY = Sheet("Data summary", "Data summary", (
    Table("data_quality", "Quality", (
        Column("item", "Item", "", TEXT, span=2), Column("value", "Value", "", MIXED, span=3),
        Column("unit", "Unit", "", TEXT),
    ), summary.quality_summary, max_rows=10),
    Chart("Each month's typical day", "data_days", "hour", summary.MONTHS, y_title="Mean, in the table's unit"),
    Table("data_days", "Typical days", (_HOUR, *_MONTHS), summary.typical_days, max_rows=24),
    Table("data_day_night", "Day and night", (
        Column("period", "Period", "", TEXT, span=2), Column("total", "Total", _AMOUNT, DECIMAL),
        Column("share", "Share", "%", SHARE),
    ), summary.day_and_night, max_rows=2),
    Table("data_quartiles", "Quartiles", (
        Column("statistic", "Statistic", "", TEXT, span=2), Column("value", "Value", _RATE, "#,##0.000"),
    ), summary.power_quartiles, max_rows=5),
    Table("data_notes", "Assumed or repaired", (Column("note", "Note", "", TEXT, span=13),), _notes, max_rows=10),
    Table("data_months", "Monthly totals", (
        Column("month", "Month", "", TEXT), Column("total", "Total", _AMOUNT, DECIMAL),
        Column("missing_share", "Missing", "%", SHARE),
    ), _last_months, max_rows=24, note="The last 24 months at most. For prices, the mean."),
), button=IMPORT, note="One series as it was read: the load, or else the one imported last.")
# fmt: on


def summary_blocks(series: Series | None) -> dict[str, Cells]:
    """The tables of the Data summary sheet by key; with no series, only their headers."""
    units = {_AMOUNT: summary.amount_unit(series), _RATE: summary.rate_unit(series)} if series else {}
    blocks = {}
    for table in SUMMARY.items:
        if isinstance(table, Table):
            columns = tuple(
                replace(c, unit=units.get(c.unit, "")) if c.unit in (_AMOUNT, _RATE) else c for c in table.columns
            )
            built = table.build(series) if series else {}
            if table.key == "data_quality" and built:
                built = {**built, "value": [round(v, 4) if isinstance(v, float) else v for v in built["value"]]}
            blocks[table.key] = table_block(replace(table, columns=columns), built, "", {})
    return blocks


def write_data(draft: Draft) -> None:
    """A report holds only the series that it was computed from, so that it can be computed again."""
    given, reserve_rows = series_inputs(draft.study), draft.is_template
    if not given:
        return
    series = draft.result.inputs["load"] if draft.live.is_unfinished else draft.model.shown_series()
    if series or reserve_rows:
        blocks = summary_blocks(series if isinstance(series, Series) else None)
        page = page_for(draft, SUMMARY)
        write_sheet(page, SUMMARY, blocks, None)
        page.fit_on_one_page()
    shown = [spec for spec in given if reserve_rows or spec.key in draft.data]
    if not shown:
        return
    page = draft.page(tr("Data"), (27, *[13] * (BLOCK_WIDTH - 1)) * len(shown), landscape=True)
    page.put(1, 1, tr("Data"), style.TITLE, span=BLOCK_WIDTH)
    page.heighten(1, 30)
    note = tr(
        "Import data fills these blocks, side by side. Each time is the start of its interval, with its UTC offset."
    )
    page.put(2, 1, note, style.NOTE, span=BLOCK_WIDTH)
    if reserve_rows:
        page.buttons([IMPORT.name], 3, span=1)
    page.row = 6
    for index, spec in enumerate(shown):
        left, grid = 1 + index * BLOCK_WIDTH, draft.data.get(spec.key, [[None, None], [None, None]])
        page.put(4, left, tr(spec.label), style.HEADING, span=BLOCK_WIDTH)
        for offset in range(BLOCK_WIDTH):
            header = grid[0][offset] if offset < len(grid[0]) else None
            page.put(5, left + offset, header, style.HEADER if offset else style.HEADER.aligned("left"))
        page.name(names.data_name(spec.key), 5, left, len(grid), len(grid[0]))
        if spec.key in draft.data:
            page.bulk.append((left, grid))
    page.heighten(5, 42)
    page.sheet.freeze_panes = "A6"
    page.sheet.print_area = page.absolute(1, 1, _PRINTED_ROWS, BLOCK_WIDTH)
