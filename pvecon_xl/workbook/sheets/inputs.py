"""The Inputs sheet, and the blocks of table inputs."""

from collections.abc import Container, Mapping

from openpyxl.formatting.rule import FormulaRule
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import Outline

from pvecon_xl import names
from pvecon_xl.cells import Cell
from pvecon_xl.components.money.inputs import CASE
from pvecon_xl.components.site.invoice_table import MONTHLY_CONSUMPTION
from pvecon_xl.engine.outputs import TEXT, Line
from pvecon_xl.engine.unused import is_changed, starting_case
from pvecon_xl.inputs import Choice, Input, Number, SeriesInput, TableInput, Text
from pvecon_xl.inputs.choice_words import in_words
from pvecon_xl.inputs.packing import packed, packing_formula
from pvecon_xl.language import tr
from pvecon_xl.studies import described_cases
from pvecon_xl.workbook.formulas.compiler import Formula, quoted
from pvecon_xl.workbook.input_cells import column_name, result_inputs, rows_name, table_cells, table_width
from pvecon_xl.workbook.input_layout import as_invoiced, hint, paper_sections, starter_sections
from pvecon_xl.workbook.sheets.summary import ALERT
from pvecon_xl.workbook.sheets.word_lists import list_source, lists_page
from pvecon_xl.workbook.unfinished import starter_name
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Draft, Page

WIDTHS = (34, 24, 10, 12, 54)  # with a column for the paper's symbols
STARTER_WIDTHS = (33, 21, 12, 34)
HEADER_ROW = 3  # of a starter
VALUES = "input_values"  # the Inputs range's second column, under its header


def listed_inputs(draft: Draft) -> list[Input]:
    """The inputs with a row on the Inputs sheet. In a template, a table that the results need has one too."""
    carried = result_inputs(draft.study) if draft.is_template else []
    specs = [spec for spec in draft.study.form.inputs.values() if spec.key != CASE.key or draft.live.starter]
    return [spec for spec in specs if not isinstance(spec, TableInput) or spec in carried]


def value_name(spec: Input) -> str:
    """The name of the second cell of the input's row."""
    return f"packed_{spec.key}" if isinstance(spec, TableInput) else names.input_name(spec.key)


def write_inputs(page: Page, note: str, buttons: tuple[str, ...] = (), folded: Container[str] = ()) -> None:
    """A paper's template or a report. The range starts in row 1, so that a message's row number is the sheet's."""
    draft = page.draft
    page.title(tr("Inputs"), note)
    if buttons:
        page.buttons(buttons[:1], page.row, span=1)
        page.buttons(buttons[1:2], page.row, 2)
        page.put(page.row, 4, Formula(ALERT, ""), style.FLAG, span=2)
        page.heighten(page.row, 41)
        page.row += 1
    starter, listed = starter_name(draft.result.scenario), listed_inputs(draft)
    page.header([tr("Input"), tr("Value"), tr("Symbol"), tr("Unit"), tr("Meaning")], (1, 3, 4, 5))
    header = page.row - 1
    page.sheet.freeze_panes, page.sheet.print_title_rows = f"A{page.row}", f"{header}:{header}"
    form = draft.study.form
    sections = starter_sections(form, listed, starter) if starter else paper_sections(form, listed)
    has_symbols = not starter and any(
        spec.symbol for section in sections if not section.folded for spec in section.specs
    )
    page.sheet.column_dimensions["C"].hidden = not has_symbols
    notes = _notes_of_the_case(draft)
    for number, section in enumerate(sections, 1):
        is_folded = section.folded and draft.is_template
        if is_folded and not sections[number - 2].folded:
            _introduce_the_folded(page, page.width)
        page.heading(f"{number}. {tr(section.title)}")  # the number keeps it from reading as a label
        if all(spec.key in folded for spec in section.specs):
            page.fold(page.row - 1)
        for spec in section.specs:
            _write_value(page, spec, 4)
            page.put(page.row, 3, spec.symbol if has_symbols else None, style.REMARK)
            page.put(page.row, 5, _meaning(draft, spec, notes.get(spec.key, "")), style.REMARK)
            if is_folded or spec.key in folded:
                page.fold(page.row)
            page.row += 1
    _name_the_range(page, header)


