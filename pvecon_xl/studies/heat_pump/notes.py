"""What a user should know about one design."""

from collections.abc import Iterator

import numpy as np

from pvecon_xl.components.billing.notes import billing_notes
from pvecon_xl.components.billing.shorthand import by_period, tariff_of
from pvecon_xl.engine.model import Model
from pvecon_xl.finance.discounting import single
from pvecon_xl.inputs import Scenario
from pvecon_xl.language import tr
from pvecon_xl.notes import Gravity, Note
from pvecon_xl.studies.heat_pump.equations import heat_per_m3
from pvecon_xl.studies.heat_pump.sizing import SMALLEST_SHARE, array_by_rule, largest_sizes, typed_sizes
from pvecon_xl.studies.heat_pump.supply import Supply

CHILLED_SWING = 7.0  # K
_WIDEST_CHILLED_SWING = 15.0
_NARROWER = 0.8
_MUCH_DIESEL = 0.3  # of the load


def notes_on(supply: Supply, s: Scenario) -> Iterator[Note]:
    """Warnings on the data, the bills, the sizes and the contract."""
    year = supply.mounting_year.year
    yield from year.notes
    yield from billing_notes(supply.x, supply.contract.metered, s)
    yield from _about_sizes(supply, s)
    yield from _about_contract(supply, s)


def notes_on_autonomy(supply: Supply, s: Scenario) -> Iterator[Note]:
    """Warnings on what an autonomous design saves, and on its tank and generator."""
    peak, contract = supply.mounting_year.peak_kw * supply.x.load_factor, single(supply.highest_contract_kw)
    if contract > 1.5 * peak:
        text = tr(
            "All {contract:,.1f} kW are counted as saved, but the heat pump draws at most {peak:,.1f} kW.",
            contract=contract,
            peak=peak,
        )
        yield Note(text, tr("Type only the power that you could give up."), s.place("contracted_kw_p1"))
    yield from _about_tank(supply, s)
    yield from _about_generator(supply, s)


def notes_on_the_tanks_price(model: Model, autonomous: Supply) -> Iterator[Note]:
    """A narrower swing needs a larger tank for the same heat, which a cost per kWh gets for nothing."""
    x, inputs = autonomous.x, model.scenario.inputs
    usual_swing, usual_cost = inputs["tank_swing"].default, inputs["tank_cost"].default
    if x.tank_cost_m3 is not None or not (autonomous.sizes.tank_kwh > 0 and x.tank_swing < _NARROWER * usual_swing):
        return
    if x.tank_cost * x.tank_swing < _NARROWER * usual_cost * usual_swing:  # otherwise it was raised to match
        per_m3 = x.tank_cost * heat_per_m3(usual_swing)
        text = tr(
            "The tank grows to {volume:,.0f} m³ at no extra cost. At the {price:,.0f} {currency}/m³ that this cost "
            "implies at {swing:g} K, autonomy changes the NPV by {gain:,.0f} {currency}.",
            volume=autonomous.sizes.tank_kwh / heat_per_m3(x.tank_swing),
            price=per_m3,
            currency=x.currency,
            swing=usual_swing,
            gain=model.vary(tank_cost_m3=per_m3, total_price=None, unit_cost=x.unit_cost).metrics["autonomy_gain"],
        )
        fix = tr("Type the cost of the tank by volume.")
        yield Note(text, fix, model.scenario.place("tank_cost"), gravity=Gravity.GRAVE)


