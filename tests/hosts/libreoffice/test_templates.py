"""Each study's template in a real Calc: opened, changed, filled by every macro, saved and read again."""

import json
import re
import zipfile

import pytest
from openpyxl.utils import range_boundaries

from pvecon_xl import evaluate, names
from pvecon_xl.cells import CellError
from pvecon_xl.hosts.libreoffice.wording import MESSAGES
from pvecon_xl.macros import macros, run
from pvecon_xl.readers.series_rows import series_to_rows
from pvecon_xl.workbook.template import build_template
from pvecon_xl.workbook.verdict import verdict_sentences
from tests.support import books
from tests.support.books import MemoryBook, ScriptedDesktop
from tests.support.office import as_calc_shows

CHANGE = {"om_escalation": 0.031}
NO_MARKS = str.maketrans("", "", ".,")  # this Calc writes numbers as in Germany


@pytest.fixture(scope="module", params=books.ONE_CASE_PER_STUDY)
def case(request):
    return request.param


@pytest.fixture(scope="module")
def book(office, case, tmp_path_factory):
    path = tmp_path_factory.mktemp(case) / "study.xlsx"
    path.write_bytes(books.template(case))
    with office.open(path) as book:
        assert not book.uno.isModified() and not book.notices()
        for key, value in CHANGE.items():
            book.set(names.input_name(key), value)
        yield book


def results(book, metrics):
    return {key: book.value(names.output_name(key)) for key in metrics}


def sentences(result):
    return [sentence.text.translate(NO_MARKS) for sentence in verdict_sentences(result)]


def shown(metrics):
    return books.roughly({key: value if value == value else "n/a" for key, value in metrics.items()})


def entries(book):
    """What was typed or written in each cell: a formula's text, not its value."""
    return {
        (sheet, row, column): text.upper().replace("ORG.PVECON.FUNCTIONS.", "")
        for sheet in book.sheet_names()
        for row, texts in enumerate(book.formulas(sheet), 1)
        for column, text in enumerate(texts, 1)
        if text
    }


def cells_of(model, written):
    for name in written:
        ((sheet, address),) = model.book.defined_names[name].destinations
        left, top, right, bottom = range_boundaries(address)
        yield from ((sheet, row, column) for row in range(top, bottom + 1) for column in range(left, right + 1))


def test_results_follow_a_changed_input(book, case):
    metrics = evaluate(case, **CHANGE).metrics
    assert results(book, metrics) == shown(metrics)
    assert {sheet for sheet, _, _ in book.errors()} <= {"Engine"}  # where Calc pads the spare rows with #N/A
    assert book.value(names.ADD_IN_AGREES) and book.value("mode_line").startswith("The add-in gives")
    assert book.value("verdict").translate(NO_MARKS) == sentences(evaluate(case, **CHANGE))[0]
    assert not [row for row in book.sheet("Formulas") if {"n/a", "needs the add-in"} & set(row)]


def test_each_fill_writes_what_it_writes_in_memory_and_nothing_else(book, case):
    model = MemoryBook(books.template(case))
    for key, value in CHANGE.items():
        model.set(key, value)
    buttons = {sheet.button.name for sheet in evaluate(case).declaration.all_sheets}
    before = entries(book)
    for name in sorted(buttons):
        assert run(name, model, ScriptedDesktop())
        assert book.press(name)[0]
    for name in model.written:
        expected = book.read(names.WATCHED) if name.startswith(("seen_", names.SAVED_INPUTS)) else model.read(name)
        assert book.read(name) == as_calc_shows(expected), name
    changed = {place for place, _ in before.items() ^ entries(book).items()}
    assert changed and changed <= set(cells_of(model, model.written))