def write_starter_inputs(page: Page, folded_from: int) -> None:
    """The left half of a starter's first screen, and the folded inputs from the row `folded_from` down."""
    draft, half = page.draft, len(STARTER_WIDTHS)
    page.put(1, 1, tr("Inputs"), style.TITLE, span=half)
    page.heighten(1, 26)
    note = tr("Fill in the yellow cells from an invoice and, if you have one, a quote. Blanks are fine elsewhere.")
    page.put(2, 1, note, style.NOTE, span=half)
    page.row = HEADER_ROW
    page.header([tr("Input"), tr("Value"), tr("Unit"), ""], left=(1, 3))
    sections = starter_sections(draft.study.form, listed_inputs(draft), draft.live.starter)
    labels = [(names.INPUTS, tr("Inputs")), (VALUES, "Input")]
    for number, section in enumerate(sections, 1):
        width = page.width if section.folded else half
        if section.folded and not sections[number - 2].folded:
            _introduce_the_folded(page, half)
            page.row = max(page.row, folded_from)
        page.put(page.row, 1, f"{number}. {tr(section.title)}", style.HEADING, span=width)
        page.heighten(page.row, 18)
        page.row += 1
        for spec in (as_invoiced(each, draft.live.starter) for each in section.specs):
            _write_value(page, spec, 3)
            meaning = _meaning(draft, spec) if section.folded else tr(hint(spec.key, draft.live.starter))
            page.put(page.row, half, _marked_if_typical(page, spec, meaning), style.REMARK, span=width - half + 1)
            labels.append((value_name(spec), tr(spec.label)))
            if section.folded:
                page.fold(page.row)
            page.row += 1
    _name_the_range(page, HEADER_ROW)
    selected = page.sheet.sheet_view.selection[0]
    selected.activeCell = selected.sqref = f"B{draft.row_of(value_name(sections[0].specs[0]))}"
    page.sheet.sheet_view.zoomScale = 90  # the whole first screen on a laptop
    lists = lists_page(draft)
    lists.name(names.LABELS, lists.row, 1, len(labels), 2)
    for pair in labels:
        for column, text in enumerate(pair, 1):
            lists.put(lists.row, column, text, style.PLAIN)
        lists.row += 1


def _introduce_the_folded(page: Page, span: int) -> None:
    page.sheet.sheet_properties.outlinePr = Outline(summaryBelow=False)
    page.put(page.row + 1, 1, tr("More inputs follow, by subject. Click + in the margin to open one."), style.SUBTITLE,
             span=span)  # fmt: skip
    page.row += 2


def _name_the_range(page: Page, header: int) -> None:
    """It ends with a blank row, so that a row added at the end falls inside."""
    page.name(names.INPUTS, 1, 1, page.row, 2)
    page.name(VALUES, header, 2, page.row - header + 1)


def _notes_of_the_case(draft: Draft) -> Mapping[str, str]:
    """Those on values that are still the case's own."""
    start = starting_case(draft.model)
    notes = next((case.notes for case in described_cases().values() if case.inputs == start), {})
    return {key: tr(note) for key, note in notes.items() if not is_changed(draft.model, key, start)}


