"""A report's Results sheet: every result, each checked against the figure that the report was issued with."""

from pvecon_xl.engine.outputs import WHOLE
from pvecon_xl.inputs.choice_words import for_a_sheet
from pvecon_xl.language import tr
from pvecon_xl.notes import Note
from pvecon_xl.workbook.formulas.compiler import Formula, Term, quoted
from pvecon_xl.workbook.formulas.live_model import fixed_cell
from pvecon_xl.workbook.sheets.change_detection import ANY_CHANGED
from pvecon_xl.workbook.sheets.workings import write_scalar
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Draft, Page

DISAGREEMENTS = "check_disagreements"
CAUTIONS_ON_PAGE_ONE = 6


def write_report_results(page: Page) -> int:
    """Returns the number of live results that differ from the engine's."""
    draft, disagreements = page.draft, 0
    page.title(tr("Results"), tr("Each live figure is checked against the one first issued, until an input changes."))
    page.header([tr("Result"), tr("Value"), tr("Unit"), tr("As issued"), tr("Check")], (1, 3), (4, 1, 1, 1, 1))
    top = page.row
    for key, metric in draft.study.all_metrics.items():
        row, issued = page.row, fixed_cell(draft.result.metrics[key])
        is_code = metric.format == WHOLE and metric.help.startswith("0:")
        label = f"{tr(metric.label)}. {tr(metric.help)}" if is_code else tr(metric.label)
        page.put(row, 1, label, style.LABEL, span=4)
        write_scalar(page, key, 5, metric.format)
        page.put(row, 6, draft.live_unit("" if metric.unit == "%" else metric.unit), style.REMARK)
        page.put(row, 7, issued, style.FIXED, metric.format)
        scope = draft.scope.with_terms(issued=Term(f"G{row}", value=issued), changed=Term(ANY_CHANGED, value=0))
        if draft.scope.lines[key].formula:
            agrees = f"IFERROR(ABS({key} - issued) <= 1e-6 * (1 + ABS(issued)), {key} == issued)"
            check = scope.formula(f"IF(changed > 0, {tr('live')!r}, IF({agrees}, {tr('OK')!r}, {tr('differs')!r}))")
        else:
            check = scope.formula(f"IF(changed > 0, {tr('out of date')!r}, {tr('fixed')!r})")
        says_nothing = not draft.scope.lines[key].formula and (is_code or issued in (0, tr("n/a")))
        if says_nothing or (metric.detail_of and not draft.result.metrics[metric.detail_of] > 0):
            page.fold(row)
        disagreements += check.value == tr("differs")
        page.put(row, 8, check, style.NUMBER)
        page.row += 1
    count = f"COUNTIF({page.address(top, 8, page.row - top)},{quoted(tr('differs'))})"
    page.put(page.row, 1, tr("Results that differ from those issued"), style.STRONG, span=7)
    page.put(page.row, 8, Formula(count, disagreements), style.TOTAL, "0")
    page.name(DISAGREEMENTS, page.row, 8)
    page.row += 1
    write_cautions(page, cautions(draft)[CAUTIONS_ON_PAGE_ONE:])
    page.stop_printing()
    if warnings := _warnings(draft):
        page.heading(tr("Warnings, when this report was made"))
        for warning in warnings:
            page.line(str(warning), style.LABEL)
    page.fit_on_one_page()
    return disagreements


def cautions(draft: Draft) -> list[str]:
    """The warnings that a client should read, without how to mend them."""
    texts = (str(note._replace(fix="")) for note in _warnings(draft) if note.on_page_one)
    return [text[:1].upper() + text[1:] for text in texts]


def write_cautions(page: Page, texts: list[str]) -> None:
    """Under their heading, if there are any."""
    if texts:
        page.heading(tr("Bear in mind"))
    for text in texts:
        page.line(text, style.NOTE)


def _warnings(draft: Draft) -> list[Note]:
    """Each under its input's label: a key, or a row of the consultant's file, means nothing to the reader."""
    scenario = draft.result.scenario
    labels = {scenario.place(key): tr(spec.label) for key, spec in scenario.inputs.items()}
    warnings = (note for note in draft.result.notes if note.kind == "warning")
    return [for_a_sheet(note)._replace(place=labels.get(note.place, note.place)) for note in warnings]
