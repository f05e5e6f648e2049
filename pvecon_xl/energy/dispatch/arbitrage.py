"""The cheapest use of a battery under prices that change from step to step.

Each step offers the battery lots of energy to buy and to sell, each at its price. Let Q(t, p) be how much of the store
is worth more than the price p at the start of step t. For each p on its own, going backwards,

    Q(t, p) = clip(Q(t + 1, p) + what step t sells above p - what it buys at p or less, 0, capacity).

Going forwards, the battery buys a lot up to Q(t + 1, its price) and sells one down to it. With few distinct prices
this is the linear programme's optimum. The days stand side by side, so a loop runs over one day's steps only.
"""

import math
from typing import NamedTuple

import numpy as np

from pvecon_xl.energy.dispatch.problem import Ceilings, Floats, Ints, Prices, Store
from pvecon_xl.stopping import checkpoint

_MOST_LEVELS = 48  # more distinct prices than this are rounded to their quantiles
_NOTHING = 1e-12
_STEPS_BETWEEN_LOOKS = 8


class Lots(NamedTuple):
    """What each step offers, as (lots, steps), in kWh of the store. The best lot comes first."""

    kwh: Floats
    price: Floats


class Offers(NamedTuple):
    buy: Lots
    sell: Lots


def offers(need: Floats, prices: Prices, store: Store, ceilings: Ceilings | None) -> Offers:
    """The lots of each step, where `need` is the load less the PV output."""
    most, limit = store.power_kw * prices.step_hours, prices.export_limit_kw * prices.step_hours
    # Where export pays more than import costs, the far side of zero is priced no better than the near side.
    buy = np.where(need < 0, np.maximum(prices.buy, prices.sell), prices.buy)
    sell = np.where(need < 0, prices.sell, np.minimum(prices.buy, prices.sell))
    hard = ceilings.hard if ceilings else np.inf
    soft = hard if ceilings is None or ceilings.soft is None else np.minimum(ceilings.soft, hard)
    bands: list[tuple[Floats | float, Floats | float, Floats]] = [(-limit, 0.0, sell), (0.0, soft, buy)]
    if ceilings and ceilings.soft_price is not None:
        bands.append((soft, hard, buy + ceilings.soft_price))
    curtailed = [(-np.inf, -limit, np.minimum(sell, 0))] if np.isfinite(limit) else []
    forbidden = [(hard, np.inf, np.full(need.size, np.inf))] if ceilings else []

    def lots(low: Floats, high: Floats, bands: list[tuple[Floats | float, Floats | float, Floats]]) -> Lots:
        kwh = [np.maximum(np.minimum(high, top) - np.maximum(low, bottom), 0) for bottom, top, _ in bands]
        return Lots(np.array(kwh), np.array([price for _, _, price in bands]))

    bought = lots(need, need + most, [*curtailed, *bands])
    sold = lots(need - most, need, [*forbidden, *reversed(bands if store.exports else bands[1:])])
    cost, worth = bought.price / store.one_way, (sold.price - store.wear_cost) * store.one_way
    # At a negative price the losses would pay for charging and discharging at once, which no battery can do.
    cheapest = np.where(bought.kwh > 0, cost, np.inf).min(axis=0)
    return Offers(Lots(bought.kwh * store.one_way, cost), Lots(sold.kwh / store.one_way, np.minimum(worth, cheapest)))


