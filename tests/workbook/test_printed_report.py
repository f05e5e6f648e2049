"""A report as Calc prints it: few pages, none nearly empty, and nothing that is meant for the consultant."""

import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from pvecon_xl import evaluate
from pvecon_xl.language import LANGUAGES, tr, use_language
from pvecon_xl.workbook.report import build_report
from pvecon_xl.workbook.template import build_template
from pvecon_xl.workbook.writer import style
from tests.support import books
from tests.support.programs import need_program

INCENTIVES = [["name", "share", "year"], ["Rebate", 0.1, 0], ["Credit", 0.2, 1]]
REPORTS = {
    "madrid": ({"logo": "our_logo.png"}, 12),
    "example_home": ({"language": "es", "incentives": INCENTIVES}, 16),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("printed")


@pytest.fixture(scope="module")
def reports(folder):
    Image.new("RGB", (90, 20), "navy").save(folder / "our_logo.png")
    results = {case: evaluate(case, **settings) for case, (settings, _) in REPORTS.items()}
    for case, result in results.items():
        (folder / f"{case}.xlsx").write_bytes(build_report(result, folder))
    return {case: (result, books.opened((folder / f"{case}.xlsx").read_bytes())) for case, result in results.items()}


@pytest.fixture(scope="module")
def pages(folder, reports):
    """Each report's printed pages, as text."""
    soffice, pdftotext = need_program("soffice"), need_program("pdftotext")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    files = [f"{case}.xlsx" for case in reports]
    subprocess.run([soffice, profile, "--headless", "--convert-to", "pdf", *files], cwd=folder, check=True)
    read = {case: subprocess.check_output([pdftotext, "-layout", f"{case}.pdf", "-"], cwd=folder) for case in reports}
    return {case: text.decode().split("\f")[:-1] for case, text in read.items()}


@pytest.mark.parametrize("case", REPORTS)
def test_it_prints_few_pages_and_none_is_nearly_empty(case, pages, folder):
    assert 8 <= len(pages[case]) <= REPORTS[case][1]
    subprocess.run([need_program("pdftoppm"), "-r", "15", "-gray", f"{case}.pdf", case], cwd=folder, check=True)
    pictures = sorted(folder.glob(f"{case}-*.pgm"))
    assert len(pictures) == len(pages[case])
    for picture in pictures:
        inked = (np.asarray(Image.open(picture)) < 245).any(axis=1)
        assert np.flatnonzero(inked[: int(0.93 * inked.size)]).max() > 0.4 * inked.size, picture.name


@pytest.mark.parametrize("case", REPORTS)
def test_nothing_printed_is_meant_for_the_consultant(case, pages):
    text = "".join(pages[case]).replace("pvecon_xl", "")
    words = (
        r"engine|motor\b|toleranc|yellow|amarill|add-in|complemento\b(?! )|\bType\b|Escriba|\.png|###|[a-z]_[a-z0-9]"
    )
    assert not re.findall(words, text)


@pytest.mark.parametrize("case", REPORTS)
def test_no_yellow_cell_is_printed(case, reports):
    for sheet in (each for each in reports[case][1] if each.sheet_state == "visible"):
        cells = (cell for row in sheet[sheet.print_area.rpartition("!")[2].replace("$", "")] for cell in row)
        assert not any(cell.fill == style.INPUT.fill for cell in cells), sheet.title


def test_the_invoices_are_printed_without_their_empty_columns(pages):
    page = next(page for page in pages["example_home"] if "Tablas de datos" in page)
    assert re.search(r"P3 \(kWh\)\s+1\s+118\s+108\s+196", page) and "P4" not in page


def test_the_timeline_prints_a_sample_of_the_whole_life(pages, reports):
    page, flow = pages["madrid"][-1], reports["madrid"][0].table("cash_flow")["cumulative"]
    years = [0, 1, 2, 5, 10, 15, 20, 25]
    assert re.search(r"\s+".join(["Year", *map(str, years)]), page) and "A sample of years" in page
    assert re.search(r"\s+".join(["Cumulative cash flow", "EUR", *(f"{flow[year]:,.0f}" for year in years)]), page)
    assert "Insurance" not in page


def test_hours_read_as_on_a_clock_and_sweeps_have_a_tick_for_each_point(pages):
    text = "".join(pages["example_home"])
    assert "23:30" in text and re.search(r"660\s+880\s+1\.?100\s+1\.?320\s+1\.?540", text)


def test_spanish_sentences_and_cells_keep_spanish_marks_in_an_english_calc(pages, reports):
    price = f"{reports['example_home'][0].metrics['investment']:,.0f}"
    first = pages["example_home"][0]
    assert f"{price.replace(',', '.')} EUR" in first and price not in first


def test_months_are_named_in_tables_and_on_axes_but_stay_numbers_for_scripts(pages, reports):
    assert any(len(re.findall(r"Ene\b|EneFeb", page)) == 3 for page in pages["example_home"])
    assert [row[0].value for row in books.named(reports["example_home"][1], "table_bills")[2:]] == list(range(1, 13))


@pytest.mark.parametrize("case", REPORTS)
def test_page_one_adds_up(case, reports):
    result, book = reports[case]
    metrics, rows = result.metrics, list(book.worksheets[0].values)
    with use_language(result.language):
        top = next(n for n, row in enumerate(rows) if row[0] == tr("What it costs")) + 1
    (price, now, lent, paid, later, net), earned = ([row[column] for row in rows[top : top + 6]] for column in (3, 7))
    expected = [metrics["investment"], metrics["paid_now"], metrics["first_year_saving"], metrics["payback"]]
    assert [price, paid, earned[0], earned[5]] == pytest.approx(expected, abs=0.006)
    sums = [price + now + lent, price + now - later, sum(earned[:3]), (price + now) / earned[4]]
    assert sums == pytest.approx([paid, net, earned[3], earned[5]], abs=0.02)
    assert earned[3] == pytest.approx(result.table("cash_flow")["net"][1], abs=0.006)


def test_each_row_of_the_cash_flow_adds_up_from_left_to_right(reports):
    result, book = reports["example_home"]
    rows = np.array([[cell.value for cell in row] for row in books.named(book, "table_cash_flow_as_read")[2:28]])
    np.testing.assert_allclose(rows[:, 2:10].sum(axis=1), result.table("cash_flow")["net"])
    np.testing.assert_allclose(rows[:, 10], result.table("cash_flow")["net"])
    np.testing.assert_allclose(rows[:3, 3] / result.metrics["investment"], [0.1, 0.2, 0])


@pytest.mark.parametrize("case", REPORTS)
def test_the_contents_link_to_every_sheet_in_sight(case, reports):
    book = reports[case][1]
    contents = book.worksheets[1]
    links = [cell.hyperlink.location for cell in contents["A"] if cell.hyperlink]
    assert links == [
        f"'{sheet.title}'!A1" for sheet in book if sheet.sheet_state == "visible" and sheet is not contents
    ]


def test_a_monte_carlo_is_hidden_but_filled_until_it_has_distributions_of_its_own(reports):
    book = reports["madrid"][1]
    assert book["Risk"].sheet_state == book["Tables"].sheet_state == "hidden"
    assert books.named(book, "table_risk_results")[2][-1].value > 0
    asked = evaluate("madrid", draws=100, distributions=[["Cu", "uniform", 0.3]])
    assert books.opened(build_report(asked))["Risk"].sheet_state == "visible"


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    "build", [lambda inputs: build_report(evaluate(inputs)), build_template], ids=["report", "template"]
)
def test_no_sentence_is_too_long_a_formula_for_excel(build, language):
    book = books.opened(build({"case": "example_home", "language": language}), formulas=True)
    assert max(len(str(cell)) for sheet in book for row in sheet.values for cell in row) <= 8192


