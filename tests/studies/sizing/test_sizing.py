import numpy as np
import pytest

from pvecon_xl import InputError, evaluate
from pvecon_xl.energy.flows import battery, matching
from pvecon_xl.energy.series import Series
from pvecon_xl.inputs import Number
from pvecon_xl.studies.sizing import STUDY

SPAIN = {
    "tariff": "som_energia_2025",
    "contracted_kw_p1": 4.6,
    "electricity_tax": 0.0511,
    "bill_vat": 0.21,
    "compensation": "monthly_cap",
    "export_price": 0.08,
    "unit_cost": 900,
    "fixed_cost": 1200,
    "max_power_kwp": 12,
    "power_step_kwp": 0.45,
    "interval_minutes": 60,
}
BATTERY = {"battery_kwh": 5, "battery_cost": 300}
OWN_TABLES = [table.key for table in STUDY.tables]
OWN_TABLES += [item.key for sheet in STUDY.sheets for item in sheet.items if hasattr(item, "build")]


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_jaen_has_the_irradiation_that_the_paper_implies_and_says_it_is_synthetic():
    result = evaluate("jaen")
    assert result.metrics["specific_yield"] / 0.75 == pytest.approx(1857.3, rel=0.01)
    assert said(result, "synthetic") and not said(result, "flatter")
    assert said(evaluate("jaen", synthetic_minutes=60), "flatter")


@pytest.mark.parametrize("changes", [{}, SPAIN, SPAIN | {"matching": "yearly"}, SPAIN | BATTERY])
def test_the_curve_the_best_size_and_the_window_agree_with_sizes_tried_one_by_one(changes):
    result = evaluate("jaen", **changes)
    curve, metrics = result.table("size_curve"), result.metrics
    sizes = curve["power_kwp"]
    npv = np.array([evaluate("jaen", **changes, power_kwp=size).metrics["npv"] for size in sizes])
    np.testing.assert_allclose(curve["npv"], npv, atol=1e-6)
    assert (metrics["power_kwp"], metrics["npv"]) == pytest.approx((sizes[npv.argmax()], npv.max()))
    assert (metrics["min_profitable_kwp"], metrics["max_profitable_kwp"]) == tuple(sizes[npv > 0][[0, -1]])
    assert metrics["size_bound"] == 1


def test_the_two_shares_meet_at_the_zero_energy_size():
    metrics = evaluate("jaen", power_kwp=evaluate("jaen").metrics["zero_energy_kwp"]).metrics
    assert metrics["self_consumption"] == pytest.approx(metrics["self_sufficiency"])


def test_the_cap_holds_the_size_down_and_the_range_or_the_roof_is_named_when_it_does():
    capped, free = (evaluate("jaen", **SPAIN | {"compensation": mode}) for mode in ("monthly_cap", "net_billing"))
    assert capped.metrics["power_kwp"] < 7 and not said(capped, "bounds")
    assert (free.metrics["power_kwp"], free.metrics["size_bound"]) == (11.7, 3) and said(free, "search range bounds")
    assert said(free, "bills are negative")
    roof = evaluate("jaen", **SPAIN, roof_limit_kwp=3)
    assert (roof.metrics["power_kwp"], roof.metrics["size_bound"]) == (2.7, 2) and said(roof, "roof bounds")
    assert evaluate("jaen", **SPAIN | {"power_step_kwp": None}, roof_limit_kwp=3.33).metrics["power_kwp"] == 3.33


def test_when_no_size_pays_nothing_is_built_and_nothing_is_paid_or_received():
    inputs = SPAIN | BATTERY | {"replacement_year": 12, "replacement_cost": 500, "wallet_share": 1, "wallet_fee": 3}
    inputs |= {"yearly_amounts": [[1, 200]], "grant": 100}
    result = evaluate("jaen", **inputs | {"fixed_cost": 20_000})
    assert [result.metrics[key] for key in ("power_kwp", "npv", "investment", "max_profitable_kwp")] == [0] * 4
    assert result.metrics["bill_after"] == pytest.approx(result.metrics["bill_before"])
    assert not result.table("cash_flow")["net"].any() and said(result, "Do not build")
    both = evaluate("jaen", **inputs | {"fixed_cost": np.array([20_000, 1200])}).metrics["npv"]
    assert both == pytest.approx([0, evaluate("jaen", **inputs).metrics["npv"]], abs=2)


def test_a_grant_does_not_make_a_tiny_system_the_best():
    result = evaluate("jaen", grant=3000)
    assert result.metrics["power_kwp"] == 2 and said(result, "less than the grant")


