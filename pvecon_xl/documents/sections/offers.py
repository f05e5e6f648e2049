"""The quotes, the incentives and the ways to pay."""

from collections.abc import Callable, Iterator

from reportlab.platypus import Paragraph

from pvecon_xl.analysis.offers import count_offers
from pvecon_xl.analysis.sheets.quotes import Ranked, ranking
from pvecon_xl.analysis.subjects import leading_metric
from pvecon_xl.analysis.ways_to_pay import NAMES, agreements, best_first
from pvecon_xl.documents.drawing.boxes import Box, Spare, Stack
from pvecon_xl.documents.drawing.charts import Chart, Series
from pvecon_xl.documents.drawing.style import GREY, LOSS, SUN
from pvecon_xl.documents.drawing.tables import Facts, Figures
from pvecon_xl.documents.subject import Subject, joined
from pvecon_xl.documents.wording import NOTHING, number, percent, quantity, years
from pvecon_xl.language import tr
from pvecon_xl.limits import MAX_OFFERS_ON_SHEET

_MOST_INCENTIVES = 12


def _ranked(s: Subject) -> list[Ranked]:
    return ranking(s.model) if count_offers(s.model) else []


def in_a_line(s: Subject) -> str:
    """For page one: whose figures these are, and which quote ranks first."""
    ranked, chosen = [each for each in _ranked(s) if each.values], s.inputs["chosen_quote"]
    if not ranked:
        return ""
    winners = [each.name for each in ranked if each.rank == 1]
    same = (each.name for each in ranked if all(round(each.values[k]) == round(s[k]) for k in _telling(s)))
    subject = chosen or next(same, "")
    if subject in winners and len(ranked) > 1:
        return tr("These figures are for {offer}, the best of the quotes.", offer=subject)
    return joined(
        tr("These figures are for {offer}.", offer=subject) if subject else tr("These figures are not a quote's."),
        len(ranked) > 1 and tr("Of the quotes, {offer} ranks first.", offer=winners[0]),
    )


def _telling(s: Subject) -> tuple[str, ...]:
    return ("investment", "npv", "loan_payment_monthly") if s.model.earns else ("investment",)


def _size(offer: Ranked) -> str:
    """The panels and the battery that it buys."""
    if (model := offer.model) is None:
        return NOTHING
    metrics = model.study.all_metrics
    power = model.value("power_kwp") if "power_kwp" in metrics else vars(model.x)["power_kwp"]
    battery = model.value("new_battery_kwh") if "new_battery_kwh" in metrics else 0.0
    parts = ((power, "kWp"), (battery, "kWh"))
    return " + ".join(quantity(size, unit, 2) for size, unit in parts if size) or NOTHING


def quotes(s: Subject) -> list[Box | None]:
    """The best few and the chosen one, with the reason for each one's place."""
    ranked = _ranked(s)
    worked = [each for each in ranked if each.values]
    shown = [each for n, each in enumerate(worked) if n < MAX_OFFERS_ON_SHEET or each.name == s.inputs["chosen_quote"]]
    if not shown:
        return []
    columns: dict[str, tuple[str, Callable[[float], str]]] = {"investment": (tr("Price"), s.money)}
    if s.model.earns:
        columns |= {
            "first_year_saving": (tr("First-year saving"), s.money),
            "payback": (tr("Payback"), years),
            "npv": (tr("Net present value"), s.money),
        }
    if leading_metric(s.model).key == "lcoe":
        columns["lcoe"] = (tr("Cost of a solar kWh"), lambda price: s.money(price, 4))
    if any(each.values["loan_payment_monthly"] > 0 for each in shown):
        columns["loan_payment_monthly"] = (
            tr("Loan, a month"),
            lambda amount: s.money(amount, 2) if amount else NOTHING,
        )
    rows = [
        (
            f"{number(each.rank)}. {each.name}",
            _size(each),
            *(write(each.values[key]) for key, (_, write) in columns.items()),
        )
        for each in shown
    ]
    header = (tr("Quote"), tr("System"), *(title for title, _ in columns.values()))
    table = Figures(s.style, header, rows, strong=[n for n, each in enumerate(shown) if each.rank == 1])
    left_out = joined(
        len(shown) < len(worked) and tr("Quotes that rank lower, not shown: {count}.", count=len(worked) - len(shown)),
        len(worked) < len(ranked)
        and tr("Quotes that could not be worked out: {count}.", count=len(ranked) - len(worked)),
    )
    intro = s.text(tr("Each quote is worked out with the same consumption, sunshine and energy prices."))
    names = [each.name for each in ranked]
    reasons = [(each.name, s.money.within(joined(*each.for_client), names)) for each in shown]
    why = s.headed(tr("Why they rank so"), Facts(s.style, reasons, 0.22)) if len(worked) > 1 else None
    return [Stack(intro, table, s.text(left_out, "note")), why]


