"""How a study declares its results, and the sheets that show them. Texts are English, and translated on use."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import Enum
from typing import Any, Literal, Self

from pvecon_xl.cells import CellError
from pvecon_xl.inputs import TableInput
from pvecon_xl.inputs.values import MetricKey
from pvecon_xl.language import N_

# Number formats. In a unit, "¤" stands for the currency.
MONEY = "#,##0"
CENTS = "#,##0.00;-#,##0.00"
PRICE = "0.0000"
PERCENT = "0.00%"
SHARE = "0.0%"
WHOLE = "#,##0"
DECIMAL = "#,##0.00"
TENTHS = "#,##0.0"
YES_NO = '"yes";;"no"'
TEXT = "@"
HOURS_OF_A_DAY = (0, 24, 3)  # for `Column.ticks`
MIXED = "General"  # for a column whose rows differ in unit; round its values with `for_display`


def decimals_of(number_format: str) -> int:
    """How many decimals a number format shows."""
    return number_format.split(";")[0].partition(".")[2].count("0")


def for_display(value: float, number_format: str) -> float:
    """`value` as `number_format` would show it, for a MIXED column. A percentage is multiplied by 100."""
    return round(value * 100 if "%" in number_format else value, decimals_of(number_format))


@dataclass(frozen=True)
class Metric:
    """One number per scenario: the model's attribute of the same name, or else its appraisal's."""

    key: MetricKey
    label: str
    unit: str = ""
    format: str = DECIMAL
    _: KW_ONLY
    help: str = ""
    if_missing: CellError = CellError.NA  # what a cell shows for NaN
    needs_income: bool = False  # NaN for a model that has no prices to earn by
    lower_is_better: bool = False
    detail_of: MetricKey | None = None  # a report does not print it where that metric is 0

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)


@dataclass(frozen=True)
class Column:
    """One column of a table."""

    key: str
    label: str
    unit: str = ""
    format: str = MONEY
    _: KW_ONLY
    ticks: tuple[float, float, float] | None = None  # a line chart's x axis: first, last and step
    span: int = 1  # sheet columns that it takes: a sentence needs several
    highlight_below: str = ""  # another column's key: cells under its value in the same row are highlighted


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of one scenario. `build` takes the model and returns each column by key; NaN shows as a blank."""

    key: str
    title: str
    columns: tuple[Column, ...]
    build: Callable[[Any], Mapping[str, Any]]
    _: KW_ONLY
    max_rows: int  # the room that a template leaves; give the exact number where it is fixed
    note: str = ""
    printed: bool = True  # False for a chart's long data: printing stops above those that end the sheet
    in_report: bool = True  # False for what only a reader of the paper needs: a report prints neither it nor its charts
    headers: Callable[[Any], Mapping[str, str]] | None = None  # translated headers that depend on the inputs, by key


@dataclass(frozen=True)
class Chart:
    """Drawn from a table of the same sheet.

    `line` has a numeric x axis and ignores unused rows. The others have one slot per row of `max_rows`.
    """

    title: str
    table: str
    x: str
    ys: tuple[str, ...]
    _: KW_ONLY
    kind: Literal["line", "column", "stacked", "histogram", "bar", "tornado"] = "line"
    y_title: str = ""  # by default the first y column's label; its unit is added either way
    x_title: str = ""
    markers: bool = False
    from_zero: bool = False  # hosts cut the axis when values are close, which makes bars overstate their differences


Icon = Literal["new", "import", "sun", "update", "check", "table", "bars", "tornado", "report", "proposal"]


class Group(Enum):
    """The stages of the work, in order. The buttons of one stage stand together, under its English title."""

    START = N_("Start")
    CALCULATE = N_("Calculate")
    SEND = N_("Send")


@dataclass(frozen=True)
class Button:
    """A macro as the hosts show it. That of a sheet fills every sheet that names it."""

    name: str
    label: str
    help: str
    _: KW_ONLY
    icon: Icon = "table"
    group: Group = Group.CALCULATE
    on_bar: bool = False  # on the ribbon or toolbar; otherwise in the menu
    online: bool = False  # it uses the network


@dataclass(frozen=True, eq=False)
class Sheet:
    """`items` run down the page; neighbouring charts share a row. A table input sits here, not on the Tables sheet."""

    name: str
    title: str
    items: tuple[Table | Chart | TableInput, ...]
    _: KW_ONLY
    button: Button
    note: str = ""
    when: Callable[[Any], bool] = lambda model: True  # otherwise a fill empties it, and a report leaves it out
    in_report: bool = True
    matters: Callable[[Any], bool] = lambda model: True  # to this project; otherwise a report fills it, but hides it
    hint: str = ""  # for whoever works in a template; a report leaves it out


@dataclass(frozen=True)
class Line:
    """A live formula of the report, in Python's syntax and Excel's functions (see `workbook/formulas.py`).

    A name is an input or another line; where both have it, the line, but for the line itself. A yearly line may use
    `year`, `age`, `operating` (1 or 0) and other yearly lines, and is zero after the last year. A line replaces the
    shared money line of the same key, and makes the metric of that key live.
    """

    key: str
    label: str
    unit: str
    formula: str
    format: str = MONEY
    _: KW_ONLY
    yearly: bool = False
    search: bool = False  # with `yearly`: the columns 0 to 50 are trial values, not years, and ignore the lifetime


@dataclass(frozen=True, eq=False)
class Fixed:
    """A line that only the engine can compute. The report marks it, and flags it once an input behind it changes.

    A yearly one is taken from the same design over the longest life, so that `years` stays live.
    """

    key: str
    label: str
    unit: str
    value: Callable[[Any], Any]
    format: str = MONEY
    _: KW_ONLY
    yearly: bool = False
    depends_on: tuple[str, ...] = ()  # inputs behind it that a live formula uses too; all unused ones are assumed
    depends_if: Callable[[Any], bool] = lambda model: True  # for the models in which those inputs are behind it


Cases = tuple[tuple[str, str], ...]  # a formula, and the sentence for when it holds


@dataclass(frozen=True)
class Finding:
    """A sentence of the verdict: the first of `cases` whose formula holds. Formulas and `{fields}` name metrics and
    inputs. A field is shown in its own format, without its unit."""

    topic: str
    cases: Cases
    also: tuple[Cases, ...] = ()  # further sentences in the same cell, each left out if none of its cases holds


@dataclass(frozen=True)
class Sweep:
    """A chart of the Sensitivity sheet: `metric` against the input `x`, with a curve for each value of `by`."""

    metric: MetricKey
    x: str
    by: str
    limit: MetricKey | None = None  # what `metric` is judged by, drawn as a further line


@dataclass(frozen=True)
class Sensitivity:
    """What the Sensitivity and Risk sheets vary unless the user says otherwise."""

    spider: tuple[str, ...]  # the inputs of the spider and the tornado; at most 8
    sweeps: tuple[Sweep, ...] = ()
    vectors: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # five values each; else ±40 % of the base
    uncertain: Mapping[str, float] = field(default_factory=dict)  # example Monte Carlo: input to relative half-width
    input_histograms: int = 4  # on the Risk sheet: no more than the study's cases have uncertain inputs
