"""What the commands print: tables, warnings, JSON and a sign of work."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pvecon_xl.components.money.outputs import unit_text
from pvecon_xl.engine.outputs import YES_NO, decimals_of
from pvecon_xl.engine.result import Result, is_missing
from pvecon_xl.language import format_number, tr


@contextmanager
def working(text: str) -> Iterator[None]:
    """Show `text` beside a spinner during the block, on a terminal."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(text), spinner="line"):
            yield
    else:
        yield


def metric_rows(result: Result) -> Iterator[tuple[str, ...]]:
    """Each result's label, key, value and unit."""
    for key, metric in result.declaration.all_metrics.items():
        value = result.metrics[key]
        if is_missing(value):
            shown = tr("n/a")
        elif metric.format == YES_NO:
            shown = tr("yes") if value else tr("no")
        else:
            shown = format_number(value * 100 ** ("%" in metric.format), f",.{decimals_of(metric.format)}f")
        yield tr(metric.label), key, shown, unit_text(metric.unit, result.inputs["currency"])


def plain(value: object) -> str:
    """A cell of a table as text; a missing one is empty."""
    if isinstance(value, float):
        return "" if math.isnan(value) else format_number(value, ".2f" if abs(value) >= 100 and value % 1 else ".6g")
    return "" if value is None else ", ".join(value) if isinstance(value, list) else str(value)


def print_table(headers: list[str], rows: Iterable[Iterable[str]], right: Iterable[int] = ()) -> None:
    """Print a table, with the columns numbered in `right` aligned to the right."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(*headers, box=None)
    for index in right:
        table.columns[index].justify = "right"
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=400).print(table)  # wide, since a number cut short to fit would be a wrong one


def warn(warnings: Iterable[str]) -> None:
    """Print each warning on the error stream."""
    for warning in warnings:
        print(f"{tr('Warning')}: {warning}", file=sys.stderr)


def with_nulls(value: Any) -> Any:
    """`value` with None for each missing figure, since JSON has no NaN."""
    if isinstance(value, Mapping):
        return {key: with_nulls(each) for key, each in value.items()}
    if isinstance(value, list):
        return [with_nulls(each) for each in value]
    return None if is_missing(value) else value
