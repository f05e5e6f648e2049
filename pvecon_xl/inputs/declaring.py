"""The kinds of input. Each knows how to turn what a user gave into a value, or to say why it cannot.

`parse` raises an InputError without a place; the caller knows where the value came from.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from pvecon_xl import names
from pvecon_xl.cells import CellError, is_blank, printable
from pvecon_xl.errors import InputError
from pvecon_xl.inputs.choice_words import WORDS
from pvecon_xl.inputs.packing import unpacked
from pvecon_xl.inputs.text import candidate_values, decimal_mark, excerpt, nearest, simplified
from pvecon_xl.inputs.units import CURRENCY as CURRENCY
from pvecon_xl.language import RECOGNISED, tr, translations, use_language
from pvecon_xl.limits import MAX_INPUT_ROWS, MAX_TEXT_LENGTH

REQUIRED: Any = object()
SYNTHETIC = "synthetic"  # the word that asks for a generated series
PVGIS = "pvgis"  # the word that asks for the typical year at the location
YES, NO = ("yes", "sí", "si", "y", "true", "verdadero", "on", "1"), ("no", "n", "false", "falso", "off", "0")


@dataclass(frozen=True)
class Heading:
    """Starts a group of rows on the Inputs sheet."""

    title: str


@dataclass(frozen=True, eq=False)
class Unused:
    """When an input changes none of a scenario's results, and why. PV_CHECK says so to a user who has changed it.

    `reason` completes "It is not used, because …", without the full stop. `when` gets one scenario's values.
    """

    reason: str
    when: Callable[[Any], Any] = lambda x: True
    fix: str = ""
    by_trial: bool = False  # also needs a second run, without the change, to give the same metrics: a limit not reached


@dataclass(frozen=True, eq=False)
class Input:
    """One input of a study, or one column of a table: its names, its default and its help."""

    key: str
    label: str
    _: KW_ONLY
    symbol: str = ""  # the paper's
    unit: str = ""  # "¤" stands for the currency; a unit that starts with "%" makes the value a fraction
    help: str = ""
    default: Any = REQUIRED
    if_blank: str = ""  # what a default of None means, such as "the WACC"
    filled: bool = False  # a rule or the model replaces a blank, so that a calculation never meets None
    aliases: tuple[str, ...] = ()
    stand_in: str = ""  # the key of an input that takes this one's place, so that this may be blank; the later one wins
    unused: tuple[Unused, ...] = ()  # the first that holds is reported

    def but(self, **changes: Any) -> Self:
        """The same input with a study's own symbol or default."""
        return replace(self, **changes)

    def in_currency(self, currency: str) -> Self:
        """The same input where money is in `currency`."""
        return self

    def spellings(self, *, translated: bool = False) -> Iterator[str]:
        yield from filter(None, (self.key, self.symbol, self.label, *self.aliases))
        if translated:
            for label in (self.label, *self.aliases):
                yield from translations(label)

    def parse(self, raw: Any, mark: str = "") -> Any:
        """The value of `raw`, which is not blank. `mark` is the decimal mark of its neighbours, if they show one."""
        raise NotImplementedError

    def show(self, value: Any) -> str:
        return str(value)


def cell_text(raw: object) -> str:
    """What a cell holds, as text. An error value is refused."""
    if isinstance(raw, CellError):
        raise InputError("", tr("The cell holds the error {error}.", error=raw), tr("Mend its formula."))
    return f"{raw:.15g}" if isinstance(raw, float) else str(raw).strip()


