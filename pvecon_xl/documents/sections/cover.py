"""The top of page one: who sends it, to whom, what it recommends, and what must not be overlooked."""

from pvecon_xl.components.money.verdict import PROFITABLE
from pvecon_xl.documents.drawing.boxes import Logo, Row, Stack
from pvecon_xl.documents.drawing.style import LOSS, SUN, tint
from pvecon_xl.documents.sections.basis import CAUTIONS_ON_PAGE_ONE, synthetic_label
from pvecon_xl.documents.subject import Subject, joined, listed
from pvecon_xl.documents.wording import long_date
from pvecon_xl.language import tr

_SHORT_TITLE = 80  # characters: two lines of the largest type


def title(s: Subject, *, for_bank: bool) -> str:
    """The project's name, or else a plain one."""
    return s.inputs["project_name"] or tr("A solar power project" if for_bank else "Solar power for your site")


def head(s: Subject, heading: str, kind: str, today: str, logo: Logo | None) -> Stack:
    """The letterhead, and a band with the title and the client."""
    style, x, name = s.style, s.inputs, s.details["consultant_name"]
    contact = "  ·  ".join(listed(s.details["consultant_contact"]))
    sender = Stack(
        style.text(name, "heading", right=bool(logo)) if name else None,
        style.text(contact, "note", right=bool(logo)) if contact else None,
        gap=1,
    )
    dates = [kind, today]
    dates += [tr("Valid until {date}", date=long_date(x["valid_until"]))] if x["valid_until"] else []
    client = [tr("For {client}", client=x["client_name"])] if x["client_name"] else []
    client += [x["client_address"]] if x["client_address"] else []
    client += [f"{s.label('supply_number')} {x['supply_number']}"] if x["supply_number"] else []
    band = Stack(
        s.text("  ·  ".join(dates), "on_band"),
        s.text(heading, "title" if len(heading) <= _SHORT_TITLE else "long_title"),
        s.text("  ·  ".join(client), "on_band"),
        gap=3,
        ground=style.main,
        inset=12,
    )
    return Stack(Row(logo, sender, weights=(1, 2)), band, gap=9)


def verdict(s: Subject, *more: str, objection: str = "") -> Stack:
    """The workbook's verdict, with its first sentence as the headline. An `objection` overrules one that approves."""
    if objection and s["npv"] >= 0:
        headline = objection
        reasons = [tr("The project itself is worth {amount} more than it costs.", amount=s.money(s["npv"]))]
    elif s.model.earns:
        topic = next(each.topic for each in s.result.declaration.verdict if PROFITABLE.cases[0] in each.cases)
        headline, *reasons = s.findings[topic].replace(". ", ".\n", 1).split("\n")
    else:
        headline = tr("A kWh from this system costs {price}.", price=s.money(s["lcoe"], 4))
        reasons = [tr("Whether that pays depends on the price of electricity, which this study does not have.")]
    colour = LOSS if objection or s["npv"] < 0 or not s.is_built else s.style.main
    said = s.style.text(headline, "verdict", ink=colour)
    return Stack(said, s.text(joined(*reasons, *more)), gap=3)


def cautions(s: Subject) -> Stack:
    """Made-up data, a battery that is flattered, and the gravest warnings."""
    label = synthetic_label(s)
    lines = [s.text(label, "cell", tr("Synthetic data."))] if label else []
    if s.battery_kwh and s["battery_saving"] - s["battery_saving_forecast"] > 0.5:
        foresight = tr(
            "The battery saves {known} a year if tomorrow's use and sunshine are known, as these figures assume. "
            "Run on forecasts, it saves {forecast}.",
            known=s.money(s["battery_saving"]),
            forecast=s.money(s["battery_saving_forecast"]),
        )
        loses = s["battery_npv_forecast"] < 0 <= s["battery_npv"] and tr("It then does not repay its price.")
        lines.append(s.text(joined(foresight, loses), "cell"))
    lines += [s.text(text, "cell") for text in s.cautions[:CAUTIONS_ON_PAGE_ONE]]
    return Stack(*lines, gap=3, ground=tint(SUN, 0.16), bar=SUN, inset=7)
