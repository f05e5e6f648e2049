"""What a grid meter records of a year: energy and peak demand by month and tariff period."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
MONTHS = 12


@dataclass(frozen=True, eq=False)
class MeterTotals:
    """Each array has the shape (12 months, periods, ...). Any further axes are years, sizes or scenarios."""

    imported: FloatArray  # kWh
    exported: FloatArray  # kWh
    import_value: FloatArray | None = None  # the imports at the price series, if there is one
    export_value: FloatArray | None = None
    peak_kw: FloatArray | None = None  # if demand is measured
    excess_kw: FloatArray | None = None  # the root of the summed squares of demand above a contracted power

    def apply(self, function: Callable[..., FloatArray], *others: "MeterTotals") -> "MeterTotals":
        """`function` of each array, and of its like in `others`."""
        alike = zip(*[vars(one).values() for one in (self, *others)], strict=True)
        found: list[Any] = [None if arrays[0] is None else function(*arrays) for arrays in alike]
        return MeterTotals(*found)

    def with_axes(self, axes: int) -> "MeterTotals":
        """The same readings with at least `axes` axes after month and period, so that they broadcast."""
        return self.apply(lambda array: array[(slice(None), slice(None), *[None] * (axes + 2 - array.ndim))])


@dataclass(frozen=True, eq=False)
class Meter:
    """How the steps of one year add up on a bill. A register is one period of one month.

    A period here is a set of hours in which the same charges apply.
    """

    register: NDArray[np.int16]  # for each step: month * periods + period, both counted from 0
    periods: int
    interval_minutes: int
    import_prices: FloatArray | None = None  # per kWh, for each step
    export_prices: FloatArray | None = None
    demand_steps: int = 0  # the steps that demand is averaged over; 0 if it is not measured
    may_export: NDArray[np.bool_] | None = None  # for each step; surplus is curtailed in the others
    power_period: NDArray[np.intp] | None = None  # for each register, the contracted power that holds in it

    @property
    def registers(self) -> int:
        return MONTHS * self.periods

    @property
    def step_hours(self) -> float:
        return self.interval_minutes / 60

    @property
    def window_hours(self) -> float:
        return self.demand_steps * self.step_hours

    @property
    def power_periods(self) -> NDArray[np.intp]:
        """For each register, the contracted power that holds in it: by default, that of its own period."""
        return np.arange(self.registers) % self.periods if self.power_period is None else self.power_period

    @cached_property
    def run_starts(self) -> NDArray[np.intp]:
        """The first step of every stretch that stays in one register."""
        return _changes(self.register)

    @cached_property
    def edges(self) -> NDArray[np.bool_]:
        """Whether each step is billed apart from the one before: by its register, prices or demand window."""
        edges = self.opens_a_window.copy() if self.demand_steps else np.zeros(self.register.size, bool)
        for values in (self.register, self.import_prices, self.export_prices, self.may_export):
            if values is not None:
                edges[_changes(values)] = True
        return edges

    @cached_property
    def edge_count(self) -> int:
        return int(np.count_nonzero(self.edges))

    @cached_property
    def opens_a_window(self) -> NDArray[np.bool_]:
        return np.asarray(np.arange(self.register.size) % self.demand_steps == 0)

    @cached_property
    def days(self) -> tuple[float, ...]:
        """In each month. Rounding takes out the hour of a clock change."""
        hours = np.bincount(self.register // self.periods, minlength=MONTHS) * self.step_hours
        return tuple(np.round(hours / 24).tolist())

    @cached_property
    def window_register(self) -> NDArray[np.int16]:
        """A demand window belongs to the register in which it starts."""
        return self.register[:: self.demand_steps]

    @cached_property
    def _window_run_starts(self) -> NDArray[np.intp]:
        return _changes(self.window_register)

    def total(self, values: FloatArray) -> FloatArray:
        """One value per step, added up to (12, periods)."""
        return self.gather(self.run_register, np.add.reduceat(values, self.run_starts))

    @cached_property
    def run_register(self) -> NDArray[np.int16]:
        return self.register[self.run_starts]

    def gather(self, register: NDArray[np.int16], values: FloatArray) -> FloatArray:
        sums = np.bincount(register, values, self.registers)
        return sums.astype(float, copy=False).reshape(MONTHS, self.periods)

    def windows(self, kwh: FloatArray) -> FloatArray:
        """What each step adds to its window's mean power, as (windows, steps in a window)."""
        padded = np.append(kwh, np.zeros(-kwh.size % self.demand_steps))
        return padded.reshape(-1, self.demand_steps) / self.window_hours

    def demand_kw(self, kwh: FloatArray) -> FloatArray:
        """Each window's mean power."""
        sums = kwh if self.demand_steps == 1 else np.add.reduceat(kwh, self._window_starts)
        return sums / self.window_hours

    @cached_property
    def _window_starts(self) -> NDArray[np.intp]:
        return np.arange(0, self.register.size, self.demand_steps)

    def peak_kw(self, imported: FloatArray) -> FloatArray:
        return self.highest(self.demand_kw(imported))

    def highest(self, demand_kw: FloatArray) -> FloatArray:
        """The highest window of each register, and at least 0."""
        peaks = np.zeros(self.registers)
        highest = np.maximum.reduceat(demand_kw, self._window_run_starts)
        np.maximum.at(peaks, self.window_register[self._window_run_starts], highest)
        return peaks.reshape(MONTHS, self.periods)

    def excess_kw(self, imported: FloatArray, contracted_kw: FloatArray) -> FloatArray:
        """The root of the summed squares of each window's demand above the power contracted for its period."""
        above = self.demand_kw(imported) - contracted_kw[self.power_periods][self.window_register]
        return np.sqrt(self.gather(self.window_register, np.maximum(above, 0) ** 2))

    def read(
        self, imported: FloatArray, exported: FloatArray | None = None, contracted_kw: FloatArray | None = None
    ) -> MeterTotals:
        """Totals from the kWh of each step. The steps are the last axis; axes before it follow month and period.

        With `contracted_kw`, one value for each power period, the excess over it is recorded too.
        """
        if exported is None:
            exported = np.zeros(imported.shape[-1])
        if imported.ndim > 1 or exported.ndim > 1:
            pairs = zip(*np.broadcast_arrays(imported, exported), strict=True)
            first, *rest = (self.read(bought, sold, contracted_kw) for bought, sold in pairs)
            return first.apply(lambda *arrays: np.stack(arrays, axis=2), *rest)
        if self.may_export is not None:
            exported = exported * self.may_export
        return MeterTotals(
            self.total(imported),
            self.total(exported),
            None if self.import_prices is None else self.total(imported * self.import_prices),
            None if self.export_prices is None else self.total(exported * self.export_prices),
            self.peak_kw(imported) if self.demand_steps else None,
            None if contracted_kw is None else self.excess_kw(imported, contracted_kw),
        )


def _changes(values: NDArray[Any]) -> NDArray[np.intp]:
    return np.append(0, np.flatnonzero(values[1:] != values[:-1]) + 1)