@dataclass(frozen=True, eq=False)
class Choice(Input):
    """One of `options`, given by its code, its words or a synonym."""

    _: KW_ONLY
    options: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)  # another spelling, to its option
    titles: Mapping[str, str] = field(default_factory=dict)  # for options that bring their own words

    @cached_property
    def words(self) -> Mapping[str, str]:
        """What a sheet shows for each option, in English. Empty where the options are names or numbers."""
        words = {**WORDS, **self.titles}
        return {option: words[option] for option in self.options} if words.keys() >= set(self.options) else {}

    @cached_property
    def _options(self) -> dict[str, str]:
        spelled = {**self.synonyms, **{option: option for option in self.options}}
        for language in reversed(RECOGNISED):
            with use_language(language):
                spelled |= zip(self.offered(), self.options, strict=True)
        return {simplified(word): option for word, option in spelled.items()}

    def show(self, value: Any) -> str:
        return tr(self.words[value]) if value in self.words else str(value)

    def written(self, option: str) -> tuple[str, ...]:
        """The option's code, and its words in every language."""
        return tuple(dict.fromkeys((option, *translations(self.words[option])) if option in self.words else (option,)))

    def offered(self) -> tuple[str, ...]:
        """The options as a sheet or a message lists them."""
        return tuple(map(self.show, self.options))

    def parse(self, raw: Any, mark: str = "") -> Any:
        word = cell_text(raw)
        # Simplifying drops signs and points, which would turn -1 or 0.1 into an option.
        loses_marks = not word[:1].isalpha() and not word.isdigit() and candidate_values(word)
        option = None if loses_marks else self._options.get(simplified(word[:200]))
        if option is None:
            named = [f"{option} ({self.show(option)})" for option in self.words]
            fix = tr("Choose one of: {options}.", options="; ".join(named) or ", ".join(self.offered()))
            if close := nearest(word, (*self.options, *self.synonyms)):
                fix = f"{tr('Did you mean {value}?', value=close)} {fix}"
            raise InputError("", tr('"{text}" is not one of the choices.', text=excerpt(word)), fix)
        return option


@dataclass(frozen=True, eq=False)
class Flag(Choice):
    """Yes or no; its value is a bool."""

    _: KW_ONLY
    options: tuple[str, ...] = (YES[0], NO[0])
    synonyms: Mapping[str, str] = field(default_factory=lambda: dict.fromkeys(YES, YES[0]) | dict.fromkeys(NO, NO[0]))

    def offered(self) -> tuple[str, ...]:
        return self.show(True), self.show(False)

    def parse(self, raw: Any, mark: str = "") -> bool:
        return bool(super().parse(raw) == YES[0])

    def show(self, value: Any) -> str:
        return tr("yes") if value else tr("no")


@dataclass(frozen=True, eq=False)
class Text(Input):
    """Free text, on one line."""

    def parse(self, raw: Any, mark: str = "") -> str:
        text = cell_text(raw)
        if len(text) > MAX_TEXT_LENGTH:
            raise InputError(
                "", tr("The text is longer than {limit} characters.", limit=MAX_TEXT_LENGTH), tr("Shorten it.")
            )
        return printable(text)


@dataclass(frozen=True, eq=False)
class SeriesInput(Input):
    """Its value is a Series, SYNTHETIC or None. Ranges, files and PVGIS are read into a Series on a higher floor."""

    _: KW_ONLY
    kind: Literal["load", "generation", "weather", "price"]
    default: Any = None

    def parse(self, raw: Any, mark: str = "") -> Any:
        words = (*translations("synthetic"), "sintetico", "sintetica")  # a workbook shows it in its own language
        if isinstance(raw, str | CellError) and simplified(cell_text(raw)) in map(simplified, words):
            return SYNTHETIC
        if self.kind == "weather" and isinstance(raw, str) and raw.strip().lower() == PVGIS:
            return PVGIS
        return raw


