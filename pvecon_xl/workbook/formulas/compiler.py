"""Formulas written once, in Python's syntax, and turned into both Excel's text and the value that it will show.

Operators are Python's (`**`, `==`, `and`, `or`, `not`); functions are Excel's, as listed in `excel_functions.py`.
`table.column` is a column of a table input, and `none` is the text for "no such figure". Also:

    YEARS(row)      a yearly line's years 1 to 50      FROM_ZERO(row)  the same from year 0
    PREVIOUS(row)   last year's cell                   AT(row, year)   one year's cell
    PRESENT(row)    its present value                  YES(flag)       whether a yes/no input says yes
    INPUT(key)      the input, where a line has the same key
"""

import ast
import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

from openpyxl.utils import get_column_letter, quote_sheetname

from pvecon_xl.cells import Cell
from pvecon_xl.language import tr, translations
from pvecon_xl.limits import MAX_YEARS
from pvecon_xl.workbook.formulas import excel_functions as excel

YEAR_ZERO_COLUMN = 4  # the column to its left stays empty, so that PREVIOUS needs no special first formula
_LONGEST_LITERAL = 250  # Excel refuses text of more than 255 characters inside a formula
_YES = (*translations("yes"), "1")
_ANY_YEAR = 16_000  # its column is far beyond any in use
_AS_WRITTEN = "words"  # the kind of a constant that is no longer a code
_SHORTHANDS = {
    "PRESENT": "SUMPRODUCT(YEARS({0}), YEARS(discount_factor))",
    "AT": "INDEX(FROM_ZERO({0}), {1} + 1)",
    "YES": "OR(" + ", ".join(f'CONCATENATE({{0}}) == "{word}"' for word in _YES) + ", {0} == True)",
}
BUILT_IN = frozenset({*excel.FUNCTIONS, "YEARS", "FROM_ZERO", "PREVIOUS", "INPUT", "year", "none"})
# Excel's symbol, and how tightly it binds there.
_OPERATORS: dict[type, tuple[str, int]] = {
    ast.Pow: ("^", 5), ast.Mult: ("*", 4), ast.Div: ("/", 4), ast.Add: ("+", 3), ast.Sub: ("-", 3),
    ast.BitAnd: ("&", 2), ast.Eq: ("=", 1), ast.NotEq: ("<>", 1), ast.Lt: ("<", 1), ast.LtE: ("<=", 1),
    ast.Gt: (">", 1), ast.GtE: (">=", 1),
}  # fmt: skip


Evaluator = Callable[[int | None], Any]  # from the year, if there is one, to a value


class Formula(NamedTuple):
    """A cell's formula without its `=`, and the value to cache for it."""

    text: str
    value: Cell


@dataclass
class Term:
    """What a name stands for: a constant, or a formula of its own."""

    reference: str = ""  # of a single cell or a table's column
    row: tuple[str, int] | None = None  # a yearly line's sheet and row
    value: Any = None  # for a yearly constant, one per year from 0
    formula: str = ""
    written: Callable[[str], Sequence[str]] | None = None  # of a choice: all that its cell may say for an option


def quoted(text: str) -> str:
    """`text` as a literal of a formula, in pieces if it is too long for one."""
    pieces = [text[n : n + _LONGEST_LITERAL] for n in range(0, len(text), _LONGEST_LITERAL)] or [""]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def spliced(text: str, /, **formulas: str) -> str:
    """A formula for the translation of `text`, in which each `{field}` stands for a formula's result."""
    pieces = []
    for literal, key, _, _ in string.Formatter().parse(tr(text)):
        pieces += [quoted(literal)] if literal else []
        pieces += [f"({formulas[key]})"] if key else []
    return "&".join(pieces)


def _letter(year: int) -> str:
    return get_column_letter(YEAR_ZERO_COLUMN + year)


def span_of_row(term: Term) -> tuple[str, str]:
    """The address of a yearly line's label, and of its cells from year 0."""
    if term.row is None:
        raise ValueError(f"{term.reference} is not a yearly line")
    sheet, row = quote_sheetname(term.row[0]), term.row[1]
    first, last = _letter(0), _letter(MAX_YEARS)
    return f"{sheet}!$A${row}", f"{sheet}!${first}${row}:${last}${row}"


