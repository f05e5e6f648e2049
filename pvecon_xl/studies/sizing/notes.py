"""What a user should know about one scenario of the sizing study."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pvecon_xl.components.billing.notes import billing_notes
from pvecon_xl.components.billing.shorthand import tariff_of
from pvecon_xl.finance.discounting import single
from pvecon_xl.inputs.values import SizingValues
from pvecon_xl.language import N_, tr
from pvecon_xl.notes import Gravity, Note
from pvecon_xl.studies.sizing import battery_use
from pvecon_xl.studies.sizing.additions import notes_on_additions
from pvecon_xl.studies.sizing.baseline import notes_on_the_baseline
from pvecon_xl.studies.sizing.metering import as_metered
from pvecon_xl.studies.sizing.roof import face_limits_kwp, notes_on_panels, notes_on_rows
from pvecon_xl.studies.sizing.search import Bound
from pvecon_xl.studies.sizing.slips import notes_on_sizes
from pvecon_xl.studies.sizing.starting import notes_on_typical_values

if TYPE_CHECKING:
    from pvecon_xl.studies.sizing.model import Sizing

_COARSE_MINUTES = 30
_SPANISH_COMPENSATION_KW = 100
_NETTED_HOURLY = "es_2.0td"  # a Spanish home is billed on each hour's import less its export (RD 244/2019)
_FEW_YEARS = 0.2  # of the life
_LARGE_CHANGE = 0.2  # of the first year's saving
_BATTERY_PAYS_BELOW = N_(
    "The battery lowers the NPV by {loss:,.0f} {currency}. It would break even at {price:,.0f} {currency} a kWh."
)
_BATTERY_NEVER_PAYS = N_("The battery lowers the NPV by {loss:,.0f} {currency}. Run this way, it pays at no price.")


def notes_on(model: "Sizing") -> Iterator[Note]:
    """All that the study has to say of one scenario."""
    if model.system.built:  # first, since they qualify the answer itself, and page one has room for few
        yield from battery_use.notes_on_the_control(model.system, model.scenario)
        yield from _notes_on_the_change(model)
    yield from model.premises.year.notes
    yield from notes_on_typical_values(model)
    yield from notes_on_panels(model.scenario)
    yield from notes_on_rows(model.scenario, model.premises.year.planes)
    load = single(model.annual_load)
    yield from notes_on_sizes(model.scenario, load, load / single(model.specific_yield))
    yield from notes_on_the_baseline(model.x, model.premises, model.scenario)
    yield from notes_on_additions(model.additions, model.scenario)
    yield from billing_notes(model.x, as_metered(model.x, model.premises, 0.0, single(model.x.years)), model.scenario)
    if model.x.power_kwp is None:
        yield from _notes_on_the_search(model)
    if model.system.built:
        yield from _notes_on_the_system(model)
        yield from model.contracted_power.notes(model.scenario)


def _notes_on_the_search(model: "Sizing") -> Iterator[Note]:
    place, bound, top = model.scenario.place, model.size_bound.item(), float(model.sizes[-1])
    if np.isnan(model.search.npv).any():
        yield Note(tr("Sizes that cost less than the grant are left out."), place=place("grant"))
    if bound == Bound.NO_SIZE_PAYS and not model.system.is_addition:
        text = tr("Do not build: no size up to {top:g} kWp pays for itself.", top=top)
        yield Note(text, place=place("power_kwp"), on_page_one=False)
    if bound == Bound.ROOF:
        text = tr("The roof bounds the size: NPV is still rising at {top:g} kWp.", top=top)
        by_area = np.isclose(model.x.roof_limit_kwp or 0, sum(face_limits_kwp(model.x)))
        key = "roof_area_m2" if by_area else "roof_limit_kwp"
        yield Note(text, place=place(key), on_page_one=False, gravity=Gravity.DETAIL)  # the verdict says it too
    elif bound == Bound.SEARCH_RANGE or (bound == Bound.NO_SIZE_PAYS and _still_rising(model)):
        text = tr("The search range bounds the size: NPV is still rising at {top:g} kWp.", top=top)
        yield Note(text, tr("Raise it, or give the roof's limit."), place("max_power_kwp"))


def _still_rising(model: "Sizing") -> bool:
    npv = model.search.npv[:, 0]
    return model.search.outer_bound == Bound.SEARCH_RANGE and npv.size > 1 and bool(npv[-1] > npv[-2])


def _years_that_timing_matters(x: SizingValues) -> float:
    """The years in which a kWh is worth less exported than used, so that short peaks change the bill."""
    indifferent = ("sell_all", "net_metering", *(() if x.export_fee else ("annual_netting",)))
    years = single(x.years)
    first = years if x.change_year is None else min(single(x.change_year) - 1, years)
    spans = ((x.compensation, first), (x.compensation_after or x.compensation, years - first))
    return sum(span for rule, span in spans if rule not in indifferent)


def _notes_on_the_change(model: "Sizing") -> Iterator[Note]:
    """The bills and the saving that the sheets show are year 1's, which misleads where netting ends."""
    x = model.x
    if x.change_year is None or not 1 < x.change_year <= x.years:
        return
    year, savings = int(x.change_year), np.ravel(model.drivers.savings + model.drivers.export_income)
    first, last, later = savings[[0, year - 2, year - 1]]
    if min(abs(later - first), abs(later - last)) > _LARGE_CHANGE * abs(first):
        text = tr(
            "In year {year} the terms for surplus change: the saving is then {later:,.0f} {currency} a year, not the "
            "{first:,.0f} of year 1. The payback and the NPV count that.",
            year=year,
            later=later,
            first=first,
            currency=x.currency,
        )
        yield Note(text, place=model.scenario.place("change_year"))


