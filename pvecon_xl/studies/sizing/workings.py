"""The sizing report's formulas and verdict. A sheet cannot match a year of data, so the bills come from the engine."""

from pvecon_xl.components.money.verdict import BREAKS_EVEN_AT_SAVINGS, OWNERS_CASH, PAYBACK, PROFITABLE, RETURN
from pvecon_xl.engine.outputs import DECIMAL, SHARE, WHOLE, Finding, Fixed, Line
from pvecon_xl.finance import Amount
from pvecon_xl.finance.discounting import single
from pvecon_xl.studies.sizing.model import Sizing
from pvecon_xl.tariffs.charges import Linearity

_BEHIND_THE_KWH = ("degradation", "first_year", "yield_factor", "battery_kwh", "battery_years")
_NOTHING = "power_kwp == 0 and new_battery_kwh == 0"
_UNPRICED = "not ISNUMBER(battery_cost) and battery_kwh == 0"
_BEARS_THE_FIXED_COST = "power_kwp == 0 and fixed_cost > 0"  # of a battery with no new panels
# Not "other than self_consumption", which a blank cell would be too.
_STEERED = "INPUT(battery_control) == 'lowest_bill' or INPUT(battery_control) == 'lowest_bill_forecast'"


def _savings(model: Sizing) -> Amount:
    return model.drivers.savings / model.timeline.growth(model.x.retail_escalation)


def _export_income(model: Sizing) -> Amount:
    return model.drivers.export_income / model.timeline.growth(model.x.export_escalation)


# fmt: off
WORKINGS = (
    Fixed("power_kwp", "Peak power", "kWp", lambda model: model.power_kwp, DECIMAL),
    Fixed("site_yield", "Output of 1 kWp", "kWh/yr", lambda model: model.site_yield, WHOLE),
    Fixed("new_battery_kwh", "Battery bought", "kWh", lambda model: model.new_battery_kwh, DECIMAL),
    Line("built", "The system is built", "flag", "IF(power_kwp > 0 or new_battery_kwh > 0, 1, 0)", "0"),
    Line("array_price", "Price of the array", "¤",
         "built * IF(ISNUMBER(total_price), total_price - other_investment, unit_cost * power_kwp + fixed_cost)"),
    Line("other_investment", "Price of the battery", "¤",
         "built * IF(ISNUMBER(total_price) and battery_kwh > 0 and (power_kwp == 0 or not ISNUMBER(battery_cost)),"
         " total_price - unit_cost * power_kwp - fixed_cost, battery_kwh * battery_cost)"),
    Line("investment", "Investment", "¤", "array_price + other_investment"),
    Line("annual_energy", "Yearly PV output", "kWh/yr", "power_kwp * site_yield * yield_factor", WHOLE),
    Line("energy", "PV output", "kWh", "annual_energy * (1 - degradation) ** age", WHOLE, yearly=True),
    Fixed("curtailed_share", "Curtailed", "%", lambda model: single(model.system.curtailed_share), SHARE),
    Fixed("savings_today", "Savings at today's prices", "¤", _savings, yearly=True, depends_on=_BEHIND_THE_KWH),
    Fixed("export_income_today", "Export income at today's prices", "¤", _export_income, yearly=True,
          depends_on=("retail_escalation", "export_escalation"),
          depends_if=lambda model: model.system.contract.linear() == Linearity.KINKED),
    Line("savings", "Savings", "¤", "savings_today * (1 + retail_escalation) ** age", yearly=True),
    Line("export_income", "Export income", "¤", "export_income_today * (1 + export_escalation) ** age", yearly=True),
    Line("om_cost", "O&M cost", "¤", "array_price * om_share * (1 + om_escalation) ** age", yearly=True),
    Line("battery_replaced", "Battery replaced", "",
         "IF(other_investment > 0 and MOD(year, battery_years) == 0 and year < years, 1, 0)", WHOLE, yearly=True),
    Line("other_costs", "Battery upkeep and replacement", "¤",
         "other_investment * (om_share + battery_replaced * battery_replacement_share) * (1 + om_escalation) ** age",
         yearly=True),
    Line("breakeven_savings", "Savings that break even", "%", "break_even", SHARE),
)

