"""What a series holds, in figures: for `pvecon inspect` and for the Data sheet. Times are on the site's clock."""

from typing import Any

import numpy as np

from pvecon_xl.energy.series import Series
from pvecon_xl.energy.series.time_grid import TimeGrid, months_of
from pvecon_xl.language import N_, tr
from pvecon_xl.readers.common.arrays import DAY, HOUR, Floats, Ints
from pvecon_xl.readers.common.zones import offsets_at
from pvecon_xl.readers.series_rows import iso_stamps

Columns = dict[str, list[Any]]
DAYTIME = (8, 20)  # hours on the clock
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_KIND_NAMES = {
    "load": N_("Load"),
    "generation": N_("PV output"),
    "weather": N_("Weather"),
    "price": N_("Price"),
}


def amount_unit(series: Series) -> str:
    """The unit of the totals; for prices, of the means that stand in for them."""
    return tr("per kWh") if series.kind == "price" else "kWh/m²" if series.kind == "weather" else "kWh"


def rate_unit(series: Series) -> str:
    """The unit of the quartiles and the typical days."""
    return tr("per kWh") if series.kind == "price" else "kW/m²" if series.kind == "weather" else "kW"


def describe(series: Series) -> dict[str, Any]:
    """What `pvecon inspect --json` prints."""
    grid = TimeGrid.of(series)
    first, last = iso_stamps(np.array([grid.start, grid.end - grid.step]), series.time_zone)
    facts = {
        "kind": series.kind,
        "interval_minutes": series.interval_minutes,
        "first_start": first,
        "last_start": last,
        "mean" if series.kind == "price" else "total": _amount(series, series.values),
        "missing_intervals": int(np.isnan(series.values).sum()),
        "assumptions": list(series.assumptions),
        "intervals": grid.size,
        "time_zone": series.time_zone,
        "channels": list(series.channels),
        "synthetic": series.synthetic,
    }
    if "export" in series.channels:
        facts["export_total"] = float(np.nansum(series.channels["export"]))
    if series.site:
        facts |= {"latitude": series.site.latitude, "longitude": series.site.longitude}
    return facts


def note_sentences(series: Series) -> list[str]:
    """The notes from reading, with the warnings first and marked as such."""
    warnings = sorted((note for note in series.notes if note.kind == "warning"), key=lambda note: -note.gravity)
    return [*(f"{tr('Warning')}: {note}" for note in warnings), *(str(n) for n in series.notes if n.kind != "warning")]


def quality_summary(series: Series) -> Columns:
    """Ten rows of `item`, `value` and `unit`: the series' span, step, total and gaps, in the user's language."""
    facts, hours = describe(series), series.interval_minutes / 60
    edges = np.diff(np.concatenate(([0], np.isnan(series.values), [0])))
    longest = (np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0)).max(initial=0)
    name = tr(_KIND_NAMES[series.kind])
    rows = [
        (tr("Series"), tr("{series} (synthetic)", series=name) if series.synthetic else name, ""),
        (tr("Time zone"), series.time_zone, ""),
        (tr("First interval"), facts["first_start"], ""),
        (tr("Last interval"), facts["last_start"], ""),
        (tr("Step"), series.interval_minutes, "min"),
        (tr("Length"), series.values.size * hours / 24, tr("days")),
        (tr("Mean") if "mean" in facts else tr("Total"), facts.get("mean", facts.get("total")), amount_unit(series)),
        (tr("Missing intervals"), facts["missing_intervals"], ""),
        (tr("Longest gap"), float(longest * hours), "h"),
        (tr("Exported"), facts.get("export_total"), "kWh" if "export_total" in facts else ""),
    ]
    return _columns(("item", "value", "unit"), rows)


def monthly_totals(series: Series) -> Columns:
    """`month` (2024-01), `total` (the mean of a price), and the `missing_share` of the calendar month."""
    months = _clock(series).astype("M8[s]").astype("M8[M]")
    index = (months - months.min()).astype(np.int64)
    known = ~np.isnan(series.values)
    counts = np.bincount(index, known)
    totals = np.bincount(index, np.where(known, series.values, 0.0))
    firsts = months.min() + np.arange(counts.size + 1)
    edges = firsts.astype("M8[s]").astype(np.int64)
    seconds = np.diff(edges - offsets_at(series.time_zone, edges, by_clock=True))
    return {
        "month": firsts[:-1].astype(str).tolist(),
        "total": _listed(totals / np.where(counts, counts if series.kind == "price" else 1, np.nan)),
        "missing_share": np.maximum(1 - counts * series.interval_minutes * 60 / seconds, 0).tolist(),
    }


def day_and_night(series: Series) -> Columns:
    """`period`, `total` (the mean of a price) and `share` (blank for a price), for the day and for the night."""
    hour = _clock(series) % DAY // HOUR
    by_day = (hour >= DAYTIME[0]) & (hour < DAYTIME[1])
    whole = _amount(series, series.values)
    start, end = (f"{hour:02}:00" for hour in DAYTIME)
    rows = []
    for name, chosen in (
        (tr("Day, {start} to {end}", start=start, end=end), by_day),
        (tr("Night, {start} to {end}", start=end, end=start), ~by_day),
    ):
        amount = _amount(series, series.values[chosen])
        rows.append((name, amount, amount / whole if whole and amount is not None and series.kind != "price" else None))
    return _columns(("period", "total", "share"), rows)


def power_quartiles(series: Series) -> Columns:
    """`statistic` and `value`: the range and quartiles of the mean power in an interval, or of the price."""
    rates = _rates(series)[~np.isnan(series.values)]
    names = [tr("Minimum"), tr("Lower quartile"), tr("Median"), tr("Upper quartile"), tr("Maximum")]
    return {
        "statistic": names,
        "value": np.quantile(rates, (0, 0.25, 0.5, 0.75, 1)).tolist() if rates.size else [None] * 5,
    }


def typical_days(series: Series) -> Columns:
    """`hour` (0 to 23), then `jan` to `dec`: the mean power, or price, in that hour. Blank where there is no data."""
    clock, known = _clock(series), ~np.isnan(series.values)
    cell = (months_of(clock.astype("M8[s]")) * 24 + clock % DAY // HOUR)[known]
    counts = np.bincount(cell, minlength=288)
    means = np.bincount(cell, _rates(series)[known], 288) / np.where(counts, counts, np.nan)
    return {
        "hour": list(range(24)),
        **{name: _listed(day) for name, day in zip(MONTHS, means.reshape(12, 24), strict=True)},
    }


def _clock(series: Series) -> Ints:
    instants = TimeGrid.of(series).seconds
    return instants + offsets_at(series.time_zone, instants)


def _rates(series: Series) -> Floats:
    return series.values if series.kind == "price" else series.values * (60 / series.interval_minutes)


def _amount(series: Series, values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    if series.kind == "price":
        return float(known.mean()) if known.size else None
    return float(known.sum())


def _listed(values: np.ndarray) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def _columns(names: tuple[str, ...], rows: list[Any]) -> Columns:
    return {name: list(column) for name, column in zip(names, zip(*rows, strict=True), strict=True)}
