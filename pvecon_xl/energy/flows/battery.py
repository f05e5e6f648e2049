"""A battery run for self-consumption: it charges from surplus only, and discharges into the load only.

It starts the year empty. Power is limited on the house's side, and the round-trip loss is split evenly between
charging and discharging. Consecutive steps of surplus, or of deficit, act as one, so the loop over time is short;
it runs for many designs at once.
"""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pvecon_xl.energy.flows.battery_designs import CAPACITY, CONTRACT, EFFICIENCY, LIMIT, POWER, SIZE, lattice_of
from pvecon_xl.energy.flows.battery_runs import Runs
from pvecon_xl.energy.flows.interpolation import distinct_rows
from pvecon_xl.energy.flows.matching import Matching
from pvecon_xl.energy.flows.meter import MONTHS, FloatArray, MeterTotals
from pvecon_xl.energy.flows.pieces import Pieces
from pvecon_xl.stopping import checkpoint

_MOST_EXACT_DESIGNS = 64  # more than the years of any one design's life
_MOST_STEPPED_DESIGNS = 200  # beyond it, designs that each take a pass over all steps share fewer nodes
_VALUES_AT_ONCE = 1_000_000
_WIDEST_BAND = 1.2  # the largest size over the smallest
_KEPT_DESIGNS = 8_000
_GROUPS_AT_ONCE = 32
_THREADS, _THREADED_STEPS = min(os.cpu_count() or 1, 4), 200_000
_Part = TypeVar("_Part")
_Done = TypeVar("_Done")
Group = list[FloatArray]  # designs that differ only in capacity and contract, and so share their runs


@dataclass(frozen=True)
class Battery:
    usable_kwh: ArrayLike
    power_kw: ArrayLike
    efficiency: ArrayLike  # round trip

    def divided_by(self, level: ArrayLike) -> "Battery":
        """The battery that does the same for a load and an array that are `level` times smaller."""
        return Battery(np.divide(self.usable_kwh, level), np.divide(self.power_kw, level), self.efficiency)


