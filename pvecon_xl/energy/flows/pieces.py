"""A year in pieces: neighbouring steps that neither a battery nor the meter can tell apart are taken as one.

That is exact, and on one-minute data it leaves a fifth of the work.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pvecon_xl.energy.flows.matching import Matching
from pvecon_xl.energy.flows.meter import FloatArray

Places = NDArray[np.intp]

_STEPS_WORTH_MERGING = 5  # between two of the meter's own edges, on average


class Pieces:
    """For one battery power and export limit, and for any array from the least of `sizes_kwp` to the greatest.

    Energies are kWh in each piece. With no sizes, or where little would be gained, every step is a piece.
    """

    def __init__(self, matching: Matching, power_kw: float, limit_kw: float, sizes_kwp: Sequence[float] = ()) -> None:
        self.meter = meter = matching.meter
        self._load, self._output, self._export = matching.load, matching.unit_output, matching.export
        self.most: FloatArray | float = power_kw * meter.step_hours  # that the battery can move
        self.limit: FloatArray | float = limit_kw * meter.step_hours  # on export
        self.is_limited = bool(np.isfinite(limit_kw))
        self.register_starts = meter.run_starts
        self._window_starts: Places | None = None
        first: slice | Places = slice(None)
        self.is_merged = bool(sizes_kwp) and meter.edge_count * _STEPS_WORTH_MERGING <= self._load.size
        if self.is_merged:
            first = np.flatnonzero(self._opens_a_piece(min(sizes_kwp), max(sizes_kwp)))
            self._merge(first)
        self.register = meter.register[first]
        self.may_export = None if meter.may_export is None else meter.may_export[first]
        self.import_prices, self.export_prices = (
            None if prices is None else prices[first] for prices in (meter.import_prices, meter.export_prices)
        )

    def net(self, size_kwp: float) -> FloatArray:
        """The output less the load."""
        net: FloatArray = size_kwp * self._output
        net -= self._load
        return net if self._export is None else net + self._export

    def both_ways(self, size_kwp: float) -> FloatArray | None:
        """What the meter records as both import and export within a step, out of the battery's sight."""
        return None if self._export is None else (self._load - size_kwp * self._output).clip(0, self._export)

    def total(self, values: FloatArray) -> FloatArray:
        """One value for each piece, added up to (12, periods)."""
        return self.meter.gather(self.meter.run_register, np.add.reduceat(values, self.register_starts))

    def demand_kw(self, kwh: FloatArray) -> FloatArray:
        """Each demand window's mean power."""
        if self._window_starts is None:
            return self.meter.demand_kw(kwh)
        return np.add.reduceat(kwh, self._window_starts) / self.meter.window_hours

    def _opens_a_piece(self, smallest_kwp: float, largest_kwp: float) -> NDArray[np.bool_]:
        """A step's state only rises with the size, so one that is the same at both ends holds between them."""
        net = self.net(largest_kwp)
        state = self._state(net)
        alone = net > self.limit  # what would be curtailed is stored first, so the order of the kWh matters
        if smallest_kwp < largest_kwp:
            alone |= state != self._state(self.net(smallest_kwp))
        if self._export is not None:
            alone |= (self._export > 0) & (self._load > 0)
        opens: NDArray[np.bool_] = alone | self.meter.edges
        opens[1:] |= alone[:-1] | (state[1:] != state[:-1])
        return opens

    def _state(self, net: FloatArray) -> NDArray[np.int8]:
        """From 0 to 3: a deficit beyond the battery's power, one within it, a surplus within it, and one beyond."""
        return np.asarray((net > -self.most).astype(np.int8) + (net > 0) + (net > self.most))

    def _merge(self, first: Places) -> None:
        steps = np.diff(first, append=self._load.size)
        self.most, self.limit = self.most * steps, self.limit * steps
        self._load, self._output = np.add.reduceat(self._load, first), np.add.reduceat(self._output, first)
        if self._export is not None:
            self._export = np.add.reduceat(self._export, first)
        self.register_starts = first.searchsorted(self.register_starts)
        if self.meter.demand_steps:
            self._window_starts = np.flatnonzero(self.meter.opens_a_window[first])
