"""What a battery changes on the meter, from what it holds between runs of surplus and of deficit.

Within a run, the battery follows its offer until it is full or empty, and is idle after. So where single steps matter,
as with price series, peaks or an export limit, one running total of the offers serves batteries of any capacity.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from pvecon_xl.energy.dispatch.stepwise import at_terminals, in_cells
from pvecon_xl.energy.flows.meter import FloatArray, Meter, MeterTotals
from pvecon_xl.energy.flows.pieces import Pieces


class Runs:
    """One array's stretches of pieces in one register that all have a surplus, or all a deficit.

    A store is the kWh that a battery holds before each run and after the last.
    """

    def __init__(self, pieces: Pieces, size_kwp: float, efficiency: float) -> None:
        self.pieces, self._size_kwp, self._one_way = pieces, size_kwp, float(np.sqrt(efficiency))
        net = pieces.net(size_kwp)
        surplus = net > 0
        begins = np.empty(net.size, bool)
        np.not_equal(surplus[1:], surplus[:-1], out=begins[1:])
        begins[pieces.register_starts] = True
        self.starts = np.flatnonzero(begins)
        # What each would add to the cells, or take from them, if they had no bounds.
        self.offered = in_cells(np.add.reduceat(_within(net, pieces.most), self.starts), self._one_way)

    def energy_changes(self, stores: Sequence[FloatArray]) -> Iterator[MeterTotals]:
        """What each battery adds to the readings of a meter that records only kWh, and lets all surplus out."""
        meter, register = self.pieces.meter, self.pieces.register[self.starts]
        for flow in map(self._flow, stores):
            yield MeterTotals(meter.gather(register, np.minimum(flow, 0)), -meter.gather(register, np.maximum(flow, 0)))

    def changes(self, stores: Sequence[FloatArray], contracts: Sequence[FloatArray]) -> Iterator[MeterTotals]:
        """The same for any meter. `contracts` holds each battery's contracted powers, or is empty."""
        pieces, starts = self.pieces, self.starts
        net, both_ways = pieces.net(self._size_kwp), pieces.both_ways(self._size_kwp)
        surplus, curtailed = (net > 0).astype(float), None
        if pieces.is_limited:
            curtailed = net - pieces.limit if both_ways is None else net + both_ways - pieces.limit
            curtailed.clip(0, np.inf, out=curtailed)
        demand = _Demand(pieces, net, both_ways, contracts) if pieces.meter.demand_steps else None
        offered = np.zeros(net.size + 1)
        np.cumsum(np.abs(_within(net, pieces.most), out=net), out=offered[1:])
        before, after = offered[:-1], offered[1:]
        opening, lengths = before[starts], np.concatenate([starts[1:], [net.size]]) - starts
        for number, store in enumerate(stores):
            moved = np.repeat(opening + np.abs(self._flow(store)), lengths)
            np.minimum(np.maximum(moved, before, out=moved), after, out=moved)
            moved -= before
            unsold = moved * surplus
            unbought = np.subtract(moved, unsold, out=moved)
            if curtailed is not None:  # what would be curtailed is stored first
                np.maximum(unsold, curtailed, out=unsold)
                unsold -= curtailed
            if pieces.may_export is not None:
                unsold *= pieces.may_export
            peak, excess = demand.change(unbought, number) if demand else (None, None)
            imported, import_value = _less(pieces, unbought, pieces.import_prices)
            exported, export_value = _less(pieces, unsold, pieces.export_prices)
            yield MeterTotals(imported, exported, import_value, export_value, peak, excess)

    def _flow(self, store: FloatArray) -> FloatArray:
        """The kWh into the battery in each run; negative out of it."""
        runs = self.starts.size
        return at_terminals(store[1 : runs + 1] - store[:runs], self._one_way)


def _less(pieces: Pieces, kwh: FloatArray, prices: FloatArray | None) -> tuple[FloatArray, FloatArray | None]:
    """The change of energy and of its value, if so many `kwh` no longer pass the meter. It uses them up."""
    energy = -pieces.total(kwh)
    return energy, None if prices is None else -pieces.total(np.multiply(kwh, prices, out=kwh))


class _Demand:
    """The peaks and the excess power without a battery, to set those with one against."""

    def __init__(
        self, pieces: Pieces, net: FloatArray, both_ways: FloatArray | None, contracts: Sequence[FloatArray]
    ) -> None:
        self._pieces, self._both_ways, self._short, meter = pieces, both_ways, -net.clip(-np.inf, 0), pieces.meter
        before_kw = self._kw(self._short)
        self._peak_kw = meter.highest(before_kw)
        self._powers = [contract[meter.power_periods] for contract in contracts]
        if contracts:  # a battery never adds to the import, so no other window has an excess
            self._windows = np.flatnonzero(before_kw > np.min(self._powers, axis=0)[meter.window_register])
            self._register, self._before_kw = meter.window_register[self._windows], before_kw[self._windows]

    def change(self, given: FloatArray, contract: int) -> tuple[FloatArray, FloatArray | None]:
        """Of the peak, and of the excess over the contract of that number, by the kWh `given` in each piece."""
        meter, after_kw = self._pieces.meter, self._kw(self._short - given)
        peak = meter.highest(after_kw) - self._peak_kw
        if not self._powers:
            return peak, None
        power = self._powers[contract][self._register]
        return peak, self._excess(meter, after_kw[self._windows] - power) - self._excess(meter, self._before_kw - power)

    def _kw(self, short: FloatArray) -> FloatArray:
        return self._pieces.demand_kw(short if self._both_ways is None else short + self._both_ways)

    def _excess(self, meter: Meter, above_kw: FloatArray) -> FloatArray:
        return np.sqrt(meter.gather(self._register, np.maximum(above_kw, 0) ** 2))


def _within(net: FloatArray, most: FloatArray | float) -> FloatArray:
    """`net`, cut in its place to what the battery can move. `clip` is slow with arrays as bounds."""
    if np.ndim(most):
        return np.maximum(np.minimum(net, most, out=net), -most, out=net)
    return net.clip(-most, most, out=net)
