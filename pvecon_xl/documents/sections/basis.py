"""What the figures rest on: the assumptions, where the data came from, and the warnings."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import zip_longest

from pvecon_xl.documents.drawing.boxes import Box, Row
from pvecon_xl.documents.drawing.tables import Facts
from pvecon_xl.documents.sections import added_loads
from pvecon_xl.documents.subject import Subject, joined
from pvecon_xl.documents.wording import long_date, percent, quantity, years
from pvecon_xl.energy.series import Series
from pvecon_xl.energy.solar.place import weather_source
from pvecon_xl.inputs import SYNTHETIC
from pvecon_xl.language import N_, tr
from pvecon_xl.readers.formats.weather_samples import TYPICAL_YEAR
from pvecon_xl.studies.sizing.starting import typical_keys
from pvecon_xl.tariffs.calendars import MAX_PERIODS
from pvecon_xl.tariffs.catalogue import tariffs
from pvecon_xl.tariffs.contract import NETTING, SALES

CAUTIONS_ON_PAGE_ONE = 2
_MOST_CAUTIONS = 10
_YEARLY_RATES = {
    "retail_escalation": N_("Rise in electricity prices"),
    "energy_growth": N_("Rise in energy prices, above inflation"),
    "export_escalation": N_("Rise in the price of surplus"),
    "inflation": N_("Inflation"),
    "degradation": N_("Ageing of the panels"),
}
_LEVELS = ("yield_factor", "price_factor", "load_factor")
_SURPLUS_RULES = {"none": N_("Not paid for"), **dict.fromkeys(NETTING, N_("Set against the kWh bought"))}


def _is_synthetic(series: object) -> bool:
    return series is SYNTHETIC or (isinstance(series, Series) and series.synthetic)


def _is_invoiced(s: Subject) -> bool:
    load = s.inputs.get("load", False)
    return load is None or (load is SYNTHETIC and bool(s.inputs.get("monthly_consumption")))


def _made_up_load(s: Subject) -> bool:
    return _is_synthetic(s.inputs.get("load")) and not _is_invoiced(s)


def _made_up_sun(s: Subject) -> bool:
    return _is_synthetic(s.inputs.get("generation") or s.inputs.get("weather"))


def lacks_meter_data(s: Subject) -> bool:
    """Whether a meter's readings would replace an estimate."""
    return _is_invoiced(s) or _made_up_load(s)


def synthetic_label(s: Subject) -> str:
    """What is made up, or ""."""
    if _made_up_load(s) and _made_up_sun(s):
        return tr("The consumption and the sunshine are simulated, not measured, so the figures are only a guide.")
    if _made_up_load(s):
        return tr("The consumption is simulated, not measured, so the figures are only a guide.")
    return joined(_made_up_sun(s) and tr("The sunshine is simulated, not measured, so the figures are only a guide."))


def tax_left_out(s: Subject) -> str:
    """A sentence for a study whose project figures ignore the tax that its owner pays, or ""."""
    ignored = s.number("tax_rate") and not s.inputs.get("project_taxed", True)
    return tr("The payback and the net present value are before tax.") if ignored else ""


def rate_flatters(s: Subject) -> str:
    """A sentence to follow the discount rate where that is below inflation, or ""."""
    text = N_("That rate is below the inflation of {inflation}, which flatters later years.")
    return joined(s["discount_rate"] < s.number("inflation") and tr(text, inflation=percent(s.number("inflation"), 2)))


def blocks(s: Subject) -> list[Box | None]:
    """The assumptions, the sources, and the warnings that page one had no room for."""
    rows = list(_assumptions(s))
    half = (len(rows) + 1) // 2
    columns = Row(Facts(s.style, rows[:half], 0.52), Facts(s.style, rows[half:], 0.52))
    typical = any(label.endswith("*") for label, _ in rows) and tr("* A typical value, not specific to this project.")
    sources = dict(_sources(s))
    later = [text for text in s.cautions[CAUTIONS_ON_PAGE_ONE:] if text not in sources.values()]
    if len(later) > _MOST_CAUTIONS:
        later[_MOST_CAUTIONS:] = [tr("Ask us about {count} further warnings.", count=len(later) - _MOST_CAUTIONS)]
    return [
        s.headed(tr("What we assumed"), columns, s.text(joined(typical), "note")),
        s.headed(tr("Where the data came from"), Facts(s.style, list(sources.items()), 0.18)),
        s.headed(tr("Bear in mind"), *(s.text(text, "cell") for text in later)),
    ]


