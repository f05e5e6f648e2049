"""Plain formulas that find a bad input, or an edit that the live formulas would misread, and say where it is."""

from collections.abc import Iterator
from typing import NamedTuple

from openpyxl.utils import quote_sheetname

from pvecon_xl import names
from pvecon_xl.components.money.inputs import COSMETIC
from pvecon_xl.engine.study import Study
from pvecon_xl.inputs import REQUIRED, Choice, Flag, Input, Number, TableInput
from pvecon_xl.language import N_, tr, translations
from pvecon_xl.workbook.formulas.chosen_quote import IS_CHOSEN
from pvecon_xl.workbook.formulas.compiler import Formula, quoted, spliced, words_in
from pvecon_xl.workbook.formulas.live_model import IS_SIMULATED
from pvecon_xl.workbook.input_cells import column_name, rows_name
from pvecon_xl.workbook.input_layout import as_invoiced
from pvecon_xl.workbook.sheets.inputs import VALUES, allowed_numbers, listed_inputs, value_name
from pvecon_xl.workbook.unfinished import not_simulated
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Draft, Page

MISPLACED = "misplaced_input"  # says which row no longer holds its input, or ""
UNUSUAL = "unusual_input"  # says which changed input is outside its usual range, or ""
_FIRST_PAID = "(incentives.year + (incentives.year == ''))"
_OUTLASTS = tuple(f"{period} + 0 > years" for period in ("loan_years", "subsidy_years", "depreciation_years"))
# What the engine's money rules refuse. The first input in each is the one to blame.
_CONTRADICTIONS = (
    "loan_share + subsidy_share > 1.000001",
    "ISNUMBER(INPUT(equity_share)) and ABS(loan_share + subsidy_share + INPUT(equity_share) - 1) > 0.000001",
    *_OUTLASTS,
    "loan_years < 1 and loan_share > 0",
    "not ISNUMBER(loan_rate) and loan_share > 0",
    "loan_grace_months >= months * loan_years and loan_share > 0",
    *(f'{term} > 0 and loan_model == "paper"' for term in ("loan_fee", "loan_grace_months")),
    "replacement_year < 1 and replacement_cost > 0",
    # New panels must be left a price. A battery alone takes all that the fixed cost leaves.
    "ISNUMBER(total_price) and"
    " (total_price <= fixed_cost + IF(power_kwp > 0, other_investment, 0) or other_investment < 0)",
    "INPUT(grant) > investment and investment > 0",
    "COUNT(INPUT(discount_rate), INPUT(dividend_rate)) == 0 and owner_share > 0",
    'depreciation_rate + 0 == 0 and depreciation_schedule == "declining_balance"',
    f"SUMPRODUCT((incentives.until_year != '') * (incentives.until_year < {_FIRST_PAID})) > 0",
    f"SUMPRODUCT((incentives.per_kwh > 0) * (incentives.until_year + {_FIRST_PAID} == 0)) > 0",
    "subsidy_share >= 1 and not ISNUMBER(INPUT(discount_rate))",
    "SUMPRODUCT((yearly_amounts.until_year > 0) * (yearly_amounts.until_year < yearly_amounts.year)) > 0",
    "SUMPRODUCT(yearly_amounts.depreciation * (1 + (yearly_amounts.until_year > 0)"
    " * (yearly_amounts.until_year - yearly_amounts.year))) > 1.0001",
)


class _Check(NamedTuple):
    fails: str  # a formula; an error counts as a failure
    message: str  # a formula


def contradictions(study: Study) -> tuple[str, ...]:
    """Formulas that are true where the engine refuses inputs that are each valid alone."""
    return (*_CONTRADICTIONS, *study.contradictions)


def place_of(spec: Input) -> str:
    """A formula for the words that name an input's cell, wherever it now is."""
    label = quoted(tr(spec.label))
    if isinstance(spec, TableInput):
        return label
    row = f"ROW({names.input_name(spec.key)})"
    return f"IFERROR({spliced(N_('Inputs row {row} (cell B{row}), {label}'), row=row, label=label)},{label})"


