"""The bill before and after, and a summer's and a winter's day."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from numpy.typing import NDArray

from pvecon_xl.documents.drawing.boxes import Box, Row, Stack, tile, tiles
from pvecon_xl.documents.drawing.charts import Chart, Series
from pvecon_xl.documents.drawing.style import GREY, INK, SUN
from pvecon_xl.documents.drawing.tables import Figures
from pvecon_xl.documents.sections.added_loads import bill_before, bought_before
from pvecon_xl.documents.sections.basis import after_the_change
from pvecon_xl.documents.sections.system import short_months
from pvecon_xl.documents.subject import Subject, joined
from pvecon_xl.documents.wording import NOTHING, adding_up, number, percent, quantity, rounded
from pvecon_xl.language import N_, tr
from pvecon_xl.studies.sizing.model import Sizing
from pvecon_xl.tariffs.contract import SALES

_LINES = {
    N_("Energy bought"): ("energy",),
    N_("Power and demand"): ("power", "demand", "excess"),
    N_("Fixed charges"): ("fee", "minimum"),
    N_("Credit for surplus"): ("credit", "paid"),
    N_("Taxes"): ("electricity_tax", "vat"),
}
_WORTH_A_CHANGE = 0.01  # of the bill
_MUCH_OF_THE_SAVING = 0.1


def blocks(s: Subject) -> list[Box | None]:
    """A study with one price for every kWh has no bill, and shows the saving of each year instead."""
    if not s.is_built:
        return [_by_month(s)]
    if not s.has_cash:
        return []
    if "bill_before" not in s.result.metrics:
        return [_by_year(s)]
    return [Stack(_key_figures(s), _by_month(s) or _by_year(s), gap=13), _lines(s), _days(s), _battery(s)]


def _after(s: Subject) -> str:
    return tr("With the addition" if s.is_addition else "With the system")


def _key_figures(s: Subject) -> Stack:
    before, after = rounded(s["bill_before"]), rounded(s["bill_after"])
    is_sold = s.inputs["compensation"] in SALES  # that money is no part of the supplier's bill
    at_todays_prices = tr("at today's prices")
    figures = tiles(
        tile(s.style, bill_before(s, tr("Your bill today")), s.money(before), tr("a year"), INK),
        tile(s.style, _after(s), s.money(after), tr("a year, less what you sell" if is_sold else "a year")),
        tile(s.style, tr("Your bill falls by"), percent(1 - after / before), at_todays_prices)
        if before > after > 0 and not is_sold
        else tile(s.style, tr("Difference"), s.money(after - before), at_todays_prices),
    )
    differs = round(s["first_year_saving"]) - (before - after)
    text = tr(
        "The first-year saving of {amount} also counts that year's price changes and the ageing of the system.",
        amount=s.money(s["first_year_saving"]),
    )
    change = after_the_change(s)
    change = joined(change, change and tr("The bills on this page are from before that."))
    return Stack(figures, s.text(change), s.text(joined(abs(differs) > 1 and text), "note"))


def _by_month(s: Subject) -> Stack | None:
    if not (bills := s.table("bills")):
        return None
    series = [
        Series(bill_before(s, tr("Today")), bills["before"].tolist(), GREY),
        Series(_after(s), bills["after"].tolist(), s.style.main),
    ]
    series, heights = (series, (125, 220)) if s.is_built else (series[:1], (125, 300))
    chart = Chart(s.style, short_months(), series, tr("{amount} a month", amount=s.money.sign), heights=heights)
    return s.headed(tr("Month by month"), chart)


def _by_year(s: Subject) -> Stack | None:
    cash = s.table("client_cash")
    savings = cash["savings"][1:].tolist()
    chart = Chart(
        s.style,
        [number(year) for year in cash["year"][1:]],
        [Series("", savings, s.style.main)],
        tr("{amount} a year", amount=s.money.sign),
        tr("Year"),
        heights=(110, 220),
        notes={year: s.money(savings[year]) for year in (0, len(savings) - 1)},
    )
    return s.headed(tr("What you save each year, with what the surplus earns"), chart)


def _lines(s: Subject) -> Row | None:
    sides = {"bill_before": s.table("invoice_before"), "bill_after": s.table("invoice_after")}
    if not sides["bill_after"]:
        return None
    columns = [
        adding_up([sum(bill[key].sum() for key in keys if key in bill) for keys in _LINES.values()], s[total], 0)
        for total, bill in sides.items()
    ]
    sold = {"Credit for surplus": N_("Energy sold")} if s.inputs["compensation"] in SALES else {}
    rows = [
        (tr(sold.get(label, label)), *(s.money(amount) if amount else NOTHING for amount in amounts))
        for label, *amounts in zip(_LINES, *columns, strict=True)
        if any(amounts)
    ]
    rows.append((tr("In a year"), s.money(s["bill_before"]), s.money(s["bill_after"])))
    table = Figures(s.style, ("", bill_before(s, tr("Today")), _after(s)), rows, strong=[-1])
    return Row(s.headed(tr("Line by line"), table), s.headed(tr("Good to know"), *_remarks(s)), weights=(3, 2))


def scope_of_lower_prices(s: Subject) -> str:
    """For a table of lower prices: where they understate or overstate the risk to much of the saving. Otherwise ""."""
    return joined(_untested_charges(s), _lowered_sales(s))


def _lowered_sales(s: Subject) -> str:
    """No input says whether the price of a sale is guaranteed, as a feed-in tariff is."""
    is_credited = "compensation" in s.inputs and s.inputs["compensation"] not in SALES
    follows_market = s.inputs.get("export_prices") is not None
    sales = s.table("cash_flow")["export_income"][1]
    if is_credited or follows_market or not sales > _MUCH_OF_THE_SAVING * s["first_year_saving"] > 0:
        return ""
    text = N_(
        "The lower prices also apply to energy sold, which earns {amount} in the first year. If its price is "
        "guaranteed, they overstate the risk."
    )
    return tr(text, amount=s.money(sales))


def _untested_charges(s: Subject) -> str:
    bills = s.table("invoice_before"), s.table("invoice_after")
    before, after = (sum(bill[key].sum() for key in _LINES["Power and demand"] if key in bill) for bill in bills)
    if not before - after > _MUCH_OF_THE_SAVING * s["first_year_saving"] > 0:
        return ""
    text = N_(
        "Lower prices here leave the charges for power and demand alone. The system saves {amount} a year on those."
    )
    return tr(text, amount=s.money(before - after))


def _remarks(s: Subject) -> list[Stack]:
    remarks = [tr("You still buy electricity when there is too little sun, and any fixed charges remain.")]
    if s.inputs["compensation"] == "annual_netting":
        remarks.append(tr("Surplus is netted over the whole year, so summer's also lowers the winter months shown."))
    if s["added_load_kwh"] > 0:
        remarks.append(tr("New consumption counts with and without the system, from the year in which it starts."))
    if s["lost_credit"] >= 1:
        text = N_("Surplus worth {amount} a year earns nothing, because your contract limits the credit.")
        if s.is_addition:  # the figure is what the addition adds
            text = N_("A further {amount} a year of surplus earns nothing, because your contract limits the credit.")
        remarks.append(tr(text, amount=s.money(s["lost_credit"])))
    return [Stack(s.text(remark, "cell")) for remark in (*remarks, _contracted_power(s)) if remark]


def _contracted_power(s: Subject) -> str:
    """What the cheapest powers would save today, and with the system."""
    if len(bills := [row["bill"] for row in s.rows("contract_savings")]) < 4:
        return ""
    if isinstance(model := s.result.model, Sizing) and model.contracted_power.may_trip:
        return ""
    today, after = bills[0] - bills[2], bills[1] - bills[3]
    least = _WORTH_A_CHANGE * s["bill_before"]
    if not max(today, after) > least > 0:
        return ""
    best = s.table("best_contract")
    return joined(
        today > least
        and tr(
            "A contracted power of {powers} could save {amount} a year, even without the system.",
            powers=_powers(best["best_before_kw"]),
            amount=s.money(today),
        ),
        after > least
        and (today <= least or abs(after - today) > least)
        and tr(
            "With the system, contracting {powers} could save {amount} a year.",
            powers=_powers(best["best_after_kw"]),
            amount=s.money(after),
        ),
        tr("That is not counted here. Check the peaks on your invoices first."),
    )


def _powers(kw: NDArray[Any]) -> str:
    """One figure, or else each run of periods with its own."""
    known = [(f"P{period}", quantity(power, "kW", 1)) for period, power in enumerate(kw, 1)]
    runs = [(power, [name for name, _ in run]) for power, run in groupby(known, key=lambda each: each[1])]
    if len(runs) == 1:
        return known[0][1]
    return ", ".join(f"{power} ({'–'.join(dict.fromkeys((names[0], names[-1])))})" for power, names in runs)


def _battery(s: Subject) -> Stack | None:
    """Where its saving comes from, if from more than one thing."""
    sources = [row for row in s.rows("battery_sources") if round(row["saving"])] if s.battery_kwh else []
    if len(sources) < 3:
        return None
    *parts, total = sources
    amounts = [*adding_up([row["saving"] for row in parts], total["saving"], 0), total["saving"]]
    rows = [(row["source"], s.money(amount)) for row, amount in zip(sources, amounts, strict=True)]
    return s.headed(tr("What the battery saves in a year"), Figures(s.style, (), rows, strong=[-1]))


def _day(s: Subject, heading: str, kw: Sequence[NDArray[Any]], reach: float = 0.0) -> Stack | None:
    """`kw` are the output, the consumption and what is bought, hour by hour."""
    names = (
        tr("Solar output"),
        tr("Consumption"),
        tr("From the generator" if s["diesel_litres"] > 0 else "From the grid"),
    )
    if "export" in getattr(s.inputs["load"], "channels", ()):  # the meter does not see what today's panels cover
        names = tr("Spare solar"), bought_before(s), tr("Bought after")
    output, load, bought = (column.tolist() for column in kw)
    series = [
        Series(names[0], output, SUN, "area"),
        Series(names[1], load, s.style.main, "line"),
        Series(names[2], bought, INK, "dashed"),
    ]
    hours = ["" if hour % 3 else str(hour) for hour in range(24)]
    return s.headed(heading, Chart(s.style, hours, series, "kW", tr("Time of day"), heights=(125, 200), reach=reach))


def _days(s: Subject) -> Stack | None:
    if hardest := s.table("worst_day"):
        return _day(s, tr("A typical summer day"), [hardest[key] for key in ("pv_output", "load", "backup")])
    days = s.table("typical_days")
    summer, winter = (
        [days[f"{season}_{key}"] for key in ("output", "load", "bought")] for season in ("summer", "winter")
    )
    top = max(column.max() for column in (*summer, *winter))
    both = Row(_day(s, tr("A typical summer day"), summer, top), _day(s, tr("A typical winter day"), winter, top))
    note = tr("Each is the mean of three months. Clouds and short peaks can draw on the grid even at noon.")
    return Stack(both, s.text(note, "note"))
