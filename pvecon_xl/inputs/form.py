"""A study's inputs as a whole: from labels and raw values to a checked scenario."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pvecon_xl.cells import is_blank
from pvecon_xl.errors import InputError
from pvecon_xl.inputs.currencies import EURO
from pvecon_xl.inputs.declaring import (
    REQUIRED,
    SYNTHETIC,
    Choice,
    Heading,
    Input,
    SeriesInput,
    TableInput,
)
from pvecon_xl.inputs.file_input import FileInput
from pvecon_xl.inputs.number import NEGLIGIBLE, Number
from pvecon_xl.inputs.scenario import InputErrors, Scenario
from pvecon_xl.inputs.text import decimal_mark, excerpt, nearest, simplified
from pvecon_xl.language import SOURCE_LANGUAGE, current_language, tr, translations
from pvecon_xl.limits import MAX_SCENARIOS

# A label, its raw value, and its row (0 where it has none). A plain tuple: there are dozens in every cell's call.
Entry = tuple[Any, Any, int]
Rule = Callable[[Scenario], None]
Overlay = Callable[["Form", Scenario], None]  # changes what was given, before anything is required of it
SeriesOpener = Callable[[SeriesInput | FileInput, Any, Scenario], Any]

_LABEL_HEADERS = "label input inputs parameter parameters parametro key name symbol simbolo variable entrada dato item"
_VALUE_HEADERS = "value values valor valores valeur wert valore waarde"
_CURRENCY, _LONGEST_CURRENCY = "currency", 40
_SEQUENCES = (list, tuple, range, np.ndarray)


class Form:
    """All of a study's inputs, and the rules that check them together."""

    def __init__(
        self, rows: Iterable[Input | Heading], rules: Iterable[Rule] = (), overlay: Overlay | None = None
    ) -> None:
        self.rows, self.rules, self.overlay = tuple(rows), tuple(rules), overlay
        declared = [row for row in self.rows if isinstance(row, Input)]
        self.inputs = {spec.key: spec for spec in declared}
        if len(self.inputs) < len(declared):
            raise ValueError("an input is declared twice")
        self._defaults = {spec.key: spec.default for spec in declared}
        self._required = [spec.key for spec in declared if spec.default is REQUIRED]
        self._stood_in_for = [spec for spec in declared if spec.stand_in]
        self._series = [spec for spec in declared if isinstance(spec, SeriesInput | FileInput)]
        self._in_currency = lru_cache(maxsize=4)(self._with_currency)
        self._exact = {word: spec for spec in declared for word in spec.spellings()}

    @cached_property
    def _english(self) -> dict[str, Input]:
        return {simplified(word): spec for word, spec in self._exact.items()}

    @cached_property
    def _translated(self) -> dict[str, Input]:
        return {simplified(word): spec for spec in self.inputs.values() for word in spec.spellings(translated=True)}

    @cached_property
    def _by_day(self) -> dict[str, Number]:
        """The inputs that may be given by the day, under each such label."""
        daily = ((spec, spec.by_day) for spec in self.inputs.values() if isinstance(spec, Number) and spec.by_day)
        return {simplified(word): spec for spec, by_day in daily for word in translations(by_day.label)}

    def lookup(self, label: object, *, translated: bool = True) -> Input | None:
        if not isinstance(label, str):
            return None
        if spec := self._exact.get(label):
            return spec
        word = simplified(label[:200])
        return self._english.get(word) or (self._translated.get(word) if translated else None)

    def find(self, label: object, place: str) -> Input:
        """The input that `label` names by key, symbol or wording, in any language."""
        if spec := self.lookup(label):
            return spec
        if is_blank(label):
            raise InputError(place, tr("A value has no label."), tr("Type the input's name beside it, or clear it."))
        abroad = current_language() != SOURCE_LANGUAGE
        close = nearest(str(label), (w for spec in self.inputs.values() for w in spec.spellings(translated=abroad)))
        fix = tr("Did you mean {value}?", value=close) if close else tr("See the input reference for this study.")
        raise InputError(place, tr('"{label}" is not an input of this study.', label=excerpt(label)), fix)

    def find_number(self, label: object, place: str) -> Number:
        spec = self.find(label, place)
        if not isinstance(spec, Number):
            raise InputError(place, tr("{label} is not a number.", label=spec.key), tr("Name a numeric input."))
        return spec

    def check(self, layers: Sequence[tuple[str, Sequence[Entry]]], open_series: SeriesOpener | None = None) -> Scenario:
        """The scenario that `layers` describe. Each is a source's name and its entries, and overrules those before."""
        form = self._in_currency(self._currency_of(layers))
        return form._settle(Scenario(form.inputs, dict(self._defaults), {}, {}), layers, 0, open_series)

    def vary(self, base: Scenario, changes: Mapping[str, Any]) -> Scenario:
        """`base` as an analysis changes it: whole-number inputs are rounded."""
        entries = []
        for label, value in changes.items():
            spec = self.lookup(label)
            rounds = isinstance(spec, Number) and spec.whole and np.asarray(value).dtype.kind == "f"
            entries.append((label, np.round(value) if rounds else value, 0))
        form = self._in_currency(base.given.get(_CURRENCY, EURO))
        scenario = Scenario(
            form.inputs,
            dict(base.given),
            dict(base.ranks),
            dict(base.rows),
            cleared=dict(base.cleared),
            replaced=base.replaced,
        )
        last = max((0, *base.ranks.values(), *base.cleared.values()))
        return form._settle(scenario, [("", entries)], last + 1, None)

    def _currency_of(self, layers: Sequence[tuple[str, Sequence[Entry]]]) -> str:
        """It decides how amounts are read, so it is found first."""
        currency = EURO
        for _, entries in layers:
            for label, raw, _ in entries:
                if type(raw) is str and (spec := self.lookup(label)) and spec.key == _CURRENCY:
                    currency = raw.strip()[:_LONGEST_CURRENCY] or EURO
        return currency

    def _with_currency(self, currency: str) -> "Form":
        if currency == EURO:
            return self
        return Form(
            (row.in_currency(currency) if isinstance(row, Input) else row for row in self.rows),
            self.rules,
            self.overlay,
        )

    def _settle(
        self,
        scenario: Scenario,
        layers: Sequence[tuple[str, Sequence[Entry]]],
        first_rank: int,
        open_series: SeriesOpener | None,
    ) -> Scenario:
        errors: list[InputError] = []
        faults: dict[str, InputError] = {}
        for rank, (source, entries) in enumerate(layers, first_rank):
            self._enter(scenario, source, entries, rank, errors, faults)
        errors += faults.values()
        given = scenario.given
        if self.overlay and not first_rank and not errors:
            self.overlay(self, scenario)
        self._admit_stand_ins(scenario, faults)
        for key in self._required:
            if given[key] is REQUIRED and key not in faults:
                errors.append(scenario.error(key, tr("It is required, but blank or missing."), tr("Type a value.")))
        if errors:
            raise errors[0] if len(errors) == 1 else InputErrors(*errors)
        for spec in self._series:
            if open_series and given[spec.key] is not None and given[spec.key] is not SYNTHETIC:
                given[spec.key] = open_series(spec, given[spec.key], scenario)
        self._broadcast(scenario)
        vars(scenario.values).update(given)
        for rule in self.rules:
            rule(scenario)
        return scenario

    def _admit_stand_ins(self, scenario: Scenario, faults: Mapping[str, InputError]) -> None:
        """An input may be blank where its stand-in is given; where it is given later, it displaces the stand-in."""
        given = scenario.given
        for spec in self._stood_in_for:
            if scenario.rank(spec.key) > scenario.rank(spec.stand_in):
                given[spec.stand_in] = None
                scenario.ranks.pop(spec.stand_in, None)
            elif spec.key not in scenario.ranks and spec.default is REQUIRED:
                given[spec.key] = REQUIRED if given[spec.stand_in] is None and spec.stand_in not in faults else None

    def _enter(
        self,
        scenario: Scenario,
        source: str,
        entries: Sequence[Entry],
        rank: int,
        errors: list[InputError],
        faults: dict[str, InputError],
    ) -> None:
        """Apply one layer. `faults` holds bad values by key, since a later layer may still replace them."""
        seen: dict[str, int] = {}
        mark: str | None = None
        given, ranks, rows, exact = scenario.given, scenario.ranks, scenario.rows, self._exact
        # A heading is any unknown label beside a blank. Only load the catalogues for one where a blank has an effect.
        blanks_matter = bool(ranks) or current_language() != SOURCE_LANGUAGE
        for label, raw, row in entries:
            blank = type(raw) is not float and is_blank(raw)
            spec, daily = exact.get(label) if type(label) is str else None, None
            if spec is None and (spec := self.lookup(label, translated=blanks_matter)) is None:
                if type(label) is str and (blanks_matter or not blank):
                    daily = self._by_day.get(simplified(label[:200]))
                if not daily and (blank or (row and _is_header(label, raw))):
                    continue
                try:
                    spec = daily or self.find(label, _row_place(source, row))
                except InputError as error:
                    errors.append(error)
                    continue
            key = spec.key
            if row:
                rows[key] = (source, row)
            else:
                rows.pop(key, None)
            if key in seen:
                cause = tr("It is given twice, first in row {row}.", row=seen[key]) if row else tr("It is given twice.")
                errors.append(scenario.error(key, cause, tr("Keep only one.")))
                continue
            seen[key] = row
            if faults:
                faults.pop(key, None)
            if blank:
                given[key] = spec.default
                if ranks.pop(key, None) is not None:
                    scenario.cleared[key] = rank
                continue
            ranks[key] = rank
            try:
                if daily and daily.by_day:
                    price = _parse_any(daily.by_day, raw)
                    given[key] = price * daily.days
                    if note := daily.by_day.unusual(price):
                        scenario.noted.append(note._replace(place=scenario.place(key)))
                elif type(raw) is float:
                    given[key] = spec.parse(raw)
                elif type(raw) is str:
                    if mark is None and isinstance(spec, Number):
                        mark = decimal_mark(value for _, value, _ in entries if isinstance(value, str))
                    given[key] = spec.parse(raw, mark or "")
                    if isinstance(spec, Number):
                        notes = spec.as_read(raw, mark or "", given[key])
                        scenario.noted += (note._replace(place=scenario.place(key)) for note in notes)
                else:
                    given[key] = _parse_any(spec, raw)
            except InputError as error:
                faults[key] = error.within(scenario.place(key))
        if errors:
            self._refuse_swapped(source, entries, len(seen))

    def _refuse_swapped(self, source: str, entries: Sequence[Entry], understood: int) -> None:
        """It takes two values that name inputs, since a choice such as `self_consumption` may name one too."""
        if sum(self.lookup(raw) is not None for _, raw, _ in entries) > max(understood, 1):
            cause = tr("The values come before the inputs' names.")
            raise InputError(source, cause, tr("Put each name first, with its value on its right."))

    def _broadcast(self, scenario: Scenario) -> None:
        arrays = {key: value for key, value in scenario.given.items() if type(value) is np.ndarray}
        for key, array in arrays.items():
            try:
                scenario.shape = np.broadcast_shapes(scenario.shape, array.shape)
            except ValueError:
                sizes = ", ".join(f"{name} {'×'.join(map(str, each.shape))}" for name, each in arrays.items())
                cause = tr("The arrays have unequal lengths ({sizes}).", sizes=sizes)
                raise scenario.error(key, cause, tr("Give equal lengths, or one column and one row.")) from None
            _refuse_many(math.prod(scenario.shape), scenario.place(key))
            spec = self.inputs[key]
            allowed = spec.allows(array) if isinstance(spec, Number) else np.not_equal(array, np.array(None))
            scenario.invalid = scenario.invalid | ~allowed


