"""The input `tariff_file`: a URDB record fills the table of charges."""

from pathlib import Path

from pvecon_xl.errors import InputError
from pvecon_xl.inputs import Scenario
from pvecon_xl.inputs.currencies import codes_of
from pvecon_xl.language import tr
from pvecon_xl.notes import Note
from pvecon_xl.readers.urdb import read_urdb
from pvecon_xl.tariffs.charge_table import CHARGES, TARIFF_FILE


def open_tariff_file(name: str, scenario: Scenario, folder: Path | None) -> None:
    """With no `folder`, no file is opened. A typed demand window or compensation overrules the record's."""
    key, given = TARIFF_FILE.key, scenario.given
    if folder is None:
        fix = tr("Clear it, and press Import data to fill the table of charges.")
        raise InputError(scenario.place(key), tr("A formula never opens a file."), fix)
    tariff = read_urdb(folder / name)
    if given[CHARGES.key]:
        scenario.warn(key, tr("This file is used instead of the table of charges."), tr("Clear one of the two."))
    given[CHARGES.key] = CHARGES.parse(tariff.rows)
    scenario.ranks[CHARGES.key] = rank = scenario.ranks.pop(key)
    if tariff.demand_window_minutes and "demand_window_minutes" not in scenario.ranks:
        given["demand_window_minutes"], scenario.ranks["demand_window_minutes"] = tariff.demand_window_minutes, rank
    if tariff.compensation not in ("", "net_billing") and "compensation" not in scenario.ranks:
        text = tr("The tariff's record names {rule} for surplus, but net_billing is used.", rule=tariff.compensation)
        fix = tr("Choose the rule that applies to you.")
        scenario.noted.append(Note(text, fix, scenario.place("compensation"), names_choices=True))
    if tariff.in_dollars and "USD" not in codes_of(str(given["currency"])):
        scenario.warn("currency", tr("The tariff's prices are in US dollars."), tr("Set the currency to USD."))
