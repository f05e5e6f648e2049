"""From a weather file's rows, each an instant or a mean, to a series of true means on an even grid."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pvecon_xl import limits
from pvecon_xl.energy.series import Series, Site, assumption
from pvecon_xl.energy.series.time_grid import DAY, Floats, TimeGrid, Whole, fixed_zone, respread
from pvecon_xl.energy.solar.output import Plane, faces_the_pole, sky_from_plane
from pvecon_xl.energy.solar.sun import noon_warning, sun_at
from pvecon_xl.errors import InputError
from pvecon_xl.language import tr
from pvecon_xl.notes import Note

TYPICAL_YEAR = 2001
_STEEPEST_ROOF = 70  # degrees
_LIGHT = ("ghi", "dni", "dhi", "poa")
_POSSIBLE = dict.fromkeys(_LIGHT, (-50, 2000)) | {
    "temp_air": (-90, 70),
    "wind_speed": (0, 90),
    "power": (-1e10, 1e11),
}


@dataclass
class Samples:
    """A file's rows. `columns` may hold ghi, dni, dhi and poa (W/m²), power (W), temp_air and wind_speed."""

    stamps: NDArray[np.datetime64]  # on the file's clock
    offset_hours: float  # of that clock from UTC
    columns: dict[str, Floats]
    site: Site | None
    assumptions: list[str] = field(default_factory=list)
    instant: float | None = None  # a row is the moment this many seconds after its stamp; None for a mean from it on
    plane: Plane | None = None  # that of `poa`
    kwp: float | None = None  # the size behind `power`
    is_output: bool = False
    local_offset_hours: float | None = None  # the site's standard time, where the file's clock is another


def as_series(samples: Samples, time_zone: str | None) -> Series:
    """The samples as a series of irradiation or output for each interval. The file's total is kept."""
    notes, site = list(samples.assumptions), samples.site
    if not abs(samples.offset_hours) <= 14 or (site and not (abs(site.latitude) <= 90 and abs(site.longitude) <= 180)):
        raise ValueError("no such place")
    stamps, kept = _in_one_year(samples.stamps.astype("datetime64[s]"), notes)
    time_grid, index, late = _grid(stamps[kept].astype(np.int64), samples)
    columns = {name: _placed(name, values[kept], index, time_grid) for name, values in samples.columns.items()}
    main = "power" if samples.is_output else "ghi" if "ghi" in columns else "poa"
    if not (columns[main] > 0).any():
        raise InputError("", tr("This file holds no sunshine or output."), tr("Download it again."))
    columns = {name: values for name, values in columns.items() if not np.isnan(values).all()}
    if repeated := index.size - np.unique(index).size:
        notes.append(tr("{count} repeated rows were dropped.", count=repeated))
    if missing := int(np.isnan(columns[main]).sum()):
        notes.append(tr("{count} intervals are missing or hold an impossible value.", count=missing))

    sampled = replace(time_grid, start=time_grid.start + late)
    if site and samples.plane and not faces_the_pole(samples.plane, site):
        columns |= _sky_behind(columns, sampled, site, samples.plane)
        if samples.plane.tilt == 0 and "power" not in columns:  # the horizontal after all; an array need not lie in it
            columns[main := "ghi"] = columns.pop("poa")
    if late:
        text = tr(
            "Each row is an instant {minutes:.0f} minutes into its interval; the rows were turned into interval means.",
            minutes=(late + time_grid.step / 2) / 60,
        )
        notes.append(text)
    for name in columns.keys() & {*_LIGHT, "power"}:
        columns[name] = _on_time(columns[name], late, time_grid) * time_grid.hours / 1000
    values = columns[main] if main == "poa" else columns.pop(main)
    power = values if samples.is_output else columns.pop("power", None)
    if power is not None and samples.kwp:
        columns["per_kwp"] = power / samples.kwp
    local = samples.offset_hours if samples.local_offset_hours is None else samples.local_offset_hours
    series = Series(
        "generation" if samples.is_output else "weather",
        time_grid.first_start,
        time_grid.interval_minutes,
        values,
        time_zone or fixed_zone(local),
        columns,
        site,
    )
    late_noon = [note._replace(on_page_one=False) for note in filter(None, [noon_warning(series)])]
    return series.with_notes((*map(assumption, notes), *late_noon, *_notes_on_a_wall(samples)))