def test_each_scenario_of_an_array_gets_its_own_best_size_but_analyses_keep_the_one_chosen():
    costs = np.linspace(700, 2600, 80)
    many = evaluate("jaen", unit_cost=costs).metrics
    for index in (0, 30, 79):
        alone = evaluate("jaen", unit_cost=costs[index]).metrics
        assert (many["power_kwp"][index], many["npv"][index]) == pytest.approx((alone["power_kwp"], alone["npv"]))
    base = evaluate("jaen")
    assert set(base.model.vary_as_built(unit_cost=costs).metrics["power_kwp"]) == {base.metrics["power_kwp"]}


@pytest.mark.parametrize("mode", ["once", "yearly"])
def test_every_number_may_be_an_array(mode):
    inputs = SPAIN | BATTERY | {"power_kwp": 6, "battery_kw": 2, "battery_reserve": 0.1, "export_limit_kw": 3}
    inputs |= {"wallet_share": 0.5, "demand_price": 1, "surcharge": 0.05, "matching": mode, "years": 20}
    base = evaluate("jaen", **inputs)
    keys = ("npv", "bill_after", "self_consumption", "battery_npv", "battery_breakeven_cost", "curtailed_kwh", "cs")
    for key, spec in STUDY.form.inputs.items():
        value = base.inputs[key]
        if isinstance(spec, Number) and value and not spec.one_at_a_time and key != "equity_share":
            other = float(round(0.8 * value)) if spec.whole else 0.8 * value
            pair, alone = base.model.vary(**{key: np.array([other, value])}), base.model.vary(**{key: other})
            expected = np.transpose([alone.compute(*keys), base.compute(*keys)])
            np.testing.assert_allclose(pair.compute(*keys), expected, rtol=1e-9, err_msg=key)


def test_the_load_and_yield_levels_equal_other_data():
    inputs = SPAIN | BATTERY | {"power_kwp": 5, "export_limit_kw": 2, "demand_price": 1, "matching": "yearly"}
    base = evaluate("jaen", **inputs)
    year = base.model.premises.year
    data = {
        kind: Series(kind, year.time_grid.first_start, 60, values, year.time_zone)
        for kind, values in (("load", 1.3 * year.load), ("generation", 0.9 * year.generation))
    }
    scaled = evaluate("jaen", **inputs, load_factor=1.3, yield_factor=0.9)
    keys = ("npv", "bill_before", "bill_after", "self_sufficiency")
    assert scaled.compute(*keys) == pytest.approx(evaluate("jaen", **inputs, **data).compute(*keys))


def test_a_money_input_does_not_work_through_the_series_again(monkeypatch):
    inputs = SPAIN | BATTERY | {"matching": "yearly", "demand_price": 1}
    first = evaluate("jaen", **inputs | {"power_kwp": 4.5}).metrics["npv"]
    evaluate("jaen", **inputs).table("size_curve")
    for kind, method in ((matching.Matching, "__init__"), (matching._Surplus, "__init__"), (battery.Runs, "__init__")):
        monkeypatch.setattr(kind, method, None)
    money = {"unit_cost": 800, "energy_price_p1": 0.3, "discount_rate": 0.04, "battery_cost": 200, "bill_vat": 0.1}
    assert evaluate("jaen", **inputs | money | {"power_kwp": 4.5, "compensation": "net_billing"}).metrics["npv"] > first


@pytest.mark.parametrize(
    "tax", [{}, {"tax_rate": 0.3, "savings_taxed": True, "depreciation_years": 4, "carry_losses": True}]
)
def test_the_battery_adds_nothing_at_its_break_even_cost(tax):
    inputs = SPAIN | tax | {"power_kwp": 4.5, "export_price": 0.02}
    metrics = evaluate("jaen", **inputs, **BATTERY).metrics
    alone = evaluate("jaen", **inputs).metrics
    assert metrics["battery_npv"] == pytest.approx(metrics["npv"] - alone["npv"])
    assert (metrics["lcoe"], alone["battery_npv"]) == pytest.approx((alone["lcoe"], 0))
    even = evaluate("jaen", **inputs, battery_kwh=5, battery_cost=metrics["battery_breakeven_cost"])
    assert even.metrics["battery_npv"] == pytest.approx(0, abs=1e-4)


def test_a_battery_that_spoils_a_good_array_is_shown_with_its_loss():
    result = evaluate("jaen", battery_kwh=5, interval_minutes=60)
    assert result.metrics["power_kwp"] > 0 > result.metrics["npv"] and said(result, "battery lowers the NPV")


