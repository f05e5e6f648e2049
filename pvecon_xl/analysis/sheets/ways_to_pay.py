"""The Ways to pay sheet: cash, loan, lease and PPA side by side, and why one wins."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pvecon_xl.analysis.sheets.quotes import BUTTON
from pvecon_xl.analysis.subjects import figure, in_words, is_built
from pvecon_xl.analysis.ways_to_pay import NAMES, Way, agreements, best_first, is_offered, target_irr, ways_to_pay
from pvecon_xl.components.money.outputs import YEAR
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.outputs import CENTS, MIXED, PERCENT, PRICE, TEXT, Chart, Column, Sheet, Table
from pvecon_xl.finance.discounting import from_year_zero, single
from pvecon_xl.language import N_, tr
from pvecon_xl.limits import MAX_YEARS

_NOTICEABLE = 0.5  # a smaller difference in money shows as 0
_IN_A_SENTENCE = {"cash": N_("paying cash"), "loan": N_("the loan"), "lease": N_("the lease"), "ppa": N_("the PPA")}
_WAY = Column("way", "Way to pay", format=TEXT, span=2)
_CLIENT = (
    Column("paid_now", "Paid at the start", "¤"),
    Column("monthly_payment", "Monthly payment", "¤/month", CENTS),
    Column("years", "Term", "years", "0"),
    Column("first_year_net_saving", "First-year net saving", "¤"),
    Column("lifetime_net_saving", "Lifetime net saving", "¤"),
    Column("npv", "NPV", "¤"),
)
_PROVIDER = (
    Column("provider_irr", "Provider's IRR", "%", PERCENT),
    Column("target_irr", "Provider's target IRR", "%", PERCENT),
    Column("target_lease_monthly", "Lease payment for the target", "¤/month", CENTS, span=2),
    Column("target_ppa_price", "PPA price for the target", "¤/kWh", PRICE, span=2),
)


def _figures(model: Model, ways: list[Way]) -> Mapping[str, Any]:
    terms = {"loan": model.x.loan_years} | {key: each.years for key, each in agreements(model.x).items()}
    target = single(target_irr(model.money))
    return {
        "way": [tr(NAMES[way.key]) for way in ways],
        "paid_now": [0 - way.cash[0] for way in ways],
        "monthly_payment": [way.monthly_payment for way in ways],
        "years": [terms.get(way.key, np.nan) for way in ways],
        "first_year_net_saving": [way.cash[1] for way in ways],
        "lifetime_net_saving": [way.cash.sum() for way in ways],
        "npv": [way.npv for way in ways],
        "provider_irr": [way.provider_irr for way in ways],
        "target_irr": [target if way.key in ("lease", "ppa") else np.nan for way in ways],
        "target_lease_monthly": [way.target_price if way.key == "lease" else np.nan for way in ways],
        "target_ppa_price": [way.target_price if way.key == "ppa" else np.nan for way in ways],
    }


def _all_ways(model: Model) -> Mapping[str, Any]:
    return _figures(model, ways_to_pay(model))


def _providers(model: Model) -> Mapping[str, Any]:
    return _figures(model, [way for way in ways_to_pay(model) if way.key in agreements(model.x)])


def why_one_wins(model: Model) -> list[str]:
    """Which way has the highest NPV and why, and what else a client should weigh; empty where there is only cash."""
    ways = best_first(model)
    return [text[:1].upper() + text[1:] for text in _sentences(model, ways)] if len(ways) > 1 else []


def _sentences(model: Model, ways: list[Way]) -> Iterator[str]:
    def money(amount: float) -> str:
        return in_words(model, model.study.all_metrics["investment"], amount)

    best, second = ways[:2]
    names = {"best": tr(_IN_A_SENTENCE[best.key]), "second": tr(_IN_A_SENTENCE[second.key])}
    gap, dearer_now = best.npv - second.npv, second.cash[0] - best.cash[0]
    rate = figure(round(100 * single(model.money.discount_rate), 2), MIXED)
    if best.npv < 0:
        yield tr("No way of paying makes this system worth having; {best} loses least.", best=names["best"])
    elif gap < _NOTICEABLE:
        yield tr("{best} and {second} are worth the same.", **names)
    else:
        yield tr("{best} is worth most: {gap} more than {second}, in today's money.", gap=money(gap), **names)
        amounts = {"now": money(abs(dearer_now)), "later": money(abs(gap + dearer_now)), "rate": rate}
        yield tr(_because(best.key, second.key, dearer_now), **amounts)
    if best.cash[0] < -_NOTICEABLE and (free := [way for way in ways if way.cash[0] >= -_NOTICEABLE and way.npv > 0]):
        text = N_("With nothing to pay at the start, {way} is best: it is worth {npv}.")
        yield tr(text, way=tr(_IN_A_SENTENCE[free[0].key]), npv=money(free[0].npv))
    for way in ways:
        if way.cash[1] < -_NOTICEABLE:
            text = N_("In the first year, {way} costs {amount} more than it saves.")
            yield tr(text, way=tr(_IN_A_SENTENCE[way.key]), amount=money(-way.cash[1]))
        if way.key in agreements(model.x) and not way.provider_irr >= 0:
            text = N_("The provider would lose money on {way}: check that the offer is for this same system.")
            yield tr(text, way=tr(_IN_A_SENTENCE[way.key]))


def _because(best: str, second: str, dearer_now: float) -> str:
    if (best, second) == ("loan", "cash"):
        return N_("Borrowing costs less than the {rate} % a year that the money is taken to earn elsewhere.")
    if (best, second) == ("cash", "loan"):
        return N_("Borrowing costs more than the {rate} % a year that the money is taken to earn elsewhere.")
    if dearer_now >= _NOTICEABLE:
        return N_("It takes {now} more at the start, but leaves {later} more in later years, discounted at {rate} %.")
    if dearer_now <= -_NOTICEABLE:
        return N_("It takes {now} less at the start, and its later payments, discounted at {rate} %, do not undo that.")
    return N_("Both take the same at the start, and it leaves {later} more in later years, discounted at {rate} %.")


def _cumulative(model: Model) -> Mapping[str, Any]:
    totals = {way.key: np.cumsum(way.cash) for way in ways_to_pay(model)}
    years = np.arange(model.timeline.length + 1.0)
    return {"year": years} | {key: totals.get(key, years * np.nan) for key in NAMES}


def _offered_only(model: Model) -> Mapping[str, str]:
    return dict.fromkeys(NAMES.keys() - {way.key for way in ways_to_pay(model)}, "")


def client_cash(model: Model) -> Mapping[str, Any]:
    """The owner's cash as funded, item by item, from year 0."""
    money, life = model.money, model.timeline.during_life
    yearly = {
        "savings": model.drivers.savings + model.drivers.export_income,
        "incentives": money.yearly_incentives + money.dated_amounts,
        "costs": -(money.system_costs + model.drivers.other_costs),
        "tax": -(money.tax + money.financing_tax),
        "loan_payments": -money.debt_service,
    }
    return {key: from_year_zero(0.0, life(amount))[:, 0] + 0.0 for key, amount in yearly.items()} | {
        "year": np.arange(model.timeline.length + 1.0),
        "paid_now": from_year_zero(-money.paid_now, life(0.0))[:, 0] + 0.0,
        "net": money.equity_flow[:, 0],
        "cumulative": np.cumsum(money.equity_flow),
    }


