"""A numeric input: reading what was typed, and noticing a value that was meant in another unit."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np

from pvecon_xl.errors import InputError
from pvecon_xl.inputs.compass import azimuth_named, pvgis_hint
from pvecon_xl.inputs.currencies import EURO, codes_of, per_euro
from pvecon_xl.inputs.declaring import Input, cell_text
from pvecon_xl.inputs.numerals import split_number
from pvecon_xl.inputs.text import excerpt
from pvecon_xl.inputs.units import CURRENCY, conversion, neighbours, unit_named
from pvecon_xl.language import format_number, tr
from pvecon_xl.notes import Gravity, Note

NEGLIGIBLE = 1e-13  # less is what rounding leaves of 1 - 0.7 - 0.3, and counts as 0; dividing by it would overflow
_LARGEST, _VAST = 1e12, 1e9
_CALENDAR_YEARS = (1990, 2150)
# For an input that declares neither `likely` nor `least`, by its unit. Money is in euros.
_LIKELY = {"¤/kW-year": (0, 500), "¤/kW-month": (0, 80), "¤/Wp": (0, 3), "kWh/yr": (0, 1e9), "kg/L": (0, 4)}
_LEAST = {
    "¤": 5,
    "¤/kW-year": 0.3,
    "¤/kW-month": 0.1,
    "¤/month": 0.2,
    "kWh/yr": 100,
    "kWp": 0.05,
    "¤/kWp": 5,
    "¤/kWh": 0.0004,
    "¤/kWp·yr": 0.5,
}


@dataclass(frozen=True, eq=False)
class Number(Input):
    """A number, or an array of them. Bounds on money are declared in euros, and follow the currency."""

    _: KW_ONLY
    low: float = 0.0
    high: float = _LARGEST
    above_low: bool = False  # `low` itself is refused
    likely: tuple[float, float] | None = None  # outside this, a warning
    least: float | None = None  # between zero and this, a warning too
    whole: bool = False
    one_at_a_time: bool = False  # the model cannot take an array of it, so it is run once per distinct value
    compass: bool = False  # an azimuth, which may be typed as SE
    exchange_rate: bool = False  # it turns euros into the currency, so its likely range follows that too
    currency: str = EURO
    by_day: "Number | None" = None  # the same price as invoices print it, which a row may give under its own label

    @cached_property
    def percent(self) -> bool:
        return self.unit.startswith("%")

    @cached_property
    def is_money(self) -> bool:
        return CURRENCY in self.unit or self.exchange_rate

    def in_currency(self, currency: str) -> Self:
        by_day = self.by_day.in_currency(currency) if self.by_day else None
        return self.but(currency=currency, by_day=by_day) if self.is_money else self

    def also_by_day(self, unit: str, likely: tuple[float, float]) -> Self:
        """The same input, which may also be given in `unit`, under its label followed by "per day"."""
        daily = self.but(label=f"{self.label} per day", unit=unit, likely=likely, least=0.0, aliases=())
        return self.but(by_day=daily)

    @cached_property
    def days(self) -> float:
        """How many times the price by the day makes this one."""
        return (conversion(self.by_day.unit, self.unit) if self.by_day else None) or 1.0

    @cached_property
    def usual(self) -> tuple[float, float] | None:
        """The likely range in the currency; for money that declares none, what even a large plant stays within."""
        likely = self.likely or _LIKELY.get(self.unit)
        if not self.is_money:
            return likely
        rates, (low, high) = per_euro(self.currency), likely or (max(self.low, -_VAST), min(self.high, _VAST))
        return (low * rates[low < 0], high * rates[1]) if rates else None

    @cached_property
    def smallest_usual(self) -> float:
        """A value nearer to zero, but not zero, is probably in another unit: 0.06 typed into a cell that adds %."""
        if self.least is None and self.percent:
            return min(max(map(abs, self.usual or (self.low, self.high))), 1) / 100
        least = _LEAST.get(self.unit, 0.0) if self.least is None else self.least
        return least * (per_euro(self.currency) or (0, 0))[0] if self.is_money else least

    def allows(self, value: Any) -> Any:
        """Whether `value` is possible; element by element for an array."""
        inside = ((value > self.low) if self.above_low else (value >= self.low)) & (value <= self.high)
        return inside & (value == np.round(value)) if self.whole else inside

    def expects(self, value: Any) -> Any:
        """Whether `value` is usual; element by element for an array."""
        low, high = self.usual or (self.low, self.high)
        return (value >= low) & (value <= high) & ((value == 0) | (abs(value) >= self.smallest_usual))

    def parse(self, raw: Any, mark: str = "") -> float:
        value = raw if type(raw) is float else self._number(raw, mark)
        if -NEGLIGIBLE < value < NEGLIGIBLE:
            value = 0.0
        if not (self.low < value <= self.high or (value == self.low and not self.above_low)):
            raise self._out_of_range(value)
        if self.whole and value % 1:
            if abs(value - round(value)) > 1e-9:
                cause = tr("{value} is not a whole number.", value=self.show(value))
                raise InputError("", cause, self.slip_hint(value) or tr("Round it."))
            return float(round(value))
        return value

    def show(self, value: Any) -> str:
        figure, digits = (value * 100, 6) if self.percent else (value, 10)
        is_long = 10**digits <= abs(figure) <= _LARGEST  # a limit is not written as 1e+10
        return format_number(figure, ",.0f" if is_long else f".{digits}g") + " %" * self.percent

    def unusual(self, value: Any) -> Note | None:
        """A warning, without its place, on the first of `value` that is possible but not usual."""
        if isinstance(value, np.ndarray):
            odd = np.extract(self.allows(value) & ~self.expects(value), value)
            return self.unusual(float(odd[0])) if odd.size else None
        if self.expects(value):
            return None
        low, high = self.usual or (self.low, self.high)
        if low <= value <= high:
            text = tr("{value} is far less than is usual.", value=self._with_unit(value))
        else:
            bounds = {"low": self.show(_rounded(low, 3)), "high": self.show(_rounded(high, 3))}
            text = tr("{value} is outside the usual {low} to {high}.", value=self.show(value), **bounds)
        return Note(text, self.slip_hint(value) or tr("Check the value and its unit."), gravity=Gravity.GRAVE)

    def slip_hint(self, value: float) -> str:
        """What to type instead, if `value` would be usual in a neighbouring unit or convention; else ""."""
        if self.compass and -180 <= value < 0:
            return pvgis_hint(value)
        if self.whole and self.key.endswith("year") and self.high < _CALENDAR_YEARS[0] <= value <= _CALENDAR_YEARS[1]:
            return tr(
                "Count the system's years, not the calendar's: if it starts in {start}, type 3.",
                start=f"{value - 2:.0f}",
            )
        if self.percent:
            meant = (value / 100, value * 100, -value, -value / 100, *([1 - value] if 0 < value < 1 else []))
            return next((tr("Did you mean {value}?", value=self.show(each)) for each in meant if self._fits(each)), "")
        meanings = [(unit, value * factor) for unit, factor in neighbours(self.unit) if self._fits(value * factor)]
        return " ".join(self.if_in_unit(unit, meant) for unit, meant in meanings[:2])

    def if_in_unit(self, unit: str, meant: float) -> str:
        """The fix for a value that was typed in `unit`, and comes to `meant` in this input's."""
        return tr("If it is in {unit}, type {value}.", unit=self._unit_text(unit), value=self.show(_rounded(meant)))

    def as_read(self, text: str, mark: str, value: float) -> Iterator[Note]:
        """What was assumed or converted in reading `text` as `value`. The notes have no place."""
        found, typed = split_number(text)
        unit, text = unit_named(typed), excerpt(text)
        if unit is None or not found:
            return
        factor = self._factor(typed)
        is_open = len(found) > 1 and not self.percent
        if is_open and mark and value != found[mark] * factor:
            said = tr('"{text}" was read as {value}.', text=text, value=self._with_unit(value))
            yield Note(said, tr("Type it without a thousands separator."))
        elif is_open and not mark and self.unit != CURRENCY and all(self._fits(v * factor) for v in found.values()):
            said = tr('"{text}" was read with a decimal point.', text=text)
            yield Note(said, tr("If the point marks thousands, leave it out."))
        if factor != 1 and not self.percent:
            yield Note(tr('"{text}" was read as {value}.', text=text, value=self._with_unit(value)), kind="default")
        own = codes_of(self.currency)
        if unit.currency and own and self.is_money and not codes_of(unit.currency) & own:
            said = tr("It is typed in {typed}, but the currency is {currency}. Nothing is converted.",
                      typed=unit.currency, currency=self.currency)  # fmt: skip
            yield Note(said, tr("Convert the amount, or change the currency."))

    def _fits(self, value: float) -> bool:
        return bool(value and self.allows(_rounded(value, 12)) and self.expects(value))

    def _unit_text(self, unit: str) -> str:
        return tr(unit).replace(CURRENCY, self.currency)

    def _with_unit(self, value: float) -> str:
        return (
            self.show(value) if self.percent else f"{self.show(_rounded(value))} {self._unit_text(self.unit)}".strip()
        )

    def _number(self, raw: object, mark: str) -> float:
        if isinstance(raw, Real | Decimal) and not isinstance(raw, bool):
            return math.inf if isinstance(raw, int) and raw.bit_length() > 1000 else float(raw)
        text = cell_text(raw)
        if isinstance(raw, date):
            raise InputError("", tr("The cell holds a date."), tr("Format it as a number and type it again."))
        found, typed = split_number(text) if isinstance(raw, str) else ({}, "")
        if not found and self.compass and (azimuth := azimuth_named(text)) is not None:
            return azimuth
        if not found or unit_named(typed) is None:
            fix = (
                tr("Type degrees from north, or a point such as SE.") if self.compass else tr("Type the number alone.")
            )
            raise InputError("", tr('"{text}" is not a number.', text=excerpt(text)), fix)
        factor = self._factor(typed)
        if "%" in typed:
            return min(found.values(), key=abs) / 100
        values = {each: value * factor for each, value in found.items()}
        return next(iter(values.values())) if len(values) == 1 else self._one_of(values, text, mark)

    def _factor(self, typed: str) -> float:
        """From the unit that was typed to this input's."""
        factor = conversion(typed, self.unit) if typed else 1.0
        if factor is None and codes_of(typed):  # as a cell's currency format shows it, whatever the number is
            return 1.0
        if factor is not None:
            return factor
        if "%" in typed and not self.percent:
            raise InputError("", tr("This input is not a percentage."), tr("Remove the % sign."))
        fix = tr("Type it in {unit}.", unit=self._unit_text(self.unit)) if self.unit else tr("Type the number alone.")
        raise InputError("", tr("{unit} is not a unit of this input.", unit=excerpt(typed)), fix)

    def _one_of(self, found: dict[str, float], text: str, mark: str) -> float:
        """`1,250` is 1.25 or 1250. Its neighbours' mark decides, or else the likely range; failing both, a point is
        decimal. Against its neighbours, a likely value may be read as thousands, but never as three decimals."""
        plausible = [value for value in found.values() if self._fits(value)]
        thousands = max(found.values(), key=abs)
        if mark:
            return thousands if plausible == [thousands] else found[mark]
        if len(plausible) == 1:
            return plausible[0]
        if self.unit == CURRENCY:  # nobody types an amount of money to three decimals
            return thousands
        if "." in text:
            return found["."]
        raise InputError(
            "",
            tr('"{text}" could be {small:g} or {large:g}.', text=text, small=found[","], large=found["."]),
            tr("Type it without a thousands separator, and with a point for decimals."),
        )

    def _out_of_range(self, value: float) -> InputError:
        if not math.isfinite(value):
            return InputError("", tr('"{text}" is not a number.', text=value), tr("Type a finite number."))
        fields = {"value": self.show(value), "low": self.show(self.low), "high": self.show(self.high)}
        if value > self.high:
            cause, fix = tr("{value} is above {high}.", **fields), tr("Type at most {high}.", **fields)
        elif self.above_low:
            cause, fix = tr("{value} is not above {low}.", **fields), tr("Type more than {low}.", **fields)
        else:
            cause, fix = tr("{value} is below {low}.", **fields), tr("Type at least {low}.", **fields)
        return InputError("", cause, self.slip_hint(value) or fix)


def _rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")
