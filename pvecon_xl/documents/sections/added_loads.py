"""Consumption that is still to come: what it is, when it runs, and which figures count it."""

from pvecon_xl.components.site.added_loads import AddedLoad
from pvecon_xl.documents.subject import Subject, joined
from pvecon_xl.documents.wording import quantity
from pvecon_xl.language import N_, tr
from pvecon_xl.tariffs.calendar_words import DAY_MINUTES

_KINDS = {"ev": N_("Electric car"), "heat_pump": N_("Heat pump"), "other": N_("Other new consumption")}
_MOST_LOADS, _MOST_SPANS = 8, 3


def _loads(s: Subject) -> list[AddedLoad]:
    return [AddedLoad(**row) for row in s.inputs.get("added_loads", ()) if row["from_year"] <= s.number("years")]


def in_first_year(s: Subject) -> bool:
    """Whether the bills count a load that the client does not have yet, so that neither is today's."""
    return any(load.from_year <= 1 for load in _loads(s))


def bill_before(s: Subject, today: str) -> str:
    """What to call the side without the system: `today`, where that is true."""
    return tr("Without the addition" if s.is_addition else "Without the system") if in_first_year(s) else today


def bought_before(s: Subject) -> str:
    """What to call the kWh that are bought without the system."""
    return tr("Bought without it" if in_first_year(s) else "Bought today")


def facts(s: Subject) -> list[tuple[str, str]]:
    """Each load's name, and its size, start and hours."""
    text = N_("{energy} a year, from year {year}, {hours}")
    return [
        (
            tr(_KINDS[load.kind]),
            tr(text, energy=quantity(load.kwh, "kWh"), year=f"{load.from_year:.0f}", hours=_hours(load)),
        )
        for load in _loads(s)[:_MOST_LOADS]
    ]


def _hours(load: AddedLoad) -> str:
    if load.follows_surplus:
        return tr("on surplus first")
    if load.spans == [(0, DAY_MINUTES)]:
        return tr("when it is cold" if load.kind == "heat_pump" else "at all hours")
    spans: list[tuple[int, int]] = []
    for start, end in load.spans:
        if spans and spans[-1][1] == start + DAY_MINUTES:  # it runs through midnight
            start = spans.pop()[0]
        spans.append((start, end))
    shown = ["–".join(f"{minute // 60:02}:{minute % 60:02}" for minute in span) for span in spans[:_MOST_SPANS]]
    return ", ".join(shown + ["…"] * (len(spans) > _MOST_SPANS))


def on_page_one(s: Subject) -> str:
    """The loads, whether the bills count them, and what is saved once all are there. "" if there are none."""
    if not (loads := _loads(s)):
        return ""
    last, energy = int(max(load.from_year for load in loads)), quantity(sum(load.kwh for load in loads), "kWh")
    if len(loads) == 1:
        what = "{}: {}.".format(*facts(s)[0])
    else:
        what = tr("New consumption: {energy} a year, by year {year}.", energy=energy, year=last)
    plugged_in = any(load.kind == "ev" and load.follows_surplus for load in loads) and tr(
        "The figures suppose that the car is plugged in all day, every day."
    )
    return joined(what, _counted(s, last), plugged_in)


def _counted(s: Subject, last: int) -> str:
    if last <= 1:
        return tr("Every bill here counts it, so the one without the system is above today's.")
    if in_first_year(s):
        text = N_("The advice counts it all, but the bills and the first year's figures count only {energy}.")
        counted = tr(text, energy=quantity(s["added_load_kwh"] - s["later_load_kwh"], "kWh"))
    else:
        counted = tr("The advice counts it, but the bills and the first year's figures are from before it comes.")
    if not s.has_cash:
        return counted
    flow = s.table("cash_flow")
    saving = s.money(flow["savings"][last] + flow["export_income"][last])
    return joined(counted, tr("With it, you save {amount} in year {year}.", amount=saving, year=last))
