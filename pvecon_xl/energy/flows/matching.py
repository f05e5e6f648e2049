"""Load against PV output, step by step, for any number of array sizes at once.

A step has a surplus once the size exceeds `load / output per kWp`. With the steps of each register sorted by that
ratio and summed cumulatively, the surplus at any size is one binary search, and it is exact.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pvecon_xl.energy.flows.excess import excess_kw
from pvecon_xl.energy.flows.interpolation import exactly, on_rungs
from pvecon_xl.energy.flows.meter import MONTHS, FloatArray, Meter, MeterTotals

_MOST_EXACT_LIMITS = 64
_LIMIT_RUNG = 1.02


class Matching:
    """One year of `load` (kWh a step) and `unit_output` (kWh a step from 1 kWp) behind one meter.

    With `sell_all`, the array has a meter of its own and none of its output serves the load.

    A meter with panels behind it also records an `export`, and `load` is then what it imports. A step may hold both:
    new output first replaces that step's import, and the rest joins the export.
    """

    def __init__(
        self,
        meter: Meter,
        load: FloatArray,
        unit_output: FloatArray,
        export: FloatArray | None = None,
        *,
        sell_all: bool = False,
    ) -> None:
        self.meter, self.load, self.unit_output, self.sell_all = meter, load, unit_output, sell_all
        self.export = export
        self.without_pv = meter.read(load, export)
        self._output = meter.read(unit_output, unit_output)
        self._surplus_above = lru_cache(maxsize=4)(self._sort_surplus)

    def readings(
        self, size_kwp: ArrayLike, export_limit_kw: ArrayLike = np.inf, contracted_kw: Sequence[ArrayLike] = ()
    ) -> MeterTotals:
        """Readings of shape (12, periods, *broadcast shape of the arguments).

        With `contracted_kw`, one entry for each power period, the excess over it is recorded too.
        """
        given = (size_kwp, export_limit_kw, *contracted_kw)
        size, limit, *powers = np.broadcast_arrays(*(np.asarray(value, float) for value in given))
        flat = self._flat_readings(size.ravel(), limit.ravel())
        if powers:
            serving, contract = size.ravel() * (not self.sell_all), np.reshape(powers, (len(powers), -1))
            flat = replace(flat, excess_kw=excess_kw(self.meter, self.load, self.unit_output, serving, contract))
        return flat.apply(lambda array: array.reshape(MONTHS, self.meter.periods, *size.shape))

    def steps(self, size_kwp: float) -> tuple[FloatArray, FloatArray]:
        """The kWh that are short, and those to spare, in each step, before any battery or export limit."""
        output = size_kwp * self.unit_output
        direct = 0.0 if self.sell_all else np.minimum(self.load, output)
        return self.load - direct, output - direct + (0.0 if self.export is None else self.export)

    def _flat_readings(self, size: FloatArray, limit: FloatArray) -> MeterTotals:
        before, output = self.without_pv.with_axes(1), self._output.with_axes(1)
        surplus = self._surplus_above(0.0).at(size)
        # Import less export is load less output, in kWh and at any price.
        imported = np.maximum(before.imported - size * output.imported + surplus[0], 0)
        import_value = None
        if before.import_value is not None and output.import_value is not None:
            import_value = before.import_value - size * output.import_value + surplus[1]
        peak_kw = None
        if before.peak_kw is not None:
            peak_kw = self._peaks.at(size * (not self.sell_all))
        if self.export is not None:
            surplus = surplus + self._export_above(0.0)
        if np.isfinite(limit).any():
            surplus = surplus - self._curtailed(size, limit)
        export_value = None if self.meter.export_prices is None else surplus[-1]
        exported = surplus[0 if self.meter.may_export is None else -2]
        return MeterTotals(imported, np.maximum(exported, 0), import_value, export_value, peak_kw)

    def _curtailed(self, size: FloatArray, limit: FloatArray) -> FloatArray:
        lost = np.zeros((len(self._weights), MONTHS, self.meter.periods, size.size))
        per_kwp = np.round(limit / np.where(size > 0, size, np.nan), 12)
        ratios, limits = np.unique(per_kwp[np.isfinite(per_kwp)]), np.unique(limit).size
        if self.export is None and ratios.size < min(limits, _MOST_EXACT_LIMITS):  # the limit follows the size
            for value in ratios:
                chosen = np.flatnonzero(per_kwp == value)
                lost[..., chosen] = self._surplus_above(0.0, float(value)).at(size[chosen])
            return lost
        if limits == 1:  # sorted once, and kept for any size
            return self._surplus_above(float(limit[0])).at(size) + self._export_above(limit[0])
        order = np.argsort(limit)  # so that the designs which need a node stand together
        size, limit = size[order], limit[order]
        nodes, shares = on_rungs(limit, _LIMIT_RUNG) if limits > _MOST_EXACT_LIMITS else exactly(limit)
        for value in np.unique(nodes[np.isfinite(nodes)]).tolist():
            first, last = np.flatnonzero((nodes == value).any(axis=0))[[0, -1]]
            near = slice(first, last + 1)
            # Few steps pass a limit, and only those are sorted.
            surplus = self._sort_surplus(value, largest_kwp=np.nanmax(size[near], initial=0)).at(size[near])
            surplus += self._export_above(value)
            surplus *= (shares[:, near] * (nodes[:, near] == value)).sum(axis=0)
            lost[..., near] += surplus
        return lost.take(np.argsort(order), axis=-1)

    def _export_above(self, limit_kw: float) -> FloatArray | float:
        """The part of the meter's own export that passes a limit, shaped like a surplus."""
        if self.export is None:
            return 0.0
        above = np.maximum(self.export - limit_kw * self.meter.step_hours, 0)
        return np.array([self.meter.total(above if by is None else above * by) for by in self._weights])[..., None]

    @cached_property
    def _weights(self) -> list[FloatArray | None]:
        """What a surplus is counted in: kWh, then those there are of import prices, kWh let out and export prices."""
        meter = self.meter
        others = [meter.import_prices, meter.export_prices]
        if meter.may_export is not None and meter.export_prices is not None:
            others[1:] = [meter.may_export.astype(float), meter.export_prices * meter.may_export]
        return [None, *(series for series in others if series is not None)]

    @cached_property
    def _sunny_steps(self) -> list[NDArray[np.intp]]:
        sunny = np.flatnonzero(self.unit_output > 0)
        return [sunny[part] for part in _by_register(self.meter.register[sunny], self.meter.registers)]

    def _sort_surplus(
        self, limit_kw: float, limit_per_kwp: float = 0.0, largest_kwp: float | None = None
    ) -> "_Surplus":
        room = np.maximum(limit_kw * self.meter.step_hours - (0.0 if self.export is None else self.export), 0)
        taken = self.load * (not self.sell_all) + room
        if not limit_per_kwp and largest_kwp is None:
            return _Surplus(self._sunny_steps, taken, self.unit_output, self._weights)
        above = self.unit_output - limit_per_kwp * self.meter.step_hours
        counts = above > 0 if largest_kwp is None else largest_kwp * above > taken
        return _Surplus([steps[counts[steps]] for steps in self._sunny_steps], taken, above, self._weights)

    @cached_property
    def _peaks(self) -> "_Peaks":
        return _Peaks(self.meter, self.load, self.unit_output)


