"""The dossier's own parts: funding, the loan and its cover, the output to count on, the cash flow and the method."""

import math

from pvecon_xl.components.money.outputs import LOAN
from pvecon_xl.documents.drawing.boxes import Box, Row, Spare, Stack, tile, tiles
from pvecon_xl.documents.drawing.charts import Chart, Series
from pvecon_xl.documents.drawing.style import LOSS, SUN
from pvecon_xl.documents.drawing.tables import Facts, Figures
from pvecon_xl.documents.sections import basis, bill, cover, offers, system
from pvecon_xl.documents.sections.decision import running_total
from pvecon_xl.documents.subject import Subject, joined
from pvecon_xl.documents.wording import NOTHING, number, percent, quantity, years
from pvecon_xl.language import N_, tr

_FUNDS = {
    "investment": N_("Price of the system"),
    "loan_fee": N_("Loan fee"),
    "paid_now": N_("Owner's own funds"),
    "loan_amount": N_("Loan"),
    "incentives_now": N_("Incentives at the start"),
    "subsidy": N_("Subsidised funding"),
}
_CASH = {
    "savings": N_("Savings and export income"),
    "incentives": N_("Incentives and other amounts"),
    "costs": N_("Running costs"),
    "tax": N_("Tax"),
    "loan_payments": N_("Debt service"),
}


def _times(ratio: float) -> str:
    return f"{number(ratio, 2)}×" if math.isfinite(ratio) else NOTHING


def _has_loan(s: Subject) -> bool:
    return s["loan_amount"] > 0


def _shows_cover(s: Subject) -> bool:
    return _has_loan(s) and s.model.earns


def page_one(s: Subject) -> list[Box | None]:
    """Everything below the title."""
    if not s.is_built:
        return [cover.verdict(s, tr("There is nothing to finance.")), *system.sizes_tried(s), cover.cautions(s)]
    funds = Row(_funds(s, tr("Uses of funds"), "use"), _funds(s, tr("Sources of funds"), "source"))
    chart = _cover_chart(s) if _shows_cover(s) else system.output_by_year(s, (110, 260))
    about = Row(
        s.headed(tr("The project"), Facts(s.style, _project(s))),
        s.headed(tr("Returns"), Facts(s.style, _returns(s), 0.6)),
    )
    built = system.in_a_line(s) if s.is_addition else system.design_in_words(s)
    reasons = _cover_in_words(s), basis.after_the_change(s), built, offers.in_a_line(s)
    verdict = cover.verdict(s, *reasons, objection=_objection(s))
    return [verdict, _key_figures(s), about, funds, chart, cover.cautions(s)]


def _objection(s: Subject) -> str:
    """What a lender must read first, however well the project pays its owner. "" if the cover meets its target."""
    if not (_shows_cover(s) and s["min_dscr"] < s.number("target_dscr")):
        return ""
    if s["min_dscr"] < 1:
        return tr("The project's cash does not cover this loan in every year.")
    return tr("The project's cash covers this loan, but by less than the target.")


def _cover_in_words(s: Subject) -> str:
    if not _has_loan(s):
        return tr("The project is funded without a loan.")
    stressed = [case["min_dscr"] for case in s.rows("stress") if math.isfinite(case["min_dscr"])]
    if not stressed:
        return ""
    fields = {"dscr": _times(s["min_dscr"]), "target": _times(s.number("target_dscr")), "worst": _times(min(stressed))}
    if s["min_dscr"] >= s.number("target_dscr"):
        return tr("The lowest DSCR, {dscr}, meets the target of {target}. Under stress it falls to {worst}.", **fields)
    return tr("The lowest DSCR, {dscr}, is below the target of {target}. Under stress it falls to {worst}.", **fields)


def _key_figures(s: Subject) -> Row:
    style, target = s.style, s.number("target_dscr")
    short, terms = s["min_dscr"] < target, tr("at a DSCR of {target}", target=_times(target))
    if s["max_debt"] > s["investment"]:
        terms = tr("at a DSCR of {target}; more than the price", target=_times(target))
    dscr = tile(
        style,
        tr("Lowest DSCR"),
        _times(s["min_dscr"]),
        tr("target {target}", target=_times(target)),
        LOSS if short else None,
    )
    return tiles(
        tile(style, tr("Investment"), s.money(s["investment"]), tr("before incentives")),
        tile(style, tr("Loan"), s.money(s["loan_amount"]), years(s.number("loan_years"))) if _has_loan(s) else None,
        dscr if math.isfinite(s["min_dscr"]) else None,
        tile(style, tr("Largest loan"), s.money(s["max_debt"]), terms) if math.isfinite(s["max_debt"]) else None,
        None if _shows_cover(s) else tile(style, tr("Owner's own funds"), s.money(s["paid_now"])),
    )


