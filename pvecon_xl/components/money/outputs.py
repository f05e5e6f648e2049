"""The metrics, tables, sheets and findings that follow from any study's drivers."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from pvecon_xl.cells import CellError
from pvecon_xl.components.money import incentives
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.outputs import (
    CENTS,
    DECIMAL,
    MIXED,
    MONEY,
    PERCENT,
    PRICE,
    SHARE,
    TENTHS,
    TEXT,
    WHOLE,
    YES_NO,
    Button,
    Chart,
    Column,
    Metric,
    Sheet,
    Table,
)
from pvecon_xl.finance import Amount, FloatArray
from pvecon_xl.finance.discounting import required
from pvecon_xl.inputs.declaring import CURRENCY
from pvecon_xl.inputs.values import MetricKey
from pvecon_xl.language import tr
from pvecon_xl.limits import MAX_YEARS


def unit_text(unit: str, currency: str) -> str:
    """A unit as it is shown: translated, and with the currency's name."""
    return tr(unit).replace(CURRENCY, currency)


def _earned(key: MetricKey, label: str, unit: str, format: str, help: str, **more: Any) -> Metric:
    return Metric(key, label, unit, format, help=help, needs_income=True, **more)


_of_the_shortfall = partial(_earned, detail_of="top_up_years")
_NUM = CellError.NUM
# fmt: off
METRICS = {metric.key: metric for metric in (
    Metric("investment", "Investment", "¤", MONEY, help="All that is paid in year 0, before any grant.",
           lower_is_better=True),
    _earned("npv", "Net present value", "¤", MONEY, "What the system is worth today, after paying for itself."),
    _earned("irr", "Internal rate of return", "%", PERCENT, "The project's own return, before financing.",
            if_missing=_NUM),
    _earned("net_irr", "Net IRR", "%", PERCENT, "IRR less the WACC.", if_missing=_NUM),
    _earned("pi", "Profitability index", "×", DECIMAL, "(NPV + investment) / investment. Above 1, it pays."),
    _earned("pim", "NPV per unit invested", "%", SHARE, "NPV / investment, the paper's PIM."),
    _earned("payback", "Payback", "years", TENTHS, "Time to get the money back, undiscounted.", lower_is_better=True),
    _earned("discounted_payback", "Discounted payback", "years", TENTHS, "The same, counting the cost of money.",
            lower_is_better=True),
    _earned("first_year_saving", "Saving in year 1", "¤", MONEY, "Savings and export income, before costs and tax."),
    _earned("monthly_saving", "Monthly saving", "¤/month", CENTS, "A twelfth of the saving in year 1."),
    Metric("lcoe", "LCOE", "¤/kWh", PRICE, help="Levelised cost of a PV kWh, nominal.", lower_is_better=True),
    Metric("lcoe_real", "Real LCOE", "¤/kWh", PRICE, help="The same in today's money.", lower_is_better=True),
    Metric("wacc", "WACC", "%", PERCENT, help="Weighted average cost of the loan, equity and subsidy.",
           if_missing=_NUM, lower_is_better=True),
    _earned("min_cumulative_ncb", "Lowest cash position", "¤", MONEY,
            "The lowest cumulative net cash balance, after the owner's return and repayment."),
    _earned("affordable", "Affordable", "", YES_NO,
            "1 if the cumulative net cash balance, which pays the owner a return, is never negative."),
    _earned("equity_irr", "Equity IRR", "%", PERCENT, "The return on the owner's own money, after debt service.",
            if_missing=_NUM),
    Metric("loan_amount", "Loan", "¤", MONEY, help="The amount borrowed.", lower_is_better=True),
    Metric("loan_payment_monthly", "Monthly loan payment", "¤/month", CENTS, help="After any grace period.",
           lower_is_better=True),
    _earned("min_dscr", "Lowest DSCR", "×", DECIMAL, "Operating cash before tax over debt service, in the worst year."),
    _earned("max_debt", "Largest loan", "¤", MONEY, "The most debt on the same terms that the target DSCR allows."),
    Metric("discount_rate", "Discount rate in use", "%", PERCENT, help="As typed, or else the WACC.",
           if_missing=_NUM, lower_is_better=True),
    _earned("npv_at_wacc", "NPV at the WACC", "¤", MONEY, "Discounted at what the funding costs."),
    Metric("paid_now", "Paid at the start", "¤", MONEY, help="The owner's own cash in year 0, with any loan fee.",
           lower_is_better=True),
    _of_the_shortfall("monthly_top_up", "Most to add a month", "¤/month", CENTS,
                      "A twelfth of the worst year's shortfall, after costs, tax and the loan.", lower_is_better=True),
    _earned("top_up_years", "Years with a shortfall", "years", "0", "In these the owner must add money.",
            lower_is_better=True),
    _of_the_shortfall("last_top_up_year", "Last year with a shortfall", "", "0", "0 if there is none.",
                      lower_is_better=True),
    _of_the_shortfall("worst_top_up", "Most to add in a year", "¤", MONEY, "The largest of those shortfalls.",
                      lower_is_better=True),
    _of_the_shortfall("worst_top_up_year", "Year with the largest shortfall", "", "0", "0 if there is none."),
    _of_the_shortfall("total_top_up", "To add in all", "¤", MONEY, "The sum of those shortfalls.",
                      lower_is_better=True),
    *incentives.METRICS,
    Metric("co2_saved_kg", "CO₂ saved by PV", "kg/yr", WHOLE, help="Needs the CO₂ of grid electricity."),
)}
# For a study of bills. One with a single retail price has `flat_prices.BREAK_EVEN_PRICE`.
BREAK_EVEN_SAVINGS = Metric(
    "breakeven_savings", "Savings that break even", "%", SHARE, lower_is_better=True,
    help="The share of the expected savings on the bill at which the NPV is zero. Export income stays as it is.",
)
# fmt: on

