"""A record of OpenEI's Utility Rate Database (URDB), as rows of the table of charges."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from pvecon_xl.errors import InputError
from pvecon_xl.inputs.text import excerpt
from pvecon_xl.language import N_, tr
from pvecon_xl.limits import MAX_CHARGES, MAX_INPUT_ROWS, MAX_TARIFF_BYTES
from pvecon_xl.readers.opening.encodings import as_utf8
from pvecon_xl.readers.opening.safe_open import read_guarded, too_large
from pvecon_xl.tariffs.calendar_words import DAY_MINUTES
from pvecon_xl.tariffs.charge_table import CHARGES, listed_charges
from pvecon_xl.tariffs.schedules import Span

Row = dict[str, Any]

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_STRUCTURES = ("energyratestructure", "demandratestructure", "flatdemandstructure")
_PER = {"$/month": "month", "$/day": "day", "$/year": "year"}
_ENERGY_UNITS = ("kwh", "kwh/kw", "kwh/kva", "kwh/hp")
_KW_PER_UNIT = {"kw": 1.0, "kva": 1.0, "hp": 0.7457}
_RULES = {"net metering": "net_metering", "buy all sell all": "sell_all"}
_NO_LIMIT = 1e30  # SAM writes 1e38
_LONGEST_NOTE = 200
_NOT_BILLED = {
    "coincidentratestructure": N_("the charge on demand at the utility's own peak"),
    "demandreactivepowercharge": N_("the charge for reactive power"),
    "fueladjustmentsmonthly": N_("the monthly fuel adjustments"),
    "demandratchetpercentage": N_("the ratchet by month"),
    "energyattrs": N_("other terms on energy, given as text"),
    "demandattrs": N_("other terms on demand, given as text"),
    "fixedattrs": N_("other fixed charges, given as text"),
}
# The fields that a not_billed row's note may end on, in brackets.
FIELDS_IN_NOTES = (*_NOT_BILLED, *_STRUCTURES, "enddate", "flatdemandunit", "demandrateunit")


class UrdbTariff(NamedTuple):
    """`rows` are those of `CHARGES`, each a mapping by column."""

    title: str
    rows: list[Row]
    compensation: str  # the record's own rule for surplus, or blank
    demand_window_minutes: float | None
    in_dollars: bool


def is_urdb(path: Path) -> bool:
    """Whether a file looks like a URDB record, damaged or not."""
    try:
        with path.open("rb") as file:
            start = file.read(MAX_TARIFF_BYTES).replace(b"\0", b"").lower()
    except (OSError, ValueError):
        return False
    named = (*_STRUCTURES, "energyweekdayschedule", "energyratestrux", "eiaid")
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] in (b"{", b"[") and any(
        f'"{name}"'.encode() in start for name in named
    )


def read_urdb(path: Path) -> UrdbTariff:
    """The one record in a JSON file: bare, or as the API gives it, under `items`."""
    if path.is_file() and path.stat().st_size > MAX_TARIFF_BYTES:
        raise InputError(path.name, too_large(path.name, MAX_TARIFF_BYTES).cause, _download())
    text = as_utf8(read_guarded(path), path.name)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if getattr(error, "msg", "") == "Extra data":
            raise InputError(path.name, tr("It holds more than one tariff."), _download()) from None
        raise InputError(path.name, tr("It is not JSON, or it is cut short."), _download()) from None
    records = document.get("items", document) if isinstance(document, dict) else document
    records = records if isinstance(records, list) else [records]
    if len(records) > 1 and isinstance(records[0], dict):
        raise InputError(path.name, tr("It holds more than one tariff."), _download())
    try:
        return tariff_from(records[0] if records and isinstance(records[0], dict) else {})
    except InputError as error:
        raise error.within(path.name) from None


def tariff_from(record: Mapping[str, Any]) -> UrdbTariff:
    """A record in the API's names (versions 3 to 8). Its errors name the field."""
    record = {key.lower(): value for key, value in record.items() if value not in (None, "", [])}
    if not any(key in record for key in _STRUCTURES):
        raise InputError("", tr("It holds no URDB tariff with energy or demand prices."), _download())
    title = ", ".join(str(record[key]) for key in ("utility", "name") if key in record)[:_LONGEST_NOTE]
    if title and (start := _day(record.get("startdate"))):  # many records are years old, and say so nowhere else
        title = tr("{tariff} (prices of {year})", tariff=title, year=str(start.year))
    doubts = [f"{tr(words)} ({key})" for key, words in _NOT_BILLED.items() if _affects_the_bill(key, record.get(key))]
    if (end := _day(record.get("enddate"))) and end < date.today():
        doubts.insert(0, tr("every change of price since {date}, when this record ended", date=end) + " (enddate)")
    rows = [*_energy(record, doubts), *_demand(record, doubts), *_ratchet(record), *_fixed(record)]
    rows[0]["note"] = title
    rows += [{"charge": "not_billed", "note": doubt} for doubt in dict.fromkeys(doubts)]
    if len(rows) >= MAX_INPUT_ROWS or sum("charge" in row for row in rows) > MAX_CHARGES:
        raise InputError("", tr("There are more than {limit} charges.", limit=MAX_CHARGES), _download())
    rows = [{column.key: row.get(column.key) for column in CHARGES.columns} for row in rows]
    listed_charges(CHARGES.parse(rows))
    window = _number(record.get("demandwindow", 0), "demandwindow")
    if window % 1 or not 0 <= window <= DAY_MINUTES:
        raise _damaged("demandwindow", window)
    rule = str(record.get("dgrules", "")).lower()
    return UrdbTariff(
        title,
        rows,
        _RULES.get(rule, "net_billing" if rule.startswith("net billing") else ""),
        window or None,
        record.get("country", "USA") == "USA",
    )