class _Expand(ast.NodeTransformer):
    """Leaves only names, constants, binary operators, negation and calls."""

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = ast.unparse(node.func)
        if name in _SHORTHANDS:
            return _parsed(_SHORTHANDS[name].format(*(f"({ast.unparse(each)})" for each in node.args)))
        return _call(name, [self.visit(each) for each in node.args])

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.expr:
        return _call("AND" if isinstance(node.op, ast.And) else "OR", [self.visit(each) for each in node.values])

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        operand = self.visit(node.operand)
        return _call("NOT", [operand]) if isinstance(node.op, ast.Not) else ast.UnaryOp(node.op, operand)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        sides = [self.visit(each) for each in (node.left, *node.comparators)]
        operators: Sequence[Any] = node.ops
        pairs: list[ast.expr] = [ast.BinOp(a, op, b) for a, op, b in zip(sides, operators, sides[1:], strict=False)]
        return pairs[0] if len(pairs) == 1 else _call("AND", pairs)

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        return ast.Name(ast.unparse(node))


def _call(name: str, arguments: list[ast.expr]) -> ast.Call:
    return ast.Call(ast.Name(name), arguments, [])


@cache
def _parsed(formula: str) -> ast.expr:
    tree: ast.expr = _Expand().visit(ast.parse(formula.strip(), mode="eval").body)
    return tree


def words_in(formula: str) -> list[str]:
    """Every name in a formula, functions and columns too, from left to right."""

    def words(node: ast.AST) -> list[str]:
        if isinstance(node, ast.Name):
            return [node.id]
        if isinstance(node, ast.BinOp):  # most nodes, and the general way is slow
            return words(node.left) + words(node.right)
        return [word for child in ast.iter_child_nodes(node) for word in words(child)]

    return words(_parsed(formula))


def names_in(formula: str) -> set[str]:
    """The inputs and lines that a formula uses."""
    return {word.partition(".")[0] for word in words_in(formula) if not word.isupper()}


