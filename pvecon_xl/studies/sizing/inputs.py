"""The inputs of the sizing study, starting with Table 3 of Jiménez-Castillo et al. 2020, and their rule."""

from collections.abc import Iterable

import numpy as np

from pvecon_xl.components.battery.inputs import CONTROL_ROWS
from pvecon_xl.components.billing import inputs as billing
from pvecon_xl.components.billing.shorthand import rules_of
from pvecon_xl.components.money import inputs as shared
from pvecon_xl.components.money.incentives import DEPRECIATION_SCHEDULE
from pvecon_xl.components.site.baseline_inputs import BASELINE_ROWS
from pvecon_xl.components.site.inputs import site_inputs
from pvecon_xl.inputs import REQUIRED, Choice, Heading, Input, Number, Scenario, TableInput
from pvecon_xl.inputs.choice_words import named
from pvecon_xl.inputs.values import (
    SizingValues,
)
from pvecon_xl.language import tr
from pvecon_xl.studies.sizing.roof import ROOF_ROWS
from pvecon_xl.tariffs.catalogue import TARIFF, tariffs

MAX_COMPARED = 5


def _bound(key: str, label: str, if_blank: str, help: str) -> Number:
    return Number(
        key, label, unit="kWp", above_low=True, high=1e7, default=None, if_blank=if_blank, one_at_a_time=True, help=help
    )


# fmt: off
COMPARED_TARIFFS = TableInput(
    "compared_tariffs", "Tariffs to compare", sheet_rows=MAX_COMPARED,
    help="Other tariffs to size the system under. A tariff with prices of its own needs only its name.",
    columns=(
        TARIFF.but(default=REQUIRED),
        *(price.but(label=f"P{n}", help="") for n, price in enumerate(billing.ENERGY_PRICES, 1)),
    ),
)
_SITE = site_inputs(yield_model="performance_ratio")
_PERFORMANCE_RATIO = next(row for row in _SITE if isinstance(row, Input) and row.key == "performance_ratio")

_PAPER = (
    Heading("Technical and economic parameters"),
    _PERFORMANCE_RATIO,
    shared.UNIT_COST.but(symbol="PVC"),
    shared.DEGRADATION.but(symbol="rd"),
    TARIFF.but(symbol="pcon"),
    billing.EXPORT_PRICE,
    shared.RETAIL_ESCALATION.but(symbol="rpcon"),
    shared.EXPORT_ESCALATION.but(symbol="rpgrid"),
    shared.OM_SHARE.but(symbol="PVAOM"),
    shared.OM_ESCALATION.but(symbol="rOM"),
    shared.TAX_RATE.but(symbol="T"),
    billing.SURCHARGE,
    shared.DISCOUNT_RATE.but(symbol="d"),
    shared.INFLATION.but(symbol="g"),
    shared.LOAN_RATE.but(symbol="il"),
    shared.LOAN_YEARS.but(symbol="Nl"),
    shared.DIVIDEND_RATE.but(symbol="ds"),
    shared.YEARS.but(symbol="N"),
    Heading("Size"),
    shared.POWER.but(symbol="P0", above_low=False, default=None, if_blank="the size with the highest NPV"),
    _bound("max_power_kwp", "Largest size to try", "the roof's limit, or 4 times the zero-energy size", ""),
    _bound("power_step_kwp", "Step between sizes", "a round step", "One module's power gives sizes that can be built."),
    _bound("roof_limit_kwp", "Roof limit", "no limit", "The most that fits."),
    shared.FIXED_COST,
    Choice(
        "matching", "Matching", options=("once", "yearly"), default="once",
        help="once: the self-consumed share is found once, as in the paper. yearly: it rises as the panels age.",
    ),
)
_BATTERY = (
    Heading("Battery"),
    Number("battery_kwh", "Battery capacity", unit="kWh", high=1e7, default=0.0, help="0 for none."),
    Number(
        "battery_kw", "Battery power", unit="kW", above_low=True, high=1e7, default=None,
        if_blank="half the capacity per hour", help="For charging and for discharging.",
    ),
    Number(
        "battery_efficiency", "Battery efficiency", unit="%", low=0.3, high=1, likely=(0.7, 1), default=0.9,
        help="Round trip, inverter included.",
    ),
    Number(
        "battery_cost", "Battery cost", unit="¤/kWh", likely=(100, 2000), default=None,
        help="Installed, per kWh of capacity. Given alone, it brings the map of PV and battery sizes.",
    ),
    shared.share("battery_reserve", "Battery reserve", 0.0, "The share of the capacity that is never used.").but(
        high=0.95,
    ),
    Number(
        "battery_degradation", "Battery ageing", unit="%/yr", high=0.2, likely=(0, 0.06), default=0.02,
        help="Capacity lost each year.",
    ),
    shared.period("battery_years", "Battery life", 15.0, "It is then replaced, unless the system ends too.").but(
        low=1, likely=(5, 50),
    ),
    shared.share(
        "battery_replacement_share", "Price of a new battery", 1.0,
        "As a share of the first one's, in today's money. It escalates as O&M does, and is expensed.",
    ).but(high=3),
    Number(
        "max_battery_kwh", "Largest battery on the map", unit="kWh", above_low=True, high=1e7, default=None,
        if_blank="most of a day's consumption",
    ),
    *CONTROL_ROWS,
)
_COMPARISON = (
    Heading("Comparing tariffs"),
    billing.EXPORT_PRICE.but(
        key="scenario_b_export_price", label="Export price in scenario B", symbol="", default=None,
        if_blank="the export price", help="The Tariffs sheet compares unpaid surplus (A) with this price (B).",
    ),
    COMPARED_TARIFFS,
)
_TAX = (
    Heading("Tax"),
    shared.SAVINGS_TAXED.but(default=False),
    shared.DEPRECIATION_YEARS.but(aliases=("Nd",)),
    shared.DEPRECIABLE_SHARE,
    shared.DEPRECIATION_RATE,
    shared.CARRY_LOSSES,
    DEPRECIATION_SCHEDULE,
)
# fmt: on


