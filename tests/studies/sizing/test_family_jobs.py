"""What a family reads on page one: with panels already, with a car to come, and with small holes in its data."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pvecon_xl import InputError, evaluate
from pvecon_xl.documents import build_document
from pvecon_xl.workbook.verdict import verdict_sentences
from tests.support.pdfs import Pdf, written
from tests.support.retrofits import LOAD, SITE

WITH_PANELS = SITE | {"existing_kwp": 2, "max_power_kwp": 1, "power_step_kwp": 0.5, "max_battery_kwh": 8}
WITH_PANELS |= {"unit_cost": 5000, "battery_cost": 60, "matching": "once"}
HOME = {"case": "example_home", "power_kwp": 2.7, "synthetic_minutes": 60}


def verdict(result):
    return " ".join(sentence.text for sentence in verdict_sentences(result))


def on_page_one(result, words):
    return [note.on_page_one for note in result.notes if words in note.text]


@pytest.mark.parametrize("entered", [{}, {"power_kwp": 0}, {"battery_kwh": 60, "battery_kw": 6}])
def test_a_battery_that_pays_gets_its_own_figures_or_what_to_type(entered):
    result = evaluate(WITH_PANELS | entered)
    investment, capacity, npv = result.compute("investment", "best_addition_kwh", "best_addition_npv")
    assert investment == 0 < npv
    assert f"type 0.00 as the peak power and {capacity:.1f} as the battery capacity" in verdict(result)
    page = Pdf(build_document(result).content).pages[0]
    assert f"The project adds a battery of {capacity:g} kWh" in page and "Nothing is built" not in page
    assert f"Price of the system €{written(60 * capacity)}" in page
    assert f"the project is worth €{written(npv)} today" in page


def test_a_battery_without_a_price_is_not_said_not_to_pay():
    said = verdict(evaluate(WITH_PANELS | {"battery_cost": None}))
    assert said.startswith("More panels do not pay") and "type the battery cost" in said


@pytest.mark.parametrize(("year", "later"), [(1, 0), (2, 2500)])
def test_the_verdict_says_when_the_bills_leave_out_a_load(year, later):
    result = evaluate(SITE, power_kwp=2, added_loads=[{"kind": "ev", "kwh": 2500, "from_year": year}])
    assert result.metrics["later_load_kwh"] == later
    assert ("leave out 2,500 kWh a year" in verdict(result)) == bool(later)


@pytest.mark.parametrize(
    "days", [("2025-11-14", "2026-05-14", "2026-11-13"), ("2025-03-31", "2025-09-30", "2026-03-30")]
)
def test_invoices_that_share_days_and_span_a_year_have_no_gap(days):
    result = evaluate(HOME, monthly_consumption=[["from", "to", "kwh"], [*days[:2], 2000], [*days[1:], 2300]])
    assert not on_page_one(result, "gap")
    assert result.metrics["annual_load"] == pytest.approx(4300)


@pytest.mark.parametrize(("last", "words", "shown"), [("30", "covers 2025-12-31.", False), ("21", "(10 days)", True)])
def test_only_a_gap_between_invoices_that_matters_is_on_page_one(last, words, shown):
    table = [["from", "to", "kwh"], ["2025-01-01", "2025-06-30", 2000], ["2025-07-01", f"2025-12-{last}", 2300]]
    assert on_page_one(evaluate(HOME, monthly_consumption=table), words) == [shown]


@pytest.mark.parametrize(("hours", "shown"), [(48, False), (240, True)])
def test_only_a_gap_in_the_meter_that_matters_is_on_page_one(hours, shown):
    values = LOAD.values.copy()
    values[3000 : 3000 + hours] = np.nan
    result = evaluate(SITE | {"load": replace(LOAD, values=values), "power_kwp": 2})
    assert on_page_one(result, "filled from like days") == [shown]


def test_hourly_data_is_what_a_spanish_home_is_billed_on():
    assert not on_page_one(evaluate(HOME), "hides short peaks")
    assert on_page_one(evaluate(SITE, power_kwp=2), "hides short peaks")


def test_a_priced_contracted_power_is_not_called_unused_when_it_equals_the_peak():
    priced = SITE | {"power_kwp": 2, "power_price_p1": 40}
    peak = evaluate(priced).model.premises.peak_kw
    same = evaluate(priced, contracted_kw_p1=peak)
    assert same.metrics["bill_before"] == pytest.approx(evaluate(priced).metrics["bill_before"])
    assert not on_page_one(same, "costs nothing")


@pytest.mark.parametrize(
    ("years", "named"),
    [((3,), "Electric car: 2,500 kWh a year, from year 3, 00:00–06:00."), ((1, 2, 3), "7,500 kWh a year, by year 3.")],
)
def test_a_proposal_names_later_loads_and_the_saving_with_them(years, named):
    cars, steady = [{"kind": "ev", "kwh": 2500, "from_year": year} for year in years], SITE | {"degradation": 0}
    page = Pdf(build_document(evaluate(steady, power_kwp=4, added_loads=cars)).content).pages[0]
    at_once = evaluate(steady, power_kwp=4, added_loads=[car | {"from_year": 1} for car in cars])
    assert named in page and f"you save €{written(at_once.metrics['first_year_saving'])} in year 3" in page


@pytest.mark.parametrize("site", [SITE | {"power_kwp": 4}, SITE | {"unit_cost": 50_000}, WITH_PANELS])
@pytest.mark.parametrize("year", [1, 2])
def test_only_the_bill_without_new_loads_is_called_todays(site, year):
    result = evaluate(site, added_loads=[{"kind": "ev", "kwh": 2500, "from_year": year}])
    pdf = Pdf(build_document(result).content)
    is_todays = result.metrics["bill_before"] == pytest.approx(evaluate(site).metrics["bill_before"])
    assert "Electric car: 2,500 kWh a year" in pdf.pages[0]
    assert bool(re.search("(?i)bill today|bought today|(?-i:Today)", pdf.text)) == is_todays == (year == 2)


@pytest.mark.parametrize(
    ("hours", "said"),
    [
        ("22-6", "22:00–06:00."),
        ("9-11:30, 18-24", "09:00–11:30, 18:00–24:00."),
        ("0-24", "at all hours."),
        ("surplus", "on surplus first."),
    ],
)
def test_a_proposal_gives_the_hours_that_a_cars_figures_rest_on(hours, said):
    result = evaluate(SITE, power_kwp=4, added_loads=[{"kind": "ev", "kwh": 2500, "hours": hours}])
    page = Pdf(build_document(result).content).pages[0]
    assert said in page and ("plugged in all day" in page) == (hours == "surplus")


def test_a_loss_is_not_called_the_best_size():
    result = evaluate(HOME, battery_kwh=20, battery_cost=900)
    assert result.metrics["npv"] < result.metrics["best_npv"] < 0
    assert "With this battery no size pays" in verdict(result) and "would do best" not in verdict(result)


@pytest.mark.parametrize(
    "price",
    [{}, {"total_price": 3500}, {"quotes": [["Offer", "A"], ["total_price", 3500]], "chosen_quote": "A"}],
)
def test_a_size_that_nobody_has_quoted_is_said_to_need_a_quote(price):
    said = verdict(evaluate(HOME | price))
    assert "would do best" in said and ("Ask for a quote." in said) == bool(price)


@pytest.mark.parametrize(("first", "second"), [(90, 180), (180, 270)])
def test_a_proposal_gives_each_roof_face(first, second):
    roof = {"roof_area_m2": 15, "azimuth": first, "second_roof_area_m2": 15, "second_azimuth": second}
    text = Pdf(build_document(evaluate(HOME | roof, power_kwp=3.6, tilt=30, second_tilt=15)).content).text
    assert "The array has" not in text  # after the best size, it would read as the count of that
    south_first = first == 180  # six panels fit on a face, and the south one is filled
    assert (
        f"First roof face: {6 if south_first else 2} of the panels 30°, facing {'south' if south_first else 'east'}"
        in text
    )
    assert (
        f"Second roof face: {2 if south_first else 6} of the panels 15°, facing {'west' if south_first else 'south'}"
        in text
    )


def test_a_proposal_gives_each_plane():
    result = evaluate(HOME, tilt=20, azimuth=90, planes=[{"tilt": 20, "azimuth": 270, "share": 0.4}])
    assert "60 % at 20°, facing east; 40 % at 20°, facing west" in Pdf(build_document(result).content).text


@pytest.mark.parametrize(
    ("changes", "words", "said"),
    [
        ({}, "A new inverter", True),
        ({"replacement_year": 12, "replacement_cost": 900}, "A new inverter", False),
        ({"yearly_amounts": [{"year": 12, "amount": -900}]}, "A new inverter", False),
        ({"export_escalation": 0}, "Rise in the price of surplus", True),
        ({"export_escalation": 0, "compensation": "none"}, "Rise in the price of surplus", False),
    ],
)
def test_a_proposal_states_what_is_assumed_to_be_nothing(changes, words, said):
    assert (words in Pdf(build_document(evaluate(HOME | changes)).content).text) == said


def test_a_proposal_gives_each_quotes_size():
    quotes = [["Offer", "A", "B"], ["power_kwp", 2.7, 3.6], ["total_price", 900, 2000], ["battery_kwh", None, 5]]
    text = Pdf(build_document(evaluate(SITE, power_kwp=2, quotes=quotes)).content).text
    assert "A 2.7 kWp €900" in text and "B 3.6 kWp + 5 kWh €2,000" in text


def test_a_battery_quote_without_a_peak_power_says_that_0_will_do():
    with pytest.raises(InputError, match="0 for a battery alone"):
        evaluate(WITH_PANELS, battery_kwh=5, total_price=3000).compute("npv")


def test_a_made_up_peak_is_not_quoted():
    result = evaluate(HOME, contracted_kw_p1=3, added_loads=[{"kind": "ev", "kwh": 1500, "hours": "20-22"}])
    assert on_page_one(result, "may pass the 3.0 kW contracted") and not on_page_one(result, "The load reaches")
