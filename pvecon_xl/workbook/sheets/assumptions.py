"""A report's Inputs and Tables sheets. In print, plain copies of what was assumed stand in for the yellow cells."""

from collections.abc import Container, Iterator
from itertools import groupby, zip_longest

from pvecon_xl import names
from pvecon_xl.engine.outputs import MIXED, WHOLE
from pvecon_xl.engine.unused import is_unused
from pvecon_xl.inputs import Choice, Heading, Input, Number, SeriesInput, TableInput
from pvecon_xl.language import tr
from pvecon_xl.studies.sizing.starting import typical_keys
from pvecon_xl.workbook.formulas.compiler import Formula, quoted
from pvecon_xl.workbook.input_cells import result_inputs, rows_name, table_cells
from pvecon_xl.workbook.sheets.change_detection import ANY_CHANGED
from pvecon_xl.workbook.sheets.inputs import write_inputs, write_tables
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Draft, Page

_NO_ASSUMPTION = ("study", "case", "language", "paper_size")
_PRINTED_COLUMNS = 4
_RAW_DATA = "monthly_means"
_WIDE, _NARROW = 24, 11.5
_LEAST_COLUMNS, _ROWS_THAT_FIT = 7, 70  # of a printed page of tables
_ROWS_FOR_A_PAGE = 20  # fewer rows of tables are listed among the assumptions


def write_report_inputs(page: Page, beside: Container[str]) -> Page:
    """Returns the Tables sheet, which leaves out the tables that stand `beside` their results."""
    draft = page.draft
    note = tr(
        "Change a yellow cell, and the cash flow and results follow. Fixed sheets say when they are out of date. "
        "Untouched inputs that no formula reads are folded away."
    )
    own = result_inputs(draft.study)
    unread = (spec for spec in draft.study.form.inputs.values() if spec.key not in draft.live.used)
    blank = {spec.key for spec in unread if getattr(draft.model.x, spec.key) in (None, "", spec.default)}
    write_inputs(page, note, folded=blank - {spec.key for spec in own if _is_assumed(draft, spec)})
    tables = write_tables(draft, skip=beside)
    filled = [s for s in own if isinstance(s, TableInput) and s.key not in beside and table_cells(draft.result, s)]
    is_short = sum(len(table_cells(draft.result, spec)) for spec in filled) < _ROWS_FOR_A_PAGE
    _write_assumptions(page, [spec for spec in filled if is_short and spec.key != _RAW_DATA])
    _fold_what_is_empty(tables, filled)
    if not is_short:
        _write_plain_tables(tables, filled)
    tables.is_shown = not is_short
    return tables


def may_lack_some() -> Formula:
    """For a printed list that was chosen when the report was made."""
    changed = quoted(tr("The inputs have changed, so this list may lack some."))
    return Formula(f'IF({ANY_CHANGED}>0,{changed},"")', "")


def _is_assumed(draft: Draft, spec: Input) -> bool:
    """Whether the input was given a value, other than none or zero."""
    is_given = spec.key in draft.result.scenario.ranks and spec.key not in _NO_ASSUMPTION
    has_kind = isinstance(spec, Number | Choice | SeriesInput) or spec.key == "location"
    return has_kind and (is_given or spec.key == "years") and bool(draft.scope.inputs[spec.key].value)


def _assumed(draft: Draft) -> Iterator[tuple[str, Input]]:
    """Each input worth printing, with its subject."""
    subject = ""
    own = {spec.key for spec in result_inputs(draft.study)}
    for row in draft.study.form.rows:
        if isinstance(row, Heading):
            subject = row.title
        elif _is_assumed(draft, row) and not is_unused(draft.model, row.key) and (row.key in own or row.unit):
            yield subject, row


