"""Checked inputs: their values, where each came from, and what was noticed on the way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from pvecon_xl.errors import InputError
from pvecon_xl.inputs.declaring import Choice, Input, TableInput
from pvecon_xl.inputs.number import Number
from pvecon_xl.inputs.values import SharedValues, Values, replace
from pvecon_xl.language import tr
from pvecon_xl.notes import Gravity, Note

UNSET = -1  # the rank of a default


_Values = TypeVar("_Values", bound=SharedValues)


class InputErrors(InputError):
    """Several faults found in one pass, so that they can be mended in one."""

    def __init__(self, *errors: InputError) -> None:
        super().__init__(errors[0].place, errors[0].cause, errors[0].fix)
        self.args = self.errors = errors

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors[:20]))


class Typed(NamedTuple):
    """An input as it was before the chosen quote took its place."""

    value: Any
    rank: int | None  # None for a default


@dataclass
class Scenario:
    """One set of inputs, or a broadcast array of them. A study's rules receive it, to check and complete `values`."""

    inputs: Mapping[str, Input]
    given: dict[str, Any]  # before the rules, so that varying one input lets the dependent ones follow afresh
    ranks: dict[str, int]  # a case is overruled by rows, rows by overrides, and those by an analysis
    rows: dict[str, tuple[str, int]]
    shape: tuple[int, ...] = ()
    invalid: Any = False  # a mask that broadcasts to `shape`
    values: SharedValues = field(default_factory=lambda: cast(SharedValues, Values()))
    noted: list[Note] = field(default_factory=list)
    cleared: dict[str, int] = field(default_factory=dict)  # the rank of each blank that replaced a value
    replaced: dict[str, Typed] = field(default_factory=dict)  # by the chosen quote

    def values_as(self, kind: type[_Values]) -> _Values:
        """`values`, for a rule that knows which study's they are."""
        return cast(_Values, self.values)

    def rank(self, key: str) -> int:
        return self.ranks.get(key, UNSET)

    def last_change(self, key: str) -> int:
        """As `rank`, but clearing a value counts too."""
        return self.ranks.get(key, self.cleared.get(key, UNSET))

    def place(self, key: str) -> str:
        label = tr(self.inputs[key].label)
        if key not in self.rows:
            return f"{label} ({key})"
        source, row = self.rows[key]
        if label.partition(" ")[0][1:].islower():  # not O&M or LCOE
            label = label[0].lower() + label[1:]
        return tr("{source} row {row}, {label}", source=source, row=row, label=label)

    def show(self, key: str) -> str:
        """The value of a scalar input, for a message."""
        return self.inputs[key].show(getattr(self.values, key))

    def error(self, key: str, cause: str, fix: str) -> InputError:
        return InputError(self.place(key), cause, fix)

    def fails(self, condition: Any) -> bool:
        """True when a rule should raise. Where `condition` is an array, its points fail alone and nothing is raised."""
        if isinstance(condition, np.ndarray) and condition.ndim:
            self.invalid = self.invalid | condition
            return False
        return bool(condition)

    def warn(self, key: str, text: str, fix: str = "", gravity: Gravity = Gravity.CAUTION) -> None:
        self.noted.append(Note(text, fix, self.place(key), gravity=gravity))

    def warnings(self) -> Iterator[Note]:
        yield from self.noted
        for key, spec in self.inputs.items():
            value = self.given[key]
            if key not in self.ranks or value is None:
                continue
            if isinstance(spec, Number) and (note := spec.unusual(value)):
                yield note._replace(place=self.place(key))
            elif isinstance(spec, TableInput):
                yield from self._unusual_in_table(spec, value)

    def _unusual_in_table(self, table: TableInput, rows: Sequence[Mapping[str, Any]]) -> Iterator[Note]:
        """The first doubtful value of each column that has a likely range."""
        for column in table.columns:
            if isinstance(column, Number) and column.usual:
                numbers = (row[column.key] for row in rows if isinstance(row[column.key], float))
                if note := next(filter(None, map(column.unusual, numbers)), None):
                    yield note._replace(place=f"{self.place(table.key)}, {tr(column.label)}")

    def defaults(self) -> Iterator[Note]:
        for key, spec in self.inputs.items():
            has_default = spec.if_blank or (isinstance(spec, Number | Choice) and spec.default is not None)
            if has_default and key not in self.ranks:
                used = tr(spec.if_blank) if spec.if_blank else spec.show(spec.default)
                text = tr("Not given; using {default}.", default=used)
                yield Note(text, tr("Type a value to change it."), self.place(key), "default", names_choices=True)


def scenario_at(batch: _Values, index: int) -> _Values:
    """One scenario of a batch, whose arrays are flat."""
    arrays = {key: value for key, value in vars(batch).items() if isinstance(value, np.ndarray) and value.ndim}
    point: dict[str, Any] = {key: float(array[index]) for key, array in arrays.items()}
    return replace(batch, **point)