def _not_in_the_paper(rows: Iterable[Input | Heading]) -> list[Input | Heading]:
    listed = {row.key for row in _PAPER if isinstance(row, Input)}
    return [row for row in rows if isinstance(row, Heading) or row.key not in listed]


INPUTS = (
    *_PAPER,
    Heading("Roof and panels"),
    *ROOF_ROWS,
    *_not_in_the_paper(
        (*_SITE, *billing.ENERGY_ROWS, *billing.SURPLUS_ROWS, *billing.TAX_ROWS, *billing.POWER_ROWS, *_BATTERY)
    ),
    *BASELINE_ROWS,
    *billing.DETAIL_ROWS,
    *_COMPARISON,
    *_TAX,
)


def check_sizing(s: Scenario) -> None:
    """Refuse sizes, batteries and compared tariffs that contradict the other inputs."""
    x = s.values_as(SizingValues)
    splits_a_total = x.total_price is not None and s.given["unit_cost"] is not None
    if x.total_price is not None and not splits_a_total and s.fails((x.power_kwp == 0) & (x.battery_kwh > 0)):
        raise s.error("unit_cost", tr("It is needed to set a battery alone against panels."), tr("Type a value."))
    if x.battery_cost is None and not splits_a_total and s.fails(x.battery_kwh > 0):
        raise s.error("battery_cost", tr("It is blank, but there is a battery."), tr("Type a value."))
    if s.fails((x.battery_kwh > 0) & rules_of(x, "sell_all")):
        cause = tr(
            "Under {choice} nothing is self-consumed, so a battery would never be used.", choice=named("sell_all")
        )
        raise s.error("battery_kwh", cause, tr("Set it to 0, or choose another compensation."))
    if x.power_kwp is not None and x.roof_limit_kwp is not None and s.fails(x.power_kwp > x.roof_limit_kwp + 1e-9):
        raise s.error("power_kwp", tr("It is more than the roof's limit."), tr("Lower it, or leave it blank."))
    for key in ("max_power_kwp", "roof_limit_kwp"):
        top = getattr(x, key)
        if top is not None and x.power_step_kwp is not None and s.fails(np.greater(x.power_step_kwp, top)):
            raise s.error(key, tr("It is less than one step between sizes."), tr("Raise it, or take a smaller step."))
    if len(x.compared_tariffs) > MAX_COMPARED:
        cause = tr("The table has more than {limit} rows.", limit=MAX_COMPARED)
        raise s.error("compared_tariffs", cause, tr("Use fewer values."))
    for row in x.compared_tariffs:
        tariff = tariffs()[row["tariff"]]
        blank = [n + 1 for n in tariff.calendar.used_periods if row[f"energy_price_p{n + 1}"] is None]
        if blank and not tariff.energy_prices:
            cause = tr("{tariff} has no price for P{period}.", tariff=tariff.key, period=blank[0])
            raise s.error("compared_tariffs", cause, tr("Type the price from your contract or invoice."))