class Storage:
    """Meter readings with a battery, for the year that `matching` holds."""

    def __init__(self, matching: Matching) -> None:
        self.matching, self.meter = matching, matching.meter
        self._changes: dict[bytes, MeterTotals] = {}

    def readings(
        self,
        size_kwp: ArrayLike,
        battery: Battery,
        export_limit_kw: ArrayLike = np.inf,
        contracted_kw: Sequence[ArrayLike] = (),
        *,
        exact: bool = False,
    ) -> MeterTotals:
        """Readings of shape (12, periods, *broadcast shape of the arguments).

        A few designs are each simulated. For many, unless `exact`, what the battery changes is interpolated between
        designs 6 to 20 % apart; the array's own part stays exact.
        """
        given = (battery.power_kw, export_limit_kw, size_kwp, battery.efficiency, battery.usable_kwh)
        columns = np.broadcast_arrays(*(np.asarray(value, float) for value in (*given, *_as_shares(contracted_kw))))
        designs = np.stack([column.ravel() for column in columns], axis=1)
        idle = (0, np.inf, 0, 1, *[0] * (len(columns) - CAPACITY))
        designs[np.isnan(designs).any(axis=1) | (designs[:, CAPACITY] <= 0)] = idle
        change = self._change(designs, exact).apply(
            lambda array: np.moveaxis(array, 0, -1).reshape(MONTHS, self.meter.periods, *columns[0].shape)
        )
        total = self.matching.readings(columns[SIZE], columns[LIMIT], contracted_kw).apply(np.add, change)
        for never_negative in (total.imported, total.exported, total.peak_kw, total.excess_kw):
            if never_negative is not None:
                np.maximum(never_negative, 0, out=never_negative)
        return total

    def _change(self, designs: FloatArray, exact: bool) -> MeterTotals:
        """What the battery adds to each reading, with the designs on the first axis."""
        distinct, index = distinct_rows(designs)
        if not exact and len(distinct) > _MOST_EXACT_DESIGNS:
            sparing = len(distinct) > _MOST_STEPPED_DESIGNS and self._needs_steps(distinct[:, LIMIT].min())
            lattice, nodes = lattice_of(distinct, self._matching_kwp, sparing=sparing)
            if len(nodes) < len(distinct):
                rising, place = distinct_rows(nodes)
                return self._simulated(rising).apply(lambda array: lattice.spread(array[place])[index])
        return self._simulated(distinct).apply(lambda array: array[index])

    @cached_property
    def _matching_kwp(self) -> float:
        made = self.matching.unit_output.sum()
        return float(self.matching.load.sum() / made) if made > 0 else 0.0

    def _simulated(self, designs: FloatArray) -> MeterTotals:
        kept = self._changes if len(self._changes) < _KEPT_DESIGNS else {}
        self._changes = kept
        new = (design for design in designs if design.tobytes() not in kept)
        groups = [list(group) for _, group in groupby(new, lambda design: design[:CAPACITY].tobytes())]
        threaded = self.meter.register.size >= _THREADED_STEPS and len(groups) > 1
        size = min(_GROUPS_AT_ONCE, -(-len(groups) // _THREADS) if threaded else len(groups)) or 1
        parts = (groups[start : start + size] for start in range(0, len(groups), size))
        for changes in (_in_threads if threaded else map)(self._in_batches, parts):
            kept.update(changes)
            checkpoint()
        first, *rest = (kept[design.tobytes()] for design in designs)
        return first.apply(lambda *arrays: np.stack(arrays), *rest)

    def _in_batches(self, groups: Sequence[Group]) -> dict[bytes, MeterTotals]:
        changes: dict[bytes, MeterTotals] = {}
        pending: list[tuple[Group, Runs]] = []
        held = 0
        for band in _bands(groups):
            power, limit = band[0][0][[POWER, LIMIT]]
            sizes = [group[0][SIZE] for group in band] if self._needs_steps(limit) else []
            pieces = Pieces(self.matching, power, limit, sizes)
            held += pieces.register.size * pieces.is_merged
            for group in band:
                pending.append((group, Runs(pieces, *group[0][[SIZE, EFFICIENCY]])))
                held += len(group) * pending[-1][1].starts.size
                if held > _VALUES_AT_ONCE:
                    changes |= self._dispatch(pending)
                    pending, held = [], 0
        return changes | self._dispatch(pending) if pending else changes

    def _dispatch(self, pending: list[tuple[Group, Runs]]) -> dict[bytes, MeterTotals]:
        offered = [runs.offered for group, runs in pending for _ in group]
        stores = iter(_store(offered, np.array([design[CAPACITY] for group, _ in pending for design in group])))
        changes: dict[bytes, MeterTotals] = {}
        for group, runs in pending:
            held = [next(stores) for _ in group]
            contracts = [design[CONTRACT] * design[CONTRACT + 1 :] for design in group if design.size > CONTRACT]
            found = runs.changes(held, contracts) if self._needs_steps(group[0][LIMIT]) else runs.energy_changes(held)
            changes.update(zip((design.tobytes() for design in group), found, strict=True))
        return changes

    def _needs_steps(self, export_limit_kw: float) -> bool:
        meter = self.meter
        priced = meter.import_prices is not None or meter.export_prices is not None
        return priced or bool(meter.demand_steps) or bool(np.isfinite(export_limit_kw))


def _bands(groups: Sequence[Group]) -> Iterator[list[Group]]:
    """Sorted groups that can share their pieces: those of one power and export limit, and of nearly one size."""
    for _, alike in groupby(groups, lambda group: group[0][:SIZE].tobytes()):
        band: list[Group] = []
        for group in alike:
            if band and group[0][SIZE] > _WIDEST_BAND * band[0][0][SIZE]:
                yield band
                band = []
            band.append(group)
        yield band


def _in_threads(work: Callable[[_Part], _Done], parts: Iterable[_Part]) -> Iterator[_Done]:
    """`map` on several cores, which numpy allows on long arrays. If the caller stops, what has not begun is dropped."""
    with ThreadPoolExecutor(_THREADS) as pool:
        yield from pool.map(work, parts)


def _as_shares(contracted_kw: Sequence[ArrayLike]) -> list[FloatArray]:
    """The highest power and each one's share of it, so that a contract scaled as a whole varies along one axis."""
    if not contracted_kw:
        return []
    powers = np.array(np.broadcast_arrays(*contracted_kw), float)
    highest = powers.max(axis=0)
    return [highest, *np.round(powers / np.where(highest > 0, highest, 1), 12)]


def _store(offered: list[FloatArray], capacity: FloatArray) -> FloatArray:
    """The kWh held before each run and after the last, as (designs, at least runs + 1).

    A block of runs turns any opening store into clip(store + its offers, low, high). So the blocks stand side by
    side, and each loop is as short as the root of the number of runs.
    """
    side = math.isqrt(max(runs.size for runs in offered)) + 1
    by_design = np.zeros((len(offered), side * side))
    for row, runs in zip(by_design, offered, strict=True):
        row[1 : 1 + runs.size] = runs
    offers = np.ascontiguousarray(by_design.reshape(-1, side, side).transpose(2, 0, 1))  # (run, design, block)
    full = np.repeat(capacity[:, None], side, axis=1)
    low, high = bounds = np.array([0 * full, full])
    for offer in offers:
        np.minimum(np.maximum(bounds + offer, 0), full, out=bounds)
    held, shift = np.zeros_like(full), offers.sum(axis=0)
    for block in range(side - 1):
        np.minimum(np.maximum(held[:, block] + shift[:, block], low[:, block]), high[:, block], out=held[:, block + 1])
    for offer in offers:
        held = np.minimum(np.maximum(held + offer, 0), full, out=offer)
    return np.ascontiguousarray(offers.transpose(1, 2, 0)).reshape(by_design.shape)
