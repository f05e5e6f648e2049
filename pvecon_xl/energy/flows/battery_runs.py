"""What a battery changes on the meter, from what it holds between runs of surplus and of deficit.

Within a run, the battery follows its offer until it is full or empty, and is idle after. So where single steps matter,
as with price series, peaks or an export limit, one running total of the offers serves batteries of any capacity.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from pvecon_xl.energy.dispatch.stepwise import at_terminals, in_cells
from pvecon_xl.energy.flows.meter import MONTHS, FloatArray, Meter, MeterTotals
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
        # Each run's place among totals of the shape (import or export, month, period).
        self._place = pieces.register[self.starts] + surplus[self.starts] * pieces.meter.registers
        # What each would add to the cells, or take from them, if they had no bounds.
        self.offered = in_cells(np.add.reduceat(_within(net, pieces.most), self.starts), self._one_way)

    def energy_changes(self, stores: Sequence[FloatArray]) -> Iterator[MeterTotals]:
        """What each battery adds to the readings of a meter that records only kWh, and lets all surplus out."""
        return (MeterTotals(*self._less(self._moved(store))) for store in stores)

    def changes(self, stores: Sequence[FloatArray], contracts: Sequence[FloatArray]) -> Iterator[MeterTotals]:
        """The same for any meter. `contracts` holds each battery's contracted powers, or is empty."""
        pieces, starts, meter = self.pieces, self.starts, self.pieces.meter
        net, both_ways = pieces.net(self._size_kwp), pieces.both_ways(self._size_kwp)
        sale = _Sale(pieces, net, both_ways)
        demand = _Demand(pieces, net, both_ways, contracts) if meter.demand_steps else None
        offered = np.zeros(net.size + 1)
        np.cumsum(np.abs(_within(net, pieces.most), out=net), out=offered[1:])
        before, after = offered[:-1], offered[1:]
        opening, lengths = before[starts], np.concatenate([starts[1:], [net.size]]) - starts
        for number, store in enumerate(stores):
            moved = np.repeat(opening + self._moved(store), lengths)
            np.minimum(np.maximum(moved, before, out=moved), after, out=moved)
            moved -= before
            peak, excess = demand.change(moved, number) if demand else (None, None)
            spared = sale.spared_by(moved)
            kwh = value = self._less(np.add.reduceat(spared, starts))
            if sale.price is not None:
                value = self._less(np.add.reduceat(np.multiply(spared, sale.price, out=spared), starts))
            import_value = None if meter.import_prices is None else value[0]
            export_value = None if meter.export_prices is None else value[1]
            yield MeterTotals(kwh[0], kwh[1], import_value, export_value, peak, excess)

    def _moved(self, store: FloatArray) -> FloatArray:
        """The kWh into or out of the battery in each run."""
        runs = self.starts.size
        return np.abs(at_terminals(store[1 : runs + 1] - store[:runs], self._one_way))

    def _less(self, by_run: FloatArray) -> FloatArray:
        """The change of import and of export, if each run spares so much."""
        meter = self.pieces.meter
        sums = np.bincount(self._place, by_run, 2 * meter.registers)
        return -sums.astype(float, copy=False).reshape(2, MONTHS, meter.periods)


class _Sale:
    """What of each piece's energy would have passed the meter, and at what price."""

    def __init__(self, pieces: Pieces, net: FloatArray, both_ways: FloatArray | None) -> None:
        surplus, self._curtailed = net > 0, None
        if pieces.is_limited:
            over = net - pieces.limit if both_ways is None else (net + both_ways - pieces.limit) * surplus
            self._curtailed = over.clip(0, np.inf, out=over)
        self._counts = None if pieces.may_export is None else pieces.may_export | ~surplus
        sell, buy = (0.0 if prices is None else prices for prices in (pieces.export_prices, pieces.import_prices))
        self.price = np.where(surplus, sell, buy) if np.ndim(sell) or np.ndim(buy) else None

    def spared_by(self, moved: FloatArray) -> FloatArray:
        """The import or export that is spared by the kWh `moved`, in their place."""
        if self._curtailed is not None:  # what would be curtailed is stored first
            np.maximum(moved, self._curtailed, out=moved)
            moved -= self._curtailed
        return moved if self._counts is None else np.multiply(moved, self._counts, out=moved)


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

    def change(self, moved: FloatArray, contract: int) -> tuple[FloatArray, FloatArray | None]:
        """Of the peak, and of the excess over the contract of that number, by the kWh `moved` in each piece."""
        meter, after_kw = self._pieces.meter, self._kw(self._short - np.minimum(self._short, moved))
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