def _write_assumptions(page: Page, tables: list[TableInput]) -> None:
    draft, typical = page.draft, typical_keys(page.draft.model)

    def line(value: str | Formula, look: style.Style, points: float = 0) -> None:
        page.put(page.row, 1, value, look, span=_PRINTED_COLUMNS)
        page.heighten(page.row, points)
        page.row += 1

    page.row += 2
    line(tr("Only the list below is printed."), style.NOTE)
    top, assumed = page.row, list(_assumed(draft))
    line(tr("Assumptions"), style.TITLE, 30)
    line(may_lack_some(), style.FLAG)
    for subject, group in groupby(assumed, lambda pair: pair[0]):
        line(tr(subject), style.HEADING, 19)
        for _, spec in group:
            cell = names.input_name(spec.key)
            shown = Formula(f'IF(ISBLANK({cell}),"",{cell})', draft.scope.inputs[spec.key].value)
            page.put(page.row, 1, tr(spec.label) + " *" * (spec.key in typical), style.LABEL)
            page.put(page.row, 2, shown, style.LABEL.aligned("right"), _format(spec, shown.value))
            has_unit = isinstance(spec, Number) and spec.unit != "%"
            unit = tr("a year") if spec.unit == "%/yr" else draft.live_unit(spec.unit if has_unit else "")
            page.put(page.row, 3, unit, style.REMARK, span=_PRINTED_COLUMNS - 2)
            page.row += 1
    for table in tables:
        line(tr(table.label), style.HEADING, 19)
        for text in _rows_in_words(draft, table):
            line(text, style.LABEL)
    if any(spec.key in typical for _, spec in assumed):
        line(tr("* A typical value, not specific to this project."), style.NOTE)
    page.sheet.print_area = page.absolute(top, 1, page.row - top, _PRINTED_COLUMNS)
    page.sheet._print_rows = None  # openpyxl's own setter ignores None
    page.fit_on_one_page()


def _format(spec: Input | None, value: object) -> str:
    if isinstance(spec, Number) and spec.percent:
        return "0.0#%"
    has_unit = isinstance(spec, Number) and spec.unit
    return WHOLE if has_unit and isinstance(value, int | float) and value >= 1000 and not value % 1 else MIXED


def _rows_in_words(draft: Draft, table: TableInput) -> Iterator[str]:
    def said(column: Input, cell: object) -> str:
        if not isinstance(column, Number):
            return f"{tr(column.label)}: {cell}"
        return f"{tr(column.label)}: {column.show(cell)} {'' if column.percent else draft.unit(column.unit)}".strip()

    for row in table_cells(draft.result, table):
        if table.columns:
            yield "; ".join(said(*pair) for pair in zip(table.columns, row, strict=True) if pair[1] is not None)
        else:
            yield "; ".join(str(cell) for cell in row if cell is not None)


def _fold_what_is_empty(page: Page, filled: list[TableInput]) -> None:
    """Leave each filled table's title, header and rows in sight, without its help or spare rows."""
    draft, kept = page.draft, {1}
    for table in filled:
        top, has_header = draft.row_of(rows_name(table.key)), bool(table.columns)
        kept |= {top - 1 - has_header - bool(table.help), *[top - 1] * has_header}
        kept |= set(range(top, top + 1 + len(table_cells(draft.result, table))))
    for row in set(range(1, page.row)) - kept if filled else ():
        page.fold(row)
    page.set_widths((_WIDE, *[_NARROW] * (page.width - 1)))  # so that a wide table can be read in print
    for table in (each for each in filled if each.columns):
        page.heighten(draft.row_of(rows_name(table.key)) - 1, 56)


def _write_plain_tables(page: Page, tables: list[TableInput]) -> None:
    """Only their columns that hold something. Each cell points at its yellow one."""
    page.row += 1
    page.line(tr("Only the list below is printed."), style.NOTE)
    top, widest = page.row, _LEAST_COLUMNS
    page.title(tr("Input tables"))
    page.line(may_lack_some(), style.FLAG)
    for table in tables:
        rows, first = table_cells(page.draft.result, table), page.draft.row_of(names.input_name(table.key))
        used = [index for index, cells in enumerate(zip_longest(*rows)) if any(cell is not None for cell in cells)]
        page.heading(tr(table.label), room=15 * min(len(rows), 12))
        if table.columns:
            page.header([str(page.sheet.cell(first - 2, index + 1).value) for index in used], ())
        for row in range(first, first + len(rows)):
            for column, index in enumerate(used, 1):
                cell, spec = page.sheet.cell(row, index + 1), table.columns[index] if table.columns else None
                text = f'IF(ISBLANK({cell.coordinate}),"",{cell.coordinate})'
                shown = Formula(text, "" if cell.value is None else cell.value)
                page.put(page.row, column, shown, style.LABEL.aligned("right"), _format(spec, cell.value))
            page.row += 1
        widest = max(widest, len(used))
    page.sheet.print_area = page.absolute(top, 1, page.row - top, min(widest, page.width))
    page.sheet.row_breaks.brk = ()
    if page.row - top <= _ROWS_THAT_FIT:
        page.fit_on_one_page()