YEAR = Column("year", "Year", format="0")


def _years(model: Model, amount: Amount, year_zero: Amount | None = None) -> FloatArray:
    """One scenario's yearly array as a column, from year 0 if that is given."""
    column: FloatArray = model.timeline.during_life(amount)[:, 0] + 0.0  # adding zero turns -0 into 0
    return column if year_zero is None else np.r_[year_zero, column] + 0.0


def _metrics(model: Model) -> Mapping[str, Any]:
    metrics = model.study.all_metrics.values()
    return {
        "metric": [metric.key for metric in metrics],
        "value": [model.value(metric.key) for metric in metrics],
        "unit": [unit_text(metric.unit, model.x.currency) for metric in metrics],
    }


def _cash_flow(model: Model) -> Mapping[str, Any]:
    money, drivers = model.money, model.drivers
    yearly = {
        "year": model.timeline.year,
        "energy": drivers.energy,
        "savings": drivers.savings,
        "export_income": drivers.export_income,
        "om_cost": -(drivers.om_cost + money.insurance),
        "other_costs": -(drivers.other_costs + money.replacement),
        "yearly_amounts": money.dated_amounts,
        "tax": -money.tax,
        "incentives": money.yearly_incentives,
    }
    return {key: _years(model, amount, 0.0) for key, amount in yearly.items()} | {
        "investment": _years(model, 0.0, -money.funded),
        "discounted": money.discounted_net[:, 0],
        "cumulative": np.cumsum(money.net),
        "net": money.net[:, 0],
    }


def _ncb(model: Model) -> Mapping[str, Any]:
    balance = _years(model, model.money.ncb)
    return {"year": _years(model, model.timeline.year), "ncb": balance, "cumulative": np.cumsum(balance)}


