"""Doubts about a contract that only show once the data is known."""

from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from pvecon_xl.components.billing.metered_year import MeteredYear
from pvecon_xl.components.billing.shorthand import (
    excess_method,
    measures_demand,
    power_periods,
    tariff_of,
    typed_powers,
)
from pvecon_xl.finance.discounting import single
from pvecon_xl.inputs import Number, Scenario
from pvecon_xl.inputs.values import MeteredValues
from pvecon_xl.language import tr
from pvecon_xl.notes import Gravity, Note
from pvecon_xl.tariffs.charge_table import listed_charges
from pvecon_xl.tariffs.schedules import calendar_for

_MAXIMETER_KW = 50  # up to this, a Spanish meter is of type 4 or 5
_FAR = 100  # times the peak
_THOUSAND = 1000


def billing_notes(x: MeteredValues, metered: MeteredYear, scenario: Scenario) -> Iterator[Note]:
    """The warnings of one scenario."""
    yield from _about_time(x, metered)
    yield from _about_contracted_power(x, metered, scenario)
    peak = metered.peak_kw * single(x.load_factor)
    for key in ("contracted_kw_p1", "export_limit_kw"):
        spec, power = scenario.inputs[key], getattr(x, key)
        if power is not None and power >= max(_FAR * peak, _THOUSAND) and isinstance(spec, Number):
            text = tr("It is out of all proportion to a peak demand of {peak:,.1f} kW.", peak=peak)
            yield Note(text, spec.if_in_unit("W", power / _THOUSAND), scenario.place(key), gravity=Gravity.GRAVE)


def _about_time(x: MeteredValues, metered: MeteredYear) -> Iterator[Note]:
    meter, time_zone = metered.meter, metered.year.time_zone
    tariff, step, layout = tariff_of(x), meter.interval_minutes, meter.layout
    finer = tr("Use finer data if you have it.")
    periods_matter = not listed_charges(x.charges).energy or excess_method(x)
    if periods_matter and tariff.time_zones and not any(_same_clock(time_zone, zone) for zone in tariff.time_zones):
        yield Note(
            tr(
                "The periods of {tariff} are read on the clock of {zone}, but it is a tariff of {home}.",
                tariff=tariff.key,
                zone=time_zone,
                home=tariff.time_zones[0],
            ),
            tr("Check the time zone."),
        )
    own = (calendar_for(times, layout.calendar.holidays) for times in (*layout.energy_times, *layout.other_times))
    if any((calendar.edges % step).any() for calendar in (layout.calendar, *own)):
        text = tr("A tariff period starts inside a {step}-minute step, which is billed whole as it starts.", step=step)
        yield Note(text, finer)
    used, window = meter.demand_steps * step, x.demand_window_minutes
    if excess_method(x) and used > window:
        text = tr(
            "Data at a step of {step} minutes hides the highest quarter-hours, so the charge for excess power is "
            "understated, and the best contracted powers are too low.",
            step=step,
        )
        yield Note(text, tr("Ask the distributor for quarter-hour data."))
    elif measures_demand(x) and used != window:
        text = tr(
            "Demand is averaged over {used} minutes, not {window:g}, because of the data's step.",
            used=used,
            window=window,
        )
        yield Note(text, finer)


def _about_contracted_power(x: MeteredValues, metered: MeteredYear, scenario: Scenario) -> Iterator[Note]:
    powers = [single(power) for power in typed_powers(x)[: max(power_periods(x)) + 1]]
    if not powers:
        return
    method, peaks = excess_method(x), metered.peaks_kw(metered.year.load * x.load_factor)
    worst = max(range(len(powers)), key=lambda period: peaks[period] - powers[period])
    if peaks[worst] <= powers[worst] * (1 + 1e-9):
        return
    if not method:
        text = tr(
            "The load reaches {peak:,.1f} kW in P{period}, above the {power:,.1f} kW contracted. The bills hold no "
            "charge for that: a real meter would cut the supply, or bill the excess.",
            peak=peaks[worst],
            period=worst + 1,
            power=powers[worst],
        )
        fix = tr("Check the contracted power, or choose a charge for excess power.")
        typed = next(n for n in (*range(worst, -1, -1), *range(6)) if getattr(x, f"contracted_kw_p{n + 1}") is not None)
        gravity = Gravity.GRAVE if peaks[worst] > 2 * powers[worst] else Gravity.CAUTION
        if metered.year.estimate and gravity != Gravity.GRAVE:  # such a load's peaks are made up
            text = tr(
                "Invoices show no peaks, but the load may pass the {power:,.1f} kW contracted.", power=powers[worst]
            )
        yield Note(text, fix, scenario.place(f"contracted_kw_p{typed + 1}"), gravity=gravity)
    elif tariff_of(x).tolls and (method == "highest_peak") != (max(powers) <= _MAXIMETER_KW):
        text = tr(
            "In Spain a contract of up to 50 kW is usually billed by highest_peak, and a larger one by quarter_hours."
        )
        fix = tr("See which of the two your invoice uses.")
        yield Note(text, fix, scenario.place("excess_charge"), on_page_one=False, names_choices=True)


def _same_clock(one: str, other: str) -> bool:
    seasons = (datetime(2025, 1, 15), datetime(2025, 7, 15))
    return all(ZoneInfo(one).utcoffset(day) == ZoneInfo(other).utcoffset(day) for day in seasons)
