"""The terms that decide a client's answer are in the documents: the roof, the contract, the tax and the battery."""

import re

import pytest

from pvecon_xl import evaluate
from pvecon_xl.documents import build_document
from pvecon_xl.documents.wording import Money
from tests.support.pdfs import Pdf, written

HOME = {"synthetic_minutes": 60, "power_kwp": 3.6, "tilt": None, "azimuth": 130}


def made(reader="client", **inputs):
    result = evaluate("example_home", **HOME | inputs)
    return result, Pdf(build_document(result, reader=reader).content)


def test_the_end_of_netting_is_on_page_one_and_its_terms_are_listed():
    later = {"change_year": 3, "compensation_after": "net_billing", "export_price_after": 0.031}
    result, pdf = made(compensation="annual_netting", export_limit_share=0.6, ppa_price=0.085, **later)
    saving = written(result.table("client_cash")["savings"][3])
    first = written(result.metrics["first_year_saving"])
    assert f"The saving is then €{saving} a year, against €{first}" in pdf.pages[0]
    assert pdf.pages[0].index("In year 3 netting ends") < pdf.pages[0].index("You pay now")
    assert pdf.text.count("In year 3") == 2  # beside the bill too
    assert "saving is then" in result.warnings[0] and result.notes[0].on_page_one  # in the workbook and its report
    assert "Over the export limit" in pdf.text
    for said in ("Surplus from year 3 €0.031/kWh", "60 % of the peak power", "at €0.085/kWh in the first year"):
        assert said in pdf.text
    assert f"{round(0.75 * result.inputs['latitude'])}°, facing south-east" in pdf.text


def test_a_dossier_says_why_the_cover_falls_when_netting_ends():
    later = {"change_year": 3, "compensation_after": "net_billing", "export_price_after": 0.03}
    result, pdf = made("bank", compensation="annual_netting", loan_share=0.5, loan_rate=0.06, **later)
    assert "In year 3 netting ends" in pdf.pages[0]
    assert f"€{written(result.table('client_cash')['savings'][3])} a year" in pdf.pages[0]


def test_a_fee_that_ends_with_netting_is_not_printed_as_a_higher_price():
    later = {"change_year": 3, "compensation_after": "net_billing", "export_price_after": 0.15}
    _, pdf = made(compensation="annual_netting", export_fee=0.1, **later)
    assert "€0.05/kWh, after any fee" in pdf.text and "€0.15/kWh" not in pdf.text


def test_money_from_a_sale_is_not_called_a_fall_in_the_bill():
    _, pdf = made(compensation="sell_surplus")
    assert "less what you sell" in pdf.text and "bill falls by" not in pdf.text


ALONE = {"power_kwp": 0, "existing_kwp": 3, "battery_kwh": 5, "battery_cost": 500, "om_share": 0}


def test_a_quoted_battery_alone_is_shown_at_the_prices_that_were_used():
    result, pdf = made(**ALONE, fixed_cost=200, total_price=3200)
    assert "Battery cost €600/kWh" in pdf.text and "€500/kWh" not in pdf.text
    assert "Plus a fixed cost of €200" in pdf.text and "a kWh. That is on top of the fixed cost of €200." in pdf.text
    assert not any("Type the battery's cost" in warning for warning in result.warnings)
    even = result.model.vary(total_price=200 + 5 * result.metrics["battery_breakeven_cost"])
    assert even.metrics["npv"] == pytest.approx(0, abs=0.01)


def test_a_battery_that_would_pay_but_for_the_fixed_cost_is_not_said_to_pay_at_no_price():
    _, pdf = made(**ALONE, fixed_cost=9000)
    assert "does not even repay the fixed cost of €9,000" in pdf.text and "at no price" not in pdf.text


def test_page_one_says_when_another_control_would_save_much_more():
    night = {"energy_price_p1": 0.4, "energy_price_p2": 0.4, "energy_price_p3": 0.05, "power_kwp": 0.9}
    result, pdf = made(**night, battery_kwh=5, battery_cost=450)
    assert "Run for the lowest bill" in pdf.pages[0] and "Run for the lowest bill" in result.warnings[0]


def test_a_steered_battery_has_the_setback_of_only_storing_surplus():
    battery = {"battery_kwh": 5, "battery_cost": 450}
    result, pdf = made(**battery, battery_control="lowest_bill", battery_exports=True)
    plain, plain_pdf = made(**battery)
    assert result.table("setbacks")["npv"][-1] == pytest.approx(plain.metrics["npv"])
    assert "The battery only stores surplus €" in pdf.text and "only stores surplus €" not in plain_pdf.text