def _write_value(page: Page, spec: Input, unit_column: int) -> None:
    """The label, the cell and the unit, in the page's next row."""
    row, draft = page.row, page.draft
    if isinstance(spec, TableInput):
        frame, top = names.frame_name(spec.key), _top_row(draft, spec)
        text = f'IF(COUNTA({frame})>{len(spec.columns) or 1},{packing_formula(frame)},"")'
        value = packed([top, *draft.scope.inputs[spec.key].value]) if table_cells(draft.result, spec) else ""
        page.put(row, 2, Formula(text, value), style.NUMBER, f';;;"{tr("see table")}"')
    else:
        is_first = page.sheet.cell(row - 1, 1).border.bottom == style.HEADING_RULE
        page.put(
            row, 2, draft.scope.inputs[spec.key].value, style.FIRST_INPUT if is_first else style.INPUT, _format(spec)
        )
        _validate(page, spec, f"B{row}", spec.key)
    page.name(value_name(spec), row, 2)
    page.put(row, 1, tr(spec.label), style.LABEL)
    page.put(row, unit_column, draft.live_unit(spec.unit), style.REMARK)


def _meaning(draft: Draft, spec: Input, note: str = "") -> str | Formula:
    """The help, and what a blank stands for: with its value, where a formula gives that."""
    if isinstance(spec, TableInput):
        return tr("Edit it on the sheet that holds the table; this cell only carries it.")
    said = [tr(spec.help)]
    if isinstance(spec, SeriesInput):
        said.append(tr('"data" or a blank takes it from the Data sheet.'))
    if spec.if_blank:
        said.append(tr("Blank: {default}.", default=tr(spec.if_blank)))
    text = in_words(" ".join(filter(None, (*said, note))), spec.options if isinstance(spec, Choice) else ())
    line = draft.live.lines.get(spec.key)
    if not (draft.is_template and isinstance(spec, Number) and spec.filled and isinstance(line, Line)) or line.yearly:
        return text
    before, _, after = tr("Now {value}.").partition("{value}")
    figure = f"ROUND({spec.key} * 100, 2) & ' %'" if spec.percent else f"ROUND({spec.key}, 4)"
    now = f"IFERROR({' ' + before!r} & {figure} & {after!r}, '')"
    return draft.scope.formula(f"{text!r} & IF(ISBLANK(INPUT({spec.key})) and {names.PROBLEM} == '', {now}, '')")


def _marked_if_typical(page: Page, spec: Input, meaning: str | Formula) -> str | Formula:
    """The mark goes once the cell holds the user's own value."""
    typical = described_cases()[page.draft.live.starter].typical.get(spec.key)
    if typical is None or isinstance(meaning, Formula):
        return meaning
    holds = page.draft.scope.formula(f"INPUT({spec.key}) == {typical!r}")
    page.sheet.conditional_formatting.add(f"B{page.row}", FormulaRule([holds.text], font=style.TYPICAL))
    mark = f"{tr('Typical.')} "
    return Formula(f'IF({holds.text},{quoted(mark)},"")&{quoted(meaning)}', mark * bool(holds.value) + meaning)


def _format(spec: Input) -> str:
    if isinstance(spec, Number):
        if spec.unit.endswith("day") and spec.is_money:  # as invoices print it
            return "0.000000"
        return "0.0###%" if spec.percent else "General"
    return TEXT if isinstance(spec, Text) else "General"  # as text, "8-10" does not turn into a date


def allowed_numbers(spec: Number) -> str:
    """What to type instead of a value that the cell refuses."""
    low, high = spec.show(spec.low), spec.show(spec.high)
    if spec.high >= Number.high and not spec.whole:  # no limit that a person would meet
        if spec.low <= -Number.high:
            return tr("Type a number.")
        return tr("Type a number above {low}." if spec.above_low else "Type a number, {low} or more.", low=low)
    if spec.whole:
        return tr("Type a whole number from {low} to {high}.", low=low, high=high)
    if spec.above_low:
        return tr("Type a number above {low}, and at most {high}.", low=low, high=high)
    return tr("Type a number from {low} to {high}.", low=low, high=high)


