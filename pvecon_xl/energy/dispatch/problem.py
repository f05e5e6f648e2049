"""What a dispatch is given. Energies are kWh a step on the house's side, and every array has one value a step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pvecon_xl.energy.flows.meter import MONTHS

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


@dataclass(frozen=True)
class Store:
    """A battery. It starts empty, and the round-trip loss is split evenly between charging and discharging."""

    usable_kwh: float
    power_kw: float
    efficiency: float  # round trip
    exports: bool = False  # whether it may discharge more than the load takes
    wear_cost: float = 0.0  # for each kWh that it delivers

    @property
    def one_way(self) -> float:
        return float(np.sqrt(self.efficiency))


@dataclass(frozen=True, eq=False)
class PeakCharge:
    """A monthly charge on the power that is drawn during `steps`, above `free_kw`."""

    steps: NDArray[np.bool_]
    prices: Floats  # for each kW, by month
    free_kw: float = 0.0
    # 0 bills the highest step. Otherwise the root of the summed squares is billed, as for Spain's excess power,
    # and this is how many of its readings one step stands for.
    readings_a_step: float = 0.0


@dataclass(frozen=True, eq=False)
class Prices:
    """What one more kWh, or kW, changes on the bill."""

    step_hours: float
    month: Ints  # from 0
    buy: Floats
    sell: Floats
    peaks: tuple[PeakCharge, ...] = ()
    export_limit_kw: float = np.inf

    @cached_property
    def steps_a_day(self) -> int:
        return round(24 / self.step_hours)

    def by_month(self, amounts: Floats) -> Floats:
        """The sum of each month."""
        return np.asarray(np.bincount(self.month, amounts, MONTHS), float)

    def monthly_peaks(self, amounts: Floats) -> Floats:
        """The highest of each month, and at least 0."""
        peaks = np.zeros(MONTHS)
        np.maximum.at(peaks, self.month[self._month_starts], np.maximum.reduceat(amounts, self._month_starts))
        return peaks

    @cached_property
    def _month_starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.month, prepend=-1))

    def energy_costs(self, drawn: Floats) -> Floats:
        """Each month's cost of energy, where `drawn` is what the grid delivers, and is negative for export."""
        exported = np.clip(-drawn, 0, self.export_limit_kw * self.step_hours)
        return self.by_month(np.maximum(drawn, 0) * self.buy - exported * self.sell)

    def billed_kw(self, charge: PeakCharge, drawn: Floats) -> Floats:
        """What `charge` multiplies its price by, in each month."""
        above = np.maximum(drawn / self.step_hours - charge.free_kw, 0) * charge.steps
        if charge.readings_a_step:
            return np.sqrt(self.by_month(above**2) * charge.readings_a_step)
        return self.monthly_peaks(above)

    def peak_costs(self, drawn: Floats) -> Floats:
        """Each month's charges on power."""
        return sum((charge.prices * self.billed_kw(charge, drawn) for charge in self.peaks), np.zeros(MONTHS))


@dataclass(frozen=True, eq=False)
class Ceilings:
    """Limits on what is drawn in each step. `hard` is kept to at any price, and `soft` is worth `soft_price` a kWh."""

    hard: Floats
    soft: Floats | None = None
    soft_price: Floats | None = None
