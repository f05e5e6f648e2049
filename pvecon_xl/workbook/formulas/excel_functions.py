"""What Excel's operators and functions return, so that a file holds its values before any spreadsheet opens it.

A range is a list, a blank is None, and an error is a CellError that passes through everything but IF-like functions.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from typing import Any

import numpy as np

from pvecon_xl.cells import Cell, CellError, is_number
from pvecon_xl.finance.discounting import annuity_factor
from pvecon_xl.finance.returns import irr
from pvecon_xl.language import format_number

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow}
_COMPARISONS = {"=": (0,), "<>": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_NUMBERS = frozenset({int, float, np.float64})
_SUMMANDS = _NUMBERS | {bool, type(None)}


def shown(value: Any) -> Cell:
    """What a cell shows for a formula's result."""
    cell: Cell = 0.0 if value is None else value
    return cell


def operate(symbol: str, left: Any, right: Any) -> Any:
    """What a binary operator gives; with a range, cell by cell."""
    # These two are most of a workbook's work, and nothing in them can fail.
    if type(left) in _SUMMANDS and type(right) in _SUMMANDS and (symbol in "+-*" or (symbol == "/" and right)):
        return _ARITHMETIC[symbol](float(left or 0), float(right or 0))
    if type(left) in _NUMBERS and type(right) in _NUMBERS and symbol in _COMPARISONS:
        return int(left > right) - int(left < right) in _COMPARISONS[symbol]
    if isinstance(left, list) or isinstance(right, list):
        length = len(left if isinstance(left, list) else right)
        sides = (side if isinstance(side, list) else [side] * length for side in (left, right))
        return [operate(symbol, a, b) for a, b in zip(*sides, strict=True)]
    if symbol == "&":
        return _guarded(_concatenate, left, right)
    if symbol in _COMPARISONS:
        return _guarded(lambda a, b: _order(a, b) in _COMPARISONS[symbol], left, right)
    return _guarded(lambda a, b: _ARITHMETIC[symbol](_number(a), _number(b)), left, right)


def call(name: str, arguments: Sequence[Callable[[int | None], Any]], year: int | None) -> Any:
    """What a function gives in a year. An argument is worked out only if it is needed, as in IF."""
    first: Any = arguments[0](year) if arguments else None
    if name == "IF":
        if isinstance(first, CellError):
            return first
        return arguments[1](year) if first else len(arguments) > 2 and arguments[2](year)
    if name == "IFERROR":
        return arguments[1](year) if isinstance(first, CellError) else first
    if name == "CHOOSE" and is_number(first):
        return arguments[int(first)](year) if 1 <= first < len(arguments) else CellError.VALUE
    values = [first, *[argument(year) for argument in arguments[1:]]][: len(arguments)]
    return FUNCTIONS[name](*values) if name.startswith("IS") else _guarded(FUNCTIONS[name], *values)


def _guarded(function: Callable[..., Any], *values: Any) -> Any:
    for value in values:
        for cell in value if isinstance(value, list) else (value,):
            if type(cell) is CellError:
                return cell
    try:
        return function(*values)
    except ZeroDivisionError:
        return CellError.DIV0
    except TypeError:
        return CellError.VALUE
    except LookupError:
        return CellError.NA
    except (ValueError, OverflowError):
        return CellError.NUM


def _flat(values: Sequence[Any]) -> Iterator[Any]:
    for value in values:
        yield from value if isinstance(value, list) else (value,)


def _number(value: Any) -> float:
    if isinstance(value, str):
        raise TypeError
    return float(value or 0)


def _numbers(values: Sequence[Any]) -> list[float]:
    return [value for value in _flat(values) if is_number(value)]


def _order(left: Any, right: Any) -> int:
    """Numbers sort before text, and text before logical values. A blank equals the other side's zero."""

    def key(value: Any, other: Any) -> tuple[int, Any]:
        if value is None:
            value = type(other)() if other is not None else 0
        return (2, value) if isinstance(value, bool) else (1, value.lower()) if isinstance(value, str) else (0, value)

    a, b = key(left, right), key(right, left)
    return (a > b) - (a < b)