def _assumptions(s: Subject) -> Iterator[tuple[str, str]]:
    typical = typical_keys(s.model)
    for key, label, value in (*_prices(s), *_rates(s), *_costs(s)):
        yield label + " *" * (key in typical), value
    yield from added_loads.facts(s)


def _a_year(text: str) -> str:
    return tr("{amount} a year", amount=text)


def _energy_prices(s: Subject) -> list[float]:
    """As typed, or else the tariff's own. A table of charges has no few prices to show."""
    x = s.inputs
    if "tariff" not in x:
        return [x["retail_price"]]
    if x.get("charges") or x.get("tariff_file"):
        return []
    typed = (x[f"energy_price_p{n}"] for n in range(1, MAX_PERIODS + 1))
    prices = (
        own if price is None else price for price, own in zip_longest(typed, tariffs()[x["tariff"]].energy_prices)
    )
    return [price for price in prices if price is not None]


def _prices(s: Subject) -> Iterator[tuple[str, str, str]]:
    x, money = s.inputs, s.money
    if not s.model.earns:
        return
    if x.get("tariff", "flat") != "flat" and not x.get("calendar") and not x.get("tariff_file"):
        yield "tariff", s.label("tariff"), s.result.scenario.show("tariff")
    elif x.get("charges") and (note := x["charges"][0]["note"]):
        # A URDB record's name is put there. In a table, nothing tells it from a remark, but that it is the only one.
        if x.get("tariff_file"):
            yield "tariff", s.label("tariff"), note
        elif not any(row["note"] for row in x["charges"][1:] if row["charge"] != "not_billed"):
            yield "tariff", tr("Note on the tariff"), note
    if x.get("import_prices"):
        yield "import_prices", tr("Price of electricity"), tr("Changes through the day")
    elif prices := _energy_prices(s):
        low, high = money.per_kwh(min(prices)), money.per_kwh(max(prices))
        span = low if low == high else tr("{low} to {high}", low=low.removesuffix("/kWh"), high=high)
        yield "retail_price", tr("Price of electricity"), span
    if s.number("bill_vat"):
        yield "bill_vat", tr("VAT added to the bill"), percent(x["bill_vat"], 2)
    if rule := _SURPLUS_RULES.get(x.get("compensation", "")):
        yield "compensation", tr("Surplus"), tr(rule)
    elif x.get("export_prices"):
        yield "export_prices", tr("Price of surplus"), tr("Changes through the day")
    elif s.number("export_price"):
        yield "export_price", tr("Price of surplus"), money.per_kwh(x["export_price"])
    if s.number("export_fee"):
        yield "export_fee", s.label("export_fee"), money.per_kwh(x["export_fee"])
    if s.number("change_year"):
        yield "change_year", tr("Surplus from year {year}", year=f"{x['change_year']:.0f}"), _later_surplus(s)
    is_sold = any(x.get(key) in SALES for key in ("compensation", "compensation_after"))
    if is_sold and x["sale_tax"]:
        yield "sale_tax", s.label("sale_tax"), percent(x["sale_tax"], 2)
    if is_sold and x["sale_fee"]:
        yield "sale_fee", s.label("sale_fee"), tr("{amount} a month", amount=money(x["sale_fee"], 2))
    if x.get("export_limit_kw") is not None:
        yield "export_limit_kw", s.label("export_limit_kw"), quantity(x["export_limit_kw"], "kW", 2)
    if x.get("export_limit_share") is not None:
        share = tr("{share} of the peak power", share=percent(x["export_limit_share"], 1))
        yield "export_limit_share", s.label("export_limit_kw"), share
    if x.get("self_consumption") is not None:
        yield "self_consumption", tr("Output used on site"), percent(x["self_consumption"], 1)


