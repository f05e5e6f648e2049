"""From a study's checked inputs to one aligned year of load, output per kWp, temperature and prices.

Everything is cached on the series objects and the inputs that shape the year, so a money input recomputes nothing.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import gcd
from typing import Any

import numpy as np

from pvecon_xl.components.site.existing_panels import notes_on_ignored_panels
from pvecon_xl.components.site.inputs import SITE_INPUTS, STEPS, is_estimated, site_inputs
from pvecon_xl.components.site.invoices import Supply
from pvecon_xl.components.site.load import (
    SYNTHETIC_YEAR,
    LoadMaker,
    first_invoiced_day,
    invoiced_load,
    metered_load,
    standard_load,
)
from pvecon_xl.components.site.rules import check_site, names_a_place
from pvecon_xl.components.site.sunshine import yearly_output
from pvecon_xl.energy.series import Series, Site
from pvecon_xl.energy.series.alignment import Aligner, last_whole_year, series_label
from pvecon_xl.energy.series.estimated_load import EstimatedLoad
from pvecon_xl.energy.series.time_grid import Floats, TimeGrid, fixed_zone
from pvecon_xl.energy.solar.output import Plane
from pvecon_xl.energy.solar.place import weather_source
from pvecon_xl.energy.solar.sun import clock_warning
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import SYNTHETIC, Input
from pvecon_xl.inputs.currencies import most_per_euro
from pvecon_xl.inputs.values import MeteredValues, SiteValues
from pvecon_xl.language import N_, current_language, tr
from pvecon_xl.notes import Gravity, Note

__all__ = ["SITE_INPUTS", "LoadMaker", "SiteYear", "check_site", "site_inputs", "site_year"]

_DEAREST_KWH = 5  # euros, as a year's mean
_SAME_PLACE, _SAME_REGION = 0.03, 1.0  # degrees
_DEFAULTS = {row.key: row.default for row in SITE_INPUTS if isinstance(row, Input)}


@dataclass(frozen=True, eq=False)
class SiteYear:
    """One value per interval of `time_grid` in each array, with no gaps. It never changes, so caches may key on it."""

    time_grid: TimeGrid
    time_zone: str
    load: Floats  # kWh
    generation: Floats  # kWh per kWp
    temp_air: Floats | None  # °C
    import_prices: Floats | None  # per kWh
    export_prices: Floats | None
    site: Site | None
    synthetic: bool  # the load, the sunshine or both are made up
    notes: tuple[Note, ...]  # warnings, and what was assumed
    estimate: EstimatedLoad | None = None  # what is behind a load that comes from invoices
    export: Floats | None = None  # kWh from panels that are there already; `load` is then what the meter imports
    planes: tuple[Plane, ...] = ()  # none for trackers, a record of output, or the weather file's own plane

    def shown_load(self, given: object) -> Series:
        """The load as it was given, or else the synthetic one."""
        if isinstance(given, Series):
            return given
        first, minutes = self.time_grid.first_start, self.time_grid.interval_minutes
        return Series("load", first, minutes, self.load, self.time_zone, synthetic=True)


def site_year(
    values: MeteredValues,
    *,
    ground_cover_ratio: float | None = None,
    make_load: LoadMaker | None = None,
    with_export: bool = False,
) -> SiteYear:
    """The year that `values` describe, once `check_site` has passed them; each of the site's inputs holds one value.

    `ground_cover_ratio` overrules the input of that name. `make_load` stands in for the standard profiles where the
    load is synthetic, and is scaled to `annual_load_kwh` if that is given. Without `with_export`, a meter's export is
    left out, with a warning.
    """
    given = {key: getattr(values, key, default) for key, default in _DEFAULTS.items()}
    if ground_cover_ratio is not None:
        given["ground_cover_ratio"] = ground_cover_ratio
    supply = getattr(given["monthly_consumption"], "supply", Supply())
    for table in ("planes", "monthly_means", "monthly_consumption"):
        given[table] = tuple(tuple(row.items()) for row in given[table])
    dearest = _DEAREST_KWH * most_per_euro(getattr(values, "currency", "EUR"))
    make_load = make_load if given["load"] is SYNTHETIC else None
    return _site_year(tuple(given.items()), supply, make_load, with_export, dearest, current_language())


@lru_cache(maxsize=8)
def _site_year(
    given: tuple[tuple[str, Any], ...],
    supply: Supply,
    make_load: LoadMaker | None,
    with_export: bool,
    dearest: float,
    language: str,
) -> SiteYear:
    """`language` is that of the notes, and only keys the cache."""
    inputs = SiteValues(**dict(given))
    notes: list[Note] = []
    site = _site(inputs, notes)
    zone = _time_zone(inputs, site, notes)
    aligner, own_step = _aligner(inputs, zone, notes)
    generation, sunshine, planes = yearly_output(inputs, site, aligner, own_step, notes)
    notes += filter(None, [_off_midday(generation, sunshine, aligner)])
    temp_air = aligner.temperature(sunshine)

    estimate = invoiced_load(inputs, supply, aligner, site, notes) if is_estimated(inputs) else None
    export = None
    if estimate:
        load = estimate.load
    elif inputs.load is SYNTHETIC:
        load = standard_load(inputs, aligner, site, temp_air, make_load)
    else:
        load, export = metered_load(inputs.load, aligner)
        if not with_export:
            notes += notes_on_ignored_panels(load, export, generation)
            export = None
    import_prices, export_prices = (
        None if (series := getattr(inputs, key)) is None else _prices(series, key, aligner, dearest)
        for key in ("import_prices", "export_prices")
    )
    made_up_load = not isinstance(inputs.load, Series) or inputs.load.synthetic
    if estimate:
        text = tr("The consumption is as invoiced, but its spread over the day is an estimate.")
        notes.append(Note(text, tr("A year of meter data would settle it."), on_page_one=False))
    elif made_up_load:
        notes.append(Note(tr("The load is synthetic, not measured. Use meter data before you buy.")))
    if sunshine.synthetic:
        notes.append(Note(tr("The sunshine is synthetic: a made-up year, not a measured one.")))
    arrays = (load, generation, temp_air, import_prices, export_prices)
    for array in (*arrays, export):
        if array is not None:
            array.flags.writeable = False
    synthetic = made_up_load or sunshine.synthetic
    notes += aligner.notes
    return SiteYear(aligner.time_grid, zone, *arrays, site, synthetic, tuple(notes), estimate, export, planes)


def _off_midday(generation: Floats, sunshine: Series, aligner: Aligner) -> Note | None:
    """An east or west roof moves the output by hours, so only the weather itself tells of a wrong clock."""
    time_grid, zone = aligner.time_grid, aligner.time_zone
    warning = clock_warning(generation, time_grid, zone)
    if not warning or sunshine.kind != "weather":
        return warning
    unnoted = Aligner(time_grid, zone, extrapolate=True)
    return clock_warning(unnoted.sunshine(sunshine, sunshine.values, "weather"), time_grid, zone)


def _site(inputs: SiteValues, notes: list[Note]) -> Site | None:
    """The place of the sunshine: the sun in a file is that of the file's own site."""
    typed = (
        None
        if inputs.latitude is None or inputs.longitude is None
        else Site(float(inputs.latitude), float(inputs.longitude))
    )
    own: Site | None = getattr(inputs.generation or inputs.weather, "site", None)
    if not own or not typed:
        return own or typed
    fetched = bool(weather_source(inputs.weather))
    if _apart(own, typed) > (_SAME_PLACE if fetched else _SAME_REGION):
        text = N_("The sunshine is that of the file's site, {latitude:g}°, {longitude:g}°, not of the site given.")
        north, east = typed.latitude, typed.longitude
        slips = (Site(-north, east), Site(north, -east), Site(-north, -east), Site(east, north))
        meant = next((f"{s.latitude:g}, {s.longitude:g}" for s in slips if _apart(own, s) <= _SAME_REGION), "")
        fix = tr("Press Get weather.") if fetched else tr("Did you mean {value}?", value=meant) if meant else ""
        notes.append(Note(tr(text, latitude=own.latitude, longitude=own.longitude), fix, gravity=Gravity.GRAVE))
    return own


