"""The ceilings on power that give the lowest bill: one for each charge on power in each month.

A lower ceiling saves on the charge, but ties up the battery and can keep it from charging in cheap hours. The months
hardly depend on each other, so each trial of the year tries a ceiling for all twelve at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pvecon_xl.energy.dispatch.arbitrage import at_each_days_end, by_day, cheapest_flow, worth_keeping
from pvecon_xl.energy.dispatch.problem import Ceilings, Floats, Prices, Store
from pvecon_xl.energy.dispatch.stepwise import in_cells
from pvecon_xl.energy.flows.meter import MONTHS

_TRIED_AT_ONCE, _NARROWINGS = 5, 4  # the lowest ceiling that holds is found to 1/1296 of its range
_GOLDEN, _SECTIONS = (3 - 5**0.5) / 2, 7
_NUDGE = (1 - _GOLDEN) ** (_SECTIONS + 1)  # of the range: the sections come no closer to its low end
_TRIAL_LEVELS = 15  # of price: enough to compare ceilings, though not to plan
_MOST_WORK = 36_000  # steps times searches; beyond it the search is brief
_BRIEF_SHARES = (0.06, 0.16, 0.3, 0.5)  # of the range


class Trial(NamedTuple):
    """Ceilings in kWh a step, as (ranks, months), and each month's cost with them."""

    ceilings: Floats
    costs: Floats

    def or_better(self, other: "Trial") -> "Trial":
        better = other.costs < self.costs
        return Trial(np.where(better, other.ceilings, self.ceilings), np.where(better, other.costs, self.costs))


