"""The proposal and the dossier, read back and held against the engine."""

import re
from functools import cache

import numpy as np
import pytest

from pvecon_xl import evaluate
from pvecon_xl.documents import build_document
from pvecon_xl.language import catalogue
from pvecon_xl.studies import paper_cases
from tests.support.pdfs import Pdf, amounts, between, written

QUICK = {"example_home": {"synthetic_minutes": 60}, "jaen": {"synthetic_minutes": 60, "power_step_kwp": 0.5}}
CASES = sorted({*paper_cases(), "example_home"})
INCENTIVES = [["name", "share", "year", "until_year"], ["Rebate", 0.1, 0, None], ["Tax credit", 0.07, 1, 3]]
QUOTES = [["Offer", "A & <B>", "Sol 5000 EUR", "Dear"], ["power_kwp", 3, 3.5, 3], ["total_price", 3600, 5000, 9000]]


@cache
def result_of(case, language):
    return evaluate(case, language=language, **QUICK.get(case, {}))


def made(case, reader="client", **inputs):
    result = evaluate(case, **QUICK.get(case, {}) | inputs)
    return result, Pdf(build_document(result, reader=reader).content)


def words(text, language):
    return catalogue(language)[text] if language != "en" else text


def assert_fit_to_send(pdf, result, most_pages):
    assert len(pdf.pages) <= most_pages
    assert not re.search(r"\b(nan|inf|None|engine|motor|sheet|hoja)\b|[{}]|\w_\w|\.(csv|xlsx|toml)", pdf.text)
    *full, last = pdf.filled
    assert min(full) > 0.6 and last > 0.7, pdf.filled
    if result.language == "es":
        assert not re.search(r"\b(the|and|year|with|your)\b", pdf.text.replace(result.declaration.source, ""), re.I)


def assert_page_one_adds_up(pdf, result):
    """Read as a client with a calculator would."""
    language, page, metrics = result.language, pdf.pages[0], result.metrics
    price = page.split(words("What you pay", language), 1)[1]
    steps, rest = (amounts(part, language) for part in price.split(words("You pay now", language), 1))
    assert round(sum(steps), 2) == rest[0] == pytest.approx(metrics["paid_now"], abs=0.501)
    assert steps[0] == pytest.approx(metrics["investment"], abs=0.501)
    back = between(page, words("What you get back", language), words("Your money, year by year", language))
    zero = " €0 " if language == "en" else " 0 € "
    *items, left = np.reshape(amounts(back.replace(" – ", zero).replace(" – ", zero), language), (-1, 2))
    cash = result.table("client_cash")
    assert np.sum(items, axis=0).tolist() == left.tolist()
    assert left == pytest.approx([cash["net"][1], cash["cumulative"][-1]], abs=0.501)
    assert items[0][0] == pytest.approx(metrics["first_year_saving"], abs=1.5)


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("case", CASES)
def test_every_case_gives_the_engines_figures(case, language):
    result = result_of(case, language)
    metrics, proposal, dossier = (
        result.metrics,
        *(Pdf(build_document(result, reader=r).content) for r in ("client", "bank")),
    )
    assert_fit_to_send(proposal, result, 6)
    assert_fit_to_send(dossier, result, 10)
    assert_page_one_adds_up(proposal, result)
    for key in ("investment", "first_year_saving", "npv", "annual_energy"):
        forms = [written(abs(metrics[key]), language, decimals) for decimals in (0, 2 * (key == "investment"))]
        assert any(form in proposal.pages[0] for form in forms), key
        assert written(abs(metrics[key]), language) in dossier.pages[0], key
    if np.isfinite(metrics["payback"]):
        assert written(metrics["payback"], language, 1) in proposal.pages[0]
    for key in {"bill_before", "bill_after"} & set(metrics):
        assert written(abs(metrics[key]), language) in proposal.text
    for column in (result.table("exceedance")["p90"], result.table("stress")["npv"], result.table("cash_flow")["net"]):
        assert all(written(abs(value), language) in dossier.text for value in column if round(value))
    for key in ("dscr", "balance"):
        assert all(written(abs(value), language, 2) in dossier.text for value in result.table("loan")[key])


