"""The load over the year: from a meter, from invoices or from a standard profile."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from pvecon_xl.components.site.invoices import (
    ONE_DAY,
    Invoice,
    Supply,
    check_cover,
    first_day_of_year,
    invoice_error,
    invoices_of,
    shares_of,
)
from pvecon_xl.energy.series import Series, Site
from pvecon_xl.energy.series.alignment import Aligner
from pvecon_xl.energy.series.estimated_load import UNKNOWN, EstimatedLoad
from pvecon_xl.energy.series.synthetic_load import ESTIMATING_PROFILES, PROFILES, synthetic_load
from pvecon_xl.energy.series.time_grid import Floats, TimeGrid, Whole, midnight, months_of
from pvecon_xl.errors import InputError
from pvecon_xl.inputs.values import SiteValues
from pvecon_xl.language import tr
from pvecon_xl.notes import Note

# A study's own synthetic load: kWh per interval from the time grid, the time zone and the air temperature (or None).
# It is part of the cache's key, so it must hash by value: a module's function, or a frozen dataclass with __call__.
LoadMaker = Callable[[TimeGrid, str, Floats | None], Floats]

SYNTHETIC_YEAR = date(2025, 1, 1)


def metered_load(series: Series, aligner: Aligner) -> tuple[Floats, Floats | None]:
    """The kWh that a meter imports in each interval of the year, and those that it exports, if it ever does."""
    known = ~np.isnan(series.values)
    sold = np.nan_to_num(series.channels.get("export", 0.0)) + np.maximum(-series.values, 0)  # with the same gaps
    series = replace(series, values=np.maximum(series.values, 0)) if (series.values[known] < 0).any() else series
    load = aligner.load(series)
    if not np.isfinite(load).all() or not (load > 0).any():
        raise InputError("load", tr("The load holds no usable consumption."), tr("Check the column that was read."))
    if not sold[known].any():
        return load, None
    # Its gaps are filled from the same days as the import's, which have been noted.
    export = Aligner(aligner.time_grid, aligner.time_zone, extrapolate=True).load(replace(series, values=sold))
    if aligner.time_grid.interval_minutes > series.interval_minutes:  # a longer step nets, as it does any other load
        both = np.minimum(load, export)
        load, export = load - both, export - both
    return load, export if export.any() else None


def standard_load(
    inputs: SiteValues, aligner: Aligner, site: Site | None, air: Floats | None, make_load: LoadMaker | None
) -> Floats:
    """A standard profile, or what `make_load` gives, scaled to the yearly consumption."""
    annual = inputs.annual_load_kwh
    if make_load:
        load = np.array(make_load(aligner.time_grid, aligner.time_zone, air), dtype=np.float64)
        return load if annual is None else load * (annual / load.sum())
    if annual is None:
        raise InputError("annual_load_kwh", tr("A synthetic load needs the yearly consumption."), tr("Type a value."))
    profile, seed = PROFILES[inputs.load_profile], int(inputs.synthetic_seed)
    return synthetic_load(
        profile, float(annual), aligner.time_grid, aligner.time_zone, southern=_is_southern(site), seed=seed
    )


def _is_southern(site: Site | None) -> bool:
    return site is not None and site.latitude < 0


def _invoices(inputs: SiteValues) -> tuple[tuple[Invoice, ...], bool]:
    """The invoices, and whether they name their year. A yearly consumption alone is one invoice."""
    rows = [dict(row) for row in inputs.monthly_consumption]
    if not rows:
        return (Invoice(SYNTHETIC_YEAR, date(SYNTHETIC_YEAR.year + 1, 1, 1), inputs.annual_load_kwh),), False
    return invoices_of(rows, SYNTHETIC_YEAR.year), bool(rows[0]["from"]) or not rows[0]["month"].isdigit()


def first_invoiced_day(inputs: SiteValues) -> date | None:
    """Where the year starts, if the invoices have dates."""
    invoices, dated = _invoices(inputs)
    return first_day_of_year(invoices) if dated else None


def invoiced_load(
    inputs: SiteValues, supply: Supply, aligner: Aligner, site: Site | None, notes: list[Note]
) -> EstimatedLoad:
    """A load that meets every figure of the invoices."""
    (invoices, dated), year, zone = _invoices(inputs), aligner.time_grid, aligner.time_zone
    first_day = first_day_of_year(invoices) if dated else SYNTHETIC_YEAR
    notes += check_cover(invoices, first_day, dated=dated, extrapolate=inputs.extrapolate)
    invoices = tuple(invoice for invoice in invoices if invoice.end > first_day)
    lead = max(year.start - midnight(invoices[0].first, zone), 0) // year.step if dated else 0
    time_grid = replace(year, start=year.start - lead * year.step, size=year.size + lead)
    clock, calendar = time_grid.clock(zone), supply.calendar
    period = calendar.period_index(clock, zone) if calendar else np.zeros(clock.size, np.int8)
    days = clock.astype("M8[D]").astype(np.int64) if dated else months_of(clock)

    group, totals = np.full(clock.size, UNKNOWN), list[float]()
    for invoice in invoices:
        inside = _within(invoice, days, dated)
        figures = invoice if calendar else invoice._replace(kwh=invoice.total, by_period=())
        for periods, kwh in shares_of(figures, np.unique(period[inside]).tolist()):
            group[inside & np.isin(period, periods)] = len(totals)
            totals.append(kwh)
    if not sum(totals):
        raise invoice_error(tr("The invoices show no consumption."), tr("Type the kWh of each."))
    kwh = sum(totals) / np.mean(group != UNKNOWN)
    profile, seed = ESTIMATING_PROFILES[inputs.load_profile], int(inputs.synthetic_seed)
    shape = synthetic_load(profile, float(kwh), time_grid, zone, southern=_is_southern(site), seed=seed)
    return EstimatedLoad(time_grid, zone, shape, group, np.array(totals), lead, supply.contracted_kw)


def _within(invoice: Invoice, days: Whole, dated: bool) -> np.ndarray:
    """`days` count from 1970 or, for invoices that name no year, are months from 0."""
    ends = (invoice.first, invoice.end - ONE_DAY)
    first, last = ((day - date(1970, 1, 1)).days if dated else day.month - 1 for day in ends)
    return (days >= first) & (days <= last)
