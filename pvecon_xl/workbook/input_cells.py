"""What the input cells of a new workbook hold, and the names by which formulas reach them."""

from collections.abc import Container
from typing import Any

from pvecon_xl import names
from pvecon_xl.cells import Cell, Cells, Rows
from pvecon_xl.components.money.quotes import CHOSEN_QUOTE, without_chosen_quote
from pvecon_xl.components.site.invoice_table import MONTHLY_CONSUMPTION
from pvecon_xl.energy.series import Series
from pvecon_xl.engine.result import Result
from pvecon_xl.engine.study import Study
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import REQUIRED, SYNTHETIC, Choice, Input, Number, Scenario, SeriesInput, TableInput
from pvecon_xl.language import tr
from pvecon_xl.readers.series_rows import SeriesRows
from pvecon_xl.studies import load_study
from pvecon_xl.workbook.formulas.compiler import Term
from pvecon_xl.workbook.input_layout import as_invoiced

_FREE_TABLE_COLUMNS = 7
_SPARE_ROWS = 4


def result_inputs(study: Study) -> list[Input]:
    """The study's own inputs, without those that only an analysis reads."""
    return [study.form.inputs[key] for key in load_study(study.name).form.inputs]


def series_inputs(study: Study) -> list[SeriesInput]:
    """The inputs that have a block on the Data sheet."""
    return [spec for spec in study.form.inputs.values() if isinstance(spec, SeriesInput)]


def rows_name(key: str) -> str:
    """A table input's rows, with a blank one above and below, so that a row inserted at an edge falls inside."""
    return f"rows_{key}"


def column_name(key: str, column: str) -> str:
    """One column of `rows_name`."""
    return f"column_{key}_{column}"


def cell_value(scenario: Scenario, spec: Input) -> Cell:
    """What the input's cell holds: the value in use, but a blank where the study is to choose."""
    value = getattr(scenario.values, spec.key) if spec.key in scenario.ranks else scenario.given[spec.key]
    if isinstance(value, Series):
        return tr("data")
    if value is REQUIRED or value is None or value == "":
        return None
    if isinstance(spec, SeriesInput) and value == SYNTHETIC:
        return tr("synthetic")
    cell: Cell = spec.show(value) if isinstance(spec, Choice) else value
    return cell


def _as_typed(scenario: Scenario, study: Study) -> Scenario:
    """The inputs without the chosen quote laid over them, but with its name."""
    if not scenario.replaced:
        return scenario
    typed = without_chosen_quote(scenario)
    try:
        typed = study.form.vary(typed, {})
    except InputError:  # only the quote makes them complete
        vars(typed.values).update(typed.given)
    typed.values.chosen_quote = typed.given[CHOSEN_QUOTE.key] = scenario.given[CHOSEN_QUOTE.key]
    return typed


def table_cells(result: Result, spec: TableInput) -> Cells:
    """The rows that the table has, and no spare one."""
    rows = getattr(result.model.x, spec.key)
    if not spec.columns:
        return [list(row) for row in rows]
    return [[_table_cell(column, row.get(column.key, column.default)) for column in spec.columns] for row in rows]


def _table_cell(column: Input, value: Any) -> Cell:
    if isinstance(column, Choice) and value not in (None, "", REQUIRED):
        return column.show(value)
    cell: Cell = None if value is REQUIRED or (not value and value == column.default) else value
    return cell


def table_width(result: Result, spec: TableInput) -> int:
    """The columns that the table takes on a sheet."""
    return len(spec.columns) or max([_FREE_TABLE_COLUMNS, *map(len, table_cells(result, spec))])


def data_grids(result: Result) -> dict[str, Rows]:
    """The cells of each series that was given, by key."""
    given = {spec.key: getattr(result.model.x, spec.key) for spec in series_inputs(result.declaration)}
    return {key: SeriesRows(value) for key, value in given.items() if isinstance(value, Series)}


def input_terms(result: Result, live: Container[str], *, template: bool, starter: str) -> dict[str, Term]:
    """Each input, table and column. A report leaves out an empty table, unless it is `live`: its formulas read it."""
    terms, scenario = {}, _as_typed(result.scenario, result.declaration) if template else result.scenario
    for key, spec in result.declaration.form.inputs.items():
        if not isinstance(spec, TableInput):
            value = cell_value(scenario, spec)
            if isinstance(spec, Number) and isinstance(value, float) and as_invoiced(spec, starter) is not spec:
                value = float(f"{value / spec.days:.15g}")
            if starter and value == 0 and key not in scenario.ranks:  # a zero would pass for the client's own figure
                value = None
            written = spec.written if isinstance(spec, Choice) and spec.words else None
            terms[key] = Term(names.input_name(key), value=value, written=written)
            continue
        cells, width = table_cells(result, spec), table_width(result, spec)
        spare = max(spec.sheet_rows - len(cells), 0) if template else _SPARE_ROWS if key in live else 0
        if cells or spare:
            grid = [[*row, *[None] * width][:width] for row in [[], *cells, *[[]] * (spare + 1)]]
            if starter and key == MONTHLY_CONSUMPTION.key:  # it stands beside inputs, where no row can be hidden
                del grid[0]
            terms[key] = Term(rows_name(key), value=grid)
            for index, column in enumerate(spec.columns):
                terms[f"{key}.{column.key}"] = Term(column_name(key, column.key), value=[row[index] for row in grid])
    return terms
