"""Made-up loads from standard profiles. The shapes are our own, and stand for no measured customer."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pvecon_xl.energy.series.time_grid import DAY, Floats, TimeGrid, months_of, respread, weekdays_of
from pvecon_xl.energy.solar.synthetic_weather import wander


@dataclass(frozen=True)
class Profile:
    """Relative power in each clock hour and each month (north of the equator), and how much of it comes in bursts."""

    workday: tuple[float, ...]
    saturday: tuple[float, ...]
    sunday: tuple[float, ...]
    months: tuple[float, ...]
    burst_share: float  # of the use above the night's, drawn by appliances that switch on for minutes
    burst_kw: float = 2.0
    daily_spread: float = 0.1


def _hours(text: str) -> tuple[float, ...]:
    return tuple(map(float, text.split()))


_HOME = _hours("55 44 39 37 37 41 58 86 92 88 86 90 102 116 112 98 96 108 130 154 168 158 122 82")
_HOME_AWAY = _hours("55 44 39 37 37 43 74 112 88 52 46 46 48 52 52 54 68 108 152 184 196 178 132 84")
_HOME_WEEKEND = _hours("64 50 42 38 37 38 44 60 88 112 124 130 138 144 128 110 106 114 130 148 158 148 120 86")
_HOME_MONTHS = _hours("118 112 102 93 88 90 98 96 90 93 104 116")
_OFFICE = _hours("30 30 30 30 30 32 42 72 122 150 158 160 152 144 146 146 136 110 74 50 38 34 32 30")
_SHOP = _hours("42 42 42 42 42 44 52 72 106 138 148 152 152 150 148 148 150 152 150 140 108 66 48 44")
_SHOP_CLOSED = _hours("42 42 42 42 42 42 42 44 46 48 50 50 50 50 50 50 50 48 48 46 44 42 42 42")
_BUSINESS_MONTHS = _hours("105 103 98 94 96 104 110 102 100 95 97 102")
_FACTORY = _hours("34 34 34 34 36 56 126 156 166 168 166 164 152 146 158 160 156 150 144 138 128 104 52 36")
_FACTORY_SATURDAY = _hours("34 34 34 34 34 40 62 76 80 80 78 76 70 54 38 34 34 34 34 34 34 34 34 34")
_ROUND_THE_CLOCK = _hours("92 91 91 91 92 94 99 103 106 107 108 108 107 107 108 107 105 103 101 100 98 96 94 93")
_DAIRY = _hours("48 46 46 48 72 150 196 176 118 88 80 78 78 76 76 88 142 190 178 120 80 62 54 50")
_LEVEL_MONTHS = (1.0,) * 12

PROFILES = {
    "household": Profile(_HOME, _HOME_WEEKEND, _HOME_WEEKEND, _HOME_MONTHS, 0.55, daily_spread=0.18),
    "household_away": Profile(_HOME_AWAY, _HOME_WEEKEND, _HOME_WEEKEND, _HOME_MONTHS, 0.55, daily_spread=0.18),
    "business": Profile(_OFFICE, (31.0,) * 24, (30.0,) * 24, _BUSINESS_MONTHS, 0.2),
    "shop": Profile(_SHOP, _SHOP, _SHOP_CLOSED, _BUSINESS_MONTHS, 0.2),
    "factory": Profile(_FACTORY, _FACTORY_SATURDAY, (32.0,) * 24, _LEVEL_MONTHS, 0.35, burst_kw=15),
    "continuous": Profile(_ROUND_THE_CLOCK, _ROUND_THE_CLOCK, _ROUND_THE_CLOCK, _LEVEL_MONTHS, 0.3, 5, 0.04),
    "dairy_farm": Profile(_DAIRY, _DAIRY, _DAIRY, _LEVEL_MONTHS, 0.35, burst_kw=5, daily_spread=0.06),
}
_MOST_BURSTS = 200_000  # a larger consumer has larger machines, not ever more of them
_FEWEST_BURSTS = 1_500


def daytime(hour: Floats) -> Floats:
    """1 from 09:30 to 16:30 on the clock, falling to 0 over the two hours on either side."""
    return np.asarray(np.clip(np.minimum(hour - 7.5, 18.5 - hour) / 2, 0, 1))


def with_daytime_use(profile: Profile, factor: float) -> Profile:
    """`profile` with its use by day multiplied by `factor`."""
    weights = factor ** daytime(np.linspace(0.5, 23.5, 24))
    workday, saturday, sunday = (tuple(weights * day) for day in (profile.workday, profile.saturday, profile.sunday))
    return replace(profile, workday=workday, saturday=saturday, sunday=sunday)


# For a load that is estimated from invoices. Measured homes use less by day than `household`, which is always in.
ESTIMATING_PROFILES = PROFILES | {"household": with_daytime_use(PROFILES["household"], 0.8)}


def synthetic_load(
    profile: Profile, annual_kwh: float, time_grid: TimeGrid, time_zone: str, *, southern: bool = False, seed: int = 0
) -> Floats:
    """kWh in each interval of a year, `annual_kwh` in all. One seed gives the same minutes at every step."""
    minutes = time_grid.at_step(1)
    load = respread(_by_minute(profile, annual_kwh, minutes, time_zone, southern, seed), minutes, time_grid)
    return np.asarray(load * (annual_kwh / load.sum()))


@lru_cache(maxsize=2)  # a report looks at one year at several steps
def _by_minute(
    profile: Profile, annual_kwh: float, minutes: TimeGrid, time_zone: str, southern: bool, seed: int
) -> Floats:
    random = np.random.default_rng([seed, 2])
    clock = minutes.clock(time_zone)
    day, second = np.divmod(clock.astype(np.int64), DAY)
    shapes = np.array(
        [
            np.interp(np.arange(1440) + 0.5, np.arange(24) * 60 + 30, hours, period=1440)
            for hours in (profile.workday, profile.saturday, profile.sunday)
        ]
    )
    usual = shapes[np.maximum(weekdays_of(day) - 4, 0), second // 60]
    season = np.roll(profile.months, 6 if southern else 0)[months_of(clock)]
    standby = 0.8 * shapes.min() * season
    active = (usual * season - standby) * np.exp(1.5 * profile.daily_spread * wander(random, day.size, 1440))
    to_kwh = annual_kwh / (standby.sum() + active.sum())
    steady = standby * np.exp(0.15 * wander(random, day.size, 15))
    steady += (1 - profile.burst_share) * active * np.exp(2 * profile.daily_spread * wander(random, day.size, 60))
    return np.asarray(steady * to_kwh + _bursts(profile.burst_share * active * to_kwh, profile.burst_kw, random))


def _bursts(expected_kwh: Floats, typical_kw: float, random: np.random.Generator) -> Floats:
    """The same energy, drawn by appliances that start at random, most often when `expected_kwh` is high."""
    total, size = expected_kwh.sum(), expected_kwh.size
    if total <= 0:
        return expected_kwh
    count = int(np.clip(total / (typical_kw * 10 / 60), _FEWEST_BURSTS, _MOST_BURSTS))
    middles = np.searchsorted(np.cumsum(expected_kwh), random.random(count) * total)
    lengths = np.clip(np.ceil(random.lognormal(np.log(6), 1.0, count)), 1, 120).astype(np.int64)
    power = random.uniform(0.4, 1.6, count)
    starts = np.clip(middles - lengths // 2, 0, size - 1)
    switching = np.bincount(starts, power, size + 1) - np.bincount(np.minimum(starts + lengths, size), power, size + 1)
    drawn = np.maximum(np.cumsum(switching[:-1]), 0)
    return np.asarray(drawn * (total / drawn.sum()))
