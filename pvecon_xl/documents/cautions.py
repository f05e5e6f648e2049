"""The warnings as a client or a lender reads them: with no cell, no key and nothing to type."""

import re
import string

from pvecon_xl.engine.result import Result
from pvecon_xl.inputs.choice_words import for_a_sheet
from pvecon_xl.language import N_, tr
from pvecon_xl.notes import Note
from pvecon_xl.readers.urdb import FIELDS_IN_NOTES

_FIELD_NAME = re.compile(rf" \((?:{'|'.join(FIELDS_IN_NOTES)})\)")  # of a tariff's record: it tells a client nothing
_OFF_NOON = N_("The sunshine data is {minutes} minutes off solar noon, so its clock may be wrong.")
_ADDED_AS_A_FEE = N_("The contract's energy prices are added, as a fee, to the prices that change through the day.")
# By the workbook's words, the reader's. They stand without their place, or are left out if "". {label} is the input's.
# fmt: off
REWORDED = {
    "The load is synthetic, not measured. Use meter data before you buy.": "",  # page one has a label for these two
    "The sunshine is synthetic: a made-up year, not a measured one.": "",
    "In year {year} the terms for surplus change: the saving is then {later:,.0f} {currency} a year, not the "
    "{first:,.0f} of year 1. The payback and the NPV count that.": "",  # and says this under the verdict
    "The buttons count this row, but the workbook's formulas do not.": "",
    "The formulas read it as {label}, since rows were sorted.": "",
    "This file is used instead of the table of charges.": "",
    "The price of the system is a typical one, not an installer's quote.":
        N_("The price of the system is a typical one, not an installer's quote."),
    "It is blank, so the load's highest power is taken.":
        N_("The contracted power was not given, so it is taken to be the highest demand."),
    "It is blank, so power is billed at the regulated tolls of {year}, without a retailer's margin.":
        N_("Contracted power is priced at the regulated tolls of {year}, without a retailer's margin."),
    "It is blank, so the load's peaks (up to {power:,.1f} kW) are billed at the tariff's own power prices or "
    "regulated tolls.":
        N_("The contracted power was not given, so the peaks of demand (up to {power} kW) are billed at the tariff's "
           "own prices or regulated tolls."),
    "It is blank or 0, so what is exported earns nothing.":
        N_("{label}: none is counted, so what is exported earns nothing."),
    "The table's energy prices are added to this series, as a fee.": _ADDED_AS_A_FEE,
    "The energy prices that you typed are added to this series, as a fee.": _ADDED_AS_A_FEE,
    "The energy prices that you typed replace this tariff's own.":
        N_("The energy prices are those given for this study, not the tariff's published ones."),
    "It is billed on top of the like charge in the table of charges.":
        N_("{label}: the tariff has a like charge, and both are billed."),
    "All surplus is credited, as in the paper. Spain caps that monthly, and allows it up to 100 kW.":
        N_("These figures credit all the surplus. Spain caps that credit each month, and allows it only up to 100 kW."),
    "The paper's after-tax annuity is less than what a bank will charge a taxed owner.":
        N_("The loan's payments are shown after tax relief. A bank will charge more."),
    "A subsidy share only lowers the WACC, so with a typed discount rate it does not change the NPV.":
        N_("The subsidised funding is not counted in the net present value."),
    "The paper's costs are in euros, and are not converted.":
        N_("The reference costs are in euros, and are not converted."),
    "The sunshine is that of the file's site, {latitude:g}°, {longitude:g}°, not of the site given.":
        N_("The sunshine data is for another place (latitude {latitude}°, longitude {longitude}°)."),
    "No time zone is given, so clock times and tariff periods follow {zone}. Set time_zone.":
        N_("Clock times and tariff periods are taken to follow {zone}."),
    "{name}: the mean price is {mean:.4g} per kWh. Check that it is not per MWh or in cents.":
        N_("{name}: the mean price is {mean} per kWh, which is unusual. Its unit may be wrong."),
    "The generation comes to {total:,.0f} kWh a year and reaches {peak:.2f} kW, which is unusual for 1 kWp. If it is a "
    "whole system's output, set generation_kwp to its size.":
        N_("Each kWp is taken to make {total} kWh a year, which with a peak of {peak} kW is unusual."),
    "Read as {unit}, the irradiance is stronger than the sun. Check the unit.":
        N_("The sunshine data is stronger than the sun, so its unit may be wrong."),
    "The sunshine is centred {minutes:+.0f} minutes from solar noon. Unless the panels face east or west, check the "
    "time zone, the longitude, and whether a stamp opens or closes its interval.": _OFF_NOON,
    "The sunshine is centred {minutes:+.0f} minutes from solar noon. Check the time zone, the longitude, and whether a "
    "stamp opens or closes its interval.": _OFF_NOON,
    "The sunshine is centred at {time} on the clock of {zone}, far from midday. Check the time zone, and that the load "
    "and the sunshine come from the same place.":
        N_("The sunshine data peaks at {time}, far from midday, so its clock may be wrong."),
}
# fmt: on


def for_a_reader(result: Result) -> list[str]:
    """The warnings that are a reader's business, gravest first."""
    scenario = result.scenario
    labels = {scenario.place(key): tr(spec.label) for key, spec in scenario.inputs.items()}

    def label_of(place: str) -> str:
        named = (label for label in labels.values() if place.partition(",")[0] == label)
        return next((label for start, label in labels.items() if place.startswith(start)), "") or next(named, "")

    warnings = (note for note in result.notes if note.kind == "warning" and note.on_page_one)
    texts = (_reworded(for_a_sheet(note).text, label_of(note.place)) for note in warnings)
    return list(dict.fromkeys(text[:1].upper() + text[1:] for text in texts if text))


def _reworded(text: str, label: str) -> str:
    for said, instead in REWORDED.items():
        if found := re.search(_pattern(tr(said)), text):
            fields = {"label": label, **found.groupdict()}
            return instead and text[: found.start()] + tr(instead, **fields) + text[found.end() :]
    plain = _FIELD_NAME.sub("", text)
    if plain.startswith(blank := tr("It is blank")):
        plain = tr("It was not given") + plain.removeprefix(blank)
    return str(Note(plain, place=label))


def _pattern(template: str) -> str:
    """Matches `template` with its fields filled in."""
    parts = string.Formatter().parse(template)
    return "".join(re.escape(words) + (f"(?P<{field}>.+?)" if field else "") for words, field, _, _ in parts)