# fmt: off
TABLES = (
    Table("ways_to_pay", "Ways to pay", (_WAY, *_CLIENT, *_PROVIDER), _all_ways, max_rows=len(NAMES)),
    Table("client_cash", "The client's own cash, as funded", (
        YEAR, _CLIENT[0], Column("savings", "Savings and export income", "¤"),
        Column("incentives", "Incentives and yearly amounts", "¤"), Column("costs", "Running costs", "¤"),
        Column("tax", "Tax", "¤"), Column("loan_payments", "Loan payments", "¤"),
        Column("net", "Net cash flow", "¤"), Column("cumulative", "Cumulative cash flow", "¤"),
    ), client_cash, max_rows=MAX_YEARS + 1),
)
SHEET = Sheet("Ways to pay", "Ways to pay", (
    Table("ways_compared", "For the client", (_WAY, *_CLIENT), _all_ways, max_rows=len(NAMES),
          note="Net savings count incentives, payments, running costs and tax, and over the life what is paid at the "
          "start too. The monthly payment of a lease or a PPA is that of year 1."),
    Table("ways_reasons", "Which is best", (Column("reason", "Reason", format=TEXT, span=8),),
          lambda model: {"reason": why_one_wins(model)}, max_rows=5 + len(NAMES)),
    Chart("The client's cash, added up", "ways_cumulative", "year", tuple(NAMES), y_title="Cumulative cash flow"),
    Table("ways_provider", "For the firm that owns the system", (_WAY, *_PROVIDER), _providers, max_rows=2,
          note="It buys the system at the same price, without debt, and takes the incentives during the term."),
    Table("ways_cumulative", "The client's cash, added up",
          (YEAR, *(Column(key, name, "¤") for key, name in NAMES.items())), _cumulative, max_rows=MAX_YEARS + 1,
          headers=_offered_only, printed=False),
), button=BUTTON, note="The same system, bought or rented.",
    hint="This sheet needs a lease payment or a PPA price.",
    when=lambda model: is_offered(model.x) and model.earns and is_built(model))
# fmt: on