def write_input_checks(page: Page, top: int, column: int, changed: dict[str, str]) -> None:
    """Three lists of messages, each under a named cell with its first. `changed` has a formula for each input."""
    draft = page.draft
    specs = [as_invoiced(spec, draft.live.starter) for spec in listed_inputs(draft) if not isinstance(spec, TableInput)]
    tables = [spec for spec in draft.study.form.inputs.values() if isinstance(spec, TableInput)]
    tables = [spec for spec in tables if spec.key in draft.scope.inputs]
    problems = [_Check(f'{MISPLACED}<>""', MISPLACED), _added_row(page, top, column + 6)]
    problems += [check for spec in specs if spec.key not in COSMETIC for check in _value_checks(draft, spec)]
    problems += [check for spec in tables if spec.key in draft.live.used for check in _table_checks(spec)]
    problems += [_contradiction(draft, each) for each in contradictions(draft.study)]
    broken = tr("A formula gives an error. Look for an error value among the inputs, or undo the last change.")
    problems.append(_Check(draft.scope.formula("(investment & npv & lcoe) == ''").text, quoted(broken)))
    if draft.live.starter:
        problems.append(_Check(draft.scope.formula(f"{IS_SIMULATED} == 0").text, quoted(not_simulated())))
    if draft.is_template:  # with a quote chosen the figures are the engine's, and the cells need not be complete
        unchosen = draft.scope.formula(f"{IS_CHOSEN} == 0").text
        problems = [check._replace(fails=f"IF({unchosen},{check.fails},FALSE)") for check in problems]
    unusual = [_unusual(spec, changed[spec.key]) for spec in specs if isinstance(spec, Number) and spec.likely]
    _write_list(page, MISPLACED, [_moved(spec) for spec in specs], top, column)
    _write_list(page, names.PROBLEM, problems, top, column + 2, draft.live.problem)
    _write_list(page, UNUSUAL, unusual, top, column + 4)


def _write_list(page: Page, name: str, checks: list[_Check], top: int, column: int, now: str = "") -> None:
    """`now` is the last check's message, if that fails in the new file."""
    flags, messages = (page.address(top, column + offset, len(checks)) for offset in (0, 1))
    for row, check in enumerate(checks, top):
        flag = page.sheet.cell(row, column).coordinate
        said = now if check is checks[-1] else ""
        page.put(row, column, Formula(f"IFERROR(IF({check.fails},1,0),1)", int(bool(said))), style.PLAIN)
        page.put(row, column + 1, Formula(f'IF({flag}=1,{check.message},"")', said), style.PLAIN)
    page.put(top - 1, column, Formula(f'IF(SUM({flags})=0,"",INDEX({messages},MATCH(1,{flags},0)))', now), style.PLAIN)
    page.name(name, top - 1, column)


def _about(spec: Input, text: str) -> str:
    return f"{place_of(spec)}&{quoted(f': {text}')}"


def _moved(spec: Input) -> _Check:
    """Sorting moves values, but not the names by which formulas read them."""
    label = f"INDEX({quote_sheetname(tr('Inputs'))}!$A:$A,ROW({names.input_name(spec.key)}))"
    text = tr("Its row was sorted, renamed or deleted. Undo that, or press Upgrade workbook for a copy in order.")
    return _Check(f"NOT(EXACT({label},{quoted(tr(spec.label))}))", _about(spec, text))


def _added_row(page: Page, top: int, column: int) -> _Check:
    """A value in a row that the sheet's own formulas do not know. It lists the rows that they do, as written."""
    draft = page.draft
    cells = [value_name(spec) for spec in listed_inputs(draft)]
    for row, cell in enumerate(cells, top):
        page.put(row, column, Formula(f"IFERROR(ROW({cell}),0)", draft.row_of(cell)), style.PLAIN)
        filled = int(draft.read(cell)[0][0] is not None)
        page.put(row, column + 1, Formula(f"COUNTA({cell})", filled), style.PLAIN)
    rows, counts = (page.address(top, column + offset, len(cells)) for offset in (0, 1))
    last = f"SUMPRODUCT(MAX((1-ISBLANK({VALUES}))*(COUNTIF({rows},ROW({VALUES}))=0)*ROW({VALUES})))"
    text = N_("Inputs row {row}: This row was added. Type the value in the input's own row, and delete this one.")
    return _Check(
        f"COUNTA({VALUES})>SUM({counts})+1",  # and the header
        spliced(text, row=last),
    )


