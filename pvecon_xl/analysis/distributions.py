"""The uncertain inputs of a Monte Carlo run: how they are declared, checked and drawn."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pvecon_xl.analysis import shapes
from pvecon_xl.analysis.subjects import at, input_column, present_value_of, quantity, short_name, variable
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.study import Study
from pvecon_xl.errors import InputError
from pvecon_xl.finance import FloatArray
from pvecon_xl.inputs import Choice, Number, TableInput
from pvecon_xl.inputs.choice_words import WORDS
from pvecon_xl.inputs.text import candidate_values
from pvecon_xl.language import tr
from pvecon_xl.limits import MAX_UNCERTAIN_INPUTS

_BY_MOMENTS = ("normal", "lognormal")
_UNUSED = {"normal": ("mode",), "lognormal": ("mode",), "uniform": ("mean", "sd", "mode")}
_LEAST_MASS = 1e-6  # bounds that leave less of a distribution than this are a typing mistake
_EDGE = 1e-12  # keeps a quantile function finite

# fmt: off
DISTRIBUTIONS = TableInput(
    "distributions", "Distributions", sheet_rows=MAX_UNCERTAIN_INPUTS,
    help="Normal and lognormal take a mean and an SD; triangular and PERT a minimum, mode and maximum; uniform a "
    "minimum and maximum. A blank mean or mode is the input's own value. A spread, as a share of that value, stands "
    "in for the SD or for the distance to the minimum and maximum. Bounds truncate. Type rates with their % sign.",
    columns=(
        input_column(),
        Choice(
            "distribution", "Distribution", options=("normal", "lognormal", "triangular", "uniform", "pert"),
            synonyms={"gaussian": "normal", "uniforme": "uniform", "triangle": "triangular"},
        ),
        Number("spread", "Spread", unit="%", above_low=True, high=1, default=None),
        quantity("mean", "Mean"),
        quantity("sd", "SD", "standard deviation"),
        quantity("minimum", "Minimum", "min"),
        quantity("mode", "Mode", "most likely"),
        quantity("maximum", "Maximum", "max"),
        quantity("lower_bound", "Lower bound", "low", "lower"),
        quantity("upper_bound", "Upper bound", "high", "upper"),
    ),
)
CORRELATIONS = TableInput(
    "correlations", "Correlations", sheet_rows=6,
    help="Optional. The rank correlation of two uncertain inputs, from -1 to 1. Pairs not listed are independent.",
    columns=(
        input_column("first", "First input"),
        input_column("second", "Second input"),
        Number("correlation", "Correlation", low=-1, high=1),
    ),
)
# fmt: on
_LABELS = {column.key: column.label for column in DISTRIBUTIONS.columns}


class Uncertain(NamedTuple):
    """An input with its distribution."""

    spec: Number
    kind: str
    shape: shapes.Shape  # before truncation
    shares: tuple[float, float]  # of `shape` below each bound
    example: bool
    centre: float | None  # the mean or mode, typed or taken from the input; a typed uniform range has none

    def quantiles(self, shares: FloatArray) -> FloatArray:
        low, high = self.shares
        values: FloatArray = self.shape.ppf(np.clip(low + shares * (high - low), _EDGE, 1 - _EDGE))
        return np.round(values) if self.spec.whole else values


def example_rows(study: Study) -> tuple[tuple[Any, ...], ...]:
    """Spreads, not values, so that they follow the inputs."""
    rest = (None,) * (len(DISTRIBUTIONS.columns) - 3)
    spreads = study.sensitivity.uncertain.items()
    return tuple((short_name(study, key), "triangular", spread, *rest) for key, spread in spreads)


def uncertain_inputs(model: Model) -> list[Uncertain]:
    """The user's distributions, or else the study's examples."""
    place, examples = tr(DISTRIBUTIONS.label), DISTRIBUTIONS.parse(example_rows(model.study))
    rows = model.x.distributions or examples
    if len(rows) > MAX_UNCERTAIN_INPUTS:
        cause = tr("More than {limit} inputs are uncertain.", limit=MAX_UNCERTAIN_INPUTS)
        raise InputError(place, cause, tr("Keep those that matter most."))
    found: dict[str, Uncertain] = {}
    for row in rows:
        spec = variable(model, row["input"], place)
        example = row | {"input": short_name(model.study, spec.key)} in examples  # in whichever language it is named
        base = present_value_of(model, spec.key)
        if example and not base:  # a share of nothing
            continue
        with at(f"{place}, {spec.key}"):
            if spec.key in found:
                raise InputError("", tr("It is given twice."), tr("Keep only one."))
            found[spec.key] = _uncertain(spec, base, row, example)
    return list(found.values())


def _uncertain(spec: Number, base: float | None, row: Mapping[str, Any], example: bool) -> Uncertain:
    kind = row["distribution"]
    for key in _UNUSED.get(kind, ("mean", "sd")):
        if row[key] is not None:
            cause = tr("The distribution “{kind}” does not use it.", kind=tr(WORDS[kind]))
            raise InputError(tr(_LABELS[key]), cause, tr("Clear it, or choose another distribution."))
    given = {key: _read(spec, key, row[key]) for key in list(_LABELS)[3:] if row[key] is not None}
    shape = (_by_moments if kind in _BY_MOMENTS else _by_range)(kind, given, base, row["spread"])
    # A spread does not know where its input ends, so it stops there.
    ends = (spec.low, spec.high) if row["spread"] else (-math.inf, math.inf)
    low = max(ends[0], *(given.get(key, -math.inf) for key in ("minimum", "lower_bound")))
    high = min(ends[1], *(given.get(key, math.inf) for key in ("maximum", "upper_bound")))
    shares = float(shape.cdf(low)), float(shape.cdf(high))
    if not shares[1] - shares[0] >= _LEAST_MASS:
        cause = tr("The bounds leave nothing of the distribution.")
        raise InputError("", cause, tr("Put the lower bound below the upper one, with likely values between them."))
    centre = given.get("mean", given.get("mode", None if kind == "uniform" and not row["spread"] else base))
    return Uncertain(spec, kind, shape, shares, example, centre)


def _read(spec: Number, key: str, cell: Any) -> float:
    """Checked against the input's own range, which catches 6 typed for 6 %."""
    if key == "sd":
        reader = spec.but(low=0.0, above_low=True, high=spec.high - spec.low, whole=False)
        if isinstance(cell, str) and len(candidate_values(cell)) > 1:
            reader = reader.but(likely=(0, spec.likely[1]) if spec.likely else None)
    else:
        reader = spec.but(whole=False, above_low=False)
    with at(tr(_LABELS[key])):
        return reader.parse(cell)