def incentives(s: Subject) -> Stack | None:
    """What each pays, and when."""
    paid = [row for row in s.rows("incentives_paid") if row["total"]] if s.is_built else []
    if not paid:
        return None
    rows = [(row["name"], _when(row["year"], row["until_year"]), s.money(row["total"])) for row in paid]
    table = Figures(s.style, ("", tr("When"), tr("In all")), rows[:_MOST_INCENTIVES])
    more = len(rows) - _MOST_INCENTIVES
    note = joined(
        more > 0 and tr("Further incentives, counted but not listed: {count}.", count=more),
        tr("An incentive is not certain until it is granted."),
    )
    return s.headed(tr("Incentives"), table, s.text(note, "note"))


def _when(first: float, last: float) -> str:
    if first < last:
        return tr("Years {first} to {last}", first=number(first), last=number(last))
    return tr("Year {year}", year=number(first)) if first else tr("At the start")


def _best_way(s: Subject) -> str:
    """The key of the way to pay that is worth most, or "" if there is no choice or none pays."""
    ways = best_first(s.model)
    return ways[0].key if len(ways) > 1 and ways[0].npv > 0 else ""


def is_best_rented(s: Subject) -> bool:
    """Whether a lease or a PPA is worth most."""
    return _best_way(s) in ("lease", "ppa")


def better_way(s: Subject) -> Paragraph | None:
    """For page one, where its figures are not for the way to pay that is worth most."""
    has_loan = s["loan_amount"] > 0
    if _best_way(s) in ("", "loan" if has_loan else "cash"):
        return None
    shown = tr("This page is for buying with the loan." if has_loan else "This page is for paying cash.")
    return s.text(joined(s.money.within(s.table("ways_reasons")["reason"][0]), shown), lead=tr("How to pay?"))


def _terms(s: Subject) -> Iterator[str]:
    """What a lease and a PPA are, and the terms that their figures rest on."""
    for key, agreement in agreements(s.model.x).items():
        if key == "lease":
            yield tr("With a lease you rent the system.")
        else:
            yield tr(
                "With a PPA a firm owns the system, and you buy all that it makes, used or not, "
                "at {price} in the first year.",
                price=s.money.per_kwh(s.number("ppa_price")),
            )
        if rise := s.number(f"{key}_escalation"):
            yield tr("The price changes by {rate} a year.", rate=percent(rise, 2))
        yield tr("You pay for the upkeep." if s.inputs[f"{key}_om"] == "client" else "The firm pays for the upkeep.")
        if agreement.years < s.number("years") and s.inputs["end_of_term"] == "handed_over":
            yield tr("After {term} the system is yours, at no charge.", term=years(agreement.years))
        elif agreement.years < s.number("years"):
            yield tr("After {term} the system is taken away.", term=years(agreement.years))


def ways_to_pay(s: Subject) -> list[Box | None]:
    """The incentives, and the ways to pay where there is more than cash."""
    ways = s.rows("ways_to_pay")
    if len(ways) < 2:
        return [incentives(s)]
    best = max(way["npv"] for way in ways)
    rows = [
        (
            way["way"],
            s.money(way["paid_now"]),
            s.money(way["monthly_payment"], 2) if way["monthly_payment"] else NOTHING,
            years(way["years"]) if way["years"] > 0 else NOTHING,
            *(s.money(way[key]) for key in ("first_year_net_saving", "lifetime_net_saving", "npv")),
        )
        for way in ways
    ]
    header = (
        *("", tr("You pay now"), tr("A month"), tr("Term"), tr("Left in the first year")),
        *(tr("Gain in {term}", term=years(s.number("years"))), tr("Worth today")),
    )
    table = Figures(s.style, header, rows, strong=[n for n, way in enumerate(ways) if way["npv"] == best > 0])
    note = joined(
        tr("Worth today is the gain discounted at {rate} a year, with the payments counted.", rate=s.discount_rate),
        *_terms(s),
    )
    why = s.money.within(joined(*s.table("ways_reasons")["reason"]))
    compared = s.headed(tr("Ways to pay"), s.text(why), table, s.text(note, "note"))
    return [Stack(compared, Spare(_ways_chart(s)), gap=0), incentives(s)]


def _ways_chart(s: Subject) -> Stack | None:
    totals, offered = s.table("ways_cumulative"), s.table("ways_to_pay")["way"].tolist()
    series = [
        Series(tr(name), totals[key].tolist(), colour, "line")
        for (key, name), colour in zip(NAMES.items(), (s.style.main, SUN, GREY, LOSS), strict=True)
        if tr(name) in offered
    ]
    labels, y_title = [number(year) for year in totals["year"]], tr("Running total ({unit})", unit=s.money.sign)
    chart = Chart(s.style, labels, series, y_title, tr("Years after installation"), heights=(125, 330))
    return s.headed(tr("Your money with each way to pay"), chart)