def printed_rows(result, title):
    sheet = books.opened(build_report(result))[title]
    rows = sheet[sheet.print_area.rpartition("!")[2].replace("$", "")]
    return [[cell.value for cell in row] for row in rows if not sheet.row_dimensions[row[0].row].hidden]


def test_the_printed_timeline_has_the_year_of_a_replacement():
    rows = printed_rows(evaluate("madrid", replacement_year=13, replacement_cost=900), "Timeline")
    assert ["Year", None, 0, 1, 2, 5, 10, 13, 20, 25] in rows
    assert any(row[0] == "Replacement" and row[7] >= 900 for row in rows)


@pytest.mark.parametrize("loan_years", [20, 2])
def test_results_print_the_details_of_a_shortfall_only_where_there_is_one(loan_years):
    result = evaluate("madrid", loan_years=loan_years)
    labels = [row[0] for row in printed_rows(result, "Results")]
    assert "Years with a shortfall" in labels
    assert ("To add in all" in labels) == (result.metrics["total_top_up"] > 0) == (loan_years == 2)


def test_every_printed_page_of_a_filled_sheet_can_say_that_it_is_out_of_date():
    flagged = [
        (sheet, cell.row)
        for sheet in books.opened(books.template("madrid"), formulas=True)
        for cell in sheet["A"][:6]
        if "this sheet is out of date" in str(cell.value)
    ]
    assert len(flagged) >= 5
    assert all(sheet.print_title_rows == f"${row}:${row}" for sheet, row in flagged)