@dataclass
class Scope:
    """The inputs and lines of one workbook."""

    inputs: dict[str, Term] = field(default_factory=dict)
    lines: dict[str, Term] = field(default_factory=dict)
    _values: dict[tuple[str, int | None], Any] = field(default_factory=dict)
    _evaluators: dict[str, Evaluator] = field(default_factory=dict)
    _across: dict[str, str] = field(default_factory=dict)
    _rows: dict[tuple[str, int], list[Any]] = field(default_factory=dict)

    def formula(self, formula: str) -> Formula:
        tree = _parsed(formula)
        return Formula(self._text(tree, "", None), excel.shown(self._evaluator(tree, "")(None)))

    def with_terms(self, **terms: Term) -> "Scope":
        """This scope with more names, for a formula or two. It shares the values that are worked out already."""
        return replace(self, inputs=self.inputs | terms)

    def cell(self, key: str, year: int | None = None) -> Formula:
        """A line's own cell."""
        tree = _parsed(self.lines[key].formula)
        if year is None:
            text = self._text(tree, key, None)
        else:  # one formula runs across the row, so it is written once
            if key not in self._across:
                self._across[key] = self._text(tree, key, _ANY_YEAR)
            text = self._across[key]
            for back in (0, 1):
                text = text.replace(f"{_letter(_ANY_YEAR - back)}$", f"{_letter(year - back)}$")
        return Formula(text, excel.shown(self._line_value(key, year)))

    def _is_line(self, name: str, own: str) -> bool:
        return name in self.lines and not (name == own and name in self.inputs)

    def _in_words(self, node: ast.expr, own: str) -> ast.expr:
        """A formula compares a choice with an option's code, but the cell may hold that option's words."""
        match node:
            case ast.BinOp(left=cell, op=ast.Eq() | ast.NotEq() as op, right=ast.Constant(str(code), kind=None)):
                if code and (written := self._term_of(cell, own).written):
                    words = (ast.Constant(word, _AS_WRITTEN) for word in written(code))
                    tests: list[ast.expr] = [ast.BinOp(cell, op, word) for word in words]
                    return _call("OR" if isinstance(op, ast.Eq) else "AND", tests) if tests[1:] else tests[0]
        return node

    def _term_of(self, node: ast.expr, own: str) -> Term:
        match node:
            case ast.Name(id=name) if self._is_line(name, own):
                return self.lines[name]
            case ast.Name(id=name) | ast.Call(func=ast.Name(id="INPUT"), args=[ast.Name(id=name)]):
                return self.inputs.get(name, Term())
        return Term()

    def _text(self, node: ast.expr, own: str, year: int | None, binding: int = 0) -> str:
        match node := self._in_words(node, own):
            case ast.Constant(value=str() as text):
                return f"({quoted(text)})" if binding and len(text) > _LONGEST_LITERAL else quoted(text)
            case ast.Constant(value=value):
                return repr(value).upper()
            case ast.Name(id="none"):
                return quoted(tr("n/a"))
            case ast.Name(id=name):
                term = self.lines[name] if self._is_line(name, own) else self.inputs[name]
                return self._span(name, year, year, fixed=False) if term.row else term.reference
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                # Excel negates before it raises to a power, so the operand is always bracketed.
                return f"-{self._text(operand, own, year, 9)}"
            case ast.BinOp(left=left, op=op, right=right):
                symbol, level = _OPERATORS[type(op)]
                text = self._text(left, own, year, level) + symbol + self._text(right, own, year, level + 1)
                return f"({text})" if level < binding else text
            case ast.Call(func=ast.Name(id="INPUT"), args=[ast.Name(id=name)]):
                return self.inputs[name].reference
            case ast.Call(func=ast.Name(id="PREVIOUS"), args=[ast.Name(id=name)]) if year is not None:
                return self._span(name, year - 1, year - 1, fixed=False)
            case ast.Call(func=ast.Name(id="YEARS" | "FROM_ZERO" as span), args=[ast.Name(id=name)]):
                sheet = "" if year is not None else quote_sheetname(self._row(name)[0]) + "!"
                return sheet + self._span(name, int(span == "YEARS"), MAX_YEARS, fixed=True)
            case ast.Call(func=ast.Name(id=name), args=arguments) if name in excel.FUNCTIONS:
                return f"{name}({','.join(self._text(each, own, year) for each in arguments)})"
        raise ValueError(f"{own or 'a formula'} cannot use {ast.unparse(node)}")

    def _row(self, name: str) -> tuple[str, int]:
        row = self.lines[name].row
        if row is None:
            raise ValueError(f"{name} is not a yearly line")
        return row

    def _span(self, name: str, first: int | None, last: int | None, *, fixed: bool) -> str:
        if first is None or last is None:
            raise ValueError(f"{name} is yearly: use YEARS, AT or PRESENT")
        row, anchor = self._row(name)[1], "$" if fixed else ""
        ends = (f"{anchor}{_letter(year)}${row}" for year in sorted({first, last}))
        return ":".join(ends)

    def _line_value(self, key: str, year: int | None) -> Any:
        term = self.lines[key]
        year = year if term.row else None
        if year is not None and year < 0:
            return None
        if not term.formula:
            return term.value if year is None else term.value[year]
        if (key, year) not in self._values:
            if key not in self._evaluators:
                self._evaluators[key] = self._evaluator(_parsed(term.formula), key)
            self._values[key, year] = excel.shown(self._evaluators[key](year))
        return self._values[key, year]

    def _previous_value(self, key: str, year: int | None) -> Any:
        if year is None:
            raise ValueError(f"PREVIOUS({key}) is for yearly lines")
        return self._line_value(key, year - 1)

    def _row_values(self, key: str, first_year: int) -> list[Any]:
        if (key, first_year) not in self._rows:
            self._rows[key, first_year] = [self._line_value(key, year) for year in range(first_year, MAX_YEARS + 1)]
        return self._rows[key, first_year]

    def _evaluator(self, node: ast.expr, own: str) -> Evaluator:
        """A formula is read once, and then worked out for each of the years."""
        match node := self._in_words(node, own):
            case ast.Constant(value=value):
                return lambda _: value
            case ast.Name(id="none"):
                return lambda _: tr("n/a")
            case ast.Name(id=name) if self._is_line(name, own):
                return partial(self._line_value, name)
            case ast.Name(id=name) | ast.Call(func=ast.Name(id="INPUT"), args=[ast.Name(id=name)]):
                return lambda _: self.inputs[name].value
            case ast.UnaryOp(operand=operand):
                negated = self._evaluator(operand, own)
                return lambda year: excel.operate("-", 0, negated(year))
            case ast.BinOp(left=left, op=op, right=right):
                symbol, first, second = _OPERATORS[type(op)][0], self._evaluator(left, own), self._evaluator(right, own)
                return lambda year: excel.operate(symbol, first(year), second(year))
            case ast.Call(func=ast.Name(id="PREVIOUS"), args=[ast.Name(id=name)]):
                return partial(self._previous_value, name)
            case ast.Call(func=ast.Name(id="YEARS" | "FROM_ZERO" as span), args=[ast.Name(id=name)]):
                return lambda _: self._row_values(name, int(span == "YEARS"))
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return partial(excel.call, name, [self._evaluator(each, own) for each in arguments])
        raise ValueError(f"{own or 'a formula'} cannot use {ast.unparse(node)}")