class _Surplus:
    """The sum over steps of `weight * max(size * output - taken, 0)`, by register."""

    def __init__(
        self, registers: list[NDArray[np.intp]], taken: FloatArray, output: FloatArray, weights: list[FloatArray | None]
    ) -> None:
        with np.errstate(over="ignore"):
            thresholds = [taken[steps] / output[steps] for steps in registers]
        orders = [np.argsort(threshold) for threshold in thresholds]
        self._thresholds = [threshold[order] for threshold, order in zip(thresholds, orders, strict=True)]
        rising = np.concatenate([steps[order] for steps, order in zip(registers, orders, strict=True)])
        by = np.array([np.ones(rising.size) if weight is None else weight[rising] for weight in weights])
        values, self._sums, first = np.array([output[rising] * by, taken[rising] * by]), [], 0
        for steps in registers:
            self._sums.append(np.zeros((2, len(weights), steps.size + 1)))
            values[..., first : first + steps.size].cumsum(axis=2, out=self._sums[-1][..., 1:])
            first += steps.size

    def at(self, size: FloatArray) -> FloatArray:
        """Shape (weights, 12, periods, sizes)."""
        order = np.argsort(size)  # searching in rising order is several times faster
        rising, back = size[order], np.argsort(order)
        weights, registers = self._sums[0].shape[1], len(self._sums)
        surplus = np.zeros((weights, registers, size.size))
        for register, (threshold, sums) in enumerate(zip(self._thresholds, self._sums, strict=True)):
            if threshold.size:
                output, taken = sums.take(threshold.searchsorted(rising)[back], axis=2)
                np.subtract(np.multiply(output, size, out=output), taken, out=surplus[:, register])
        return surplus.reshape(weights, MONTHS, registers // MONTHS, size.size)


class _Peaks:
    """The highest mean import of any demand window, by register.

    A window's import is the sum over the steps that still import, and steps stop importing in a fixed order as the
    size grows. So the peak is the upper envelope of straight lines, one for each step.
    """

    def __init__(self, meter: Meter, load: FloatArray, unit_output: FloatArray) -> None:
        loads, outputs = meter.windows(load), meter.windows(unit_output)
        order = np.argsort(np.arctan2(outputs, loads), axis=1)
        heights, slopes = (np.take_along_axis(side, order, axis=1).cumsum(axis=1) for side in (loads, outputs))
        self.envelopes = [
            _envelope(heights[part].ravel(), slopes[part].ravel())
            for part in _by_register(meter.window_register, meter.registers)
        ]

    def at(self, size: FloatArray) -> FloatArray:
        peaks = np.empty((len(self.envelopes), size.size))
        for register, (corners, heights, slopes) in enumerate(self.envelopes):
            line = np.searchsorted(corners, size)
            peaks[register] = heights[line] - slopes[line] * size
        return peaks.reshape(MONTHS, len(self.envelopes) // MONTHS, size.size)


def _envelope(heights: FloatArray, slopes: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The lines `height - slope * size`, and zero, that are highest at some size, with the sizes where they meet."""
    heights, slopes = np.append(heights, 0.0), np.append(slopes, 0.0)
    order = np.lexsort((-heights, slopes))
    heights, slopes = heights[order], slopes[order]
    useful = np.append(True, heights[1:] > np.maximum.accumulate(heights)[:-1])
    lines: list[tuple[float, float]] = []
    corners: list[float] = []
    for height, slope in zip(heights[useful][::-1].tolist(), slopes[useful][::-1].tolist(), strict=True):
        while lines:
            corner = (lines[-1][0] - height) / (lines[-1][1] - slope)
            if not corners or corner > corners[-1]:
                corners.append(corner)
                break
            del lines[-1], corners[-1]
        lines.append((height, slope))
    kept = np.array(lines)
    return np.array(corners), kept[:, 0], kept[:, 1]


def _by_register(register: NDArray[np.int16], registers: int) -> Iterator[NDArray[np.intp]]:
    order = np.argsort(register, kind="stable")
    yield from np.split(order, np.cumsum(np.bincount(register, minlength=registers))[:-1])
