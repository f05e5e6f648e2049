"""`battery_control = lowest_bill` through the whole study, against the linear programme and plain loops."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from pvecon_xl import InputError, evaluate
from pvecon_xl.energy.dispatch.problem import Prices
from pvecon_xl.energy.flows.battery import Battery, Storage
from pvecon_xl.studies.sizing.pairs import battery_map, paired
from pvecon_xl.studies.sizing.system import System
from tests.support.dispatch import CASES, LOAD, MONTH, OUTPUT, assert_possible, cost, least_cost, problem_of
from tests.support.steering import HOME, KWP, SHOP, inputs_of, series

PLAIN = {"battery_control": "self_consumption"}
_RANDOM = np.random.default_rng(7)
_SPOT = 0.06 + 0.06 * np.cos((np.arange(8760) % 24 - 21) * np.pi / 12) + _RANDOM.normal(0, 0.03, 8760)
_TIERS = [["energy", "", "", "0-8", 0.08, 300], ["", "", "", "", 0.3], ["energy", "", "", "8-24", 0.2, 300]]
_TIERS += [["", "", "", "", 0.4]]
_NO_PERIODS = dict.fromkeys(("calendar", "energy_price_p1", "energy_price_p2", "energy_price_p3"))
CONTRACTS = {
    "cap": {"compensation": "monthly_cap", "export_price": 0.09, "bill_vat": 0.21, "electricity_tax": 0.05},
    "wallet": {"compensation": "monthly_cap", "wallet_share": 1.0, "monthly_fee": 10.0, "power_kwp": 1.2 * KWP},
    "netting": {"compensation": "net_metering", "battery_exports": True},
    "netting ends": {"compensation": "annual_netting", "change_year": 4, "compensation_after": "net_billing"},
    "tiers": {**_NO_PERIODS, "charges": _TIERS, "power_kwp": 0.3 * KWP},
    "minimum": {"minimum_bill": 40.0, "matching": "yearly", "degradation": 0.01},
    "limit": {"export_limit_share": 0.2, "export_price": 0.09, "battery_exports": True, "battery_wear_cost": 0.03},
    "spot": {"import_prices": series("price", _SPOT), "export_prices": series("price", _SPOT - 0.02)},
    "excess": {"contracted_kw_p1": 1.5, **{f"excess_price_p{n}": 2.0 for n in (1, 2, 3)}},
}


def yearly_savings(result):
    drivers = result.model.drivers
    return np.ravel(drivers.savings + drivers.export_income)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_linear_programmes_optimum_is_reached_and_never_passed(case):
    metrics = evaluate(inputs_of(case)).metrics
    saving = case["bill_with_pv_alone"] - metrics["bill_after"]
    assert (0.99 if case["tariff"]["demand"] else 1 - 1e-6) < saving / case["optimum"]["saving"] < 1 + 1e-6
    assert metrics["battery_saving"] == pytest.approx(saving, abs=1e-4)
    assert case["surplus_only_saving"] < metrics["battery_saving_forecast"] <= saving + 1e-4


@pytest.mark.parametrize("name", CONTRACTS)
def test_no_year_is_worse_than_self_consumption_and_the_flow_is_possible(name):
    inputs = HOME | {"retail_escalation": 0.03} | CONTRACTS[name]
    result, plain = evaluate(inputs), evaluate(inputs | PLAIN | {"battery_exports": False})
    gained = yearly_savings(result) - yearly_savings(plain)
    assert gained.min() > -1e-9 and gained[-1] > 1
    system = result.model.system
    run, flow = system.operation, system.battery_flow
    assert_possible(run.need, flow, Prices(1.0, MONTH, _SPOT, _SPOT), run.store)
    np.testing.assert_allclose(run.read(flow).imported, system.after.imported, atol=1e-6)
    assert sum(result.table("battery_sources")["saving"][:3]) == pytest.approx(result.metrics["battery_saving"])


def test_tiers_come_close_to_their_own_linear_programme():
    """Night kWh cost less, but every kWh of a month above 500 bears a delivery charge too."""
    count, one_way, need = 8760, 0.9**0.5, LOAD - 0.4 * OUTPUT
    buy = np.where(np.arange(count) % 24 < 8, 0.16, 0.2)
    same, months = sparse.eye(count), sparse.csr_matrix((np.ones(count), (MONTH, np.arange(count))))
    # Charged, discharged, held, bought, sold, and each month's kWh in the upper tier.
    rows = sparse.bmat(
        [
            [-same, same, None, same, -same, None],
            [-one_way * same, same / one_way, same - sparse.eye(count, k=-1), None, None, None],
            [None, None, None, months, None, -sparse.eye(12)],
        ],
        format="csr",
    )
    upper = np.r_[np.full(count, 5.0), need.clip(0, 5), np.full(count, 10.0), np.full(2 * count + 12, np.inf)]
    costs = np.r_[np.zeros(3 * count), buy, np.full(count, -0.05), np.full(12, 0.3)]
    limits = (rows[2 * count :], np.full(12, 500.0), rows[: 2 * count], np.r_[need, np.zeros(count)])
    least = linprog(costs, *limits, bounds=np.c_[np.zeros(upper.size), upper]).fun
    charges = [["energy", "", "", "0-8", 0.16], ["energy", "", "", "8-24", 0.2]]
    charges += [["delivery", "", "", "", 0.0, 500], ["", "", "", "", 0.3]]
    inputs = HOME | _NO_PERIODS | {"charges": charges, "power_kwp": 0.4 * KWP}
    found, plain = (evaluate(inputs | control).metrics["bill_after"] for control in ({}, PLAIN))
    assert 0.9 < (plain - found) / (plain - least) < 1 + 1e-6


def test_a_later_year_is_close_to_the_optimum_for_its_aged_panels_and_battery():
    load, output, prices, store = problem_of(CASES[1])
    result = evaluate(inputs_of(CASES[1], matching="yearly", degradation=0.01, first_year="as_entered"))
    need, aged = load - output * 0.99**11, replace(store, usable_kwh=10 * 0.98**11)
    best = cost(load, 0 * load, prices, aged) - least_cost(need, prices, aged)
    assert yearly_savings(result)[11] == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(
    "varied",
    [
        {"power_kwp": np.linspace(0, 9, 30)},
        {"battery_kwh": np.linspace(0, 20, 30), "battery_kw": None},
        {key: _RANDOM.uniform(0.85, 1.15, 30) for key in ("yield_factor", "load_factor", "price_factor")},
        {"energy_price_p3": np.linspace(0.02, 0.15, 30)},
    ],
    ids=lambda varied: next(iter(varied)),
)
def test_many_scenarios_are_close_to_each_on_its_own(varied):
    together = evaluate(HOME | varied).metrics
    for index in (0, 7, 22):
        alone = evaluate(HOME | {key: None if v is None else float(v[index]) for key, v in varied.items()}).metrics
        assert together["npv"][index] == pytest.approx(alone["npv"], abs=0.005 * alone["investment"])


def test_a_curve_of_sizes_on_forecasts_ages_its_battery_as_one_design_does():
    inputs = SHOP | {"battery_control": "lowest_bill_forecast", "battery_degradation": 0.02}
    curve = evaluate(inputs, power_kwp=np.linspace(0, 2, 12)).metrics["npv"]
    assert curve[0] == pytest.approx(evaluate(inputs, power_kwp=0).metrics["npv"])


def test_energy_from_the_grid_is_not_self_consumption():
    result = evaluate(inputs_of(CASES[1]))
    flow, held, solar, used = result.model.system.battery_flow, 0.0, 0.0, 0.0
    for load, output, into in zip(LOAD.tolist(), (0.4 * OUTPUT).tolist(), flow.tolist(), strict=True):
        used += min(load, output)
        if into > 0:
            held, solar = held + 0.9 * into, solar + 0.9 * min(into, max(output - load, 0))
        elif into < -1e-9:
            own = -into * solar / held
            used, held, solar = used + own, held + into, solar - own
    assert result.metrics["self_sufficiency"] == pytest.approx(used / LOAD.sum(), rel=2e-3)
    assert result.metrics["battery_cycles"] == pytest.approx(-flow.clip(max=0).sum() / 0.9**0.5 / 10)
    assert evaluate(inputs_of(CASES[2])).metrics["self_sufficiency"] == pytest.approx(0, abs=1e-9)


def test_each_source_of_the_saving_is_told_apart():
    def shares(inputs):
        return np.array(evaluate(inputs).table("battery_sources")["share"][:3])

    np.testing.assert_allclose(shares(HOME | PLAIN), [1, 0, 0], atol=1e-9)
    np.testing.assert_allclose(shares(inputs_of(CASES[2])), [0, 1, 0], atol=1e-9)
    np.testing.assert_allclose(shares(SHOP | {"power_kwp": 0}), [0, 0, 1], atol=1e-9)


@pytest.mark.parametrize("demand_price", [0, 10])
def test_finer_data_is_planned_by_the_quarter_hour_and_stays_near_the_optimum(demand_price):
    """With steps that are equal within each hour, the hourly optimum is the optimum."""
    load, output, prices, store = problem_of(CASES[0] | {"tariff": CASES[0]["tariff"] | {"demand": demand_price}})
    fine = {
        key: series(key, np.repeat(values, 12) / 12) for key, values in (("load", load), ("generation", output / KWP))
    }
    hourly, found = (evaluate(HOME | data, demand_price=demand_price, years=1) for data in ({}, fine))
    assert found.metrics["battery_saving"] == pytest.approx(hourly.metrics["battery_saving"], rel=0.01)
    system = found.model.system
    assert_possible(system.operation.need, system.battery_flow, replace(prices, step_hours=1 / 12), store)


def test_a_wear_cost_spares_the_battery_and_is_not_charged():
    free, spared = (evaluate(inputs_of(CASES[2], battery_wear_cost=wear)) for wear in (0, 0.1))
    assert spared.metrics["battery_cycles"] < free.metrics["battery_cycles"]
    assert 0 < spared.metrics["battery_saving"] < free.metrics["battery_saving"]
    np.testing.assert_array_equal(spared.model.drivers.other_costs, free.model.drivers.other_costs)


def test_foresight_is_declared_and_the_forecast_can_be_counted_instead():
    known, forecast = evaluate(HOME), evaluate(HOME, battery_control="lowest_bill_forecast")
    assert ["future" in " ".join(result.warnings) for result in (known, forecast)] == [True, False]
    assert forecast.metrics["battery_npv"] == known.metrics["battery_npv_forecast"] < known.metrics["battery_npv"]


def test_the_hint_comes_only_where_steering_would_gain_much():
    flat = HOME | PLAIN | {"energy_price_p2": 0.28, "energy_price_p3": 0.28}
    assert ["lowest_bill" in " ".join(evaluate(each).warnings) for each in (SHOP | PLAIN, flat)] == [True, False]


def test_the_search_may_choose_a_battery_alone():
    metrics = evaluate(HOME, power_kwp=None, unit_cost=6000, battery_cost=150).metrics
    assert metrics["power_kwp"] == 0 and metrics["npv"] > 0


def test_a_battery_that_only_stores_surplus_cannot_export():
    with pytest.raises(InputError, match=r"never exports.*lowest_bill"):
        evaluate(HOME | PLAIN, battery_exports=True)


def test_many_self_consumption_batteries_that_need_every_step_are_close_to_each_on_its_own():
    inputs, sizes = HOME | PLAIN | CONTRACTS["spot"] | {"demand_price": 5, "export_limit_kw": 2}, np.linspace(1, 9, 30)
    together = evaluate(inputs, power_kwp=sizes).metrics["npv"]
    for size, npv in zip(sizes[::3].tolist(), together[::3], strict=True):
        alone = evaluate(inputs, power_kwp=size).metrics
        assert npv == pytest.approx(alone["npv"], abs=0.002 * alone["investment"])


@pytest.mark.parametrize(("demand_price", "share"), [(0, 0.0015), (5, 0.003)])
def test_the_map_of_such_batteries_is_as_close_to_each_pair_as_the_manual_says(demand_price, share):
    inputs = HOME | PLAIN | CONTRACTS["spot"] | {"demand_price": demand_price, "export_limit_kw": 2}
    model = evaluate(inputs, matching="yearly", degradation=0.005, power_kwp=None).model
    found = battery_map(model.x, model.premises, model.array_sizes, 3.0)
    for row, column in list(np.ndindex(found.npv.shape))[1::7]:
        alone = System(paired(model.x, float(found.sizes[row]), float(found.capacities[column])), model.premises).money
        assert found.npv[row, column] == pytest.approx(alone.npv.item(), abs=share * float(alone.investment))


def test_batteries_on_a_long_series_read_the_same_on_several_cores(monkeypatch):
    inputs, sizes = HOME | PLAIN | {"demand_price": 5}, np.linspace(1, 9, 40)
    year = evaluate(inputs).model.premises
    alone = Storage(year.matching).readings(sizes, Battery(4.0, 2.0, 0.9))
    monkeypatch.setattr("pvecon_xl.energy.flows.battery._THREADED_STEPS", 0)
    threaded = Storage(year.matching).readings(sizes, Battery(4.0, 2.0, 0.9))
    np.testing.assert_allclose([threaded.imported, threaded.peak_kw], [alone.imported, alone.peak_kw], atol=1e-9)