def price_levels(offered: Offers, most: int = _MOST_LEVELS) -> Floats:
    """The prices at which the store's worth is worked out, in rising order. The last is infinite."""
    found = np.concatenate([lots.price[(lots.kwh > 0) & np.isfinite(lots.price)] for lots in offered])
    found = found[np.r_[True, found[1:] != found[:-1]]] if found.size else np.zeros(1)  # a period's steps count once
    levels = np.unique(found)
    if levels.size > most:
        common = np.quantile(found, np.linspace(0, 1, most * 2 // 3))
        low, high = np.quantile(found, (0.002, 0.998))
        levels = np.union1d(common, np.linspace(low, high, most // 3))
    return np.append(levels, np.inf)


def level_of(price: Floats, levels: Floats) -> Ints:
    """The index of the nearest level."""
    between = np.append((levels[:-2] + levels[1:-1]) / 2, np.finfo(float).max)
    return np.searchsorted(between, price)


def by_day(steps: np.ndarray, steps_a_day: int) -> np.ndarray:
    """The last axis as (step of the day, day). A last part day is filled with zeros."""
    if spare := -steps.shape[-1] % steps_a_day:
        steps = np.concatenate([steps, np.zeros((*steps.shape[:-1], spare), steps.dtype)], axis=-1)
    return np.ascontiguousarray(steps.reshape(*steps.shape[:-1], -1, steps_a_day).swapaxes(-1, -2))


class DayLots:
    """Offers with the days side by side, as (lot, step of the day, day). The lots to buy come first."""

    def __init__(self, offered: Offers, levels: Floats, steps_a_day: int) -> None:
        kwh, price = (np.concatenate(sides) for sides in zip(*offered, strict=True))
        self.steps, self.buys = kwh.shape[1], len(offered.buy.kwh)
        level, some = np.zeros(kwh.shape, np.intp), kwh > 0  # most lots are empty, and need no search
        level[some] = level_of(price[some], levels)
        self.kwh, self.place = by_day(kwh, steps_a_day), by_day(level, steps_a_day)
        days = self.kwh.shape[-1]
        self.shape = (steps_a_day, levels.size, days)
        self.place *= days  # in a flat array of that shape
        self.place += np.arange(steps_a_day)[:, None] * (levels.size * days) + np.arange(days)


def net_sales(lots: DayLots) -> Floats:
    """What each step sells above each level, less what it buys at it or below, as (step of the day, level, day)."""
    sales = np.bincount(lots.place.ravel(), -lots.kwh.ravel(), math.prod(lots.shape)).astype(float, copy=False)
    sales = sales.reshape(lots.shape)
    sales[:, 0] += lots.kwh[lots.buys :].sum(axis=0)
    for index in range(1, lots.shape[1]):
        sales[:, index] += sales[:, index - 1]
    return sales


def worth_keeping(sales: Floats, at_the_end: Floats, capacity: float) -> Floats:
    """Q after each step, shaped like `sales`, from Q at each day's end. One more row on top holds Q at its start."""
    kept = np.empty((len(sales) + 1, *sales.shape[1:]))
    kept[-1] = at_the_end
    for step in reversed(range(len(sales))):
        np.add(kept[step + 1], sales[step], out=kept[step]).clip(0.0, capacity, out=kept[step])
    return kept


def at_each_days_start(sales: Floats, at_the_end: Floats | float, capacity: float) -> Floats:
    """The top row of `worth_keeping`, in a fraction of its memory."""
    kept = np.zeros(sales.shape[1:]) + at_the_end
    for step in sales[::-1]:
        np.add(kept, step, out=kept).clip(0.0, capacity, out=kept)
    return kept


def at_each_days_end(sales: Floats, capacity: float) -> Floats:
    """Q at the end of each day, when the whole year is known and nothing is worth keeping after it.

    A day turns Q into clip(Q + its sales, low, high), and so do several days in a row: spans of days are doubled.
    """
    shift = sales.sum(axis=0)
    low, high = (at_each_days_start(sales, bound, capacity) for bound in (0.0, capacity))
    span = 1
    while span < shift.shape[-1]:
        first, later = np.s_[..., :-span], np.s_[..., span:]
        bounds = [np.minimum(np.maximum(bound[later] + shift[first], low[first]), high[first]) for bound in (low, high)]
        low[first], high[first], shift[first] = *bounds, shift[first] + shift[later]
        span *= 2
    at_the_start = np.clip(shift, low, high)
    return np.concatenate([at_the_start[..., 1:], np.zeros_like(at_the_start[..., :1])], axis=-1)


def follow(lots: DayLots, kept: Floats, store: Store) -> Floats:
    """The kWh into the battery in each step (negative: out of it), when it trades towards `kept`."""
    aims, most, buy, sell = kept[1:].take(lots.place), lots.kwh.copy(), slice(lots.buys), slice(lots.buys, None)
    # A lot of nothing must not lend its aim to the better lots before it.
    aims[buy] *= most[buy] > 0
    np.maximum(aims[sell], (most[sell] == 0) * store.usable_kwh, out=aims[sell])
    most[sell] *= -1
    for lot in range(1, len(most)):
        if lot != lots.buys:
            most[lot] += most[lot - 1]
    # All days are run at once. Those that turn out to start with another store are run again, until none does.
    held = np.full((len(kept), kept.shape[-1]), np.nan)
    held[0] = 0
    _trade(held, most, aims, lots.buys)
    while (stale := 1 + np.flatnonzero(np.abs(held[0, 1:] - held[-1, :-1]) > _NOTHING * store.usable_kwh)).size:
        held[0, stale] = held[-1, stale - 1]
        again, *offered = (each.take(stale, axis=-1) for each in (held, most, aims))
        _trade(again, offered[0], offered[1], lots.buys)
        held[:, stale] = again
    gained = np.diff(held, axis=0).T.ravel()[: lots.steps]
    return np.maximum(gained / store.one_way, gained * store.one_way)


def _trade(held: Floats, most: Floats, aims: Floats, buys: int) -> None:
    """Fill in `held` from its top row, until all days are on the course that it already shows.

    `most` is what each lot, with the better ones on its side, would add to the store.
    """
    for step in range(len(held) - 1):
        now = held[step]
        reached = now + most[:, step]
        more = np.maximum.reduce(np.minimum(reached[:buys], aims[:buys, step]))
        less = np.minimum.reduce(np.maximum(reached[buys:], aims[buys:, step]))
        after = np.where(more > now, more, np.minimum(less, now))
        if not step % _STEPS_BETWEEN_LOOKS and (after == held[step + 1]).all():
            return
        held[step + 1] = after


def cheapest_flow(
    need: Floats, prices: Prices, store: Store, ceilings: Ceilings | None = None, most_levels: int = _MOST_LEVELS
) -> Floats:
    """The kWh into the battery in each step for the lowest cost of energy, when the whole year is known."""
    checkpoint()
    offered = offers(need, prices, store, ceilings)
    lots = DayLots(offered, price_levels(offered, most_levels), prices.steps_a_day)
    sales = net_sales(lots)
    kept = worth_keeping(sales, at_each_days_end(sales, store.usable_kwh), store.usable_kwh)
    return follow(lots, kept, store)