PANEL_COUNTS = {
    "panel_count > 1 and second_face_panels == panel_count":
        "The array has {panel_count} panels, all on the second roof face.",
    "second_face_panels > 0": "The array has {panel_count} panels, {second_face_panels} on the second roof face.",
    "panel_count > 1": "The array has {panel_count} panels.",
}

VERDICT = (
    Finding(PROFITABLE.topic, (
        (f"{_NOTHING} and best_addition == 0 and {_UNPRICED}", "More panels do not pay on these terms."),
        (f"{_NOTHING} and best_addition == 0", "Leave the site as it is: on these terms no addition pays for itself."),
        (f"{_NOTHING} and size_bound == 0 and best_addition == 2",
         "More panels do not pay on these terms, but a battery does."),
        (f"{_NOTHING} and size_bound == 0 and best_addition == 3",
         "More panels pay only together with a battery."),
        (f"{_NOTHING} and size_bound == 0 and INPUT(grant) > 0",
         "Do not build: on these terms no size that is large enough for the grant pays for itself."),
        (f"{_NOTHING} and size_bound == 0", "Do not build: on these terms no size pays for itself."),
        (_NOTHING, "Nothing is built, because the size entered is 0."),
        *PROFITABLE.cases,
    ), also=((
        ("npv >= 0 and battery_npv < 0", "It is better without the battery, as that is run here."),
    ),)),
    Finding("Size", (
        (f"best_addition == 0 and {_UNPRICED}",
         "The site has panels already, and more would not pay. A battery has not been priced."),
        ("best_addition == 0", "The site has panels already. Neither more panels nor a battery would pay."),
        (f"best_addition == 1 and {_UNPRICED}",
         "The best addition is {best_addition_kwp} kWp more panels, with a net present value of {best_addition_npv} "
         "{currency}. A battery has not been priced."),
        ("best_addition == 1",
         "The best addition is {best_addition_kwp} kWp more panels and no battery, with a net present value of "
         "{best_addition_npv} {currency}."),
        ("best_addition == 2",
         "The best addition is a battery of {best_addition_kwh} kWh and no more panels, with a net present value of "
         "{best_addition_npv} {currency}."),
        ("best_addition == 3",
         "The best addition is both {best_addition_kwp} kWp more panels and a battery of {best_addition_kwh} kWh, with "
         "a net present value of {best_addition_npv} {currency}."),
        ("power_kwp > 0 and power_kwp != best_power_kwp and npv >= best_npv",
         "The size entered, {power_kwp} kWp, does at least as well as any size that was tried."),
        ("size_bound == 0", "No size that was tried has a positive net present value."),
        ("power_kwp != best_power_kwp and max_profitable_kwp == 0",
         "The size entered is {power_kwp} kWp. With this battery no size pays, but the array alone would."),
        ("power_kwp != best_power_kwp and total_price > 0",
         "The size entered is {power_kwp} kWp. {best_power_kwp} kWp would do best, with a net present value of "
         "{best_npv} {currency}, if its price were in line with this one. Ask for a quote."),
        ("power_kwp != best_power_kwp",
         "The size entered is {power_kwp} kWp. {best_power_kwp} kWp would do best, with a net present value of "
         "{best_npv} {currency}."),
        ("power_kwp == 0 and best_npv > 0", "The battery alone earns most: new panels would cost more than they add."),
        ("max_profitable_kwp == 0", "With this battery, {power_kwp} kWp loses least. The array alone would pay."),
        ("size_bound == 2", "{power_kwp} kWp earns most. The roof is the limit: more panels would earn more."),
        ("size_bound == 3", "{power_kwp} kWp earns most of the sizes tried. A larger array may earn more."),
        ("size_bound == 1 and min_profitable_kwp == 0",
         "{power_kwp} kWp earns most with this battery, which would also pay alone. More panels would earn less than "
         "they cost."),
        ("size_bound == 1",
         "{power_kwp} kWp earns most, and sizes from {min_profitable_kwp} to {max_profitable_kwp} kWp pay. The "
         "consumption is the limit: more panels would earn less than they cost."),
    ), also=((
        (f"best_addition >= 0 and not ({_NOTHING}) and (power_kwp != best_addition_kwp or new_battery_kwh != "
         "best_addition_kwh)",
         "The figures here are for {power_kwp} kWp of new panels and {new_battery_kwh} kWh of battery."),
        (f"best_addition > 0 and {_NOTHING}",
         "The figures here are for adding nothing. To see those of the addition, type {best_addition_kwp} as the peak "
         "power and {best_addition_kwh} as the battery capacity."),
    ), (
        (f"best_addition >= 0 and {_UNPRICED}", "To try a battery, type the battery cost."),
    ), tuple(PANEL_COUNTS.items()))),
    Finding(PAYBACK.topic, ((_NOTHING, "Nothing is spent, and nothing is saved."), *PAYBACK.cases),
            also=(*PAYBACK.also, BREAKS_EVEN_AT_SAVINGS)),
    RETURN,
    Finding("Bill", (
        (_NOTHING, "The yearly bill stays at {bill_before} {currency}."),
        ("ABS(bill_before - bill_after - first_year_saving) < 0.5",
         "The yearly bill goes from {bill_before} to {bill_after} {currency}."),
        ("ISNUMBER(first_year_saving)",
         "At today's prices the yearly bill goes from {bill_before} to {bill_after} {currency}. The saving in year 1 "
         "also counts that year's price changes and ageing."),
    ), also=((
        ("saving_high - saving_low > 1",
         "Invoices do not show at what hours the power is used, so the first year's saving is likely to be between "
         "{saving_low} and {saving_high} {currency}."),
    ), (
        ("exported_before > 0",
         "Both bills count the existing panels, which export {exported_before} kWh a year. Every other figure is what "
         "the addition adds."),
        ("existing_kwp > 0", "Both bills count the existing panels. Every other figure is what the addition adds."),
    ), (
        ("later_load_kwh > 0",
         "These bills are for year 1, so they leave out {later_load_kwh} kWh a year of added loads that start later. "
         "The later savings, the payback and the best size count them."),
        ("added_load_kwh > 0",
         "Added loads of {added_load_kwh} kWh a year are billed with and without the system, each from its own year."),
    ))),
    OWNERS_CASH,
    Finding("Battery", (
        ("new_battery_kwh == 0", "There is no battery."),
        ("battery_npv >= 0",
         "The battery adds {battery_npv} {currency} to the net present value. It pays at any price up to "
         "{battery_breakeven_cost} {currency} a kWh."),
        ("battery_breakeven_cost > 0",
         "The battery does not pay: it changes the net present value by {battery_npv} {currency}. It would pay below "
         "{battery_breakeven_cost} {currency} a kWh."),
        (f"battery_npv < 0 and {_BEARS_THE_FIXED_COST}",
         "The battery does not pay: it changes the net present value by {battery_npv} {currency}. It does not even "
         "repay the fixed cost of {fixed_cost} {currency}."),
        ("battery_npv < 0",
         "The battery pays at no price: it changes the net present value by {battery_npv} {currency}."),
    ), also=((
        (f"battery_breakeven_cost > 0 and {_BEARS_THE_FIXED_COST}",
         "That is on top of the fixed cost of {fixed_cost} {currency}."),
    ), (
        (f"new_battery_kwh > 0 and ({_STEERED})",
         "The figures need a battery that is run for the lowest bill: it must be able to charge from the grid, and to "
         "wait for dear hours and peaks."),
    ), (
        ("battery_saving - battery_saving_forecast > 0.5",
         "This assumes that the future load and sun are known. On forecasts it saves {battery_saving_forecast} "
         "{currency} a year, not {battery_saving}, and changes the net present value by {battery_npv_forecast} "
         "{currency}."),
    ),)),
)
# fmt: on
