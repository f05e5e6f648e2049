"""Even grids of true time, their clock times, and moving values from one to another."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from pvecon_xl.energy.series import Series
from pvecon_xl.energy.series.clock_changes import offset_steps

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]
DAY = 86_400  # seconds
DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)  # of a common year


@dataclass(frozen=True)
class TimeGrid:
    """`size` intervals of equal length, the first starting `start` seconds after 1970 began in UTC."""

    start: int
    interval_minutes: int
    size: int

    @classmethod
    def of(cls, series: Series) -> "TimeGrid":
        start = int(series.first_start.astype("datetime64[s]").astype(np.int64))
        return cls(start, series.interval_minutes, series.values.size)

    @classmethod
    def year_from(cls, first_day: date, time_zone: str, interval_minutes: int) -> "TimeGrid":
        """From midnight on `first_day` to midnight a year later, by the local clock."""
        start, end = (midnight(day, time_zone) for day in (first_day, years_later(first_day, 1)))
        return cls(start, interval_minutes, (end - start) // (interval_minutes * 60))

    @property
    def step(self) -> int:
        return self.interval_minutes * 60

    @property
    def hours(self) -> float:
        """The length of one interval."""
        return self.interval_minutes / 60

    @property
    def end(self) -> int:
        return self.start + self.size * self.step

    @property
    def first_start(self) -> np.datetime64:
        return np.datetime64(self.start, "s")

    @property
    def seconds(self) -> Whole:
        return self.start + np.arange(self.size, dtype=np.int64) * self.step

    @property
    def starts(self) -> NDArray[np.datetime64]:
        """The UTC start of every interval."""
        return self.seconds.astype("datetime64[s]")

    def at_step(self, interval_minutes: int) -> "TimeGrid":
        return TimeGrid(self.start, interval_minutes, self.size * self.interval_minutes // interval_minutes)

    def clock(self, time_zone: str) -> NDArray[np.datetime64]:
        """What the local clock shows at the start of every interval."""
        return _clock(self, time_zone)


@lru_cache(maxsize=4)
def _clock(time_grid: TimeGrid, time_zone: str) -> NDArray[np.datetime64]:
    edges, offsets = offset_steps(time_zone, np.array([time_grid.start, time_grid.end]))
    seconds = time_grid.seconds
    shown: NDArray[np.datetime64] = (seconds + offsets[edges.searchsorted(seconds, "right")]).astype("datetime64[s]")
    shown.flags.writeable = False
    return shown


def midnight(day: date, time_zone: str) -> int:
    """When `day` starts on the local clock, in seconds since 1970."""
    return int(datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(time_zone)).timestamp())


def local_date(seconds: int, time_zone: str) -> date:
    """The local date of a moment given in seconds since 1970."""
    return (np.datetime64(seconds, "s").item().replace(tzinfo=UTC)).astimezone(ZoneInfo(time_zone)).date()


def years_later(day: date, years: int) -> date:
    """The same date in another year; 29 February becomes 1 March."""
    if (day.month, day.day) == (2, 29):
        return date(day.year + years, 3, 1)
    return day.replace(year=day.year + years)


def standard_offset(time_zone: str, year: int = 2025) -> int:
    """Seconds by which the zone's winter clock is ahead of UTC."""
    offsets = (datetime(year, month, 15, tzinfo=ZoneInfo(time_zone)).utcoffset() for month in (1, 7))
    return int(min(offset.total_seconds() for offset in offsets if offset is not None))


def fixed_zone(offset_hours: float) -> str:
    """The name of a zone that stays `offset_hours` ahead of UTC all year, or UTC where there is none."""
    if offset_hours == round(offset_hours) and offset_hours and -12 <= offset_hours <= 14:
        return f"Etc/GMT{-round(offset_hours):+d}"
    odd = {3.5: "Asia/Tehran", 4.5: "Asia/Kabul", 5.5: "Asia/Kolkata", 6.5: "Asia/Yangon", 9.5: "Australia/Darwin"}
    return odd.get(offset_hours, "UTC")


def months_of(times: NDArray[np.datetime64]) -> Whole:
    """0 for January to 11 for December."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def weekdays_of(days: Whole) -> Whole:
    """0 for Monday to 6 for Sunday, from days since 1970."""
    return (days + 3) % 7


def respread(amounts: Floats, source: TimeGrid, target: TimeGrid, *, sloped: bool = False) -> Floats:
    """Amounts per interval (kWh) on another grid, with none gained or lost. What is not wholly covered is NaN.

    An amount is spread evenly over its interval or, if `sloped`, along a line that follows its neighbours and makes
    no new peak or trough (van Leer's monotonised central slope).
    """
    parts, uneven = divmod(source.step, target.step)
    if parts > 1 and not (uneven or sloped or (target.start - source.start) % target.step):
        # Repeated, the parts are equal to the last digit, so an hour's price is still one price.
        return respread(np.repeat(amounts / parts, parts), source.at_step(target.interval_minutes), target)
    first, off_grid = divmod(target.start - source.start, source.step)
    if not off_grid and target.step % source.step == 0:
        group = target.step // source.step
        window = np.full(target.size * group, np.nan)
        low, high = max(first, 0), min(first + window.size, source.size)
        if low < high:
            window[low - first : high - first] = amounts[low:high]
        return window if group == 1 else window.reshape(-1, group).sum(axis=1)

    edges = (target.start - source.start + np.arange(target.size + 1) * target.step) / source.step
    index = np.clip(np.floor(edges).astype(np.int64), 0, source.size - 1)
    part = np.clip(edges - index, 0, 1)
    gaps = np.isnan(amounts)
    known = np.where(gaps, 0.0, amounts)

    def within(values: Floats, bend: Floats | float = 0.0) -> Floats:
        before = np.concatenate(([0.0], np.cumsum(values)))
        return np.diff(before[index]) + np.diff(values[index] * part + bend)

    result = within(known, _slopes(amounts)[index] * part * (part - 1) / 2 if sloped else 0.0)
    if known.min() >= 0:
        result = np.maximum(result, 0)  # rounding must not make a negative amount
    result[(within(gaps.astype(float)) > 1e-9) | (edges[:-1] < 0) | (edges[1:] > source.size)] = np.nan
    return result


def resample_means(means: Floats, source: TimeGrid, target: TimeGrid, *, sloped: bool = False) -> Floats:
    """Means over each interval (prices, temperatures) on another grid."""
    return respread(means, source, target, sloped=sloped) * (source.step / target.step)


def _slopes(amounts: Floats) -> Floats:
    rises = np.nan_to_num(np.diff(amounts, prepend=amounts[0], append=amounts[-1]))
    before, after = rises[:-1], rises[1:]
    size = np.minimum(2 * np.minimum(np.abs(before), np.abs(after)), np.abs(before + after) / 2)
    return np.where(before * after > 0, np.sign(before) * size, 0.0)