@pytest.mark.parametrize("seed", range(8))
def test_page_one_and_the_funding_add_up_however_it_is_paid(seed):
    random = np.random.default_rng(seed)
    loan, subsidy = random.choice([0, 0.55, 0.8]), random.choice([0, 0.13])
    inputs = {"unit_cost": random.uniform(700, 3000), "grant": random.uniform(0, 500), "incentives": INCENTIVES}
    inputs |= {
        "loan_share": loan,
        "subsidy_share": subsidy,
        "equity_share": None,
        "loan_model": "bank",
        "loan_fee": 0.013,
    }
    result, pdf = made("madrid", **inputs, tax_rate=random.choice([0, 0.25]), years=random.choice([20, 50]))
    assert_page_one_adds_up(pdf, result)
    assert_fit_to_send(pdf, result, 6)
    assert f"net cost to €{written(result.metrics['net_cost'])}" in pdf.pages[0]
    page = Pdf(build_document(result, reader="bank").content).pages[0]
    uses, sources = (between(page, side, "Total") for side in ("Uses of funds", "Sources of funds"))
    total = result.metrics["investment"] + 0.013 * result.metrics["loan_amount"]
    for side, rest in zip((uses, sources), page.split("Total")[1:], strict=True):
        assert round(sum(amounts(side)), 2) == amounts(rest)[0] == pytest.approx(total, abs=0.5)


def test_a_home_with_invoices():
    result, pdf = made("example_home", grid_co2=0.2)
    low, high, output = result.compute("saving_low", "saving_high", "annual_energy")
    assert f"likely €{low:.0f} to €{high:.0f}" in pdf.pages[0]
    assert "Synthetic data. The sunshine is simulated" in pdf.pages[0]
    assert f"CO₂ avoided {written(0.2 * output)} kg" in pdf.text
    assert "Jan Feb Mar" in pdf.text and "A typical winter day" in pdf.text
    assert "Quotes" not in pdf.text and "Ways to pay" not in pdf.text
    assert not any(page.images for page in pdf.reader.pages)
    months = result.table("energy_balance")
    assert months["load"] == pytest.approx(result.table("bills")["load_kwh"])
    assert months["pv_output"].sum() == pytest.approx(output)


def test_only_what_is_made_up_is_labelled_synthetic():
    assert (
        "The consumption and the sunshine are simulated"
        in Pdf(build_document(result_of("jaen", "en")).content).pages[0]
    )
    pdf = made("madrid")[1]
    assert "Synthetic" not in pdf.text and "CO₂" not in pdf.text


def test_figures_before_tax_say_so():
    for reader in ("client", "bank"):
        assert "are before tax" in made("parity_5kw", reader)[1].text
        assert "are before tax" not in made("parity_5kw", reader, project_taxed="yes")[1].text


def test_each_setback_is_the_study_worked_out_again():
    table = result_of("madrid", "en").table("setbacks")
    by_case = dict(zip(table["case"], table["npv"], strict=True))
    for case, change in (("Energy prices never rise", {"retail_escalation": 0, "export_escalation": 0}),
                         ("Energy prices 20% lower", {"price_factor": 0.8})):  # fmt: skip
        assert by_case[case] == pytest.approx(evaluate("madrid", **change).metrics["npv"])


def test_quotes_and_ways_to_pay():
    result, pdf = made("madrid", quotes=QUOTES, chosen_quote="Sol 5000 EUR", lease_monthly=30, ppa_price=0.08)
    assert_fit_to_send(pdf, result, 6)
    assert "These figures are for Sol 5000 EUR. Of the quotes, A & <B> ranks first." in pdf.pages[0]
    assert "better than Sol 5000 EUR." in pdf.text and "Why they rank so" in pdf.text
    for table in ("comparison", "ways_to_pay"):
        assert all(written(abs(npv)) in pdf.text for npv in result.table(table)["npv"])


def test_a_hundred_quotes_and_many_incentives_still_make_six_pages():
    quotes = [["Offer", *(f"{'Long name ' * 12}{n}" for n in range(100))], ["total_price", *range(4000, 4100)]]
    pdf = made("madrid", quotes=quotes, incentives=[["name", "amount"], *[["Aid " * 100, 1]] * 40], lease_monthly=30)[1]
    assert len(pdf.pages) <= 6
    assert "not shown: 94" in pdf.text and "not listed: 28" in pdf.text