def _later_surplus(s: Subject) -> str:
    x = s.inputs
    if rule := _SURPLUS_RULES.get(x["compensation_after"] or x["compensation"]):
        return tr(rule)
    if x["export_price_after"] is not None:
        # A fee that ends with the old rule is typed into this price, so only the difference is the contract's.
        net = s.money.per_kwh(x["export_price_after"] - x["export_fee"])
        return tr("{price}, after any fee", price=net) if x["export_fee"] else net
    varies = x["export_prices"] or any(x[f"export_price_p{n}"] is not None for n in range(1, MAX_PERIODS + 1))
    if varies or any(row["charge"] == "export" for row in x["charges"]):
        return tr("Changes through the day")
    return s.money.per_kwh(x["export_price"])


def _rates(s: Subject) -> Iterator[tuple[str, str, str]]:
    x = s.inputs
    yield "years", tr("Years counted"), years(x["years"])
    yield "discount_rate", tr("Discount rate"), _a_year(s.discount_rate)
    for key, label in _YEARLY_RATES.items():
        replaced = key == "energy_growth" and x["retail_escalation"] is not None
        if (s.number(key) and not replaced) or (x.get(key) == 0 and _worth_saying_it_is_flat(s, key)):
            yield key, tr(label), _a_year(percent(x[key], 2))
    yield from ((key, s.label(key), percent(x[key], 1)) for key in _LEVELS if x[key] != 1)


def _worth_saying_it_is_flat(s: Subject, key: str) -> bool:
    if key == "export_escalation":
        return s.has_cash and bool(s.table("cash_flow")["export_income"].any())
    return key == "retail_escalation" and s.model.earns


def _costs(s: Subject) -> Iterator[tuple[str, str, str]]:
    x = s.inputs
    if priced_by_size := s.model.design() and s.number("unit_cost"):  # the size was chosen, and at this price
        yield (
            "unit_cost",
            tr("Price of new panels" if s.is_addition else "Price of the system"),
            f"{s.money(x['unit_cost'])}/kWp",
        )
        if x["fixed_cost"]:
            yield "fixed_cost", tr("Plus a fixed cost of"), s.money(x["fixed_cost"])
    for key, label in (("om_share", tr("Upkeep")), ("insurance_share", s.label("insurance_share"))):
        if s.number(key):
            yield key, label, tr("{share} of the price a year", share=percent(x[key], 2))
    if s.number("om_per_kwp"):
        yield "om_per_kwp", tr("Upkeep"), _a_year(f"{s.money(x['om_per_kwp'], 2)}/kWp")
    if x["replacement_year"] and x["replacement_cost"]:
        when = tr("{amount} in year {year}", amount=s.money(x["replacement_cost"]), year=f"{x['replacement_year']:.0f}")
        yield "replacement_cost", tr("Replacement"), when
    elif s.power_kwp and not any(min(row["amount"], row["taxed_amount"]) < 0 for row in x["yearly_amounts"]):
        yield "", tr("A new inverter"), tr("No separate cost")
    per_kwh = s.model.implied.get("battery_cost", s.number("battery_cost"))  # a total price can overrule the typed one
    if per_kwh and (s.battery_kwh or (s.is_addition and x["total_price"] is None)):
        yield "battery_cost", s.label("battery_cost"), f"{s.money(per_kwh)}/kWh"
        if x["fixed_cost"] and not s.power_kwp and not priced_by_size:
            yield "fixed_cost", tr("Plus a fixed cost of"), s.money(x["fixed_cost"])
    if s.battery_kwh:
        yield "battery_years", s.label("battery_years"), years(x["battery_years"])
    if x["tax_rate"]:
        yield "tax_rate", s.label("tax_rate"), percent(x["tax_rate"], 2)
        yield from _depreciation(s)
    if s["loan_amount"] > 0:
        yield "loan_rate", s.label("loan_rate"), _a_year(percent(x["loan_rate"], 2))