def _notes_on_the_system(model: "Sizing") -> Iterator[Note]:
    x, place, step = model.x, model.scenario.place, model.premises.meter.interval_minutes
    billed_so = x.interval_minutes is not None and x.interval_minutes >= step  # a typed step is the bill's own
    billed_so |= x.tariff == _NETTED_HOURLY and step == 60
    if step >= _COARSE_MINUTES and not billed_so and _years_that_timing_matters(x) > _FEW_YEARS * single(x.years):
        text = tr(
            "Data at a step of {step} minutes hides short peaks. Unless the bill nets import and export over the "
            "same step, that is likely to flatter the result: in a study of three homes, hourly data overstated "
            "the NPV by 21 to 34 %.",
            step=step,
        )
        yield Note(text, tr("Use finer data, or type that step as the time step if the bill nets over it."))
    if x.battery_kwh and model.battery_npv.item() < 0:
        price = single(model.battery_breakeven_cost)
        words = _BATTERY_PAYS_BELOW if price >= 0.5 else _BATTERY_NEVER_PAYS
        text = tr(words, loss=-model.battery_npv.item(), currency=x.currency, price=price)
        if not model.power_kwp and x.fixed_cost:
            cost = tr("A fixed cost of {cost:,.0f} {currency} is counted too.", cost=x.fixed_cost, currency=x.currency)
            text = f"{text} {cost}"
        fix = tr("Set it to 0 to see the array alone.") if model.power_kwp else ""
        yield Note(text, fix, place("battery_kwh"), on_page_one=False)
    taxed = x.electricity_tax + x.bill_vat > 0
    if x.compensation == "net_billing" and taxed and (model.system.bills.after.due < 0).any():
        text = tr("Some monthly bills are negative, and are taken to be paid out with their taxes.")
        yield Note(text, tr("Choose monthly_cap if your retailer never pays you."), place("compensation"))
    plant_kwp = model.power_kwp + x.existing_kwp
    if x.compensation == "monthly_cap" and tariff_of(x).tolls and plant_kwp > _SPANISH_COMPENSATION_KW:
        text = tr("In Spain only plants of up to 100 kW qualify for this compensation.")
        fix = tr("Check the plant's rated power, or choose sell_surplus.")
        yield Note(text, fix, place("compensation"), gravity=Gravity.GRAVE)