def _value_checks(draft: Draft, spec: Input) -> Iterator[_Check]:
    cell, used = names.input_name(spec.key), spec.key in draft.live.used
    if spec.default is REQUIRED or (used and spec.default and spec.key not in draft.live.defaulted):
        blank = f"AND(ISBLANK({cell}),ISBLANK({names.input_name(spec.stand_in or spec.key)}))"
        yield _Check(blank, _about(spec, f"{tr('It is blank.')} {tr('Type a value.')}"))
    if isinstance(spec, Number):
        outside = f"OR({cell}{'<=' if spec.above_low else '<'}{spec.low:.15g},{cell}>{spec.high:.15g}"
        outside += f",{cell}<>INT({cell}))" if spec.whole else ")"
        yield _Check(
            f"IF(ISBLANK({cell}),FALSE,IF(ISNUMBER({cell}),{outside},TRUE))", _about(spec, allowed_numbers(spec))
        )
    elif isinstance(spec, Choice) and used:  # the add-in takes other spellings too, but the formulas do not
        words, fix = _choices(spec)
        unknown = f'ISERROR(MATCH({cell}&"",{{{",".join(words)}}},0))'
        yield _Check(f"AND(NOT(ISBLANK({cell})),NOT(ISLOGICAL({cell})),{unknown})", _about(spec, fix))


def _choices(spec: Choice) -> tuple[list[str], str]:
    """The words that the formulas understand, in quotes, and the fix for any other."""
    words = [word for option in spec.options for word in spec.written(option)]
    if isinstance(spec, Flag):
        words = [*translations("yes"), *translations("no"), "0", "1"]
    return list(map(quoted, dict.fromkeys(words))), tr("Choose one of: {options}.", options=", ".join(spec.offered()))


def _unusual(spec: Number, changed: str) -> _Check:
    cell, (low, high) = names.input_name(spec.key), spec.likely or (spec.low, spec.high)
    text = tr("It is outside the usual {low} to {high}.", low=spec.show(low), high=spec.show(high))
    outside = f"AND({changed}=1,ISNUMBER({cell}),OR({cell}<{low:.15g},{cell}>{high:.15g}))"
    if "¤" in spec.unit:  # the usual range of money is in euros
        outside = f'AND({outside},OR({names.input_name("currency")}="EUR",{names.input_name("currency")}="€"))'
    return _Check(f"IFERROR({outside},FALSE)", _about(spec, f"{text} {tr('Check the value and its unit.')}"))


def _table_checks(spec: TableInput) -> Iterator[_Check]:
    frame, rows = names.frame_name(spec.key), rows_name(spec.key)

    def about(row: str, text: str) -> str:
        return spliced(N_("{table}, sheet row {row}: {text}"), table=quoted(tr(spec.label)), row=row, text=quoted(text))

    def first(condition: str, text: str) -> _Check:
        position = f"SUMPRODUCT(MATCH(1,1*({condition}),0))"
        return _Check(f"SUMPRODUCT(1*({condition}))>0", about(f"ROW(INDEX({rows},1,1))-1+IFERROR({position},2)", text))

    above = tr("It lies outside the table. Move it down into a yellow row.")
    yield _Check(f"COUNTA({frame})-COUNTA({rows})>COLUMNS({frame})", about(f"ROW(INDEX({frame},2,1))", above))
    in_use = "+".join(f'({column_name(spec.key, column.key)}<>"")' for column in spec.columns)
    for column in spec.columns:
        cells, label = column_name(spec.key, column.key), tr(column.label)
        if isinstance(column, Number):  # text counts as above every number
            outside = f"({cells}{'<=' if column.above_low else '<'}{column.low:.15g})+({cells}>{column.high:.15g})"
            yield first(f'({cells}<>"")*({outside})>0', f"{label}: {allowed_numbers(column)}")
            if column.whole:
                fails, message = first(f"MOD({cells},1)>0", f"{label}: {allowed_numbers(column)}")
                yield _Check(f"IFERROR({fails},MOD(SUM({cells}),1)>0)", message)  # not every engine's MOD takes a range
        if isinstance(column, Choice):
            words, fix = _choices(column)
            known = [*words, '""', *(("TRUE", "FALSE", "1", "0") if isinstance(column, Flag) else ())]
            yield first("*".join(f"({cells}<>{word})" for word in known), f"{label}: {fix}")
        if column.default is REQUIRED:
            yield first(f'({cells}="")*({in_use})>0', f"{label}: {tr('It is blank.')} {tr('Type a value.')}")


def _contradiction(draft: Draft, formula: str) -> _Check:
    inputs = draft.study.form.inputs
    keys = dict.fromkeys(word.partition(".")[0] for word in words_in(formula))
    blamed, *others = [inputs[key] for key in keys if key in inputs]
    if formula in _OUTLASTS:
        text = tr("It is longer than the lifetime. Shorten it.")
    elif others:
        listed = ", ".join(tr(spec.label) for spec in others)
        text = tr("It does not go with: {inputs}. Change one of them.", inputs=listed)
    else:
        text = " ".join(filter(None, (tr("This is not possible with the other inputs."), tr(blamed.help))))
    return _Check(draft.scope.formula(formula).text, _about(blamed, text))
