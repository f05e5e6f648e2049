"""The sizes of the array and the tank: as typed, by the paper's rules, or for the best NPV."""

from typing import Any, NamedTuple

import numpy as np

from pvecon_xl.errors import InputError
from pvecon_xl.finance import Amount, Appraisal, FloatArray, Timeline
from pvecon_xl.inputs.choice_words import named
from pvecon_xl.inputs.scenario import scenario_at
from pvecon_xl.inputs.values import (
    HeatPumpValues,
)
from pvecon_xl.language import tr
from pvecon_xl.limits import MAX_SIZE_SEARCHES
from pvecon_xl.studies.heat_pump.equations import heat_per_m3, tank_capacity
from pvecon_xl.studies.heat_pump.mounting_year import MountingYear
from pvecon_xl.studies.heat_pump.supply import Sizes, Supply

SMALLEST_SHARE = 1 / 512  # of the largest array searched
_ARRAY_REACH, _TANK_DAYS = 3, 14
_FIRST_GRID, _LATER_GRID, _ROUNDS = 9, 5, 8


class TypedSizes(NamedTuple):
    """None where a size is left to the study."""

    power_kwp: Amount | None
    tank_kwh: Amount | None


def tank_by_rule(x: HeatPumpValues, mounting_year: MountingYear) -> Amount:
    """kWh of heat that carry the worst month's typical night."""
    return tank_capacity(mounting_year.night_kwh * x.load_factor, x.spf, x.tank_efficiency)


def array_by_rule(x: HeatPumpValues, mounting_year: MountingYear) -> Amount:
    """kWp that cover the typical day of every summer month."""
    return mounting_year.rule_kwp * x.load_factor / x.yield_factor


def typed_sizes(x: HeatPumpValues) -> TypedSizes:
    """The sizes that the inputs give. A grid-tied design has no tank."""
    if x.configuration != "autonomous":
        return TypedSizes(x.power_kwp, 0.0)
    return TypedSizes(x.power_kwp, x.tank_kwh if x.tank_m3 is None else x.tank_m3 * heat_per_m3(x.tank_swing))


def largest_sizes(x: HeatPumpValues, mounting_year: MountingYear) -> Sizes:
    """How far the search goes. Paid surplus can make every further kWp profitable, so it needs an end."""
    yearly = mounting_year.annual_load / mounting_year.annual_output
    usual = (
        max(yearly, mounting_year.rule_kwp if np.isfinite(mounting_year.rule_kwp) else 0)
        * x.load_factor
        / x.yield_factor
    )
    tank = _TANK_DAYS * mounting_year.annual_load / 365 * x.load_factor * x.spf / x.tank_efficiency
    return Sizes(_ARRAY_REACH * usual if x.max_power_kwp is None else x.max_power_kwp, tank)


def choose_sizes(x: HeatPumpValues, mounting_year: MountingYear) -> Sizes:
    """The typed sizes, with each blank one found by the rule or by the search."""
    power, tank = typed_sizes(x)
    if power is not None and tank is not None:
        return Sizes(power, tank)
    if x.size_by == "best_npv":
        return _best_of_each(x, mounting_year)
    if power is None:
        if not 0 < mounting_year.rule_kwp < np.inf:
            cause = tr("The paper's rule needs both load and sunshine in the summer months.")
            fix = tr(
                "Type a size, change the months, or set “Blank sizes follow” (size_by) to {choice}.",
                choice=named("best_npv"),
            )
            raise InputError("power_kwp", cause, fix)
        power = array_by_rule(x, mounting_year)
        power = power if x.max_power_kwp is None else np.minimum(power, x.max_power_kwp)
    return Sizes(power, tank_by_rule(x, mounting_year) if tank is None else tank)


def refuse_many_searches(count: int) -> None:
    """Raise an InputError if `count` searches for the best size are over the limit."""
    if count > MAX_SIZE_SEARCHES:
        cause = tr("This needs more than {limit} searches for the best size.", limit=MAX_SIZE_SEARCHES)
        raise InputError("size_by", cause, tr("Use fewer values, or type the sizes."))


def _best_of_each(x: HeatPumpValues, mounting_year: MountingYear) -> Sizes:
    arrays = {key: value for key, value in vars(x).items() if isinstance(value, np.ndarray) and value.ndim}
    if not arrays:
        return _best(x, mounting_year)
    count = max(map(len, arrays.values()))
    refuse_many_searches(count)  # the rules do not foresee a design used for comparison
    return Sizes(*np.transpose([_best(scenario_at(x, index), mounting_year) for index in range(count)]))


def _best(x: HeatPumpValues, mounting_year: MountingYear) -> Sizes:
    """A grid over the whole range, then ever finer ones around its best point."""
    timeline, typed, largest = Timeline(x.years, x.first_year), typed_sizes(x), largest_sizes(x, mounting_year)
    lowest = Sizes(largest.power_kwp * SMALLEST_SHARE, 0.0)
    best, reach, count = np.array(largest) / 2, np.array(largest) / 2, _FIRST_GRID
    for _ in range(_ROUNDS):
        axes: list[Any] = [
            np.unique((middle + half * np.linspace(-1, 1, count)).clip(low, high)) if given is None else [given]
            for given, middle, half, low, high in zip(typed, best, reach, lowest, largest, strict=True)
        ]
        candidates: FloatArray = np.array([axis.ravel() for axis in np.meshgrid(*axes)])
        drivers = Supply(x, mounting_year, Sizes(*candidates), timeline, rough=True).drivers
        best = candidates[:, np.argmax(Appraisal(drivers, x, timeline).npv)]
        reach, count = reach / 2, _LATER_GRID
    return Sizes(*best.tolist())