def test_a_dossier_names_the_tariff_the_depreciation_and_the_consumption():
    charges = [["charge", "price", "note"], ["energy", 0.2, "Town Power, GS-2"]]
    charges += [["not_billed", None, "other terms (energyattrs)"], ["not_billed", None, "a rider"]]
    tax = {"tax_rate": 0.21, "depreciation_schedule": "macrs_5", "depreciable_share": 0.85}
    result, pdf = made("bank", tariff="flat", charges=charges, battery_kwh=2, battery_cost=480, **tax)
    assert f"Yearly consumption {written(result.metrics['annual_load'])} kWh" in pdf.pages[0]
    for said in ("Note on the tariff Town Power, GS-2", "on 85 % of the price", "€480/kWh", "Battery power 1 kW"):
        assert said in pdf.text
    assert "a part of this tariff: other terms; a rider." in pdf.text
    assert "macrs_5" not in pdf.text


def test_what_comes_off_the_price_of_surplus_is_listed():
    text = made(compensation="sell_surplus", export_fee=0.04, sale_tax=0.07, sale_fee=3)[1].text
    assert "Fee on exports €0.04/kWh" in text and "Tax on sales 7 %" in text and "fixed fee €3.00 a month" in text
    assert "Tax on sales" not in made(sale_tax=0.07)[1].text


def test_one_years_weather_is_not_passed_off_as_typical(real_data):
    one, typical = (
        made(weather=real_data / "weather" / name)[1].text
        for name in ("pvgis_hourly_tuebingen_2020.json", "pvgis_tmy_almeria.epw")
    )
    assert "1 January 2020 to 31 December 2020, not a typical year" in one and "not a typical year" not in typical


def test_a_battery_beside_a_meter_that_exports(real_data):
    site = {"load": real_data / "meter/es_edistribucion_2025_10months.csv", "monthly_consumption": None}
    text = made(**site, extrapolate="yes", power_kwp=0, battery_kwh=4, battery_cost=100, fixed_cost=0)[1].text
    assert "Less output is tried only for new panels" in text
    assert "A further €" in text and "Surplus worth" not in text


def test_a_remark_on_one_of_the_charges_is_not_the_tariffs_name():
    charges = [["charge", "price", "note"], ["energy", 0.2, "from the May invoice"], ["fixed", 5, "meter rent"]]
    assert "May invoice" not in made(tariff="flat", charges=charges)[1].text


@pytest.mark.parametrize(("end", "said"), [("handed_over", "is yours, at no charge"), ("removed", "is taken away")])
def test_a_better_ppa_is_on_page_one_and_its_terms_are_stated(end, said):
    pdf = made(unit_cost=4000, ppa_price=0.04, ppa_years=15, ppa_escalation=0.02, end_of_term=end)[1]
    assert "How to pay? The PPA is worth most" in pdf.pages[0] and "This page is for paying cash." in pdf.pages[0]
    assert f"changes by 2 % a year. The firm pays for the upkeep. After 15 years the system {said}." in pdf.text
    assert "Do not buy the system at this price. 2. Get the lease or PPA in writing" in pdf.text


def test_page_one_is_silent_where_its_own_way_to_pay_is_best():
    assert "How to pay?" not in made(ppa_price=0.3)[1].text


def test_a_saving_on_demand_is_said_to_be_outside_the_setbacks():
    charges = [["charge", "price"], ["energy", 0.05], ["demand", 30]]
    battery = {"battery_kwh": 6, "battery_cost": 300, "battery_control": "lowest_bill"}
    for reader in ("client", "bank"):
        text = made(reader, tariff="flat", charges=charges, **battery)[1].text
        assert "leave the charges for power and demand alone" in text and "Battery control Lowest bill" in text
    assert "demand alone" not in made()[1].text


@pytest.mark.parametrize("reader", ["client", "bank"])
def test_lower_prices_are_said_to_lower_a_feed_in_tariff_too(reader):
    result, pdf = made(reader, compensation="sell_all", export_price=0.12, export_fee=0, sale_tax=0, sale_fee=0)
    sales = written(0.12 * result.table("cash_flow")["energy"][1])
    assert f"apply to energy sold, which earns €{sales} in the first year" in pdf.text
    assert "apply to energy sold" not in made(reader, compensation="monthly_cap")[1].text
    assert "apply to energy sold" not in made(reader, compensation="sell_surplus", export_price=0.001)[1].text


