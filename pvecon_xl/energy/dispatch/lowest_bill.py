"""The dispatch for the lowest bill when the future is known, and what is left of it when it is only forecast."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pvecon_xl.energy.dispatch import arbitrage
from pvecon_xl.energy.dispatch.guard import guarded
from pvecon_xl.energy.dispatch.peaks import PeakSearch
from pvecon_xl.energy.dispatch.problem import Ceilings, Floats, Prices, Store
from pvecon_xl.energy.dispatch.stepwise import in_cells

_WEEK = 7
_RECENT_DAYS = 3
_CEILING_FROM_DAYS_BEFORE = 28
_AIMS = np.array([1, 0.8])  # of that ceiling
_RESERVES = (0.0, 0.5, 1.0)  # of the store


class Dispatch(NamedTuple):
    flow: Floats  # kWh into the battery in each step; negative out of it
    ceilings: Ceilings | None  # None where no charge is on power
    margins: Floats | None = None  # of those ceilings, as `PeakSearch` gives them


def with_foresight(need: Floats, prices: Prices, store: Store, margins: Floats | None = None) -> Dispatch:
    """`need` is the load less the PV output, in kWh a step. The `margins` of a like battery spare the search."""
    if not any(charge.steps.any() and charge.prices.any() for charge in prices.peaks):
        return Dispatch(arbitrage.cheapest_flow(need, prices, store), None)
    search = PeakSearch(need, prices, store)
    if margins is None or not search.fits(margins):
        margins = search.best_margins()
    ceilings = search.at(margins)
    return Dispatch(arbitrage.cheapest_flow(need, prices, store, ceilings), ceilings, margins)


def with_forecast(load: Floats, output: Floats, prices: Prices, store: Store, ceilings: Ceilings | None) -> Floats:
    """The flow when each midnight's plan for two days knows the prices, but only the load and sun of the days before.

    The load is taken as that of the same weekday in the last two weeks, and the sun as that of the last three days.
    `ceilings` are those of `with_foresight`. A month aims at or below what was best four weeks earlier, and a share of
    the store is kept for peaks that no forecast shows. Those two settings are the best of a few for the whole year,
    as an installer would tune them. The year wraps around.
    """
    if not ceilings:
        return _planned(load, output, prices, store, None)
    need = load - output
    aims = _aims(need, prices, ceilings.hard)
    plan = _planned(load, output, prices, store, replace(ceilings, hard=aims[0]))
    planned = np.cumsum(in_cells(plan, store.one_way))

    @cache
    def run(reserve: float, aim: int) -> tuple[float, Floats]:
        flow = guarded(need, reserve * store.usable_kwh + (1 - reserve) * planned, aims[aim], prices, store)
        bill = prices.energy_costs(need + flow).sum() + prices.peak_costs(need + flow).sum()
        return bill + np.maximum(-flow, 0).sum() * store.wear_cost, flow

    aim = min(range(len(aims)), key=lambda aim: run(_RESERVES[1], aim)[0])
    return run(min(_RESERVES, key=lambda reserve: run(reserve, aim)[0]), aim)[1]


def _planned(load: Floats, output: Floats, prices: Prices, store: Store, ceilings: Ceilings | None) -> Floats:
    day, need = prices.steps_a_day, load - output
    offered = arbitrage.offers(need, prices, store, ceilings)
    levels = arbitrage.price_levels(offered)

    def lots(need: Floats, levels: Floats) -> arbitrage.DayLots:
        return arbitrage.DayLots(arbitrage.offers(need, prices, store, ceilings), levels, day)

    def days_ago(values: Floats, first: int, last: int, every: int = 1) -> Floats:
        return np.array([np.roll(values, days * day) for days in range(first, last + 1, every)])

    def sales(ahead: int) -> Floats:
        """As they are foreseen `ahead` days before the day itself."""
        sun = days_ago(output, 1 + ahead, _RECENT_DAYS + ahead).mean(axis=0)
        expected = days_ago(load, _WEEK, 2 * _WEEK, _WEEK).mean(axis=0) - sun
        found = arbitrage.net_sales(lots(expected, levels))
        if ceilings:
            highest = days_ago(need, 1 + ahead, _WEEK + ahead).max(axis=0)
            reserve = arbitrage.net_sales(lots(highest, levels[-2:]))
            np.maximum(found, reserve[:, :1], out=found)
        return found

    # After tomorrow, a stored kWh is taken to save the lowest price.
    worth = (max(prices.buy.min(), 0) - store.wear_cost) * store.one_way
    at_the_end = np.where(levels < worth, store.usable_kwh, 0.0)[:, None]
    tomorrow = np.roll(arbitrage.at_each_days_start(sales(1), at_the_end, store.usable_kwh), -1, axis=-1)
    kept = arbitrage.worth_keeping(sales(0), tomorrow, store.usable_kwh)
    return arbitrage.follow(arbitrage.DayLots(offered, levels, day), kept, store)


def _aims(need: Floats, prices: Prices, best: Floats) -> Floats:
    """Each of `_AIMS` times the ceiling that was best four weeks earlier, or else that time's peak, by step."""
    earlier, earlier_need = (np.roll(each, _CEILING_FROM_DAYS_BEFORE * prices.steps_a_day) for each in (best, need))
    aims = np.full((_AIMS.size, need.size), np.inf)
    for charge in prices.peaks:
        free = charge.free_kw * prices.step_hours
        for month in np.flatnonzero(charge.prices):
            steps = np.flatnonzero(charge.steps & (prices.month == month))
            if steps.size:
                known = earlier[steps[: max(steps.size // 2, 1)]]  # those that lie before the month begins
                aim = known.max() if np.isfinite(known).all() else earlier_need[steps[: known.size]].max()
                aims[:, steps] = np.minimum(aims[:, steps], np.maximum(aim * _AIMS[:, None], free))
    return aims
