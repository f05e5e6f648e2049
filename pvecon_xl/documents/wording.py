"""Numbers, money and dates as the document's language writes them."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date

from pvecon_xl.language import format_number, tr
from pvecon_xl.language.months import date_in_words

_SIGNS = {"EUR": "€", "USD": "$", "GBP": "£", "€": "€", "$": "$", "£": "£"}
_TIE = "\N{NO-BREAK SPACE}"
NOTHING = "–"


def rounded(value: float, decimals: int = 0) -> float:
    """A half goes away from zero, as in the workbook. Two ways to the same half round alike.

    >>> rounded(1312.5), rounded(-0.4999999999), rounded(2.675, 2)
    (1313.0, -1.0, 2.68)
    """
    return round(round(value, 6) + math.copysign(1e-7, value), decimals) + 0.0


def number(value: float, decimals: int = 0) -> str:
    """With the language's marks and a real minus sign."""
    if not math.isfinite(value):
        return NOTHING
    return format_number(rounded(value, decimals), f",.{decimals}f").replace("-", "−")


def trimmed(value: float, most_decimals: int = 2) -> str:
    """Without zeros at the end of the decimals."""
    return number(value, len(f"{value:.{most_decimals}f}".rstrip("0").partition(".")[2]))


def quantity(value: float, unit: str, most_decimals: int = 0) -> str:
    """A figure that stays on one line with its unit."""
    return f"{trimmed(value, most_decimals)}{_TIE}{unit}" if math.isfinite(value) else NOTHING


def percent(share: float, most_decimals: int = 0) -> str:
    """0.385 as 38.5 %."""
    return quantity(100 * share, "%", most_decimals)


def years(count: float) -> str:
    """A whole term, or a payback to the tenth of a year; "never" for one that is missing."""
    if not math.isfinite(count):
        return tr("never")
    return tr("1 year") if count == 1 else tr("{count} years", count=number(count, 1 if count % 1 else 0))


def long_date(day: date | str) -> str:
    """A text that is not of the form 2030-06-30 stays as it is."""
    if isinstance(day, str):
        try:
            return long_date(date(*map(int, re.findall(r"^(\d{4})-(\d\d)-(\d\d)$", day)[0])))
        except (IndexError, ValueError):
            return day
    return date_in_words(day)


def adding_up(parts: Sequence[float], total: float, loose: int) -> list[float]:
    """`parts` in whole units that add up to the rounded `total`. The part at `loose` takes up the rounding.

    >>> adding_up([10.4, 20.4, -5.4], 25.4, 0), adding_up([10.4, 20.4], 30.8, 1)
    ([10, 20, -5], [10, 21])
    """
    whole: list[float] = [int(rounded(part)) for part in parts]
    whole[loose] += int(rounded(total)) - sum(whole)
    return whole


class Money:
    """Amounts in one currency: €1,250 in English and 1.250 € in Spanish, or else with the code after them."""

    def __init__(self, currency: str) -> None:
        self.currency, self.sign = currency, _SIGNS.get(currency.upper(), currency)

    def __call__(self, amount: float, decimals: int = 0) -> str:
        return self._written(number(amount, decimals)) if math.isfinite(amount) else NOTHING

    def summed(self, parts: Sequence[float], total: float, beside: Iterable[float] | None = None) -> list[str]:
        """Exact amounts, such as a price and a loan, and then their total.

        They have cents if they need them to add up, or if the amounts `beside` them, with the same total, do.
        """
        if all(sum(map(rounded, side)) == rounded(total) for side in (parts, parts if beside is None else beside)):
            return [self(amount) for amount in (*parts, total)]
        cents = adding_up([100 * part for part in parts], 100 * total, -1)
        return [self(amount / 100, 2) for amount in (*cents, sum(cents))]

    def per_kwh(self, price: float) -> str:
        """To four decimals, less any zeros after the second."""
        return f"{self._written(number(price, 2) if round(price, 2) == round(price, 4) else trimmed(price, 4))}/kWh"

    def _written(self, figure: str) -> str:
        if self.currency.upper() not in _SIGNS:
            return f"{figure}{_TIE}{self.sign}"
        written = tr("{sign}{amount}", sign=self.sign, amount=figure.removeprefix("−")).replace(" ", _TIE)
        return "−" * figure.startswith("−") + written

    def within(self, sentence: str, names: Iterable[str] = ()) -> str:
        """A sentence of the workbook, with its amounts written in this way. `names` in it stay as typed."""
        kept = "".join(f"{re.escape(name)}|" for name in names if self.currency in name or "0 kWp" in name)
        amounts = re.compile(rf"{kept}(−?\d(?:[\d.,]*\d)?) {re.escape(self.currency)}(?!\w)")
        sentence = amounts.sub(lambda found: self._written(found[1]) if found[1] else found[0], sentence)
        zeros = re.compile(rf"{kept}((?<=\d[.,]\d)0|(?<=\d)[.,]00)(?= kWp)")
        sentence = zeros.sub(lambda found: "" if found[1] else found[0], sentence)
        return re.sub(r"(?<=\d)(?: ?(?=%)| (?=kW|m[²³]))", _TIE, sentence)