def _loan(model: Model) -> Mapping[str, Any]:
    money, loan = model.money, model.money.funding.loan
    yearly = {
        "year": model.timeline.year,
        "payment": money.debt_service,
        "interest": money.loan_amount * loan.interest,
        "principal": money.loan_amount * loan.principal,
        "balance": money.loan_amount * loan.balance,
        "operating_cash": money.operating_cash,
        "dscr": money.dscr,
    }
    term = int(required(model.x.loan_years)) if model.x.loan_share else 0
    return {key: _years(model, amount)[:term] for key, amount in yearly.items()}


METRICS_TABLE = Table(
    "metrics",
    "Results",
    (Column("metric", "Metric", format=TEXT), Column("value", "Value", format=MIXED), Column("unit", "Unit", "", TEXT)),
    _metrics,
    max_rows=120,
)
CASH_FLOW = Table(
    "cash_flow",
    "Cash flow before financing",
    (
        YEAR,
        Column("energy", "PV output", "kWh", WHOLE),
        Column("investment", "Investment after grant", "¤"),
        Column("savings", "Savings", "¤"),
        Column("export_income", "Export income", "¤"),
        Column("om_cost", "O&M and insurance", "¤"),
        Column("other_costs", "Other costs", "¤"),
        Column("yearly_amounts", "Yearly amounts", "¤"),
        Column("tax", "Tax", "¤"),
        Column("discounted", "Discounted cash flow", "¤"),
        Column("cumulative", "Cumulative cash flow", "¤"),
        Column("net", "Net cash flow", "¤"),
        Column("incentives", "Of which incentives", "¤"),
    ),
    _cash_flow,
    max_rows=MAX_YEARS + 1,
)
NCB = Table(
    "ncb",
    "Net cash balance",
    (YEAR, Column("ncb", "Net cash balance", "¤", CENTS), Column("cumulative", "Cumulative", "¤", CENTS)),
    _ncb,
    max_rows=MAX_YEARS,
)
LOAN = Table(
    "loan",
    "Loan schedule",
    (
        YEAR,
        Column("payment", "Debt service", "¤", CENTS),
        Column("interest", "Interest", "¤", CENTS),
        Column("principal", "Principal", "¤", CENTS),
        Column("balance", "Owed at year end", "¤", CENTS),
        Column("operating_cash", "Operating cash", "¤", CENTS),
        Column("dscr", "DSCR", "×", DECIMAL),
    ),
    _loan,
    max_rows=MAX_YEARS,
)
TABLES = (
    METRICS_TABLE,
    incentives.INCENTIVES_PAID,
)

_FILL = Button(
    "fill_ncb",
    "Fill NCB",
    "Fill the net cash balance, cash flow and loan sheets from the inputs.",
    icon="bars",
    on_bar=True,
)
# A report has these as live formulas instead.
SHEETS = (
    Sheet(
        "NCB",
        "Net cash balance",
        (
            Chart("Each year", "ncb", "year", ("ncb",), markers=True),
            Chart("Cumulative", "ncb", "year", ("cumulative",), markers=True),
            NCB,
        ),
        button=_FILL,
        note="Cash left each year after the lender and the owner are paid; the last year returns the equity. "
        "The system is affordable if the cumulative balance is never negative.",
        hint="It needs energy prices.",
        matters=lambda model: bool(model.x.loan_share) or "dividend_rate" in model.scenario.ranks,
        when=lambda model: model.earns,
        in_report=False,
    ),
    Sheet(
        "Cash flow",
        "Cash flow",
        (
            Chart("Each year", "cash_flow", "year", ("net", "discounted"), markers=True),
            Chart("Cumulative", "cash_flow", "year", ("cumulative",), markers=True),
            CASH_FLOW,
        ),
        button=_FILL,
        note="The project's cash before financing: NPV, IRR and the paybacks come from it.",
        hint="It needs energy prices.",
        when=lambda model: model.earns,
        in_report=False,
    ),
    Sheet(
        "Loan",
        "Loan",
        (LOAN,),
        button=_FILL,
        note="DSCR is operating cash before tax over debt service.",
        hint="The table is empty without a loan.",
        in_report=False,
    ),
)