def _apart(one: Site, other: Site) -> float:
    return max(abs(one.latitude - other.latitude), abs(one.longitude - other.longitude))


def _time_zone(inputs: SiteValues, site: Site | None, notes: list[Note]) -> str:
    if inputs.time_zone:
        return str(inputs.time_zone)
    sources = (inputs.load, inputs.generation, inputs.weather, inputs.import_prices, inputs.export_prices)
    zones = [series.time_zone for series in sources if isinstance(series, Series)]
    if isinstance(inputs.load, Series) and inputs.load.time_zone != "UTC":
        return inputs.load.time_zone
    if places := [zone for zone in zones if names_a_place(zone)]:
        return places[0]
    zone = zones[0] if isinstance(inputs.load, Series) or not site else fixed_zone(round(site.longitude / 15))
    text = N_("No time zone is given, so clock times and tariff periods follow {zone}. Set time_zone.")
    notes.append(Note(tr(text, zone=zone)))
    return zone


def _aligner(inputs: SiteValues, zone: str, notes: list[Note]) -> tuple[Aligner, int]:
    """The aligner for the year to study, and the step that the load had before any coarsening."""
    asked, load = int(inputs.interval_minutes or 0), inputs.load
    if not isinstance(load, Series):
        key = "import_prices" if inputs.import_prices else "export_prices"
        first_day = last_whole_year(prices, zone, key) if (prices := getattr(inputs, key)) else SYNTHETIC_YEAR
        if is_estimated(inputs):
            first_day = first_invoiced_day(inputs) or first_day
        step = asked or int(inputs.synthetic_minutes)
        year = TimeGrid.year_from(first_day, zone, step)
        return Aligner(year, zone, extrapolate=inputs.extrapolate), gcd(step, int(inputs.synthetic_minutes))
    step = next(step for step in STEPS if step >= max(asked, load.interval_minutes))
    if step != load.interval_minutes:
        text = N_("The load was coarsened from {own} to {step} minutes, which raises self-consumption a little.")
        notes.append(Note(tr(text, own=load.interval_minutes, step=step), kind="default"))
    elif 0 < asked < step:
        text = N_("The load has one value every {own} minutes, so a step of {step} minutes cannot be used.")
        notes.append(Note(tr(text, own=step, step=asked)))
    return Aligner.for_load(load, zone, step, extrapolate=inputs.extrapolate), gcd(step, load.interval_minutes)


def _prices(series: Series, key: str, aligner: Aligner, most: float) -> Floats:
    prices = aligner.prices(series, key)
    if not np.isfinite(prices).all():
        raise InputError(key, tr("A price is not a finite number."), tr("Check the column that was read."))
    if prices.mean() > most:
        text = N_("{name}: the mean price is {mean:.4g} per kWh. Check that it is not per MWh or in cents.")
        aligner.notes.append(Note(tr(text, name=series_label(key), mean=prices.mean()), gravity=Gravity.GRAVE))
    return prices