def _day(value: Any) -> date | None:
    """From Unix seconds or ISO text. No bill needs it, so one that cannot be read is no error."""
    try:
        return date.fromisoformat(value[:10]) if isinstance(value, str) else datetime.fromtimestamp(value, UTC).date()
    except (TypeError, ValueError, OverflowError, OSError):
        return None


def _download() -> str:
    return tr("Download one tariff as JSON from OpenEI's Utility Rate Database.")


def _damaged(field: str, value: object) -> InputError:
    return InputError(field, tr('"{text}" cannot stand in this field.', text=excerpt(value)), _download())


def _affects_the_bill(key: str, value: object) -> bool:
    """Text does if there is any; numbers, at any depth, unless all are zero."""
    return bool(value) and (key.endswith("attrs") or bool(re.search("[1-9]", str(value))))


def _number(value: Any, field: str) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise _damaged(field, value)
    return number


def _list(value: Any, field: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise _damaged(field, value)
    return value


def _periods(record: Mapping[str, Any], field: str) -> list[list[Row]]:
    periods = [_list(period or [{}], field) for period in _list(record.get(field, []), field)]
    for tier in (tier for period in periods for tier in period if not isinstance(tier, dict)):
        raise _damaged(field, tier)
    return [[{k: v for k, v in tier.items() if v not in (None, "")} for tier in period] for period in periods]


def _period_numbers(values: Any, field: str, length: int, periods: int) -> list[int]:
    numbers = [_number(value, field) for value in _list(values, field, length)]
    for number in (number for number in numbers if number % 1 or not 0 <= number < periods):
        cause = tr("It names period {number:g}, which has no prices.", number=number)
        raise InputError(field, cause, tr("Download it again, or type the tariff into the table of charges."))
    return [int(number) for number in numbers]


def _times(record: Mapping[str, Any], kind: str, periods: int) -> dict[int, list[Span]]:
    """When each period that is used is in force."""
    fields = [f"{kind}{days}schedule" for days in ("weekday", "weekend")]
    if periods == 1 and not any(field in record for field in fields):
        return {0: [("", "", "")]}
    for field in (field for field in fields if field not in record):
        raise InputError(field, tr("It is missing, so the periods have no hours."), _download())
    weekdays, weekends = (
        [_period_numbers(day, field, 24, periods) for day in _list(record[field], field, 12)] for field in fields
    )
    months: dict[int, dict[tuple[str, str], list[int]]] = {}
    for month, (weekday, weekend) in enumerate(zip(weekdays, weekends, strict=True)):
        for period in {*weekday, *weekend}:
            work, rest = ([hour for hour in range(24) if day[hour] == period] for day in (weekday, weekend))
            for days, hours in [("", work)] if work == rest else [("Mon-Fri", work), ("Sat-Sun", rest)]:
                if hours:
                    months.setdefault(period, {}).setdefault((days, _hours(hours)), []).append(month)
    return {period: [(_months(each), *when) for when, each in months[period].items()] for period in sorted(months)}


def _runs(numbers: Sequence[int], count: int) -> list[tuple[int, int]]:
    """The first and last of each stretch; one may go round the end. None if all are there."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    if len(runs) > 1 and runs[0][0] == 0 and runs[-1][-1] == count - 1:
        runs = [*runs[1:-1], runs[-1] + runs[0]]
    return [] if len(numbers) == count else [(run[0], run[-1]) for run in runs]


def _hours(hours: Sequence[int]) -> str:
    return ", ".join(f"{first:02}:00-{last + 1:02}:00" for first, last in _runs(hours, 24))


def _months(months: Sequence[int]) -> str:
    return ", ".join("-".join(dict.fromkeys((_MONTHS[first], _MONTHS[last]))) for first, last in _runs(months, 12))


def _rows(charge: str, spans: Sequence[Span], tiers: Sequence[Row]) -> list[Row]:
    """The first row has the first times and the first tier. More tiers follow, and then more times."""
    first, *more = (dict(zip(("months", "days", "hours"), span, strict=True)) for span in spans)
    return [{"charge": charge, **first, **tiers[0]}, *tiers[1:], *more]


def _price(tier: Row, field: str) -> float:
    return round(_number(tier.get("rate", 0), field) + _number(tier.get("adj", 0), field), 12)


def _limit(tier: Row, field: str) -> float:
    limit = _number(tier["max"], field) if "max" in tier else math.inf
    if limit < 0:
        raise _damaged(field, limit)
    return limit if limit < _NO_LIMIT else math.inf


def _reachable(tiers: list[Row], doubts: list[str], field: str) -> list[Row]:
    """Without the tiers that nothing can reach. The last has no limit, whatever the record says."""
    kept: list[Row] = []
    for tier in tiers:
        if any(all(tier[key] <= other[key] for key in ("up_to", "up_to_per_kw")) for other in kept):
            if tier is tiers[-1] and math.isfinite(min(kept[-1]["up_to"], kept[-1]["up_to_per_kw"])):
                kept.append(tier)
            else:
                doubts.append(f"{tr('a tier that is out of order in the record')} ({field})")
        else:
            kept.append(tier)
    kept[-1] = kept[-1] | {"up_to": math.inf, "up_to_per_kw": math.inf}
    return [{key: None if value == math.inf else value for key, value in tier.items()} for tier in kept]


def _energy_tiers(period: list[Row], doubts: list[str]) -> list[Row]:
    """A tier per kW that is followed by steps in kWh only heads their block: each step ends with the block at most."""
    field = "energyratestructure"
    units = [" ".join(str(tier.get("unit", period[0].get("unit", "kWh"))).lower().split()) for tier in period]
    daily = {unit.endswith(" daily") for tier, unit in zip(period, units, strict=True) if "max" in tier}
    units = [unit.removesuffix(" daily") for unit in units]
    for unit in (unit for unit in units if unit not in _ENERGY_UNITS):
        raise _damaged(field, unit)
    if len(daily) > 1:
        cause = tr("One charge mixes days, months and years.")
        raise InputError(field, cause, tr("Download it again, or type the tariff into the table of charges."))
    tiers, block = [], math.inf
    for number, (tier, unit) in enumerate(zip(period, units, strict=True)):
        limit, following = _limit(tier, field), period[number + 1 :]
        if unit != "kwh":
            block, limit = limit / _kw_in(unit.removeprefix("kwh/"), field, doubts), math.inf
            if following and units[number + 1] == "kwh" and (len(following) > 1 or not _price(tier, field)):
                continue
        if "rate" not in tier:
            doubts.append(f"{tr('the price of energy, which the record does not give')} ({field})")
        row = {"price": _price(tier, field), "sell": _number(tier.get("sell", 0), field)}
        tiers.append(row | {"up_to": limit, "up_to_per_kw": block, "per": "day" if True in daily else None})
    return _reachable(tiers, doubts, field)


def _kw_in(unit: str, field: str, doubts: list[str]) -> float:
    if unit not in _KW_PER_UNIT:
        raise _damaged(field, unit)
    if unit == "kva":
        doubts.append(f"{tr('the power factor: each kVA is billed as a kW')} ({field})")
    return _KW_PER_UNIT[unit]


def _energy(record: Mapping[str, Any], doubts: list[str]) -> Iterator[Row]:
    periods = _periods(record, "energyratestructure") or [[{}]]
    times = _times(record if "energyratestructure" in record else {}, "energy", len(periods))
    tiers = {period: _energy_tiers(periods[period], doubts) for period in times}
    for period, spans in times.items():
        yield from _rows("energy", spans, tiers[period])
    if any(tier["sell"] for each in tiers.values() for tier in each):
        for period, spans in times.items():
            sold = [tier | {"price": tier["sell"]} for tier in tiers[period]]
            level = len({tier["price"] for tier in sold}) == 1
            yield from _rows("export", spans, [{"price": sold[0]["price"]}] if level else sold)


def _demand(record: Mapping[str, Any], doubts: list[str]) -> Iterator[Row]:
    for field, unit_field in (("flatdemandstructure", "flatdemandunit"), ("demandratestructure", "demandrateunit")):
        periods = _periods(record, field)
        if not any(_price(tier, field) for period in periods for tier in period):
            continue
        if field == "demandratestructure":
            times = _times(record, "demand", len(periods))
        else:
            given = record.get("flatdemandmonths", [0] * 12 if len(periods) == 1 else "")
            numbers = _period_numbers(given, "flatdemandmonths", 12, len(periods))
            times = {n: [(_months([m for m in range(12) if numbers[m] == n]), "", "")] for n in sorted(set(numbers))}
        unit = str(record.get(unit_field, record.get("demandunits", "kW"))).lower().strip()
        kw, per = _kw_in(unit.removesuffix(" daily"), unit_field, doubts), "day" if unit.endswith(" daily") else None
        for period, spans in times.items():
            tiers = [
                {
                    "price": _price(tier, field) / kw,
                    "up_to": _limit(tier, field) * kw,
                    "up_to_per_kw": math.inf,
                    "per": per,
                }
                for tier in periods[period]
            ]
            if any(tier["price"] for tier in tiers):
                yield from _rows("demand", spans, _reachable(tiers, doubts, field))


def _ratchet(record: Mapping[str, Any]) -> Iterator[Row]:
    if share := _number(record.get("lookbackpercent", 0), "lookbackpercent"):
        flags = _list(record.get("lookbackmonths", [False] * 12), "lookbackmonths", 12)
        months = _months([month for month, counts in enumerate(flags) if counts or not any(flags)])
        back = _number(record.get("lookbackrange", 0), "lookbackrange")
        yield {"charge": "ratchet", "months": months, "price": share / 100 if share > 1 else share, "up_to": back or 11}


def _fixed(record: Mapping[str, Any]) -> Iterator[Row]:
    """Versions 7 and 8 give a unit; earlier ones have a field for each."""
    kinds = (
        ("fixed", "fixedchargefirstmeter", "fixedchargeunits", {"fixedmonthlycharge": "month"}),
        ("minimum", "mincharge", "minchargeunits", {"minmonthlycharge": "month", "annualmincharge": "year"}),
    )
    for charge, field, unit_field, fields in kinds:
        if field in record:
            unit = str(record.get(unit_field, "$/month")).lower()
            if unit not in _PER:
                raise _damaged(unit_field, unit)
            fields = {field: _PER[unit]}
        for name, per in fields.items():
            if amount := _number(record.get(name, 0), name):
                yield {"charge": charge, "price": amount, "per": per}