def _about_sizes(supply: Supply, s: Scenario) -> Iterator[Note]:
    x, (power, tank), typed = supply.x, supply.sizes, typed_sizes(supply.x)
    if x.size_by == "rule":
        if typed.power_kwp is None and power < (wanted := array_by_rule(x, supply.mounting_year)):
            text = tr("It holds the array below the {size:,.1f} kWp of the paper's rule.", size=wanted)
            yield Note(text, place=s.place("max_power_kwp"))
        return
    largest = largest_sizes(x, supply.mounting_year)
    if typed.power_kwp is None and power >= largest.power_kwp * (1 - 1e-9):
        text = tr("The NPV is still rising at {size:,.1f} kWp, the largest array that was tried.", size=power)
        yield Note(text, tr("Type the most that the land and the connection allow."), s.place("max_power_kwp"))
    elif typed.power_kwp is None and power <= largest.power_kwp * SMALLEST_SHARE * (1 + 1e-9):
        yield Note(tr("The smallest array that was tried is the best, so PV adds nothing."), place=s.place("size_by"))
    if typed.tank_kwh is None and tank >= largest.tank_kwh * (1 - 1e-9):
        text = tr("The NPV is still rising at {size:,.0f} kWh, the largest tank that was tried.", size=tank)
        yield Note(text, tr("Check the tank's cost and its standing loss."), s.place("tank_cost"))


def _about_contract(supply: Supply, s: Scenario) -> Iterator[Note]:
    x, tariff = supply.x, tariff_of(supply.x)
    if all(value is None for key in ("contracted_kw", "power_price") for value in by_period(x, key)):
        if tariff.power_prices or tariff.tolls:
            text = tr(
                "It is blank, so the load's peaks (up to {power:,.1f} kW) are billed at the tariff's own power prices "
                "or regulated tolls.",
                power=single(supply.highest_contract_kw),
            )
            yield Note(text, tr("Type the powers and their prices from your invoice."), s.place("contracted_kw_p1"))
        else:
            text = tr("Contracted power costs nothing here, though saving it is what makes autonomy pay.")
            yield Note(text, tr("Type the price from your contract or invoice."), s.place("power_price_p1"))
    spanish = tariff.key.startswith("es_") and x.compensation == "net_billing"
    if spanish and not supply.autonomous and np.any(supply.drivers.export_income > 0):
        text = tr("All surplus is credited, as in the paper. Spain caps that monthly, and allows it up to 100 kW.")
        yield Note(text, tr("Choose monthly_cap, or ask what a sale would earn."), s.place("compensation"))


def _about_tank(supply: Supply, s: Scenario) -> Iterator[Note]:
    x, mounting_year, size = supply.x, supply.mounting_year, supply.sizes.tank_kwh
    if size > 0 and x.tank_swing > _WIDEST_CHILLED_SWING:
        text = tr(
            "A swing of {swing:g} K suits hot water. Chilled water has about {chilled:g} K and needs {volume:,.0f} m³.",
            swing=x.tank_swing,
            chilled=CHILLED_SWING,
            volume=size / heat_per_m3(CHILLED_SWING),
        )
        yield Note(text, tr("For cooling, lower the swing and price the tank by its volume."), s.place("tank_swing"))
    if x.heat_pump_kw is None:
        limited = mounting_year.tank.totals(supply.tank_design()._replace(pump_kw=mounting_year.peak_kw))
        year = supply.data_year
        more = single((limited.generated + limited.unmet) * x.load_factor - year.generated - year.unmet)
        if more > 0.01 * supply.demand:
            text = tr(
                "It is blank, so the tank charges at any power. A heat pump no larger than the load's peak of "
                "{peak:,.1f} kW would need {litres:,.0f} more litres of diesel a year.",
                peak=mounting_year.peak_kw * x.load_factor,
                litres=more / x.diesel_yield,
            )
            yield Note(text, tr("Type the heat pump's electric power."), s.place("heat_pump_kw"))


def _about_generator(supply: Supply, s: Scenario) -> Iterator[Note]:
    if (unmet := float(np.max(supply.years.unmet))) > 0:
        text = tr(
            "Up to {energy:,.0f} kWh a year go unserved, {share:.1%} of the load.",
            energy=unmet,
            share=unmet / supply.demand,
        )
        yield Note(text, tr("Choose a larger generator or tank."), s.place("generator_kw"))
    if (share := single(supply.data_year.generated) / supply.demand) > _MUCH_DIESEL:
        text = tr("The generator serves {share:.0%} of the load, and only its fuel is counted.", share=share)
        fix = tr("Add its wear to the diesel price, or set “Blank sizes follow” (size_by) to best_npv.")
        yield Note(text, fix, s.place("diesel_price"))