def _project(s: Subject) -> list[tuple[str, str]]:
    rows = [(tr("Peak power"), quantity(s.power_kwp, "kWp", 2)), *system.facts(s)] * bool(s.power_kwp)
    rows += [(tr("Yearly PV output"), quantity(s["annual_energy"], "kWh"))] * bool(s.power_kwp)
    if s["annual_load"] > 0 and s.power_kwp:
        rows.append((tr("Yearly consumption"), quantity(s["annual_load"], "kWh")))
        rows.append((tr("Output used on site"), percent(s["self_consumption"])))
    rows += [(tr("Battery"), quantity(s.battery_kwh, "kWh", 1))] * bool(s.battery_kwh)
    return rows + [(s.label(key), s.inputs[key]) for key in ("location", "equipment") if s.inputs.get(key)]


def _returns(s: Subject) -> list[tuple[str, str]]:
    rows = [
        (tr("First-year saving"), s.money(s["first_year_saving"])),
        (tr("Net present value"), s.money(s["npv"])),
        (tr("Project IRR"), percent(s["irr"], 2)),
        (tr("Equity IRR"), percent(s["equity_irr"], 2) if _has_loan(s) else NOTHING),
        (tr("Payback"), years(s["payback"]) if s.model.earns else NOTHING),
        (tr("LCOE"), s.money.per_kwh(s["lcoe"]) if math.isfinite(s["lcoe"]) else NOTHING),
    ]
    return [row for row in rows if row[1] != NOTHING]


def _funds(s: Subject, heading: str, side: str) -> Stack | None:
    funds, other = (s.items("sources_and_uses", each) for each in (side, "source" if side == "use" else "use"))
    keys = [key for key in _FUNDS if funds[key]]
    labels = [*(tr(_FUNDS[key]) for key in keys), tr("Total")]
    amounts = s.money.summed([funds[key] for key in keys], funds["total"], (other[key] for key in _FUNDS))
    return s.headed(heading, Figures(s.style, (), list(zip(labels, amounts, strict=True)), strong=[-1]))


def _cover_chart(s: Subject) -> Stack | None:
    schedule = s.table("loan")
    dscr = schedule["dscr"].tolist()
    series = [
        Series(tr("DSCR"), dscr, s.style.main),
        Series(s.label("target_dscr"), [s.number("target_dscr")] * len(dscr), SUN, "dashed"),
    ]
    notes = {dscr.index(s["min_dscr"]): _times(s["min_dscr"])} if s["min_dscr"] in dscr else {}
    labels, y_title = [number(year) for year in schedule["year"]], tr("Operating cash over debt service")
    chart = Chart(s.style, labels, series, y_title, tr("Year"), heights=(110, 260), notes=notes)
    return s.headed(tr("Debt service cover (DSCR) by year"), chart)


def loan(s: Subject) -> list[Box | None]:
    """Its terms and its schedule."""
    if not _has_loan(s):
        return []
    x, by_bank = s.inputs, s.inputs["loan_model"] == "bank"
    terms = [
        (tr("Amount"), s.money(s["loan_amount"])),
        (s.label("loan_rate"), percent(x["loan_rate"], 3)),
        (s.label("loan_years"), years(x["loan_years"])),
        (tr("Monthly loan payment"), s.money(s["loan_payment_monthly"], 2)),
        (tr("Repayment"), tr("Level monthly payments") if by_bank else tr("A yearly annuity, at the rate after tax")),
        (s.label("loan_fee"), percent(x["loan_fee"], 2)),
    ]
    terms += [(s.label("loan_grace_months"), quantity(x["loan_grace_months"], tr("months")))] * bool(
        x["loan_grace_months"]
    )
    keys = ("interest", "principal", "payment", "balance", *(("operating_cash", "dscr") if s.model.earns else ()))
    labels = {column.key: tr(column.label) for column in LOAN.columns}
    rows = [
        (number(row["year"]), *(_times(row[key]) if key == "dscr" else number(row[key], 2) for key in keys))
        for row in s.rows("loan")
    ]
    schedule = Figures(s.style, (tr("Year"), *(labels[key] for key in keys)), rows, dense=True)
    agreed = Row(Facts(s.style, terms[:3]), Facts(s.style, terms[3:], 0.42))
    return [Stack(agreed, s.headed(_in_currency(s, tr("Loan schedule")), schedule), gap=13)]


def _in_currency(s: Subject, heading: str) -> str:
    return f"{heading} ({s.money.sign})"


