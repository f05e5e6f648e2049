"""A real spreadsheet recalculates each report with other inputs, and must agree with the engine."""

import math

import numpy as np
import numpy_financial as npf
import pytest

from pvecon_xl import evaluate
from pvecon_xl.workbook.formulas.live_model import LiveModel
from pvecon_xl.workbook.report import build_report
from tests.support import books
from tests.support.live_inputs import cells_of, random_changes


@pytest.fixture
def open_in_calc(plain_office, tmp_path):
    def open_in_calc(content):
        (tmp_path / "report.xlsx").write_bytes(content)
        return plain_office.open(tmp_path / "report.xlsx")

    return open_in_calc


def alert(book):
    return book.value("Summary!A3")


def assert_agrees(book, result, live):
    for key in filter(live.is_live, result.metrics):
        expected = result.metrics[key]
        assert book.value(f"out_{key}") == ("n/a" if math.isnan(expected) else pytest.approx(expected, 1e-6, 1e-6)), key
    for name in ("cash_flow", "ncb", "loan"):
        if f"table_{name}" in book.names():
            table = np.array(list(result.table(name).values())).T
            rows = [row for row in book.read(f"table_{name}")[2:] if row[0] is not None]
            np.testing.assert_allclose(np.array(rows, float).reshape(table.shape), table, 1e-8, 1e-6, err_msg=name)
    assert not book.errors()


@pytest.mark.parametrize("case", books.ONE_CASE_PER_STUDY)
def test_recalculating_changes_no_cached_value(open_in_calc, case):
    cached = books.opened(books.report(case))
    with open_in_calc(books.report(case)) as book:
        book.recalculate()
        for sheet in cached:
            for written, computed in zip(sheet.values, book.sheet(sheet.title), strict=False):
                expected = [
                    pytest.approx(float(v), 1e-7, 1e-6) if isinstance(v, int | float) else v or None for v in written
                ]
                assert computed == expected[: len(computed)], sheet.title
        assert alert(book) is None


@pytest.mark.parametrize("fixed_cost", [0, 200])
def test_a_quote_for_a_battery_alone_survives_recalculation(open_in_calc, fixed_cost):
    alone = {"power_kwp": 0, "existing_kwp": 3, "battery_kwh": 5, "synthetic_minutes": 60}
    result = evaluate("example_home", **alone, fixed_cost=fixed_cost, total_price=3200)
    with open_in_calc(build_report(result)) as book:
        book.recalculate()
        assert alert(book) is None
        assert_agrees(book, result, LiveModel(result))
        book.set("in_fixed_cost", 3300)
        book.recalculate()
        assert "Do not use" in alert(book)


@pytest.mark.parametrize(
    ("case", "settings"),
    [
        *((case, {}) for case in books.ONE_CASE_PER_STUDY),
        ("roof_4000", {"retail_price": None}),
    ],
)
def test_changed_inputs_give_the_engines_results(open_in_calc, case, settings):
    base, random = evaluate(case, **settings), np.random.default_rng(7)
    content = build_report(base) if settings else books.report(case)
    for _ in range(4):  # test_live_formulas.py draws many more, with no spreadsheet
        with open_in_calc(content) as book:  # afresh: each round's changes are to the case, not to the last round
            book.uno.enableAutomaticCalculation(False)
            changes, result = random_changes(base, random, typed=True)
            names = book.names()
            for key, value in cells_of(changes, result).items():
                if f"in_{key}" in names:
                    book.set(f"in_{key}", value)
            book.recalculate()
            assert "Do not use" not in (alert(book) or "")
            assert_agrees(book, result, LiveModel(base))


