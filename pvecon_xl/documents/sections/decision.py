"""A proposal's first page: the recommendation, four figures, the sums behind them, and the client's own cash."""

import math

from reportlab.platypus import Paragraph

from pvecon_xl.documents.drawing.boxes import Box, Row, Stack, tile, tiles
from pvecon_xl.documents.drawing.charts import Chart, Series
from pvecon_xl.documents.drawing.style import GREY, LOSS
from pvecon_xl.documents.drawing.tables import Figures
from pvecon_xl.documents.sections import added_loads, basis, cover, offers, system
from pvecon_xl.documents.subject import Subject, joined
from pvecon_xl.documents.wording import NOTHING, adding_up, number, quantity, years
from pvecon_xl.language import N_, tr

_PRICE_STEPS = {
    "incentives_now": N_("Incentives at the start"),
    "subsidy": N_("Subsidised funding"),
    "loan_amount": N_("Loan"),
    "loan_fee": N_("Loan fee"),
}
_CASH_ITEMS = {
    "savings": N_("Savings"),
    "incentives": N_("Incentives and other amounts"),
    "costs": N_("Upkeep and replacements"),
    "tax": N_("Tax"),
    "loan_payments": N_("Loan payments"),
    "paid_now": N_("Paid at the start"),
}
_BEST_ADDITIONS = (  # in the order of the metric `best_addition`
    N_("It is best to add nothing."),
    N_("It is best to add {power} of panels, worth {npv} today."),
    N_("It is best to add a battery of {battery} and no panels, worth {npv} today."),
    N_("It is best to add both: {power} of panels and a battery of {battery}, worth {npv} today."),
)


def page_one(s: Subject) -> list[Box | None]:
    """Everything below the title."""
    asides = _best_addition(s), s.text(added_loads.on_page_one(s))
    if not s.is_built:
        why = "" if s.is_addition else s.findings.get("Size", "")
        verdict = Stack(cover.verdict(s, why, offers.in_a_line(s)), *asides)
        return [verdict, _as_it_is(s), *system.sizes_tried(s), cover.cautions(s)]
    change = s.text(basis.after_the_change(s))
    verdict = Stack(cover.verdict(s, system.in_a_line(s), offers.in_a_line(s)), *asides, change, offers.better_way(s))
    if not s.model.earns:
        return [verdict, _cost_tiles(s), _price(s), system.output_by_year(s, (150, 380)), cover.cautions(s)]
    sums = Row(_price(s), _gain(s), weights=(5, 6))
    return [verdict, _key_figures(s), sums, _cash_chart(s), cover.cautions(s)]


def _best_addition(s: Subject) -> Paragraph | None:
    if not s.is_addition:
        return None
    answer = tr(
        _BEST_ADDITIONS[int(s["best_addition"])],
        power=quantity(s["best_addition_kwp"], "kWp", 2),
        battery=quantity(s["best_addition_kwh"], "kWh", 1),
        npv=s.money(s["best_addition_npv"]),
    )
    unpriced = not s.table("additions")["battery_kwh"].any() and tr("A battery has not been priced.")
    differs = s["best_addition_npv"] - s["npv"] > 0.5
    subject = differs and tr("The figures below are not for that choice.")
    return s.text(joined(answer, unpriced, subject), lead=tr("Panels, a battery or both?"))


def _as_it_is(s: Subject) -> Row:
    is_today = not added_loads.in_first_year(s)
    bill = tr("Your bill today" if is_today else "Your bill")
    bought = tr("Bought today" if is_today else "From the grid")
    return tiles(
        tile(s.style, tr("You pay now"), s.money(s["paid_now"]), tr("Nothing is built")),
        tile(s.style, bill, s.money(s["bill_before"]), tr("a year")),
        tile(s.style, bought, quantity(s.table("bills")["load_kwh"].sum(), "kWh"), tr("a year")),
    )


def _cost_tiles(s: Subject) -> Row:
    return tiles(
        tile(s.style, tr("You pay now"), s.money(s["paid_now"]), _then_monthly(s)),
        tile(s.style, tr("Solar output"), quantity(s["annual_energy"], "kWh"), tr("a year")),
        tile(s.style, tr("Cost of a solar kWh"), s.money(s["lcoe"], 4), _over_the_life(s)),
    )


def _over_the_life(s: Subject) -> str:
    return tr("Over {term}", term=years(s.number("years")))


def _then_monthly(s: Subject) -> str:
    if not s["loan_amount"] > 0:
        return tr("with no loan")
    payment, term = s.money(s["loan_payment_monthly"], 2), years(s.number("loan_years"))
    return tr("then {payment} a month, on a loan of {term}", payment=payment, term=term)


def _monthly_saving(s: Subject) -> str:
    """An estimate has no cents, unless it is small."""
    return s.money(s["monthly_saving"], 2 * (abs(s["monthly_saving"]) < 100))


def _gain_today(s: Subject) -> str:
    """The net present value is that of the client's gain only where they pay it all, and both count the same tax."""
    if s["loan_amount"] == 0 == s.number("subsidy_share") and not basis.tax_left_out(s):
        return tr("worth {amount} today", amount=s.money(s["npv"]))
    return tr("too little for the wait" if s["npv"] < 0 else "after all costs")


