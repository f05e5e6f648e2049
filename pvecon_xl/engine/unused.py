"""The warnings for inputs that a user changed, but that no result of this scenario depends on."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pvecon_xl.engine.model import Model
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import Input, Number, TableInput, Unused
from pvecon_xl.language import tr, translations
from pvecon_xl.notes import Gravity, Note

_LEAST_LIKENESS = 1 / 3  # of a case's values must be there still, for inputs to count as that case edited


def unused_notes(model: Model) -> Iterator[Note]:
    """One warning for each changed input that is declared unused, with the first reason that holds."""
    scenario, start = model.scenario, starting_case(model)
    for key, declared in _reasons(model, [key for key in scenario.inputs if key in scenario.ranks]).items():
        if declared and is_changed(model, key, start) and (reason := _first_that_holds(model, key, declared, start)):
            text, fix = tr("It is not used, because {reason}.", reason=tr(reason.reason)), reason.fix and tr(reason.fix)
            yield Note(text, fix, scenario.place(key), on_page_one=False, gravity=Gravity.UNUSED)


def is_unused(model: Model, key: str) -> bool:
    """Whether an input that has a value certainly plays no part in these results."""
    return any(not why.by_trial and why.when(model.x) for why in _reasons(model, [key])[key])


def _reasons(model: Model, keys: Iterable[str]) -> dict[str, list[Unused]]:
    """All that are declared for each input, whether or not they hold."""
    reasons, study = {key: list(model.scenario.inputs[key].unused) for key in keys}, model.study
    listed = ((names.split(), why) for names, why in (*study.shared.unused, *study.unused))
    for names, why in (*model.unused_inputs(), *listed):
        for key in reasons.keys() & names:
            reasons[key].append(why)
    return reasons


def _first_that_holds(model: Model, key: str, declared: list[Unused], start: Mapping[str, Any]) -> Unused | None:
    holding = [why for why in declared if why.when(model.x)]
    if holding and holding[0].by_trial and _moves_a_metric(model, key, start.get(key)):
        holding = [why for why in holding if not why.by_trial]
    return holding[0] if holding else None


def _moves_a_metric(model: Model, key: str, original: Any) -> bool:
    try:
        as_built = model.vary_as_built(**{key: original}).model
        if not np.isclose(model.value("npv"), as_built.value("npv"), equal_nan=True):
            return True  # and no design had to be searched for
        other = model.vary(**{key: original}).model
        pairs = ((model.value(metric), other.value(metric)) for metric in model.study.all_metrics)
        return not all(np.isclose(*pair, rtol=1e-9, atol=1e-12, equal_nan=True) for pair in pairs)
    except InputError:  # the other inputs need it
        return True


def starting_case(model: Model) -> Mapping[str, Any]:
    """The built-in case that the inputs started from. A template does not name its own, so the likest is taken."""
    cases, given = model.study.cases, model.scenario.given
    if named := cases.get(str(model.x.case).strip().lower()):
        return named

    likest: Mapping[str, Any] = {}
    most = 0
    for case in cases.values():
        plain = [key for key, value in case.items() if key in given and not isinstance(value, list)]
        alike = sum(given[key] == case[key] for key in plain)
        if alike > most and alike >= _LEAST_LIKENESS * len(plain):
            likest, most = case, alike
    return likest


def is_changed(model: Model, key: str, start: Mapping[str, Any]) -> bool:
    """Whether an input holds the user's own value: not that of the case `start`, a default or a table's first rows."""
    spec, value = model.scenario.inputs[key], model.scenario.given[key]
    if key not in model.scenario.ranks or value is None or value == ():
        return False
    if key in start:
        return not _same(spec, value, spec.parse(start[key]))
    if isinstance(spec, TableInput):
        return not (spec.starter and _same(spec, value, spec.parse(spec.starter)))
    return not _same(spec, value, spec.default)


def _same(spec: Input, value: Any, original: Any) -> bool:
    """A template shows a table's texts in its own language."""
    if isinstance(spec, TableInput) and spec.columns:
        rows = zip(value, original, strict=False)
        cells = (_same(column, row[column.key], first[column.key]) for row, first in rows for column in spec.columns)
        return len(value) == len(original) and all(cells)
    if isinstance(original, str) and not isinstance(spec, Number):
        return isinstance(value, str) and value in translations(original)
    return bool(value == original)
