"""The bank annex: energy that is exceeded with a stated probability, and the results under stress."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pvecon_xl.analysis.subjects import columns_of, figure, in_words, is_built, metric_column, only_row
from pvecon_xl.components.money.outputs import METRICS
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.once import once_per_model
from pvecon_xl.engine.outputs import SHARE, TEXT, WHOLE, Button, Chart, Column, Sheet, Table
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import Flag, Number, TableInput, Text
from pvecon_xl.inputs.values import MetricKey
from pvecon_xl.language import N_, tr

_SDS_BELOW = {"p50": 0.0, "p75": 0.6744897501960817, "p90": 1.2815515655446004, "p99": 2.3263478740408408}
_LONG_RUN = 10  # years
_LARGEST_SD = 0.4  # beyond it a normal distribution's P99 nears zero
_MAX_SOURCES = 8
_EXAMPLE = N_("Example")
_STRESSED: tuple[MetricKey, ...] = ("npv", "irr", "min_dscr")
_FELT: tuple[MetricKey, ...] = ("first_year_saving", "payback", "npv")

# fmt: off
UNCERTAINTIES = TableInput(
    "yield_uncertainties", "Uncertainties of the yield", sheet_rows=_MAX_SOURCES,
    help="One standard deviation of each source, as a share of the yearly energy. The rows marked as examples say "
    "nothing about this site: replace them with the figures of a yield assessment.",
    columns=(
        Text("source", "Source"),
        Number("sd", "Standard deviation", unit="%", high=_LARGEST_SD),
        Flag("yearly", "Differs each year", default=False),
        Text("basis", "Basis", default=""),
    ),
    starter=(
        (N_("Yearly weather"), 0.04, "yes", _EXAMPLE),
        (N_("Sunlight data"), 0.04, "no", _EXAMPLE),
        (N_("System model"), 0.03, "no", _EXAMPLE),
        (N_("Dirt and faults"), 0.02, "no", _EXAMPLE),
    ),
)
STRESSES = TableInput(
    "stresses", "Stresses", sheet_rows=1, starter=((0.2, 0.2),),
    help="How far energy prices and the load fall, for the whole life.",
    columns=(
        Number("price_drop", "Prices lower by", unit="%", high=0.99, default=0.2),
        Number("load_drop", "Load lower by", unit="%", high=0.99, default=0.2),
    ),
)
# fmt: on
INPUTS = (UNCERTAINTIES, STRESSES)


class Case(NamedTuple):
    """A stress: what it multiplies the yield, the prices and the load by."""

    name: str
    yield_level: float
    price_level: float
    load_level: float


def _sources(model: Model) -> Sequence[Mapping[str, Any]]:
    sources: Sequence[Mapping[str, Any]] = model.x.yield_uncertainties or UNCERTAINTIES.parse(UNCERTAINTIES.starter)
    place = tr(UNCERTAINTIES.label)
    if len(sources) > _MAX_SOURCES:
        raise InputError(place, tr("The table has more than {limit} rows.", limit=_MAX_SOURCES), tr("Combine some."))
    if math.hypot(*(source["sd"] for source in sources)) > _LARGEST_SD:
        cause = tr("Together they are above {limit:g} %, too much for a normal distribution.", limit=100 * _LARGEST_SD)
        raise InputError(place, cause, tr("Check them, or use the Risk sheet."))
    return sources


def _spans(model: Model) -> tuple[int, int]:
    return 1, min(_LONG_RUN, int(model.x.years))


def _sds(model: Model, years: int) -> list[float]:
    """Of the mean over `years`: only what differs each year averages out."""
    return [source["sd"] / math.sqrt(years if source["yearly"] else 1) for source in _sources(model)]


def _level(model: Model, years: int, exceeded: str = "p90") -> float:
    return 1 - _SDS_BELOW[exceeded] * math.hypot(*_sds(model, years))


def _uncertainty(model: Model) -> Mapping[str, Any]:
    sources, (one, many) = _sources(model), (_sds(model, years) for years in _spans(model))
    return {
        "source": [*(tr(source["source"]) for source in sources), tr("All together")],
        "basis": [*(tr(source["basis"]) if source["basis"] else "" for source in sources), ""],
        "one_year": [*one, math.hypot(*one)],
        "ten_years": [*many, math.hypot(*many)],
    }


def _uncertainty_headers(model: Model) -> Mapping[str, str]:
    return {"ten_years": tr("Over {years} years", years=_spans(model)[1])}


def _energy(model: Model) -> Mapping[str, Any]:
    yearly, spans = model.timeline.during_life(model.drivers.energy)[:, 0], _spans(model)
    names = (tr("One year (the first)"), tr("Mean of the first {years} years", years=spans[1]))
    rows = [
        (name, *(yearly[:years].mean() * _level(model, years, exceeded) for exceeded in _SDS_BELOW))
        for name, years in zip(names, spans, strict=True)
    ]
    return columns_of(_ENERGY.columns, rows)


def _cases(model: Model) -> list[Case]:
    row = only_row(model.x.stresses or STRESSES.parse(STRESSES.starter), STRESSES)
    prices, load = 1 - row["price_drop"], 1 - row["load_drop"]
    one_year, long_run = (_level(model, years) for years in _spans(model))
    return [
        Case(tr("Base (P50)"), 1, 1, 1),
        Case(tr("Long-run P90"), long_run, 1, 1),
        Case(tr("One-year P90"), one_year, 1, 1),
        Case(tr("Lower prices"), 1, prices, 1),
        Case(tr("Lower load"), 1, 1, load),
        Case(tr("All, one-year P90"), one_year, prices, load),
        Case(tr("All, long-run P90"), long_run, prices, load),
    ]


def _under(model: Model, case: Case) -> Model:
    x = model.x
    return model.vary_as_built(
        yield_factor=x.yield_factor * case.yield_level,
        price_factor=x.price_factor * case.price_level,
        load_factor=x.load_factor * case.load_level,
    ).model


@once_per_model
def _stress(model: Model) -> Mapping[str, Any]:
    cases = _cases(model) if model.earns else []
    rows = [(*case, *map(_under(model, case).value, _STRESSED)) for case in cases]
    return columns_of(_STRESS.columns, rows)


def _setbacks(model: Model) -> Mapping[str, Any]:
    """The long-run stresses in a client's words, prices that stand still, and a battery that is not steered."""
    if not model.earns or not is_built(model):
        return columns_of(SETBACKS.columns, [])
    _, dull, _, cheap, idle, _, worst = _cases(model)
    varied = {
        tr("As expected"): model,
        tr("{share:.0%} less output", share=1 - dull.yield_level): _under(model, dull),
        tr("Energy prices {share:.0%} lower", share=1 - cheap.price_level): _under(model, cheap),
        tr("{share:.0%} less consumption", share=1 - idle.load_level): _under(model, idle),
        tr("All three at once"): _under(model, worst),
    }
    rise = model.scenario.given["retail_escalation"]  # blank where a study derives it from the inflation
    if rise is None or rise > 0:
        level = {"retail_escalation": 0.0, "export_escalation": min(vars(model.x)["export_escalation"], 0.0)}
        varied[tr("Energy prices never rise")] = model.vary_as_built(**level).model
    is_steered = vars(model.x).get("battery_control", "self_consumption") != "self_consumption"
    if is_steered and model.value("new_battery_kwh"):
        unsteered = model.vary_as_built(battery_control="self_consumption", battery_exports=False)
        varied[tr("The battery only stores surplus")] = unsteered.model
    return columns_of(SETBACKS.columns, [(name, *map(each.value, _FELT)) for name, each in varied.items()])


