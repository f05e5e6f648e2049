"""What the macros ask of Calc: files, text, undo, and workbooks that cannot be changed."""

from datetime import datetime, timedelta

import pytest

from pvecon_xl import evaluate
from tests.support import books

TRAPS = ["=1+1", "+34 600", "-5", "@home", "007", "1/2", "TRUE", "'quoted"]
FILLED = ("Sensitivity", "Watch")  # two of the sheets that one button writes on


def entered(book):
    return [book.formulas(sheet) for sheet in FILLED]


def close_opened(office, path):
    documents = office.desktop.Components.createEnumeration()
    while path.as_uri() != (document := documents.nextElement()).URL:
        pass
    document.close(True)


def test_create_report_uses_unsaved_inputs_and_opens_it(office, madrid, tmp_path):
    madrid.set("in_unit_cost", 1000)
    path = tmp_path / "informe ñ.xlsx"
    assert madrid.press("create_report", path) == (True, "")
    close_opened(office, path)
    assert evaluate(path).metrics["npv"] == pytest.approx(evaluate("madrid", Cu=1000).metrics["npv"])
    written = path.read_bytes()
    madrid.press("create_report", path)
    assert path.read_bytes() == written


@pytest.mark.parametrize(("answers", "language"), [(["US home"], "en"), (["us_home", "es"], "es")])
def test_new_workbook_works_from_an_empty_document(office, blank, tmp_path, answers, language):
    blank.set("A1", "mine")  # or the new workbook would take its window
    assert blank.press("new_workbook", *answers, tmp_path / "new.xlsx") == (True, "")
    close_opened(office, tmp_path / "new.xlsx")
    inputs = evaluate(tmp_path / "new.xlsx").inputs
    assert (inputs["currency"], inputs["language"]) == ("USD", language)


def test_imported_data_reaches_the_formulas(office, tmp_path):
    hours = (datetime(2023, 1, 1) + timedelta(hours=n) for n in range(8760))
    meter, path = tmp_path / "contador ñ.csv", tmp_path / "jaen.xlsx"
    lines = (f"{hour:%Y-%m-%dT%H:%M}+01:00,{0.2 + hour.hour / 40}\n" for hour in hours)
    meter.write_text("start,consumption_kwh\n" + "".join(lines), encoding="utf-8")
    path.write_bytes(books.template("jaen"))
    with office.open(path) as book:
        succeeded, said = book.press("import_data", meter, "load")
        assert succeeded, said
        expected = evaluate("jaen", load=meter).metrics["npv"]
        assert sum(isinstance(row[1], float) for row in book.read("data_load")) == 8760
        assert book.value("out_npv") == pytest.approx(expected)
        book.uno.store()
    assert evaluate(path).metrics["npv"] == pytest.approx(expected)


def test_a_script_that_runs_out_of_answers_is_told_so(madrid):
    assert "No answer was left" in madrid.press("create_report")[1]


def test_text_stays_text_and_formats_stay(madrid):
    watched = madrid.block("watched").getCellByPosition(0, 0).AbsoluteName
    sheet, cell = watched.replace("$", "").rsplit(".", 1)
    madrid.set(f"{sheet}!{cell}", [[text] for text in TRAPS])
    seen = madrid.block("seen_fill_ncb")
    formats = [seen.getCellByPosition(0, row).NumberFormat for row in range(len(TRAPS))]
    assert madrid.press("fill_ncb")[0]
    assert [row[0] for row in madrid.read("seen_fill_ncb")[: len(TRAPS)]] == TRAPS
    assert [seen.getCellByPosition(0, row).NumberFormat for row in range(len(TRAPS))] == formats


def test_a_fill_shows_its_sheet_and_is_one_step_to_undo(madrid):
    madrid.set("in_years", 21)
    before = entered(madrid)
    assert madrid.press("fill_sensitivity")[0]
    assert madrid.uno.CurrentController.ActiveSheet.Name == "Sensitivity"
    assert all(now != was for now, was in zip(entered(madrid), before, strict=True))
    madrid.uno.UndoManager.undo()
    assert entered(madrid) == before
    assert madrid.value("in_years") == 21


def test_an_error_cell_is_named_by_check_inputs(madrid):
    madrid.block("in_unit_cost").setFormula("=1/0")
    succeeded, said = madrid.press("check_inputs")
    assert not succeeded and "#DIV/0!" in said


@pytest.mark.parametrize("sheet", FILLED)
def test_a_protected_sheet_stops_the_whole_fill(madrid, sheet):
    madrid.set("in_years", 21)
    before = entered(madrid)
    madrid.uno.Sheets.getByName(sheet).protect("")
    succeeded, said = madrid.press("fill_sensitivity")
    assert not succeeded and "protected" in said
    assert entered(madrid) == before


def test_a_read_only_workbook_calculates_but_is_not_filled(office, tmp_path):
    path = tmp_path / "received.xlsx"
    path.write_bytes(books.template("madrid"))
    with office.open(path, ReadOnly=True) as book:
        book.recalculate()
        assert book.value("out_npv") == pytest.approx(1763.30, abs=0.005)
        succeeded, said = book.press("fill_ncb")
    assert not succeeded and "read-only" in said
