"""The Risk sheet: what a Monte Carlo run found."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pvecon_xl.analysis.distribution_checks import misfits
from pvecon_xl.analysis.distributions import CORRELATIONS, DISTRIBUTIONS, Uncertain, example_rows, uncertain_inputs
from pvecon_xl.analysis.monte_carlo import chance, histogram, influence, mean, quantiles, simulate
from pvecon_xl.analysis.subjects import (
    columns_of,
    figure,
    in_its_unit,
    is_built,
    leading_metric,
    metric_column,
    significant,
    titled,
)
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.once import once_per_model
from pvecon_xl.engine.outputs import (
    DECIMAL,
    MIXED,
    PERCENT,
    SHARE,
    TEXT,
    WHOLE,
    YES_NO,
    Button,
    Chart,
    Column,
    Metric,
    Sheet,
    Table,
)
from pvecon_xl.engine.study import Study
from pvecon_xl.engine.unused import is_changed, starting_case
from pvecon_xl.finance import FloatArray
from pvecon_xl.finance.discounting import single
from pvecon_xl.inputs import Input, Number, SeriesInput
from pvecon_xl.inputs.choice_words import WORDS
from pvecon_xl.language import N_, tr
from pvecon_xl.limits import MAX_DRAWS, MAX_UNCERTAIN_INPUTS

DRAWS = Number("draws", "Draws", low=100, high=MAX_DRAWS, whole=True, default=10_000.0, help="Of the Monte Carlo run.")
SEED = Number("seed", "Seed", high=2**32, whole=True, default=1.0, help="The same seed gives the same draws.")
BUTTON = Button("run_risk", "Run Monte Carlo", "Draw the uncertain inputs, and fill the Risk sheet.")

_SERIES_DRAWS = 1024.0  # each draw of a study of time series works out a year of bills
_BINS = 20
_NEARLY_ALL = 0.85  # of the draws: page one is then an extreme, not a middle case
_INCOME = ("retail_price", "retail_escalation", "export_price", "export_escalation", "self_consumption", "price_factor")
_SHOWN_RESULTS = 6
_CHARTED_RESULTS = 4
_NONE = {"irr": N_("There is no IRR"), "payback": N_("It never pays back")}


def _statistics(model: Model) -> Mapping[str, Any]:
    run, rows = simulate(model), []
    flags = {"npv_positive": run.flag(run.results["npv"] > 0)} if model.earns else {}
    flags["invalid"] = np.where(run.valid, 0.0, 1.0)
    yes_or_no = {metric.key for metric in model.study.all_metrics.values() if metric.format == YES_NO}
    for key, values in (run.results | flags).items():
        is_flag = key in flags or key in yes_or_no
        found = (chance(values) if is_flag else mean(values), *quantiles(values))
        missing = 0 if key in flags else run.missing(key)
        rows.append((key, *(each.value for each in found), *(each.error for each in found), missing))
    return columns_of(RISK.columns, rows)


def _shown(study: Study) -> list[Metric]:
    keys = dict.fromkeys((study.headline[0], "npv", "irr", "lcoe", "payback", "investment", *study.headline))
    keys.pop("power_kwp", None)  # the size is kept, and so has no spread
    metrics = (study.all_metrics[key] for key in keys if key in ("npv", "irr", "lcoe", *study.headline))
    return [metric for metric in metrics if metric.format != YES_NO][:_SHOWN_RESULTS]


def _chances(model: Model) -> Mapping[str, Any]:
    run = simulate(model)
    outcomes = {}
    if "parity" in run.results:
        outcomes[tr("At grid parity")] = run.flag(run.results["parity"] == 1)
    if model.earns:
        outcomes[tr("The NPV is positive")] = run.flag(run.results["npv"] > 0)
        asked = "dividend_rate" in model.scenario.ranks  # otherwise that return is one that nobody pays
        label = tr("Cash never runs out" if asked else "Cash also covers a yearly return to the owner")
        outcomes[label] = run.flag(run.results["affordable"] == 1)
    for metric in _shown(model.study):
        if metric.key in run.results and (metric.key == "irr" or run.missing(metric.key)):
            label = tr(_NONE.get(metric.key) or N_("{result}: there is none"), result=tr(metric.label))
            outcomes[label] = run.flag(~np.isfinite(run.results[metric.key]))
    outcomes[tr("The drawn inputs are impossible")] = np.where(run.valid, 0.0, 1.0)
    rows = [
        (label, *chance(flags), np.nansum(flags), np.isfinite(flags).sum())
        for label, flags in outcomes.items()
        if np.isfinite(flags).any()
    ]
    return columns_of(_CHANCES.columns, rows)


def _results(model: Model) -> Mapping[str, Any]:
    run = simulate(model)
    names = (tr("Mean"), tr("10 % quantile"), tr("Median"), tr("90 % quantile"))
    columns: dict[str, Any] = {"statistic": [text for name in names for text in (name, tr("± sampling error"))]}
    for metric in _shown(model.study):
        values = run.results.get(metric.key, np.array([np.nan]))
        columns[metric.key] = np.ravel([mean(values), *quantiles(values)])
    return columns


def _explained(model: Model) -> Metric:
    """The result whose spread is explained. A cost per kWh would hide an uncertain income."""
    moves_income = model.earns and any(key in simulate(model).drawn for key in _INCOME)
    return model.study.all_metrics["npv"] if moves_income else leading_metric(model)


@once_per_model
def _by_influence(model: Model) -> list[tuple[Uncertain, float, float]]:
    run = simulate(model)
    results = run.results[_explained(model).key]
    found = [(each, *influence(run.drawn[each.spec.key], results)) for each in run.inputs]
    return sorted(found, key=lambda row: -row[1])


def _drivers(model: Model) -> Mapping[str, Any]:
    run, rows = simulate(model), []
    for each, share, correlation in _by_influence(model):
        drawn, kind = in_its_unit(each.spec, run.drawn[each.spec.key]), tr(WORDS[each.kind])
        figures = map(significant, (drawn.min(), drawn.mean(), drawn.max()))
        described = tr("{kind} (example)", kind=kind) if each.example else kind
        rows.append((titled(model, each.spec), described, *figures, correlation, share))
    return columns_of(_DRIVERS.columns, rows)


def _driver_headers(model: Model) -> Mapping[str, str]:
    return {"share": tr("Share of variance: {result}", result=tr(_explained(model).label))}


def _about(model: Model) -> Mapping[str, Any]:
    run = simulate(model)
    draws = figure(single(model.x.draws), WHOLE)
    notes = [tr("{draws} quasi-random draws, with the seed {seed:.0f}.", draws=draws, seed=model.x.seed)]
    if not run.valid.all():
        text = N_("{count} draws gave impossible inputs, and are left out of every result. Add bounds to avoid it.")
        notes[0] += " " + tr(text, count=figure(int(np.sum(~run.valid)), WHOLE))
    notes += _against_page_one(model)
    if any(each.example for each in run.inputs):
        notes.append(tr("Distributions marked as examples say nothing about this project."))
    return {"note": notes}


def _against_page_one(model: Model) -> list[str]:
    """How the draws differ from the typed inputs, from which every other sheet is worked out."""
    apart = list(misfits(model))
    if not apart:
        return [tr("An uncertain input follows its distribution, in place of its value on the Inputs sheet.")]
    each = (tr("{input} {median} against {value}", input=tr(m.uncertain.spec.label), **m.shown()) for m in apart)
    notes = [tr("These draws do not follow the Inputs sheet. Median against typed: {inputs}.", inputs="; ".join(each))]
    metric, run, start = leading_metric(model), simulate(model), starting_case(model)
    gain = (run.results[metric.key] - model.value(metric.key)) * (-1 if metric.lower_is_better else 1)
    better = float(np.mean(gain[run.valid] > 0))
    as_printed = DISTRIBUTIONS.key in start and not any(
        is_changed(model, key, start) for key in (DISTRIBUTIONS.key, *run.drawn)
    )
    if better >= _NEARLY_ALL and as_printed:
        notes.append(tr("Page one is the paper's worst case: {share:.0%} of the draws do better.", share=better))
    elif better >= _NEARLY_ALL:
        notes.append(tr("So these chances are too hopeful: {share:.0%} of the draws beat page one.", share=better))
    elif better <= 1 - _NEARLY_ALL:
        notes.append(tr("So page one is a best case: only {share:.0%} of the draws do better.", share=better))
    return notes


def _result_histograms(model: Model) -> Mapping[str, Any]:
    run = simulate(model)
    columns: dict[str, Any] = {}
    for metric in _shown(model.study)[:_CHARTED_RESULTS]:
        values = run.results[metric.key][run.valid] if metric.key in run.results else np.array([np.nan])
        columns[metric.key], columns[f"{metric.key}_share"] = histogram(values, _BINS)
    return columns


def _slots(study: Study) -> list[tuple[str, str]]:
    """The columns of each input histogram. A chart cannot be added later, and one too many would stand empty."""
    return [(f"input_{n}", f"input_{n}_share") for n in range(1, study.sensitivity.input_histograms + 1)]


def _classes(model: Model, each: Uncertain) -> tuple[FloatArray, FloatArray]:
    return histogram(simulate(model).drawn[each.spec.key], _BINS, whole=each.spec.whole)


def _every_input(model: Model) -> Mapping[str, Any]:
    rows = [
        (each.spec.key, *row) for each in simulate(model).inputs for row in zip(*_classes(model, each), strict=True)
    ]
    return columns_of(INPUT_CLASSES.columns, rows)


def _input_histograms(model: Model) -> Mapping[str, Any]:
    columns = {key: np.full(_BINS, np.nan) for pair in _slots(model.study) for key in pair}
    for (middle, share), (each, *_) in zip(_slots(model.study), _by_influence(model), strict=False):
        middles, columns[share] = _classes(model, each)
        columns[middle] = np.array([significant(value, 8) for value in in_its_unit(each.spec, middles)])
    return columns


def _input_headers(model: Model) -> Mapping[str, str]:
    """Axis titles are fixed, so the series is named after its input."""
    headers = {key: "" for pair in _slots(model.study) for key in pair}
    for (middle, share), (each, *_) in zip(_slots(model.study), _by_influence(model), strict=False):
        headers[middle] = titled(model, each.spec)
        headers[share] = tr("Draws: {input}", input=headers[middle])
    return headers


def _share_of_draws(key: str) -> Column:
    return Column(key, "Share of draws", "%", SHARE)


# fmt: off
RISK = Table(
    "risk", "Monte Carlo statistics",
    (
        Column("metric", "Metric", format=TEXT),
        Column("mean", "Mean", format=MIXED),
        Column("q10", "10 % quantile", format=MIXED),
        Column("q50", "Median", format=MIXED),
        Column("q90", "90 % quantile", format=MIXED),
        Column("mean_error", "Error of the mean", format=MIXED),
        Column("q10_error", "Error of the 10 % quantile", format=MIXED),
        Column("q50_error", "Error of the median", format=MIXED),
        Column("q90_error", "Error of the 90 % quantile", format=MIXED),
        Column("missing", "Draws without it", format=WHOLE),
    ),
    _statistics, max_rows=20,
)
_ABOUT = Table("risk_notes", "This run", (Column("note", "Note", format=TEXT, span=10),), _about, max_rows=4)
_CHANCES = Table(
    "risk_chances", "Chances",
    (
        Column("outcome", "Outcome", format=TEXT, span=6),
        Column("chance", "Chance", "%", SHARE),
        Column("error", "± sampling error", "%", PERCENT),
        Column("count", "Draws", format=WHOLE),
        Column("out_of", "Out of", format=WHOLE),
    ),
    _chances, max_rows=4 + _SHOWN_RESULTS,
)
_DRIVERS = Table(
    "risk_drivers", "The uncertain inputs, most influential first",
    (
        Column("input", "Input", format=TEXT, span=3),
        Column("distribution", "Distribution", format=TEXT, span=2),
        Column("lowest", "Lowest draw", format=MIXED),
        Column("mean", "Mean draw", format=MIXED),
        Column("highest", "Highest draw", format=MIXED),
        Column("correlation", "Rank correlation", format=DECIMAL),
        Column("share", "Share of the variance", "%", SHARE),
    ),
    _drivers, max_rows=MAX_UNCERTAIN_INPUTS, headers=_driver_headers,
    note="The share is what each input explains alone. Those of correlated inputs overlap.",
)
INPUT_CLASSES = Table(
    "risk_inputs", "Histograms of every uncertain input",
    (Column("input", "Input", format=TEXT), Column("value", "Value", format=MIXED), _share_of_draws("share")),
    _every_input, max_rows=MAX_UNCERTAIN_INPUTS * _BINS,
)
# fmt: on


def inputs(study: Study) -> tuple[Input, ...]:
    """The inputs that steer the run."""
    has_series = any(isinstance(row, SeriesInput) for row in study.inputs)
    draws = DRAWS.but(default=_SERIES_DRAWS) if has_series else DRAWS
    return draws, SEED, DISTRIBUTIONS.but(starter=example_rows(study)), CORRELATIONS


def sheet(study: Study, tables: Sequence[Any]) -> Sheet:
    """The Risk sheet, with the input `tables` on top."""
    shown = _shown(study)
    charted = shown[:_CHARTED_RESULTS]
    results = Table(
        "risk_results",
        "Spread of the results",
        (
            Column("statistic", "Statistic", format=TEXT, span=len(DISTRIBUTIONS.columns) - len(shown)),
            *map(metric_column, shown),
        ),
        _results,
        max_rows=8,
        note="One draw in ten falls below the 10 % quantile. Each figure covers only the draws that have that result; "
        "the others are counted above. The sampling error is one standard error; a zero is below the last digit shown.",
    )
    histograms = Table(
        "risk_histograms",
        "Histograms of the results",
        tuple(column for m in charted for column in (metric_column(m), _share_of_draws(f"{m.key}_share"))),
        _result_histograms,
        max_rows=_BINS,
        note="Each value is the middle of its class. The outer classes take in the far tails.",
        printed=False,
    )
    slots = _slots(study)
    drawn = Table(
        "risk_input_histograms",
        "Histograms of the most influential inputs",
        tuple(c for x, y in slots for c in (Column(x, "Value of the input", format=MIXED), _share_of_draws(y))),
        _input_histograms,
        max_rows=_BINS,
        headers=_input_headers,
        printed=False,
    )
    items = (
        *tables,
        _ABOUT,
        _CHANCES,
        results,
        *(Chart(m.label, histograms.key, m.key, (f"{m.key}_share",), kind="histogram") for m in charted),
        _DRIVERS,
        *(Chart("Uncertain input", drawn.key, x, (y,), kind="histogram") for x, y in slots),
        Chart("What drives the spread", _DRIVERS.key, "input", ("share",), kind="bar"),
        histograms,
        drawn,
    )
    return Sheet(
        "Risk",
        "Risk (Monte Carlo)",
        items,
        button=BUTTON,
        note="The same system, worked out many times with its uncertain inputs drawn at random.",
        when=lambda model: is_built(model) and bool(uncertain_inputs(model)),
        matters=lambda model: not all(each.example for each in uncertain_inputs(model)),
    )