def test_a_loss_over_fifty_years():
    result, pdf = made("madrid", unit_cost=5000, years=50, loan_years=50)
    assert "do not go ahead" in pdf.pages[0] and "Loss in 50 years" in pdf.pages[0] and "Do not sign" in pdf.text
    assert_page_one_adds_up(pdf, result)
    assert_fit_to_send(pdf, result, 6)
    assert_fit_to_send(Pdf(build_document(result, reader="bank").content), result, 10)


def test_a_chart_that_adds_nothing_does_not_cost_a_page():
    assert len(made("madrid", ppa_price=0.08)[1].pages) == 3


def test_a_half_rounds_as_in_the_workbook_and_the_loan_takes_up_no_rounding():
    page, bank = (made("madrid", reader)[1].pages[0] for reader in ("client", "bank"))
    assert "You pay now €1,313" in page and "Loan −€3,062.50 You pay now €1,312.50" in page
    assert "own funds €1,312.50 Loan €3,062.50" in bank


def test_a_top_up_after_the_loan_is_not_blamed_on_it():
    page = made("madrid", replacement_year=22, replacement_cost=1500)[1].pages[0]
    assert "With all costs counted, you must sometimes add money" in page and "cover it" not in page


def test_a_farm_is_told_its_design_and_what_flatters_the_gain():
    proposal, dossier = (
        Pdf(build_document(result_of("poultry_farm", "en"), reader=r).content) for r in ("client", "bank")
    )
    for pdf in (proposal, dossier):
        assert "Grid-tied" in pdf.pages[0] and "takes hindsight" in pdf.pages[0] and "below the inflation" in pdf.text
    assert "Is it the right design?" in proposal.text and "autonomy" in proposal.text.lower()


def test_the_panels_entered_are_not_counted_after_the_best_size():
    text = made("example_home", power_kwp=2.7)[1].text
    assert "would do best" in text and "The array has" not in text


def test_do_not_build():
    result, pdf = made("example_home", unit_cost=6000)
    assert "Do not build" in pdf.pages[0] and "Your system" not in pdf.text and "Pays for itself in" not in pdf.text
    assert_fit_to_send(pdf, result, 2)
    assert "nothing to finance" in Pdf(build_document(result, reader="bank").content).pages[0]


@pytest.mark.parametrize("reader", ["client", "bank"])
def test_a_roof_without_a_price_of_electricity(reader):
    result, pdf = made("roof_1200", reader, retail_price=None)
    assert f"costs €{result.metrics['lcoe']:.4f}" in pdf.pages[0]
    assert not re.search(r"\bnan\b|Give a|First-year saving", pdf.text)


def test_a_battery_added_to_existing_panels():
    battery = {"battery_kwh": 4, "battery_cost": 150, "battery_control": "lowest_bill"}
    result, pdf = made(
        "example_home", existing_kwp=3, power_kwp=0, fixed_cost=0, years=10, max_power_kwp=0.9, **battery
    )
    known, forecast = result.compute("battery_saving", "battery_saving_forecast")
    assert "The project adds a battery of 4 kWh, and no panels." in pdf.pages[0] and "It is best to add" in pdf.pages[0]
    assert known > forecast + 1
    assert re.search(rf"saves €{known:.0f} a year if tomorrow's .* it saves €{forecast:.0f}", pdf.pages[0])
    assert all(f"{written(kwh)} kWh" in pdf.text for kwh in result.compute("exported_before", "exported_after"))
    assert_page_one_adds_up(pdf, result)
    assert_fit_to_send(pdf, result, 6)
    assert "P99" not in Pdf(build_document(result, reader="bank").content).text


@pytest.mark.parametrize(
    ("loan_share", "headline"),
    [
        (0.2, "Profitable"),
        (0.45, "covers this loan, but by less than the target."),
        (0.7, "does not cover this loan in every year."),
    ],
)
def test_the_dossier_leads_with_a_cover_that_falls_short(loan_share, headline):
    result, pdf = made("example_home", "bank", loan_share=loan_share, loan_years=6, loan_rate=0.06)
    dscr, page = result.metrics["min_dscr"], " ".join(pdf.pages[0].split())
    assert result.metrics["npv"] > 0 and headline in page
    assert ("does not cover" in page) == (dscr < 1)
    assert ("Profitable" in page) == (dscr >= result.inputs["target_dscr"])
