"""A study's findings as formulas, and as the plain sentences that those formulas give for a result."""

import math
import re
import string
from collections.abc import Collection
from typing import NamedTuple

from pvecon_xl.engine.outputs import WHOLE, Cases, Finding, decimals_of
from pvecon_xl.engine.result import Result
from pvecon_xl.engine.study import Study
from pvecon_xl.inputs import Number
from pvecon_xl.language import format_number, tr, use_language
from pvecon_xl.workbook.formulas.compiler import Scope, Term, names_in

THOUSANDS_MARK, DECIMAL_MARK = "readers_thousands_mark", "readers_decimal_mark"
_RESTS_ON_FIXED = "‡"  # replaced once for all the cases, as a formula has room for only 8,192 characters


class Sentence(NamedTuple):
    """One finding in words, under its translated topic."""

    topic: str
    text: str


def verdict_sentences(result: Result) -> list[Sentence]:
    """The words of page one for a single scenario, in its language: the verdict, and then the reasons by topic.

    >>> from pvecon_xl import evaluate
    >>> verdict_sentences(evaluate("madrid"))[0].text
    'Profitable and affordable: go ahead. It is worth 1,763 EUR more than it costs.'
    """
    study, scenario, x = result.declaration, result.scenario, result.inputs
    with use_language(result.language):
        formulas = [sentence_formula(study, finding) for finding in study.verdict]
        scope, named = Scope(), set[str]().union(*map(names_in, formulas))
        for key in named & scenario.inputs.keys():  # as on a sheet, a blank that a rule has filled is still blank
            scope.inputs[key] = Term(value=x[key] if key in scenario.ranks else scenario.given[key])
        for metric in study.all_metrics:
            if metric in named:
                value = result.metrics[metric]
                scope.lines[metric] = Term(value=value if math.isfinite(value) else tr("n/a"))
        texts = (str(scope.formula(formula).value) for formula in formulas)
        return [Sentence(tr(each.topic), text) for each, text in zip(study.verdict, texts, strict=True) if text]


def sentence_formula(study: Study, finding: Finding, fixed: Collection[str] = (), *, own_marks: bool = False) -> str:
    """The finding in the current language, in the syntax of `formulas.compiler`.

    A sentence that rests on one of the `fixed` metrics says so once the name `stale` is true. Numbers have the
    reader's separators; with `own_marks`, those of the language, given the reader's under the two marks' names.
    """
    parts = [
        _first_that_holds(study, finding.cases, "", fixed, own_marks),
        *(_first_that_holds(study, c, " ", fixed, own_marks) for c in finding.also),
    ]
    whole = " & ".join(parts)
    if _RESTS_ON_FIXED in whole:
        whole = f"SUBSTITUTE({whole}, {_RESTS_ON_FIXED!r}, IF(stale, {' ' + tr('(May be out of date.)')!r}, ''))"
    return f"IFERROR({whole}, '')"


def longest(finding: Finding) -> str:
    """A stand-in for the most that a changed input could bring into the finding's cell."""
    groups = ([re.sub(r"{\w+}", "00000", tr(text)) for _, text in cases] for cases in (finding.cases, *finding.also))
    return " ".join(max(texts, key=len) for texts in groups)


def _first_that_holds(study: Study, cases: Cases, lead: str, fixed: Collection[str], own_marks: bool) -> str:
    formula = repr("")
    for condition, text in reversed(cases):
        said = _filled(study, lead + tr(text), own_marks)
        if text and (names_in(condition) | names_in(said)).intersection(fixed):
            said += f" & {_RESTS_ON_FIXED!r}"
        for key in names_in(condition) & study.all_metrics.keys():
            # Excel counts "n/a" as above every number; adding zero makes it an error instead, and so false.
            condition = re.sub(rf"""(?<![\w."'])(?<!INPUT\(){key}(?![\w."'])""", f"({key} + 0)", condition)
        formula = f"IF(IFERROR({condition}, False), {said}, {formula})"
    return formula


def _filled(study: Study, text: str, own_marks: bool) -> str:
    pieces = []
    for literal, key, _, _ in string.Formatter().parse(text):
        pieces += ([repr(literal)] if literal else []) + ([_field(study, key, own_marks)] if key else [])
    return " & ".join(pieces) or repr("")


def _field(study: Study, key: str, own_marks: bool) -> str:
    """FIXED follows the reader's separators, where TEXT's format codes would depend on the language of their Excel."""
    spec = study.form.inputs.get(key)
    as_an_input = WHOLE if isinstance(spec, Number) and spec.unit == "¤" else ""
    number_format = study.all_metrics[key].format if key in study.all_metrics else as_an_input
    if number_format:
        decimals = decimals_of(number_format)
        shown = f"FIXED({key} * 100, {decimals}) & ' %'" if "%" in number_format else f"FIXED({key}, {decimals})"
        shown = f"SUBSTITUTE({shown}, '-', '−')"  # a line may break after a hyphen, and a loss then reads as a gain
    elif isinstance(spec, Number):
        shown = f"ROUND({key} * 100, 2) & ' %'" if spec.percent else f"ROUND({key}, 4) & ''"
    else:
        return key
    if own_marks:
        sample = format_number(1000.0, ",.1f")
        thousands, point = sample[1], sample[-2]
        if not number_format or "%" in number_format:
            shown = f"SUBSTITUTE({shown}, {DECIMAL_MARK}, {point!r})"
        elif decimals_of(number_format):
            shown = f"SUBSTITUTE(SUBSTITUTE({shown}, {DECIMAL_MARK}, '|'), {THOUSANDS_MARK}, {thousands!r})"
            shown = f"SUBSTITUTE({shown}, '|', {point!r})"
        else:
            shown = f"SUBSTITUTE({shown}, {THOUSANDS_MARK}, {thousands!r})"
    return f"IFERROR({shown}, none)"
