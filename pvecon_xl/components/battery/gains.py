"""What running a battery for the lowest bill changes on the meter, for any number of years and scenarios.

The battery is simulated at nodes, and what it changes against self-consumption is interpolated between them. An input
with few values has a node at each, so a single design is simulated as it is; only its ageing is interpolated.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from pvecon_xl.components.battery.operation import Operation
from pvecon_xl.components.billing.inputs import BILLING_ROWS
from pvecon_xl.components.billing.metered_year import MeteredYear
from pvecon_xl.energy.dispatch.problem import Store
from pvecon_xl.energy.flows.interpolation import Axis, Lattice, exactly, on_rungs
from pvecon_xl.energy.flows.meter import FloatArray, MeterTotals
from pvecon_xl.finance import Amount
from pvecon_xl.finance.discounting import single
from pvecon_xl.inputs import Input
from pvecon_xl.inputs.scenario import scenario_at
from pvecon_xl.inputs.values import SizingValues, replace
from pvecon_xl.stopping import checkpoint

_LISTED = {row.key for row in BILLING_ROWS if isinstance(row, Input)} | {"price_factor"}
# What the plan follows. The change of rule and the export limit have axes of their own.
_TERMS = sorted(_LISTED - {"change_year", "export_limit_kw", "export_limit_share", "export_prices", "import_prices"})
_RUNGS = {"usable_kwh": 1.25, "kw_per_kwh": 1.25, "battery_efficiency": 1.05, "limit_kw": 1.3, "load_factor": 1.15}
# A price level leaves the order of the prices as it is, so within this factor of 1 it is billed but not planned for.
_SAME_PLAN, _LEVEL_RUNG = 2.0, 4.0
_SIZE_RUNG, _AGEING_RUNG, _HEALTH_RUNG, _TERM_RUNG = 1.3, 1.135, 1.19, 1.1
_EVEN_SIZES = 0.25  # of the size whose output equals the load: below it, nodes are about evenly spaced
_KEPT_NODES, _RECENT_RUNS = 4000, 2
_MOST_EXACT_VALUES, _FINE_RUNG = 10, 1.02


class Design(NamedTuple):
    """Each field broadcasts to (years, scenarios)."""

    size_kwp: Amount  # times the yield factor
    limit_kw: Amount  # on export
    usable_kwh: Amount  # when new
    power_kw: Amount
    ageing: Amount = 1.0  # the panels' output over that when new
    health: Amount = 1.0  # the battery's capacity over that when new
    changed: Amount = 0.0  # 1 once the later rule for surplus holds


class Gain(NamedTuple):
    """Against the same battery run for self-consumption. The last axes are (years, scenarios)."""

    totals: MeterTotals
    solar_kwh: FloatArray  # more PV energy that reaches the load; mostly negative
    delivered_kwh: FloatArray  # more that the battery gives out


_simulated: WeakKeyDictionary[MeteredYear, dict[tuple[Any, ...], Gain]] = WeakKeyDictionary()
_margins: WeakKeyDictionary[MeteredYear, dict[tuple[Any, ...], FloatArray | None]] = WeakKeyDictionary()
_recent: dict[tuple[Any, ...], Operation] = {}  # a plan also serves the search for margins, and a run on forecasts


def gain_of(x: SizingValues, metered: MeteredYear, design: Design, weight: Amount = 1.0) -> Gain | None:
    """`weight` times the gain, or None where no scenario has a battery."""
    given: dict[str, Any] = {
        **design._asdict(),
        **{key: getattr(x, key) for key in (*_TERMS, "battery_wear_cost") if isinstance(getattr(x, key), np.ndarray)},
        "battery_efficiency": x.battery_efficiency,
        "load_factor": x.load_factor,
        "price_factor": x.price_factor,
        "weight": weight,
    }
    arrays = np.broadcast_arrays(np.ones((1, 1)), *given.values())
    points = {key: array.astype(float).ravel() for key, array in zip(given, arrays[1:], strict=True)}
    stores = (points["usable_kwh"] > 0) & ~np.isnan(list(points.values())).any(axis=0)
    if not (stores & (points["weight"] > 0)).any():
        return None
    weights = points.pop("weight") * stores
    points = {key: np.where(stores, values, values[stores][0]) for key, values in points.items()}
    axes, one = _axes(points, metered, x.battery_control), scenario_at(x, 0)
    lattice = Lattice(axes.values(), weights)
    nodes = [{key: float(f"{value:.14g}") for key, value in zip(axes, row, strict=True)} for row in lattice.nodes]
    gains = [_at(one, metered, node) for node in reversed(nodes)][::-1]  # so a design's first run is when it is new

    def spread(*values: FloatArray) -> FloatArray:
        return np.moveaxis(lattice.spread(np.stack(values)), 0, -1).reshape(*np.shape(values[0]), *arrays[0].shape)

    totals, solar, delivered = zip(*gains, strict=True)
    return Gain(totals[0].apply(spread, *totals[1:]), spread(*solar), spread(*delivered))


def store_of(x: SizingValues, usable_kwh: float, power_kw: float) -> Store:
    """The battery of one scenario, at this capacity and power."""
    return Store(usable_kwh, power_kw, single(x.battery_efficiency), x.battery_exports, single(x.battery_wear_cost))


def operation_of(x: SizingValues, metered: MeteredYear, size_kwp: float, limit_kw: float, store: Store) -> Operation:
    """The battery of one scenario, beside an array of this size."""
    year, level = metered.year, single(x.load_factor)
    output, both_ways = year.generation * size_kwp, np.zeros(1)
    if year.export is not None:
        output, both_ways = output + year.export * level, np.minimum(*metered.matching.steps(size_kwp / level)) * level
    return Operation(x, metered, year.load * level, output, both_ways, store, limit_kw)


def _axes(points: dict[str, FloatArray], metered: MeteredYear, control: str) -> dict[str, Axis]:
    points["kw_per_kwh"] = np.round(points.pop("power_kw") / points["usable_kwh"], 12)
    size, ageing, health, level = (points.pop(key) for key in ("size_kwp", "ageing", "health", "price_factor"))
    many = {key for key, values in points.items() if key != "changed" and not _has_few(values)}
    axes = {key: _at_few(values) for key, values in points.items() if key not in many}
    if _has_few(size):
        axes |= {"size_kwp": _at_few(size), "ageing": on_rungs(ageing, _AGEING_RUNG)}
    else:
        even = _EVEN_SIZES * max(metered.load_kwh, metered.yield_kwh / 100) / metered.yield_kwh
        axes["size_kwp"] = on_rungs(size * ageing, _SIZE_RUNG, even)
    coarse = len(many) + (not _has_few(size))
    for key in sorted(many):
        if key in _RUNGS or coarse == 1 or key.startswith("contracted_kw"):
            axes[key] = on_rungs(points[key], _RUNGS.get(key, _TERM_RUNG))
        else:  # the plan follows a middle price, which keeps the nodes few; the bill still has each scenario's own
            axes[key] = exactly(np.full(size.size, _rounded(np.median(points[key]))))
    beyond = level / level.clip(1 / _SAME_PLAN, _SAME_PLAN)
    axes["price_factor"] = on_rungs(beyond.clip(1 / _LEVEL_RUNG, _LEVEL_RUNG), _LEVEL_RUNG)
    # On forecasts a peak is caught or missed, so the gain jumps with the capacity: sizes must age as one design does.
    ages_coarsely = many if control == "lowest_bill_forecast" else coarse
    return axes | {"health": on_rungs(health, _HEALTH_RUNG**2 if ages_coarsely else _HEALTH_RUNG)}


def _has_few(values: FloatArray) -> bool:
    """Whether an axis can have a node at every value."""
    return np.unique(values).size <= _MOST_EXACT_VALUES


def _at_few(values: FloatArray) -> Axis:
    """A node at every value, unless they lie so close, as a solver's trials do, that fine rungs take fewer."""
    fine = on_rungs(values, _FINE_RUNG)
    return fine if np.unique(fine.nodes).size <= np.unique(values).size > 2 else exactly(values)