def downside(model: Model) -> str:
    """The long-run P90 yield, lower prices and a lower load all at once, in one sentence."""
    if not model.earns or not is_built(model):
        return ""
    case = _cases(model)[-1]
    npv = _under(model, case).value("npv")
    if not np.isfinite(npv):
        return ""
    drops = [figure(100 * (1 - level), WHOLE) for level in case[1:]]
    fields = dict(zip(("output", "prices", "load"), drops, strict=True), npv=in_words(model, METRICS["npv"], npv))
    if npv >= 0:
        return tr(
            "With output {output} % lower, prices {prices} % lower and the load {load} % lower, all at once, it "
            "still pays: its net present value is then {npv}.",
            **fields,
        )
    return tr(
        "With output {output} % lower, prices {prices} % lower and the load {load} % lower, all at once, it "
        "does not pay: its net present value is then {npv}.",
        **fields,
    )


# fmt: off
_UNCERTAINTY = Table(
    "uncertainty", "Uncertainty of the yearly energy",
    (
        Column("source", "Source", format=TEXT, span=3),
        Column("basis", "Basis", format=TEXT, span=3),
        Column("one_year", "In one year", "%", SHARE),
        Column("ten_years", "Over ten years", "%", SHARE),
    ),
    _uncertainty, max_rows=_MAX_SOURCES + 1, headers=_uncertainty_headers,
    note="Standard deviations, independent and normal, so their squares add. What differs each year shrinks with the "
    "square root of the number of years. An example says nothing about this site.",
)
_ENERGY = Table(
    "exceedance", "Energy that can be counted on",
    (
        Column("period", "Period", format=TEXT, span=4),
        Column("p50", "P50", "kWh/yr", WHOLE), Column("p75", "P75", "kWh/yr", WHOLE),
        Column("p90", "P90", "kWh/yr", WHOLE), Column("p99", "P99", "kWh/yr", WHOLE),
    ),
    _energy, max_rows=2, note="P90 is exceeded nine times in ten. Ageing is included.",
)
_STRESS = Table(
    "stress", "Results under stress",
    (
        Column("case", "Case", format=TEXT, span=2),
        Column("yield_level", "Yield level", "%", SHARE),
        Column("price_level", "Price level", "%", SHARE),
        Column("load_level", "Load level", "%", SHARE),
        *(metric_column(METRICS[key]) for key in _STRESSED),
    ),
    _stress, max_rows=7,
    note="Each level holds for the whole life. Judge the NPV and IRR by the long-run P90, and the DSCR by the one-year "
    "P90. There is no DSCR without a loan.",
)
SETBACKS = Table(
    "setbacks", "What could go worse",
    (Column("case", "Case", format=TEXT, span=3), *(metric_column(METRICS[key]) for key in _FELT)),
    _setbacks, max_rows=7,
)
SHEET = Sheet(
    "Bank annex", "Bank annex",
    (*INPUTS, _UNCERTAINTY, _ENERGY, _STRESS,
     Chart("Net present value under stress", "stress", "case", ("npv",), kind="bar")),
    button=Button("fill_annex", "Fill bank annex", "Work out the P50 and P90 energy, and the results under stress."),
    note="What a lender asks: how much energy is all but certain, and whether the debt is still covered in a bad case.",
    when=is_built,
)
# fmt: on