def _centre(given: Mapping[str, float], key: str, base: float | None) -> float:
    centre = given.get(key, base)
    if centre is None:
        raise InputError(tr(_LABELS[key]), tr("It is blank, and so is the input."), tr("Type a value."))
    return centre


def _width(centre: float, spread: float) -> float:
    if not centre:
        raise InputError(tr("Spread"), tr("It is a share of a value that is zero."), tr("Type the values instead."))
    return abs(centre) * spread


def _by_moments(kind: str, given: Mapping[str, float], base: float | None, spread: float | None) -> shapes.Shape:
    if ("sd" in given) == (spread is not None):
        cause = tr("The distribution “{kind}” needs either an SD or a spread.", kind=tr(WORDS[kind]))
        raise InputError("", cause, tr("Give one of the two."))
    mean = _centre(given, "mean", base)
    sd = given["sd"] if spread is None else _width(mean, spread)
    if kind == "normal":
        return shapes.normal(mean, sd)
    if mean <= 0:
        raise InputError(tr("Mean"), tr("A lognormal distribution needs a mean above zero."), tr("Raise it."))
    variance = math.log1p(min(sd / mean, 1e100) ** 2)  # of the logarithm; the mean and SD are the values' own
    return shapes.lognormal(math.log(mean) - variance / 2, math.sqrt(variance))


def _by_range(kind: str, given: Mapping[str, float], base: float | None, spread: float | None) -> shapes.Shape:
    if sum(key in given for key in ("minimum", "maximum")) != (2 if spread is None else 0):
        cause = tr("The distribution “{kind}” needs either a minimum and a maximum, or a spread.", kind=tr(WORDS[kind]))
        raise InputError("", cause, tr("Give one of the two."))
    if spread is None:
        low, high = given["minimum"], given["maximum"]
    else:
        centre = _centre(given, "mode", base)
        low, high = centre - _width(centre, spread), centre + _width(centre, spread)
    if low >= high:
        raise InputError("", tr("The minimum is not below the maximum."), tr("Swap or widen them."))
    if kind == "uniform":
        return shapes.uniform(low, high)
    peak = (_centre(given, "mode", base) - low) / (high - low)
    if not 0 <= peak <= 1:
        cause = tr("The mode, or the input's own value if it is blank, is not between the minimum and the maximum.")
        raise InputError("", cause, tr("Type a mode between them."))
    return (shapes.triangular if kind == "triangular" else shapes.pert)(low, high, peak)


def mixing_matrix(model: Model, inputs: Sequence[Uncertain]) -> FloatArray | None:
    """What turns independent normal scores into ones with the stated rank correlations; None if there are none."""
    if not model.x.correlations:
        return None
    place, keys = tr(CORRELATIONS.label), [each.spec.key for each in inputs]
    ranks, seen = np.eye(len(keys)), set()
    for row in model.x.correlations:
        pair = [variable(model, row[side], place).key for side in ("first", "second")]
        with at(", ".join((place, *pair))):
            if lacking := [key for key in pair if key not in keys]:
                cause = tr("{label} has no distribution.", label=lacking[0])
                raise InputError("", cause, tr("Give it one, or remove this row."))
            if pair[0] == pair[1]:
                raise InputError("", tr("It names one input twice."), tr("Name two different inputs."))
            if frozenset(pair) in seen:
                raise InputError("", tr("It is given twice."), tr("Keep only one."))
        seen.add(frozenset(pair))
        first, second = map(keys.index, pair)
        ranks[first, second] = ranks[second, first] = row["correlation"]
    if np.linalg.eigvalsh(ranks)[0] < -1e-9:
        cause = tr("They contradict each other: no set of draws can have them all. A pair that is not listed is 0.")
        raise InputError(place, cause, tr("Weaken the strongest, or list the missing pairs."))
    # Normal scores correlated by 2 sin(πρ/6) have the rank correlation ρ. At the very edge of the possible, that
    # matrix has a slightly negative eigenvalue, which is dropped. The symmetric root is the same on every machine.
    values, vectors = np.linalg.eigh(2 * np.sin(np.pi * ranks / 6))
    root = vectors * np.sqrt(np.where(values > 1e-12, values, 0)) @ vectors.T
    mixing: FloatArray = root / np.linalg.norm(root, axis=1, keepdims=True)
    return mixing