def risk(s: Subject) -> list[Box | None]:
    """P50 to P99, the uncertainties behind them, and the stress table."""
    if not s.is_built:
        return []
    levels = ("p50", "p75", "p90", "p99")
    energy = [(row["period"], *(number(row[level]) for level in levels)) for row in s.rows("exceedance")]
    exceeded = Figures(s.style, (tr("kWh a year"), *map(str.upper, levels)), energy)
    sources = s.rows("uncertainty")
    rows = [
        (
            joined(row["source"], row["basis"] and f"({row['basis']})"),
            percent(row["one_year"], 1),
            percent(row["ten_years"], 1),
        )
        for row in sources
    ]
    header = (tr("Standard deviation"), tr("In one year"), tr("In the long run"))
    examples = any(row["basis"] == tr("Example") for row in sources) and tr(
        "Those marked as examples are generic figures, not a yield assessment of this site."
    )
    explained = s.text(tr("P90 is exceeded nine times in ten. Ageing is included."), "note")
    return [
        s.headed(tr("Energy that can be counted on"), exceeded, explained) if s.power_kwp else None,
        system.output_by_year(s, (100, 240)) if _shows_cover(s) else None,
        s.headed(
            tr("Uncertainty of the yearly energy"),
            Figures(s.style, header, rows, strong=[-1]),
            s.text(joined(examples), "note"),
        ),
        _stress(s),
    ]


def _stress(s: Subject) -> Stack | None:
    if not (cases := s.rows("stress")):
        return None
    header = ["", tr("Solar output"), tr("Prices"), tr("Consumption"), tr("NPV"), tr("Project IRR"), tr("Lowest DSCR")]
    rows = [
        [
            case["case"],
            *(percent(case[key], 1) for key in ("yield_level", "price_level", "load_level")),
            *(s.money(case["npv"]), percent(case["irr"], 2), _times(case["min_dscr"])),
        ]
        for case in cases
    ]
    shown = len(header) - (not _has_loan(s))
    note = tr(
        "Each level holds for the whole life. Judge the returns by the long-run P90, and the cover by the one-year P90."
    )
    table = Figures(s.style, header[:shown], [row[:shown] for row in rows], strong=[0])
    return s.headed(tr("Results under stress"), table, s.text(joined(note, bill.scope_of_lower_prices(s)), "note"))


def cash_flow(s: Subject) -> list[Box | None]:
    """Each year's, from the savings to the owner's cash, beside the project's."""
    if not s.has_cash:
        return []
    totals, project = s.items("client_totals", "lifetime"), s.rows("cash_flow")
    keys = [key for key in _CASH if s.table("client_cash")[key].any()]
    rows = []
    for cash, unfunded in zip(s.rows("client_cash"), project, strict=True):
        amounts = (*(cash[key] for key in keys), cash["net"], cash["cumulative"], unfunded["net"])
        rows.append([number(cash["year"]), *(number(each) if round(each) else NOTHING for each in amounts)])
    rows.append([tr("Total"), *(number(totals[key]) for key in (*keys, "net")), "", ""])
    header = [
        tr("Year"),
        *(tr(_CASH[key]) for key in keys),
        tr("Owner's cash flow"),
        tr("Cumulative"),
        tr("Before financing"),
    ]
    note = tr(
        "Year 0 is what the owner pays at the start. The NPV, the project IRR and the payback come from the cash "
        "before financing. Each figure is rounded on its own."
    )
    relief = _has_loan(s) and "tax" in keys and tr("Tax is the owner's, with the loan; before financing it differs.")
    table = Figures(s.style, header, rows, strong=[-1], dense=True)
    yearly = s.headed(_in_currency(s, tr("In each year's money")), table, s.text(joined(note, relief), "note"))
    return [Stack(yearly, Spare(s.headed(tr("The owner's cash, added up"), running_total(s))), gap=0)]


def method(s: Subject) -> Facts:
    """How each figure is defined."""
    if "bill_before" in s.result.metrics:
        savings = tr(
            "Output is matched to consumption in every interval of a year, and each month is billed with and without "
            "the system. The saving is the difference."
        )
    else:
        savings = tr("A fixed share of the output saves the price of electricity. The rest earns the price of surplus.")
    npv = tr(
        "Yearly cash before financing, in nominal terms, discounted at {rate}. Year 0 is not discounted, and there is "
        "no residual value.",
        rate=s.discount_rate,
    )
    rows = [
        (tr("Savings"), joined(savings, tr("A saving is a cost avoided, not income under contract."))),
        (tr("NPV"), joined(npv, basis.rate_flatters(s), basis.tax_left_out(s) or tr("It is after tax."))),
        (tr("DSCR"), tr("Savings, export income and incentives, less running costs and before tax, over the year's "
                        "interest and principal.")),
        ("P50, P90", tr("P50 is the expected output. The other levels take the uncertainties as independent and "
                        "normal; only the weather of single years averages out.")),
        (tr("Reference"), f"{s.result.declaration.source}."),
        (tr("Limits"), tr("This is a desk study of the data supplied. It is not a site survey or an independent "
                          "engineer's report.")),
    ]  # fmt: skip
    return Facts(s.style, rows, 0.16)