def _notes_on_a_wall(samples: Samples) -> list[Note]:
    if samples.is_output or not samples.plane or samples.plane.tilt <= _STEEPEST_ROOF:
        return []
    text = tr("The file has the sunshine on a wall. For a roof, the output can be worked out from it only roughly.")
    return [Note(text, tr("Give horizontal irradiance, such as a PVGIS typical year."))]


def _in_one_year(stamps: NDArray[np.datetime64], notes: list[str]) -> tuple[NDArray[np.datetime64], NDArray[np.bool_]]:
    """A typical year takes each month from another year. Its stamps in one year, and which rows that year has."""
    if np.isnat(stamps).any():
        raise ValueError("a row has no time")
    months = stamps.astype("datetime64[M]")
    distinct = np.unique(months).astype(np.int64)
    if np.unique(distinct % 12).size < distinct.size or distinct[-1] - distinct[0] < 12:
        return stamps, np.ones(stamps.size, dtype=bool)
    notes.append(tr("This is a typical year of months from several years; it is dated {year}.", year=TYPICAL_YEAR))
    month = np.datetime64(f"{TYPICAL_YEAR}-01") + months.astype(np.int64) % 12
    moved = month + (stamps - months)
    return moved, moved < month + 1


def _grid(seconds: Whole, samples: Samples) -> tuple[TimeGrid, Whole, int]:
    """The grid in UTC, each row's place on it, and the seconds by which a row's centre is later than its interval's."""
    steps, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    step = int(steps[counts.argmax()])
    if step % 60 or 3600 % step:
        raise InputError("", tr("The rows are not an hour or less apart."), tr("Export hourly values."))
    phases = seconds % step
    size = int(seconds.max() // step - seconds.min() // step + 1)
    if size > min(limits.MAX_SERIES_ROWS, 3 * seconds.size + DAY // 60) or np.ptp(phases) > step // 4:
        raise ValueError("a stamp is astray")
    if not np.datetime64("1900") < seconds.min().astype("datetime64[s]") < np.datetime64("2200"):
        raise ValueError("no such year")
    first = int(seconds.min() // step * step)
    phase = int(np.median(phases))
    late = phase if samples.instant is None else round(phase + samples.instant - step / 2)
    if abs(late) >= step:
        raise ValueError("a sample is outside its interval")
    return TimeGrid(first - round(samples.offset_hours * 3600), step // 60, size), (seconds - first) // step, late


def _placed(name: str, values: Floats, index: Whole, time_grid: TimeGrid) -> Floats:
    low, high = _POSSIBLE[name]
    values = np.where((values >= low) & (values <= high), values, np.nan)  # 9999 and -9900 stand for missing
    values = np.maximum(values, 0) if name in _LIGHT else values
    placed = np.full(time_grid.size, np.nan)
    placed[index] = values
    if not np.array_equal(placed[index], values, equal_nan=True):
        raise InputError("", tr("Two rows have the same time and different values."), tr("Download it again."))
    return placed


def _sky_behind(columns: dict[str, Floats], sampled: TimeGrid, site: Site, plane: Plane) -> dict[str, Floats]:
    """Beam and diffuse light that would give the plane its own, so that another plane or a tracker can be studied."""
    lit = columns["poa"] > 0
    sun = sun_at(sampled.seconds[lit] + sampled.step // 2, site)
    dni, dhi = columns["poa"] * 0, columns["poa"] * 0
    if "dhi" in columns:  # a level plane, whose diffuse part is given
        dhi = columns["dhi"]
        dni[lit] = np.clip((columns["poa"] - dhi)[lit] / np.maximum(sun.height, 0.035), 0, sun.extraterrestrial)
    else:
        sky = sky_from_plane(columns["poa"][lit], sun, plane)
        dni[lit], dhi[lit] = sky.dni, sky.dhi
    return {"dni": dni, "dhi": dhi}


def _on_time(values: Floats, late: int, time_grid: TimeGrid) -> Floats:
    """Means over intervals that are `late`, as means over those of `time_grid`. The ends wrap, to keep the total."""
    if not late:
        return values
    gaps = np.isnan(values)
    bridged = np.interp(np.arange(values.size), np.flatnonzero(~gaps), values[~gaps])
    padded = TimeGrid(time_grid.start + late - 2 * time_grid.step, time_grid.interval_minutes, time_grid.size + 4)
    return np.where(gaps, np.nan, respread(np.pad(bridged, 2, mode="wrap"), padded, time_grid, sloped=True))