def _key_figures(s: Subject) -> Row:
    style, money, gain = s.style, s.money, s.items("client_totals", "lifetime")["net"]
    saving = tr("{amount} a month", amount=_monthly_saving(s))
    if s["saving_high"] - s["saving_low"] > 1:
        saving = tr("likely {low} to {high}", low=money(s["saving_low"]), high=money(s["saving_high"]))
    term, pays_back = years(s.number("years")), math.isfinite(s["payback"])
    repaid = tr("counting the incentives" if s["net_cost"] < s["investment"] else "after upkeep")
    repaid = tr("counted without the loan") if s["loan_amount"] > 0 else repaid
    return tiles(
        tile(style, tr("You pay now"), money(s["paid_now"]), _then_monthly(s)),
        tile(style, tr("First-year saving"), money(s["first_year_saving"]), saving),
        tile(style, tr("Pays for itself in"), years(s["payback"]), repaid)
        if pays_back
        else tile(style, tr("Payback"), tr("never"), tr("not within {term}", term=term), LOSS),
        tile(style, tr("Gain in {term}", term=term), money(gain), _gain_today(s))
        if gain >= 0
        else tile(style, tr("Loss in {term}", term=term), money(gain), tr("after all costs"), LOSS),
    )


def _price(s: Subject) -> Stack | None:
    """From the price to what is paid now, and what follows."""
    uses, sources = s.items("sources_and_uses", "use"), s.items("sources_and_uses", "source")
    steps = {key: amount for key in _PRICE_STEPS if (amount := uses[key] - sources[key])}
    labels = [tr("Price of the system"), *(tr(_PRICE_STEPS[key]) for key in steps), tr("You pay now")]
    rows = list(zip(labels, s.money.summed([s["investment"], *steps.values()], s["paid_now"]), strict=True))
    after = joined(
        s["incentives_later"] > 0
        and tr(
            "Incentives of {later} come later, and bring the net cost to {net}.",
            later=s.money(s["incentives_later"]),
            net=s.money(s["net_cost"]),
        ),
        s.model.earns and _each_month(s),
    )
    return s.headed(
        tr("What you pay"), Figures(s.style, ("", tr("At the start")), rows, strong=[-1]), s.text(after, "cell")
    )


def _each_month(s: Subject) -> str:
    money = s.money
    saving = tr("In the first year you save {amount} a month on average.", amount=_monthly_saving(s))
    if not s["loan_amount"] > 0:
        return saving
    loan = tr("The loan takes {amount} a month.", amount=money(s["loan_payment_monthly"], 2))
    if not s["top_up_years"]:
        return joined(saving, loan)
    top_up = tr(
        "With all costs counted, you must sometimes add money: the most in a year is {amount}, in year {year}.",
        amount=money(s["worst_top_up"]),
        year=number(s["worst_top_up_year"]),
    )
    return joined(saving, loan, top_up)


def _gain(s: Subject) -> Stack | None:
    """From the savings to the gain, in the first year and over the life."""
    first, life = s.items("client_totals", "first_year"), s.items("client_totals", "lifetime")
    items = [key for key in _CASH_ITEMS if key == "savings" or round(life[key]) or round(first[key])]
    loose = next((n for n, key in enumerate(items) if key in ("costs", "tax", "loan_payments") and first[key]), 0)
    columns = (
        adding_up([first[key] for key in items], first["net"], loose),
        adding_up([life[key] for key in items], life["net"], 0),
    )
    labels = {**_CASH_ITEMS, **({} if s.inputs["yearly_amounts"] else {"incentives": N_("Incentives")})}
    rows = [
        (tr(labels[key]), *(s.money(amount) if amount else NOTHING for amount in amounts))
        for key, *amounts in zip(items, *columns, strict=True)
    ]
    rows.append((tr("Left for you"), s.money(first["net"]), s.money(life["net"])))
    header = ("", tr("First year"), years(s.number("years")))
    return s.headed(tr("What you get back"), Figures(s.style, header, rows, strong=[-1]))


def running_total(s: Subject) -> Chart:
    """The owner's cash as funded, added up year by year."""
    cash = s.table("client_cash")
    total = cash["cumulative"].tolist()
    lowest, last = total.index(min(total)), len(total) - 1
    notes = {year: s.money(total[year]) for year in (lowest, last) if round(total[year])}
    return Chart(
        s.style,
        [number(year) for year in cash["year"]],
        [Series("", total, s.style.main, below_zero=GREY)],
        tr("Running total ({unit})", unit=s.money.sign),
        tr("Years after installation"),
        heights=(130, 330),
        notes=notes,
    )


def _cash_chart(s: Subject) -> Stack | None:
    fields = {"rate": s.discount_rate, "npv": s.money(s["npv"])}
    explained = joined(
        tr("Below the line, you have paid more than you have got back."),
        s.battery_kwh
        and s.number("battery_years") < s.number("years")
        and tr("A new battery is paid for after {term}.", term=years(s.number("battery_years"))),
        s["loan_amount"] > 0 and tr("The chart counts the loan, which the payback leaves out."),
        tr(
            "Money that comes later is worth less: discounted at {rate} a year, the project is worth {npv} today. "
            "That is its net present value, and the recommendation rests on it.",
            **fields,
        ),
        basis.rate_flatters(s),
        basis.tax_left_out(s),
    )
    return s.headed(tr("Your money, year by year"), running_total(s), s.text(explained, "note"))