def _concatenate(*values: Any) -> str:
    return "".join(
        "" if each is None else format_number(each, ".15g") if is_number(each) else str(each) for each in values
    )


def _rounded(mode: str) -> Callable[..., float]:
    def rounded(value: Any, digits: Any = 0) -> float:
        return float(Decimal(f"{_number(value):.15g}").scaleb(int(digits)).to_integral(mode).scaleb(-int(digits)))

    return rounded


def _sum_product(*ranges: Any) -> float:
    rows = zip(*(each if isinstance(each, list) else [each] for each in ranges), strict=True)
    return math.fsum(math.prod(value if is_number(value) else 0 for value in row) for row in rows)


def _match(value: Any, among: list[Any], kind: int = 1) -> int:
    filled = [(position, each) for position, each in enumerate(among, 1) if each is not None]
    if kind == 0:
        return [position for position, each in filled if _order(each, value) == 0][0]  # noqa: RUF015 - raises #N/A
    return [position for position, each in filled if _order(each, value) <= 0][-1]


def _irr(flows: list[Any], guess: Any = None) -> float:
    rate = float(irr(np.array([_numbers(flows)], float).T)[0])
    if math.isnan(rate):
        raise ValueError
    return rate


def _of_one(function: Callable[[float], float]) -> Callable[[Any], float]:
    return lambda value: float(function(_number(value)))


def _of_each(test: Callable[[Any], bool]) -> Callable[[Any], Any]:
    return lambda value: [test(each) for each in value] if isinstance(value, list) else test(value)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("IF", "IFERROR", "CHOOSE"), lambda *_: CellError.VALUE),  # `call` works these out
    "ABS": _of_one(abs),
    "AND": lambda *values: all(values),
    "CONCATENATE": _concatenate,
    "COS": _of_one(math.cos),
    "COUNT": lambda *values: len(_numbers(values)),
    "EXP": _of_one(math.exp),
    "FIXED": lambda value, digits: format_number(_rounded(ROUND_HALF_UP)(value, digits) + 0, f",.{int(digits)}f"),
    "INDEX": lambda values, position: values[int(position) - 1],
    "INT": _of_one(math.floor),
    "IRR": _irr,
    "ISBLANK": _of_each(lambda value: value is None),
    "ISNUMBER": _of_each(is_number),
    "ISTEXT": _of_each(lambda value: isinstance(value, str)),
    "LN": _of_one(math.log),
    "LOOKUP": lambda value, among, results: results[_match(value, among) - 1],
    "MATCH": _match,
    "MAX": lambda *values: max(_numbers(values), default=0.0),
    "MIN": lambda *values: min(_numbers(values), default=0.0),
    "MOD": lambda value, divisor: _number(value) % _number(divisor),
    "NOT": operator.not_,
    "NPV": lambda rate, *flows: sum(flow / (1 + _number(rate)) ** n for n, flow in enumerate(_numbers(flows), 1)),
    "OR": lambda *values: any(values),
    "PI": lambda: math.pi,
    "PMT": lambda rate, periods, amount: -_number(amount) / float(annuity_factor(_number(rate), _number(periods))),
    "PV": lambda rate, periods, payment: -_number(payment) * float(annuity_factor(_number(rate), _number(periods))),
    "RADIANS": _of_one(math.radians),
    "ROUND": _rounded(ROUND_HALF_UP),
    "ROUNDDOWN": _rounded(ROUND_DOWN),
    "ROUNDUP": _rounded(ROUND_UP),
    "SIN": _of_one(math.sin),
    "SQRT": _of_one(math.sqrt),
    "SUBSTITUTE": lambda text, old, new: _concatenate(text).replace(old, new),
    "SUM": lambda *values: math.fsum(_numbers(values)),
    "SUMPRODUCT": _sum_product,
    "TAN": _of_one(math.tan),
}
