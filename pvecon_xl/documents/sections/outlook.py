"""What could go worse, and what to do next."""

import math

from pvecon_xl.documents.drawing.boxes import Row, Spare, Stack
from pvecon_xl.documents.drawing.charts import Bars
from pvecon_xl.documents.drawing.style import GREY, LOSS, tint
from pvecon_xl.documents.drawing.tables import Figures
from pvecon_xl.documents.sections import basis, bill, offers
from pvecon_xl.documents.subject import Subject, joined, listed
from pvecon_xl.documents.wording import long_date, years
from pvecon_xl.language import tr


def setbacks(s: Subject) -> Stack | None:
    """The same system in worse circumstances."""
    cases = s.rows("setbacks")
    if not cases:
        return None
    rows = [
        (s.money.within(c["case"]), s.money(c["first_year_saving"]), years(c["payback"]), s.money(c["npv"]))
        for c in cases
    ]
    if s["npv"] < 0:
        answer = tr("It does not pay as expected, and these setbacks would add to the loss.")
    elif any(case["npv"] < 0 for case in cases):
        answer = tr("It stops paying where the net present value below is negative.")
    else:
        answer = tr("It still pays in every one of these cases.")
    header = ("", tr("First-year saving"), tr("Payback"), tr("Net present value"))
    as_recorded = "export" in getattr(s.inputs.get("load"), "channels", ()) and tr(
        "Less output is tried only for new panels: those you have export what the meter recorded."
    )
    answer = joined(answer, bill.scope_of_lower_prices(s), s.is_addition and as_recorded)
    table = s.headed(tr("What could go worse"), s.text(answer), Figures(s.style, header, rows, strong=[0]))
    return Stack(table, Spare(_chart(s)), gap=0)


def _chart(s: Subject) -> Stack | None:
    bars = [
        (
            s.money.within(row["case"]),
            row["npv"],
            LOSS if row["npv"] < 0 else GREY if n else s.style.main,
            s.money(row["npv"]),
        )
        for n, row in enumerate(s.rows("setbacks"))
        if math.isfinite(row["npv"])
    ]
    return s.headed(tr("What it is worth today, in each case"), Bars(s.style, bars) if bars else None)


def _steps(s: Subject) -> list[str]:
    meter = basis.lacks_meter_data(s) and tr("Ask your supplier for a year of meter readings, to firm up the saving.")
    rented = tr("Get the lease or PPA in writing, with its term, its yearly rise and what happens at its end.")
    if not s.model.earns:
        steps = [tr("Send us a recent electricity bill, so that we can say whether it pays.")]
    elif s["npv"] < 0 and offers.is_best_rented(s):
        steps = [tr("Do not buy the system at this price."), rented, joined(meter)]
    elif (not s.is_built or s["npv"] < 0) and (s["best_addition_npv"] > 0 or s["best_npv"] > 0):
        steps = [tr("Ask us for a proposal for the choice that pays."), joined(meter)]
    elif not s.is_built or s["npv"] < 0:
        steps = [
            tr("Do not sign on these terms."),
            tr("Look again if you get a lower price or an incentive, or if your consumption or energy prices rise."),
            joined(meter),
        ]
    else:
        steps = [
            joined(meter),
            tr("Have an installer check the site, the shade and the wiring, and confirm the price in writing."),
            joined(
                s["net_cost"] < s["investment"] and tr("Confirm that you qualify for each incentive, before you sign.")
            ),
            joined(s["loan_amount"] > 0 and tr("Get the lender's offer in writing, with all its fees.")),
            joined(offers.is_best_rented(s) and rented),
            tr("Agree who obtains the permits and the grid connection, and what the warranties cover."),
        ]
    return [step for step in steps if step]


def next_steps(s: Subject) -> Stack:
    """With whom to take them."""
    steps = [
        Row(s.text("", "cell", f"{n}."), s.text(step, "cell"), weights=(1, 24), gap=0)
        for n, step in enumerate(_steps(s), 1)
    ]
    name, until = s.details["consultant_name"], s.inputs["valid_until"]
    contact = [s.text("", "cell", name), *(s.text(line, "cell") for line in _contact_lines(s))]
    closing = joined(
        tr("These figures are estimates, not a guarantee."),
        until and tr("This proposal is valid until {date}.", date=long_date(until)),
    )
    sides = s.headed(tr("Next steps"), *steps), s.headed(tr("Your contact"), Stack(*contact, gap=2))
    return Stack(Row(*sides, weights=(5, 2)), s.text(closing, "note"), gap=7, ground=tint(s.style.main, 0.06))


def _contact_lines(s: Subject) -> list[str]:
    lines = listed(s.details["consultant_contact"])
    return lines if len(lines) <= 6 else [s.details["consultant_contact"]]
