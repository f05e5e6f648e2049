"""Cash, a loan, a lease and a PPA for the same system, each through the one appraisal."""

import math
from typing import NamedTuple

import numpy as np

from pvecon_xl.components.money.inputs import growth_rate, period, share
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.once import once_per_model
from pvecon_xl.engine.solve import break_even_price
from pvecon_xl.finance import Amount, Appraisal, FloatArray
from pvecon_xl.finance.discounting import single
from pvecon_xl.finance.funding import MONTHS
from pvecon_xl.finance.third_party import Agreement, client_side, provider_side, yearly_payments
from pvecon_xl.inputs import Choice, Heading, Number, Scenario, Unused
from pvecon_xl.inputs.values import SharedValues
from pvecon_xl.language import N_, tr

NAMES = {"cash": N_("Cash"), "loan": N_("Loan"), "lease": N_("Lease"), "ppa": N_("PPA")}


def is_offered(x: SharedValues) -> bool:
    """Whether there is a lease or a PPA to compare."""
    return x.lease_monthly is not None or x.ppa_price is not None


# fmt: off
_NO_LEASE = (Unused("there is no lease", lambda x: x.lease_monthly is None, fix="Type the lease's monthly payment."),)
_NO_PPA = (Unused("there is no PPA", lambda x: x.ppa_price is None, fix="Type the PPA's price."),)
_NEITHER = (
    Unused("there is no lease or PPA", lambda x: not is_offered(x), fix="Type a lease payment or a PPA price."),
)
_TERM = period("", "", None).but(low=1, likely=(5, 30), if_blank="the lifetime", help="Years of payments.")
_RISE = growth_rate("", "", "The yearly rise of the price, from year 2.")
_UPKEEP = Choice(
    "", "", options=("provider", "client"), default="provider",
    help="Who pays for O&M, insurance and replacements during the term: the firm that owns the system, or its client.",
)
LEASE_AND_PPA = (
    Heading("Lease or PPA"),
    Number(
        "lease_monthly", "Lease payment", unit="¤/month", above_low=True, likely=(5, 1e6), default=None,
        help="The first year's rent for the same system, with any VAT that is not recovered.",
    ),
    _TERM.but(key="lease_years", label="Lease term", unused=_NO_LEASE),
    _RISE.but(key="lease_escalation", label="Lease escalator", unused=_NO_LEASE),
    _UPKEEP.but(key="lease_om", label="Lease: O&M paid by", unused=_NO_LEASE),
    Number(
        "ppa_price", "PPA price", unit="¤/kWh", above_low=True, high=1e5, likely=(0.02, 0.5), default=None,
        help="The first year's price of every kWh that the same system produces, used or exported.",
    ),
    _TERM.but(key="ppa_years", label="PPA term", unused=_NO_PPA),
    _RISE.but(key="ppa_escalation", label="PPA escalator", unused=_NO_PPA),
    _UPKEEP.but(key="ppa_om", label="PPA: O&M paid by", unused=_NO_PPA),
    Choice(
        "end_of_term", "At the end of the term", options=("handed_over", "removed"), default="handed_over",
        unused=_NEITHER, help="The client keeps the system for nothing and maintains it, or it is taken away.",
    ),
    share("provider_tax_rate", "Provider's tax rate", 0.0, "Of the firm that owns a leased or PPA system.").but(
        likely=(0, 0.6), unused=_NEITHER,
    ),
    Number(
        "target_irr", "Provider's target IRR", unit="%", low=-0.5, high=1, likely=(0, 0.25), default=None,
        if_blank="the discount rate", unused=_NEITHER, help="The lease payment and PPA price that earn it are shown.",
    ),
)
# fmt: on


def check_terms(s: Scenario) -> None:
    """Refuse a term beyond the lifetime, unless it is the lifetime that was shortened afterwards."""
    x = s.values
    for key, years in (("lease_years", x.lease_years), ("ppa_years", x.ppa_years)):
        if years is not None and s.rank(key) >= s.last_change("years") and s.fails(years > x.years):
            cause = tr(
                "{period} years is longer than the lifetime of {life}.", period=s.show(key), life=s.show("years")
            )
            raise s.error(key, cause, tr("Shorten it, or lengthen the lifetime."))


class Way(NamedTuple):
    """One way to pay, as the client meets it. The provider's figures are NaN where the client buys."""

    key: str
    cash: FloatArray  # the client's own, after tax and payments, year 0 first
    npv: float
    payments: FloatArray  # to the lender or the provider, from year 1
    monthly_payment: float
    provider_irr: float = math.nan
    target_price: float = math.nan  # at which the provider earns the target IRR


def _way(key: str, money: Appraisal, payments: FloatArray, monthly: Amount) -> Way:
    npv = single(money.present_value(money.after_debt) - money.paid_now)
    return Way(key, money.equity_flow[:, 0] + 0.0, npv, payments[:, 0] + 0.0, single(monthly))


def _bought(key: str, money: Appraisal, loan_share: Amount) -> Way:
    equity_share = 1 - loan_share - money.x.subsidy_share
    funded = money.but(loan_share=loan_share, equity_share=equity_share, discount_rate=money.discount_rate)
    return _way(key, funded, funded.debt_service, funded.loan_payment_monthly)


def _rented(key: str, money: Appraisal, agreement: Agreement) -> Way:
    def provider(price: Amount) -> Appraisal:
        return provider_side(agreement._replace(price=price), money, money.x.provider_tax_rate, target_irr(money))

    payments = yearly_payments(agreement, money)
    return _way(key, client_side(agreement, money), payments, payments[0] / MONTHS)._replace(
        provider_irr=single(provider(agreement.price).irr),
        target_price=max(single(break_even_price(lambda price: provider(price).npv)), 0.0),
    )


def target_irr(money: Appraisal) -> Amount:
    """What the provider of a leased or PPA system wants to earn."""
    return money.discount_rate if money.x.target_irr is None else money.x.target_irr


def agreements(x: SharedValues) -> dict[str, Agreement]:
    """The lease and the PPA of a single scenario, where they have a price."""
    terms = {
        "lease": (x.lease_monthly, x.lease_years, x.lease_escalation, x.lease_om),
        "ppa": (x.ppa_price, x.ppa_years, x.ppa_escalation, x.ppa_om),
    }
    life, kept = int(single(x.years)), x.end_of_term == "handed_over"
    return {
        key: Agreement(price, key == "ppa", min(int(single(years or life)), life), rise, upkeep == "provider", kept)
        for key, (price, years, rise, upkeep) in terms.items()
        if price is not None
    }


@once_per_model
def ways_to_pay(model: Model) -> list[Way]:
    """Cash, then each other way that the inputs describe, all at one discount rate.

    Beside a lease or a PPA, a loan's rate and term without a loan share stand for a loan of the whole price.
    """
    money, x = model.money, model.x
    if not model.earns or not np.all(money.investment > 0):
        return []
    ways = [_bought("cash", money, 0.0)]
    if x.loan_share or (is_offered(x) and x.loan_rate is not None and x.loan_years):
        ways.append(_bought("loan", money, x.loan_share or 1 - x.subsidy_share))
    return ways + [_rented(key, money, agreement) for key, agreement in agreements(x).items()]


def best_first(model: Model) -> list[Way]:
    """By NPV. Of ways that are worth the same in whole money, the simpler comes first."""
    return sorted(ways_to_pay(model), key=lambda way: -np.round(way.npv))