@dataclass(frozen=True, eq=False)
class TableInput(Input):
    """Its value is a tuple of rows, each a dict by column key; without `columns`, each a tuple of the cells as given.

    A header row is optional, and lets the columns come in any order.
    """

    _: KW_ONLY
    columns: tuple[Input, ...] = ()
    sheet_rows: int = 12  # the room that a template leaves for it
    default: Any = ()
    starter: tuple[tuple[Any, ...], ...] = ()  # rows that a template starts with when the inputs have none

    def in_currency(self, currency: str) -> Self:
        return self.but(columns=tuple(column.in_currency(currency) for column in self.columns))

    def parse(self, raw: Any, mark: str = "") -> tuple[Any, ...]:
        rows = [(n, row) for n, row in enumerate(self._rows(raw), 1) if not all(map(is_blank, row))]
        if not self.columns or not rows:
            return tuple(tuple(row) for _, row in rows)
        order = self._header(rows[0][1])
        if not order and sum(not is_blank(cell) for cell in rows[0][1]) == 1:
            rows, order = self._below_titles(rows)
        mark = decimal_mark(cell for _, row in rows for cell in row if isinstance(cell, str))
        return tuple(self._record(n, row, order or self.columns, mark) for n, row in rows[bool(order) :])

    def _below_titles(self, rows: list[tuple[int, Any]]) -> tuple[list[tuple[int, Any]], tuple[Input | None, ...]]:
        """The rows from a header on, where only lone lines of text come before it."""
        for top, (_, row) in enumerate(rows[:10]):
            cells = [cell for cell in row if not is_blank(cell)]
            if len(cells) > 1 and (order := self._header(row)):
                return rows[top:], order
            if len(cells) > 1 or not isinstance(cells[0], str):
                break
        return rows, ()

    def _rows(self, raw: Any) -> list[Any]:
        if isinstance(raw, str):
            raw = unpacked(raw) or raw
        if isinstance(raw, Mapping) and not any(isinstance(name, str) for name in raw):  # such as {year: amount}
            raw = [[first, *np.array(rest, dtype=object, ndmin=1)] for first, rest in raw.items()]
        if hasattr(raw, "keys"):  # a dict of columns, or a data frame
            columns = {name: np.array(raw[name], dtype=object, ndmin=1) for name in raw}
            if len({len(column) for column in columns.values()}) == 1:
                named = any(isinstance(name, str) for name in columns)  # a data frame may only number them
                raw = [list(columns) if named else [], *zip(*columns.values(), strict=True)]
        rows = list(raw) if isinstance(raw, list | tuple | np.ndarray) else [raw]
        if len(rows) > MAX_INPUT_ROWS:
            raise InputError(
                "", tr("The table has more than {limit} rows.", limit=MAX_INPUT_ROWS), tr("Select only the table.")
            )
        if rows and all(isinstance(row, Mapping) for row in rows):
            header = list(dict.fromkeys(name for row in rows for name in row))
            return [header, *([row.get(name) for name in header] for row in rows)]
        if not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
            fix = tr('In a formula, add "{key}", {name}.', key=self.key, name=names.input_name(self.key))
            raise InputError("", tr("This input is a table."), f"{self._columns_hint()} {fix}")
        return rows

    def _columns_hint(self) -> str:
        if not self.columns:
            return tr("Give it as a range.")
        return tr("Give a range with the columns: {columns}.", columns=", ".join(c.key for c in self.columns))

    def _header(self, row: Any) -> tuple[Input | None, ...]:
        """The column under each cell of a header row; () where `row` is data."""
        words = [None if is_blank(cell) else simplified(str(cell)) for cell in row]
        for translated in (False, True):
            known = {simplified(word): c for c in self.columns for word in c.spellings(translated=translated)}
            order = tuple(known.get(word or "") for word in words)
            named = [column for column in order if column]
            if len(set(named)) == len(named) == sum(word is not None for word in words):
                return order
            if not all(isinstance(cell, str) or cell is None for cell in row):
                break
        if len(set(named)) > 1:
            odd = next(cell for n, cell in enumerate(row) if words[n] is not None and order[n] in (None, *order[:n]))
            cause = tr('"{label}" is not a column of this table, or is there twice.', label=excerpt(odd))
            raise InputError("", cause, self._columns_hint())
        return ()

    def _record(self, number: int, row: Any, order: tuple[Input | None, ...], mark: str) -> dict[str, Any]:
        cells = {column.key: cell for column, cell in zip(order, row, strict=False) if column}
        if sum(not is_blank(cell) for cell in row) > sum(not is_blank(cell) for cell in cells.values()):
            cause = tr("It has a value outside the table's columns.")
            raise InputError(tr("row {row}", row=number), cause, self._columns_hint())
        record = {}
        for column in self.columns:
            cell = cells.get(column.key)
            try:
                if is_blank(cell) and column.default is REQUIRED:
                    raise InputError("", tr("It is blank."), tr("Type a value."))
                record[column.key] = column.default if is_blank(cell) else column.parse(cell, mark)
            except InputError as error:
                place = tr("row {row}, {column}", row=number, column=tr(column.label))
                raise InputError(place, error.cause, error.fix) from None
        return record