def test_a_saved_template_serves_the_command_line_excel_and_calc(book, case, office, pvecon, tmp_path):
    path, metrics = tmp_path / "saved.xlsx", evaluate(case, **CHANGE).metrics
    book.save_as(path)
    assert not book.notices()
    code, output, _ = pvecon("calc", path, "--json")
    assert code == 0
    assert json.loads(output)["metrics"] == books.roughly({key: v if v == v else None for key, v in metrics.items()})
    assert calls(books.opened(path.read_bytes(), formulas=True)) == calls(
        books.opened(books.template(case), formulas=True)
    )
    with zipfile.ZipFile(path) as package:
        assert b"PV_" not in package.read("xl/workbook.xml")
        assert not any("externalLink" in part for part in package.namelist())
    copy = tmp_path / "copy.xlsx"
    copy.write_bytes(path.read_bytes())
    with office.open(copy) as reopened:
        reopened.recalculate()
        assert results(reopened, metrics) == shown(metrics)


def calls(workbook):
    """Each formula that uses our functions, with the block that it fills if it is an array."""
    formulas = {
        (sheet.title, cell.coordinate): (getattr(cell.value, "text", cell.value), getattr(cell.value, "ref", None))
        for sheet in workbook
        for row in sheet
        for cell in row
        if cell.data_type == "f"
    }
    return {place: formula for place, formula in formulas.items() if re.search(r"PV_\w+\(", formula[0], re.IGNORECASE)}


def test_madrid_gives_the_papers_figures(madrid):
    """Talavera et al. 2019, Table 2."""
    madrid.recalculate()
    printed = {"npv": (1763.30, 2), "irr": (0.09803, 5), "pi": (1.403, 3), "lcoe": (0.08227, 5), "cs": (0.13711, 5)}
    for key, (figure, places) in printed.items():
        assert round(madrid.value(names.output_name(key)), places) == figure


ASK_FIRST = ["new_workbook"]  # these put a question before they read the inputs


def test_every_macro_runs_and_leaves_a_workbook_with_bad_input_alone(madrid):
    madrid.set("in_performance_ratio", 75)
    before = entries(madrid)
    model = MemoryBook(books.template("madrid"))
    model.set("performance_ratio", 75)
    for name in macros():
        desktop = ScriptedDesktop(None)
        succeeded = run(name, model, desktop)
        unanswered = [MESSAGES["no_answer"]] if name in ASK_FIRST else []
        assert madrid.press(name) == (succeeded, "\n".join(desktop.messages + desktop.failures + unanswered)), name
    assert entries(madrid) == before
    assert "Did you mean 75 %?" in madrid.value("alert") and madrid.value("verdict") is None
    assert madrid.value("out_npv") is CellError.VALUE


def test_a_chosen_quote_is_shown_once_a_button_is_pressed_and_leaves_the_inputs_as_typed(madrid):
    quotes = [["Offer", "A", "B"], ["P", 5, 2], ["Nl", 8, 10]]
    result = evaluate("madrid", quotes=quotes, chosen_quote="A")
    madrid.set("in_quotes", quotes)
    madrid.set("in_chosen_quote", "A")
    assert madrid.value("out_npv") == pytest.approx(result.metrics["npv"])
    assert "Press Update all" in madrid.value("alert") and madrid.value("verdict") is None
    assert madrid.press("update_all")[0]
    assert [row[1] for row in madrid.read("table_ncb")[2:27]] == pytest.approx(list(result.table("ncb")["ncb"]))
    assert set(sentences(result)) <= {str(cell).translate(NO_MARKS) for row in madrid.sheet("Results") for cell in row}
    assert (madrid.value("in_power_kwp"), madrid.value("alert"), madrid.value(names.ADD_IN_AGREES)) == (3.5, None, 1)


def test_a_block_of_the_data_sheet_counts_only_while_its_row_asks_for_it(office, tmp_path):
    load = series_to_rows(evaluate("jaen", annual_load_kwh=6000).model.shown_series())
    path = tmp_path / "data.xlsx"
    path.write_bytes(build_template("jaen", load=load, draws=100))
    with office.open(path) as book:
        book.set("in_tilt", 20)
        assert book.value("out_npv") == pytest.approx(evaluate("jaen", load=load, tilt=20).metrics["npv"])
        book.set("in_load", "synthetic")
        assert book.value("out_npv") == pytest.approx(evaluate("jaen", tilt=20).metrics["npv"])
