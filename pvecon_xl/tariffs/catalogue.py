"""The built-in tariffs of `tariffs.toml`, and the period of any moment under a tariff."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pvecon_xl.cells import Rows, is_number
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import Choice, Unused
from pvecon_xl.inputs.text import excerpt
from pvecon_xl.language import tr
from pvecon_xl.tariffs.calendars import CALENDAR, Calendar, CalendarRow, build_calendar, calendar_from_table


@dataclass(frozen=True)
class Tolls:
    """One year's regulated tolls and charges, by period: per kWh, and per kW-year."""

    year: int
    source: str
    power: tuple[float, ...]
    energy: tuple[float, ...] = ()
    quarter_hours: tuple[float, ...] = ()  # the excess charge per kW, for meters of types 1 to 3
    highest_peak: tuple[float, ...] = ()  # and per kW-day, for types 4 and 5


@dataclass(frozen=True)
class Tariff:
    """A calendar, with a retailer's prices or without."""

    key: str
    title: str
    rules: tuple[CalendarRow, ...]
    time_zones: tuple[str, ...] = ()  # the clocks that it is used on, the usual one first
    since: date | None = None
    source: str = ""
    energy_prices: tuple[float, ...] = ()
    power_prices: tuple[float, ...] = ()
    taxes_included: bool = False
    tolls: tuple[Tolls, ...] = ()  # oldest first
    power_periods: tuple[int, ...] = ()  # for each energy period, from 1, where they are not the same
    power_above_kw: float = 0.0  # what the highest contracted power must exceed

    @property
    def calendar(self) -> Calendar:
        return build_calendar(self.rules)


def _frozen(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()}


@cache
def tariffs() -> dict[str, Tariff]:
    """The built-in tariffs, by key."""
    data = tomllib.loads(files(__package__).joinpath("tariffs.toml").read_text(encoding="utf-8"))
    found = {}
    for key, entry in data["tariffs"].items():
        rules = tuple(map(tuple, data["calendars"][entry.pop("calendar")]))
        tolls = tuple(Tolls(**_frozen(year)) for year in data["tolls"].get(entry.pop("tolls", ""), ()))
        found[key] = Tariff(key, rules=rules, tolls=tolls, **_frozen(entry))
    return found


TARIFF = Choice(
    "tariff",
    "Tariff",
    options=tuple(tariffs()),
    titles={key: tariff.title for key, tariff in tariffs().items()},
    synonyms={"2.0TD": "es_2.0td", "3.0TD": "es_3.0td", "6.1TD": "es_6.1td"},
    default="flat",
    help="Sets the periods. Spain's access tariffs are calendars only: type your retailer's price for each period.",
    unused=(Unused("your own calendar is used instead", lambda x: x.calendar, "Clear one of the two."),),
)


def period_at(time: object, tariff: str | Rows) -> int:
    """The period's number, 1 to 6, of one moment under a built-in tariff's name or a calendar's rows.

    A date-time, a spreadsheet's serial number or ISO text is local clock time. With an offset it is moved to the
    clock of a built-in tariff; under a user's calendar its own clock stands, and summer time is Central Europe's.
    """
    place = tr("Tariff")
    try:
        if isinstance(tariff, list | tuple):
            calendar, zones = calendar_from_table(CALENDAR.parse(tariff)), tuple[str, ...]()
        else:
            built_in = tariffs()[TARIFF.parse(tariff)]
            calendar, zones = built_in.calendar, built_in.time_zones
    except InputError as error:
        raise error.within(place) from None
    moment = _moment(time)
    if moment.tzinfo and zones:
        moment = moment.astimezone(ZoneInfo(zones[0]))
    clock = np.array([moment.replace(tzinfo=None)], "M8[s]")
    return int(calendar.period_index(clock, zones[0] if zones else "Europe/Brussels")[0]) + 1


def _moment(time: object) -> datetime:
    moment: object = time
    try:
        if isinstance(time, str):
            moment = datetime.fromisoformat(time.strip())
        elif isinstance(time, np.datetime64):
            moment = time.astype("M8[s]").item()
        elif is_number(time):
            moment = (np.datetime64("1899-12-30", "s") + np.timedelta64(round(time * 86400), "s")).item()
    except (ValueError, OverflowError):
        moment = None
    if not isinstance(moment, datetime) or not 1901 <= moment.year <= 9998:
        raise InputError(
            tr("Time"),
            tr('"{text}" is not a date with a time.', text=excerpt(time)),
            tr("Give a date-time cell, or text such as 2026-03-04 10:30."),
        )
    # A host may hand 10:00 over as 09:59:59.999.
    return moment + timedelta(seconds=0.5)
