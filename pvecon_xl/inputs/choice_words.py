"""The words that a sheet shows for each option of a choice. The option's code is always accepted too."""

import re
from collections.abc import Container

from pvecon_xl.language import N_, tr
from pvecon_xl.notes import Note

# fmt: off
WORDS = {
    "en": "English", "es": "Español",  # never translated: each is for those who speak it
    "A4": "A4", "Letter": N_("US Letter"),
    # Money
    "escalated": N_("Already escalated"), "as_entered": N_("As entered"),
    "paper": N_("As in the papers"), "bank": N_("As a bank does"),
    "straight_line": N_("Straight line"), "declining_balance": N_("Declining balance"),
    "immediate": N_("All in year 1"),
    **{f"macrs_{years}": f"MACRS {years}" for years in (3, 5, 7, 10, 15, 20)},
    "provider": N_("The provider"), "client": N_("The client"),
    "handed_over": N_("Handed over"), "removed": N_("Taken away"),
    "normal": N_("Normal"), "lognormal": N_("Lognormal"), "triangular": N_("Triangular"), "uniform": N_("Uniform"),
    "pert": "PERT",
    # The contract
    "none": N_("None at all"), "net_billing": N_("Net billing"), "monthly_cap": N_("Credit with a monthly cap"),
    "net_metering": N_("Net metering"), "sell_all": N_("Sell all"), "annual_netting": N_("Annual netting"),
    "carried_credit": N_("Carried credit"), "sell_surplus": N_("Sell the surplus"),
    "energy": N_("Energy"), "energy_less_tolls": N_("Energy less tolls"), "energy_and_power": N_("Energy and power"),
    "whole_bill": N_("Whole bill"),
    "quarter_hours": N_("By quarter-hours"), "highest_peak": N_("By the highest peak"),
    "delivery": N_("Delivery"), "export": N_("Export"), "demand": N_("Demand"), "fixed": N_("Fixed fee"),
    "minimum": N_("Minimum"), "ratchet": N_("Ratchet"), "not_billed": N_("Not billed"),
    "month": N_("Month"), "day": N_("Day"), "year": N_("Year"),
    # The site
    "static": N_("Fixed array"), "tracker": N_("Trackers"),
    "physical": N_("Physical"), "performance_ratio": N_("Performance ratio"),
    "once": N_("Once"), "yearly": N_("Every year"),
    "household": N_("Household"), "household_away": N_("Household out by day"), "business": N_("Office"),
    "shop": N_("Shop"), "factory": N_("Factory"), "continuous": N_("Round the clock"), "dairy_farm": N_("Dairy farm"),
    "poultry_farm": N_("Poultry farm"), "rabbit_farm": N_("Rabbit farm"),
    "ev": N_("Electric car"), "heat_pump": N_("Heat pump"), "other": N_("Other load"),
    "self_consumption": N_("Self-consumption"), "lowest_bill": N_("Lowest bill"),
    "lowest_bill_forecast": N_("Lowest bill, on forecasts"),
    # The heat pump and rooftop studies
    "grid_tied": N_("Grid-tied"), "autonomous": N_("Autonomous"),
    "rule": N_("The paper's rule"), "best_npv": N_("The best NPV"),
    "constant": N_("Constant"), "temperature": N_("By temperature"),
    "auto": N_("By efficiency"), "mono": N_("Monocrystalline"), "poly": N_("Polycrystalline"),
    "counterweights": N_("Counterweights"), "battens": N_("Battens"),
    "poly_320": N_("Poly 320 Wp"), "poly_325": N_("Poly 325 Wp"), "poly_330": N_("Poly 330 Wp"),
    "mono_370": N_("Mono 370 Wp"), "mono_375": N_("Mono 375 Wp"),
}
# fmt: on


def named(code: str) -> str:
    """An option for an error, which is read beside a cell's list of words or beside a script's codes.

    >>> named("sell_all")
    '“Sell all” (sell_all)'
    """
    return f"“{tr(WORDS[code])}” ({code})"


def in_words(text: str, options: Container[str] = ()) -> str:
    """A help text with its codes as words: any with an underscore, and those of `options` that it explains.

    >>> in_words("once: the share is found once, under net_billing.", ("once", "yearly"))
    'Once: the share is found once, under “Net billing”.'
    """

    def word(match: re.Match[str]) -> str:
        code, colon = match.groups()
        if code in WORDS and colon and code in options:
            return f"{tr(WORDS[code])}:"
        return f"“{tr(WORDS[code])}”{colon}" if code in WORDS and "_" in code else match[0]

    return re.sub(r"(\w+)(:?)", word, text)


def for_a_sheet(note: Note) -> Note:
    """A note with our codes as words. An error, and any text that may quote the user, stay as they are."""
    text = in_words(note.text) if note.names_choices else note.text
    return note if note.kind == "error" else note._replace(text=text, fix=in_words(note.fix))
