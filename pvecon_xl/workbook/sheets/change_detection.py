"""A hidden sheet of plain formulas that notice when an input has changed since something fixed was computed."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from pvecon_xl import names
from pvecon_xl.cells import Rows
from pvecon_xl.components.money.inputs import COSMETIC
from pvecon_xl.components.money.quotes import CHOSEN_QUOTE, QUOTES
from pvecon_xl.inputs import Input, SeriesInput, TableInput
from pvecon_xl.inputs.packing import SEPARATOR, joined
from pvecon_xl.language import tr
from pvecon_xl.readers.series_rows import SeriesRows
from pvecon_xl.workbook.formulas.compiler import Formula
from pvecon_xl.workbook.input_cells import result_inputs
from pvecon_xl.workbook.sheets.input_checks import place_of, write_input_checks
from pvecon_xl.workbook.writer import style
from pvecon_xl.workbook.writer.page import Draft, Page

# Counts of the inputs that have changed since the fixed figures were computed.
ANY_CHANGED = "changed_anything"
RESULTS_CHANGED = "changed_results"  # those that a result may depend on
OUT_OF_REACH = "changed_workings"  # those that the live formulas cannot follow
FIRST_OUT_OF_REACH = "first_changed_workings"  # the place of one of them, in words
QUOTE_CHANGED = "changed_quote"  # which is chosen, or any offer while one is
_LABELS_ONLY = ("currency", "language")
_TOP = 4


class _Watch(NamedTuple):
    spec: Input
    now: Formula


def changed_name(button: str) -> str:
    """The count of inputs that have changed since the button was pressed."""
    return f"changed_{button}"


def write_watch(draft: Draft, buttons: Mapping[str, Callable[[str], bool]]) -> None:
    """`buttons` says, for each one's name, which inputs its sheets depend on."""
    page = draft.page(tr("Watch"), (24,) + (16,) * (2 * len(buttons) + 14))
    page.sheet.sheet_state = "hidden"
    page.title(tr("Inputs now, and as they were when the fixed sheets were computed"))
    watches = list(_watches(draft))
    own = {spec.key for spec in result_inputs(draft.study)} - set(_LABELS_ONLY)
    for row, (spec, now) in enumerate(watches, _TOP):
        page.put(row, 1, spec.key, style.PLAIN)
        page.put(row, 2, now, style.PLAIN)
        if spec.key in own:
            page.put(row, 5, int(draft.live.needs_engine(spec.key)), style.PLAIN)
            page.put(row, 6, Formula(f"D{row}", 0), style.PLAIN)
            page.put(row, 7, Formula(f"D{row}*E{row}", 0), style.PLAIN)
            page.put(row, 8, Formula(f'IF(G{row}=1,{place_of(spec)},"")', ""), style.PLAIN)
    for name, column in ((names.WATCHED_KEYS, 1), (names.WATCHED, 2), (names.NEEDS_ENGINE, 5)):
        page.name(name, _TOP, column, len(watches))
    _write_snapshot(page, watches, 3, names.SAVED_INPUTS, ANY_CHANGED, lambda key: True)
    _sum(page, RESULTS_CHANGED, 6, len(watches))
    _sum(page, OUT_OF_REACH, 7, len(watches))
    flags, places = (page.address(_TOP, column, len(watches)) for column in (7, 8))
    page.put(_TOP - 1, 8, Formula(f'IF({OUT_OF_REACH}=0,"",INDEX({places},MATCH(1,{flags},0)))', ""), style.PLAIN)
    page.name(FIRST_OUT_OF_REACH, _TOP - 1, 8)
    for index, (button, watched) in enumerate(buttons.items()):
        _write_snapshot(page, watches, 9 + 2 * index, names.seen_name(button), changed_name(button), watched)
    changed = {watch.spec.key: f"$D{row}" for row, watch in enumerate(watches, _TOP)}
    if draft.is_template:
        chosen = f'({names.input_name(CHOSEN_QUOTE.key)}<>"")'
        page.put(2, 8, Formula(f"{changed[CHOSEN_QUOTE.key]}+{changed[QUOTES.key]}*{chosen}", 0), style.PLAIN)
        page.name(QUOTE_CHANGED, 2, 8)
    write_input_checks(page, _TOP, 9 + 2 * len(buttons), changed)
    page.row = _TOP + len(watches)


def _write_snapshot(
    page: Page, watches: list[_Watch], column: int, name: str, count: str, watched: Callable[[str], bool]
) -> None:
    """The inputs as they are now, and beside each a 1 once it differs."""
    page.put(2, column, name, style.PLAIN)
    for row, (spec, now) in enumerate(watches, _TOP):
        page.put(row, column, now.value, style.PLAIN)
        if watched(spec.key):
            # An old Excel without TEXTJOIN cannot watch a table, which is no reason to alarm a bank.
            unknown = int(page.draft.is_template or not isinstance(spec, TableInput))
            seen = page.sheet.cell(row, column).coordinate
            page.put(row, column + 1, _differs(f"$B{row}", seen, unknown), style.PLAIN)
    page.name(name, _TOP, column, len(watches))
    _sum(page, count, column + 1, len(watches))


def _watches(draft: Draft) -> Iterator[_Watch]:
    for key, spec in draft.study.form.inputs.items():
        term = draft.scope.inputs.get(key)
        if term is None or key in COSMETIC:
            continue
        if isinstance(spec, TableInput):  # commas become points, so that the user's locale makes no difference
            text = f'SUBSTITUTE(_xlfn.TEXTJOIN("{SEPARATOR}",FALSE,{term.reference}),",",".")'
            above = f"(COUNTA({names.frame_name(key)})-COUNTA({term.reference}))"  # the header, and any row under it
            yield _Watch(
                spec, Formula(f"{text}&{above}", joined(term.value).replace(",", ".") + str(len(spec.columns) or 1))
            )
            continue
        value = "" if term.value is None else term.value
        yield _Watch(spec, Formula(f'IF(ISBLANK({term.reference}),"",{term.reference})', value))
        if isinstance(spec, SeriesInput) and (draft.is_template or key in draft.data):
            name, grid = names.data_name(key), draft.data.get(key, [])
            numbers = grid.numbers() if isinstance(grid, SeriesRows) else _numbers(grid)
            yield _Watch(spec, Formula(f"COUNT({name})+SUM({name})", len(numbers) + math.fsum(numbers)))
            corner = "".join(str(row[0] or "") for row in grid[:2])
            yield _Watch(spec, Formula(f"INDEX({name},1,1)&INDEX({name},2,1)", corner))


def _numbers(rows: Rows) -> list[float]:
    return [cell for row in rows for cell in row if type(cell) is float]


def _differs(now: str, seen: str, unknown: int) -> Formula:
    numbers = f"ABS({now}-{seen})>ABS({now})*1E-10"
    return Formula(f'IFERROR(IF(IF(COUNT({now},{seen})=2,{numbers},{now}&""<>{seen}&""),1,0),{unknown})', 0)


def _sum(page: Page, name: str, column: int, rows: int) -> None:
    page.put(_TOP - 1, column, Formula(f"SUM({page.address(_TOP, column, rows)})", 0), style.TOTAL)
    page.name(name, _TOP - 1, column)