@pytest.mark.parametrize(
    "changes",
    [
        {"discount_rate": None},
        {"discount_rate": 0, "loan_rate": 0, "om_escalation": 0},
        {"retail_price": 0},
        {"retail_price": 0.04},
        {"unit_cost": 20},
        {"self_consumption": 0, "export_price": 0.1, "annual_load_kwh": None},
        {"loan_share": 0, "equity_share": 1, "loan_rate": None, "loan_years": None, "dividend_rate": None},
        {"loan_share": 1, "equity_share": None},
        {"years": 1, "loan_years": 1},
        {"depreciable_share": None, "depreciation_years": 5, "tax_rate": 0.2, "savings_taxed": None},
        {"yearly_amounts": [[25, -6000]]},
        {"savings_taxed": 0, "tax_rate": 0.3, "carry_losses": "sí"},
    ],
    ids=str,
)
def test_edges(open_in_calc, changes):
    with open_in_calc(books.report("madrid")) as book:
        for key, value in changes.items():
            book.set(f"in_{key}", value)
        book.recalculate()
        result = evaluate("madrid", **changes)
        assert_agrees(book, result, LiveModel(result))
        assert alert(book) is None
        assert "Out of date" in book.value("Sensitivity!A3")


@pytest.mark.parametrize(
    ("case", "key", "value"),
    [
        ("madrid", "performance_ratio", 75),
        ("madrid", "unit_cost", None),
        ("madrid", "discount_rate", "high"),
        ("madrid", "loan_share", 0.5),
        ("madrid", "years", 10),
        ("madrid", "loan_model", "mine"),
        ("madrid", "loan_fee", 0.01),
        ("madrid", "replacement_cost", 500),
        ("roof_1200", "module_length_mm", 2000),
        ("roof_1200", "area_m2", None),
        ("roof_1200", "equipment_prices", 5000),
        ("jaen", "energy_price_p1", 0.3),
        ("jaen", "power_kwp", 3),
    ],
)
def test_page_one_warns_when_its_figures_cannot_be_trusted(open_in_calc, case, key, value):
    with open_in_calc(books.report(case)) as book:
        book.set(f"in_{key}", value)
        book.recalculate()
        assert "Do not use" in alert(book) and book.value("verdict") is None


def test_the_verdict_follows_the_inputs(open_in_calc):
    with open_in_calc(books.report("madrid")) as book:
        for key, value, words in (
            ("loan_years", 5, "Profitable but unaffordable"),
            ("unit_cost", 4000, "Not profitable"),
        ):
            book.set(f"in_{key}", value)
            book.recalculate()
            assert book.value("Summary!A4").startswith(words)
        assert any("does not pay for itself" in str(cell) for row in book.sheet("Summary") for cell in row)


def test_a_spreadsheet_packs_a_table_into_the_inputs_range(open_in_calc):
    amounts = [[2, 1234.567, -1e-5, 0.125, 4, "=a, b"]]
    with open_in_calc(books.template("madrid")) as book:
        book.set("in_yearly_amounts", amounts)
        book.recalculate()
        assert (
            evaluate(book.read("Inputs")).inputs["yearly_amounts"]
            == evaluate("madrid", yearly_amounts=amounts).inputs["yearly_amounts"]
        )


def test_without_the_add_in_a_template_still_shows_its_cached_results(open_in_calc):
    with open_in_calc(books.template("jaen")) as book:
        assert book.value("out_npv") == pytest.approx(evaluate("jaen").metrics["npv"])
        assert not book.errors()


def test_a_banks_loan_against_pmt_and_ipmt(plain_office):
    loan = evaluate("madrid", loan_model="bank", loan_rate=0.065, loan_years=12)
    with plain_office.open() as book:
        book.enter("A1", "=-PMT(0.065/12;144;3062.5)")
        for year in range(12):
            book.enter(
                f"B{year + 1}", "=-" + "-".join(f"IPMT(0.065/12;{12 * year + m};144;3062.5)" for m in range(1, 13))
            )
        assert loan.metrics["loan_payment_monthly"] == pytest.approx(book.value("A1"))
        np.testing.assert_allclose(loan.table("loan")["interest"], np.ravel(book.read("B1:B12")))
    assert loan.metrics["loan_payment_monthly"] == pytest.approx(-npf.pmt(0.065 / 12, 144, 3062.5))