def test_the_map_holds_each_pairs_npv_and_names_the_best():
    inputs = SPAIN | {"battery_cost": 100, "export_price": 0.0, "max_battery_kwh": 8}
    result = evaluate("jaen", **inputs)
    grid, pairs = result.table("battery_map"), result.table("battery_pairs")
    pair = evaluate("jaen", **inputs, power_kwp=grid["power_kwp"][3], battery_kwh=4)
    assert grid["battery_4"][3] == pytest.approx(pair.metrics["npv"], abs=2)
    assert pairs["design"][0] == "Best pair" and pairs["battery_npv"][0] > 0
    assert pairs["npv"][0] > max(column.max() for key, column in grid.items() if key != "power_kwp") - 2


def test_the_best_pair_is_never_worse_than_the_one_entered():
    inputs = {"synthetic_minutes": 60, "battery_cost": 80, "battery_kwh": 3.6, "max_battery_kwh": 80}
    result = evaluate("jaen", **inputs)
    pairs, grid = result.table("battery_pairs"), result.table("battery_map")
    assert result.metrics["npv"] > max(column.max() for key, column in grid.items() if key != "power_kwp")
    assert (pairs["design"][1], pairs["battery_kwh"][1], pairs["npv"][1]) == ("Best pair", 3.6, result.metrics["npv"])


def test_tariffs_and_scenarios_side_by_side():
    result = evaluate("jaen")
    table = result.table("tariff_comparison")
    tempo_b = evaluate("jaen", tariff="endesa_2018_tempo", export_price=0.04594375).metrics
    assert list(table["scenario"]) == list("AAABBB")
    assert (table["npv"][0], table["npv"][5]) == pytest.approx((result.metrics["npv"], tempo_b["npv"]))
    npv = table["npv"].reshape(2, 3)
    assert result.table("tariff_ratios")["scenario_b"] == pytest.approx(npv[1, [1, 2, 2]] / npv[1, [0, 0, 1]])
    assert result.table("scenario_ratios")["npv"] == pytest.approx(npv[1] / npv[0])


def test_the_lines_of_an_invoice_add_up_and_the_days_hold_the_years_energy():
    result = evaluate("jaen", **SPAIN | BATTERY | {"power_kwp": 7, "wallet_share": 0.8, "surcharge": 0.1})
    for side in ("before", "after"):
        lines = result.table(f"invoice_{side}")
        parts = sum(column for key, column in lines.items() if key not in ("month", "total"))
        assert parts == pytest.approx(result.table("bills")[side])
    summer = result.table("typical_days")["summer_bought"].sum() * 92
    assert summer == pytest.approx(result.table("periods_after")["total"][5:8].sum())
    day = evaluate("jaen").table("one_day")
    assert len(day["hour"]) == 96 and day["hourly_load"].sum() == pytest.approx(day["load"].sum())


@pytest.mark.parametrize(
    "changes",
    [
        {"unit_cost": 9000},
        {"power_kwp": 0},
        {"compensation": "sell_all", "export_price": 0.2},
        {"compensation": "net_metering", "battery_cost": None, "compared_tariffs": None},
        {"max_power_kwp": 0.4, "grant": 500},
        SPAIN | BATTERY | {"cap_base": "energy_less_tolls", "max_power_kwp": None, "power_step_kwp": None},
    ],
)
def test_every_table_fits_its_room_whatever_the_answer(changes):
    result = evaluate("jaen", **{"interval_minutes": 30, "years": 20} | changes)
    for key in OWN_TABLES:
        lengths = {len(column) for column in result.table(key).values()}
        assert len(lengths) == 1 and lengths.pop() <= STUDY.all_tables[key].max_rows, key
    assert np.isfinite(result.metrics["npv"]) and len(result.table("metrics")["value"]) and result.warnings


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"battery_kwh": 5, "battery_cost": None}, "battery_cost"),
        ({"battery_kwh": 5, "compensation": "sell_all"}, "never be used"),
        ({"power_kwp": 5, "roof_limit_kwp": 4}, "roof's limit"),
        ({"power_step_kwp": 8}, "less than one step"),
        ({"power_step_kwp": 1e-6}, "more than 5,000 sizes"),
        ({"compared_tariffs": [["es_2.0td", 0.2]]}, "no price for P2"),
        ({"unit_cost": np.full(40_000, 1000.0)}, "Type a size"),
    ],
)
def test_what_cannot_be_sized_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        evaluate("jaen", **changes).metrics["npv"]