def _validate(page: Page, spec: Input, cells: str, key: str) -> None:
    if isinstance(spec, Number):
        rule = DataValidation("whole" if spec.whole else "decimal", f"{spec.low:.15g}", f"{spec.high:.15g}")
        rule.error = allowed_numbers(spec)
    elif isinstance(spec, Choice):
        # Other spellings, such as a region for a zone, are valid too: warn, but do not stop.
        rule = DataValidation("list", list_source(page.draft, spec, key), errorStyle="warning")
        rule.error = tr("Choose from the list.")
    else:
        return
    rule.allow_blank, rule.showErrorMessage, rule.errorTitle = True, True, tr(spec.label)[:32]
    rule.add(cells)
    page.sheet.add_data_validation(rule)


def write_tables(draft: Draft, *, skip: Container[str]) -> Page:
    """The Tables sheet, for the table inputs that sit on no other."""
    specs = [spec for spec in draft.study.form.inputs.values() if isinstance(spec, TableInput) and spec.key not in skip]
    page = draft.page(tr("Tables"), (16.5,) * max(table_width(draft.result, spec) for spec in specs))
    page.title(tr("Input tables"))
    for spec in sorted(specs, key=lambda spec: spec.sheet_rows):
        write_table_input(page, spec)
    return page


def _top_row(draft: Draft, spec: TableInput) -> list[Cell]:
    """The row above the table: its header, or else the line of text that introduces it."""
    if not spec.columns:
        return [in_words(tr(spec.help or spec.label)), *[None] * (table_width(draft.result, spec) - 1)]
    if draft.live.starter and spec.key == MONTHLY_CONSUMPTION.key:  # its heading gives the unit
        return [tr(column.label) for column in spec.columns]
    labelled = ((tr(column.label), draft.unit(column.unit)) for column in spec.columns)
    return [f"{label} ({unit})" if unit else label for label, unit in labelled]


def write_table_input(page: Page, spec: TableInput) -> None:
    """A header, a hidden row, the yellow rows and a blank one. A range grows only with rows inserted inside it."""
    draft = page.draft
    if spec.key not in draft.scope.inputs:
        return
    length = len(draft.scope.inputs[spec.key].value)
    page.heading(tr(spec.label), room=15 * (min(length, 12) + 5))
    if spec.help:
        page.line(in_words(tr(spec.help)), style.NOTE)
    if spec.columns:
        page.header(list(map(str, _top_row(draft, spec))), ())
        _follow_the_currency(page, spec, page.row - 1)
    write_table_grid(page, spec, page.row, 1, spacer=True)
    page.row += length


def _follow_the_currency(page: Page, spec: TableInput, row: int) -> None:
    """A template's headers name the currency that its cell holds now."""
    for index, column in enumerate(spec.columns if page.draft.is_template else (), 1):
        if isinstance(unit := page.draft.live_unit(column.unit), Formula):
            start = f"{tr(column.label)} ("
            page.put(row, index, Formula(f'{quoted(start)}&{unit.text}&")"', f"{start}{unit.value})"), style.HEADER)


def write_table_grid(
    page: Page, spec: TableInput, top: int, left: int, *, spacer: bool = False, muted: Container[str] = ()
) -> None:
    """The cells under a table's header, with their names. A `spacer` is a hidden first row."""
    draft = page.draft
    grid = draft.scope.inputs[spec.key].value
    length, columns = len(grid), len(grid[0])
    for row, cells in enumerate(grid[:-1], top):
        for index, value in enumerate(cells):
            column = spec.columns[index] if spec.columns else None
            look = style.SPARE_INPUT if column and column.key in muted else style.INPUT
            page.put(row, left + index, value, look, _format(column) if column else "General")
    if spacer:
        page.hide(top)
    for index, column in enumerate(spec.columns, left):
        if spec.key in draft.live.used:
            page.name(column_name(spec.key, column.key), top, index, length)
        cells = page.relative(top, index, length - 1)
        _validate(page, column, cells, f"{spec.key}_{column.key}")
    page.name(names.frame_name(spec.key), top - 1, left, length + 1, columns)
    page.name(rows_name(spec.key), top, left, length, columns)
    page.name(names.input_name(spec.key), top + spacer, left, length - 1 - spacer, columns)