class PeakSearch:
    """Rank 0 is each month's dearest charge, rank 1 its next, and so on."""

    def __init__(self, need: Floats, prices: Prices, store: Store) -> None:
        self.need, self.prices, self.store = need, prices, store
        self._most = store.power_kw * prices.step_hours
        charges, month = prices.peaks, prices.month
        in_force = np.array([charge.prices * (prices.by_month(charge.steps.astype(float)) > 0) for charge in charges])
        order = np.argsort(-in_force, axis=0, kind="stable")[: (in_force > 0).sum(axis=0).max()]
        priced = np.take_along_axis(in_force, order, axis=0) > 0
        measured = np.array([charge.steps for charge in charges])
        self._steps = measured[order[:, month], np.arange(need.size)] & priced[:, month]
        self._free = np.array([charge.free_kw * prices.step_hours for charge in charges])[order]
        peak = np.array([prices.monthly_peaks(need * steps) for steps in self._steps]).reshape(order.shape)
        self._lowest = np.maximum(peak - self._most, self._free)
        self._highest = np.where(priced, np.maximum(peak + self._most, self._free), self._lowest)
        self._as_now = np.maximum(peak, self._free)
        self._holding: dict[bytes, Floats] = {}

    def best_margins(self) -> Floats:
        """How far the best ceilings lie above the lowest that hold. They also suit a battery that is a little older."""
        best, ceilings = self._best(), self._highest.copy()
        margins = np.empty_like(best)
        for rank in range(len(best)):
            margins[rank], ceilings[rank] = best[rank] - self._lowest_that_holds(rank, ceilings), best[rank]
        return margins

    def fits(self, margins: Floats) -> bool:
        """Whether another search's margins are for as many charges."""
        return len(margins) == len(self._highest)

    def at(self, margins: Floats) -> Ceilings:
        """The ceilings that lie so far above the lowest that hold."""
        ceilings = self._highest.copy()
        for rank, margin in enumerate(margins):
            ceilings[rank] = self._lowest_that_holds(rank, ceilings) + margin
        return self.by_step(ceilings)

    def _best(self) -> Floats:
        """Each rank is searched with the cheaper ones as low as they then go, then on its own, and then with the
        dearer ones following it."""
        ranks = range(len(self._steps))
        best = self._trial(self._as_now)
        searches = [(rank, ranks[rank + 1 :]) for rank in ranks]
        searches += [(rank, range(0)) for rank in ranks[:-1]]
        searches += [(rank, range(other, other + 1)) for rank in ranks for other in ranks[:rank]]
        if len(searches) > 1 and len(searches) * self.need.size > _MOST_WORK:
            return self._briefly(best).ceilings
        for rank, following in searches:
            best = best.or_better(self._along(rank, best.ceilings, following))
        return best.ceilings

    def _briefly(self, best: Trial) -> Trial:
        """Each rank in turn goes as low as it can. Then each is raised in a few steps, while some month gains."""
        ranks, ceilings = range(len(self._steps)), self._highest.copy()
        for rank in ranks:
            ceilings[rank] = self._lowest_that_holds(rank, ceilings)
            best = best.or_better(self._trial(ceilings.copy()))
        if all(charge.readings_a_step for charge in self.prices.peaks):
            return best  # their price on each kWh of excess already does the weighing
        for rank in ranks:
            start = best.ceilings
            for share in _BRIEF_SHARES:
                raised = start[rank] + share * (self._highest[rank] - start[rank])
                found = self._trial_with(rank, raised, start, ranks[rank + 1 :])
                if not (found.costs < best.costs - 1e-6 * np.abs(best.costs)).any():
                    break
                best = best.or_better(found)
        return best

    def _trial_with(self, rank: int, ceiling: Floats, start: Floats, following: range) -> Trial:
        """The trial with this ceiling for `rank`, and those of `following` as low as they then go."""
        ceilings = start.copy()
        ceilings[rank], ceilings[following] = ceiling, self._highest[following]
        for other in following:
            ceilings[other] = self._lowest_that_holds(other, ceilings)
        return self._trial(ceilings)

    def by_step(self, ceilings: Floats) -> Ceilings:
        """The monthly `ceilings` for each step, with a price on what a root-of-squares charge bills below them."""
        prices, hard = self.prices, self._hard(ceilings)
        soft, soft_price = np.full(hard.size, np.inf), np.zeros(hard.size)
        squared = [charge for charge in prices.peaks if charge.readings_a_step]
        for charge in squared:
            free, capped = charge.free_kw * prices.step_hours, np.minimum(self.need, hard)
            billed = prices.billed_kw(charge, capped)
            # If all excess shrinks in proportion, so does the charge: that gives its mean price for a kWh.
            excess = prices.by_month(np.maximum(capped - free, 0) * charge.steps)
            mean = charge.prices * billed / np.where(excess > 0, excess, np.inf)
            soft[charge.steps], soft_price[charge.steps] = free, mean[prices.month[charge.steps]]
        return Ceilings(hard, soft, soft_price) if squared else Ceilings(hard)

    def _hard(self, ceilings: Floats) -> Floats:
        return np.asarray(np.where(self._steps, ceilings[:, self.prices.month], np.inf).min(axis=0, initial=np.inf))

    def _trial(self, ceilings: Floats) -> Trial:
        prices, store = self.prices, self.store
        flow = cheapest_flow(self.need, prices, store, self.by_step(ceilings), _TRIAL_LEVELS)
        drawn, delivered = self.need + flow, prices.by_month(np.maximum(-flow, 0))
        # What one month leaves in the battery for the next is no loss to it.
        left = prices.by_month(np.maximum(flow, 0)) - delivered / store.efficiency
        costs = prices.energy_costs(drawn) + prices.peak_costs(drawn) + delivered * store.wear_cost
        return Trial(ceilings, costs - left * prices.buy.min())

    def _along(self, rank: int, start: Floats, following: range) -> Trial:
        """The best trial that moves the ceiling of `rank`, with those of `following` as low as they then go."""
        start = start.copy()
        start[following] = self._highest[following]

        def trial(ceiling: Floats) -> Trial:
            return self._trial_with(rank, ceiling, start, following)

        low, high = self._lowest_that_holds(rank, start), self._highest[rank]
        lowest = trial(low)
        if (trial(low + _NUDGE * (high - low)).costs >= lowest.costs - 1e-9 * np.abs(lowest.costs)).all():
            return lowest
        return lowest.or_better(_golden_section(trial, low, high))

    def _lowest_that_holds(self, rank: int, ceilings: Floats) -> Floats:
        """Each month's lowest ceiling that a battery kept for nothing else can hold, beside the other ranks'."""
        others = ceilings.copy()
        others[rank] = np.inf
        if (key := others.tobytes()) not in self._holding:
            self._holding[key] = self._narrowed(rank, others)
        return self._holding[key]

    def _narrowed(self, rank: int, others: Floats) -> Floats:
        prices, store = self.prices, self.store
        room = np.minimum(self._hard(others) - self.need, self._most)  # to charge in, or else what must be given out
        own = np.where(self._steps[rank], self.need, -np.inf)
        room, own, month = (by_day(each, prices.steps_a_day)[:, None] for each in (room, own, prices.month))
        place = month + MONTHS * np.arange(_TRIED_AT_ONCE)[:, None]  # among the ceilings tried
        low, high = self._lowest[rank], self._highest[rank]
        shares = np.arange(1, _TRIED_AT_ONCE + 1)[:, None] / (_TRIED_AT_ONCE + 1)
        for _ in range(_NARROWINGS):
            tried = low + shares * (high - low)
            sales = -in_cells(np.minimum(tried.take(place) - own, room), store.one_way)
            kept = worth_keeping(sales, at_each_days_end(sales, store.usable_kwh), store.usable_kwh)
            short = kept[1:] + sales > store.usable_kwh * (1 + 1e-9)
            short[0, :, 0] |= kept[0, :, 0] > 0  # it starts empty
            failed = np.zeros((_TRIED_AT_ONCE, MONTHS), bool)
            failed.put(place[short], True)
            low = np.where(failed, tried, low).max(axis=0)
            high = np.where(tried > low, tried, high).min(axis=0)
        return np.asarray(high)


def _golden_section(trial: Callable[[Floats], Trial], low: Floats, high: Floats) -> Trial:
    """The best of a search between `low` and `high`, for every month at once."""
    inner = low + _GOLDEN * (high - low)
    best = trial(inner)
    for _ in range(_SECTIONS):
        other = low + high - inner
        found = trial(other)
        better = found.costs < best.costs
        winner, loser = np.where(better, other, inner), np.where(better, inner, other)
        low, high = np.where(loser < winner, loser, low), np.where(loser > winner, loser, high)
        inner, best = winner, best.or_better(found)
    return best