@pytest.mark.parametrize(
    "inputs",
    [
        {"compensation": "annual_netting", "change_year": 3, "compensation_after": "net_billing"},
        ALONE,
        ALONE | {"power_kwp": 2},
        {"added_loads": [["kind", "kwh", "from_year"], ["car", 2000, 2]]},
    ],
)
def test_a_dossier_never_calls_the_owner_you(inputs):
    assert not re.search(r"\byour?\b", made("bank", loan_share=0.5, **inputs)[1].text, re.IGNORECASE)


def test_a_dossier_does_not_address_the_client_and_says_when_it_could_lend_more_than_the_price():
    page = made("bank", project_name=None, unit_cost=300, loan_share=0.5)[1].pages[0]
    assert "A solar power project" in page and "more than the price" in page


@pytest.mark.parametrize("reader", ["client", "bank"])
def test_panels_are_counted_only_where_they_add_up_to_the_size(reader):
    assert "4 × 450 Wp" in made(reader, power_kwp=1.8)[1].text
    text = made(reader, power_kwp=2)[1].text
    assert "2 kWp" in text and "× 450 Wp" not in text and "4 panels" not in text


def test_a_factory_is_told_what_power_to_contract_with_the_system():
    prices = {f"energy_price_p{n}": 0.12 for n in range(1, 7)}
    site = {"load": "synthetic", "annual_load_kwh": 3e5, "load_profile": "business", "monthly_consumption": None}
    result, pdf = made(
        tariff="es_6.1td",
        contracted_kw_p1=200,
        contracted_kw_p2=200,
        **prices,
        **site,
        power_kwp=135,
        roof_area_m2=None,
        excess_charge="quarter_hours",
        power_price_p1=None,
        power_price_p2=None,
    )
    bills = result.table("contract_savings")["bill"]
    assert f"could save €{written(bills[0] - bills[2])} a year, even without the system" in pdf.text
    assert "With the system, contracting" in pdf.text
    assert f"could save €{written(bills[1] - bills[3])} a year." in pdf.text


@pytest.mark.parametrize("minutes", [15, 60])
def test_a_home_is_not_told_to_cut_its_power_from_hourly_means(minutes):
    site = {"load": "synthetic", "annual_load_kwh": 3000, "monthly_consumption": None, "synthetic_minutes": minutes}
    result, pdf = made(contracted_kw_p1=14, **site)
    assert max(result.table("best_contract")["best_before_kw"]) < 10
    assert ("A contracted power of" in pdf.text) == (minutes == 15)


def test_sold_surplus_is_not_called_a_credit_and_the_loan_takes_up_no_rounding():
    terms = {"compensation": "sell_surplus", "total_price": 5001.2, "loan_share": 0.5}
    assert "Energy sold" in made(**terms)[1].text
    result, pdf = made("bank", **terms)
    assert result.metrics["loan_amount"] == 2500.6
    assert pdf.pages[0].count("Total €5,001.20") == 2 and "Loan €2,500.60" in pdf.pages[0]


@pytest.mark.parametrize(("given", "shown"), [("5.40", "5.4"), ("9,00", "9"), ("1,000.05", "1,000.05"), ("100", "100")])
def test_a_size_has_no_needless_zeros(given, shown):
    assert Money("EUR").within(f"{given} kWp earns most.") == f"{shown}\N{NO-BREAK SPACE}kWp earns most."


def test_a_quotes_name_keeps_its_zeros_and_its_currency():
    names = ["Sol 5.00 kWp", "Luz 900 EUR"]
    written = Money("EUR").within("Sol 5.00 kWp beats Luz 900 EUR by 40 EUR at 5.00 kWp.", names)
    assert written.split() == ["Sol", "5.00", "kWp", "beats", "Luz", "900", "EUR", "by", "€40", "at", "5", "kWp."]


def test_an_interest_free_loan_is_stated_as_one_and_a_battery_is_priced_once():
    terms = {"loan_share": 0.5, "loan_rate": 0, "discount_rate": 0.06, "battery_kwh": 2, "battery_cost": 480}
    text = made("bank", **terms, total_price=None)[1].text
    assert text.count("Loan interest rate 0 %") == 2  # among the assumptions, and above the schedule
    assert text.count("€480/kWh") == 1
