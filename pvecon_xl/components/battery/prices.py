"""A bill's marginal prices, in the form and at the step that the dispatch plans with."""

import numpy as np

from pvecon_xl.energy.dispatch.problem import PeakCharge, Prices
from pvecon_xl.energy.dispatch.stepwise import in_blocks
from pvecon_xl.energy.flows.meter import MONTHS, FloatArray, Meter
from pvecon_xl.tariffs.bills import Bill
from pvecon_xl.tariffs.marginal_prices import PeakPrice, peak_prices, step_prices

_PLAN_MINUTES = 15
_RESOLUTION = 1e-6  # of the highest price: a slope's rounding errors must not make equal prices differ


def steps_in_a_block(meter: Meter) -> int:
    """The steps that are planned as one: those of a demand window, or else of a quarter-hour."""
    return meter.demand_steps or max(1, _PLAN_MINUTES // meter.interval_minutes)


def prices_of(bill: Bill, export_limit_kw: float) -> Prices:
    """What one more kWh or kW in each block of steps would add to the last year of one scenario's bill."""
    meter = bill.contract.meter
    steps, slopes = steps_in_a_block(meter), step_prices(bill)
    unit = _RESOLUTION * 10 ** np.ceil(np.log10(max(np.abs(slopes).max(), 1e-3)))
    buy, sell = (np.round(_block_means(each, steps) / unit) * unit for each in slopes)
    month = (meter.register[::steps] // meter.periods).astype(np.intp)
    return Prices(steps * meter.step_hours, month, buy, sell, _peak_charges(bill, steps), export_limit_kw)


def same_prices(first: Prices, second: Prices) -> bool:
    """Whether a kWh is worth the same in both, in every step."""
    near = 100 * _RESOLUTION * np.abs(first.buy).max()
    return bool(np.abs(first.buy - second.buy).max() <= near and np.abs(first.sell - second.sell).max() <= near)


def _block_means(values: FloatArray, steps: int) -> FloatArray:
    return values if steps == 1 else np.asarray(in_blocks(values, steps).mean(axis=1))


def _peak_charges(bill: Bill, steps: int) -> tuple[PeakCharge, ...]:
    """The months of like charges are joined, since each charge costs the search time."""
    meter, charges = bill.contract.meter, list[PeakCharge]()
    for peak in peak_prices(bill):
        assert bill.totals.peak_kw is not None
        covered = peak.steps[::steps]
        highest = bill.totals.peak_kw[:, :, -1].ravel()[meter.register[::steps][covered]].max(initial=0)
        price, free_kw = _top_tier(peak, highest)
        form = (free_kw, float(peak.kind == "squares"))
        like = (each for each in charges if (each.free_kw, each.readings_a_step) == form)
        charge = next((each for each in like if not each.prices[peak.month]), None)
        if charge is None:
            charges.append(charge := PeakCharge(np.zeros(covered.size, bool), np.zeros(MONTHS), *form))
        charge.steps[covered], charge.prices[peak.month] = True, price
    return tuple(charges)


def _top_tier(peak: PeakPrice, kw: float) -> tuple[float, float]:
    """The price of the first tier that bills a peak of `kw` or more, and the kW that tiers below it leave free."""
    free_kw, billed = peak.free_kw, False
    for price, limit in peak.tiers:
        if price and kw <= limit:
            return price, free_kw
        billed = billed or bool(price)
        free_kw = free_kw if billed else max(free_kw, limit)
    return next(price for price, _ in reversed(peak.tiers) if price), free_kw