def _rounded(value: float) -> float:
    """To within 2 %, so that the batches of one risk analysis share their nodes."""
    return float(np.sign(value) * 1.04 ** np.round(np.log(abs(value) or 1.0) / np.log(1.04)))


def _at(x: SizingValues, metered: MeteredYear, node: Mapping[str, float]) -> Gain:
    changes: dict[str, Any] = {key: value for key, value in node.items() if hasattr(x, key)}
    x = replace(x, **changes, change_year=1.0 if node["changed"] else None)
    size, limit, usable = node["size_kwp"], node["limit_kw"], node["usable_kwh"]
    new = (size, limit, store_of(x, usable, usable * node["kw_per_kwh"]))
    aged = (size * node.get("ageing", 1.0), limit, store_of(x, usable * node["health"], new[2].power_kw))
    terms = (repr([getattr(x, key) for key in _TERMS]), x.change_year, x.load_factor)
    key = (terms, new, aged, x.battery_control)
    kept, margins = _simulated.setdefault(metered, {}), _margins.setdefault(metered, {})

    def run_of(design: tuple[float, float, Store]) -> Operation:
        name = (metered, terms, new, design)
        _recent[name] = _recent.pop(name) if name in _recent else operation_of(x, metered, *design)
        if len(_recent) > _RECENT_RUNS:
            del _recent[next(iter(_recent))]
        return _recent[name]

    if key not in kept:
        if len(kept) > _KEPT_NODES:
            kept.clear()
            margins.clear()
        checkpoint()
        if (terms, new) not in margins:  # the ceilings on power are searched for once, when the system is new
            margins[terms, new] = run_of(new).margins
        run = run_of(aged)
        run.margins = margins[terms, new]
        kept[key] = _gain(run, run.under(x.battery_control))
    return kept[key]


def _gain(run: Operation, flow: FloatArray) -> Gain:
    totals = run.read(np.array([run.plain, flow])).apply(lambda both: both[:, :, 1, 0] - both[:, :, 0, 0])
    plain, delivered = (np.maximum(-each, 0).sum() for each in (run.plain, flow))
    solar = 0.0 if flow is run.plain else run.solar_to_load(flow) - plain
    return Gain(totals, np.asarray(solar), np.asarray(delivered - plain))