def _refuse_many(count: int, place: str) -> None:
    if count > MAX_SCENARIOS:
        cause = tr("{count:,} scenarios are more than the limit of {limit:,}.", count=count, limit=MAX_SCENARIOS)
        raise InputError(place, cause, tr("Use fewer values."))


def _row_place(source: str, row: int) -> str:
    return tr("{source} row {row}", source=source, row=row) if row else source


def _is_header(label: object, value: object) -> bool:
    if not isinstance(value, str):
        return False
    if simplified(value[:200]) in _VALUE_HEADERS.split() or simplified(str(label)[:200]) in _LABEL_HEADERS.split():
        return True
    return value in translations("Value")


def _parse_any(spec: Input, raw: Any) -> Any:
    if isinstance(spec, SeriesInput | TableInput):
        return spec.parse(raw)
    if not isinstance(raw, _SEQUENCES) and not hasattr(raw, "__array__"):
        return spec.parse(raw)
    _refuse_many(len(raw) if isinstance(raw, list | tuple | range) else np.size(raw), "")
    array = np.array(raw, dtype=object) if isinstance(raw, list | tuple) else np.asarray(raw)
    if array.ndim == 0:
        return spec.parse(array.item())
    if not isinstance(spec, Number | Choice):
        raise InputError("", tr("This input takes one value, not several."), tr("Give a single cell."))
    if array.size == 0:
        raise InputError("", tr("The array is empty."), tr("Give at least one value."))
    if isinstance(spec, Number) and array.dtype.kind in "iuf":
        numbers = array.astype(float)  # a copy: results are computed later, when the caller may have reused it
        numbers[np.isinf(numbers)] = np.nan
        numbers[np.abs(numbers) < NEGLIGIBLE] = 0.0
        return numbers
    return _parse_points(spec, array)


def _parse_points(spec: Number | Choice, array: NDArray[Any]) -> NDArray[Any]:
    """Each point on its own; a bad one becomes NaN or None."""
    points = np.full(array.size, np.nan) if isinstance(spec, Number) else np.full(array.size, None)
    for index, raw in enumerate(array.ravel().tolist()):
        if isinstance(raw, _SEQUENCES):
            raise InputError("", tr("The array's rows have unequal lengths."), tr("Give a rectangular array."))
        try:
            if not is_blank(raw):
                points[index] = spec.parse(raw)
        except InputError:
            continue
    return points.reshape(array.shape)