def _depreciation(s: Subject) -> Iterator[tuple[str, str, str]]:
    x = s.inputs
    if any(row["depreciation"] for row in x["yearly_amounts"]):
        return
    if x["depreciation_schedule"] != "straight_line":
        key, how = "depreciation_schedule", s.result.scenario.show("depreciation_schedule")
    elif x["depreciation_years"]:
        key, how = "depreciation_years", years(x["depreciation_years"])
    else:
        return
    if x["depreciable_share"] != 1:
        how = tr("{schedule}, on {share} of the price", schedule=how, share=percent(x["depreciable_share"], 1))
    yield key, tr("Depreciation"), how


def after_the_change(s: Subject) -> str:
    """The first year's saving misleads where netting or a feed-in tariff ends. Otherwise ""."""
    year = int(s.number("change_year"))
    if not 1 < year <= s.number("years"):
        return ""
    rule, later, savings = s.inputs["compensation"], s.inputs["compensation_after"], s.table("client_cash")["savings"]
    if rule in NETTING and later and later not in NETTING:
        change = tr("In year {year} netting ends: surplus is no longer set against the kWh bought.", year=year)
    else:
        change = tr("In year {year} the terms for surplus change.", year=year)
    text = N_("The saving is then {later} a year, against {first} in the first.")
    return joined(change, tr(text, later=s.money(savings[year]), first=s.money(savings[1])))


def _sources(s: Subject) -> Iterator[tuple[str, str]]:
    yield tr("Consumption"), _load_source(s)
    yield tr("Sunshine"), _sun_source(s)
    if s.inputs["chosen_quote"]:
        yield tr("Price"), tr("The quote of {offer}.", offer=s.inputs["chosen_quote"])
    elif "unit_cost" in typical_keys(s.model) and s.inputs["total_price"] is None and (s.power_kwp or not s.is_built):
        yield tr("Price"), tr("The price of the system is a typical one, not an installer's quote.")


def _first_and_last_day(series: Series) -> tuple[date, date]:
    """The starts are in UTC, and half a day in from each end gives the local date in any zone."""
    return series.starts[0].item() + timedelta(hours=12), series.starts[-1].item() - timedelta(hours=11)


def _load_source(s: Subject) -> str:
    load = s.inputs.get("load")
    if _is_invoiced(s):
        return tr("The totals are as invoiced. Their spread over the day is an estimate, so the saving has a range.")
    if _made_up_load(s):
        return tr("A synthetic profile: a typical pattern of use, not this site's own.")
    if not isinstance(load, Series):
        return tr("No meter readings were used. The share of the output that is used on site is an assumption.")
    first, last = _first_and_last_day(load)
    fields = {"first": long_date(first), "last": long_date(last), "minutes": load.interval_minutes}
    if first.year == TYPICAL_YEAR:  # the date of a file that names none
        return tr("A year of readings at {minutes}-minute steps, with no dates.", **fields)
    if load.interval_minutes == 60:
        return tr("Hourly meter readings, from {first} to {last}.", **fields)
    if load.interval_minutes == 1:
        return tr("Meter readings every minute, from {first} to {last}.", **fields)
    return tr("Meter readings every {minutes} minutes, from {first} to {last}.", **fields)


def _sun_source(s: Subject) -> str:
    x = s.inputs
    if _made_up_sun(s):
        return tr("A synthetic year, made from monthly averages.")
    if isinstance(series := x.get("generation") or x.get("weather"), Series) and not weather_source(series):
        first, last = _first_and_last_day(series)
        if first.year != TYPICAL_YEAR:
            text = N_("Data from {first} to {last}, not a typical year. Other years may be duller or sunnier.")
            return tr(text, first=long_date(first), last=long_date(last))
    if x.get("generation"):
        return tr("A year of solar output, as supplied for this study.")
    if source := weather_source(x.get("weather")):
        return tr("A typical year of weather, from {source}, © European Union.", source=source)
    if x.get("weather"):
        return tr("A year of weather data, as supplied for this study.")
    if sunlight := s.number("irradiation") or s.number("ghi"):
        return tr("One yearly figure for the site: {figure}.", figure=quantity(sunlight, "kWh/m²"))
    return tr("One yearly figure for the site: {figure}.", figure=quantity(s.number("specific_yield"), "kWh/kWp"))
